//! The viscosity under which a shear is unstable.

use eulerstab_search::{maximum, root};
use rayon::prelude::*;

use crate::polynomial::geometric;
use crate::viscous::Leaders;
use crate::{Error, ProfileFlow, Wave};

/// The search ends at this Reynolds number, from the range of U and the width of the profile.
const LAST_REYNOLDS: f64 = 1e6;
const ROUNDS: usize = 40;
const LOST: eulerstab_operator::Error = eulerstab_operator::Error::NotConverged {
    solver: "the search for a neutral point",
    iterations: ROUNDS,
};

/// A point of the neutral curve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Neutral {
    /// The viscosity at which the leading eigenvalue crosses the imaginary axis.
    pub viscosity: f64,
    /// Its estimated error.
    pub error: f64,
    /// The wavenumber. That of a nose has about half as many digits.
    pub wavenumber: f64,
    /// The neutral eigenvalue and its mode.
    pub wave: Wave,
}

/// The outcome of a search for the critical viscosity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Critical {
    /// The largest neutral viscosity at the given wavenumber, or at the nose of the neutral curve.
    Neutral(Neutral),
    /// The curve has no nose: the viscosity still rises at this point, the longest wave that was tried.
    LongWaves(Neutral),
    /// Nothing was found unstable.
    #[non_exhaustive]
    Stable {
        /// The least viscosity that was tried.
        viscosity: f64,
        /// The least and the greatest wavenumber.
        wavenumbers: [f64; 2],
    },
}

impl ProfileFlow {
    /// The largest viscosity with a neutral mode, at a `wavenumber` or at any. The flow's own
    /// viscosity plays no part.
    ///
    /// The search comes down from where the energy of every perturbation falls, and ends at a
    /// Reynolds number of 10⁶.
    ///
    /// # Errors
    /// For a vortex, a uniform flow or a lone vortex sheet, if a setting is out of range, or if a solver fails.
    pub fn critical(&self, wavenumber: impl Into<Option<f64>>) -> Result<Critical, Error> {
        let (flow, wavenumber) = (self.clone().viscosity(1.0), wavenumber.into());
        flow.check_at(wavenumber.unwrap_or(1.0))?;
        let ([low, high], range) = (self.base().core, self.base().range());
        Error::check(range > 0.0, "shear", "other than uniform, to have a critical viscosity")?;
        let search = Search(flow.tolerance(self.physics.tolerance.min(1e-10)));
        if let Some(k) = wavenumber {
            return search.at(
                k,
                range * (high - low).min(10.0 / k).max(0.01 / k) / LAST_REYNOLDS,
                self,
            );
        }
        let has_length = high - low > 1e-9 * (self.base().ends()[1] - self.base().ends()[0]);
        Error::check(has_length, "wavenumber", "given for a vortex sheet, which has no length")?;
        search.nose(range * (high - low) / LAST_REYNOLDS, self)
    }
}

struct Search(ProfileFlow);

impl Search {
    /// The largest growth rate, which may be that of the continuous spectrum.
    fn rate(&self, k: f64, viscosity: f64) -> Result<f64, Error> {
        let flow = self.0.clone().viscosity(viscosity);
        let edge = -viscosity * k * k - flow.physics.drag;
        Ok(Leaders::new(flow.equation(k))?.leading().map_or(edge, |value| value.re))
    }

    /// The same, but unchecked if it is negative.
    fn glance(&self, k: f64, viscosity: f64) -> Result<f64, Error> {
        match Leaders::glance(self.0.clone().viscosity(viscosity).equation(k))? {
            Some(value) if value.re > 0.0 => self.rate(k, viscosity),
            value => Ok(value.map_or(-viscosity * k * k - self.0.physics.drag, |value| value.re)),
        }
    }

    /// The viscosity over which dissipation exceeds any production of energy.
    fn safe(&self, k: f64) -> f64 {
        let (base, [low, high]) = (self.0.base(), self.0.domain().ends());
        let across =
            if base.domain.is_periodic() { 0.0 } else { std::f64::consts::PI / (high - low) };
        let has_sheet = base.joins.iter().any(|join| join.is_jump());
        let smooth = if has_sheet {
            f64::INFINITY
        } else {
            base.steepest / (2.0 * (k * k + across * across))
        };
        smooth.min(base.range() / (4.0 * k))
    }

    /// The neutral viscosity next above an `unstable` one.
    fn rise(&self, k: f64, mut unstable: f64, mut ratio: f64) -> Result<f64, Error> {
        for _ in 0..ROUNDS {
            let higher = unstable * ratio;
            if self.rate(k, higher)? < 0.0 {
                return Ok(root(
                    &|viscosity| Ok(self.rate(k, viscosity)?),
                    [unstable, higher],
                    1e-12 * higher,
                )?);
            }
            (unstable, ratio) = (higher, (ratio * ratio).min(2.0));
        }
        Err(LOST.into())
    }

