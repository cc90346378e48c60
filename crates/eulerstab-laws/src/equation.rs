use eulerstab_euler::{Equation, Flow, Kernel, Problem};
use eulerstab_operator::Adjoint;
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_torus::{Norm, Sobolev, Torus};
use proptest::prelude::*;

use crate::operator::image;
use crate::runner::{Trial, mismatch, relative};
use crate::{Laws, Violation};

impl Laws {
    /// That an equation keeps fields real, that all it claims of itself is so, and that its matrix,
    /// stencil and transforms are one operator with one adjoint.
    ///
    /// # Errors
    /// The first law that fails.
    pub fn equation(&self, equation: impl Equation + Clone) -> Result<(), Violation> {
        let tolerance = self.tolerance_for::<f64>();
        let check = |law, error: &dyn Fn([f64; 2], f64) -> f64| {
            let wavevector = (-3.0..5.0_f64, 0.0..std::f64::consts::TAU)
                .prop_map(|(size, angle)| [angle.cos(), angle.sin()].map(|part| part * size.exp()));
            let inputs = (wavevector, prop_oneof![Just(0.0), 0.0..1.0]);
            self.cases(self.cases.saturating_mul(16))
                .check_on(law, inputs, tolerance, |(k, nu)| Ok(error(k, nu)))
        };
        let differ = |a: Complex64, b: Complex64| relative((a - b).norm(), a.norm() + b.norm());
        let changes = |k, image, nu, scalar: fn(&Complex64) -> Complex64| {
            differ(equation.inversion(k).into(), equation.inversion(image).into())
                + differ(scalar(&equation.diagonal(k, nu)), equation.diagonal(image, nu))
        };

        check("g(k) is finite and not zero", &|k, _| {
            f64::from(!equation.inversion(k).is_normal())
        })?;
        check("g(−k) = g(k) and d(−k) = conj d(k)", &|k, nu| {
            changes(k, k.map(|k| -k), nu, Complex64::conj)
        })?;
        for [a, b] in [[1, 1], [1, -1], [-1, 1], [-1, -1]] {
            for turn in [[[a, 0], [0, b]], [[0, a], [b, 0]]]
                .into_iter()
                .filter(|&turn| equation.is_symmetric(turn))
            {
                let turned = |k: [f64; 2]| {
                    turn.map(|row| f64::from(row[0]) * k[0] + f64::from(row[1]) * k[1])
                };
                check("g(Mk) = g(k) and d(Mk) = d(k)", &|k, nu| changes(k, turned(k), nu, |d| *d))?;
            }
        }
        if equation.is_laplacian() {
            let constant = (-1.0 / equation.inversion([1.0, 0.0]) - 1.0).max(0.0);
            check("−1/g(k) = |k|² + c with c ≥ 0", &|k @ [k1, k2], _| {
                let square = k1 * k1 + k2 * k2 + constant;
                (1.0 / equation.inversion(k) + square).abs() / (1.0 + square)
            })?;
        }
        if equation.is_conservative() {
            check("Re d(k) ≤ 0, and is 0 without viscosity", &|k, nu| {
                f64::from(equation.diagonal(k, nu).re > 0.0 || equation.diagonal(k, 0.0).re != 0.0)
            })?;
        }
        if equation.only_damps() {
            check("Re d(k) ≤ 0", &|k, nu| f64::from(equation.diagonal(k, nu).re > 0.0))?;
        }

        self.check_on(
            "matrix = stencil = FFT, and so for adjoints",
            0..1000_u64,
            tolerance,
            |seed| {
                let psi = Sobolev::l2(Torus::new(9.0, 5.0)?, 2).random(seed);
                let flow = Flow::from_stream_function(psi)?.with_equation(equation.clone())?;
                disagreement(&Problem::allowing_unsteady(&flow, 7)?.with_viscosity(0.1)?, seed)
            },
        )
    }
}

/// How far the kernels are from the matrix, and their adjoints from its adjoint.
fn disagreement(problem: &Problem, seed: u64) -> Trial {
    let ((matrix, basis), fields) = (problem.matrix()?, problem.space(Norm::L2)?);
    let (space, x) = (Euclidean::new(matrix.dimension()), fields.random(seed + 1));
    let direct = image(&space, &matrix, &basis.project(&x))?;
    let adjoint = image(&space, (&matrix).adjoint_in(&space), &basis.project(&x))?;
    let mut error = 0.0;
    for kernel in [Kernel::Stencil, Kernel::Fft] {
        let mut operator = problem.operator_with_kernel(kernel)?;
        let found =
            [image(&fields, &mut operator, &x)?, image(&fields, operator.adjoint_in(&fields), &x)?];
        for (found, expected) in found.iter().zip([&direct, &adjoint]) {
            error += mismatch(&space, &basis.project(found), expected, space.norm(expected));
        }
    }
    Ok(error)
}
