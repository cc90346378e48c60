//! The operators of random steady flows against the laws of their traits.

use eulerstab_euler::{Kernel, Problem};
use eulerstab_laws::{Laws, seeded, strategies};
use eulerstab_semigroup::Method;
use eulerstab_torus::Filter;
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_operator_is_linear_has_its_adjoint_and_generates_a_semigroup(
        flow in strategies::steady_flow(),
        order in strategies::sobolev_order(),
        modes in 2..10_usize,
        viscosity in prop_oneof![Just(0.0), 0.0..0.1],
        filter in prop_oneof![Just(Filter::None), Just(Filter::HouLi)],
    ) {
        let problem = Problem::new(&flow, modes)?.with_viscosity(viscosity)?.with_filter(filter);
        let (space, laws) = (problem.space(order)?, Laws::default().cases(2));
        for kernel in [Kernel::Stencil, Kernel::Fft] {
            laws.linearity(&space, problem.operator_with_kernel(kernel)?)?;
            laws.adjoint(&space, problem.operator_with_kernel(kernel)?)?;
        }
        laws.semigroup(&space, 0.0..0.5, |time| problem.propagator(time, Method::Automatic))?;
    }
}
