use eulerstab_space::{Complex64, Scalar};

use crate::Error;

/// Which eigenvalues to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// Largest |λ|.
    #[default]
    LargestModulus,
    /// Largest Re λ.
    LargestReal,
    /// Smallest Re λ.
    SmallestReal,
    /// Nearest to a point; in a real space, to the point or its conjugate.
    ///
    /// Deep inside a large spectrum this converges slowly: use
    /// [`eigenpairs_near`](crate::eigenpairs_near) there.
    Nearest(Complex64),
}

/// The settings of [`KrylovSchur`](crate::KrylovSchur).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EigenOptions {
    pub(super) count: usize,
    pub(super) selection: Selection,
    pub(super) tolerance: Option<f64>,
    pub(super) basis_size: Option<usize>,
    pub(super) max_applications: usize,
    pub(super) find_repeats: bool,
    pub(super) seed: u64,
}

impl Default for EigenOptions {
    fn default() -> Self {
        Self {
            count: 1,
            selection: Selection::default(),
            tolerance: None,
            basis_size: None,
            max_applications: 20_000,
            find_repeats: true,
            seed: 0,
        }
    }
}

impl EigenOptions {
    /// How many eigenvalues to find, counted with multiplicity. The default is 1.
    ///
    /// A real space gives one more rather than split a conjugate pair, and a space of lower
    /// dimension gives all that it has.
    #[must_use]
    pub fn count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// Which eigenvalues to find. The default is those of largest modulus.
    #[must_use]
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The bound on ‖Av − λv‖/|λ| for a unit v, down to the rounding of the operator.
    /// The default is ε^(3/4): 2e-12 in double precision.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The number of unconverged vectors at which the basis restarts; a restart needs half as many
    /// again. The default is 2·count + 28.
    #[must_use]
    pub fn basis_size(self, basis_size: usize) -> Self {
        Self { basis_size: Some(basis_size), ..self }
    }

    /// The cap on operator applications, not counting those for the true residuals.
    /// The default is 20,000.
    #[must_use]
    pub fn max_applications(self, max_applications: usize) -> Self {
        Self { max_applications, ..self }
    }

    /// Whether to search again, from a random vector, after convergence. The default is yes.
    ///
    /// One Krylov sequence sees one vector of each eigenspace, and nothing that its start lacks.
    /// Without the second search the work is about half, but a repeated eigenvalue may be listed
    /// too seldom, and a start inside an invariant subspace stays there.
    #[must_use]
    pub fn find_repeats(self, find_repeats: bool) -> Self {
        Self { find_repeats, ..self }
    }

    /// The seed of the random start vectors. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(super) fn tolerance_for<T: Scalar>(&self) -> f64 {
        self.tolerance.unwrap_or(T::EPSILON.powf(0.75))
    }

    pub(super) fn restart_size(&self) -> usize {
        self.basis_size.unwrap_or(self.count.saturating_mul(2).saturating_add(28))
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let finite_target = !matches!(self.selection, Selection::Nearest(z) if !z.is_finite());
        let has_room = self.basis_size.is_none_or(|size| size >= self.count.saturating_add(3));
        Error::check_option(self.count > 0, "count", "at least 1")?;
        Error::check_option(finite_target, "selection", "a finite point")?;
        Error::check_option(self.tolerance_for::<f64>() >= 0.0, "tolerance", "zero or more")?;
        Error::check_option(has_room, "basis_size", "at least `count` + 3")
    }
}

/// The order in which eigenvalues are wanted.
pub(super) enum Merit {
    Modulus,
    /// The real part times this sign.
    RealPart(f64),
    /// Closeness to any of these points.
    Closeness(Vec<Complex64>),
}

impl Merit {
    pub(super) fn new<T: Scalar>(selection: Selection) -> Self {
        match selection {
            Selection::LargestModulus => Self::Modulus,
            Selection::LargestReal => Self::RealPart(1.0),
            Selection::SmallestReal => Self::RealPart(-1.0),
            Selection::Nearest(z) if T::IS_COMPLEX => Self::Closeness(vec![z]),
            Selection::Nearest(z) => Self::Closeness(vec![z, z.conj()]),
        }
    }

    /// Larger is more wanted. It changes by at most |δ| when `value` does by δ.
    pub(super) fn of(&self, value: Complex64) -> f64 {
        match self {
            Self::Modulus => value.norm(),
            Self::RealPart(sign) => sign * value.re,
            Self::Closeness(points) => {
                points.iter().map(|point| -(value - point).norm()).fold(f64::MIN, f64::max)
            }
        }
    }
}
