//! Carrying eigenpairs that have settled to the next resolution, at a fraction of the cost of finding them.
//!
//! Davidson's method mends the coarse eigenvector. It needs no factors if that is exact already, and
//! otherwise only rough ones, which serve every eigenvalue near their shift.

use std::ops::ControlFlow;

use eulerstab_operator::{EigenOptions, Eigenpair, Error, LinearOperator, davidson};
use eulerstab_space::{Complex64, InnerProductSpace};

use super::deflation::{Complement, Deflated};
use super::subspace::{DOUBTFUL, NEUTRAL, UnstableSubspace, add, beside};
use crate::operator::is_breakdown;
use crate::striped::Coordinates;

/// A guess of an eigenvalue, with one of its eigenvector if there is one.
pub(super) type Guess = (Complex64, Option<Vec<Complex64>>);

/// With a shift at one point and an eigenvalue at the other, each solve damps neutral modes by this factor.
fn distance(a: Complex64, b: Complex64) -> f64 {
    (a - b).norm() / (a + b.conj()).norm()
}

/// Puts the most unstable guess last, and of a conjugate pair the upper one.
pub(super) fn sort(guesses: &mut [Guess]) {
    guesses.sort_by(|a, b| a.0.re.total_cmp(&b.0.re).then(a.0.im.total_cmp(&b.0.im)));
}

/// Removes the guess of conj λ, for a guess of λ that has yielded both. Says whether there was one.
pub(super) fn remove_mirror(guesses: &mut Vec<Guess>, value: Complex64) -> bool {
    let is_mirror = |guess: &Guess| (guess.0 - value.conj()).norm() < value.im.abs() * 1e-3;
    guesses.iter().rposition(is_mirror).map(|mirror| guesses.remove(mirror)).is_some()
}

impl UnstableSubspace<'_> {
    /// Adds the eigenvalues that lie close to these eigenpairs of a coarser resolution. Returns the guesses
    /// for which it found none.
    pub(super) fn carry(&mut self, mut guesses: Vec<Guess>) -> Result<Vec<Guess>, Error> {
        let (reach, mut missed) = (self.reach(), Vec::new());
        sort(&mut guesses);
        while let Some(&(leading, _)) = guesses.last() {
            let is_near =
                |guess: &mut Guess| guess.0 == leading || distance(guess.0, leading) <= reach;
            let mut group: Vec<_> = guesses.extract_if(.., is_near).collect();
            let centre = group.iter().map(|guess| guess.0).sum::<Complex64>() / group.len() as f64;
            let mut inverse = self.operator.matrix.rough_inverse(beside(centre));
            while let Some(guess) = group.pop() {
                let Some(pair) = self.mend(&guess, &mut inverse)? else {
                    missed.push(guess);
                    continue;
                };
                if add(self.block, self.resolution, &mut self.basis, pair.value, pair.vector) == 2 {
                    let lists = [&mut group, &mut guesses, &mut missed];
                    lists.into_iter().any(|list| remove_mirror(list, guess.0));
                }
            }
        }
        Ok(missed)
    }

    /// The [`distance`] d up to which eigenvalues share a shift. Twelve digits then take 27/ln(1/d) solves
    /// instead of five, and save a factorisation, which costs about one solve for 25 entries of a row.
    fn reach(&self) -> f64 {
        let entries =
            self.block.factorisation_bytes(self.resolution) / size_of::<Complex64>() as f64;
        let solves = 5.0 + entries / (25 * self.operator.matrix.dimension()) as f64;
        (-27.0 / solves).exp().min(0.3)
    }

    /// The eigenpair outside the subspace that a guess leads to, unless it strays or is slow to converge.
    fn mend(
        &self,
        (guess, start): &Guess,
        inverse: &mut dyn LinearOperator<Vector = Coordinates>,
    ) -> Result<Option<Eigenpair<Coordinates>>, Error> {
        let (space, rate) = (self.operator.space(), self.block.rate());
        let complement = &Complement { whole: &space, removed: &self.basis };
        let start = start.clone().filter(|start| space.contains(start));
        let Some(start) = start.and_then(|start| complement.start(start)) else { return Ok(None) };
        let (basis_size, applications) =
            if self.operator.is_assembled() { (12, 48) } else { (40, 240) };
        // Among neutral eigenvalues, a weak one that moves must be told from rounding with exact factors.
        let is_doubtful = guess.re <= DOUBTFUL * rate && self.block.is_conservative();
        let applications = if is_doubtful { 1 } else { applications };
        let options = EigenOptions::default().basis_size(basis_size).max_applications(applications);
        let options = options.tolerance(1e-12 * (rate / guess.norm()).max(1.0));

        let operator = Deflated { operator: &mut *self.operator.view(), complement };
        let inverse = Deflated { operator: inverse, complement };
        let is_close = |value| distance(value, *guess) < 0.2 && value.re > NEUTRAL * rate;
        let observer = |value| {
            if is_close(value) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let start = Eigenpair::new(*guess, start);
        match davidson(complement, operator, inverse, start, options, observer) {
            Ok(mut report) if report.converged() => {
                Ok(report.pairs.pop().filter(|pair| is_close(pair.value)))
            }
            Err(error) if !is_breakdown(&error) => Err(error),
            _ => Ok(None),
        }
    }
}
