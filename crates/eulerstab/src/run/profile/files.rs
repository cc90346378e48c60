//! Profiles and modes as arrays.

use crate::profile::{Mode, ProfileFlow, Wave};
use crate::run::Folder;
use crate::run::prelude::*;

const INTERVALS: u32 = 2000;

/// Evenly spaced points across the flow's [extent](ProfileFlow::extent).
pub(super) fn grid(flow: &ProfileFlow) -> impl Iterator<Item = f64> + Clone + use<> {
    let [low, high] = flow.extent();
    let point = move |share: f64| low * (1.0 - share) + high * share;
    (0..=INTERVALS).map(move |index| point(f64::from(index) / f64::from(INTERVALS)))
}

/// The name of the coordinate, and that of the wavenumber.
pub(super) fn symbols(flow: &ProfileFlow) -> [&'static str; 2] {
    if flow.is_vortex() { ["r", "m"] } else { ["y", "k"] }
}

/// The coordinate and the structural sensitivity on the [`grid`], if the wave has an adjoint.
pub(super) fn sensitivity(flow: &ProfileFlow, wave: &Wave) -> Option<Vec<[f64; 2]>> {
    grid(flow).map(|at| Some([at, wave.sensitivity(at)?])).collect()
}

impl Folder {
    pub(super) fn save_profile(&mut self, flow: &ProfileFlow) -> Result {
        let velocity = if flow.is_vortex() { "angular_velocity" } else { "velocity" };
        let rows = grid(flow).map(|at| [at, flow.velocity(at), flow.vorticity(at)]);
        self.save_table("profile.csv", &[symbols(flow)[0], velocity, "vorticity"], rows)
    }

    /// Saves the coordinate, the stream function and the vorticity as three complex columns.
    pub(super) fn save_mode(&mut self, name: &str, flow: &ProfileFlow, mode: &Mode) -> Result {
        let rows = grid(flow).map(|at| [mode.stream_function(at), mode.vorticity(at)]);
        let (points, values) = (Vec::from_iter(grid(flow)), Array2::from(Vec::from_iter(rows)));
        self.save_columns(
            name,
            &["stream_function", "vorticity"],
            (symbols(flow)[0], &points),
            &values,
        )
    }
}
