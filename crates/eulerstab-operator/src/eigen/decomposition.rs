use eulerstab_space::{InnerProductSpace, Scalar, Vector};
use num_traits::Zero;

use super::Projected;
use crate::{Error, LinearOperator, orthogonalise};

/// A Krylov decomposition A V = V H + v b, with (V, v) orthonormal and b a row.
///
/// The first `locked` columns of V span an invariant subspace; the others are active.
pub(super) struct Decomposition<S: InnerProductSpace> {
    pub(super) space: S,
    /// V, then v, then vectors kept for reuse.
    vectors: Vec<S::Vector>,
    /// H with b below it.
    projected: Projected,
    locked: usize,
    /// The largest ‖Av‖ seen, a lower bound on ‖A‖.
    operator_norm: f64,
    seed: u64,
    components: Vec<S::Scalar>,
    work: Vec<S::Scalar>,
}

impl<S: InnerProductSpace> Decomposition<S> {
    pub(super) fn new(space: S, seed: u64) -> Self {
        Self {
            space,
            vectors: Vec::new(),
            projected: Projected::zeros(1, 0),
            locked: 0,
            operator_norm: 0.0,
            seed,
            components: Vec::new(),
            work: Vec::new(),
        }
    }

    pub(super) fn size(&self) -> usize {
        self.projected.ncols()
    }

    pub(super) fn locked(&self) -> usize {
        self.locked
    }

    pub(super) fn active(&self) -> usize {
        self.size() - self.locked
    }

    pub(super) fn operator_norm(&self) -> f64 {
        self.operator_norm
    }

    pub(super) fn basis(&self) -> &[S::Vector] {
        &self.vectors[..self.size()]
    }

    /// H from row and column `first` on.
    pub(super) fn rayleigh_quotient(&self, first: usize) -> Projected {
        self.projected.view_range(first..self.size(), first..).into_owned()
    }

    /// The active part of b.
    pub(super) fn residual_row(&self) -> Projected {
        self.projected.view_range(self.size().., self.locked..).into_owned()
    }

    /// Makes `direction` the next v, which needs b = 0. Returns false if nothing of it is new.
    pub(super) fn continue_from(&mut self, mut direction: S::Vector) -> bool {
        self.vectors.truncate(self.size());
        let (components, work) = (&mut self.components, &mut self.work);
        let new = orthogonalise(&self.space, &self.vectors, &mut direction, components, work);
        self.vectors.push(direction);
        new > 0.0
    }

    /// [`Self::continue_from`] a random vector. Returns false if V spans the whole space.
    pub(super) fn continue_at_random(&mut self) -> bool {
        // An odd multiplier keeps the sequences of neighbouring seeds apart.
        self.seed = self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1);
        self.size() < self.space.dimension() && self.continue_from(self.space.random(self.seed))
    }

    /// One Arnoldi step. Returns whether V has become invariant, so that b = 0 and there is no v.
    pub(super) fn expand(
        &mut self,
        operator: &mut impl LinearOperator<Vector = S::Vector>,
    ) -> Result<bool, Error> {
        let size = self.size();
        self.reserve(size + 2);
        let (known, rest) = self.vectors.split_at_mut(size + 1);
        operator.apply(&known[size], &mut rest[0])?;
        let remainder =
            orthogonalise(&self.space, known, &mut rest[0], &mut self.components, &mut self.work);
        if !remainder.is_finite() {
            return Err(Error::NotFinite("result of the operator"));
        }
        let invariant = remainder == 0.0 || size + 1 >= self.space.dimension();

        self.projected.resize_mut(size + 2, size + 1, Zero::zero());
        let mut column = self.projected.column_mut(size);
        for (entry, component) in column.iter_mut().zip(&self.components) {
            *entry = component.to_complex();
        }
        column[size + 1] = if invariant { 0.0 } else { remainder }.into();
        self.operator_norm = self.operator_norm.max(column.norm());
        Ok(invariant)
    }

    /// Replaces the active columns of V by their products with `kept`, an orthonormal basis of an
    /// invariant subspace of the active H, and locks the first `lock` of these.
    pub(super) fn compress(&mut self, kept: &Projected, lock: usize) {
        let (size, locked, count) = (self.size(), self.locked, kept.ncols());
        self.reserve(size + 1 + count);
        let (old, new) = self.vectors.split_at_mut(size + 1);
        for (target, column) in new.iter_mut().zip(kept.column_iter()) {
            self.work.clear();
            self.work.extend(column.iter().map(|&entry| S::Scalar::from_complex(entry)));
            target.scale(Zero::zero());
            self.space.add_combination(&self.work, &old[locked..size], target);
        }
        old[locked..locked + count].swap_with_slice(&mut new[..count]);
        old.swap(locked + count, size);

        // The new H with b below it is diag(I, kept, 1)† [H; b] diag(I, kept).
        let mut change = Projected::zeros(size + 1, locked + count + 1);
        change.view_range_mut(..locked, ..locked).fill_with_identity();
        change.view_range_mut(locked..size, locked..locked + count).copy_from(kept);
        change[(size, locked + count)] = 1.0.into();
        let right = change.view_range(..size, ..locked + count);
        self.projected = change.ad_mul(&self.projected) * right;
        self.locked += lock;
        self.projected.view_range_mut(self.locked.., ..self.locked).fill(Zero::zero());
    }

    fn reserve(&mut self, count: usize) {
        while self.vectors.len() < count {
            self.vectors.push(self.space.zero());
        }
    }
}
