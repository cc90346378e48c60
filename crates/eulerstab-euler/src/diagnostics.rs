//! Measuring a perturbation as it evolves.

use eulerstab_space::InnerProductSpace;
use eulerstab_torus::{Field, Norm, Sobolev};

use crate::{Error, Evolution, Problem, State};

/// What [`Diagnostics`] measures at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The time t.
    pub time: f64,
    /// ‖w‖, for the perturbation w.
    pub norm: f64,
    /// d ln‖w‖/dt = ⟨w, ∂w/∂t⟩/‖w‖², or zero if w is.
    pub growth_rate: f64,
    /// ⟨r, w⟩/(‖r‖‖w‖) for the reference r, or zero if either field is.
    pub autocorrelation: f64,
    /// ½∫|u|² of the whole flow, or the energy of another equation. In three dimensions it is the
    /// mean over z.
    pub energy: f64,
    /// ½∫ω² of the whole flow.
    pub enstrophy: f64,
}

/// Measures an [`Evolution`] in one norm, without allocating.
pub struct Diagnostics<V = Field, S = Sobolev<V>> {
    problem: Problem,
    space: S,
    /// The spaces of the energy and the enstrophy.
    invariants: [(Norm, S); 2],
    reference: V,
    reference_norm: f64,
    derivative: V,
}

impl<V: State<Space = S>, S: InnerProductSpace<Scalar = f64, Vector = V>> Diagnostics<V, S> {
    /// Diagnostics in `norm`, or the Sobolev order m. The autocorrelation compares with
    /// `reference`, which is the perturbation at some time τ.
    ///
    /// # Errors
    /// If the order is out of range, or the reference does not belong to the problem.
    pub fn new(problem: &Problem, norm: impl Into<Norm>, reference: &V) -> Result<Self, Error> {
        let space = reference.space_in(problem, norm.into())?;
        Ok(Self {
            problem: problem.clone(),
            invariants: [
                (Norm::Energy, reference.space_in(problem, Norm::Energy)?),
                (Norm::L2, reference.space_in(problem, Norm::L2)?),
            ],
            reference: reference.clone(),
            reference_norm: space.norm(reference),
            derivative: space.zero(),
            space,
        })
    }

    /// The field that the autocorrelation compares with.
    pub fn reference(&self) -> &V {
        &self.reference
    }

    /// The measurements at the evolution's current time. They cost one right-hand side.
    ///
    /// # Errors
    /// If the evolution belongs to another problem.
    pub fn measure(&mut self, evolution: &mut Evolution<V, S>) -> Result<Measurement, Error> {
        evolution.rate(&mut self.derivative)?;
        let (w, flow) = (evolution.vector(), self.problem.flow());
        let [energy, enstrophy] = (self.invariants.each_ref())
            .map(|(norm, space)| w.square_with(flow, *norm, space.inner(w, w)) / 2.0);
        let (norm, [u, v]) = (self.space.norm(w), flow.mean_velocity());
        let ratio = |product: f64, other: f64| {
            if norm > 0.0 && other > 0.0 { product / norm / other } else { 0.0 }
        };
        Ok(Measurement {
            time: evolution.time(),
            norm,
            growth_rate: ratio(self.space.inner(w, &self.derivative), norm),
            autocorrelation: ratio(self.space.inner(w, &self.reference), self.reference_norm),
            energy: energy + flow.torus().area() * (u * u + v * v) / 2.0,
            enstrophy,
        })
    }
}
