//! The `inspect` command.

use super::prelude::*;
use super::searched::serialise_proof;
use super::{Folder, Outcome, Request, Session, ShortWaveSummary, Solved};
use crate::euler::{self, Inspection, StabilityProof, StagnationKind, StagnationPoint};
use crate::streamline::ShortWaves;

/// A description of a flow by [`Flow::inspect`](euler::Flow::inspect), with what the settings add.
/// A flow that is not steady is described, not refused.
///
/// Its file is `streamlines.png`, and for [three dimensions](super::Setup::axial) there are
/// `short-waves.csv` and `short-waves.png`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct InspectRequest {
    sobolev: Vec<f64>,
    eigenvalue: Option<[f64; 2]>,
}

impl InspectRequest {
    setters! {
        /// The orders m for which to give the essential spectrum in Hᵐ.
        sobolev: impl Into<Vec<f64>>,
    }

    /// The one norm for the essential spectrum. The energy norm is equivalent to that of H⁻¹.
    #[must_use]
    pub fn norm(self, norm: Norm) -> Self {
        self.sobolev([if let Norm::Sobolev(order) = norm { order } else { -1.0 }])
    }

    /// An unstable eigenvalue, for the regularity of its eigenfunction.
    #[must_use]
    pub fn eigenvalue(self, eigenvalue: impl Into<Option<Complex64>>) -> Self {
        Self { eigenvalue: eigenvalue.into().map(|value| [value.re, value.im]), ..self }
    }
}

/// The result of an [`InspectRequest`].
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
    /// The growth of short waves, if the perturbations have three dimensions.
    pub short_wave: Option<ShortWaveSummary>,
}

/// A [`StagnationPoint`].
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

/// The strip |Re z − `centre`| ≤ `half_width`, which is the essential spectrum in H^`sobolev`.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct StripSummary {
    /// The order m.
    pub sobolev: f64,
    /// |m| μ_max.
    pub half_width: f64,
    /// −r for a drag r.
    pub centre: f64,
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

impl StagnationSummary {
    fn new(&StagnationPoint { position: [x, y], kind, rate, .. }: &StagnationPoint) -> Self {
        let line = kind == StagnationKind::DegenerateLine;
        let kind = if line { StagnationKind::Degenerate } else { kind }.to_string();
        Self { x, y, kind, line, rate }
    }
}

impl Request for InspectRequest {
    type Summary = InspectSummary;
    type Fields = Inspection;
    const RECORD: (&str, &[&str]) = ("inspect", &["streamlines.png", "short-waves.*"]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let growth_rate = self.eigenvalue.map(|[re, _]| re);
        if let Some(rate) = growth_rate {
            let requirement = "unstable, with a positive real part";
            euler::Error::check_option(rate > 0.0, "eigenvalue", requirement, rate)?;
        }
        let flow = session.setup.flow(session.monitor)?;
        let problem = session.setup.clone().allow_unsteady(true).pose(&flow)?;
        if problem.viscosity() > 0.0 || problem.filter() != Filter::None {
            let cause = "this describes the inviscid flow";
            session.monitor.note(&format!("{cause}, so `viscosity` and `filter` have no effect"));
        }
        let is_planar = !self.sobolev.is_empty() || self.eigenvalue.is_some();
        let reason = "the theorems on the essential spectrum and on regularity are for two dimensions; \
                      with `axial`, leave out `sobolev`, `norm` and `eigenvalue`";
        Error::refuse_if(flow.axial().is_some() && is_planar, reason)?;
        session.open(self, &problem)?;

        // Stagnation points are screened with eleven numbers at each point of a grid.
        let side = (12 * flow.modes()).min(1536) as f64;
        euler::memory::check(88.0 * side * side + 6.0 * flow.psi().truncation().bytes())?;
        let found = flow.inspect();
        let strip = |&m| StripSummary {
            sobolev: m,
            half_width: found.essential_half_width(m),
            centre: found.essential_centre,
        };
        let short_waves =
            flow.axial().map(|axial| ShortWaves::new(&flow, axial.coriolis())).transpose()?;
        let summary = InspectSummary {
            steadiness: flow.steadiness(),
            steady: Problem::new(&flow, problem.modes()).is_ok(),
            lyapunov: found.lyapunov,
            stagnation: found.stagnation.iter().map(StagnationSummary::new).collect(),
            essential_spectrum: self.sobolev.iter().map(strip).collect(),
            regularity: growth_rate.map(|rate| RegularitySummary {
                lin_exponent: found.lin_exponent(rate),
                sobolev_regularity: found.sobolev_regularity(rate),
            }),
            proof: found.proof,
            least_modes: flow.least_modes(),
            short_wave: short_waves.as_ref().map(ShortWaveSummary::new),
        };
        Ok((problem, summary, found))
    }

    fn save(outcome: &Outcome<Self>, folder: &mut Folder) -> Result {
        outcome.summary.short_wave.iter().try_for_each(|waves| waves.save(folder))
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self>, folder: &mut Folder) -> Result {
        use StagnationKind::{Centre, Degenerate, DegenerateLine, Saddle};

        outcome.summary.short_wave.iter().try_for_each(|waves| waves.draw(folder))?;
        let flow = outcome.problem.flow();
        let (mut psi, [l1, l2]) = (smooth_samples(flow.psi()), flow.torus().size());
        let (dx, dy) = (l1 / psi.ncols() as f64, l2 / psi.nrows() as f64);
        let [u, v] = flow.mean_velocity();
        let linear = |(j, i)| v * dx * i as f64 - u * dy * j as f64;
        psi += &Array2::from_shape_fn(psi.dim(), linear);
        let figure = match [u, v] {
            [0.0, 0.0] => Map::field(psi.view(), [l1, l2]),
            // The whole ψ is not periodic.
            _ => Map::grid(psi.view(), 0.0..=l1 - dx, 0.0..=l2 - dy),
        };
        let mut figure = figure.title("Streamlines").colour_label("ψ").contours(15);
        for kind in [Saddle, Centre, Degenerate, DegenerateLine] {
            let points = outcome.fields.stagnation.iter().filter(|point| point.kind == kind);
            let positions: Vec<_> = points.map(|point| point.position).collect();
            if !positions.is_empty() {
                figure = figure.markers(kind.to_string(), positions);
            }
        }
        folder.draw("streamlines.png", figure)
    }
}
