use std::ops::ControlFlow;

use eulerstab_space::{Complex64, InnerProductSpace, Scalar};

use super::decomposition::Decomposition;
use super::options::Merit;
use super::ritz::{measure_residuals, ritz_pairs};
use super::schur::Schur;
use super::{EigenOptions, EigenProgress, EigenReport, Eigenpair, Projected};
use crate::{Error, LinearOperator, Stop};

/// Stewart's Krylov-Schur method: a few eigenpairs of any operator in any inner-product space.
///
/// It builds an orthonormal Krylov basis, keeps the wanted Schur vectors when the basis is full,
/// and locks them as they converge. In a real space all vectors stay real. The
/// [crate's example](crate) shows its use.
pub struct KrylovSchur<S: InnerProductSpace, A> {
    pub(super) decomposition: Decomposition<S>,
    pub(super) operator: A,
    pub(super) merit: Merit,
    options: EigenOptions,
    self_adjoint: bool,
    progress: EigenProgress,
    steps_since_assessment: usize,
    /// Steps since the last fresh start vector.
    sequence_steps: usize,
    /// The most steps that an earlier sequence took to converge.
    longest_sequence: usize,
    /// Whether this sequence has locked an eigenvalue, which may have a further copy.
    sequence_was_fruitful: bool,
    stop: Option<Stop>,
}

