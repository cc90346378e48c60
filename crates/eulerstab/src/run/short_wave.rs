//! What `inspect` says of short three-dimensional waves.

use super::Folder;
use super::prelude::*;
use crate::streamline::{ShortWave, ShortWaves};

const COLUMNS: [&str; 7] = ["kind", "family", "psi", "x", "y", "rate", "inclination"];

/// The [`ShortWaves`] of a flow.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShortWaveSummary {
    /// The largest growth rate. With an `obstacle` it is a lower bound.
    pub rate: f64,
    /// The stagnation points, and then the streamlines of each family.
    pub streamlines: Vec<ShortWaveRow>,
    /// Why only the stagnation points are listed, if so.
    pub obstacle: Option<String>,
}

/// A [`ShortWave`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShortWaveRow {
    /// `streamline`, or the kind of a stagnation point.
    pub kind: String,
    /// The number of a streamline's family, from 0.
    pub family: Option<usize>,
    /// ψ, with the part of the mean velocity.
    pub psi: f64,
    /// The first coordinate of a point on it.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// The growth rate, which is 0 if no wave grows.
    pub rate: f64,
    /// The angle of the fastest wavevector from the z axis, in radians.
    pub inclination: Option<f64>,
}

impl ShortWaveSummary {
    pub(super) fn new(waves: &ShortWaves) -> Self {
        let row =
            |kind, family, &ShortWave { position: [x, y], psi, rate, inclination, .. }: &_| {
                ShortWaveRow { kind, family, psi, x, y, rate, inclination }
            };
        let points = waves.stagnation.iter().map(|(kind, wave)| row(kind.to_string(), None, wave));
        let streamlines = waves.families.iter().enumerate().flat_map(|(index, family)| {
            family.iter().map(move |wave| row("streamline".into(), Some(index), wave))
        });
        Self {
            rate: waves.largest_rate(),
            streamlines: points.chain(streamlines).collect(),
            obstacle: waves.obstacle.map(|obstacle| obstacle.to_string()),
        }
    }

    pub(super) fn save(&self, folder: &mut Folder) -> Result {
        folder.save_table("short-waves.csv", &COLUMNS, &self.streamlines)
    }

    #[cfg(feature = "plot")]
    pub(super) fn draw(&self, folder: &mut Folder) -> Result {
        let curve = |rows: &[&ShortWaveRow]| -> (Vec<_>, Vec<_>) {
            rows.iter().map(|row| (row.psi, row.rate)).unzip()
        };
        let mut chart = Chart::new().title("The growth of short waves on each streamline");
        let mut rows = Vec::from_iter(&self.streamlines);
        rows.sort_by_key(|row| (row.family, &row.kind));
        for rows in rows.chunk_by(|a, b| (a.family, &a.kind) == (b.family, &b.kind)) {
            let (psi, rate) = curve(rows);
            chart = match rows[0].family {
                Some(_) => chart.line("", psi, rate),
                None => chart.points(&rows[0].kind, psi, rate),
            };
        }
        folder.draw("short-waves.png", chart.x_label("ψ").y_label("growth rate"))
    }
}
