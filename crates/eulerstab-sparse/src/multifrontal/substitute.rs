//! Forward and backward substitution with the factors, and with their adjoints.
//!
//! Contributions travel along the tree like the updates of the factorisation, so the halves of a
//! subtree never write to the same place.

use super::analysis::Node;
use super::factorise::take;
use super::panels::{Solve, Sweep, fetch};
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
            children.iter().for_each(|child| child.fetch(Sweep::Forward));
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

        if side == Side::Direct {
            x.iter_mut().zip(self.own_rows()).for_each(|(x, &row)| *x = front[row as usize]);
            front[..pivots].copy_from_slice(x);
        }
        self.solve(Sweep::Forward, side, front);
        x.copy_from_slice(&front[..pivots]);
        update.copy_from_slice(&front[pivots..]);
    }

    /// Solves with the upper factor in `x`, given the solution on the parent's front.
    pub(super) fn backward(self, side: Side, mut x: &mut [T], parent: &[T], mut stack: &mut [T]) {
        let pivots = self.node.pivots;
        let front = take(&mut stack, pivots + self.node.boundary());
        let own = &mut x[self.node.size - pivots..];
        front[..pivots].copy_from_slice(own);
        for (known, &slot) in front[pivots..].iter_mut().zip(&self.node.slots) {
            *known = parent[slot as usize];
        }
        let children = self.children();
        children.iter().flatten().rev().for_each(|child| child.fetch(Sweep::Backward));
        self.solve(Sweep::Backward, side, front);
        if side == Side::Adjoint {
            front.iter().zip(self.own_rows()).for_each(|(&x, &row)| own[row as usize] = x);
            front[..pivots].copy_from_slice(own);
        } else {
            own.copy_from_slice(&front[..pivots]);
        }

        if let Some(children) = children {
            let [left, right] = children.map(|child| (child, take(&mut x, child.node.size)));
            // In this order the factors are read from their end to their start, with no jumps.
            self.node.for_both(
                [right, left],
                stack,
                children[1].node.vector_stack_len,
                |(child, x), stack| {
                    child.backward(side, x, front, stack);
                },
            );
        }
    }

    fn children(self) -> Option<[Self; 2]> {
        let [left, right] = self.node.children.as_deref()?;
        let (factors, pivot_rows) =
            (&self.factors[left.factor_len..], &self.pivot_rows[left.size..]);
        Some([Self { node: left, ..self }, Self { node: right, factors, pivot_rows }])
    }

    /// The rows from which this front's own pivots were taken.
    fn own_rows(self) -> &'a [u32] {
        &self.pivot_rows[self.node.size - self.node.pivots..self.node.size]
    }

    /// From this front's own factors on.
    fn own_factors(self) -> &'a [T] {
        let Node { pivots, factor_len, .. } = *self.node;
        &self.factors[factor_len - pivots * (pivots + 2 * self.node.boundary())..]
    }

    /// Fetches what a sweep reads of this front, if that is too little to be fetched as it goes.
    fn fetch(self, sweep: Sweep) {
        let (pivots, boundary) = (self.node.pivots, self.node.boundary());
        let (left, top) = self.own_factors().split_at(pivots * (pivots + boundary));
        match sweep {
            _ if size_of_val(left) > 64 << 10 || pivots == 0 => {}
            Sweep::Forward => fetch(left, 0),
            Sweep::Backward => {
                fetch(&top[..pivots * boundary], 0);
                let columns = left.chunks_exact(pivots + boundary).enumerate();
                columns.for_each(|(j, column)| fetch(&column[..=j], 0));
            }
        }
    }

    /// Takes one sweep through this front, whose unknowns are `x`.
    fn solve(self, sweep: Sweep, side: Side, x: &mut [T]) {
        let (factors, pivots) = (self.own_factors(), self.node.pivots);
        if pivots > 0 {
            pulp::Arch::new().dispatch(Solve { factors, pivots, sweep, side, x });
        }
    }
}