impl<S: InnerProductSpace, A: LinearOperator<Vector = S::Vector>> KrylovSchur<S, A> {
    /// Prepares the search, from a random vector.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn new(space: S, operator: A, options: EigenOptions) -> Result<Self, Error> {
        options.validate()?;
        let mut decomposition = Decomposition::new(space, options.seed);
        let is_empty = !decomposition.continue_at_random();
        Ok(Self {
            decomposition,
            operator,
            merit: Merit::new::<S::Scalar>(options.selection),
            options,
            self_adjoint: false,
            progress: EigenProgress::default(),
            steps_since_assessment: 0,
            sequence_steps: 0,
            longest_sequence: 0,
            sequence_was_fruitful: false,
            stop: is_empty.then_some(Stop::Converged),
        })
    }

    /// The thick-restart Lanczos method, which is Krylov-Schur for an operator that is self-adjoint
    /// in `space`. Its eigenvalues are exactly real and its eigenvectors orthonormal.
    ///
    /// ```
    /// use eulerstab_operator::{EigenOptions, KrylovSchur};
    /// use eulerstab_space::Euclidean;
    ///
    /// let matrix = ndarray::array![[2.0, 1.0], [1.0, 2.0]];
    /// let report = KrylovSchur::lanczos(Euclidean::new(2), matrix, EigenOptions::default())?.run()?;
    /// assert!((report.pairs[0].value.re - 3.0).abs() < 1e-12);
    /// # Ok::<(), eulerstab_operator::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn lanczos(space: S, operator: A, options: EigenOptions) -> Result<Self, Error> {
        Ok(Self { self_adjoint: true, ..Self::new(space, operator, options)? })
    }

    /// Starts from `start` instead of a random vector.
    ///
    /// # Errors
    /// If it is zero, not finite or not in the space, or the iteration has already begun.
    pub fn start_from(mut self, start: &S::Vector) -> Result<Self, Error> {
        let space = &self.decomposition.space;
        if !space.contains(start) {
            return Err(Error::NotInSpace("start vector"));
        }
        Error::check_option(self.progress.applications == 0, "start", "set before the first step")?;
        let usable = space.norm(start).is_finite();
        let usable = usable && self.decomposition.continue_from(space.copy_of(start));
        Error::check_option(usable, "start", "finite and not zero")?;
        Ok(self)
    }

    /// Iterates to the end.
    ///
    /// # Errors
    /// If the operator fails or returns NaN or infinity.
    pub fn run(self) -> Result<EigenReport<S::Vector>, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Iterates to the end, or until `observer` breaks.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with(
        mut self,
        mut observer: impl FnMut(&EigenProgress) -> ControlFlow<()>,
    ) -> Result<EigenReport<S::Vector>, Error> {
        while self.step()?.is_none() && observer(&self.progress).is_continue() {}
        self.finish()
    }

    /// Applies the operator once. Returns the reason once there is no more to do.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn step(&mut self) -> Result<Option<Stop>, Error> {
        if self.stop.is_some() {
            return Ok(self.stop);
        }
        let invariant = self.decomposition.expand(&mut self.operator)?;
        self.progress.applications += 1;
        self.sequence_steps += 1;
        self.steps_since_assessment += 1;

        let active = self.decomposition.active();
        let exhausted = self.progress.applications >= self.options.max_applications;
        // A Schur form costs O(active³) and a step O(dimension·active): keep the two in balance. The more
        // values are wanted, the longer they take, and the less an early look can save.
        let work = self.steps_since_assessment.saturating_mul(self.decomposition.space.dimension());
        let due = work / self.options.count >= 20 * active * active;
        if invariant || exhausted || due || active >= self.options.restart_size() {
            self.steps_since_assessment = 0;
            self.stop = self.assess(invariant)?.or(exhausted.then_some(Stop::ApplicationLimit));
        }
        Ok(self.stop)
    }

    /// The state of the iteration.
    pub fn progress(&self) -> &EigenProgress {
        &self.progress
    }

    /// The best eigenpairs so far, with their true residuals.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn finish(mut self) -> Result<EigenReport<S::Vector>, Error> {
        let pairs = self.approximations()?;
        self.report(pairs)
    }

    /// The best eigenpairs so far, with NaN for their residuals, which saves one operator
    /// application each. It suits a transformed operator, whose residuals are not those of interest.
    ///
    /// # Errors
    /// If the projected eigenproblem cannot be solved.
    pub fn approximations(&self) -> Result<Vec<Eigenpair<S::Vector>>, Error> {
        let (schur, noise) = self.final_schur()?;
        let (space, basis) = (&self.decomposition.space, self.decomposition.basis());
        let mut pairs = ritz_pairs(space, basis, &schur, self.options.count, noise);
        if self.self_adjoint {
            pairs.iter_mut().for_each(|pair| pair.value.im = 0.0);
        }
        Ok(pairs)
    }

    /// The sorted Schur form of the whole projected matrix, and the error in its wanted entries.
    pub(super) fn final_schur(&self) -> Result<(Schur, f64), Error> {
        let schur = self.schur(self.decomposition.rayleigh_quotient(0))?;
        let wanted = (0..schur.len().min(self.options.count)).map(|i| schur.value(i));
        let noise = 10.0 * wanted.map(|value| self.threshold(value)).fold(0.0, f64::max);
        Ok((schur, noise))
    }

    /// Measures the true residuals, and withdraws a claim of convergence that they do not support.
    pub(super) fn report(
        &mut self,
        mut pairs: Vec<Eigenpair<S::Vector>>,
    ) -> Result<EigenReport<S::Vector>, Error> {
        let extra = measure_residuals(&self.decomposition.space, &mut self.operator, &mut pairs)?;
        // An eigenvector inherits the errors of all the Schur vectors locked before it.
        let locking_error: f64 = self.progress.locked.iter().map(|&z| self.threshold(z)).sum();
        let accurate = pairs.iter().all(|pair| pair.residual <= 20.0 * locking_error);
        let stop = match self.stop.unwrap_or(Stop::Interrupted) {
            Stop::Converged if !accurate => Stop::Inaccurate,
            stop => stop,
        };
        Ok(EigenReport { pairs, applications: self.progress.applications + extra, stop })
    }

    fn schur(&self, mut projected: Projected) -> Result<Schur, Error> {
        if self.self_adjoint {
            projected = projected.hermitian_part();
        }
        Schur::sorted(projected, |value| self.merit.of(value))
    }

    /// The residual at which `value` has converged.
    fn threshold(&self, value: Complex64) -> f64 {
        let rounding = 10.0 * S::Scalar::EPSILON * self.decomposition.operator_norm();
        rounding.max(self.options.tolerance_for::<S::Scalar>() * value.norm())
    }

    /// How many of the active Ritz values are among the `count` best of all.
    fn wanted(&self, schur: &Schur) -> usize {
        let is_wanted = |&i: &usize| {
            // A locked value wins a tie, or a repeated eigenvalue would be found without end.
            let bar = self.merit.of(schur.value(i)) - 10.0 * self.threshold(schur.value(i));
            let ahead = self.progress.locked.iter().filter(|&&z| self.merit.of(z) >= bar).count();
            ahead + i < self.options.count
        };
        (0..schur.len()).take_while(is_wanted).count()
    }

    /// Tests for convergence, and restarts or locks as that calls for.
    fn assess(&mut self, invariant: bool) -> Result<Option<Stop>, Error> {
        let schur =
            self.schur(self.decomposition.rayleigh_quotient(self.decomposition.locked()))?;
        let residuals = self.decomposition.residual_row() * &schur.q;
        self.progress.leading = Some((schur.value(0), residuals[0].norm()));
        let active = schur.len();
        let converged = (0..active)
            .take_while(|&i| residuals[i].norm() <= self.threshold(schur.value(i)))
            .count();
        // A real basis can only be cut between conjugate pairs.
        let can_cut = |&count: &usize| S::Scalar::IS_COMPLEX || schur.has_real_span(count);
        let wanted = (self.wanted(&schur)..active).find(can_cut).unwrap_or(active);
        let is_complete = self.progress.locked.len() + wanted >= self.options.count;

        // A further copy of an eigenvalue would take no longer to emerge than the first took.
        let patience = self.longest_sequence.max(self.options.restart_size());
        let has_looked = self.sequence_was_fruitful || self.sequence_steps >= patience;
        if invariant || is_complete && converged >= wanted && (converged > 0 || has_looked) {
            self.compress(&schur, wanted, wanted);
            return Ok(self.end_sequence(is_complete));
        }
        if active >= self.options.restart_size() {
            let target = wanted.midpoint(active).min(active - 1);
            let keep = (target..active).chain((0..target).rev()).find(can_cut).unwrap_or(0);
            let lock = (0..=converged.min(wanted).min(keep)).rev().find(can_cut).unwrap_or(0);
            self.compress(&schur, lock, keep);
        }
        Ok(None)
    }

    fn compress(&mut self, schur: &Schur, lock: usize, keep: usize) {
        let kept = if S::Scalar::IS_COMPLEX {
            schur.q.columns(0, keep).into_owned()
        } else {
            schur.real_span([lock, keep])
        };
        self.decomposition.compress(&kept, lock);
        self.progress.locked.extend((0..lock).map(|i| schur.value(i)));
        self.sequence_was_fruitful |= lock > 0;
    }

    /// Stops, or starts a new sequence outside the locked subspace.
    fn end_sequence(&mut self, is_complete: bool) -> Option<Stop> {
        let may_hide_more = self.options.find_repeats && self.sequence_was_fruitful;
        self.longest_sequence = self.longest_sequence.max(self.sequence_steps);
        self.sequence_steps = 0;
        self.sequence_was_fruitful = false;
        let goes_on = (may_hide_more || !is_complete) && self.decomposition.continue_at_random();
        (!goes_on).then_some(Stop::Converged)
    }
}
