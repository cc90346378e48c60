//! A sector's operator through FFTs, for a flow with too many modes to assemble.

use std::sync::Arc;

use eulerstab_fft::{Plan, Planner};
use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_sparse::SparseMatrix;
use eulerstab_torus::Field;
use eulerstab_torus::slab::Rows;
use ndarray::Array2;
use num_complex::Complex64;

use super::basis::SectorBasis;
use super::lattice::Wave;
use crate::{Error, memory};

type Applied = Result<(), OperatorError>;

/// The advection as sums of products on a grid that leaves no aliasing, and the terms within each mode.
///
/// For a scalar w with the stream function φ the sum is ψ_y w_x − ψ_x w_y + q_x φ_y − q_y φ_x. For a velocity u
/// with the vorticity ω there are three, the components of U × ω + u × Ω. The fields of a sector are complex
/// and may carry a Bloch shift, so the real transforms of the time-stepping kernels do not serve here.
#[derive(Clone)]
pub(crate) struct Convolution {
    tables: Arc<Tables>,
    grid: Vec<Complex64>,
    product: Vec<Complex64>,
    scratch: Scratch,
}

/// A second grid to transpose into, and the work array of the FFTs.
type Scratch = [Vec<Complex64>; 2];
/// A number for each of the [`Tables::places`].
type Weights = Vec<Complex64>;

struct Tables {
    /// For each wave of each basis vector, the coordinate and the index in a spectrum that is stored [j₁, j₂].
    places: Vec<(usize, usize)>,
    sums: Vec<Sum>,
    local: SparseMatrix<Complex64>,
    /// In the order of their use.
    forward: [Plan; 2],
    inverse: [Plan; 2],
}

struct Sum {
    /// The flow's factor, indexed [y, x] and with the FFTs' normalisation, and the perturbation's.
    products: Vec<(Array2<f64>, Weights)>,
    /// The field that the sum is projected on, filter included.
    test: Weights,
}

impl Convolution {
    pub(crate) fn new(basis: &SectorBasis) -> Result<Self, Error> {
        let (coupling, truncation) = (&basis.sector.coupling, basis.sector.truncation);
        let psi = Field::from_modes(coupling.torus, coupling.terms.iter().map(|t| (t.mode, t.psi)));
        let q = Field::from_modes(
            coupling.torus,
            coupling.terms.iter().map(|t| (t.mode, t.psi / t.inversion)),
        );
        // Modes of the flow beyond 2K join no two modes of the truncation.
        let reach = truncation.map(|size| psi.modes().min(2 * size));
        let [n1, n2] = [0, 1].map(|i| (2 * truncation.0[i] + reach.0[i] + 1).next_multiple_of(32));
        let waves = basis.sector.size() * basis.sector.class.group.len() as f64;
        memory::check(96.0 * (n1 * n2) as f64 + 160.0 * waves)?;
        let [psi, q] = [psi, q].map(|field| field.truncated(reach));
        let [psi_x, psi_y] = psi.gradient();

        let weights = |symbol: &dyn Fn(Wave) -> Complex64| {
            basis.terms().map(|(_, wave, coefficient)| coefficient * symbol(wave)).collect()
        };
        let product = |factor: &Field, symbol: &dyn Fn(Wave) -> Complex64| {
            (factor.to_grid([n1, n2]) / (n1 * n2) as f64, weights(symbol))
        };
        let sum = |products, symbol: &dyn Fn(Wave) -> Complex64| {
            let test = weights(&|wave| coupling.filter_factor(wave.0, truncation) * symbol(wave));
            Sum { products, test }
        };
        let slope = |wave: Wave, axis: usize| Complex64::I * coupling.wavevector(wave.0)[axis];
        let speed = |wave, axis: usize| coupling.velocity(wave)[axis];
        let sums = if let Some(axial) = coupling.axial {
            let spin = |wave| coupling.vorticity(wave);
            // ∂w/∂x − ∂u/∂z, or the same along y.
            let tilt = |wave, axis| {
                slope(wave, axis) * speed(wave, 2)
                    - Complex64::I * axial.wavenumber() * speed(wave, axis)
            };
            let along_x = vec![product(&psi_x, &spin), product(&q, &|wave| speed(wave, 1))];
            let along_y = vec![product(&psi_y, &spin), product(&q, &|wave| -speed(wave, 0))];
            let along_z = vec![
                product(&psi_y, &|wave| tilt(wave, 0)),
                product(&psi_x, &|wave| -tilt(wave, 1)),
            ];
            let parts = [along_x, along_y, along_z].into_iter().enumerate();
            parts.map(|(axis, products)| sum(products, &|wave| speed(wave, axis))).collect()
        } else {
            let [q_x, q_y] = q.gradient();
            let products = vec![
                product(&psi_y, &|wave| slope(wave, 0)),
                product(&psi_x, &|wave| -slope(wave, 1)),
                product(&q_x, &|wave| -speed(wave, 0)),
                product(&q_y, &|wave| -speed(wave, 1)),
            ];
            vec![sum(products, &|_| Complex64::ONE)]
        };

        let place = |(coordinate, ([j1, j2], _), _): (usize, Wave, _)| {
            (coordinate, j1.rem_euclid(n1 as i32) as usize * n2 + j2.rem_euclid(n2 as i32) as usize)
        };
        let mut planner = Planner::default();
        let tables = Tables {
            places: basis.terms().map(place).collect(),
            sums,
            local: basis.assemble(&coupling.part(|_| false))?,
            forward: [n1, n2].map(|length| planner.forward(length)),
            inverse: [n2, n1].map(|length| planner.inverse(length)),
        };
        let ffts = tables.forward.iter().chain(&tables.inverse);
        let work = ffts.fold(0, |most, fft| fft.get_inplace_scratch_len().max(most));
        let [grid, product, spare, work] =
            [n1 * n2, n1 * n2, n1 * n2, work].map(|n| vec![Complex64::ZERO; n]);
        Ok(Self { tables: Arc::new(tables), grid, product, scratch: [spare, work] })
    }
}

