//! The streamlines of any flow, from its Fourier series.

mod path;
mod ridge;
mod velocity;

use std::fmt;

use eulerstab_euler::{Flow, Problem};
use eulerstab_space::Complex64;

use self::path::Path;
use self::ridge::{Ridge, saddles};
pub(crate) use self::velocity::Jet;
use self::velocity::Velocity;
use crate::cell::Cell;
use crate::{Error, Family, Obstacle, Streamline, Streamlines};

/// A winding streamline may cross the cell this often in each direction.
const MOST_WINDINGS: u32 = 8;

/// The streamlines of a flow, found by following particles.
///
/// Every streamline crosses one of the lines of steepest ascent or descent that leave the saddles.
/// As ψ varies, the set of lines that it crosses changes only where it meets a saddle, so one
/// streamline tells the extent of its whole family.
pub struct Traced {
    velocity: Velocity,
    ridges: Vec<Ridge>,
    /// Each with a ridge that crosses all of it.
    families: Vec<(Family, usize)>,
}

impl Traced {
    /// Finds the families.
    ///
    /// # Errors
    /// If the flow is parallel, has a degenerate stagnation point, or streamlines that do not close.
    pub fn new(flow: &Flow) -> Result<Self, Error> {
        let cell = Cell::of(flow)?;
        let wavenumber = Problem::allowing_unsteady(flow, flow.modes())?.typical_wavenumber();
        let velocity = Velocity::new(flow, cell, wavenumber);
        let swing = 2.0 * flow.coefficients().iter().map(|term| term.1.norm()).sum::<f64>();
        let step = level_step(&velocity, swing)?;
        let most = step.map_or(f64::INFINITY, |step| swing + step);
        let ridges =
            saddles(flow, &velocity)?.into_iter().map(|at| Ridge::all_from(&velocity, at, most));
        let ridges = ridges.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        let mut traced = Self { velocity, ridges, families: Vec::new() };
        match step.filter(|_| traced.ridges.is_empty()) {
            // A mean velocity that outruns the flow leaves one family, which winds around the torus.
            Some(step) => {
                let ridge = Ridge::from_origin(&traced.velocity, 1.5 * step)?;
                let low = ridge.levels()[0];
                traced.families.push((Family::new([low, low + step], [false; 2]), 0));
                traced.ridges.push(ridge);
            }
            None => traced.find_families(step)?,
        }
        Ok(traced)
    }

    pub(crate) fn jet(&self, point: Complex64) -> Jet {
        self.velocity.jet(point)
    }

    /// The multiples of `step` that take a level onto a ridge.
    fn offsets(ridge: &Ridge, level: f64, step: Option<f64>) -> Vec<f64> {
        let [low, high] = ridge.levels();
        let Some(step) = step else {
            return Vec::from_iter((low..high).contains(&level).then_some(0.0));
        };
        let [first, last] = [low, high].map(|end| ((end - level) / step).ceil() as i32);
        (first..last).map(|multiple| f64::from(multiple) * step).collect()
    }

    fn find_families(&mut self, step: Option<f64>) -> Result<(), Obstacle> {
        let Self { velocity, ridges, families } = self;
        // The levels of the families that cross each ridge.
        let mut covered: Vec<Vec<[f64; 2]>> = vec![Vec::new(); ridges.len()];
        for (index, ridge) in ridges.iter().enumerate() {
            // A trial streamline keeps away from every critical value, and the wide gaps come first.
            let images =
                |end: f64| Self::offsets(ridge, end, step).into_iter().map(move |by| end + by);
            let ends = ridges.iter().flat_map(Ridge::levels).flat_map(images);
            let mut ends: Vec<_> = ends.chain(ridge.levels()).collect();
            ends.sort_by(f64::total_cmp);
            let mut gaps: Vec<_> = ends
                .windows(2)
                .map(|ends| (ends[1] - ends[0], ends[0].midpoint(ends[1])))
                .collect();
            gaps.retain(|gap| gap.0 > 4.0 * velocity.resolution);
            gaps.sort_by(|a, b| b.0.total_cmp(&a.0));

            for (_, level) in gaps {
                if covered[index].iter().any(|&[low, high]| (low..high).contains(&level)) {
                    continue;
                }
                let path = Path::through(velocity, ridge.point(velocity, level))?;
                let mut crossed = vec![(index, 0.0)];
                for (other, ridge) in ridges.iter().enumerate() {
                    let passes =
                        |by: &f64| path.passes(velocity, ridge.point(velocity, level + by));
                    crossed.extend(
                        Self::offsets(ridge, level, step)
                            .into_iter()
                            .filter(passes)
                            .map(|by| (other, by)),
                    );
                }
                let family = extent(
                    crossed.iter().map(|&(other, by)| (&ridges[other], by)),
                    velocity.resolution,
                );
                crossed.iter().for_each(|&(other, by)| {
                    covered[other].push(family.levels.map(|end| end + by))
                });
                families.push((family, index));
            }
        }
        Ok(())
    }
}

/// The family that crosses these ridges, whose levels exceed its own by these offsets.
fn extent<'r>(crossed: impl Iterator<Item = (&'r Ridge, f64)> + Clone, resolution: f64) -> Family {
    let ends = |end: usize| {
        crossed.clone().map(move |(ridge, by)| (ridge.levels()[end] - by, ridge.saddle == end))
    };
    let levels =
        [ends(0).fold(f64::MIN, |a, b| a.max(b.0)), ends(1).fold(f64::MAX, |a, b| a.min(b.0))];
    let is_separatrix = [0, 1].map(|end| {
        ends(end)
            .any(|(level, is_saddle)| is_saddle && (level - levels[end]).abs() <= 4.0 * resolution)
    });
    Family::new(levels, is_separatrix)
}

/// With a mean velocity, the step by which ψ differs between the images of a point.
fn level_step(flow: &Velocity, swing: f64) -> Result<Option<f64>, Obstacle> {
    let rises = flow.cell.sides.map(|side| flow.mean_level(side).abs());
    let largest = rises[0].max(rises[1]);
    if largest <= 0.1 * flow.resolution {
        return Ok(None);
    }
    let divides = |step: &f64| {
        rises.iter().all(|rise| (rise - step * (rise / step).round()).abs() <= 1e-6 * step)
    };
    let step = (1..=MOST_WINDINGS).map(|windings| largest / f64::from(windings)).find(divides);
    // A much smaller step would wrap the streamlines in too many layers.
    step.filter(|step| swing <= 200.0 * step).map(Some).ok_or(Obstacle::Open)
}

impl Streamlines for Traced {
    fn families(&self) -> Vec<Family> {
        self.families.iter().map(|family| family.0).collect()
    }

    fn streamline(&self, family: usize, level: f64) -> Result<Streamline, Obstacle> {
        let &(Family { levels: [low, high], .. }, ridge) =
            self.families.get(family).ok_or(Obstacle::Lost)?;
        let margin = self.velocity.resolution;
        let start =
            self.ridges[ridge].point(&self.velocity, level.max(low + margin).min(high - margin));
        Ok(Path::through(&self.velocity, start)?.into_streamline(&self.velocity))
    }
}

impl fmt::Debug for Traced {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Traced").field("families", &self.families()).finish_non_exhaustive()
    }
}
