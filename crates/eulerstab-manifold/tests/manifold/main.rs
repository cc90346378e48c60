//! Tests of the public interface of `eulerstab-manifold`.

mod gain;
mod laws;
mod optimiser;

use eulerstab_manifold::{
    ConjugateGradient, Error, Manifold, Objective, OptimiserOptions, OptimiserReport,
};

fn maximise<M: Manifold>(
    manifold: &M,
    objective: &mut impl Objective<M>,
    start: M::Vector,
    options: OptimiserOptions,
) -> Result<OptimiserReport<M::Vector>, Error> {
    ConjugateGradient::maximising(manifold, objective, start, options)?.run()
}