impl LinearOperator for Convolution {
    type Vector = Vec<Complex64>;

    fn apply(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Applied {
        let Self { tables, grid, product, scratch } = self;
        (&tables.local).apply(x, y)?;
        for Sum { products, test } in &tables.sums {
            product.fill(Complex64::ZERO);
            for (factor, weights) in products {
                tables.synthesise(weights, x, grid, scratch);
                product.iter_mut().zip(&*grid).zip(factor).for_each(|((sum, g), f)| *sum += g * f);
            }
            tables.analyse(test, product, y, scratch);
        }
        Ok(())
    }
}

impl Adjoint for Convolution {
    fn apply_adjoint(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Applied {
        let Self { tables, grid, product, scratch } = self;
        (&tables.local).apply_adjoint(x, y)?;
        for Sum { products, test } in &tables.sums {
            tables.synthesise(test, x, grid, scratch);
            for (factor, weights) in products {
                product.iter_mut().zip(&*grid).zip(factor).for_each(|((p, g), f)| *p = g * f);
                tables.analyse(weights, product, y, scratch);
            }
        }
        Ok(())
    }
}

impl Tables {
    /// Fills `grid` with the sum of all waves, each times its weight and its coordinate.
    fn synthesise(
        &self,
        weights: &Weights,
        x: &[Complex64],
        grid: &mut Vec<Complex64>,
        scratch: &mut Scratch,
    ) {
        grid.fill(Complex64::ZERO);
        for (&(coordinate, place), weight) in self.places.iter().zip(weights) {
            grid[place] += weight * x[coordinate];
        }
        transform(&self.inverse, grid, scratch);
    }

    /// Adds to y the adjoint of [`Self::synthesise`] applied to `grid`.
    fn analyse(
        &self,
        weights: &Weights,
        grid: &mut Vec<Complex64>,
        y: &mut [Complex64],
        scratch: &mut Scratch,
    ) {
        transform(&self.forward, grid, scratch);
        for (&(coordinate, place), weight) in self.places.iter().zip(weights) {
            y[coordinate] += weight.conj() * grid[place];
        }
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
    use crate::{Axial, Equation, Flow, Problem};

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
            axial in proptest::option::of([0.0..3.0, -1.0..1.0]),
        ) {
            let flow = Flow::from_stream_function(psi)?.with_equation(Power(power))?.with_mean_velocity(mean)?;
            let flow = axial.map_or(Ok(flow.clone()), |[kz, f]| flow.with_equation(Axial::new(kz, f)?))?;
            let problem = Problem::allowing_unsteady(&flow, 3)?.with_truncation(sizes)?;
            let basis = problem.with_viscosity(0.1)?.with_filter(Filter::HouLi).checked_sectors(bloch)?[0].basis()?;
            let space = Euclidean::new(basis.representatives().len());
            let mut difference = Convolution::new(&basis)?.scaled(-Complex64::ONE).plus(basis.matrix()?, &space);
            let (x, mut y) = (space.random(0), space.zero());
            basis.matrix()?.apply(&x, &mut y)?;
            let size = space.norm(&y);
            difference.apply(&x, &mut y)?;
            prop_assert!(space.norm(&y) < 1e-12 * size);
            Laws::default().cases(1).adjoint(&space, Convolution::new(&basis)?)?;
        }
    }
}
