//! The limit of short three-dimensional waves, after Lifschitz and Hameiri.

mod floquet;

use std::f64::consts::TAU;

use eulerstab_euler::{Error as EulerError, Flow, StagnationKind, StagnationPoint};
use eulerstab_search::maximum;
use eulerstab_space::Complex64;
use eulerstab_torus::Field;
use rayon::prelude::*;

use self::floquet::Orbit;
use crate::cell::Cell;
use crate::{Error, Obstacle, Streamlines, Traced};

/// The streamlines that are sampled in a family, or for each harmonic of a parallel flow.
const SAMPLES: usize = 24;

/// The inviscid growth rates of three-dimensional perturbations, as their wavelength vanishes.
///
/// A packet a·exp(ik·x) follows a particle of the flow U, with the Coriolis parameter f:
///
/// dk/dt = −(∇U)ᵀk,   da/dt = (2kkᵀ/|k|² − I) ∇U a + (kkᵀ/|k|² − I) f ẑ × a.
///
/// A streamline's rate is the largest Floquet exponent of a, over the k that are periodic on it.
///
/// ```
/// use eulerstab_euler::Flow;
/// use eulerstab_streamline::ShortWaves;
/// use eulerstab_torus::{Field, Torus};
///
/// let psi = Field::from_fn(Torus::default(), |x, y| x.cos() * (2.0 * y).cos()).unwrap();
/// let waves = ShortWaves::new(&Flow::from_stream_function(psi)?, 0.0)?;
/// // No streamline beats the strain at the saddles.
/// assert!((waves.largest_rate() - 2.0).abs() < 1e-12);
/// assert!(waves.families.iter().flatten().any(|wave| wave.rate > 0.1));
/// # Ok::<(), eulerstab_streamline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShortWaves {
    /// Streamlines across each family of the flow's smallest cell, in order, with the fastest among them.
    /// A parallel flow has one family.
    pub families: Vec<Vec<ShortWave>>,
    /// The limits at the stagnation points of the box.
    pub stagnation: Vec<(StagnationKind, ShortWave)>,
    /// Why there are no families, if the streamlines could not be traced.
    pub obstacle: Option<Obstacle>,
}

/// The fastest short wave on one streamline, or at one stagnation point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShortWave {
    /// A point [x, y] of the streamline.
    pub position: [f64; 2],
    /// ψ there, with the part of the mean velocity.
    pub psi: f64,
    /// The growth rate, which is 0 if no wave grows.
    pub rate: f64,
    /// The angle θ of k from the z axis, if a wave grows: tan θ = rms|(k₁, k₂)|/k_z, over a period.
    pub inclination: Option<f64>,
}

impl ShortWaves {
    /// Those of a flow's velocity, with the Coriolis parameter f. Its equation plays no part.
    ///
    /// # Errors
    /// If f is not finite, or a search for a maximum fails.
    pub fn new(flow: &Flow, coriolis: f64) -> Result<Self, Error> {
        let is_usable = coriolis.abs() < 1e100;
        EulerError::check_option(is_usable, "coriolis", "below 1e100 in size", coriolis)?;
        let survey = Survey { flow, vorticity: flow.psi().laplacian(), coriolis };
        let limit = |point: StagnationPoint| Ok((point.kind, survey.at_rest(point)?));
        let stagnation =
            flow.inspect().stagnation.into_par_iter().map(limit).collect::<Result<_, Error>>()?;
        let (families, obstacle) = match survey.traced() {
            Ok(families) => (families, None),
            Err(Error::Obstacle(Obstacle::Parallel)) => (vec![survey.parallel()?], None),
            Err(Error::Obstacle(obstacle)) => (Vec::new(), Some(obstacle)),
            Err(error) => return Err(error),
        };
        Ok(Self { families, stagnation, obstacle })
    }

    /// The largest rate of all. With an [`obstacle`](Self::obstacle) it is only a lower bound.
    pub fn largest_rate(&self) -> f64 {
        let waves =
            self.families.iter().flatten().chain(self.stagnation.iter().map(|point| &point.1));
        waves.map(|wave| wave.rate).fold(0.0, f64::max)
    }
}

struct Survey<'a> {
    flow: &'a Flow,
    /// Δψ.
    vorticity: Field,
    coriolis: f64,
}

