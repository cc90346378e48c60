//! The adjoint modes, from the left null vectors of M(λ).
//!
//! M(λ)† is M(−conj λ). If it annuls y = κχ, the adjoint mode is w† = (D − conj λ)⁻¹χ, and
//! ⟨w†, w⟩ = ⟨y, M′(λ)z⟩. The norms of w and w† are sums along the streamlines too, so they include
//! the fine scales that the Fourier series leave out.

use eulerstab_euler::{Dual, Eigenspace, Eigenvalue, Problem, memory};
use eulerstab_nonlinear::{OperatorFunction, dual_basis};
use eulerstab_operator::{Gmres, GmresOptions, LinearOperator, from_fn};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace, Vector};

use crate::cell::Cell;
use crate::goal::Goal;
use crate::operator::Operator;
use crate::quadrature::Quadrature;
use crate::waves::{Waves, scale};
use crate::{Error, Streamlines};

type Coordinates = Vec<Complex64>;

/// Gives each of the `eigenvalues`, which this method found, its adjoint mode.
pub(crate) fn add_adjoints(
    problem: &Problem,
    streamlines: &dyn Streamlines,
    goal: Goal,
    eigenvalues: &mut [Eigenvalue],
) -> Result<(), Error> {
    let (cell, wavenumber) = (Cell::of(problem.flow())?, problem.typical_wavenumber());
    let mut quadrature = Quadrature::new(streamlines, cell, wavenumber, goal.rate)?;
    Eigenvalue::add_adjoints(eigenvalues, |eigenspace| {
        let waves = Waves::new(eigenspace.basis, &cell, goal.layer);
        let finest = waves.wavenumbers.iter().copied().fold(wavenumber, f64::max);
        quadrature.refine(finest, (0.03 * (wavenumber / finest).powi(3)).min(1e-6))?;
        // Unlike an eigenvalue, the short waves of w† feel it if they alias onto each other.
        let sampling = 1.5 * finest + 8.0 * wavenumber;
        memory::check(48.0 * quadrature.points(sampling) as f64)?;
        let samples = quadrature.sample(sampling);
        let scales = waves.wavenumbers.iter().map(|&k| scale(k, goal.layer)).collect();
        let operator = Operator::new(&samples, &waves, 0.0)?;
        let space = Euclidean::new(waves.wavenumbers.len());
        Pencil { operator, scales, space }.duals(eigenspace, goal)
    })
}

/// M(λ) in one sector.
struct Pencil<'a> {
    operator: Operator<'a>,
    /// κ for each unknown.
    scales: Vec<f64>,
    space: Euclidean<Coordinates>,
}

