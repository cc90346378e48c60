//! Where a base flow comes from, and how it is read.

use super::prelude::*;
use super::{Monitor, Typed};
use crate::catalogue;
use crate::euler::QuasiGeostrophic;
use crate::io::{self, FlowReader};

/// A smaller residual of steadiness is rounding, and not worth a note.
const STEADY: f64 = 1e-8;

/// Where a base flow comes from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Source {
    /// A name from the [`catalogue`].
    Catalogue(String),
    /// The stream function, as a formula in x and y, the path of a file, or `FILE#NAME`.
    Psi(String),
    /// The relative vorticity Δψ, likewise.
    Vorticity(String),
    /// A [`Flow`] with all that it has, from `flow.into()`.
    Typed(Typed<Flow>),
    /// The components u and v of the velocity, each given as a stream function is.
    Velocity(String, String),
}

impl From<Flow> for Source {
    fn from(flow: Flow) -> Self {
        Self::Typed(Typed::new(flow, Flow::vorticity))
    }
}

impl Source {
    /// The flow, with `mean_velocity` in place of its own. The `monitor` hears what was done to it.
    /// A wave of the catalogue takes its speed from the `layer`.
    pub(super) fn read(
        &self,
        reader: FlowReader,
        layer: QuasiGeostrophic,
        mean_velocity: Option<[f64; 2]>,
        monitor: &mut (impl Monitor + ?Sized),
    ) -> Result<Flow> {
        let (mut flow, notes) = self.flow(reader, layer)?;
        let differs = reader.torus.is_some_and(|torus| torus != flow.torus());
        Error::refuse_if(differs, "a `Flow` has its own box; leave out `torus`")?;
        let own = flow.mean_velocity();
        if let Some(mean_velocity) = mean_velocity {
            flow = flow.with_mean_velocity(mean_velocity)?;
        }
        let Some(label) = self.label() else { return Ok(flow) };
        notes.iter().for_each(|note| monitor.note(&format_args!("{label}: {note}")));
        if let [u, v] = own.map(Significant)
            && own != [0.0; 2]
        {
            let fate =
                if mean_velocity.is_some() { ", which `mean_velocity` replaces" } else { "" };
            monitor.note(&format_args!("{label}: found the mean velocity {u:.6},{v:.6}{fate}"));
        }
        Ok(flow)
    }

    /// Says so if the `flow`, which has its equation by now, is only nearly steady.
    pub(super) fn note_residual(&self, flow: &Flow, monitor: &mut (impl Monitor + ?Sized)) {
        let is_exact = matches!(self, Self::Catalogue(_)) && flow.is_euler();
        let Some(label) = self.label().filter(|_| !is_exact) else { return };
        let residual = flow.steadiness();
        if (STEADY..=flow.steadiness_tolerance()).contains(&residual) {
            let verdict = "counts as steady, with the relative residual";
            monitor.note(&format_args!("{label}: {verdict} {residual:.1e}"));
        }
    }

    fn label(&self) -> Option<String> {
        match self {
            Self::Catalogue(text) | Self::Psi(text) | Self::Vorticity(text) => {
                Some(format!("`{text}`"))
            }
            Self::Velocity(u, v) => Some(format!("`{u}` and `{v}`")),
            Self::Typed(_) => None,
        }
    }

    fn flow(&self, reader: FlowReader, layer: QuasiGeostrophic) -> Result<(Flow, Vec<io::Note>)> {
        let input = match self {
            Self::Psi(text) => reader.stream_function(text)?,
            Self::Vorticity(text) => reader.vorticity(text)?,
            Self::Velocity(u, v) => reader.velocity(u, v)?,
            _ if reader.snapshot.is_some() => return Err(io::Error::NoFile.into()),
            Self::Catalogue(name) => return catalogue::flow_and_notes(name, reader.torus, layer),
            Self::Typed(flow) => return Ok((Flow::clone(&flow.value), Vec::new())),
        };
        let flow = match self {
            Self::Vorticity(_) => Flow::from_vorticity(input.field)?,
            _ => Flow::from_stream_function(input.field)?,
        };
        let flow = flow.with_mean_velocity(input.mean_velocity)?.with_precision(input.precision);
        Ok((flow, input.notes))
    }
}
