//! The norms of the propagator and of the resolvent, in the energy norm.

use eulerstab_operator::{
    Adjoint, EigenOptions, Error as SolverError, KrylovSchur, LinearOperator, Selection,
    ShiftedSolve,
};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_sparse::DenseLu;
use ndarray::{Array2, aview1};
use rayon::prelude::*;

use super::pencil::{Coordinates, DEGREES, DENSE, Equation, Fallible, Pencil, dense};
use crate::base::Base;
use crate::{Error, Mode};

/// The most that an operator amplifies a perturbation, in the norm (∫ |φ′|² + k²|φ|²)^½.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gain {
    /// The ratio of the norms. That of the energies is its square.
    pub gain: f64,
    /// Its estimated error.
    pub error: f64,
    /// Whether that is under the tolerance times the gain.
    pub converged: bool,
    /// The optimal start, or forcing, with norm 1.
    pub input: Mode,
    /// What becomes of it, with the gain as its norm.
    pub output: Mode,
    /// The size of the last discretisation.
    pub unknowns: usize,
}

/// A function of the operator L = M⁻¹A.
#[derive(Clone, Copy)]
pub(crate) enum Response {
    /// exp(tL).
    Propagator(f64),
    /// (z − L)⁻¹.
    Resolvent(Complex64),
}

struct Optimum {
    gain: f64,
    /// The error that Lanczos' method left.
    doubt: f64,
    states: [Coordinates; 2],
}

impl InnerProductSpace for Pencil<'_> {
    type Scalar = Complex64;
    type Vector = Coordinates;

    fn dimension(&self) -> usize {
        self.size()
    }

    fn zero(&self) -> Coordinates {
        vec![Complex64::ZERO; self.size()]
    }

    fn random(&self, seed: u64) -> Coordinates {
        Euclidean::<Coordinates>::new(self.size()).random(seed)
    }

    fn inner(&self, x: &Coordinates, y: &Coordinates) -> Complex64 {
        self.mass.entries().map(|(row, column, entry)| x[row].conj() * entry * y[column]).sum()
    }

    fn inner_many(&self, basis: &[Coordinates], x: &Coordinates, products: &mut [Complex64]) {
        let weighted = self.weigh(x).expect("a vector of the space has its dimension");
        Euclidean::<Coordinates>::new(self.size()).inner_many(basis, &weighted, products);
    }
}

impl Pencil<'_> {
    /// The norm of the operator that `apply` applies, or whose adjoint in the energy it applies if told so.
    fn optimum(
        &self,
        tolerance: f64,
        mut apply: impl FnMut(&Coordinates, bool) -> Result<Coordinates, SolverError>,
    ) -> Result<Optimum, Error> {
        let gram = Fallible(|x: &_, y: &mut _| {
            let image = apply(x, false)?;
            apply(&image, true).map(|back| *y = back)
        });
        let options = EigenOptions::default().selection(Selection::LargestReal).find_repeats(false);
        let options = options.basis_size(if tolerance > 1e-4 { 6 } else { 24 });
        let report =
            KrylovSchur::lanczos(self, gram, options.tolerance(tolerance).max_applications(2000))?
                .run()?;
        let is_converged = report.converged();
        let pair = report.pairs.into_iter().next().ok_or(SolverError::NotFinite("gain"))?;
        let output = apply(&pair.vector, false)?;
        let gain = self.norm(&output);
        let doubt = if is_converged { 0.0 } else { pair.residual / gain };
        Ok(Optimum { gain, doubt, states: [pair.vector, output] })
    }

    fn respond(&self, response: Response, tolerance: f64) -> Result<Optimum, Error> {
        match response {
            Response::Resolvent(point) => {
                let matrix = self.at(point)?;
                let mut inverse = matrix.shift_invert(Complex64::ZERO)?;
                self.optimum(tolerance, |x, is_adjoint| {
                    let (weighted, mut y) = (self.weigh(x)?, self.zero());
                    match is_adjoint {
                        true => inverse.apply_adjoint(&weighted, &mut y)?,
                        false => inverse.apply(&weighted, &mut y)?,
                    }
                    Ok(y)
                })
            }
            Response::Propagator(time) => {
                let (matrix, exponent) = self.propagator(time)?;
                let (adjoint, mass) =
                    (matrix.t().mapv(|entry| entry.conj()), DenseLu::new(&dense(&self.mass))?);
                let Optimum { gain, doubt, states: [input, output] } =
                    self.optimum(tolerance, |x, is_adjoint| match is_adjoint {
                        true => mass.solve(&adjoint.dot(&aview1(&self.weigh(x)?)).to_vec()),
                        false => Ok(matrix.dot(&aview1(x)).to_vec()),
                    })?;
                let factor = exponent.exp();
                Error::check(
                    (gain * factor).is_finite(),
                    "time",
                    "short enough for the gain to be finite",
                )?;
                let states = [input, output.iter().map(|entry| entry * factor).collect()];
                Ok(Optimum { gain: gain * factor.norm(), doubt: doubt * factor.norm(), states })
            }
        }
    }

    /// exp(tL), as a matrix and the logarithm of a factor on it.
    ///
    /// For B = (1 − τL)⁻¹, exp(τL) = B Σ Lₙ(1)(1 − B)ⁿ with Laguerre's polynomials. The series is exact
    /// to rounding for the slow modes, and damps the stiff ones. It is then squared up to t.
    fn propagator(&self, time: f64) -> Result<(Array2<Complex64>, Complex64), Error> {
        const TERMS: usize = 12;
        let (mass, identity) = (dense(&self.mass), Array2::<Complex64>::eye(self.size()));
        if time == 0.0 {
            return Ok((identity, Complex64::ZERO));
        }
        let shortest =
            self.mesh.nodes.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);
        let shear = self.equation.base.steepest.min(30.0 * self.equation.base.range() / shortest);
        let squarings = (12.0 * time * (self.equation.rate() + shear)).log2().ceil().max(9.0);
        Error::check(squarings <= 40.0, "time", "under 1e11 times the time scale of the flow")?;
        let step = time / squarings.exp2();
        let inverse = DenseLu::new(&(dense(&self.at(self.origin + step.recip())?) * step))?
            .solve_matrix(&mass)?;
        let mut laguerre = vec![1.0, 0.0];
        for n in 1..TERMS - 1 {
            laguerre.push(n as f64 * (2.0 * laguerre[n] - laguerre[n - 1]) / (n + 1) as f64);
        }
        let rest = &identity - &inverse;
        let highest = &identity * laguerre[TERMS - 1];
        let sum =
            laguerre.iter().rev().skip(1).fold(highest, |sum, &a| sum.dot(&rest) + &identity * a);
        let (mut power, mut logarithm) = (inverse.dot(&sum), 0.0);
        for _ in 0..squarings as u32 {
            let square = power.dot(&power);
            let size = square.fold(f64::MIN_POSITIVE, |most, entry| entry.l1_norm().max(most));
            // Subnormal numbers would slow the products a hundredfold.
            let scaled = |entry: Complex64| {
                if entry.l1_norm() > 1e-60 * size { entry / size } else { Complex64::ZERO }
            };
            (power, logarithm) = (square.mapv(scaled), 2.0 * logarithm + size.ln());
        }
        Ok((power, logarithm + self.origin * time))
    }
}

