use eulerstab_operator::Error;
use eulerstab_space::Complex64;
use eulerstab_sparse::SparseMatrix;

use crate::operator::BlockOperator;

/// An invariant block of an operator, or all of it, at every resolution.
///
/// A resolution is a number of modes or points, in proportion to the finest scale. A search asks
/// for the one that it was given and for its successive [halves](crate::half), which may reach 0.
/// The first three methods are enough. The others make it faster, or its verdicts sharper.
pub trait Block: Sync {
    /// The block's matrix, in a basis that is orthonormal up to a common factor.
    ///
    /// # Errors
    /// If it cannot be assembled.
    fn matrix(&self, resolution: usize) -> Result<SparseMatrix<Complex64>, Error>;

    /// About the dimension of that matrix; or 0 if it is empty, or not worth searching at so low a
    /// resolution.
    fn dimension(&self, resolution: usize) -> f64;

    /// The scale of the operator's growth rates. Those below 10⁻⁷ of it count as rounding.
    fn rate(&self) -> f64;

    /// The operator that is factorised. By default it is the matrix.
    ///
    /// # Errors
    /// As for [`Self::matrix`].
    fn operator(&self, resolution: usize) -> Result<BlockOperator, Error> {
        self.matrix(resolution).map(BlockOperator::new)
    }

    /// About the bytes that the operator and one of its inverses take. By default it is narrow.
    fn factorisation_bytes(&self, resolution: usize) -> f64 {
        1000.0 * self.dimension(resolution)
    }

    /// For the block itself, and each other that it stands for, whether the spectrum is conjugated.
    fn copies(&self) -> Vec<bool> {
        vec![false]
    }

    /// The most eigenvalues with Re λ > 0 that it can have, where theory gives a bound.
    fn unstable_bound(&self, _resolution: usize) -> Option<usize> {
        None
    }

    /// Whether nothing is damped, so that neutral eigenvalues crowd the imaginary axis.
    fn is_conservative(&self) -> bool {
        false
    }

    /// The Im λ about which its spectrum is centred, as by a Doppler shift.
    fn frequency(&self, _resolution: usize) -> f64 {
        0.0
    }

    /// Further Im λ near which unstable eigenvalues may lie, such as those of fast waves that can resonate.
    fn resonances(&self, _resolution: usize) -> Vec<f64> {
        Vec::new()
    }

    /// The resolution of the operator's own coefficients. Far beyond it, no new eigenvalue appears.
    fn bandwidth(&self) -> f64 {
        f64::INFINITY
    }

    /// The total dimension of the blocks up to which Arnoldi's method looks for new eigenvalues.
    fn survey_dimension(&self) -> f64 {
        70_000.0
    }

    /// Whether its spectrum is symmetric about ℝ by the map [`Self::conjugate`].
    fn is_self_conjugate(&self) -> bool {
        false
    }

    /// An eigenvector of conj λ, from one of λ.
    fn conjugate(&self, _resolution: usize, _vector: &[Complex64]) -> Option<Vec<Complex64>> {
        None
    }

    /// A vector of the first resolution, carried to the second as the start of an iteration.
    fn refine(&self, _resolutions: [usize; 2], _vector: &[Complex64]) -> Option<Vec<Complex64>> {
        None
    }

    /// The squared norm of the part of a vector that half the resolution cannot hold.
    fn tail(&self, _resolution: usize, _vector: &[Complex64]) -> f64 {
        0.0
    }
}
