//! The dense work on one front.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};

use crate::Entry;

/// Blocks wider than this are halved between threads.
const PARALLEL_WIDTH: usize = 384;

/// The front [A B; C D], stored by columns. Elimination leaves the factors of PA = LU in A,
/// L⁻¹PB in B, CU⁻¹ in C and D − CA⁻¹B in D.
pub(super) struct Front<'a, T> {
    pivots: usize,
    boundary: usize,
    /// [A; C].
    left: &'a mut [T],
    /// B.
    top: &'a mut [T],
    /// D.
    update: &'a mut [T],
}

impl<'a, T: Entry> Front<'a, T> {
    /// A front whose entries are all `floor`.
    pub(super) fn new(
        pivots: usize,
        boundary: usize,
        factors: &'a mut [T],
        update: &'a mut [T],
        floor: T,
    ) -> Self {
        factors.fill(floor);
        let (left, top) = factors.split_at_mut(pivots * (pivots + boundary));
        update.fill(floor);
        Self { pivots, boundary, left, top, update }
    }

    /// Adds to an entry in a pivot's row or column.
    pub(super) fn add(&mut self, row: usize, column: usize, value: T) {
        match column.checked_sub(self.pivots) {
            None => self.left[column * (self.pivots + self.boundary) + row] += value,
            Some(column) => self.top[column * self.pivots + row] += value,
        }
    }

    /// Adds a child's update, whose rows and columns belong at `slots`.
    pub(super) fn extend_add(&mut self, slots: &[u32], update: &[T]) {
        let Self { pivots, boundary, .. } = *self;
        // Neighbours in the child are mostly neighbours here, so rows go in runs.
        let runs = slots.chunk_by(|&a, &b| a + 1 == b && b as usize != pivots);
        let runs = Vec::from_iter(runs.map(|run| (run[0] as usize, run.len())));
        for (&slot, mut values) in slots.iter().zip(update.chunks_exact(slots.len().max(1))) {
            let (upper, lower) = match (slot as usize).checked_sub(pivots) {
                Some(j) => (&mut self.top[j * pivots..], &mut self.update[j * boundary..]),
                None => self.left[slot as usize * (pivots + boundary)..].split_at_mut(pivots),
            };
            for &(row, count) in &runs {
                let target =
                    if row < pivots { &mut upper[row..] } else { &mut lower[row - pivots..] };
                target[..count].iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
                values = &values[count..];
            }
        }
    }

    /// Eliminates the pivots, and notes in `pivot_rows` the row of A that each row of PA is.
    pub(super) fn eliminate(self, pivot_rows: &mut [u32]) {
        let Self { pivots, boundary, left, top, update } = self;
        if pivots == 0 {
            return;
        }
        let left = MatMut::from_column_major_slice_mut(left, pivots + boundary, pivots);
        let (mut a, mut c) = left.split_at_row_mut(pivots);
        let scratch = lu_in_place_scratch::<u32, T>(pivots, pivots, Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut scratch);
        let mut inverse = vec![0; pivots];
        lu_in_place(a.rb_mut(), pivot_rows, &mut inverse, Par::Seq, stack, Default::default());

        let mut original = vec![T::zero(); pivots];
        for column in top.chunks_exact_mut(pivots) {
            original.copy_from_slice(column);
            column.iter_mut().zip(&*pivot_rows).for_each(|(b, &row)| *b = original[row as usize]);
        }
        let a = a.rb();
        let mut b = MatMut::from_column_major_slice_mut(top, pivots, boundary);
        by_columns(b.rb_mut(), 0, &|b, _| solve_unit_lower_triangular_in_place(a, b, Par::Seq));
        by_columns(c.rb_mut().transpose_mut(), 0, &|rows, _| {
            solve_lower_triangular_in_place(a.transpose(), rows, Par::Seq);
        });
        let (b, c): (MatRef<'_, T>, MatRef<'_, T>) = (b.rb(), c.rb());
        by_columns(
            MatMut::from_column_major_slice_mut(update, boundary, boundary),
            0,
            &|d, first| {
                let b = b.subcols(first, d.ncols());
                matmul(d, Accum::Add, c, b, -T::one(), Par::Seq);
            },
        );
    }
}

/// Runs `task` on groups of columns in parallel, with the index of each group's first column.
fn by_columns<T: Entry>(
    block: MatMut<'_, T>,
    first: usize,
    task: &(impl Fn(MatMut<'_, T>, usize) + Sync),
) {
    if block.ncols() <= PARALLEL_WIDTH {
        return task(block, first);
    }
    let half = (block.ncols() / 2).next_multiple_of(8);
    let (left, right) = block.split_at_col_mut(half);
    rayon::join(|| by_columns(left, first, task), || by_columns(right, first + half, task));
}
