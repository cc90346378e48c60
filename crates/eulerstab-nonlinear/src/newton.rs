//! Newton's method for a cluster of eigenpairs.

use eulerstab_operator::{Error, Gmres, GmresOptions, LinearOperator, rayleigh_ritz};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_sparse::DenseLu;
use ndarray::{Array1, Array2};

use crate::pair::orthonormal;
use crate::{OperatorFunction, Pair};

type Vector = Vec<Complex64>;

const ITERATIONS: usize = 16;

/// Newton's method for M(λ)v = 0, with GMRES for each step.
///
/// It corrects a whole cluster of eigenpairs at once, so that close or equal eigenvalues keep
/// independent vectors. With the vectors as the columns of X, a step solves M(λⱼ)tⱼ + Bⱼsⱼ = −M(λⱼ)xⱼ
/// for tⱼ ⊥ X, where Bⱼ is about M′X, and then diagonalises Λ + S.
#[derive(Clone, Copy, Debug)]
pub struct Newton {
    tolerance: f64,
    scale: f64,
}

/// The outcome of [`Newton::refine`].
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct Refined {
    /// For each guess, its pair with a unit vector and ‖M(λ)v‖; or nothing if λ left the domain of M.
    pub pairs: Vec<Option<(Pair, f64)>>,
    /// The size of the next correction of the values and, times the scale, of the vectors.
    pub correction: f64,
    /// Whether that met the tolerance.
    pub converged: bool,
}

impl Newton {
    /// It stops when a correction of each unit vector, and of each λ/`scale`, is below `tolerance`.
    ///
    /// # Errors
    /// If either is not positive and finite.
    pub fn new(tolerance: f64, scale: f64) -> Result<Self, Error> {
        for (value, name) in [(tolerance, "tolerance"), (scale, "scale")] {
            Error::check_option(value > 0.0 && value.is_finite(), name, "positive and finite")?;
        }
        Ok(Self { tolerance, scale })
    }

    /// Refines `guesses` whose values lie close together and whose vectors are independent.
    /// `precondition` overwrites its argument with about M⁻¹ times it, for M near those values.
    ///
    /// # Errors
    /// If the vectors differ in dimension or are not independent, or if an operator fails.
    pub fn refine(
        &self,
        function: &impl OperatorFunction,
        precondition: impl Fn(&mut [Complex64]) -> Result<(), Error>,
        guesses: Vec<Pair>,
    ) -> Result<Refined, Error> {
        let (total, size) = (guesses.len(), guesses.first().map_or(0, |pair| pair.vector.len()));
        guesses.iter().try_for_each(|pair| Error::check_dimension(size, pair.vector.len()))?;
        let space = Euclidean::<Vector>::new(size);
        let (mut places, mut pairs): (Vec<_>, _) = ((0..total).collect(), guesses);
        let (mut borders, mut iteration) = (Vec::new(), 0);
        loop {
            let kept =
                places.into_iter().zip(pairs).filter(|(_, pair)| function.admits(pair.value));
            (places, pairs) = kept.unzip();
            pairs.iter_mut().for_each(|pair| _ = space.normalise(&mut pair.vector));
            let mut operators: Vec<_> = pairs.iter().map(|pair| function.at(pair.value)).collect();
            let residuals =
                operators.iter_mut().zip(&pairs).map(|(m, pair)| image(m, &pair.vector));
            let residuals = residuals.collect::<Result<Vec<_>, _>>()?;

            // The borders of the step before measure the residuals as well as new ones would.
            let mut new_borders =
                || self.borders(function, &precondition, &pairs, &mut operators, &residuals);
            let is_current = borders.len() == pairs.len();
            if !is_current {
                borders = new_borders()?;
            }
            let errors = residuals
                .iter()
                .zip(&borders)
                .map(|(r, border)| Ok(space.norm(&border.solve(r.clone())?)));
            let errors = errors.collect::<Result<Vec<_>, Error>>()?;
            let converged = errors.iter().all(|&error| error <= self.tolerance);
            if converged || iteration == ITERATIONS {
                let mut refined = Refined {
                    pairs: vec![None; total],
                    correction: self.scale * errors.iter().fold(0.0, |a, &b| b.max(a)),
                    converged,
                };
                for ((place, pair), residual) in places.into_iter().zip(pairs).zip(&residuals) {
                    refined.pairs[place] = Some((pair, space.norm(residual)));
                }
                return Ok(refined);
            }

            if is_current {
                borders = new_borders()?;
            }
            let steps = operators.into_iter().zip(residuals).zip(errors).zip(&borders);
            let steps = steps.map(|(((operator, residual), error), border)| {
                // A step leaves an error of second order, so solving it much better gains nothing.
                let reduction = (0.3 * self.tolerance / error).max(0.01 * error).min(0.03);
                border.correction(operator, residual, reduction)
            });
            pairs = corrected(pairs, steps.collect::<Result<_, _>>()?)?;
            iteration += 1;
        }
    }

