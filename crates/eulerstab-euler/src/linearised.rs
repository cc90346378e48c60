use eulerstab_kernels::{Diagonal, Form, Pseudospectral, Stencil};
use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_semigroup::{AdjointGenerator, Bounds, Generator, Method, Propagator, Stage};
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Norm, Sobolev};

use crate::{Error, Problem, memory};

type Applied = Result<(), OperatorError>;

/// How the linearised operator is applied. The two agree to rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// A sum over the modes of the flow, whose cost grows with their number.
    Stencil,
    /// Transforms on a grid fine enough to avoid aliasing, whose cost does not.
    Fft,
}

enum Engine<V> {
    Stencil(Stencil<V>),
    Fft(Pseudospectral),
}

/// The operator FL of a [`Problem`], matrix-free, with its exact adjoint in L².
///
/// ```
/// use eulerstab_euler::{Flow, Problem};
/// use eulerstab_operator::LinearOperator;
/// use eulerstab_torus::{Field, Torus};
///
/// let psi = Field::from_fn(Torus::default(), |_, y| y.cos())?;
/// let problem = Problem::new(&Flow::from_stream_function(psi)?, 8)?;
///
/// // With u = sin y, the perturbation cos 2x changes at the rate (3/2) sin 2x sin y.
/// let w = Field::from_fn(Torus::default(), |x, _| (2.0 * x).cos())?.resampled(8);
/// let mut rate = w.clone();
/// problem.operator()?.apply(&w, &mut rate)?;
/// assert!((rate.at(0.5, 1.0) - 1.5 * 1f64.sin().powi(2)).abs() < 1e-14);
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
pub struct Linearised<V = Field> {
    space: Sobolev<V>,
    engine: Engine<V>,
    bounds: Bounds,
    diagonal: Diagonal,
}

impl Problem {
    /// The linearised operator, with the [`Kernel`] that costs less for this flow.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn operator(&self) -> Result<Linearised, Error> {
        self.operator_with_kernel(self.cheaper_kernel())
    }

    pub(crate) fn cheaper_kernel(&self) -> Kernel {
        // A point of the grid costs about as much as this many terms of the stencil for one mode.
        const TERMS_PER_POINT: f64 = 12.0;
        let ([n1, n2], [k1, k2]) = (self.linear_grid(), self.truncation().0);
        let points_per_mode = n1 as f64 / k1 as f64 * n2 as f64 / k2 as f64;
        let few = self.flow().coefficients().len() as f64 <= TERMS_PER_POINT * points_per_mode;
        if few { Kernel::Stencil } else { Kernel::Fft }
    }

    /// The linearised operator with a given kernel.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn operator_with_kernel(&self, kernel: Kernel) -> Result<Linearised, Error> {
        self.operator_in(self.space(Norm::L2)?, kernel)
    }

    pub(crate) fn operator_in<V: Rows>(
        &self,
        space: Sobolev<V>,
        kernel: Kernel,
    ) -> Result<Linearised<V>, Error> {
        let ranks = space.ranks();
        let engine = match kernel {
            Kernel::Stencil => {
                let truncation = self.truncation();
                memory::check_on(
                    ranks,
                    Stencil::<V>::bytes(truncation) + 2.0 * truncation.bytes(),
                )?;
                Engine::Stencil(
                    self.with_coefficients(ranks, |plain| Stencil::new(plain, space.zero())),
                )
            }
            Kernel::Fft => Engine::Fft(self.pseudospectral(ranks, self.linear_grid(), 3.0)?),
        };
        let diagonal = self.with_coefficients(ranks, Diagonal::new);
        Ok(Linearised { space, engine, bounds: self.bounds(), diagonal })
    }

    /// exp(tFL) for t = `time`, as a linear operator with an adjoint.
    ///
    /// # Errors
    /// If it would not fit in memory, a step is unstable, or t < 0 with viscosity.
    pub fn propagator(
        &self,
        time: f64,
        method: Method,
    ) -> Result<Propagator<Linearised, Sobolev>, Error> {
        self.propagator_in::<Field>(self.space(Norm::L2)?, time, method)
    }
}

/// Succeeds if all the fields belong to the space.
pub(crate) fn check_members<'a, V: Rows>(
    space: &Sobolev<V>,
    fields: impl IntoIterator<Item = &'a V>,
) -> Applied {
    let fit = fields.into_iter().all(|field| space.contains(field));
    if fit { Ok(()) } else { Err(OperatorError::NotInSpace("field")) }
}

impl<V: Rows> Linearised<V> {
    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        match self.engine {
            Engine::Stencil(_) => Kernel::Stencil,
            Engine::Fft(..) => Kernel::Fft,
        }
    }

    fn product(&mut self, form: Form, x: &V, y: &mut V) -> Applied {
        check_members(&self.space, [x, y])?;
        match &mut self.engine {
            Engine::Stencil(stencil) => stencil.run(&[Stage::APPLY], form, x, y, &mut []),
            Engine::Fft(kernel) => {
                kernel.linear(form.adjoint, x.as_slice(), y.as_mut_slice());
                self.diagonal.add(form, x.as_slice(), y.as_mut_slice());
            }
        }
        Ok(())
    }

    fn recurrence(
        &mut self,
        form: Form,
        stages: &[Stage],
        x: &V,
        y: &mut V,
        work: &mut [V; 2],
    ) -> Applied {
        check_members(&self.space, [x, y, &work[0], &work[1]])?;
        match &mut self.engine {
            _ if stages.is_empty() => y.copy_from(x),
            Engine::Stencil(stencil) => stencil.run(stages, form, x, y, work),
            Engine::Fft(_) => {
                Stage::run(stages, x, y, work, |x, y| self.product(form, x, y))?;
                y.clear_mean();
            }
        }
        Ok(())
    }
}

impl<V: Rows> LinearOperator for Linearised<V> {
    type Vector = V;

    fn apply(&mut self, x: &V, y: &mut V) -> Applied {
        self.product(Form::WHOLE, x, y)
    }
}

impl<V: Rows> Adjoint for Linearised<V> {
    fn apply_adjoint(&mut self, x: &V, y: &mut V) -> Applied {
        self.product(Form::WHOLE.adjoint(), x, y)
    }
}

/// The stiff part is the real part of the diagonal term.
impl<V: Rows> Generator for Linearised<V> {
    fn bounds(&self) -> Bounds {
        self.bounds
    }
    fn undamped_bounds(&self) -> Bounds {
        self.bounds.dissipation(0.0)
    }
    fn apply_undamped(&mut self, x: &V, y: &mut V) -> Applied {
        self.product(Form::UNDAMPED, x, y)
    }
    fn damp(&mut self, time: f64, x: &mut V) {
        self.diagonal.damp(time, x.as_mut_slice());
    }
    fn apply_stages(&mut self, stages: &[Stage], x: &V, y: &mut V, work: &mut [V; 2]) -> Applied {
        self.recurrence(Form::WHOLE, stages, x, y, work)
    }
}

impl<V: Rows> AdjointGenerator for Linearised<V> {
    fn apply_undamped_adjoint(&mut self, x: &V, y: &mut V) -> Applied {
        self.product(Form::UNDAMPED.adjoint(), x, y)
    }
    fn apply_stages_adjoint(
        &mut self,
        stages: &[Stage],
        x: &V,
        y: &mut V,
        work: &mut [V; 2],
    ) -> Applied {
        self.recurrence(Form::WHOLE.adjoint(), stages, x, y, work)
    }
}
