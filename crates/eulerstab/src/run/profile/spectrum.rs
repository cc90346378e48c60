//! The `spectrum` command for a profile.

use super::files::{sensitivity, symbols};
use super::{ProfileProof, ProfileSetup, WaveSummary, count_above};
use crate::euler::{self, Count, Coverage};
use crate::profile::{self, Dispersion, Wave};
use crate::run::eigenvalues::{serialise_count, serialise_coverage};
use crate::run::prelude::*;
use crate::run::{Folder, Method, Outcome, Request, Session, Solved};

/// The unstable eigenvalues of a shear or a vortex, at the setup's wavenumber or else at the most
/// unstable one.
///
/// Its files are `profile.csv`, each mode as `mode-0.npy`, `mode-1.npy`, …, `dispersion.csv`, and
/// the figures `profile.png`, `mode.png`, `dispersion.png` and `spectrum.png`. The adjoint modes add
/// `adjoint-0.npy`, …, and for the first `sensitivity.npy`, `sensitivity.png` and `adjoint.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct ProfileSpectrumRequest {
    count: Option<usize>,
    adjoint: bool,
}

impl ProfileSpectrumRequest {
    setters! {
        /// The most eigenvalues to list. The default is all.
        count: impl Into<Option<usize>>,
        /// Whether to find the [adjoint modes](Wave::adjoint) and the condition numbers too.
        adjoint: bool,
    }
}

/// The result of a [`ProfileSpectrumRequest`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct ProfileSpectrumSummary {
    /// The unstable eigenvalues, largest real part first.
    pub eigenvalues: Vec<WaveSummary>,
    /// If a viscous flow has none, the one that decays most slowly.
    pub least_stable: Option<WaveSummary>,
    /// The growth rate at which the continuous spectrum of an open viscous flow begins.
    pub continuum: Option<f64>,
    /// Always [`Method::Profile`].
    pub method: Method,
    /// The wavenumber asked for, or else the most unstable one if there is any.
    pub wavenumber: Option<f64>,
    /// The least and the largest that were searched, if none was asked for.
    pub wavenumbers: Option<[f64; 2]>,
    /// The kinematic viscosity ν.
    pub viscosity: f64,
    /// The bound on the errors, relative to |λ|.
    pub tolerance: f64,
    /// Whether every unstable eigenvalue meets it.
    pub tolerance_met: bool,
    /// The number of unstable eigenvalues at the wavenumber, if they were counted.
    #[serde(serialize_with = "serialise_count")]
    pub count: Option<Count>,
    /// How many more were found than are listed.
    pub omitted: usize,
    /// [`Coverage::Local`] if the viscosity is too small to be sure that none is missing.
    #[serde(serialize_with = "serialise_coverage")]
    pub coverage: Coverage,
    /// Why there are none, if a theorem says so.
    pub proof: Option<ProfileProof>,
    /// Whether the search came to its end.
    pub converged: bool,
}

/// The modes that a [`ProfileSpectrumRequest`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProfileModes {
    /// Those of the `eigenvalues`, or else that of the `least_stable`.
    pub waves: Vec<Wave>,
    /// [`Dispersion::curve`]. With a wavenumber, only a [run](Request::run) with an output has it.
    pub curve: Vec<(f64, Option<Complex64>)>,
}