    fn at(&self, k: f64, least: f64, flow: &ProfileFlow) -> Result<Critical, Error> {
        let (safe, mut tried) = (self.safe(k), Vec::<(f64, f64)>::new());
        for viscosity in geometric([least.min(safe / 4.0), safe], 1.5).into_iter().rev() {
            let mut best = (viscosity, self.glance(k, viscosity)?);
            tried.push(best);
            // Near the tip of a tongue, only a narrow range of viscosities is unstable.
            if let [.., before, top, after] = tried[..]
                && top.1 > before.1.max(after.1)
            {
                best = maximum(
                    &|viscosity| Ok(self.rate(k, viscosity)?),
                    [after.0, before.0],
                    1e-3 * top.0,
                )?;
            }
            if best.1 > 0.0 {
                return Ok(Critical::Neutral(self.neutral(k, self.rise(k, best.0, 1.6)?, flow)?));
            }
        }
        Ok(Critical::Stable { viscosity: least.min(safe / 4.0), wavenumbers: [k; 2] })
    }

    fn nose(&self, least: f64, flow: &ProfileFlow) -> Result<Critical, Error> {
        let wavenumbers = self.0.wavenumbers();
        let grid = geometric(wavenumbers, 2.5);
        let most_unstable = |viscosity: f64| {
            let open = grid.par_iter().with_max_len(1).filter(|&&k| viscosity < self.safe(k));
            let rates = open
                .map(|&k| Ok((k, self.glance(k, viscosity)?)))
                .collect::<Result<Vec<_>, Error>>()?;
            let best = rates.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
            Ok::<_, Error>(best.filter(|best| best.1 > 0.0).map(|best| (best.0, viscosity)))
        };
        let descent =
            geometric([least, self.safe(grid[0]).max(4.0 * least)], 0.7).into_iter().rev();
        let Some(mut start) = descent.map(most_unstable).find_map(Result::transpose).transpose()?
        else {
            return Ok(Critical::Stable { viscosity: least, wavenumbers });
        };
        // Another tongue may reach higher than the one that was climbed.
        for _ in 0..ROUNDS {
            let (k, viscosity) = self.climb(start, wavenumbers[0])?;
            match most_unstable(1.001 * viscosity)? {
                Some(other) => start = other,
                None if k > wavenumbers[0] => {
                    return Ok(Critical::Neutral(self.neutral(k, viscosity, flow)?));
                }
                None => return Ok(Critical::LongWaves(self.neutral(k, viscosity, flow)?)),
            }
        }
        Err(LOST.into())
    }

    /// From an unstable point, by turns to the neutral viscosity and to the most unstable wavenumber.
    /// The rate is stationary in k at the nose, so this converges quadratically.
    fn climb(&self, (mut k, unstable): (f64, f64), least: f64) -> Result<(f64, f64), Error> {
        let (mut viscosity, mut reach) = (self.rise(k, unstable, 1.5)?, 0.4_f64);
        for _ in 0..ROUNDS {
            let ends = [(k * (-reach).exp()).max(0.99 * least), k * reach.exp()];
            let precision = (1e-3 * reach).max(1e-6) * k;
            let (next, rate) = maximum(&|k| Ok(self.rate(k, viscosity)?), ends, precision)?;
            let moved = (next / k).ln().abs();
            if moved < 2e-5 && reach < 0.01 {
                return Ok((
                    next,
                    if rate > 0.0 { self.rise(next, viscosity, 1.001)? } else { viscosity },
                ));
            } else if rate <= 0.0 {
                // Another hill was climbed, or the top is within the precision.
                reach /= 4.0;
                if reach < 1e-4 {
                    return Ok((k, viscosity));
                }
                continue;
            }
            (k, reach) = (next, (2.0 * moved).clamp(1e-3, 0.8));
            viscosity = self.rise(k, viscosity, 1.0 + moved.max(1e-3))?;
            if k <= least {
                return Ok((k, viscosity));
            }
        }
        Err(LOST.into())
    }

    fn neutral(&self, k: f64, viscosity: f64, flow: &ProfileFlow) -> Result<Neutral, Error> {
        let mut wave = self
            .0
            .clone()
            .viscosity(viscosity)
            .spectrum(k)?
            .eigenvalues
            .into_iter()
            .next()
            .ok_or(LOST)?;
        let slope = (self.rate(k, 0.999 * viscosity)? - wave.value.re) / (0.001 * viscosity);
        let error = (wave.error + wave.value.re.abs()) / slope.abs();
        // λ itself may be zero here.
        wave.converged = error <= flow.physics.tolerance * viscosity;
        Ok(Neutral { viscosity, error, wavenumber: k, wave })
    }
}
