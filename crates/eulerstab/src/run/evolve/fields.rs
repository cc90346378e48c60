//! What an evolution leaves: its history and its last field.

use serde::Deserialize;

use crate::euler::{State, Velocity};
use crate::run::Folder;
use crate::run::prelude::*;
use crate::torus::Shells;

/// The perturbation at the time reached, and its history.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvolveFields {
    /// This rank's rows of the perturbation.
    pub perturbation: Slab,
    /// In three dimensions, the perturbation in full. The one above is then its vertical vorticity.
    pub velocity: Option<Velocity>,
    /// The lines of `history.csv`.
    pub history: Vec<HistoryRow>,
    /// Its energy by circular shell, and by diamond.
    pub spectra: [Vec<f64>; 2],
}

/// The numbers of a [`Measurement`](crate::euler::Measurement), as files hold them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are those of a measurement")]
pub struct HistoryRow {
    pub time: f64,
    pub norm: f64,
    pub growth_rate: f64,
    pub autocorrelation: f64,
    pub energy: f64,
    pub enstrophy: f64,
}

pub(super) fn save_history(folder: &mut Folder, history: &[HistoryRow]) -> Result {
    let columns = ["time", "norm", "growth_rate", "autocorrelation", "energy", "enstrophy"];
    folder.save_table("history.csv", &columns, history)
}

/// The energy of a field by circular shell, and by diamond. Collective.
pub(super) fn spectra(problem: &Problem, field: &impl State) -> [Vec<f64>; 2] {
    let (flow, equation) = (problem.flow(), problem.flow().equation());
    let energy = |mode: [i32; 2]| match flow.axial() {
        // The mean over z halves it.
        Some(_) => 0.25,
        None if mode == [0, 0] => 0.0,
        // The energy of a mode is |ψₖ qₖ|/2, in any equation.
        None => equation.inversion(flow.torus().wavevector(mode.map(f64::from))).abs() / 2.0,
    };
    let mut spectra = [(); 2].map(|()| vec![0.0; problem.truncation().0.iter().sum::<usize>() + 1]);
    for layer in field.layers() {
        let mut roots = Slab::zeros_in(flow.torus(), problem.truncation(), layer.ranks());
        roots.as_mut_slice().copy_from_slice(layer.as_slice());
        roots.update_modes(|mode, value| value * energy(mode).sqrt());
        for (sums, shells) in spectra.iter_mut().zip([Shells::Circles, Shells::Diamonds]) {
            let parts = roots.shell_spectrum(Norm::L2, shells);
            sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        }
    }
    spectra
}