impl Request<ProfileSetup> for ProfileSpectrumRequest {
    type Summary = ProfileSpectrumSummary;
    type Fields = ProfileModes;
    const RECORD: (&str, &[&str]) = (
        "spectrum",
        &[
            "profile.*",
            "mode-*.npy",
            "mode.png",
            "dispersion.*",
            "spectrum.png",
            "adjoint-*.npy",
            "adjoint.png",
            "sensitivity.*",
        ],
    );

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        euler::Error::check_option(self.count != Some(0), "count", "at least 1", 0.0)?;
        let (setup, flow) =
            (session.setup, session.setup.flow(session.monitor)?.adjoint(self.adjoint));
        flow.check()?;
        session.open(self, &flow)?;
        let (wavenumber, spectrum, mut curve, wavenumbers) = match setup.wavenumber {
            Some(given) => (Some(given), flow.spectrum(given)?, Vec::new(), None),
            None => {
                let Dispersion { wavenumber, spectrum, curve, wavenumbers, .. } =
                    flow.most_unstable()?;
                (wavenumber, spectrum, curve, Some(wavenumbers))
            }
        };
        if let Some(given) = setup.wavenumber.filter(|_| session.folder.is_some()) {
            match flow.most_unstable() {
                Ok(dispersion) => {
                    let leading = spectrum.eigenvalues.first().map(|wave| wave.value);
                    curve = dispersion.curve;
                    curve.retain(|point| point.0 != given);
                    let place = curve.partition_point(|point| point.0 < given);
                    curve.insert(place, (given, leading.filter(|value| value.re > 0.0)));
                }
                Err(profile::Error::VortexSheet { .. }) => {
                    session.monitor.note(&"no dispersion curve: a vortex sheet's has no end");
                }
                Err(cause) => session.monitor.note(&format_args!("no dispersion curve: {cause}")),
            }
        }
        let mut waves = spectrum.eigenvalues;
        let unstable = waves.iter().filter(|wave| wave.value.re > 0.0).count();
        let rates = waves.iter().map(|wave| wave.value.re);
        let count = spectrum.count.map(|count| count_above(count.above, rates));
        let listed = self.count.map_or(unstable, |most| most.min(unstable));
        waves.truncate(listed.max(1));
        if self.adjoint && waves.iter().any(|wave| wave.condition.is_none()) {
            let cause = "the adjoint mode has no L² norm, or was not found";
            session.monitor.note(&format_args!("where there is no condition number, {cause}"));
        }
        let mut summaries = waves.iter().map(WaveSummary::new);
        let eigenvalues: Vec<_> = summaries.by_ref().take(listed).collect();
        let proof = ProfileProof::of(&flow, spectrum.count);
        let summary = ProfileSpectrumSummary {
            tolerance_met: eigenvalues.iter().all(|wave| wave.status == Status::Resolved),
            eigenvalues,
            least_stable: summaries.next(),
            continuum: wavenumber.and_then(|wavenumber| flow.continuum_edge(wavenumber)),
            method: Method::Profile,
            wavenumber,
            wavenumbers,
            viscosity: setup.viscosity,
            tolerance: setup.goal(),
            count,
            omitted: spectrum.omitted + unstable - listed,
            coverage: spectrum.coverage,
            proof,
            converged: spectrum.converged,
        };
        Ok((flow, summary, ProfileModes { waves, curve }))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        let Outcome { fields: ProfileModes { waves, curve }, problem: flow, .. } = outcome;
        folder.save_profile(flow)?;
        for (index, wave) in waves.iter().enumerate() {
            folder.save_mode(&format!("mode-{index}.npy"), flow, &wave.mode)?;
            let name = format!("adjoint-{index}.npy");
            wave.adjoint.iter().try_for_each(|adjoint| folder.save_mode(&name, flow, adjoint))?;
        }
        if let Some(rows) = waves.first().and_then(|wave| sensitivity(flow, wave)) {
            let points = Vec::from_iter(rows.iter().map(|row| row[0]));
            let values = Array2::from(Vec::from_iter(rows.iter().map(|row| [row[1]])));
            folder.save_columns(
                "sensitivity.npy",
                &["sensitivity"],
                (symbols(flow)[0], &points),
                &values,
            )?;
        }
        if curve.is_empty() {
            return Ok(());
        }
        let rows = curve.iter().map(|&(k, value)| (k, value.map(|z| z.re), value.map(|z| z.im)));
        folder.save_table("dispersion.csv", &[symbols(flow)[1], "re", "im"], rows)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        use super::pictures;

        let Outcome { fields: ProfileModes { waves, curve }, problem: flow, summary, .. } = outcome;
        let leading = summary.eigenvalues.first().or(summary.least_stable.as_ref());
        folder.draw("profile.png", pictures::profile(flow, leading.map(|wave| wave.c.re)))?;
        if !curve.is_empty() {
            let marked = summary.wavenumber.zip(summary.eigenvalues.first().map(|wave| wave.re));
            folder.draw("dispersion.png", pictures::dispersion(flow, curve, marked))?;
        }
        let Some(wavenumber) = summary.wavenumber else { return Ok(()) };
        folder.draw("spectrum.png", pictures::speeds(flow, wavenumber, waves))?;
        let Some((wave, &WaveSummary { re, im, .. })) = waves.first().zip(leading) else {
            return Ok(());
        };
        let title = format!("The mode with λ = {:.4}", Significant(Complex64::new(re, im)));
        if let Some((adjoint, rows)) = wave.adjoint.as_ref().zip(sensitivity(flow, wave)) {
            folder.draw("adjoint.png", pictures::adjoint(flow, &wave.mode, adjoint))?;
            folder.draw("sensitivity.png", pictures::sensitivity(flow, &rows, wave.c.re))?;
        }
        folder.draw("mode.png", pictures::mode(flow, wavenumber, &wave.mode, &title))
    }
}
