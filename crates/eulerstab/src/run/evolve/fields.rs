//! What an evolution leaves: its history and its last field.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::run::Folder;
use crate::space::Vector;
use crate::torus::slab::{Rows, Slab};
use crate::torus::{Norm, Shells};

/// The perturbation at the time reached, and its history.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvolveFields {
    /// This rank's rows of the perturbation.
    pub perturbation: Slab,
    /// The lines of `history.csv`.
    pub history: Vec<HistoryRow>,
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

impl EvolveFields {
    /// The kinetic energy by circular shell, and by diamond. Collective.
    pub(super) fn spectra(&self) -> [Vec<f64>; 2] {
        [Shells::Circles, Shells::Diamonds].map(|shells| {
            let mut energies = self.perturbation.shell_spectrum(Norm::Energy, shells);
            energies.resize(2 * self.perturbation.modes() + 1, 0.0);
            energies.scale(0.5);
            energies
        })
    }
}
