//! Eigenvalues of one sector that lie so close that they are refined together.

use std::sync::Arc;

use eulerstab_euler::SectorBasis;
use eulerstab_nonlinear::{Newton, Pair};
use eulerstab_operator::orthogonalise;
use eulerstab_space::{Complex64, Euclidean};
use eulerstab_sparse::DenseLu;

use crate::Error;
use crate::ladder::{EVIDENCE, remaining_error};
use crate::operator::Operator;

/// An eigenvalue on its way up the ladder.
pub(crate) struct Candidate {
    /// Its value in the model.
    pub(crate) counted: Complex64,
    /// K and λ on each rung.
    pub(crate) history: Vec<(usize, Complex64)>,
    pub(crate) pair: Pair,
    pub(crate) residual: f64,
    /// What Newton's method left undone.
    correction: f64,
}

impl Candidate {
    /// The error that the truncation and the iteration leave.
    pub(crate) fn error(&self) -> f64 {
        let counted = (self.history.len() < EVIDENCE).then_some(self.counted);
        self.correction
            + remaining_error(&Vec::from_iter(
                counted.into_iter().chain(self.history.iter().map(|rung| rung.1)),
            ))
    }
}

pub(crate) struct Cluster {
    pub(crate) candidates: Vec<Candidate>,
    /// The growth rates that the model gave to those that turned out to be its artefacts.
    pub(crate) artefacts: Vec<f64>,
    /// That of the candidates' vectors.
    pub(crate) basis: Arc<SectorBasis>,
    /// Whether it stands for its mirror image in ℝ too.
    pub(crate) is_mirrored: bool,
    pub(crate) converged: bool,
    /// The model, next to the eigenvalues.
    factors: DenseLu,
}

impl Cluster {
    pub(crate) fn new(
        pairs: Vec<Pair>,
        basis: Arc<SectorBasis>,
        factors: DenseLu,
        is_mirrored: bool,
    ) -> Self {
        let candidate = |pair: Pair| Candidate {
            counted: pair.value,
            history: Vec::new(),
            pair,
            residual: f64::NAN,
            correction: 0.0,
        };
        let candidates = pairs.into_iter().map(candidate).collect();
        Self { candidates, artefacts: Vec::new(), basis, is_mirrored, converged: true, factors }
    }

    /// The most by which a growth rate has moved since the count along this `line`.
    pub(crate) fn moved(&self, line: f64) -> f64 {
        let moves = self.candidates.iter().map(|one| (one.pair.value.re - one.counted.re).abs());
        moves.chain(self.artefacts.iter().map(|growth| growth - line)).fold(0.0, f64::max)
    }

    /// Whether a candidate with another `basis` has the value of one of these, and a vector in their span.
    pub(crate) fn holds(&self, other: &Candidate, basis: &SectorBasis) -> bool {
        let is_near = |one: &&Candidate| {
            (one.pair.value - other.pair.value).norm() <= one.error() + other.error()
        };
        let near = self
            .candidates
            .iter()
            .filter(is_near)
            .map(|one| basis.resample(&self.basis, &one.pair.vector));
        let (space, mut span) = (Euclidean::new(other.pair.vector.len()), Vec::new());
        let mut remainder = 1.0;
        for mut vector in near.chain([other.pair.vector.clone()]) {
            remainder = orthogonalise(&space, &span, &mut vector, &mut Vec::new(), &mut Vec::new());
            span.push(vector);
        }
        remainder < 0.03
    }

    /// Solves on the rung K = `modes`, whose `basis` holds each unknown of the model at its place.
    pub(crate) fn climb(
        &mut self,
        (modes, basis): (usize, &Arc<SectorBasis>),
        operator: &Operator<'_>,
        places: &[Option<usize>],
        newton: Newton,
    ) -> Result<(), Error> {
        // On the short waves M is nearly the identity.
        let precondition = |x: &mut [Complex64]| {
            let long: Vec<_> =
                places.iter().map(|place| place.map_or(Complex64::ZERO, |i| x[i])).collect();
            let solved = places.iter().zip(self.factors.solve(&long)?);
            solved.for_each(|(place, entry)| place.iter().for_each(|&i| x[i] = entry));
            Ok(())
        };
        let guess = |Candidate { pair, .. }: &Candidate| Pair {
            vector: basis.resample(&self.basis, &pair.vector),
            ..*pair
        };
        let refined =
            newton.refine(operator, precondition, self.candidates.iter().map(guess).collect())?;
        (self.converged, self.basis) = (refined.converged, Arc::clone(basis));
        for (mut candidate, found) in
            std::mem::take(&mut self.candidates).into_iter().zip(refined.pairs)
        {
            let Some((pair, residual)) = found else {
                self.artefacts.push(candidate.counted.re);
                continue;
            };
            candidate.history.push((modes, pair.value));
            self.candidates.push(Candidate {
                pair,
                residual,
                correction: refined.correction,
                ..candidate
            });
        }
        Ok(())
    }
}