impl Response {
    /// The viscosity that the mesh is made for. With none, the flow winds a perturbation up to the
    /// scale 1/(kU′t), as if that were the thickness of a critical layer.
    fn resolved(self, equation: Equation) -> Result<f64, Error> {
        let Equation { base, physics, wavenumber } = equation;
        if physics.viscosity > 0.0 {
            return Ok(physics.viscosity);
        }
        let is_smooth = !base.joins.iter().any(|join| join.is_sharp());
        Error::check(
            is_smooth,
            "viscosity",
            "positive for the gain of a profile with a corner or a jump",
        )?;
        let time = match self {
            Self::Propagator(time) => time,
            Self::Resolvent(point) => 3.0 / (point.re + physics.drag).abs(),
        };
        Error::check(
            time.is_finite(),
            "viscosity",
            "positive for a point on the line of the continuous spectrum",
        )?;
        Ok(1.0 / ((wavenumber * base.steepest).powi(2) * time.powi(3)))
    }

    /// Refines until the gain settles. The `variants` of the base flow add to its error.
    pub(crate) fn gain(self, equation: Equation, variants: &[Base]) -> Result<Gain, Error> {
        let (resolved, tolerance) = (self.resolved(equation)?, equation.physics.tolerance);
        let precision = (0.1 * tolerance).clamp(1e-10, 1e-6);
        let mut pencil = Pencil::new(equation, resolved, 0)?;
        let (mut optimum, mut error) = (pencil.respond(self, precision)?, f64::INFINITY);
        for level in 1..DEGREES.len() {
            let finer = Pencil::new(equation, resolved, level)?;
            let is_too_large =
                level > 1 && matches!(self, Self::Propagator(_)) && finer.size() > DENSE;
            if error <= tolerance * optimum.gain || is_too_large {
                break;
            }
            let next = finer.respond(self, precision)?;
            error = (next.gain - optimum.gain).abs() + next.doubt + 4.0 * f64::EPSILON * next.gain;
            (pencil, optimum) = (finer, next);
        }
        let gain = optimum.gain;
        let moved = |base| Ok((pencil.varied(base)?.respond(self, precision)?.gain - gain).abs());
        let moved = variants.par_iter().map(moved).collect::<Result<Vec<_>, Error>>()?;
        error += 2.0 * moved.into_iter().fold(0.0, f64::max);
        let [input, output] = optimum.states.map(|state| pencil.mode(&state));
        Ok(Gain {
            gain,
            error,
            converged: error <= tolerance * gain,
            input,
            output,
            unknowns: pencil.size(),
        })
    }
}

/// The norm of the resolvent at each point, on the first level that agrees with the one before at a few of them.
pub(crate) fn pseudospectrum(equation: Equation, points: &[Complex64]) -> Result<Vec<f64>, Error> {
    let norms = |pencil: &Pencil, points: &[Complex64]| {
        let norm = |&point| match pencil.respond(Response::Resolvent(point), 1e-2) {
            Err(Error::Solver(SolverError::Singular)) => Ok(f64::INFINITY),
            outcome => Ok(outcome?.gain),
        };
        points.par_iter().map(norm).collect::<Result<Vec<_>, Error>>()
    };
    let few: Vec<_> = points.iter().copied().step_by((points.len() / 13) | 1).collect();
    let on = |level| Pencil::new(equation, equation.physics.viscosity, level);
    let mut pencil = on(0)?;
    let mut before = norms(&pencil, &few)?;
    for level in 1..DEGREES.len() - 1 {
        let finer = on(level)?;
        let now = norms(&finer, &few)?;
        // Rounding limits the largest norms.
        let agrees =
            |(a, b): (&f64, &f64)| (a - b).abs() <= 3e-3 * a || a.min(*b) * equation.rate() > 1e10;
        if now.iter().zip(&before).all(agrees) {
            break;
        }
        (pencil, before) = (finer, now);
    }
    norms(&pencil, points)
}
