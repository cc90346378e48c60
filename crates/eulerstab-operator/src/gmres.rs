//! Restarted GMRES.

use std::ops::ControlFlow;

use eulerstab_space::{Complex64, InnerProductSpace, Scalar, Vector};
use num_traits::One;

use crate::eigen::Rotation;
use crate::{Error, LinearOperator, Stop, orthogonalise};

/// The settings of [`Gmres`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GmresOptions {
    tolerance: Option<f64>,
    basis_size: usize,
    max_applications: usize,
}

impl Default for GmresOptions {
    fn default() -> Self {
        Self { tolerance: None, basis_size: 50, max_applications: 10_000 }
    }
}

impl GmresOptions {
    /// The bound on ‖b − Ax‖/‖b‖. The default is ε^(2/3): 4e-11 in double precision.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The number of steps between restarts, each of which stores a vector. The default is 50.
    #[must_use]
    pub fn basis_size(self, basis_size: usize) -> Self {
        Self { basis_size, ..self }
    }

    /// The cap on operator applications. The default is 10,000.
    #[must_use]
    pub fn max_applications(self, max_applications: usize) -> Self {
        Self { max_applications, ..self }
    }
}

/// What an observer of [`Gmres`] sees after each step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GmresProgress {
    /// Operator applications so far.
    pub applications: usize,
    /// The recurrence's estimate of ‖b − Ax‖/‖b‖.
    pub residual: f64,
}

/// The outcome of [`Gmres`].
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct GmresReport<V> {
    /// The best x found.
    pub solution: V,
    /// ‖b − Ax‖/‖b‖, computed from `solution`.
    pub residual: f64,
    /// Operator applications in all.
    pub applications: usize,
    /// Why the iteration ended.
    pub stop: Stop,
}

impl<V> GmresReport<V> {
    /// Whether the residual meets the tolerance.
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }
}

/// Solves Ax = b by minimising ‖b − Ax‖, in the norm of a space, over a growing Krylov subspace.
///
/// To precondition with M ≈ A⁻¹, solve with [`a.after(m, ..)`](LinearOperator::after) and apply M
/// to the solution. The residual is then still that of the original system.
///
/// ```
/// use eulerstab_operator::{Gmres, GmresOptions};
/// use eulerstab_space::Euclidean;
/// use ndarray::array;
///
/// let (a, b) = (array![[2.0, 1.0], [0.0, 4.0]], array![4.0_f64, 8.0]);
/// let report = Gmres::new(Euclidean::new(2), a, &b, GmresOptions::default())?.run()?;
/// assert!(report.converged() && (report.solution[0] - 1.0).abs() < 1e-12);
/// # Ok::<(), eulerstab_operator::Error>(())
/// ```
pub struct Gmres<'b, S: InnerProductSpace, A> {
    space: S,
    operator: A,
    options: GmresOptions,
    tolerance: f64,
    rhs: &'b S::Vector,
    rhs_norm: f64,
    solution: S::Vector,
    /// The true relative residual of `solution`.
    residual: f64,
    basis: Vec<S::Vector>,
    /// The Hessenberg matrix once `rotations` have made it triangular, column after column.
    triangle: Vec<Complex64>,
    rotations: Vec<Rotation>,
    /// The first residual of this cycle, in the rotated basis.
    projected_rhs: Vec<Complex64>,
    components: Vec<S::Scalar>,
    work: Vec<S::Scalar>,
    applications: usize,
    stop: Option<Stop>,
}

impl<'b, S: InnerProductSpace, A: LinearOperator<Vector = S::Vector>> Gmres<'b, S, A> {
    /// Prepares to solve `operator`·x = `rhs`, from x = 0.
    ///
    /// # Errors
    /// If an option is out of range, or `rhs` is not a finite vector of the space.
    pub fn new(
        space: S,
        operator: A,
        rhs: &'b S::Vector,
        options: GmresOptions,
    ) -> Result<Self, Error> {
        let tolerance = options.tolerance.unwrap_or(S::Scalar::EPSILON.powf(2.0 / 3.0));
        Error::check_option(tolerance >= 0.0, "tolerance", "zero or more")?;
        Error::check_option(options.basis_size > 0, "basis_size", "at least 1")?;
        if !space.contains(rhs) {
            return Err(Error::NotInSpace("right-hand side"));
        }
        let mut direction = space.copy_of(rhs);
        let rhs_norm = space.normalise(&mut direction);
        if !rhs_norm.is_finite() {
            return Err(Error::NotFinite("right-hand side"));
        }
        Ok(Self {
            solution: space.zero(),
            space,
            operator,
            options,
            tolerance,
            rhs,
            rhs_norm,
            residual: if rhs_norm > 0.0 { 1.0 } else { 0.0 },
            basis: vec![direction],
            triangle: Vec::new(),
            rotations: Vec::new(),
            projected_rhs: vec![rhs_norm.into()],
            components: Vec::new(),
            work: Vec::new(),
            applications: 0,
            stop: (rhs_norm == 0.0).then_some(Stop::Converged),
        })
    }

