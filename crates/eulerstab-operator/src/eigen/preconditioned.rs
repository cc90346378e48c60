//! Davidson's method, which mends an approximate eigenpair with an approximate inverse.

use std::ops::ControlFlow;

use eulerstab_space::{Complex64, InnerProductSpace, Vector};

use super::ritz::combine;
use super::schur::Schur;
use super::{EigenOptions, EigenReport, Eigenpair, Projected};
use crate::{Error, LinearOperator, Stop, orthogonalise};

/// The eigenpair of `operator` that `start` leads to, of which only the tolerance, the basis size and the
/// cap on applications in `options` are used.
///
/// The subspace grows by the `preconditioner`, about (A − σ)⁻¹ for a σ near λ, times the residual. So its
/// errors slow the iteration, but do not enter the answer. It is never applied if the start is good enough.
/// The observer sees each Ritz value.
///
/// # Errors
/// If the start is zero, or an operator fails or returns NaN or infinity.
#[doc(hidden)]
pub fn davidson<S: InnerProductSpace<Scalar = Complex64>>(
    space: &S,
    mut operator: impl LinearOperator<Vector = S::Vector>,
    mut preconditioner: impl LinearOperator<Vector = S::Vector>,
    start: Eigenpair<S::Vector>,
    options: EigenOptions,
    mut observer: impl FnMut(Complex64) -> ControlFlow<()>,
) -> Result<EigenReport<S::Vector>, Error> {
    options.validate()?;
    let (mut basis, mut images) = (Vec::new(), Vec::new());
    let mut projected = Projected::zeros(0, 0);
    let (mut direction, mut defect) = (start.vector, space.zero());
    let (mut products, mut work) = (Vec::new(), Vec::new());
    let mut applications = 0;
    loop {
        let new = orthogonalise(space, &basis, &mut direction, &mut products, &mut work);
        if !new.is_finite() {
            return Err(Error::NotFinite("result of the preconditioner"));
        }
        Error::check_option(new > 0.0 || !basis.is_empty(), "start", "not zero")?;
        if new > 0.0 {
            let (last, mut image) = (basis.len(), space.zero());
            operator.apply(&direction, &mut image)?;
            applications += 1;
            projected.resize_mut(last + 1, last + 1, Complex64::ZERO);
            space.inner_many(&images, &direction, &mut products);
            (0..last).for_each(|j| projected[(last, j)] = products[j].conj());
            basis.push(direction);
            space.inner_many(&basis, &image, projected.column_mut(last).as_mut_slice());
            images.push(image);
        }
        if !projected.iter().all(|entry| entry.is_finite()) {
            return Err(Error::NotFinite("result of the operator"));
        }

        let schur = Schur::sorted(projected.clone(), |value| -(value - start.value).norm())?;
        let (value, weights) = (schur.value(0), schur.eigenvector(0, 0.0));
        defect.scale(Complex64::ZERO);
        space.add_combination(weights.as_slice(), &images, &mut defect);
        space.add_combination((&weights * -value).as_slice(), &basis, &mut defect);
        let residual = space.norm(&defect);

        let stops = [
            (residual <= options.tolerance_for::<f64>() * value.norm(), Stop::Converged),
            (new == 0.0, Stop::Inaccurate),
            (applications >= options.max_applications, Stop::ApplicationLimit),
            (observer(value).is_break(), Stop::Interrupted),
        ];
        if let Some((_, stop)) = stops.into_iter().find(|stop| stop.0) {
            let pairs = vec![Eigenpair { residual, ..combine(space, &basis, value, &weights) }];
            return Ok(EigenReport { pairs, applications, stop });
        }
        if basis.len() >= options.restart_size() {
            [basis, images] =
                [basis, images].map(|old| vec![combine(space, &old, value, &weights).vector]);
            projected = Projected::from_element(1, 1, value);
        }
        direction = space.zero();
        preconditioner.apply(&defect, &mut direction)?;
    }
}
