//! What can be said of a flow's stability without solving anything.

mod arnold;
mod stagnation;

pub use arnold::StabilityProof;
pub use stagnation::{StagnationKind, StagnationPoint};

use crate::Flow;

/// The outcome of [`Flow::inspect`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// Where the velocity vanishes, by rising y and then x.
    pub stagnation: Vec<StagnationPoint>,
    /// μ_max, the largest Lyapunov exponent of the particle paths. In two dimensions it is the
    /// largest rate of strain at a saddle, and 0 without one.
    pub lyapunov: f64,
    /// The criterion that proves the inviscid flow stable, if one does. They are for a
    /// [layer](Flow::layer) alone, as are the theorems behind the methods of this type.
    pub proof: Option<StabilityProof>,
    /// The real part on which the essential spectrum is centred: −r for a drag r.
    pub essential_centre: f64,
}

impl Flow {
    /// The stagnation points, the Lyapunov exponent and Arnold's criteria.
    ///
    /// ```
    /// use eulerstab_euler::Flow;
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
    /// let inspection = Flow::from_stream_function(psi)?.inspect();
    /// assert_eq!(inspection.stagnation.len(), 8);
    /// assert!((inspection.lyapunov - 1.0).abs() < 1e-12);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    pub fn inspect(&self) -> Inspection {
        let stagnation = stagnation::find(self);
        let saddles = stagnation.iter().filter(|point| point.kind == StagnationKind::Saddle);
        let lyapunov = saddles.map(|saddle| saddle.rate).fold(0.0, f64::max);
        let essential_centre = 0.0 - self.layer().unwrap_or_default().drag();
        Inspection { stagnation, lyapunov, proof: self.stability_proof(), essential_centre }
    }

    /// [`Inspection::proof`] alone, without the search for stagnation points.
    pub fn stability_proof(&self) -> Option<StabilityProof> {
        arnold::prove(self)
    }
}

impl Inspection {
    /// |m| μ_max. The essential spectrum in Hᵐ is the strip in which Re z is at most this far from its
    /// [centre](Self::essential_centre) (Shvidkoy and Latushkin 2003).
    pub fn essential_half_width(&self, order: f64) -> f64 {
        order.abs() * self.lyapunov
    }

    /// Lin's exponent p* = μ_max/(μ_max − Re λ), infinite if Re λ ≥ μ_max. An eigenfunction in L²
    /// with this growth rate lies in W^{1,p} for every p < p* (Lin 2004). A drag r adds r to Re λ.
    pub fn lin_exponent(&self, growth_rate: f64) -> f64 {
        let growth_rate = growth_rate - self.essential_centre;
        if growth_rate < self.lyapunov {
            self.lyapunov / (self.lyapunov - growth_rate)
        } else {
            f64::INFINITY
        }
    }

    /// min(1, 2 − 2/p*). By Sobolev's embedding, that eigenfunction lies in Hˢ for every s below this.
    pub fn sobolev_regularity(&self, growth_rate: f64) -> f64 {
        (2.0 - 2.0 / self.lin_exponent(growth_rate)).min(1.0)
    }
}
