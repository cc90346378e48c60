//! The `inspect` command.

use serde::{Serialize, Serializer};

use super::output::{map, save_figure};
use super::{Monitor, Output, Setup};
use crate::Error;
use crate::euler::{self, Flow, Inspection, Problem, StabilityProof, StagnationKind};
use crate::plot::Map;
use crate::space::Complex64;
use crate::torus::Filter;

/// What [`inspect`] reports besides what it always does. The default is nothing.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct InspectRequest {
    sobolev: Vec<f64>,
    eigenvalue: Option<[f64; 2]>,
}

impl InspectRequest {
    /// The orders m for which to give the essential spectrum in Hᵐ.
    #[must_use]
    pub fn sobolev(self, orders: impl Into<Vec<f64>>) -> Self {
        Self { sobolev: orders.into(), ..self }
    }

    /// An unstable eigenvalue, for the regularity of its eigenfunction.
    #[must_use]
    pub fn eigenvalue(self, eigenvalue: impl Into<Option<Complex64>>) -> Self {
        Self { eigenvalue: eigenvalue.into().map(|value| [value.re, value.im]), ..self }
    }
}

/// The result of [`inspect`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InspectSummary {
    /// The relative residual of u·∇ω.
    pub steadiness: f64,
    /// Whether that is small enough for the other commands to accept the flow.
    pub steady: bool,
    /// μ_max.
    pub lyapunov: f64,
    /// Where the velocity vanishes.
    pub stagnation: Vec<StagnationSummary>,
    /// The essential spectrum for each Sobolev order asked for.
    pub essential_spectrum: Vec<StripSummary>,
    /// What Lin's theorem says of the eigenvalue given, if one was.
    pub regularity: Option<RegularitySummary>,
    /// Why the inviscid flow is stable, if Arnold's criteria show that it is.
    #[serde(serialize_with = "serialise_proof")]
    pub proof: Option<StabilityProof>,
    /// The least K that the other commands accept.
    pub least_modes: usize,
}

fn serialise_proof<S: Serializer>(
    proof: &Option<StabilityProof>,
    out: S,
) -> Result<S::Ok, S::Error> {
    proof.map(StabilityProof::name).serialize(out)
}

/// A [`StagnationPoint`](euler::StagnationPoint).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StagnationSummary {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// `saddle`, `centre` or `degenerate`.
    pub kind: String,
    /// Whether a whole line or region is at rest, of which this is one point.
    pub line: bool,
    /// The rate of strain at a saddle, or of rotation at a centre.
    pub rate: f64,
}

/// The strip |Re z| ≤ `half_width`, which is the essential spectrum in H^`sobolev`.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct StripSummary {
    /// The order m.
    pub sobolev: f64,
    /// |m| μ_max.
    pub half_width: f64,
}

/// The smoothness of an unstable eigenfunction.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct RegularitySummary {
    /// It lies in W^{1,p} for p below this, which may be infinite: `null` in JSON.
    pub lin_exponent: f64,
    /// It lies in Hˢ for s below this.
    pub sobolev_regularity: f64,
}

/// Describes a flow with [`Flow::inspect`]. One that is not steady is described, not refused.
///
/// The output folder gets `streamlines.png`.
///
/// # Errors
/// Bad input, or a file that cannot be written.
pub fn inspect(
    setup: &Setup,
    request: &InspectRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<InspectSummary, Error> {
    setup.check_alone()?;
    let growth_rate = request.eigenvalue.map(|[re, _]| re);
    if let Some(rate) = growth_rate {
        let requirement = "unstable, with a positive real part";
        euler::Error::check_option(rate > 0.0, "eigenvalue", requirement, rate)?;
    }
    let flow = setup.flow(monitor)?;
    let problem = setup.clone().allow_unsteady(true).pose(&flow)?;
    if problem.viscosity() > 0.0 || problem.filter() != Filter::None {
        monitor
            .note(&"this describes the inviscid flow, so --viscosity and --filter have no effect");
    }
    let inputs = setup.inputs(&problem, request);
    let folder =
        output.map(|output| output.open("inspect", &inputs, &["streamlines.png"])).transpose()?;

    let (inspection, steady) = (flow.inspect(), Problem::new(&flow, problem.modes()).is_ok());
    let stagnation = inspection.stagnation.iter().map(|point| {
        let line = point.kind == StagnationKind::DegenerateLine;
        let kind = if line { StagnationKind::Degenerate } else { point.kind }.to_string();
        StagnationSummary {
            x: point.position[0],
            y: point.position[1],
            kind,
            line,
            rate: point.rate,
        }
    });
    let strip = |&sobolev: &f64| StripSummary {
        sobolev,
        half_width: inspection.essential_half_width(sobolev),
    };
    let summary = InspectSummary {
        steadiness: flow.steadiness(),
        steady,
        lyapunov: inspection.lyapunov,
        stagnation: stagnation.collect(),
        essential_spectrum: request.sobolev.iter().map(strip).collect(),
        regularity: growth_rate.map(|rate| RegularitySummary {
            lin_exponent: inspection.lin_exponent(rate),
            sobolev_regularity: inspection.sobolev_regularity(rate),
        }),
        proof: inspection.proof,
        least_modes: flow.least_modes(),
    };
    if let Some(mut folder) = folder {
        save_figure(&mut folder, "streamlines.png", &streamlines(&flow, &inspection))?;
        folder.write_results(&summary)?;
    }
    Ok(summary)
}

fn streamlines(flow: &Flow, inspection: &Inspection) -> Map {
    use StagnationKind::{Centre, Degenerate, DegenerateLine, Saddle};

    let mut figure = map(flow.psi()).title("Streamlines").colour_label("ψ").contours(15);
    for kind in [Saddle, Centre, Degenerate, DegenerateLine] {
        let points = inspection.stagnation.iter().filter(|point| point.kind == kind);
        let positions: Vec<_> = points.map(|point| point.position).collect();
        if !positions.is_empty() {
            figure = figure.markers(kind.to_string(), positions);
        }
    }
    figure
}
