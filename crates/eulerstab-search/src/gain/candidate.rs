use eulerstab_operator::Adjoint;
use eulerstab_space::{Gram, InnerProductSpace, Vector};

/// The size of the noise that lets an ascent leave the symmetries of its guess.
const NOISE: f64 = 0.01;

/// An invariant block with its propagator, and where the ascent in it begins.
pub struct Candidate<S: InnerProductSpace> {
    pub(super) space: S,
    pub(super) propagator: Box<dyn Adjoint<Vector = S::Vector> + Send>,
    pub(super) start: S::Vector,
    /// The typical overlap of the random part of the start with any one direction.
    pub(super) overlap: f64,
}

impl<S: Gram<Scalar = f64>> Candidate<S> {
    /// The block `space`, whose norm measures the gain. The ascent begins at exactly `start`, and
    /// keeps its symmetries.
    pub fn new(
        space: S,
        propagator: impl Adjoint<Vector = S::Vector> + Send + 'static,
        start: S::Vector,
    ) -> Self {
        Self { space, propagator: Box::new(propagator), start, overlap: 0.0 }
    }

    /// The same with a little noise in its start, from which the global optimum is found.
    #[must_use]
    pub fn perturbed(mut self) -> Self {
        let share = Self::perturb(&self.space, &mut self.start);
        Self { overlap: share / (self.space.dimension() as f64).sqrt(), ..self }
    }

    /// Makes `x` a unit vector plus a little noise, or all noise if it is zero. Returns how much.
    #[doc(hidden)]
    pub fn perturb(space: &S, x: &mut S::Vector) -> f64 {
        let (share, noise) =
            (if space.normalise(x) > 0.0 { NOISE } else { 1.0 }, space.white_noise(0));
        x.add_scaled(share / space.norm(&noise), &noise);
        share
    }
}
