//! A sector's operator through FFTs, for a flow with too many modes to assemble.

use std::sync::Arc;

use eulerstab_fft::{Plan, Planner};
use eulerstab_operator::{Adjoint, Error, LinearOperator};
use eulerstab_torus::Field;
use eulerstab_torus::slab::Rows;
use ndarray::Array2;
use num_complex::Complex64;

use super::basis::SectorBasis;
use super::lattice::Mode;

/// The advection ψ_y w_x − ψ_x w_y + q_x φ_y − q_y φ_x of a perturbation w with the stream function φ, on
/// a grid that leaves no aliasing, and the diagonal term.
///
/// The fields of a sector are complex and may carry a Bloch shift, so the real transforms of the
/// time-stepping kernels do not serve here.
#[derive(Clone)]
pub(super) struct Convolution {
    tables: Arc<Tables>,
    grid: Vec<Complex64>,
    product: Vec<Complex64>,
    scratch: Scratch,
}

/// A second grid to transpose into, and the work array of the FFTs.
type Scratch = [Vec<Complex64>; 2];

struct Tables {
    /// The flow's factor in each of the four products, indexed [y, x], with the FFTs' normalisation.
    factors: [Array2<f64>; 4],
    terms: Vec<Term>,
    /// The filter's factor and the diagonal entry of L for each coordinate.
    diagonal: Vec<(f64, Complex64)>,
    /// In the order of their use.
    forward: [Plan; 2],
    inverse: [Plan; 2],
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
        let (coupling, truncation) = (&basis.sector.coupling, basis.sector.truncation);
        let psi = Field::from_modes(coupling.torus, coupling.terms.iter().map(|t| (t.mode, t.psi)));
        let q = Field::from_modes(
            coupling.torus,
            coupling.terms.iter().map(|t| (t.mode, t.psi / t.inversion)),
        );
        // Modes of the flow beyond 2K join no two modes of the truncation.
        let reach = truncation.map(|size| psi.modes().min(2 * size));
        let [n1, n2] = [0, 1].map(|i| (2 * truncation.0[i] + reach.0[i] + 1).next_multiple_of(32));
        let [[psi_x, psi_y], [q_x, q_y]] = [psi, q].map(|field| field.truncated(reach).gradient());
        let on_grid = |field: Field| field.to_grid([n1, n2]) / (n1 * n2) as f64;

        let term = |(coordinate, [j1, j2], coefficient): (usize, Mode, Complex64)| {
            let place = j1.rem_euclid(n1 as i32) as usize * n2 + j2.rem_euclid(n2 as i32) as usize;
            let [k1, k2] = coupling.wavevector([j1, j2]);
            let inversion = coupling.flow.inversion([k1, k2]);
            Term {
                coordinate,
                place,
                coefficient,
                symbols: [k1, -k2, k2 * inversion, -k1 * inversion],
            }
        };
        let diagonal =
            |&mode: &Mode| (coupling.filter_factor(mode, truncation), coupling.diagonal(mode));
        let mut planner = Planner::default();
        let tables = Tables {
            factors: [psi_y, psi_x, q_x, q_y].map(on_grid),
            terms: basis.terms().map(term).collect(),
            diagonal: basis.representatives().iter().map(diagonal).collect(),
            forward: [n1, n2].map(|length| planner.forward(length)),
            inverse: [n2, n1].map(|length| planner.inverse(length)),
        };
        let ffts = tables.forward.iter().chain(&tables.inverse);
        let work = ffts.fold(0, |most, fft| fft.get_inplace_scratch_len().max(most));
        let [grid, product, spare, work] =
            [n1 * n2, n1 * n2, n1 * n2, work].map(|n| vec![Complex64::ZERO; n]);
        Self { tables: Arc::new(tables), grid, product, scratch: [spare, work] }
    }
}

impl LinearOperator for Convolution {
    type Vector = Vec<Complex64>;

