//! The linearised operator on whole velocities.

use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_semigroup::{AdjointGenerator, Bounds, Generator};
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::Field;
use num_complex::Complex64;
use rayon::prelude::*;

use super::equation::Axial;
use super::velocity::{Velocity, VelocitySpace, without_gradient};
use crate::sector::{Convolution, SectorBasis, Symmetry};
use crate::{Error, Kernel, Problem};

type Applied = Result<(), OperatorError>;

/// FL for an [`Axial`] problem, matrix-free, with its adjoint in the energy norm.
pub struct AxialOperator {
    problem: Problem,
    space: VelocitySpace,
    bounds: Bounds,
    /// For a flow with many modes, the transforms and the basis that they work in.
    transforms: Option<(SectorBasis, Convolution)>,
}

impl AxialOperator {
    pub(crate) fn new(problem: &Problem, space: VelocitySpace) -> Result<Self, Error> {
        let mut transforms = None;
        if problem.cheaper_kernel() == Kernel::Fft {
            let basis = problem.whole_basis()?;
            let convolution = Convolution::new(&basis)?;
            transforms = Some((basis, convolution));
        }
        Ok(Self { problem: problem.clone(), space, bounds: problem.bounds(), transforms })
    }

    fn product<const IS_ADJOINT: bool>(&mut self, x: &Velocity, y: &mut Velocity) -> Applied {
        if !(self.space.contains(x) && self.space.contains(y)) {
            return Err(OperatorError::NotInSpace("velocity"));
        }
        let Some((basis, convolution)) = &mut self.transforms else {
            self.stencil::<IS_ADJOINT>(x, y);
            return Ok(());
        };
        let coordinates = basis.project_velocity(x, &Symmetry::IDENTITY);
        let mut image = coordinates.clone();
        let apply = if IS_ADJOINT { Convolution::apply_adjoint } else { Convolution::apply };
        apply(convolution, &coordinates, &mut image)?;
        *y = basis.velocity_of_copy(&image, &Symmetry::IDENTITY).map_err(Error::for_solver)?.re;
        Ok(())
    }

    /// Row by row, each term of the flow adds a shifted row of x.
    fn stencil<const IS_ADJOINT: bool>(&self, x: &Velocity, y: &mut Velocity) {
        let Self { problem, space: VelocitySpace { axial, .. }, .. } = self;
        let (flow, torus, truncation) = (problem.flow(), problem.torus(), problem.truncation());
        let ([rows, columns], width) = (truncation.0.map(|size| size as i32), truncation.width());
        let spacing = torus.wavevector([1.0; 2]);
        let wavevector =
            |[j1, j2]: [i32; 2]| [spacing[0] * f64::from(j1), spacing[1] * f64::from(j2)];
        let filter = |mode: [i32; 2]| problem.filter().factor_in(mode.map(f64::from), truncation);
        let fields = x.components.each_ref().map(Field::as_slice);
        let source = |[j1, j2]: [i32; 2]| {
            let index = j1.unsigned_abs() as usize * width
                + (columns + if j1 < 0 { -j2 } else { j2 }) as usize;
            let factor = if IS_ADJOINT { filter([j1, j2]) } else { 1.0 };
            let [u, v, w] = [fields[0][index], fields[1][index], fields[2][index]];
            if j1 < 0 {
                [u.conj() * factor, v.conj() * factor, w.conj() * factor]
            } else {
                [u * factor, v * factor, w * factor]
            }
        };

        let [u, v, w] = y.components.each_mut().map(|y| y.as_mut_slice().par_chunks_mut(width));
        let targets = u.zip(v).zip(w).enumerate().with_min_len(4096 / width + 1);
        targets.for_each(|(j1, ((u, v), w))| {
            let j1 = j1 as i32;
            [&mut *u, &mut *v, &mut *w].into_iter().for_each(|row| row.fill(Complex64::ZERO));
            for &([shift1, shift2], psi) in flow.coefficients() {
                let p = wavevector([shift1, shift2]);
                let is_kept = (j1 - shift1).abs() <= rows;
                for j2 in ((shift2 - columns).max(-columns)..(shift2 + columns).min(columns) + 1)
                    .filter(|_| is_kept)
                {
                    let (from, to) = ([j1 - shift1, j2 - shift2], (j2 + columns) as usize);
                    let part = if IS_ADJOINT { Axial::adjoint_advection } else { Axial::advection };
                    let [du, dv, dw] = part(p, wavevector(from), source(from));
                    (u[to], v[to], w[to]) = (u[to] + psi * du, v[to] + psi * dv, w[to] + psi * dw);
                }
            }
            for (j2, ((u, v), w)) in (-columns..).zip(u.iter_mut().zip(v).zip(w)) {
                let (k, own) = (wavevector([j1, j2]), source([j1, j2]));
                let (mut entry, mut turned) =
                    (flow.diagonal(k, problem.viscosity()), axial.deflection(own[0], own[1]));
                if IS_ADJOINT {
                    (entry, turned) = (entry.conj(), turned.map(|part| -part));
                }
                let sum = [*u + turned[0], *v + turned[1], *w];
                let factor = if IS_ADJOINT { 1.0 } else { filter([j1, j2]) };
                let sum = std::array::from_fn(|axis| (sum[axis] + entry * own[axis]) * factor);
                [*u, *v, *w] = without_gradient(*axial, k, sum);
            }
        });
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