    /// For each pair j, the B whose column i is (M(λⱼ) − M(λᵢ))xᵢ/(λⱼ − λᵢ), or its limit.
    fn borders<'p, P: Fn(&mut [Complex64]) -> Result<(), Error>>(
        &self,
        function: &impl OperatorFunction,
        precondition: &'p P,
        pairs: &[Pair],
        operators: &mut [impl LinearOperator<Vector = Vector>],
        residuals: &[Vector],
    ) -> Result<Vec<Border<'p, P>>, Error> {
        let slopes =
            pairs.iter().map(|pair| image(&mut function.slope_at(pair.value), &pair.vector));
        let slopes = slopes.collect::<Result<Vec<_>, _>>()?;
        let border = |(own, operator): (&Pair, &mut _)| {
            let mut columns = slopes.clone();
            for ((column, other), residual) in columns.iter_mut().zip(pairs).zip(residuals) {
                let gap = own.value - other.value;
                if gap.norm() > 1e-4 * self.scale {
                    let moved = image(operator, &other.vector)?;
                    *column = moved.iter().zip(residual).map(|(a, b)| (a - b) / gap).collect();
                }
            }
            Border::new(precondition, pairs, columns, self.scale)
        };
        pairs.iter().zip(operators).map(border).collect()
    }
}

fn image(operator: &mut impl LinearOperator<Vector = Vector>, x: &Vector) -> Result<Vector, Error> {
    let mut y = vec![Complex64::ZERO; x.len()];
    operator.apply(x, &mut y).map(|()| y)
}

/// The system Mt + Bs = f, Q†t = 0, where Q is an orthonormal basis of X.
/// Its unknowns are held as the one vector t + Qs/scale.
struct Border<'p, P> {
    precondition: &'p P,
    scale: f64,
    basis: Vec<Vector>,
    slopes: Vec<Vector>,
    /// PB, for the preconditioner P.
    preconditioned: Vec<Vector>,
    /// Q†PB.
    coupling: DenseLu,
}

impl<'p, P: Fn(&mut [Complex64]) -> Result<(), Error>> Border<'p, P> {
    fn new(
        precondition: &'p P,
        pairs: &[Pair],
        slopes: Vec<Vector>,
        scale: f64,
    ) -> Result<Self, Error> {
        let basis = orthonormal(pairs.iter().map(|pair| pair.vector.clone()));
        let mut preconditioned = slopes.clone();
        preconditioned.iter_mut().try_for_each(|column| precondition(column))?;
        let columns: Vec<_> =
            preconditioned.iter().map(|column| components(&basis, column)).collect();
        let coupling =
            Array2::from_shape_fn([pairs.len(); 2], |(row, column)| columns[column][row]);
        let coupling = DenseLu::new(&coupling)?;
        Ok(Self { precondition, scale, basis, slopes, preconditioned, coupling })
    }

