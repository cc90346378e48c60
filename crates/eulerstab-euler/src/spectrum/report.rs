use std::fmt;
use std::sync::Arc;

use eulerstab_search::{BlockVector, Status};
use eulerstab_space::{Complexified, InnerProductSpace};
use eulerstab_torus::slab::{Rows, Slab};
use eulerstab_torus::{Field, Norm, Sobolev, Truncation};
use num_complex::Complex64;

use crate::sector::Symmetry;
use crate::{Error, SectorBasis, Velocity};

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
    /// ‖w†‖‖w‖/|⟨w†, w⟩| in L², if there is an [adjoint mode](Self::adjoint) w†. A small change δL
    /// of the operator moves λ by at most this times ‖δL‖.
    pub condition: Option<f64>,
    /// The change of that from about half the resolution, if the eigenvalue was found there.
    pub condition_drift: Option<f64>,
    pub(super) basis: Arc<SectorBasis>,
    pub(super) coordinates: Arc<Vec<Complex64>>,
    /// The coordinates of the adjoint mode.
    pub(super) dual: Option<Arc<Vec<Complex64>>>,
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
        Self {
            value,
            residual,
            drift,
            status,
            error,
            history,
            condition: None,
            condition_drift: None,
            basis,
            coordinates,
            dual: None,
            copy,
        }
    }

    /// The truncation of the eigenfunction.
    pub fn truncation(&self) -> Truncation {
        self.basis.sector.truncation
    }

    /// The vorticity of the eigenfunction, with L² norm 1 and the phase that makes its real part
    /// largest. With a Bloch shift b it is the periodic factor of exp(2πi b·x/L).
    ///
    /// In three dimensions it is the vertical vorticity, and the [velocity](Self::velocity) has that
    /// norm and phase.
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn eigenfunction(&self) -> Result<Complexified<Field>, Error> {
        self.basis.field_of_copy(&self.turned(&self.coordinates)?, &self.copy)
    }

    /// The velocity of the [eigenfunction](Self::eigenfunction). In two dimensions its w is zero.
    ///
    /// # Errors
    /// If the fields would not fit in memory.
    pub fn velocity(&self) -> Result<Complexified<Velocity>, Error> {
        self.basis.velocity_of_copy(&self.turned(&self.coordinates)?, &self.copy)
    }

    /// Whether the eigenfunction varies along z.
    #[doc(hidden)]
    pub fn is_axial(&self) -> bool {
        self.basis.sector.coupling.flow.axial().is_some()
    }

    /// A `vector` of coordinates times the best phase of the eigenfunction.
    pub(super) fn turned(&self, vector: &[Complex64]) -> Result<Vec<Complex64>, Error> {
        let Self { basis, coordinates, copy, .. } = self;
        let phase = if self.is_axial() {
            best_phase(&basis.velocity_of_copy(coordinates, copy)?, Velocity::dot)
        } else {
            let mode = basis.field_of_copy(coordinates, copy)?;
            let l2 = Sobolev::containing(&mode.re, Norm::L2)?;
            best_phase(&mode, |x, y| l2.inner(x, y))
        };
        Ok(vector.iter().map(|coordinate| coordinate * copy.scalar(phase)).collect())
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
            .field("condition", &self.condition)
            .finish_non_exhaustive()
    }
}

/// The e^{iθ} that gives a w of L² norm 1 the largest real part.
///
/// ‖Re(e^{iθ} w)‖² = (1 + Re(e^{2iθ} ∫w²))/2. A travelling wave has ∫w² = 0, and no best θ.
fn best_phase<V>(
    Complexified { re, im }: &Complexified<V>,
    l2: impl Fn(&V, &V) -> f64,
) -> Complex64 {
    let square = Complex64::new(l2(re, re) - l2(im, im), 2.0 * l2(re, im));
    if square.norm() >= 1e-8 { Complex64::cis(-square.arg() / 2.0) } else { Complex64::ONE }
}

/// Multiplies a w of L² norm 1 by its [`best_phase`].
pub(super) fn maximise_real_part<V: Rows>(mode: &mut Complexified<V>) -> Result<(), Error> {
    let l2 = Sobolev::containing(&mode.re, Norm::L2)?;
    let Complex64 { re: cos, im: sin } = best_phase(mode, |x, y| l2.inner(x, y));
    for (re, im) in mode.re.as_mut_slice().iter_mut().zip(mode.im.as_mut_slice()) {
        (*re, *im) = (cos * *re - sin * *im, sin * *re + cos * *im);
    }
    Ok(())
}