impl Pencil<'_> {
    fn image(
        &self,
        mut operator: impl LinearOperator<Vector = Coordinates>,
        x: &Coordinates,
    ) -> Result<Coordinates, Error> {
        let mut y = self.space.zero();
        operator.apply(x, &mut y)?;
        Ok(y)
    }

    /// κ⁻¹x.
    fn unscaled(&self, x: &[Complex64]) -> Coordinates {
        x.iter().zip(&self.scales).map(|(x, scale)| x / scale).collect()
    }

    fn duals(&self, eigenspace: Eigenspace, goal: Goal) -> Result<Vec<Dual>, Error> {
        let Eigenspace { basis, value, vectors, coarse } = eigenspace;
        let (value, half) = (value + goal.layer.drag(), basis.halved()?);
        let cut = |x: &Coordinates| basis.resample(&half, &half.resample(basis, x));
        let mut right = Vec::from_iter(vectors.iter().map(|vorticity| self.unscaled(vorticity)));
        let norms = Vec::from_iter(right.iter_mut().map(|z| self.space.normalise(z)));
        let slope = |z| self.image(self.operator.slope_at(value), z);
        let slopes = right.iter().map(slope).collect::<Result<Vec<_>, _>>()?;
        let mut duals = Vec::new();
        for (z, norm) in right.iter().zip(norms) {
            let Some(mut y) = self.left(value, z, [&right, &slopes], goal.rate)? else {
                return Ok(Vec::new());
            };
            // That has ⟨y, M′z⟩ = 1/rate, and the vorticity is −norm times the one of z.
            y.scale((-goal.rate / norm).into());
            let (coordinates, condition) = self.measure(value, &y, z)?;
            let rough =
                coarse.map(|value| self.measure(value + goal.layer.drag(), &cut(&y), &cut(z)));
            duals.push(Dual {
                coordinates,
                condition,
                coarse: rough.transpose()?.map(|rough| rough.1),
            });
        }
        Ok(self.completed(duals, &vectors, cut).unwrap_or_default())
    }

    /// The `duals`, made exactly dual to the series of the `vectors`. Some of ⟨w†, w⟩ lies beyond the
    /// series. It is made up by the modes that `cut` leaves out, so the long waves keep their true size.
    fn completed(
        &self,
        mut duals: Vec<Dual>,
        vectors: &[Coordinates],
        cut: impl Fn(&Coordinates) -> Coordinates,
    ) -> Option<Vec<Dual>> {
        /// The weight of the long waves all the same, in case a mode has hardly any others.
        const LONG: f64 = 1e-3;
        let fine = |vector: &Coordinates| {
            let mut fine = cut(vector);
            fine.axpby(Complex64::ONE, vector, (LONG - 1.0).into());
            fine
        };
        let fine = Vec::from_iter(vectors.iter().map(fine));
        let weights = dual_basis(fine.len(), |i, j| self.space.inner(&fine[i], &vectors[j]))?;
        for (j, Dual { coordinates, .. }) in duals.iter_mut().enumerate() {
            for (i, (vector, weights)) in vectors.iter().zip(&weights).enumerate() {
                let missing = f64::from(i == j) - self.space.inner(vector, coordinates);
                let weights = Vec::from_iter(weights.iter().map(|weight| weight * missing));
                self.space.add_combination(&weights, &fine, coordinates);
            }
        }
        Some(duals)
    }

    /// The null vector y of M† that has ⟨M′zᵢ, y⟩ = 0 for each of the `right` vectors zᵢ but `z`. They
    /// are orthogonal to the range of M†, so it solves the regular system (M† + Σ zᵢ(M′zᵢ)†) y = z.
    fn left(
        &self,
        value: Complex64,
        z: &Coordinates,
        [right, slopes]: [&[Coordinates]; 2],
        rate: f64,
    ) -> Result<Option<Coordinates>, Error> {
        let border = from_fn(|x: &Coordinates, y: &mut Coordinates| {
            let weights =
                Vec::from_iter(slopes.iter().map(|slope| rate * self.space.inner(slope, x)));
            y.fill(Complex64::ZERO);
            self.space.add_combination(&weights, right, y);
        });
        let bordered = self.operator.at(-value.conj()).plus(border, &self.space);
        let options = GmresOptions::default().tolerance(1e-9).basis_size(200).max_applications(600);
        let report = Gmres::new(&self.space, bordered, z, options)?.run()?;
        Ok(report.converged().then_some(report.solution))
    }

    /// The Fourier series of w†, and the condition number.
    ///
    /// With R = D(λ + D)⁻¹, |R|² = Re(λR)/Re λ and |λ + D|⁻² = Re (λ + D)⁻¹/Re λ.
    fn measure(
        &self,
        value: Complex64,
        y: &Coordinates,
        z: &Coordinates,
    ) -> Result<(Coordinates, f64), Error> {
        let (space, chi) = (&self.space, self.unscaled(y));
        let raised = self.image(self.operator.weighted(-value.conj(), 0), y)?;
        let terms = raised.iter().zip(&self.scales).zip(&chi);
        let adjoint = Vec::from_iter(
            terms.map(|((raised, scale), chi)| (scale * raised - chi) / value.conj()),
        );
        let squares = [
            -space.inner(&chi, &adjoint).re,
            (value * space.inner(z, &self.image(self.operator.weighted(value, 2), z)?)).re,
        ];
        let product = space.inner(y, &self.image(self.operator.slope_at(value), z)?);
        Ok((adjoint, (squares[0] * squares[1]).sqrt() / (value.re * product.norm())))
    }
}
