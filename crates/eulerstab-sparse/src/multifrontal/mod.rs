//! Multifrontal LU in a nested-dissection order.
//!
//! A separator splits the unknowns into two halves that do not touch, and so on down. Each node of
//! that tree eliminates its own unknowns, the *pivots*, from a dense *front*
//!
//! ```text
//! [ A  B ]    pivots
//! [ C  D ]    boundary: the later unknowns that the subtree touches
//! ```
//!
//! and hands the update D − CA⁻¹B to its parent. On a plane lattice of n unknowns this takes
//! O(n^1.5) operations, nearly all in matrix products, and O(n log n) memory. The way in which work
//! is divided does not depend on the number of threads, so neither does the result.

mod analysis;
mod arena;
mod dissection;
mod factorise;
mod front;
mod panels;
mod substitute;

pub(crate) use analysis::Analysis;
use arena::Arena;

use crate::side::Side;
use crate::{Entry, Error, memory_limit};

/// The factors of A − σI. A zero pivot leaves NaN in them, which the first solve shows.
pub(crate) struct MultifrontalLu<'a, T> {
    analysis: &'a Analysis,
    factors: Arena<T>,
    /// For each pivot, the row of its front that it was taken from.
    pivot_rows: Vec<u32>,
    /// The right-hand side in elimination order, then the stack of the substitutions.
    work: Vec<T>,
}

impl<'a, T: Entry> MultifrontalLu<'a, T> {
    /// Every entry of every front starts at `floor`, which is zero for exact factors.
    pub(crate) fn new(
        analysis: &'a Analysis,
        values: &[T],
        shift: T,
        floor: T,
    ) -> Result<Self, Error> {
        let bytes = analysis.scalars_needed().saturating_mul(size_of::<T>());
        if bytes > arena::SMALL && bytes as f64 > memory_limit() {
            return Err(Error::OutOfMemory { bytes });
        }
        let (root, dimension) = (&analysis.root, analysis.order.len());
        let mut factors = Arena::zeroed(root.factor_len + panels::OVERHANG)?;
        let mut stack = Arena::zeroed(root.update_stack_len)?;
        let mut pivot_rows = vec![0; dimension];
        let source = factorise::Source { values, entries: &analysis.entries, shift, floor };
        let fronts = &mut factors.as_mut()[..root.factor_len];
        source.factorise(root, fronts, &mut pivot_rows, &mut [], stack.as_mut());
        let work = vec![T::zero(); dimension + root.vector_stack_len];
        Ok(Self { analysis, factors, pivot_rows, work })
    }

    /// Overwrites a right-hand side with the solution.
    pub(crate) fn solve(&mut self, side: Side, x: &mut [T]) {
        let Analysis { root, order, .. } = self.analysis;
        let (permuted, stack) = self.work.split_at_mut(x.len());
        permuted.iter_mut().zip(order).for_each(|(entry, &i)| *entry = x[i as usize]);
        let subtree = substitute::Subtree {
            node: root,
            factors: self.factors.as_mut(),
            pivot_rows: &self.pivot_rows,
        };
        subtree.forward(side, permuted, &mut [], stack);
        subtree.backward(side, permuted, &[], stack);
        permuted.iter().zip(order).for_each(|(&entry, &i)| x[i as usize] = entry);
    }
}
