//! What the examples' numbers must agree with. None of it comes from the solvers under test.

use std::ops::RangeInclusive;

use eulerstab::prelude::*;
use eulerstab::space::Scalar;
use eulerstab::taylor_green::{SpiralBasis, Stencil};

use crate::Result;

/// Taylor-Green's unstable eigenvalue as K → ∞, to six decimals, from a separate NumPy program.
pub const LIMIT: Complex64 = Complex64::new(0.142706, 0.587400);

/// That of the inviscid Galerkin matrix at some K, from SciPy.
const GALERKIN: [(usize, Complex64); 7] = [
    (8, Complex64::new(0.15280120453, 0.48845885900)),
    (16, Complex64::new(0.07804507758, 0.50153040181)),
    (32, Complex64::new(0.11475387983, 0.62158845612)),
    (100, Complex64::new(0.14866329806, 0.59583683937)),
    (101, Complex64::new(0.14852379126, 0.58288699941)),
    (400, Complex64::new(0.14398243317, 0.58508546334)),
    (1500, Complex64::new(0.14237956797, 0.58751359643)),
];

/// How far from [`LIMIT`] the eigenvalue at K = `modes` may lie.
///
/// It converges like 1/K, and K times the error of SciPy's values lies between 0.5 and 1.8. Around
/// K = 20 the eigenvalue strays further, as far as the imaginary axis.
pub fn truncation_error(modes: usize) -> f64 {
    (if (17..24).contains(&modes) { 3.0 } else { 2.0 }) / modes as f64
}

/// Fails unless `measured` is within `tolerance` of `expected`.
pub fn check_near<T: Scalar>(quantity: &str, measured: T, expected: T, tolerance: f64) -> Result {
    if (measured - expected).modulus() <= tolerance {
        return Ok(());
    }
    Err(format!("{quantity} is {measured}, but must be {expected} ± {tolerance:.1e}").into())
}

/// Fails unless `measured` lies in `range`.
pub fn check_within(quantity: &str, measured: f64, range: RangeInclusive<f64>) -> Result {
    if range.contains(&measured) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    Err(format!("{quantity} is {measured}, but must lie between {low} and {high}").into())
}

/// Fails unless λ = `value` and w = `parts[0]` + i `parts[1]`, of norm 1, are the unstable
/// eigenpair of a Taylor-Green `problem`.
pub(crate) fn check_eigenpair(problem: &Problem, value: Complex64, parts: [&Field; 2]) -> Result {
    let modes = problem.modes();
    let name = format!("λ at K = {modes}");
    if problem.viscosity() == 0.0 {
        check_near(&name, value, LIMIT, truncation_error(modes))?;
        let known = GALERKIN.iter().find(|known| known.0 == modes);
        if let (Some(&(_, known)), Filter::None) = (known, problem.filter()) {
            check_near(&name, value, known, 1e-9)?;
        }
    }
    // The solver's tolerance, with room for the rounding of entries as large as K.
    let residual = stencil_residual(problem, value, parts)?;
    check_near(&format!("the residual of {name} in the α, β stencil"), residual, 0.0, 1e-8)
}

/// ‖Lw − λw‖, with L written out as in the paper.
fn stencil_residual(problem: &Problem, value: Complex64, parts: [&Field; 2]) -> Result<f64> {
    let basis = SpiralBasis::new(problem.modes())?;
    let [re, im] = parts.map(|part| basis.coordinates(part));
    let [mut image_re, mut image_im] = [re.clone(), im.clone()];
    Stencil::new(basis).apply(&re, &mut image_re)?;
    Stencil::new(basis).apply(&im, &mut image_im)?;
    let square = |i: usize| {
        let [j1, j2] = SpiralBasis::function(i).0.map(f64::from);
        let edge = |j: f64| (j / problem.modes() as f64).powi(36);
        let is_filtered = problem.filter() == Filter::HouLi;
        let filter = if is_filtered { (-36.0 * (edge(j1) + edge(j2))).exp() } else { 1.0 };
        let damping = problem.viscosity() * (j1 * j1 + j2 * j2);
        let (w, image) = (Complex64::new(re[i], im[i]), Complex64::new(image_re[i], image_im[i]));
        (filter * image - (value + damping) * w).norm_sqr()
    };
    Ok((0..basis.dimension()).map(square).sum::<f64>().sqrt())
}
