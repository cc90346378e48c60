//! The inner loops of the linear and nonlinear equations.
//!
//! Threads share out rows or columns, and each of those is computed in the same way whoever takes
//! it, so results do not depend on the number of threads. Nor do they on the number of ranks: a kernel
//! works on this rank's rows of a field, and every call of it is collective.

mod columns;
mod fft;
mod halo;
mod lanes;
mod pseudospectral;
mod rows;
mod stencil;
mod storage;
mod sweep;
mod taps;
mod transpose;

pub(crate) use lanes::Isa;
pub(crate) use pseudospectral::{Background, Pseudospectral, Term, grid_size};
pub(crate) use stencil::Stencil;

use eulerstab_torus::slab::Ranks;
use num_complex::Complex64;

/// Makes the row j₁ = 0, which holds both j and −j, exactly that of a real zero-mean field.
/// Rounding would otherwise seed a part that no real field has, and that could grow.
fn symmetrise(ranks: &Ranks, modes: usize, slab: &mut [Complex64]) {
    if ranks.is_first() {
        slab[modes] = Complex64::ZERO;
        for j2 in 1..=modes {
            let mean = (slab[modes + j2] + slab[modes - j2].conj()) / 2.0;
            (slab[modes + j2], slab[modes - j2]) = (mean, mean.conj());
        }
    }
}

#[cfg(test)]
mod tests {
    use eulerstab_semigroup::Stage;
    use eulerstab_space::{InnerProductSpace, Vector};
    use eulerstab_torus::{Filter, Sobolev, Torus};

    use super::*;
    use crate::{Flow, Problem};

    #[test]
    fn every_instruction_set_agrees_with_the_portable_one() {
        let torus = Torus::new(5.0, 7.0).unwrap();
        let flow = Flow::from_stream_function(Sobolev::l2(torus, 2).random(1)).unwrap();
        let problem = Problem::allowing_unsteady(&flow, 39).unwrap().with_filter(Filter::HouLi);
        let space = Sobolev::l2(torus, 39);
        let results = |isa| {
            let (x, mut applied, mut stepped) = (space.random(2), space.zero(), space.random(3));
            let mut work = [space.zero(), space.zero()];
            Stencil::new(&problem, &space, isa).run::<false>(
                &[Stage::APPLY],
                0.1,
                &x,
                &mut applied,
                &mut work,
            );
            let mut kernel = Pseudospectral::new(&problem, space.ranks(), 120, isa);
            let mut background = kernel.flow_background(&flow);
            kernel.step(1e-3, &mut background, stepped.as_mut_slice());
            [applied, stepped]
        };
        for isa in Isa::available() {
            for (mut result, portable) in results(isa).into_iter().zip(results(Isa::Portable)) {
                result.add_scaled(-1.0, &portable);
                assert!(space.norm(&result) < 1e-14 * space.norm(&portable), "{isa:?}");
            }
        }
    }
}
