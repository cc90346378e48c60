//! What an evolution leaves: its history and its last field.

use serde::Deserialize;

use crate::run::Folder;
use crate::run::prelude::*;
use crate::torus::Shells;

/// The perturbation at the time reached, and its history.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvolveFields {
    /// This rank's rows of the perturbation.
    pub perturbation: Slab,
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
pub(super) fn spectra(problem: &Problem, field: &Slab) -> [Vec<f64>; 2] {
    // The energy of a mode is |ψₖ qₖ|/2, in any equation.
    let (equation, torus, mut roots) = (problem.flow().equation(), field.torus(), field.clone());
    let weight = |mode: [i32; 2]| equation.inversion(torus.wavevector(mode.map(f64::from))).abs();
    roots.update_modes(|j, q| if j == [0, 0] { q } else { q * (weight(j) / 2.0).sqrt() });
    [Shells::Circles, Shells::Diamonds].map(|shells| {
        let mut energies = roots.shell_spectrum(Norm::L2, shells);
        energies.resize(field.truncation().0.iter().sum::<usize>() + 1, 0.0);
        energies
    })
}
