//! What a search that finds no unstable eigenvalue has shown.

use super::prelude::*;
use crate::euler::{Count, Coverage, StabilityProof};

/// The limits of a search for unstable eigenvalues, and the theorem that lifts them if one does.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Searched {
    /// The search cannot see a growth rate below this.
    pub least_growth_rate: f64,
    /// If it found nothing, why there is nothing to find at any truncation.
    #[serde(serialize_with = "serialise_proof")]
    pub proof: Option<StabilityProof>,
}

impl Searched {
    pub(super) fn new(problem: &Problem, coverage: Coverage) -> Self {
        let least_growth_rate = coverage.least_growth() * problem.flow().rms_vorticity();
        Self { least_growth_rate, proof: None }
    }

    /// That of a search whose `count` holds above a growth rate, if it has one.
    pub(super) fn counted(self, count: Option<Count>) -> Self {
        count.map_or(self, |count| Self { least_growth_rate: count.above, ..self })
    }

    /// Adds the theorem, if one covers perturbations with this Bloch shift and viscosity.
    pub(super) fn proved(self, flow: &Flow, bloch: [f64; 2], is_viscous: bool) -> Self {
        let is_periodic = bloch.iter().all(|shift| shift.fract() == 0.0);
        let applies = is_periodic && flow.steadiness() <= flow.steadiness_tolerance();
        // Viscosity only lowers the enstrophy beyond the lowest shell, but can destabilise a shear.
        let holds = |proof: &StabilityProof| {
            !is_viscous || matches!(proof, StabilityProof::AtRest | StabilityProof::LowestShell)
        };
        Self { proof: applies.then(|| flow.stability_proof()).flatten().filter(holds), ..self }
    }
}

pub(super) fn serialise_proof<S: Serializer>(
    by: &Option<StabilityProof>,
    out: S,
) -> Result<S::Ok, S::Error> {
    by.map(StabilityProof::name).serialize(out)
}
