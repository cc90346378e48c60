//! Finding the unstable eigenvalues of one block, one after another.
//!
//! Neutral eigenvalues crowd the imaginary axis, often nearer to a guess than the wanted one. The
//! Cayley transform ranks every unstable eigenvalue above all of them. Those already found are
//! projected out, so that no two guesses end on one eigenvector.

use eulerstab_operator::{
    Adjoint, Cayley, EigenOptions, Eigenpair, Error, KrylovSchur, ShiftedSolve, Stop,
    orthogonalise, rayleigh_ritz,
};
use eulerstab_space::{Complex64, InnerProductSpace};
use eulerstab_sparse::Roughly;

use super::deflation::{Complement, Deflated};
use crate::block::Block;
use crate::operator::{BlockOperator, is_breakdown};
use crate::striped::{Coordinates, Striped};

/// Growth rates below this share of the block's rate are rounding.
pub(super) const NEUTRAL: f64 = 1e-7;
/// Rounding spreads a defective neutral eigenvalue up to about this far, in the same units.
pub(super) const DOUBTFUL: f64 = 1e-3;

/// A shift just off a guess, so that the system is regular even if the guess is exact.
pub(super) fn beside(guess: Complex64) -> Complex64 {
    guess + 1e-3 * guess.re
}

/// A growing orthonormal basis of an invariant subspace whose eigenvalues are all unstable.
pub(super) struct UnstableSubspace<'a> {
    pub(super) block: &'a dyn Block,
    pub(super) resolution: usize,
    pub(super) operator: BlockOperator,
    pub(super) basis: Vec<Coordinates>,
    rate: f64,
    pub(super) converged: bool,
    /// Whether a solver broke down on a guess, which is then lost.
    pub(super) has_failed: bool,
}

impl<'a> UnstableSubspace<'a> {
    pub(super) fn new(block: &'a dyn Block, resolution: usize) -> Result<Self, Error> {
        let (operator, rate) = (block.operator(resolution)?, block.rate());
        Ok(Self {
            block,
            resolution,
            operator,
            basis: Vec::new(),
            rate,
            converged: true,
            has_failed: false,
        })
    }

    /// Whether theory, or the dimension, leaves no room for another unstable eigenvalue.
    fn is_full(&self) -> bool {
        let bound = self.block.unstable_bound(self.resolution);
        self.basis.len() >= bound.unwrap_or(self.operator.space().dimension())
    }

    /// Adds the unstable eigenvalue that `guess` leads to, if there is one, and in a self-conjugate
    /// block its conjugate too. Returns how many were added.
    pub(super) fn follow(
        &mut self,
        guess: Complex64,
        start: Option<Coordinates>,
    ) -> Result<usize, Error> {
        // A matrix of up to this many rows can be factorised even if it is dense.
        const FACTORISABLE: usize = 2500;
        // GMRES cannot tell apart what rounding has split off a defective zero, which is no loss.
        let is_about_zero = guess.norm() < DOUBTFUL * self.rate;
        if is_about_zero && !self.operator.is_assembled() && self.block.is_conservative() {
            return Ok(0);
        }
        match self.try_follow(guess, start) {
            Err(error) if is_breakdown(&error) => {
                if self.operator.is_assembled() || self.operator.space().dimension() > FACTORISABLE
                {
                    self.has_failed = true;
                    return Ok(0);
                }
                self.operator = BlockOperator::new(self.block.matrix(self.resolution)?);
                self.follow(guess, None)
            }
            outcome => outcome,
        }
    }

    fn try_follow(
        &mut self,
        mut guess: Complex64,
        mut start: Option<Coordinates>,
    ) -> Result<usize, Error> {
        const SHIFTS: usize = 4;
        const SOLVES_PER_SHIFT: usize = 24;

        let options = EigenOptions::default().max_applications(SOLVES_PER_SHIFT);
        let mut is_settling = false;
        for _ in 0..SHIFTS {
            if self.is_full() {
                return Ok(0);
            }
            let (pairs, stop) =
                self.iterate(&self.operator, beside(guess), start.take(), options)?;
            let Some((value, vector)) = pairs.into_iter().next() else { return Ok(0) };
            if stop == Stop::Converged {
                let is_genuine =
                    value.re > DOUBTFUL * self.rate || self.exceeds_rounding(value, &vector)?;
                let (block, basis) = (self.block, &mut self.basis);
                return Ok(if is_genuine {
                    add(block, self.resolution, basis, value, vector)
                } else {
                    0
                });
            }
            is_settling =
                value.re > DOUBTFUL * self.rate && (value - guess).norm() < 1e-2 * value.re;
            (guess, start) = (value, Some(vector));
        }
        self.converged &= !is_settling;
        Ok(0)
    }

