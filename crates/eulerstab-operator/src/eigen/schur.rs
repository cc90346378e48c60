//! The ordered complex Schur form of a projected matrix.
//!
//! nalgebra's own QR iteration has no exceptional shifts, so it can cycle on the ±λ spectra that
//! conservative systems have, and it cannot reorder.

use eulerstab_space::Complex64;
use nalgebra::{DMatrix, DVector};

use super::{Projected, Rotation};
use crate::Error;

/// H = Q T Q†, with Q unitary and T upper triangular.
pub(super) struct Schur {
    pub(super) q: Projected,
    pub(super) t: Projected,
}

impl Schur {
    /// The Schur form with the eigenvalues in order of falling `merit`.
    pub(super) fn sorted(h: Projected, merit: impl Fn(Complex64) -> f64) -> Result<Self, Error> {
        if h.is_empty() {
            return Ok(Self { q: h.clone(), t: h });
        }
        let largest = h.iter().map(|entry| entry.norm()).fold(0.0, f64::max);
        let scale = if largest > 0.0 { largest } else { 1.0 };
        let (q, t) = h.unscale(scale).hessenberg().unpack();
        let mut schur = Self { q, t };
        schur.triangularise()?;
        schur.t.scale_mut(scale);
        for next in 1..schur.t.nrows() {
            let rank = merit(schur.value(next));
            let place = (0..next).find(|&i| merit(schur.value(i)) < rank).unwrap_or(next);
            (place..next).rev().for_each(|i| schur.swap(i));
        }
        Ok(schur)
    }

    pub(super) fn len(&self) -> usize {
        self.t.nrows()
    }

    pub(super) fn value(&self, i: usize) -> Complex64 {
        self.t[(i, i)]
    }

    /// The unit eigenvector of H for the `j`-th eigenvalue, with its largest entry real.
    ///
    /// Entries of T below `noise` count as zero, which keeps the vectors of a repeated eigenvalue
    /// independent.
    pub(super) fn eigenvector(&self, j: usize, noise: f64) -> DVector<Complex64> {
        let mut y = DVector::from_element(j + 1, Complex64::ONE);
        for i in (0..j).rev() {
            let coupling: Complex64 = (i + 1..=j).map(|k| self.t[(i, k)] * y[k]).sum();
            let gap = self.value(j) - self.value(i);
            y[i] = if gap.norm() <= noise && coupling.norm() <= noise {
                Complex64::ZERO
            } else if gap.norm() <= f64::EPSILON * coupling.norm() {
                f64::EPSILON.recip().into()
            } else {
                coupling / gap
            };
            let mut known = y.rows_mut(i, j + 1 - i);
            known.unscale_mut(known.norm());
        }
        let vector = self.q.columns(0, j + 1) * y;
        let largest = vector[vector.icamax()];
        vector * (largest.conj() / largest.norm())
    }

    /// Whether the first `count` Schur vectors span a subspace that has a real basis.
    pub(super) fn has_real_span(&self, count: usize) -> bool {
        // The basis that `real_span` builds is invariant to the square of this.
        const LEAK: f64 = 1e-7;
        let rest = self.q.columns(count, self.len() - count);
        rest.tr_mul(&self.q.columns(0, count)).norm() <= LEAK
    }

    /// A real orthonormal basis whose first n columns span the first n Schur vectors, for each n in
    /// `counts`. These ascend, and each passes [`Self::has_real_span`].
    pub(super) fn real_span(&self, counts: [usize; 2]) -> Projected {
        let mut basis = DMatrix::<f64>::zeros(self.len(), counts[1]);
        let mut filled = 0;
        for count in counts {
            let leading = self.q.columns(0, count);
            let mut projector = (leading * leading.adjoint()).map(|entry| entry.re);
            let known = basis.columns(0, filled);
            projector -= known * known.tr_mul(&projector);
            // Gram-Schmidt on the columns of the projector, longest first.
            while filled < count {
                let pivot = projector.diagonal().imax();
                let known = basis.columns(0, filled);
                let column = projector.column(pivot);
                let direction = (column - known * known.tr_mul(&column)).normalize();
                projector -= &direction * direction.tr_mul(&projector);
                basis.set_column(filled, &direction);
                filled += 1;
            }
        }
        basis.map(Complex64::from)
    }

