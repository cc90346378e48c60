//! Forward and backward substitution with the factors, and with their adjoints.
//!
//! Contributions travel along the tree like the updates of the factorisation, so the halves of a
//! subtree never write to the same place.

use super::analysis::Node;
use super::factorise::take;
use super::panels::{Panels, Sweep};
use crate::Entry;
use crate::side::Side;

#[derive(Clone, Copy)]
pub(super) struct Subtree<'a, T> {
    pub(super) node: &'a Node,
    pub(super) factors: &'a [T],
    pub(super) pivot_rows: &'a [u32],
}

impl<'a, T: Entry> Subtree<'a, T> {
    /// Solves with the lower factor in `x`, and overwrites `update` with what the boundary is owed.
    pub(super) fn forward(self, side: Side, x: &mut [T], update: &mut [T], mut stack: &mut [T]) {
        let (pivots, mut x) = (self.node.pivots, x);
        let front = take(&mut stack, pivots + self.node.boundary());
        front[..pivots].copy_from_slice(&x[self.node.size - pivots..]);
        front[pivots..].fill(T::zero());
        if let Some(children) = self.children() {
            let mut shares = children.map(|child| {
                (child, take(&mut x, child.node.size), take(&mut stack, child.node.boundary()))
            });
            let left_stack_len = children[0].node.vector_stack_len;
            self.node.for_both(shares.each_mut(), stack, left_stack_len, |share, stack| {
                share.0.forward(side, share.1, share.2, stack);
            });
            for (child, _, update) in shares {
                for (&slot, &owed) in child.node.slots.iter().zip(&*update) {
                    front[slot as usize] += owed;
                }
            }
        }

        let panels = self.panels();
        if side == Side::Direct {
            x.iter_mut().zip(panels.pivot_rows).for_each(|(x, &row)| *x = front[row as usize]);
            front[..pivots].copy_from_slice(x);
        }
        panels.solve(Sweep::Forward, side, front);
        x.copy_from_slice(&front[..pivots]);
        update.copy_from_slice(&front[pivots..]);
    }

    /// Solves with the upper factor in `x`, given the solution on the parent's front.
    pub(super) fn backward(self, side: Side, mut x: &mut [T], parent: &[T], mut stack: &mut [T]) {
        let (pivots, panels) = (self.node.pivots, self.panels());
        let front = take(&mut stack, pivots + self.node.boundary());
        let own = &mut x[self.node.size - pivots..];
        front[..pivots].copy_from_slice(own);
        for (known, &slot) in front[pivots..].iter_mut().zip(&self.node.slots) {
            *known = parent[slot as usize];
        }
        panels.solve(Sweep::Backward, side, front);
        if side == Side::Adjoint {
            front.iter().zip(panels.pivot_rows).for_each(|(&x, &row)| own[row as usize] = x);
            front[..pivots].copy_from_slice(own);
        } else {
            own.copy_from_slice(&front[..pivots]);
        }

        if let Some(children) = self.children() {
            let shares = children.map(|child| (child, take(&mut x, child.node.size)));
            let left_stack_len = children[0].node.vector_stack_len;
            self.node.for_both(shares, stack, left_stack_len, |(child, x), stack| {
                child.backward(side, x, front, stack);
            });
        }
    }

    fn children(self) -> Option<[Self; 2]> {
        let [left, right] = self.node.children.as_deref()?;
        let (factors, pivot_rows) =
            (&self.factors[left.factor_len..], &self.pivot_rows[left.size..]);
        Some([Self { node: left, ..self }, Self { node: right, factors, pivot_rows }])
    }

    fn panels(self) -> Panels<'a, T> {
        let Node { pivots, size, factor_len, .. } = *self.node;
        let top_start = factor_len - pivots * self.node.boundary();
        let left_start = top_start - pivots * (pivots + self.node.boundary());
        Panels {
            left: &self.factors[left_start..top_start],
            top: &self.factors[top_start..factor_len],
            pivot_rows: &self.pivot_rows[size - pivots..size],
        }
    }
}