    /// The solution with P⁻¹ in place of M.
    fn solve(&self, mut f: Vector) -> Result<Vector, Error> {
        (self.precondition)(&mut f)?;
        let s = self.coupling.solve(&components(&self.basis, &f))?;
        add(&mut f, -1.0, &s, &self.preconditioned);
        add(&mut f, self.scale.recip(), &s, &self.basis);
        Ok(f)
    }

    /// (t, s).
    fn split(&self, mut unknowns: Vector) -> (Vector, Vector) {
        let along = components(&self.basis, &unknowns);
        add(&mut unknowns, -1.0, &along, &self.basis);
        (unknowns, along.iter().map(|part| part * self.scale).collect())
    }

    /// (t, s) for f = −`residual`.
    fn correction(
        &self,
        operator: impl LinearOperator<Vector = Vector>,
        residual: Vector,
        reduction: f64,
    ) -> Result<(Vector, Vector), Error> {
        let rhs = self.solve(residual.iter().map(|entry| -entry).collect())?;
        let options = GmresOptions::default().tolerance(reduction).basis_size(60);
        let (space, system) = (Euclidean::new(rhs.len()), System(self, operator));
        // A step that falls short shows in the next residual.
        let report = Gmres::new(space, system, &rhs, options.max_applications(60))?.run()?;
        Ok(self.split(report.solution))
    }
}

/// The bordered system with its M, preconditioned from the left.
struct System<'b, 'p, P, A>(&'b Border<'p, P>, A);

impl<P, A> LinearOperator for System<'_, '_, P, A>
where
    P: Fn(&mut [Complex64]) -> Result<(), Error>,
    A: LinearOperator<Vector = Vector>,
{
    type Vector = Vector;

    fn apply(&mut self, x: &Vector, y: &mut Vector) -> Result<(), Error> {
        let Self(border, operator) = self;
        let (t, s) = border.split(x.clone());
        let mut f = image(operator, &t)?;
        add(&mut f, 1.0, &s, &border.slopes);
        *y = border.solve(f)?;
        Ok(())
    }
}

/// The eigenpairs of Λ + S in the vectors X + T, each in the place of the nearest one before.
fn corrected(pairs: Vec<Pair>, steps: Vec<(Vector, Vector)>) -> Result<Vec<Pair>, Error> {
    let (count, origin) = (pairs.len(), pairs[0].value);
    let matrix = Array2::from_shape_fn((count, count), |(row, column)| {
        steps[column].1[row] + if row == column { pairs[row].value - origin } else { 0.0.into() }
    });
    let unit = |i| Array1::from_shape_fn(count, |j| Complex64::from(f64::from(i == j)));
    let units: Vec<_> = (0..count).map(unit).collect();
    let noise = 1e-13 * origin.norm();
    let mut found = rayleigh_ritz(&Euclidean::new(count), matrix, &units, noise)?;

    let sum = |(pair, (t, _)): (&Pair, &(Vector, _))| {
        pair.vector.iter().zip(t).map(|(x, t)| x + t).collect()
    };
    let columns: Vec<Vector> = pairs.iter().zip(&steps).map(sum).collect();
    let place = |pair: &Pair| {
        let distance = |i: usize| (origin + found[i].value - pair.value).norm();
        let nearest = (0..found.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let nearest = found.swap_remove(nearest.unwrap_or(0));
        let mut vector = vec![Complex64::ZERO; pair.vector.len()];
        add(&mut vector, 1.0, &nearest.vector.to_vec(), &columns);
        Pair { value: origin + nearest.value, vector }
    };
    Ok(pairs.iter().map(place).collect())
}

fn components(basis: &[Vector], x: &Vector) -> Vector {
    basis.iter().map(|vector| Euclidean::new(x.len()).inner(vector, x)).collect()
}

/// x += factor Σ cᵢvᵢ.
fn add(x: &mut Vector, factor: f64, coefficients: &[Complex64], vectors: &[Vector]) {
    let coefficients: Vec<_> = coefficients.iter().map(|c| factor * c).collect();
    Euclidean::new(x.len()).add_combination(&coefficients, vectors, x);
}
