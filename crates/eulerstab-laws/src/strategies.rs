//! proptest strategies for the inputs of this framework. Each shrinks toward zero.
//!
//! ```
//! use eulerstab_laws::{seeded, strategies};
//! use eulerstab_space::{Euclidean, InnerProductSpace};
//! use proptest::test_runner::TestRunner;
//!
//! let vectors = strategies::vector::<Vec<f64>>(5);
//! let outcome = TestRunner::new(seeded(20)).run(&vectors, |x| {
//!     proptest::prop_assert!(Euclidean::new(5).norm(&x) >= x[0].abs());
//!     Ok(())
//! });
//! assert!(outcome.is_ok());
//! ```

use eulerstab_space::{Complex64, Coordinates, Scalar};
use proptest::prelude::*;

/// A scalar whose real and imaginary parts lie between −2 and 2.
pub fn scalar<T: Scalar>() -> impl Strategy<Value = T> + Clone {
    [-2.0..2.0, -2.0..2.0].prop_map(|[re, im]| T::from_complex(Complex64::new(re, im)))
}

/// A coordinate vector of [`scalar`]s.
pub fn vector<V: Coordinates + std::fmt::Debug>(dimension: usize) -> impl Strategy<Value = V> {
    prop::collection::vec(scalar(), dimension).prop_map(V::from_entries)
}

/// A Sobolev order: often −1, 0 or 1, and otherwise any between −3 and 3.
pub fn sobolev_order() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(1.0), Just(-1.0), -3.0..3.0, -3.0..3.0]
}

#[cfg(feature = "fluids")]
pub use fluids::{field, steady_flow, torus};

#[cfg(feature = "fluids")]
mod fluids {
    use eulerstab_euler::Flow;
    use eulerstab_torus::{Field, Torus};

    use super::*;

    /// A box: the 2π × 2π one, or one with sides between 1 and 20.
    pub fn torus() -> impl Strategy<Value = Torus> {
        let rectangle =
            [1.0..20.0, 1.0..20.0].prop_filter_map("a box", |[l1, l2]| Torus::new(l1, l2).ok());
        prop_oneof![1 => Just(Torus::default()), 3 => rectangle]
    }

    /// A zero-mean field with the truncation K = `modes`, whose coefficients are [`scalar`]s.
    pub fn field(torus: Torus, modes: u8) -> impl Strategy<Value = Field> {
        let reach = i32::from(modes);
        let square = (0..=reach).flat_map(|j1| (-reach..=reach).map(move |j2| [j1, j2]));
        let half: Vec<_> = square.filter(|&mode| mode > [0, 0]).collect();
        let coefficients = prop::collection::vec(scalar(), half.len());
        coefficients
            .prop_map(move |values| Field::from_modes(torus, half.iter().copied().zip(values)))
    }

    /// A steady flow on the 2π × 2π box, with its modes on the shell |p|² = 1, 2, 4 or 5.
    ///
    /// Waves are often absent or equal in size, so shears and flows with symmetries occur too.
    pub fn steady_flow() -> impl Strategy<Value = Flow> {
        let shells: &[&[[i32; 2]]] = &[
            &[[1, 0], [0, 1]],
            &[[1, 1], [1, -1]],
            &[[2, 0], [0, 2]],
            &[[2, 1], [1, 2], [2, -1], [1, -2]],
        ];
        let wave = (prop_oneof![Just(0.0), Just(0.5), 0.1..1.0], 0.0..std::f64::consts::TAU);
        let waves = prop::collection::vec(
            wave.prop_map(|(size, phase)| Complex64::from_polar(size, phase)),
            4,
        );
        (prop::sample::select(shells), waves).prop_filter_map("a finite flow", |(shell, waves)| {
            Flow::from_stream_function(Field::from_modes(
                Torus::default(),
                shell.iter().copied().zip(waves),
            ))
            .ok()
        })
    }
}
