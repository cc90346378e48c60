//! Advection by transforms, of the complex velocity z = u + iv.
//!
//! In general u·∇q is the divergence of zq. For a vorticity it depends on the velocity only through
//! u² − v² and uv, which are the parts of z² (Basdevant's form), and one complex transform each way
//! does the work of four real ones.

mod columns;
mod fft;
mod plan;
mod rows;
mod transforms;
mod transpose;

use eulerstab_torus::Truncation;
use eulerstab_torus::slab::{Rows, Slab};
use num_complex::Complex64;

use self::columns::Term;
pub use self::plan::grid_size;
use self::rows::Multiplier::{self, Divergence, Scalar, Stress, Velocity};
use self::transforms::{Background, Transforms};
use crate::coefficients::Coefficients;
use crate::lanes::Isa;

/// The products that make up the linearised advection, each by the multipliers of the background,
/// of the perturbation and of the result. The first background is the velocity.
const BASDEVANT: &[[Multiplier; 3]] = &[[Velocity, Velocity, Stress]];
const GENERAL: &[[Multiplier; 3]] =
    &[[Velocity, Scalar, Divergence], [Scalar, Velocity, Divergence]];

/// The filtered advection of a perturbation, without the diagonal term. The base flow's advection of
/// itself never enters, so its rounding cannot drown a small perturbation.
pub struct Pseudospectral {
    transforms: Transforms,
    products: &'static [[Multiplier; 3]],
    /// For each product, the background of the base flow, and one of a whole flow.
    backgrounds: Vec<[Background; 2]>,
    /// The modes of the base flow's scalar that this rank holds, by their places in its rows.
    base: Vec<(usize, Complex64)>,
    work: Vec<Complex64>,
}

impl Pseudospectral {
    /// About the memory of a kernel.
    pub fn bytes(truncation: Truncation, grid: [usize; 2], is_laplacian: bool) -> f64 {
        let (fields, backgrounds) = if is_laplacian { (2.0, 1.0) } else { (3.5, 3.0) };
        let lines = backgrounds * grid[0] as f64 + 2.0 * truncation.rows() as f64;
        fields * truncation.bytes() + lines * grid[1] as f64 * size_of::<Complex64>() as f64
    }

    /// The kernel on a `grid` whose sizes come from [`grid_size`], and exceed 2K₁ and 2K₂.
    pub fn new(coefficients: &Coefficients, grid: [usize; 2]) -> Self {
        Self::with_isa(coefficients, grid, Isa::best(coefficients.ranks))
    }

    pub(crate) fn with_isa(coefficients: &Coefficients, grid: [usize; 2], isa: Isa) -> Self {
        let Coefficients { truncation, ranks, flow, is_laplacian, .. } = *coefficients;
        let mut scalar = Slab::from_field_in(flow, truncation, ranks);
        let is_wave = |psi| psi != Complex64::ZERO;
        scalar
            .update_modes(|j, psi| if is_wave(psi) { psi / -coefficients.inverse(j) } else { psi });
        let scalar = scalar.as_slice();

        let mut transforms = Transforms::new(coefficients, grid, isa);
        let products = if is_laplacian { BASDEVANT } else { GENERAL };
        let backgrounds = products.iter().map(|&[multiplier, ..]| {
            let mut base = transforms.background(Some(flow));
            transforms.set_background(multiplier, scalar, &mut base);
            [base, transforms.background(None)]
        });
        let (backgrounds, work) = (backgrounds.collect(), bytemuck::zeroed_vec(scalar.len()));
        let base = scalar.iter().copied().enumerate().filter(|term| is_wave(term.1)).collect();
        Self { transforms, products, backgrounds, base, work }
    }

    /// y ← the linearised term for x, or its adjoint.
    pub fn linear(&mut self, adjoint: bool, x: &[Complex64], y: &mut [Complex64]) {
        self.sum(if adjoint { Term::Adjoint } else { Term::Linear }, [0, 0], x, y);
    }

    /// y ← the full term for x.
    pub fn nonlinear(&mut self, x: &[Complex64], y: &mut [Complex64]) {
        if self.can_step() {
            return self.sum(Term::Nonlinear, [0, 0], x, y);
        }
        // The base flow carries the perturbation, whose own velocity carries the whole scalar.
        self.set_whole_flow(1, x, y);
        self.sum(Term::Linear, [0, 1], x, y);
    }

    /// y ← the adjoint of the full term's derivative at `state`, applied to x.
    pub fn nonlinear_adjoint(&mut self, state: &[Complex64], x: &[Complex64], y: &mut [Complex64]) {
        (0..self.products.len()).for_each(|product| self.set_whole_flow(product, state, y));
        self.sum(Term::Adjoint, [1, 1], x, y);
    }

    /// Whether [`Self::step`] is available, which takes Basdevant's form.
    pub fn can_step(&self) -> bool {
        self.products.len() == 1
    }

    /// One step of RK4 for the full term alone. Its stages never leave the layout of the transforms.
    pub fn step(&mut self, h: f64, x: &mut [Complex64]) {
        debug_assert!(self.can_step());
        self.transforms.step(h, &mut self.backgrounds[0][0], x);
    }

    /// The largest c₁|u| + c₂|v| on the grid, for the base flow and x together.
    pub fn speed(&mut self, weights: [f64; 2], x: &[Complex64]) -> f64 {
        self.transforms.speed(weights, &mut self.backgrounds[0][0], x)
    }

    /// Makes the second background of a product that of the base flow and x together.
    fn set_whole_flow(&mut self, product: usize, x: &[Complex64], work: &mut [Complex64]) {
        work.copy_from_slice(x);
        self.base.iter().for_each(|&(place, value)| work[place] += value);
        let whole = &mut self.backgrounds[product][1];
        self.transforms.set_background(self.products[product][0], work, whole);
    }

    /// y ← the sum of the products, each with its `chosen` background.
    fn sum(&mut self, term: Term, chosen: [usize; 2], x: &[Complex64], y: &mut [Complex64]) {
        for (index, &[_, input, output]) in self.products.iter().enumerate() {
            let background = &mut self.backgrounds[index][chosen[index]];
            let result = if index == 0 { &mut *y } else { &mut self.work };
            self.transforms.multiply(term, [input, output], background, x, result);
            if index > 0 {
                y.iter_mut().zip(&self.work).for_each(|(y, term)| *y += term);
            }
        }
    }
}
