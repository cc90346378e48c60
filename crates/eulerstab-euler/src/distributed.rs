//! A problem whose fields are spread over the ranks of a job.

use std::ops::ControlFlow;

use eulerstab_semigroup::{Method, Propagator};
use eulerstab_torus::slab::{Ranks, Slab};
use eulerstab_torus::{Norm, Sobolev};

use crate::{Error, Kernel, Linearised, Nonlinear, Problem, memory};

/// A [`Problem`] whose perturbations are [`Slab`]s, from [`Problem::on`]. Every rank keeps the whole
/// base flow.
///
/// The kernels are those of whole fields. A stencil fetches a halo of rows from its neighbours,
/// and the transforms exchange their lines between all ranks. Every call here is collective, and so
/// is every application of an operator. [`Problem::evolution`] takes a slab as it is.
///
/// ```
/// use eulerstab_euler::{Flow, Problem};
/// use eulerstab_operator::LinearOperator;
/// use eulerstab_semigroup::Method;
/// use eulerstab_space::InnerProductSpace;
/// use eulerstab_torus::slab::Ranks;
/// use eulerstab_torus::{Field, Norm, Torus};
///
/// let psi = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
/// let problem = Problem::new(&Flow::from_stream_function(psi)?, 16)?;
/// // In a job, the ranks come from `eulerstab_mpi::World`.
/// let ranks = Ranks::alone();
/// let space = problem.on(&ranks).space(Norm::L2)?;
/// let mut end = space.zero();
/// problem.on(&ranks).propagator(1.0, Method::Automatic)?.apply(&space.random(0), &mut end)?;
/// assert!(space.norm(&end) > 0.0);
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Distributed<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) ranks: &'a Ranks,
}

impl Problem {
    /// The same problem, for perturbations that `ranks` hold between them.
    pub fn on<'a>(&'a self, ranks: &'a Ranks) -> Distributed<'a> {
        Distributed { problem: self, ranks }
    }
}

impl Distributed<'_> {
    /// [`Problem::space`], of slabs.
    ///
    /// # Errors
    /// If the order is out of range, or a slab would not fit in memory.
    pub fn space(self, norm: impl Into<Norm>) -> Result<Sobolev<Slab>, Error> {
        let (problem, truncation) = (self.problem, self.problem.truncation());
        memory::check_on(self.ranks, 2.0 * truncation.bytes())?;
        problem.space_of(&Slab::zeros_in(problem.torus(), truncation, self.ranks), norm.into())
    }

    /// [`Problem::operator`], on slabs.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn operator(self) -> Result<Linearised<Slab>, Error> {
        self.operator_with_kernel(self.problem.cheaper_kernel())
    }

    /// [`Problem::operator_with_kernel`], on slabs.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn operator_with_kernel(self, kernel: Kernel) -> Result<Linearised<Slab>, Error> {
        self.problem.operator_in(self.space(Norm::L2)?, kernel)
    }

    /// [`Problem::propagator`], on slabs.
    ///
    /// # Errors
    /// As for [`Problem::propagator`].
    pub fn propagator(
        self,
        time: f64,
        method: Method,
    ) -> Result<Propagator<Linearised<Slab>, Sobolev<Slab>>, Error> {
        self.problem.propagator_in::<Slab>(self.space(Norm::L2)?, time, method)
    }

    /// [`Problem::nonlinear`], on slabs. It has no adjoint.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn nonlinear(self) -> Result<Nonlinear<Slab>, Error> {
        self.problem.nonlinear_in(self.space(Norm::L2)?)
    }

    /// Breaks on every rank if an observer has on any.
    pub(crate) fn agree(self, verdict: ControlFlow<()>) -> ControlFlow<()> {
        match self.ranks.any([verdict.is_break()]) {
            [true] => ControlFlow::Break(()),
            [false] => ControlFlow::Continue(()),
        }
    }
}