    /// Looks over the whole right half-plane for eigenvalues that no guess has led to.
    pub(super) fn survey(&mut self) -> Result<(), Error> {
        // From a shift, growth at 1.5 % of the rate shows up to this many rates away in frequency.
        const SIGHT: f64 = 1.2;
        if self.rate == 0.0 {
            return Ok(());
        }
        let mut frequencies = vec![self.block.frequency(self.resolution)];
        for resonance in self.block.resonances(self.resolution) {
            let resonance =
                if self.block.is_self_conjugate() { resonance.abs() } else { resonance };
            if frequencies.iter().all(|seen| (seen - resonance).abs() > SIGHT * self.rate) {
                frequencies.push(resonance);
            }
        }
        frequencies.into_iter().try_for_each(|frequency| self.survey_at(frequency))
    }

    fn survey_at(&mut self, frequency: f64) -> Result<(), Error> {
        const ROUNDS: usize = 4;
        const CANDIDATES: usize = 12;
        const SOLVES: usize = 150;

        let options = EigenOptions::default().count(CANDIDATES).basis_size(50);
        let shift = Complex64::new(0.6 * self.rate, frequency);
        for _ in 0..ROUNDS {
            if self.is_full() {
                break;
            }
            let found = self.basis.len();
            // Guesses need only a few digits of the operator's assembled part, whose solves are direct.
            let matrix = Roughly(&self.operator.matrix);
            let (pairs, _) =
                self.iterate(&matrix, shift, None, options.max_applications(SOLVES))?;
            // A real eigenvalue has no partner, and its guess may lie a little below the axis.
            let is_mirror =
                |z: Complex64| z.im < -0.02 * self.rate && self.block.is_self_conjugate();
            // Ritz values of the neutral spectrum stray outside the unit circle, but not far.
            let is_clear = |z: Complex64| (z + shift.conj()).norm() > 1.01 * (z - shift).norm();
            let candidates =
                pairs.into_iter().filter(|pair| is_clear(pair.0) && !is_mirror(pair.0));
            for (value, vector) in candidates.collect::<Vec<_>>() {
                self.follow(value, Some(vector))?;
            }
            if self.basis.len() == found {
                break;
            }
        }
        Ok(())
    }

    /// The eigenpairs in the subspace, with their true residuals.
    pub(super) fn eigenpairs(&mut self) -> Result<Vec<Eigenpair<Coordinates>>, Error> {
        rayleigh_ritz(&self.operator.space(), &mut self.operator, &self.basis, 1e-9 * self.rate)
    }

    /// Krylov-Schur on the Cayley transform outside the subspace. Gives the unstable Ritz pairs.
    fn iterate(
        &self,
        operator: &impl ShiftedSolve<Vector = Coordinates>,
        shift: Complex64,
        start: Option<Coordinates>,
        options: EigenOptions,
    ) -> Result<(Vec<(Complex64, Coordinates)>, Stop), Error> {
        let mut cayley = Cayley::new(operator, shift)?;
        let complement = Complement { whole: &self.operator.space(), removed: &self.basis };
        let operator = Deflated { operator: &mut cayley, complement: &complement };
        let options = options.find_repeats(false).tolerance(1e-11).seed(self.basis.len() as u64);
        let mut solver = KrylovSchur::new(&complement, operator, options)?;
        if let Some(start) = start.and_then(|start| complement.start(start)) {
            solver = solver.start_from(&start)?;
        }
        let stop = loop {
            if let Some(stop) = solver.step()? {
                break stop;
            }
        };
        let pairs = solver.approximations()?;
        let pairs = pairs.into_iter().map(|pair| (cayley.preimage(pair.value), pair.vector));
        Ok((pairs.filter(|pair| pair.0.re > NEUTRAL * self.rate).collect(), stop))
    }

    /// Whether Re λ is more than rounding could make it. A perturbation of size ε moves λ by up to
    /// ε/|⟨w, v⟩|, for unit left and right eigenvectors, and where it has split λ from a defective
    /// eigenvalue that bound is about |λ| itself.
    fn exceeds_rounding(&self, value: Complex64, right: &Coordinates) -> Result<bool, Error> {
        const PERTURBATION: f64 = 3e-13;
        let space = self.operator.space();
        let mut inverse = self.operator.shift_invert(beside(value))?;
        let (mut left, mut next) = (right.clone(), space.zero());
        for _ in 0..8 {
            inverse.apply_adjoint(&left, &mut next)?;
            std::mem::swap(&mut left, &mut next);
            space.normalise(&mut left);
        }
        Ok(value.re * space.inner(&left, right).norm() > PERTURBATION * self.rate)
    }
}

/// Extends an orthonormal `basis` by an eigenvector, and in a self-conjugate block by its conjugate too.
/// Returns how many were new.
pub(super) fn add(
    block: &dyn Block,
    resolution: usize,
    basis: &mut Vec<Coordinates>,
    value: Complex64,
    vector: Coordinates,
) -> usize {
    let is_complex = value.im.abs() > 1e-6 * block.rate();
    let mirror = is_complex.then(|| block.conjugate(resolution, &vector)).flatten();
    let (space, found) = (Striped(vector.len()), basis.len());
    for mut vector in [vector].into_iter().chain(mirror) {
        if orthogonalise(&space, basis, &mut vector, &mut vec![], &mut vec![]) > 1e-7 {
            basis.push(vector);
        }
    }
    basis.len() - found
}
