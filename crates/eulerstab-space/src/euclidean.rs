use std::marker::PhantomData;

use ndarray::{ArrayView1, Zip};
use num_traits::Zero;

use crate::{Coordinates, Gram, InnerProductSpace, Scalar, random_scalars};

/// Coordinate vectors of one length with ⟨x, y⟩ = Σ conj(xᵢ) yᵢ.
#[derive(Clone, Copy, Debug)]
pub struct Euclidean<V> {
    dimension: usize,
    vector: PhantomData<fn() -> V>,
}

impl<V> Euclidean<V> {
    /// The space of vectors with `dimension` entries.
    pub fn new(dimension: usize) -> Self {
        Self { dimension, vector: PhantomData }
    }
}

impl<V: Coordinates> InnerProductSpace for Euclidean<V> {
    type Scalar = V::Scalar;
    type Vector = V;

    fn dimension(&self) -> usize {
        self.dimension
    }
    fn zero(&self) -> V {
        V::from_entries(vec![Zero::zero(); self.dimension])
    }
    fn random(&self, seed: u64) -> V {
        V::from_entries(random_scalars(seed).take(self.dimension).collect())
    }
    fn inner(&self, x: &V, y: &V) -> V::Scalar {
        let (x, y) = (x.entries(), y.entries());
        match (x.as_slice(), y.as_slice()) {
            (Some(x), Some(y)) => contiguous_inner(x, y),
            _ => x.iter().zip(y).map(|(x, &y)| x.conjugate() * y).sum(),
        }
    }
    fn contains(&self, x: &V) -> bool {
        x.entries().len() == self.dimension
    }
    fn norm(&self, x: &V) -> f64 {
        // Squares in double precision, where those of any `f32` are in range.
        if V::Scalar::EPSILON > f64::EPSILON {
            x.entries().iter().map(|x| x.to_complex().norm_sqr()).sum::<f64>().sqrt()
        } else {
            self.inner(x, x).real().sqrt()
        }
    }
}

impl<V: Coordinates> Gram for Euclidean<V> {
    fn apply_gram(&self, _: &mut V) {}
    fn solve_gram(&self, _: &mut V) {}
}

/// Independent partial sums let the compiler vectorise, and shorten the chain of roundings.
fn contiguous_inner<T: Scalar>(x: &[T], y: &[T]) -> T {
    const LANES: usize = 4;
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [T::zero(); LANES];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..LANES {
            sums[lane] += x[lane].conjugate() * y[lane];
        }
    }
    let rest = x_rest.iter().zip(y_rest).map(|(x, &y)| x.conjugate() * y);
    sums.into_iter().chain(rest).sum()
}

/// Coordinate vectors with ⟨x, y⟩ = Σ wᵢ conj(xᵢ) yᵢ, for positive weights w.
#[derive(Clone, Debug)]
pub struct Weighted<V> {
    plain: Euclidean<V>,
    weights: Vec<f64>,
}

/// A weight that does not define an inner product.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("weight {index} is {value}, but every weight must be positive and finite")]
#[non_exhaustive]
pub struct InvalidWeight {
    /// The position of the weight.
    pub index: usize,
    /// The weight.
    pub value: f64,
}

impl<V> Weighted<V> {
    /// The space with one entry for each weight.
    ///
    /// # Errors
    /// If a weight is not positive and finite.
    pub fn new(weights: Vec<f64>) -> Result<Self, InvalidWeight> {
        match weights.iter().position(|&weight| !(weight > 0.0 && weight.is_finite())) {
            Some(index) => Err(InvalidWeight { index, value: weights[index] }),
            None => Ok(Self { plain: Euclidean::new(weights.len()), weights }),
        }
    }

    fn weights(&self) -> ArrayView1<'_, f64> {
        self.weights.as_slice().into()
    }
}

impl<V: Coordinates> InnerProductSpace for Weighted<V> {
    type Scalar = V::Scalar;
    type Vector = V;

    fn dimension(&self) -> usize {
        self.plain.dimension()
    }
    fn zero(&self) -> V {
        self.plain.zero()
    }
    fn random(&self, seed: u64) -> V {
        self.plain.random(seed)
    }
    fn inner(&self, x: &V, y: &V) -> V::Scalar {
        Zip::from(x.entries())
            .and(y.entries())
            .and(self.weights())
            .fold(Zero::zero(), |sum, x, &y, &weight| sum + x.conjugate() * y.times(weight))
    }
    fn contains(&self, x: &V) -> bool {
        self.plain.contains(x)
    }
}

impl<V: Coordinates> Gram for Weighted<V> {
    fn apply_gram(&self, x: &mut V) {
        x.entries_mut().zip_mut_with(&self.weights(), |x, &weight| *x = x.times(weight));
    }
    fn solve_gram(&self, x: &mut V) {
        x.entries_mut().zip_mut_with(&self.weights(), |x, weight| *x = x.times(weight.recip()));
    }
    fn white_noise(&self, seed: u64) -> V {
        let mut noise = self.random(seed);
        noise
            .entries_mut()
            .zip_mut_with(&self.weights(), |x, w| *x *= Scalar::from_real(w.sqrt().recip()));
        noise
    }
}