    fn apply(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Result<(), Error> {
        let Self { tables, grid, product, scratch } = self;
        product.fill(Complex64::ZERO);
        for (which, factor) in tables.factors.iter().enumerate() {
            tables.synthesise(grid, scratch, |term| term.symbols[which] * x[term.coordinate]);
            product.iter_mut().zip(&*grid).zip(factor).for_each(|((sum, g), f)| *sum += g * f);
        }
        y.fill(Complex64::ZERO);
        tables.analyse(product, scratch, |term, value| y[term.coordinate] += value);
        for ((y, x), (filter, entry)) in y.iter_mut().zip(x).zip(&tables.diagonal) {
            *y = filter * (Complex64::I * *y + entry * x);
        }
        Ok(())
    }
}

impl Adjoint for Convolution {
    fn apply_adjoint(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Result<(), Error> {
        let Self { tables, grid, product, scratch } = self;
        tables.synthesise(grid, scratch, |t| tables.diagonal[t.coordinate].0 * x[t.coordinate]);
        y.fill(Complex64::ZERO);
        for (which, factor) in tables.factors.iter().enumerate() {
            product.iter_mut().zip(&*grid).zip(factor).for_each(|((p, g), f)| *p = g * f);
            tables
                .analyse(product, scratch, |t, value| y[t.coordinate] += t.symbols[which] * value);
        }
        for ((y, x), (filter, entry)) in y.iter_mut().zip(x).zip(&tables.diagonal) {
            *y = filter * entry.conj() * x - Complex64::I * *y;
        }
        Ok(())
    }
}

impl Tables {
    /// Fills `grid` with the sum of all terms, each times its `weight`.
    fn synthesise(
        &self,
        grid: &mut Vec<Complex64>,
        scratch: &mut Scratch,
        weight: impl Fn(&Term) -> Complex64,
    ) {
        grid.fill(Complex64::ZERO);
        self.terms.iter().for_each(|term| grid[term.place] += term.coefficient * weight(term));
        transform(&self.inverse, grid, scratch);
    }

    /// The adjoint of [`Self::synthesise`]: hands each term its product with `grid`.
    fn analyse(
        &self,
        grid: &mut Vec<Complex64>,
        scratch: &mut Scratch,
        mut receive: impl FnMut(&Term, Complex64),
    ) {
        transform(&self.forward, grid, scratch);
        self.terms
            .iter()
            .for_each(|term| receive(term, term.coefficient.conj() * grid[term.place]));
    }
}

/// A two-dimensional FFT that leaves its result transposed.
fn transform(
    [first, second]: &[Plan; 2],
    values: &mut Vec<Complex64>,
    [spare, work]: &mut Scratch,
) {
    first.process_with_scratch(values, work);
    transpose::transpose(values, spare, first.len(), second.len());
    std::mem::swap(values, spare);
    second.process_with_scratch(values, work);
}

#[cfg(test)]
mod tests {
    use eulerstab_laws::{Laws, seeded, strategies};
    use eulerstab_space::{Euclidean, InnerProductSpace};
    use eulerstab_torus::Filter;
    use proptest::prelude::*;

    use super::*;
    use crate::{Equation, Flow, Problem};

    #[derive(Debug)]
    struct Power(f64);

    impl Equation for Power {
        fn inversion(&self, [k1, k2]: [f64; 2]) -> f64 {
            -k1.hypot(k2).powf(-self.0)
        }
    }

    proptest! {
        #![proptest_config(seeded(16))]

        #[test]
        fn it_is_the_matrix_and_has_its_adjoint(
            psi in strategies::torus().prop_flat_map(|torus| strategies::field(torus, 3)),
            (power, mean, bloch) in (0.5..2.5, [-1.0..1.0, -1.0..1.0], [0.0..0.5, 0.0..0.5]),
            sizes in [3..20_usize, 3..20],
        ) {
            let flow = Flow::from_stream_function(psi)?.with_equation(Power(power))?.with_mean_velocity(mean)?;
            let problem = Problem::allowing_unsteady(&flow, 3)?.with_truncation(sizes)?;
            let basis = problem.with_viscosity(0.1)?.with_filter(Filter::HouLi).checked_sectors(bloch)?[0].basis()?;
            let space = Euclidean::new(basis.representatives().len());
            let mut difference = Convolution::new(&basis).scaled(-Complex64::ONE).plus(basis.matrix()?, &space);
            let (x, mut y) = (space.random(0), space.zero());
            basis.matrix()?.apply(&x, &mut y)?;
            let size = space.norm(&y);
            difference.apply(&x, &mut y)?;
            prop_assert!(space.norm(&y) < 1e-12 * size);
            Laws::default().cases(1).adjoint(&space, Convolution::new(&basis))?;
        }
    }
}
