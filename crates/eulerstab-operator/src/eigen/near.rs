use eulerstab_space::{InnerProductSpace, Scalar};

use super::ritz::measure_residuals;
use super::{EigenOptions, EigenReport, KrylovSchur, Selection};
use crate::{Error, ShiftedSolve, Stop};

/// The eigenpairs nearest to `shift`, nearest first, by Krylov-Schur on (A − σ)⁻¹.
///
/// The values and residuals are those of A itself. The selection in `options` is not used.
/// The documentation of `eulerstab-sparse` shows its use.
///
/// # Errors
/// As for [`KrylovSchur`], and [`Error::Singular`] if the shift is an eigenvalue.
pub fn eigenpairs_near<S: InnerProductSpace>(
    space: &S,
    operator: &mut impl ShiftedSolve<Vector = S::Vector>,
    shift: S::Scalar,
    options: EigenOptions,
) -> Result<EigenReport<S::Vector>, Error> {
    let options = options.selection(Selection::LargestModulus);
    let mut solver = KrylovSchur::new(space, operator.shift_invert(shift)?, options)?;
    let stop = loop {
        if let Some(stop) = solver.step()? {
            break stop;
        }
    };
    let mut pairs = solver.approximations()?;
    let solves = solver.progress().applications;
    drop(solver);
    for pair in &mut pairs {
        pair.value = shift.to_complex() + pair.value.inv();
    }
    let products = measure_residuals(space, operator, &mut pairs)?;

    // A shift very near one eigenvalue drowns the others in rounding. Only A's residuals show it.
    let (mut probe, mut image) = (space.random(options.seed), space.zero());
    space.normalise(&mut probe);
    operator.apply(&probe, &mut image)?;
    let scale = space.norm(&image) + shift.modulus();
    let tolerance = options.tolerance_for::<S::Scalar>().max(100.0 * S::Scalar::EPSILON);
    let accurate = pairs.iter().all(|pair| pair.residual <= 100.0 * tolerance * scale);
    let stop = if stop == Stop::Converged && !accurate { Stop::Inaccurate } else { stop };
    Ok(EigenReport { pairs, applications: solves + products + 1, stop })
}
