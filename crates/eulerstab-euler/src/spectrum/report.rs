use std::fmt;
use std::sync::Arc;

use eulerstab_search::{BlockVector, Status};
use eulerstab_space::{Complexified, InnerProductSpace};
use eulerstab_torus::slab::{Rows, Slab};
use eulerstab_torus::{Field, Norm, Sobolev, Truncation};
use num_complex::Complex64;

use crate::sector::Symmetry;
use crate::{Error, SectorBasis};

/// The outcome of [`Problem::spectrum`](crate::Problem::spectrum).
pub type Spectrum = eulerstab_search::Spectrum<Eigenvalue>;

/// The outcome of [`Distributed::spectrum_with`](crate::Distributed::spectrum_with).
pub type SlabSpectrum = eulerstab_search::Spectrum<SlabEigenvalue>;

/// An [`Eigenvalue`] that holds its eigenfunction, spread over ranks.
pub type SlabEigenvalue = eulerstab_search::Eigenvalue<Complexified<Slab>>;

/// One eigenvalue λ of the truncated operator.
#[derive(Clone)]
#[non_exhaustive]
pub struct Eigenvalue {
    /// λ. Its real part is the growth rate.
    pub value: Complex64,
    /// ‖Lw − λw‖/‖w‖ in L², computed from the eigenfunction w.
    pub residual: f64,
    /// The distance to the nearest eigenvalue of its sector at about half the resolution.
    /// If none was unstable there, it is Re λ, which that distance is at least.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    pub status: Status,
    /// The estimated distance to the eigenvalue of the flow itself, if there seems to be one.
    pub error: Option<f64>,
    /// (K, λ) on each rung of the ladder, coarsest first and ending with this value.
    pub history: Vec<(usize, Complex64)>,
    pub(super) basis: Arc<SectorBasis>,
    coordinates: Arc<Vec<Complex64>>,
    pub(super) copy: Symmetry,
}

impl Eigenvalue {
    /// An eigenvalue whose coordinates are those of this `basis`.
    #[doc(hidden)]
    pub fn new(found: eulerstab_search::Eigenvalue<BlockVector>, basis: Arc<SectorBasis>) -> Self {
        let eulerstab_search::Eigenvalue { value, residual, drift, status, error, history, .. } =
            found;
        let BlockVector { copy, coordinates, .. } = found.eigenfunction;
        let copy = basis.sector.copy_maps()[copy];
        Self { value, residual, drift, status, error, history, basis, coordinates, copy }
    }

    /// The truncation of the eigenfunction.
    pub fn truncation(&self) -> Truncation {
        self.basis.sector.truncation
    }

    /// The vorticity of the eigenfunction, with L² norm 1 and the phase that makes its real part
    /// largest. With a Bloch shift b it is the periodic factor of exp(2πi b·x/L).
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn eigenfunction(&self) -> Result<Complexified<Field>, Error> {
        let mut mode = self.basis.field_of_copy(&self.coordinates, &self.copy)?;
        maximise_real_part(&mut mode)?;
        Ok(mode)
    }
}

impl fmt::Debug for Eigenvalue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Eigenvalue"))
            .field("value", &self.value)
            .field("residual", &self.residual)
            .field("drift", &self.drift)
            .field("status", &self.status)
            .field("error", &self.error)
            .finish_non_exhaustive()
    }
}

/// Multiplies a w of L² norm 1 by the e^{iθ} that gives it the largest real part.
///
/// ‖Re(e^{iθ} w)‖² = (1 + Re(e^{2iθ} ∫w²))/2. A travelling wave has ∫w² = 0, and no best θ.
pub(super) fn maximise_real_part<V: Rows>(
    Complexified { re, im }: &mut Complexified<V>,
) -> Result<(), Error> {
    let l2 = Sobolev::containing(re, Norm::L2)?;
    let square = Complex64::new(l2.inner(re, re) - l2.inner(im, im), 2.0 * l2.inner(re, im));
    if square.norm() >= 1e-8 {
        let (sin, cos) = (-square.arg() / 2.0).sin_cos();
        for (re, im) in re.as_mut_slice().iter_mut().zip(im.as_mut_slice()) {
            (*re, *im) = (cos * *re - sin * *im, sin * *re + cos * *im);
        }
    }
    Ok(())
}
