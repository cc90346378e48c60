use crate::Error;

/// The weight β of the old direction in d = g + β Td₀.
///
/// Here g is the gradient of an objective to maximise, T the transport, and y = g − Tg₀.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Beta {
    /// ⟨g, y⟩/‖g₀‖².
    #[default]
    PolakRibiere,
    /// The larger of Polak-Ribière and 0.
    PolakRibierePlus,
    /// ‖g‖²/‖g₀‖².
    FletcherReeves,
    /// −⟨g, y⟩/⟨Td₀, y⟩.
    HestenesStiefel,
    /// −‖g‖²/⟨Td₀, y⟩.
    DaiYuan,
    /// 0: steepest ascent or descent.
    Steepest,
}

/// How the step along a direction is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArcSearch {
    /// The objective's [exact step](crate::Objective::exact_step) if it has one, else Brent's method.
    #[default]
    Automatic,
    /// The optimum along the arc by Brent's method, which needs no gradients.
    Brent,
    /// A step that meets the strong Wolfe conditions with c₁ = 10⁻⁴ and c₂ = 0.1. It takes fewer
    /// evaluations than Brent's method, but each with a gradient.
    Wolfe,
}

/// What the tolerance applies to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// |Jₙ₊₁ − Jₙ|/|Jₙ|.
    #[default]
    RelativeChange,
    /// The norm of the Riemannian gradient.
    GradientNorm,
}

/// Settings of [`ConjugateGradient`](crate::ConjugateGradient).
///
/// The defaults are the method of Zhao, Protas and Shvydkoy (J. Fluid Mech., 2024).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The rule for β.
    pub beta: Beta,
    /// The arc search.
    pub search: ArcSearch,
    /// The stopping rule.
    pub stop: Stop,
    /// Its tolerance, 10⁻¹⁰ by default. With 0 the solver goes on until rounding stops it.
    pub tolerance: f64,
    /// The cap on iterations, 1000 by default.
    pub max_iterations: usize,
    /// β is 0 at every multiple of this many iterations, 20 by default. With 0 there are none.
    pub restart_every: usize,
    /// β is 0 if the cosine between direction and gradient falls below this, 10⁻¹⁰ by default.
    pub restart_cosine: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            beta: Beta::default(),
            search: ArcSearch::default(),
            stop: Stop::default(),
            tolerance: 1e-10,
            max_iterations: 1000,
            restart_every: 20,
            restart_cosine: 1e-10,
        }
    }
}

macro_rules! setters {
    ($($field:ident: $type:ty),*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )*};
}

impl Options {
    setters!(beta: Beta, search: ArcSearch, stop: Stop, tolerance: f64);
    setters!(max_iterations: usize, restart_every: usize, restart_cosine: f64);

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let invalid = |name, requirement| Err(Error::InvalidOption { name, requirement });
        if !(0.0..f64::INFINITY).contains(&self.tolerance) {
            invalid("tolerance", "finite and not negative")
        } else if !(0.0..1.0).contains(&self.restart_cosine) {
            invalid("restart_cosine", "at least 0 and below 1")
        } else {
            Ok(())
        }
    }
}
