//! The inner loops of ∂q/∂t + u·∇q = Dq on a torus, for plain [`Coefficients`]. This crate serves
//! `eulerstab-euler`, and its interface may change in any release.
//!
//! Threads share out rows or columns, and each of those is computed in the same way whoever takes
//! it, so results do not depend on the number of threads. Nor do they on the number of ranks: a kernel
//! works on this rank's rows of a field, and every call of it is collective.

mod coefficients;
mod diagonal;
mod lanes;
mod pseudospectral;
mod stencil;
mod storage;

pub use coefficients::{Coefficients, Form};
pub use diagonal::Diagonal;
pub use pseudospectral::{Pseudospectral, grid_size};
pub use stencil::Stencil;

#[cfg(test)]
mod tests {
    use eulerstab_semigroup::Stage;
    use eulerstab_space::{InnerProductSpace, Vector};
    use eulerstab_torus::slab::Ranks;
    use eulerstab_torus::{Field, Filter, Norm, Sobolev, Torus, Truncation};

    use super::lanes::Isa;
    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_the_portable_one() {
        let (torus, truncation) = (Torus::new(5.0, 7.0).unwrap(), Truncation([39, 21]));
        let coefficients = Coefficients {
            truncation,
            filter: Filter::HouLi,
            ranks: &Ranks::alone(),
            flow: &Sobolev::l2(torus, 2).random(1),
            inversion: &|[k1, k2]| -1.0 / (k1 * k1 + k2 * k2),
            diagonal: &|[k1, k2]| num_complex::Complex64::new(-0.1 * k2 * k2, k1),
            is_laplacian: true,
        };
        let space = Sobolev::containing(&Field::zeros_in(torus, truncation), Norm::L2).unwrap();
        let results = |isa| {
            let (x, mut applied, mut stepped) = (space.random(2), space.zero(), space.random(3));
            let mut stencil = Stencil::with_isa(&coefficients, space.zero(), isa);
            stencil.run(&[Stage::APPLY], Form::WHOLE, &x, &mut applied, &mut []);
            Pseudospectral::with_isa(&coefficients, [120, 64], isa)
                .step(1e-3, stepped.as_mut_slice());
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
