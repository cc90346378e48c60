//! exp(tA)x by Arnoldi's method, in pieces whose lengths are set by an error estimate.
//!
//! With AV = VH + hvₘeₘᵀ, the approximation V exp(τH) e₁ misses the equation by the defect
//! h |eₘᵀ exp(τH) e₁|. A piece ends before the integral of the defect exceeds its allowance.

use eulerstab_operator::{Error, orthogonalise};
use eulerstab_space::{InnerProductSpace, Scalar, Vector};
use num_traits::{One, Zero};

const DIMENSION: usize = 30;
/// With ‖τH‖ ≤ 1, the first term left out is below 1/19!.
const TAYLOR_TERMS: usize = 18;
const MOST_SUBSTEPS: usize = 10_000_000;

type Small<T> = [T; DIMENSION + 1];

pub(crate) struct Krylov<S: InnerProductSpace> {
    basis: Vec<S::Vector>,
    /// The columns of H, each with the entry below the diagonal.
    columns: Vec<Small<S::Scalar>>,
    tolerance: f64,
    components: Vec<S::Scalar>,
    work: Vec<S::Scalar>,
}

impl<T: Scalar, S: InnerProductSpace<Scalar = T>> Krylov<S> {
    pub(crate) fn new(space: &S, tolerance: f64) -> Self {
        let dimension = DIMENSION.min(space.dimension());
        let basis = (0..=dimension).map(|_| space.zero()).collect();
        let [components, work] = [(); 2].map(|()| Vec::with_capacity(dimension));
        Self { basis, columns: Vec::with_capacity(dimension), tolerance, components, work }
    }

    /// x ← exp(`time`·A) x.
    pub(crate) fn propagate(
        &mut self,
        space: &S,
        time: f64,
        x: &mut S::Vector,
        mut apply: impl FnMut(&S::Vector, &mut S::Vector) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut remaining, mut budget) = (time.abs(), MOST_SUBSTEPS);
        while remaining > 0.0 {
            self.basis[0].copy_from(x);
            let norm = space.normalise(&mut self.basis[0]);
            if norm == 0.0 {
                break;
            }
            self.arnoldi(space, &mut apply)?;
            let mut combination = self.march(time, &mut remaining, &mut budget)?;
            combination.iter_mut().for_each(|entry| *entry = entry.times(norm));
            let size = self.columns.len();
            x.scale(Zero::zero());
            space.add_combination(&combination[..size], &self.basis[..size], x);
        }
        Ok(())
    }

    fn arnoldi(
        &mut self,
        space: &S,
        apply: &mut impl FnMut(&S::Vector, &mut S::Vector) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.columns.clear();
        for size in 1..self.basis.len() {
            let (known, rest) = self.basis.split_at_mut(size);
            let next = &mut rest[0];
            apply(&known[size - 1], next)?;
            let residual = orthogonalise(space, known, next, &mut self.components, &mut self.work);
            if !residual.is_finite() {
                return Err(Error::NotFinite("Krylov basis of the exponential"));
            }
            let mut column = [T::zero(); DIMENSION + 1];
            column[..size].copy_from_slice(&self.components);
            column[size] = T::from_real(residual);
            self.columns.push(column);
            if residual == 0.0 {
                break;
            }
        }
        Ok(())
    }

    /// exp(τH) e₁ for the longest τ that the tolerance allows, which it takes off `remaining`.
    fn march(&self, time: f64, remaining: &mut f64, budget: &mut usize) -> Result<Small<T>, Error> {
        let size = self.columns.len();
        let norm = self.columns.iter().map(one_norm).fold(0.0, f64::max);
        let residual = self.columns[size - 1][size].modulus();
        let mut state = [T::zero(); DIMENSION + 1];
        state[0] = One::one();
        let (mut elapsed, mut error) = (0.0, 0.0);
        while *remaining > 0.0 {
            *budget = budget.checked_sub(1).ok_or(Error::NotConverged {
                solver: "the Krylov exponential",
                iterations: MOST_SUBSTEPS,
            })?;
            let substep = remaining.min(norm.recip());
            let next = self.taylor(substep.copysign(time), state);
            error += substep * residual * next[size - 1].modulus().max(state[size - 1].modulus());
            let allowed = T::EPSILON + self.tolerance * (elapsed + substep) / time.abs();
            // The first substep always passes: its defect is of the order of 1/DIMENSION!.
            if elapsed > 0.0 && error > allowed * one_norm(&next).min(1.0) {
                break;
            }
            state = next;
            elapsed += substep;
            *remaining -= substep;
        }
        Ok(state)
    }

    fn taylor(&self, time: f64, start: Small<T>) -> Small<T> {
        let size = self.columns.len();
        let mut sum = start;
        for order in (1..=TAYLOR_TERMS).rev() {
            let mut next = start;
            for (index, (column, entry)) in self.columns.iter().zip(sum).enumerate() {
                let factor = entry.times(time / order as f64);
                let rows = next.iter_mut().zip(column).take(size.min(index + 2));
                rows.for_each(|(next, &h)| *next += h * factor);
            }
            sum = next;
        }
        sum
    }
}

fn one_norm<T: Scalar>(entries: &Small<T>) -> f64 {
    entries.iter().map(|entry| entry.modulus()).sum()
}
