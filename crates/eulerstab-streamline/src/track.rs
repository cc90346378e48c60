//! The eigenvalues of one sector, from their count to their last rung.

use std::sync::Arc;

use eulerstab_euler::{Sector, SectorBasis};
use eulerstab_nonlinear::{Contour, MatrixFunction, Newton, Pair, Rectangle};
use eulerstab_operator::clusters;
use eulerstab_search::{BlockVector, Eigenvalue, Verdict};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_sparse::DenseLu;
use eulerstab_torus::Truncation;
use rayon::prelude::*;

use crate::Error;
use crate::cell::Cell;
use crate::cluster::{Candidate, Cluster};
use crate::goal::Goal;
use crate::hats::Hats;
use crate::ladder::Ladder;
use crate::model::Model;
use crate::operator::Operator;
use crate::samples::Samples;
use crate::waves::{Waves, scale};

pub(crate) struct Track {
    sector: Sector,
    /// The mode that leads each unknown of the model.
    long_waves: Vec<[i32; 2]>,
    pub(crate) clusters: Vec<Cluster>,
}

impl Track {
    /// Counts and locates the eigenvalues of the model at the foot of a `ladder`.
    pub(crate) fn count(
        sector: Sector,
        samples: &Samples<'_>,
        cell: &Cell,
        ladder: &Ladder,
        Goal { line, layer, .. }: Goal,
    ) -> Result<Self, Error> {
        let sector = sector.with_truncation(ladder.base);
        let basis = Arc::new(sector.basis()?);
        let (kept, waves) = Waves::new(&basis, cell, layer).within(ladder.radius);
        let long_waves = kept.iter().map(|&unknown| basis.representatives()[unknown]).collect();
        if kept.is_empty() {
            return Ok(Self { sector, long_waves, clusters: Vec::new() });
        }
        let hats =
            Hats::new(samples, &Waves::new(&basis, cell, layer).within(ladder.carrying).1, line);
        let model = Model::new(samples, &waves, hats, sector.is_self_conjugate())?;

        let region = Rectangle::new(line..=model.bound(), -model.bound()..=model.bound())?;
        let pairs = Contour::around(&model, region)?.eigenpairs(0.01 * line)?;

        let cluster = |mut pairs: Vec<Pair>| {
            let is_above = |pair: &Pair| pair.value.im > line;
            let is_mirrored = model.is_real() && pairs.iter().all(is_above);
            let centre =
                pairs.iter().map(|pair| pair.value).sum::<Complex64>() / pairs.len() as f64;
            let factors = DenseLu::new(&model.value_and_slope(centre + 0.1 * line)?[0])?;
            for pair in &mut pairs {
                let long = std::mem::replace(
                    &mut pair.vector,
                    vec![Complex64::ZERO; basis.representatives().len()],
                );
                kept.iter().zip(long).for_each(|(&unknown, entry)| pair.vector[unknown] = entry);
            }
            Ok(Cluster::new(pairs, Arc::clone(&basis), factors, is_mirrored))
        };
        let mut groups = clusters(pairs, |pair| pair.value, 2.0 * line);
        groups.retain(|pairs| !(model.is_real() && pairs.iter().all(|pair| pair.value.im < -line)));
        let clusters = groups.into_par_iter().map(cluster).collect::<Result<_, Error>>()?;
        Ok(Self { sector, long_waves, clusters })
    }

    /// The values, in every copy of the sector, up to conjugation.
    pub(crate) fn values(&self) -> impl Iterator<Item = Complex64> {
        self.clusters.iter().flat_map(|cluster| {
            let copies = self.sector.conjugations().len() * (1 + usize::from(cluster.is_mirrored));
            cluster
                .candidates
                .iter()
                .flat_map(move |candidate| std::iter::repeat_n(candidate.pair.value, copies))
        })
    }

