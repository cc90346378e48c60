//! Following the leading wave of a viscous shear from one setting to another.

use eulerstab_search::Spectrum;
use eulerstab_space::Complex64;

use crate::viscous::Leaders;
use crate::{Error, ProfileFlow, Wave};

/// So many eigenvalues behind the leader are watched.
const RIVALS: usize = 12;
/// The largest relative change of a setting between two [`Lead`]s that vouch for what lies between.
const REACH: f64 = 0.3;

/// The leading wave at one setting, and how far ahead of the others it is.
#[derive(Clone, Debug)]
pub struct Lead {
    /// The wavenumber, the viscosity, and β in units of the flow's own gradient of vorticity.
    settings: [f64; 3],
    /// λ/k, which changes far less with k than λ: the leader, and then every other eigenvalue.
    speeds: Vec<Complex64>,
    /// The same for the edge of the continuous spectrum.
    edge: f64,
    /// The refinement at which the leader met the tolerance.
    level: usize,
}

impl Lead {
    /// The least share of its lead that no rival can take on the way to `other`. Each is allowed
    /// twice the distance that it and the leader move.
    fn margin(&self, other: &Self) -> f64 {
        let (leader, moved) = (self.speeds[0], (self.speeds[0] - other.speeds[0]).norm());
        let margin = |rival: &Complex64| {
            let distances = other.speeds[1..].iter().map(|there| (there - rival).norm());
            leader.re - rival.re - 2.0 * (moved + distances.fold(f64::INFINITY, f64::min))
        };
        let rivals = self.speeds[1..].iter().take(RIVALS);
        rivals.map(margin).fold(leader.re - self.edge - 2.0 * moved, f64::min)
    }

    fn is_near(&self, other: &Self) -> bool {
        let ([k, viscosity, beta], there) = (self.settings, other.settings);
        let changes = [(k / there[0]).ln(), (viscosity / there[1]).ln(), beta - there[2]];
        changes.iter().all(|change| change.abs() <= REACH)
    }
}

impl ProfileFlow {
    /// [`Self::spectrum`], and its [`Lead`] if there is viscosity and every eigenvalue was resolved.
    ///
    /// # Errors
    /// As for [`Self::spectrum`].
    #[doc(hidden)]
    pub fn spectrum_with_lead(&self, k: f64) -> Result<(Spectrum<Wave>, Option<Lead>), Error> {
        if self.physics.viscosity == 0.0 {
            return Ok((self.spectrum(k)?, None));
        }
        self.check_at(k)?;
        let leaders = Leaders::new(self.equation(k))?;
        let lead = leaders.standings().map(|(level, values)| Lead {
            settings: [
                k,
                self.physics.viscosity,
                self.physics.beta / (k * k * self.base().range()),
            ],
            speeds: values.iter().map(|value| value / k).collect(),
            edge: self.continuum_edge(k).map_or(f64::NEG_INFINITY, |edge| edge / k),
            level,
        });
        Ok((leaders.spectrum(self.doubts())?, lead))
    }

    /// The leading wave, for a flow that lies a `share` of the way between those of the two `ends`.
    /// There is none if another wave could overtake between them, or if it is not where they predict.
    #[doc(hidden)]
    pub fn follow(&self, k: f64, [first, last]: [&Lead; 2], share: f64) -> Option<Wave> {
        let margin = first.margin(last).min(last.margin(first));
        if !(first.is_near(last) && margin > 0.0) {
            return None;
        }
        let [from, to] = [first, last].map(|end| k * end.speeds[0]);
        let (guess, level) = (from + share * (to - from), first.level.max(last.level));
        let leaders = Leaders::near(self.equation(k), guess, level).ok()?;
        let wave = leaders.spectrum(self.doubts()).ok()?.eigenvalues.pop()?;
        ((wave.value - guess).norm() <= 0.25 * k * margin).then_some(wave)
    }
}