    /// Iterates to the end.
    ///
    /// # Errors
    /// If the operator fails or returns NaN or infinity.
    pub fn run(self) -> Result<GmresReport<S::Vector>, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Iterates to the end, or until `observer` breaks.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with(
        mut self,
        mut observer: impl FnMut(&GmresProgress) -> ControlFlow<()>,
    ) -> Result<GmresReport<S::Vector>, Error> {
        while self.step()?.is_none() && observer(&self.progress()).is_continue() {}
        self.finish()
    }

    /// Adds one direction to the subspace. Returns the reason once there is no more to do.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn step(&mut self) -> Result<Option<Stop>, Error> {
        if self.stop.is_some() {
            return Ok(self.stop);
        }
        let remainder = self.expand()?;
        let claims_convergence = self.progress().residual <= self.tolerance || remainder == 0.0;
        let exhausted = self.applications >= self.options.max_applications;
        if claims_convergence || exhausted || self.rotations.len() == self.options.basis_size {
            let previous = self.residual;
            self.restart()?;
            self.stop = if self.residual <= self.tolerance {
                Some(Stop::Converged)
            } else if claims_convergence && self.residual > 0.5 * previous {
                Some(Stop::Inaccurate)
            } else {
                exhausted.then_some(Stop::ApplicationLimit)
            };
        }
        Ok(self.stop)
    }

    /// The state of the iteration.
    pub fn progress(&self) -> GmresProgress {
        let estimate = self.projected_rhs[self.rotations.len()].norm();
        let residual = if self.rhs_norm > 0.0 { estimate / self.rhs_norm } else { 0.0 };
        GmresProgress { applications: self.applications, residual }
    }

    /// The best solution so far, with its true residual.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn finish(mut self) -> Result<GmresReport<S::Vector>, Error> {
        if !self.rotations.is_empty() {
            self.restart()?;
        }
        Ok(GmresReport {
            solution: self.solution,
            residual: self.residual,
            applications: self.applications,
            stop: self.stop.unwrap_or(Stop::Interrupted),
        })
    }

    /// One Arnoldi step, folded into the triangular factor. Returns the new subdiagonal entry.
    fn expand(&mut self) -> Result<f64, Error> {
        let size = self.rotations.len();
        if self.basis.len() == size + 1 {
            self.basis.push(self.space.zero());
        }
        let (known, rest) = self.basis.split_at_mut(size + 1);
        self.operator.apply(&known[size], &mut rest[0])?;
        self.applications += 1;
        let remainder =
            orthogonalise(&self.space, known, &mut rest[0], &mut self.components, &mut self.work);
        if !remainder.is_finite() {
            return Err(Error::NotFinite("result of the operator"));
        }

        let start = self.triangle.len();
        self.triangle.extend(self.components.iter().map(|component| component.to_complex()));
        let column = &mut self.triangle[start..];
        for (i, rotation) in self.rotations.iter().enumerate() {
            [column[i], column[i + 1]] = rotation.apply([column[i], column[i + 1]]);
        }
        let last = [column[size], remainder.into()];
        let rotation = Rotation::eliminating(last);
        column[size] = rotation.apply(last)[0];
        let [settled, left_over] = rotation.apply([self.projected_rhs[size], Complex64::ZERO]);
        self.projected_rhs[size] = settled;
        self.projected_rhs.push(left_over);
        self.rotations.push(rotation);
        Ok(remainder)
    }

    /// Moves to the minimiser over the subspace, and starts a new one from its true residual.
    fn restart(&mut self) -> Result<(), Error> {
        let size = self.rotations.len();
        let weights = &mut self.projected_rhs[..size];
        let largest = self.triangle.iter().map(|entry| entry.norm()).fold(0.0, f64::max);
        for j in (0..size).rev() {
            let column = &self.triangle[j * (j + 1) / 2..][..=j];
            // A vanishing pivot means that A is singular on the subspace: leave that direction out.
            let singular = column[j].norm() <= S::Scalar::EPSILON * largest;
            weights[j] = if singular { Complex64::ZERO } else { weights[j] / column[j] };
            for i in 0..j {
                let known = weights[j];
                weights[i] -= column[i] * known;
            }
        }
        self.work.clear();
        self.work.extend(weights.iter().map(|&weight| S::Scalar::from_complex(weight)));
        self.space.add_combination(&self.work, &self.basis[..size], &mut self.solution);

        let direction = &mut self.basis[0];
        self.operator.apply(&self.solution, direction)?;
        self.applications += 1;
        direction.axpby(One::one(), self.rhs, -S::Scalar::one());
        let norm = self.space.normalise(direction);
        self.residual = norm / self.rhs_norm;
        self.triangle.clear();
        self.rotations.clear();
        self.projected_rhs.clear();
        self.projected_rhs.push(norm.into());
        Ok(())
    }
}
