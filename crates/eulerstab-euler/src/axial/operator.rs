//! The linearised operator on whole velocities.

use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_semigroup::{AdjointGenerator, Bounds, Generator};
use eulerstab_space::{InnerProductSpace, Vector};
use num_complex::Complex64;

use super::stencil::Stencil;
use super::velocity::{Velocity, VelocitySpace};
use crate::sector::Convolution;
use crate::{Error, Kernel, Problem};

type Applied = Result<(), OperatorError>;

/// FL for an [`Axial`](crate::Axial) problem, matrix-free, with its adjoint in the energy norm.
pub struct AxialOperator {
    space: VelocitySpace,
    bounds: Bounds,
    engine: Engine,
}

enum Engine {
    Stencil(Stencil),
    Fft(Transforms),
}

/// For a flow with many modes, the product in the basis of all waves.
struct Transforms {
    convolution: Convolution,
    /// For each wave, the index of its mode in a field, whether that holds the conjugate, and its velocity.
    waves: Vec<(usize, bool, [Complex64; 3])>,
    coordinates: [Vec<Complex64>; 2],
}

impl AxialOperator {
    pub(crate) fn new(problem: &Problem, space: VelocitySpace) -> Result<Self, Error> {
        let engine = match problem.cheaper_kernel() {
            Kernel::Stencil => Engine::Stencil(Stencil::new(problem, &space)),
            Kernel::Fft => Engine::Fft(Transforms::new(problem)?),
        };
        Ok(Self { space, bounds: problem.bounds(), engine })
    }

    fn product<const IS_ADJOINT: bool>(&mut self, x: &Velocity, y: &mut Velocity) -> Applied {
        if !(self.space.contains(x) && self.space.contains(y)) {
            return Err(OperatorError::NotInSpace("velocity"));
        }
        match &mut self.engine {
            Engine::Stencil(stencil) => stencil.apply::<IS_ADJOINT>(x, y),
            Engine::Fft(transforms) => transforms.apply(IS_ADJOINT, x, y)?,
        }
        Ok(())
    }
}

impl Transforms {
    fn new(problem: &Problem) -> Result<Self, Error> {
        let (basis, truncation) = (problem.whole_basis()?, problem.truncation());
        let waves = Vec::from_iter(basis.velocities().map(|([j1, j2], velocity)| {
            let column =
                truncation.0[1].wrapping_add_signed(if j1 < 0 { -j2 } else { j2 } as isize);
            (j1.unsigned_abs() as usize * truncation.width() + column, j1 < 0, velocity)
        }));
        let coordinates = [(); 2].map(|()| vec![Complex64::ZERO; waves.len()]);
        Ok(Self { convolution: Convolution::new(&basis)?, waves, coordinates })
    }

    fn apply(&mut self, is_adjoint: bool, x: &Velocity, y: &mut Velocity) -> Applied {
        let Self { convolution, waves, coordinates: [before, after] } = self;
        for (coordinate, &(place, is_mirror, own)) in before.iter_mut().zip(&*waves) {
            let values = x.components.iter().map(|field| field.as_slice()[place]);
            let values = values.map(|value| if is_mirror { value.conj() } else { value });
            *coordinate = values.zip(own).map(|(value, own)| own.conj() * value).sum();
        }
        let apply = if is_adjoint { Convolution::apply_adjoint } else { Convolution::apply };
        apply(convolution, before, after)?;
        y.scale(0.0);
        for (coordinate, &(place, _, own)) in after.iter().zip(&*waves).filter(|wave| !wave.1.1) {
            for (field, own) in y.components.iter_mut().zip(own) {
                field.as_mut_slice()[place] += own * coordinate;
            }
        }
        Ok(())
    }
}

impl LinearOperator for AxialOperator {
    type Vector = Velocity;

    fn apply(&mut self, x: &Velocity, y: &mut Velocity) -> Applied {
        self.product::<false>(x, y)
    }
}

impl Adjoint for AxialOperator {
    fn apply_adjoint(&mut self, x: &Velocity, y: &mut Velocity) -> Applied {
        self.product::<true>(x, y)
    }
}

impl Generator for AxialOperator {
    fn bounds(&self) -> Bounds {
        self.bounds
    }
}

impl AdjointGenerator for AxialOperator {}
