//! The walk up the tree that assembles and eliminates every front.

use super::analysis::{FrontEntry, Node};
use super::front::Front;
use crate::Entry;

/// The shifted matrix, as the fronts take it in.
pub(super) struct Source<'a, T> {
    pub(super) values: &'a [T],
    pub(super) entries: &'a [FrontEntry],
    pub(super) shift: T,
    pub(super) floor: T,
}

impl<T: Entry> Source<'_, T> {
    /// Factorises a subtree into `factors`, and overwrites `update` with its update.
    pub(super) fn factorise(
        &self,
        node: &Node,
        factors: &mut [T],
        pivot_rows: &mut [u32],
        update: &mut [T],
        stack: &mut [T],
    ) {
        let (mut factors, mut pivot_rows, mut stack) = (factors, pivot_rows, stack);
        let mut inherited = None;
        if let Some(children) = node.children.as_deref() {
            let mut shares = children.each_ref().map(|child| {
                let factors = take(&mut factors, child.factor_len);
                let pivot_rows = take(&mut pivot_rows, child.size);
                (child, factors, pivot_rows, take(&mut stack, child.boundary().pow(2)))
            });
            let left_stack_len = children[0].update_stack_len;
            node.for_both(shares.each_mut(), stack, left_stack_len, |share, stack| {
                self.factorise(share.0, share.1, share.2, share.3, stack);
            });
            inherited = Some(shares.map(|(child, _, _, update)| (&child.slots, update)));
        }

        let mut front = Front::new(node.pivots, node.boundary(), factors, update, self.floor);
        for entry in &self.entries[node.entries.clone()] {
            front.add(
                entry.row as usize,
                entry.column as usize,
                self.values[entry.source as usize],
            );
        }
        (0..node.pivots).for_each(|i| front.add(i, i, -self.shift));
        for (slots, update) in inherited.into_iter().flatten() {
            front.extend_add(slots, update);
        }
        front.eliminate(pivot_rows);
    }
}

/// Splits the first `len` items off `slice`.
pub(super) fn take<'a, T>(slice: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (head, rest) = std::mem::take(slice).split_at_mut(len);
    *slice = rest;
    head
}