    /// Single-shift QR sweeps on a Hessenberg T whose entries are at most about 1.
    fn triangularise(&mut self) -> Result<(), Error> {
        const SWEEPS_PER_VALUE: usize = 100;
        for last in (1..self.len()).rev() {
            let mut sweeps = 0;
            loop {
                let first = (1..=last).rev().find(|&i| self.deflate(i)).unwrap_or(0);
                if first == last {
                    break;
                }
                sweeps += 1;
                if sweeps > SWEEPS_PER_VALUE {
                    let iterations = SWEEPS_PER_VALUE;
                    return Err(Error::NotConverged { solver: "the QR iteration", iterations });
                }
                self.sweep(first, last, self.shift(last, sweeps));
            }
        }
        Ok(())
    }

    /// Drops the entry left of the diagonal in row `i` if it is negligible, and says so.
    fn deflate(&mut self, i: usize) -> bool {
        let neighbours = self.value(i).l1_norm() + self.value(i - 1).l1_norm();
        let negligible = self.t[(i, i - 1)].l1_norm() <= f64::EPSILON * neighbours.max(1e-3);
        if negligible {
            self.t[(i, i - 1)] = Complex64::ZERO;
        }
        negligible
    }

    /// Wilkinson's shift, and an arbitrary one now and then to break a cycle.
    fn shift(&self, last: usize, sweeps: usize) -> Complex64 {
        let (corner, below) = (self.value(last), self.t[(last, last - 1)]);
        if sweeps.is_multiple_of(10) {
            return corner + 0.75 * below.norm();
        }
        let product = below * self.t[(last - 1, last)];
        let half_gap = 0.5 * (self.value(last - 1) - corner);
        let root = (half_gap * half_gap + product).sqrt();
        let far = if (half_gap.conj() * root).re < 0.0 { half_gap - root } else { half_gap + root };
        if far.norm_sqr() == 0.0 { corner } else { corner - product / far }
    }

    fn sweep(&mut self, first: usize, last: usize, shift: Complex64) {
        let bulge = [self.value(first) - shift, self.t[(first + 1, first)]];
        self.rotate(first, Rotation::eliminating(bulge));
        for i in first + 1..last {
            self.rotate(i, Rotation::eliminating([self.t[(i, i - 1)], self.t[(i + 1, i - 1)]]));
            self.t[(i + 1, i - 1)] = Complex64::ZERO;
        }
    }

    /// Exchanges eigenvalues `i` and `i + 1` of a triangular T.
    fn swap(&mut self, i: usize) {
        let (upper, lower) = (self.value(i), self.value(i + 1));
        self.rotate(i, Rotation::eliminating([self.t[(i, i + 1)], lower - upper]));
        self.t[(i, i)] = lower;
        self.t[(i + 1, i + 1)] = upper;
        self.t[(i + 1, i)] = Complex64::ZERO;
    }

    /// T ← G T G† and Q ← Q G†, for G in the plane (i, i + 1) and T Hessenberg with one bulge.
    fn rotate(&mut self, i: usize, rotation: Rotation) {
        let n = self.len();
        for column in self.t.as_mut_slice().chunks_exact_mut(n).skip(i.saturating_sub(1)) {
            [column[i], column[i + 1]] = rotation.apply([column[i], column[i + 1]]);
        }
        let rotation = rotation.conjugate();
        for (matrix, rows) in [(&mut self.t, n.min(i + 3)), (&mut self.q, n)] {
            let (left, right) = matrix.as_mut_slice()[i * n..].split_at_mut(n);
            for (a, b) in left[..rows].iter_mut().zip(right) {
                [*a, *b] = rotation.apply([*a, *b]);
            }
        }
    }
}
