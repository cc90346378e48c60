//! Every sector on its way from the count to the last rung, on one quadrature.

use std::f64::consts::SQRT_2;

use eulerstab_euler::{Eigenvalue, Problem, Sector, Spectrum, memory};
use eulerstab_search::Spectrum as Found;
use eulerstab_space::Complex64;
use eulerstab_torus::Truncation;
use rayon::prelude::*;

use crate::cell::Cell;
use crate::cluster::Cluster;
use crate::goal::Goal;
use crate::ladder::{EVIDENCE, Ladder};
use crate::quadrature::Quadrature;
use crate::track::Track;
use crate::{Error, Streamlines};

/// The accuracy of the quadrature for the count.
const COARSE: f64 = 2e-3;
/// Refinement stops short of this many points on the streamlines.
const MOST_POINTS: usize = 60_000_000;

pub(crate) struct Climb<'a> {
    ladder: &'a Ladder,
    quadrature: Quadrature<'a>,
    tracks: Vec<Track>,
    goal: Goal,
    /// The number of rungs that are done.
    height: usize,
}

impl<'a> Climb<'a> {
    /// Counts and locates the eigenvalues of the models.
    pub(crate) fn start(
        problem: &Problem,
        sectors: Vec<Sector>,
        streamlines: &'a dyn Streamlines,
        ladder: &'a Ladder,
        goal: Goal,
    ) -> Result<Self, Error> {
        let (cell, wavenumber) = (Cell::of(problem.flow())?, problem.typical_wavenumber());
        let mut quadrature = Quadrature::new(streamlines, cell, wavenumber, goal.rate)?;
        quadrature.refine(ladder.radius, COARSE)?;
        let samples = quadrature.sample(2.0 * (ladder.radius + wavenumber));
        let count = |sector| Track::count(sector, &samples, &cell, ladder, goal);
        let tracks =
            sectors.into_par_iter().with_max_len(1).map(count).collect::<Result<_, _>>()?;
        drop(samples);
        Ok(Self { ladder, quadrature, tracks, goal, height: 0 })
    }

    /// The values so far, largest real part first.
    pub(crate) fn values(&self) -> Vec<Complex64> {
        let mut values: Vec<_> = self.tracks.iter().flat_map(Track::values).collect();
        values.sort_by(|a, b| b.re.total_cmp(&a.re));
        values
    }

    /// Whether a cluster has to go on to the next rung, if the `most` unstable are to be listed.
    fn needs(&self, most: usize) -> impl Fn(&Cluster) -> bool + Sync + use<> {
        let (goal, height, is_fixed) = (self.goal, self.height, self.ladder.is_fixed);
        let listed = self.values().get(most).map_or(0.0, |value| value.re - goal.line);
        let listed = listed.max(goal.layer.drag() - goal.line);
        move |cluster| {
            cluster.candidates.iter().filter(|one| one.history.len() == height).any(|one| {
                // One that will not be listed is followed only until it is sure to count.
                let is_rough =
                    is_fixed || height < EVIDENCE || one.error() > goal.allowed(one.pair.value);
                if one.pair.value.re < listed { height < 2 } else { is_rough }
            })
        }
    }

    /// The next rung, if there is one and it is needed.
    pub(crate) fn next_rung(&self, most: usize) -> Option<Truncation> {
        let is_needed = self.tracks.iter().flat_map(|track| &track.clusters).any(self.needs(most));
        let is_large = self.height >= EVIDENCE
            && 2 * self.quadrature.points(self.sampling(self.height - 1)) > MOST_POINTS;
        self.ladder
            .rungs
            .get(self.height)
            .copied()
            .filter(|_| is_needed && (self.ladder.is_fixed || !is_large))
    }

    /// Solves on the [next rung](Self::next_rung).
    pub(crate) fn step(&mut self, most: usize) -> Result<(), Error> {
        let (needs, sampling) = (self.needs(most), self.sampling(self.height));
        let corner = SQRT_2 * self.ladder.finest(self.height);
        self.goal.missing = self.quadrature.refine(corner, self.ladder.accuracy(self.height))?;
        memory::check(48.0 * self.quadrature.points(sampling) as f64)?;
        let (samples, rung) = (self.quadrature.sample(sampling), self.ladder.rungs[self.height]);
        let climb = |track: &mut Track| {
            track.climb(rung, &samples, &self.quadrature.cell, self.goal, &needs)
        };
        self.height += 1;
        self.tracks.par_iter_mut().with_max_len(1).try_for_each(climb)
    }

    /// Short waves may alias onto each other, since they hardly couple, but not onto long ones.
    fn sampling(&self, rung: usize) -> f64 {
        self.ladder.finest(rung)
            + self.quadrature.wavenumber * (2.0 - 0.5 * self.ladder.accuracy(rung).ln())
    }

    /// The list of the `most` unstable. If the climb `is_complete`, it has a count.
    pub(crate) fn finish(mut self, most: usize, is_complete: bool) -> Result<Spectrum, Error> {
        self.tracks.iter_mut().for_each(|track| track.drop_artefacts(self.goal.line));
        let clusters = || self.tracks.iter().flat_map(|track| &track.clusters);
        let converged =
            clusters().all(|cluster| cluster.converged || cluster.candidates.is_empty());
        let moved = clusters().map(|cluster| cluster.moved(self.goal.line)).fold(0.0, f64::max);
        let above =
            (converged && is_complete).then(|| self.goal.counted_above(moved, self.ladder.unseen));

        let (mut eigenvalues, mut bases) = (Vec::new(), Vec::new());
        for track in self.tracks {
            track.report(&self.quadrature.cell, self.goal, &mut eigenvalues, &mut bases);
        }
        let mut found = Found::counted(eigenvalues, above, most);
        found.modes =
            if found.eigenvalues.is_empty() { self.ladder.base.largest() } else { found.modes };
        found.try_map(|one| {
            let basis = bases[one.eigenfunction.block].clone();
            Ok(Eigenvalue::new(one, basis))
        })
    }
}
