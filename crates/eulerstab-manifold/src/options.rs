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
pub enum Criterion {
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
pub struct OptimiserOptions {
    pub(crate) beta: Beta,
    pub(crate) search: ArcSearch,
    pub(crate) criterion: Criterion,
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
    pub(crate) restart_every: usize,
    pub(crate) restart_cosine: f64,
}

impl Default for OptimiserOptions {
    fn default() -> Self {
        Self {
            beta: Beta::default(),
            search: ArcSearch::default(),
            criterion: Criterion::default(),
            tolerance: 1e-10,
            max_iterations: 1000,
            restart_every: 20,
            restart_cosine: 1e-10,
        }
    }
}

impl OptimiserOptions {
    eulerstab_space::setters! {
        /// The rule for β. The default is that of Polak and Ribière.
        beta: Beta,
        /// The arc search. The default is exact where the objective allows.
        search: ArcSearch,
        /// What the tolerance applies to. The default is the relative change.
        criterion: Criterion,
        /// The default is 10⁻¹⁰. With 0 the solver goes on until rounding stops it.
        tolerance: f64,
        /// The cap on iterations. The default is 1000.
        max_iterations: usize,
        /// β is 0 at every multiple of this many iterations, or never if it is 0. The default is 20.
        restart_every: usize,
        /// β is 0 if the cosine between direction and gradient falls below this. The default is 10⁻¹⁰.
        restart_cosine: f64,
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let is_usable = (0.0..f64::INFINITY).contains(&self.tolerance);
        Error::check_option(is_usable, "tolerance", "finite and not negative")?;
        let is_cosine = (0.0..1.0).contains(&self.restart_cosine);
        Error::check_option(is_cosine, "restart_cosine", "at least 0 and below 1")
    }
}