    /// Carries the clusters that `needs` it to the next rung.
    pub(crate) fn climb(
        &mut self,
        rung: Truncation,
        samples: &Samples<'_>,
        cell: &Cell,
        goal: Goal,
        needs: &(impl Fn(&Cluster) -> bool + Sync),
    ) -> Result<(), Error> {
        if !self.clusters.iter().any(needs) {
            return Ok(());
        }
        let basis = Arc::new(self.sector.with_truncation(rung).basis()?);
        let operator =
            Operator::new(samples, &Waves::new(&basis, cell, goal.layer), goal.line / 4.0)?;
        let place = |mode| basis.representatives().binary_search(mode).ok();
        let places: Vec<_> = self.long_waves.iter().map(place).collect();
        self.clusters.par_iter_mut().with_max_len(1).filter(|cluster| needs(cluster)).try_for_each(
            |cluster| {
                let allowed = cluster
                    .candidates
                    .iter()
                    .map(|one| goal.allowed(one.pair.value))
                    .fold(f64::MAX, f64::min);
                let newton =
                    Newton::new((0.02 * allowed / goal.rate).clamp(1e-13, 1e-5), goal.rate)?;
                cluster.climb((rung.largest(), &basis), &operator, &places, newton)
            },
        )
    }

    /// Gives up a candidate that has run into the eigenpair of another cluster, or that is so near
    /// the `line` of the count that it may not grow at all.
    pub(crate) fn drop_artefacts(&mut self, line: f64) {
        for later in 0..self.clusters.len() {
            let (earlier, rest) = self.clusters.split_at_mut(later);
            let Cluster { candidates, artefacts, basis, converged, .. } = &mut rest[0];
            let is_artefact = |one: &mut Candidate| {
                let growth = one.pair.value.re;
                growth < 2.0 * line && (!*converged || growth < 3.0 * one.error())
                    || earlier.iter().any(|other| other.holds(one, basis))
            };
            artefacts.extend(candidates.extract_if(.., is_artefact).map(|one| one.counted.re));
        }
    }

    /// Appends the eigenvalues in every copy of the sector. Their block is the index of their basis.
    pub(crate) fn report(
        self,
        cell: &Cell,
        goal: Goal,
        eigenvalues: &mut Vec<Eigenvalue<BlockVector>>,
        bases: &mut Vec<Arc<SectorBasis>>,
    ) {
        for Cluster { candidates, basis, is_mirrored, .. } in self.clusters {
            let wavenumbers = Waves::new(&basis, cell, goal.layer).wavenumbers;
            for candidate in candidates {
                let error = candidate.error() + goal.floor();
                let Candidate { mut history, pair: Pair { value, vector }, residual, .. } =
                    candidate;
                history.iter_mut().for_each(|rung| rung.1 -= goal.layer.drag());
                let value = value - goal.layer.drag();
                if value.re <= 0.0 {
                    continue;
                }
                let is_real =
                    self.sector.is_self_conjugate() && !is_mirrored && value.im.abs() <= error;
                if is_real {
                    history.iter_mut().for_each(|rung| rung.1.im = 0.0);
                } else if self.sector.is_self_conjugate() && !is_mirrored && value.im < 0.0 {
                    continue;
                }
                let halved =
                    history.iter().rev().nth(2).or(history.first()).filter(|_| history.len() > 1);
                let drift =
                    halved.map_or(value.re, |rung| (rung.1 - history[history.len() - 1].1).norm());
                let verdict = Verdict::estimated(
                    drift,
                    error,
                    error <= goal.tolerance * value.norm() || drift <= 1e-3 * value.re,
                );

                let mut vorticity: Vec<_> = vector
                    .iter()
                    .zip(&wavenumbers)
                    .map(|(z, k)| -scale(*k, goal.layer) * z)
                    .collect();
                Euclidean::new(vorticity.len()).normalise(&mut vorticity);
                let mirror = basis.conjugate(&vorticity).filter(|_| !is_real);
                let mirror = mirror
                    .map(|image| (history.iter().map(|&(k, z)| (k, z.conj())).collect(), image));
                for (history, vorticity) in std::iter::once((history, vorticity)).chain(mirror) {
                    let own = Eigenvalue::new(
                        history,
                        residual,
                        verdict,
                        BlockVector::new(bases.len(), vorticity),
                    );
                    eigenvalues.extend(own.in_copies(self.sector.conjugations()));
                }
            }
            bases.push(basis);
        }
    }
}
