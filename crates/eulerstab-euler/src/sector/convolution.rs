//! A sector's operator through FFTs, for a flow with too many modes to assemble.

use std::sync::Arc;

use eulerstab_operator::{Adjoint, Error, LinearOperator};
use eulerstab_torus::Field;
use ndarray::Array2;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::{Mode, SectorBasis};

/// Lw = ψ_y w_x − ψ_x w_y + ω_x φ_y − ω_y φ_x with Δφ = w, on a grid that leaves no aliasing.
///
/// The fields of a sector are complex and may carry a Bloch shift, so the real transforms of the
/// time-stepping kernels do not serve here.
#[derive(Clone)]
pub(super) struct Convolution {
    tables: Arc<Tables>,
    grid: Vec<Complex64>,
    product: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

struct Tables {
    side: usize,
    /// The flow's factor in each of the four products, indexed [y, x], with the FFT's 1/side².
    factors: [Array2<f64>; 4],
    terms: Vec<Term>,
    /// The filter's factor and −ν|k|² for each coordinate.
    diagonal: Vec<(f64, f64)>,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

/// One Fourier mode of a basis vector.
struct Term {
    coordinate: usize,
    /// Its index in a spectrum that is stored [j₁, j₂].
    place: usize,
    coefficient: Complex64,
    /// What turns the mode into the perturbation's factor in each product, divided by i.
    symbols: [f64; 4],
}

impl Convolution {
    pub(super) fn new(basis: &SectorBasis) -> Self {
        let (coupling, modes) = (basis.sector().coupling(), basis.sector().modes());
        let psi = Field::from_modes(coupling.torus, coupling.terms.iter().map(|t| (t.mode, t.psi)));
        let side = (2 * modes + psi.modes().min(2 * modes) + 1).next_multiple_of(32);
        let psi = psi.resampled(psi.modes().min(2 * modes));
        let ([psi_x, psi_y], [omega_x, omega_y]) = (psi.gradient(), psi.laplacian().gradient());
        let on_grid = |field: Field| field.to_grid([side; 2]) / (side * side) as f64;

        let term = |(coordinate, mode, coefficient): (usize, Mode, Complex64)| {
            let [j1, j2] = mode.map(|j| j.rem_euclid(side as i32) as usize);
            let ([k1, k2], square) = (coupling.wavevector(mode), coupling.wavenumber_squared(mode));
            let symbols = [k1, -k2, -k2 / square, k1 / square];
            Term { coordinate, place: j1 * side + j2, coefficient, symbols }
        };
        let diagonal = |&mode: &Mode| {
            (coupling.damping(mode, modes), -coupling.viscosity * coupling.wavenumber_squared(mode))
        };
        let mut planner = FftPlanner::new();
        let tables = Tables {
            side,
            factors: [psi_y, psi_x, omega_x, omega_y].map(on_grid),
            terms: basis.terms().map(term).collect(),
            diagonal: basis.representatives().iter().map(diagonal).collect(),
            forward: planner.plan_fft_forward(side),
            inverse: planner.plan_fft_inverse(side),
        };
        let scratch = [&tables.forward, &tables.inverse].map(|fft| fft.get_inplace_scratch_len());
        let [grid, product, scratch] = [side * side, side * side, scratch[0].max(scratch[1])]
            .map(|n| vec![Complex64::ZERO; n]);
        Self { tables: Arc::new(tables), grid, product, scratch }
    }
}

impl LinearOperator for Convolution {
    type Vector = Vec<Complex64>;

    /// y ← F(L + νΔ)x.
    fn apply(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Result<(), Error> {
        let Self { tables, grid, product, scratch } = self;
        product.fill(Complex64::ZERO);
        for (which, factor) in tables.factors.iter().enumerate() {
            tables.synthesise(grid, scratch, |term| term.symbols[which] * x[term.coordinate]);
            product.iter_mut().zip(&*grid).zip(factor).for_each(|((sum, g), f)| *sum += g * f);
        }
        y.fill(Complex64::ZERO);
        tables.analyse(product, scratch, |term, value| y[term.coordinate] += value);
        for ((y, x), (filter, diffusion)) in y.iter_mut().zip(x).zip(&tables.diagonal) {
            *y = filter * (Complex64::I * *y + diffusion * x);
        }
        Ok(())
    }
}

impl Adjoint for Convolution {
    /// y ← (L† + νΔ)Fx.
    fn apply_adjoint(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Result<(), Error> {
        let Self { tables, grid, product, scratch } = self;
        tables.synthesise(grid, scratch, |t| tables.diagonal[t.coordinate].0 * x[t.coordinate]);
        y.fill(Complex64::ZERO);
        for (which, factor) in tables.factors.iter().enumerate() {
            product.iter_mut().zip(&*grid).zip(factor).for_each(|((p, g), f)| *p = g * f);
            tables
                .analyse(product, scratch, |t, value| y[t.coordinate] += t.symbols[which] * value);
        }
        for ((y, x), (filter, diffusion)) in y.iter_mut().zip(x).zip(&tables.diagonal) {
            *y = filter * diffusion * x - Complex64::I * *y;
        }
        Ok(())
    }
}

impl Tables {
    /// Fills `grid` with the sum of all terms, each times its `weight`.
    fn synthesise(
        &self,
        grid: &mut [Complex64],
        scratch: &mut [Complex64],
        weight: impl Fn(&Term) -> Complex64,
    ) {
        grid.fill(Complex64::ZERO);
        self.terms.iter().for_each(|term| grid[term.place] += term.coefficient * weight(term));
        self.transform(&*self.inverse, grid, scratch);
    }

    /// The adjoint of [`Self::synthesise`]: hands each term its product with `grid`.
    fn analyse(
        &self,
        grid: &mut [Complex64],
        scratch: &mut [Complex64],
        mut receive: impl FnMut(&Term, Complex64),
    ) {
        self.transform(&*self.forward, grid, scratch);
        self.terms
            .iter()
            .for_each(|term| receive(term, term.coefficient.conj() * grid[term.place]));
    }

    /// A two-dimensional FFT that leaves its result transposed.
    fn transform(&self, fft: &dyn Fft<f64>, values: &mut [Complex64], scratch: &mut [Complex64]) {
        const TILE: usize = 8;
        fft.process_with_scratch(values, scratch);
        for top in (0..self.side).step_by(TILE) {
            for column in top..self.side {
                for row in top..column.min(top + TILE) {
                    values.swap(row * self.side + column, column * self.side + row);
                }
            }
        }
        fft.process_with_scratch(values, scratch);
    }
}