impl Survey<'_> {
    fn wave(&self, [x, y]: [f64; 2], fastest: Option<(f64, f64)>) -> ShortWave {
        let ([u, v], (rate, inclination)) = (self.flow.mean_velocity(), fastest.unzip());
        let psi = self.flow.psi().at(x, y) + v * x - u * y;
        ShortWave { position: [x, y], psi, rate: rate.unwrap_or(0.0), inclination }
    }

    /// Where ∇U is constant and has this `determinant`, k = ẑ has the rate √(−det ∇U − f(f + ω)).
    fn upright(&self, position @ [x, y]: [f64; 2], determinant: f64) -> ShortWave {
        let square = -determinant - self.coriolis * (self.coriolis + self.vorticity.at(x, y));
        self.wave(position, (square > 0.0).then(|| (square.sqrt(), 0.0)))
    }

    fn at_rest(&self, point: StagnationPoint) -> Result<ShortWave, Error> {
        let StagnationPoint { position: position @ [x, y], kind, rate, .. } = point;
        if kind != StagnationKind::Centre {
            // Any other k turns toward ẑ, or toward the plane, where nothing grows.
            return Ok(self.upright(position, -rate * rate));
        }
        // On its own axes the flow is (−(ω/2 + γ) y, (ω/2 − γ) x), with the strain γ.
        let spin = self.vorticity.at(x, y) / 2.0;
        let square = (spin - rate) * (spin + rate);
        let strain = if square > 1e-13 * spin * spin { square.sqrt() } else { 0.0 };
        let (along_x, along_y) =
            (Complex64::new(0.0, spin - strain), Complex64::from(-spin - strain));
        let jet = |time: f64| {
            let (sine, cosine) = (rate * time).sin_cos();
            [cosine * along_x + sine * along_x.im / rate * along_y, along_x, along_y]
        };
        let orbit = Orbit { period: TAU / rate, gradient: spin.abs(), jet };
        Ok(self.wave(position, orbit.fastest(self.coriolis)?))
    }

    fn parallel(&self) -> Result<Vec<ShortWave>, Error> {
        // One side of the box crosses every streamline.
        let modes = || self.flow.coefficients().iter().map(|term| term.0);
        let axis = usize::from(modes().all(|mode| mode[0] == 0));
        let harmonics = || modes().map(|mode| mode[axis].unsigned_abs() as usize);
        let (least, most) = (harmonics().min().unwrap_or(1), harmonics().max().unwrap_or(1));
        let copies = (1..=least).rfind(|n| harmonics().all(|j| j.is_multiple_of(*n))).unwrap_or(1);
        let period = self.flow.torus().size()[axis] / copies as f64;
        across((SAMPLES * most / copies).min(2000), [-1.0, 2.0], |share| {
            let mut position = [0.0; 2];
            position[axis] = share * period;
            Ok(self.upright(position, 0.0))
        })
    }

    fn traced(&self) -> Result<Vec<Vec<ShortWave>>, Error> {
        let (traced, gradient) = (Traced::new(self.flow)?, self.flow.rms_vorticity());
        let families = Vec::from_iter(traced.families().into_iter().enumerate());
        // Area is dψ dt, so a family that was missed shows in the sum.
        let mut area = 0.0;
        for (&(index, family), sample) in
            families.iter().flat_map(|one| (0..SAMPLES).map(move |n| (one, n)))
        {
            let (level, slope) = family.level((sample as f64 + 0.5) / SAMPLES as f64);
            area += slope * traced.streamline(index, level)?.period() / SAMPLES as f64;
        }
        area /= Cell::of(self.flow)?.signed_area().abs();
        if (area - 1.0).abs() > 0.02 {
            return Err(Obstacle::Area(area).into());
        }
        let waves = families.into_iter().map(|(index, family)| {
            // Nearer to its ends than the samples are, the stagnation points take over.
            across(SAMPLES, [0.5, SAMPLES as f64 - 0.5].map(|end| end / SAMPLES as f64), |share| {
                let streamline = traced.streamline(index, family.level(share).0)?;
                let jet = |time| traced.jet(streamline.position(time));
                let orbit = Orbit { period: streamline.period(), gradient, jet };
                let start = streamline.position(0.0);
                Ok(self.wave([start.re, start.im], orbit.fastest(self.coriolis)?))
            })
        });
        waves.collect()
    }
}

/// The `wave` at `count` shares of the way across a family, and at the peak beside the fastest of them,
/// which is sought from the `first` share to the `last`.
fn across(
    count: usize,
    [first, last]: [f64; 2],
    wave: impl Fn(f64) -> Result<ShortWave, Error> + Sync,
) -> Result<Vec<ShortWave>, Error> {
    let share = |index: usize| (index as f64 + 0.5) / count as f64;
    let mut waves: Vec<_> =
        (0..count).into_par_iter().map(|index| wave(share(index))).collect::<Result<_, _>>()?;
    let best = (0..count).max_by(|&a, &b| waves[a].rate.total_cmp(&waves[b].rate)).unwrap_or(0);
    if waves[best].rate > 0.0 {
        // A streamline that cannot be followed is no peak.
        let rate = |share| Ok(wave(share).map_or(0.0, |wave| wave.rate));
        let ends = [-1.0, 1.0].map(|side| (share(best) + side / count as f64).clamp(first, last));
        let (place, peak) = maximum(&rate, ends, 1e-3 / count as f64)?;
        if peak > waves[best].rate {
            waves.insert(best + usize::from(place > share(best)), wave(place)?);
        }
    }
    Ok(waves)
}
