use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use eulerstab_space::{Gram, InnerProductSpace};
use num_complex::Complex64;

use crate::field::{GRAIN, copies, update};
use crate::slab::{Ranks, Reduction, Rows, Slab};
use crate::{Error, Field, Torus, Truncation};

/// A norm of zero-mean fields, ‖f‖² = L₁L₂ Σ weightⱼ |f̂ⱼ|².
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Norm {
    /// Hᵐ, with the weight (1 + |k|²)ᵐ.
    Sobolev(f64),
    /// The weight |k|⁻². For a vorticity, ‖ω‖² = ∫|u|² is twice the kinetic energy.
    Energy,
}

impl Norm {
    /// L², which is H⁰. For a vorticity, ‖ω‖² is twice the enstrophy.
    pub const L2: Self = Self::Sobolev(0.0);

    /// The weight of a mode. That of the mean is zero.
    #[inline]
    pub fn weight(self, torus: Torus, mode: [i32; 2]) -> f64 {
        match self {
            _ if mode == [0, 0] => 0.0,
            Self::Sobolev(0.0) => 1.0,
            Self::Sobolev(order) => (1.0 + torus.wavenumber_squared(mode)).powf(order),
            Self::Energy => torus.wavenumber_squared(mode).recip(),
        }
    }

    /// ‖f‖. A [`Sobolev`] space, which keeps the weights, is faster for many fields.
    /// For a slab it is collective.
    pub fn of(self, field: &impl Rows) -> f64 {
        let (torus, modes) = (field.torus(), field.truncation().0[1]);
        let rows = field.row_range().zip(field.as_slice().chunks(2 * modes + 1));
        let rows = rows.map(|(j1, row)| {
            let terms = (-(modes as i32)..).zip(row);
            let terms = terms.map(|(j2, c)| self.weight(torus, [j1 as i32, j2]) * c.norm_sqr());
            copies(j1) * terms.sum::<f64>()
        });
        (torus.area() * field.ranks().sum(rows.sum())).sqrt()
    }
}

impl From<f64> for Norm {
    fn from(order: f64) -> Self {
        Self::Sobolev(order)
    }
}

/// The zero-mean fields of one torus and truncation, with ⟨f, g⟩ = ∫ f (1 − Δ)ᵐ g or with the
/// energy product. Cloning is cheap, and sums do not depend on the number of threads.
///
/// Its vectors are whole [`Field`]s, or the [`Slab`]s of a space made with [`Sobolev::on`].
///
/// # Panics
/// Its products and norms panic on a field of another torus or truncation. Bring a field to its K
/// with [`Field::resampled`], or measure any field with [`Norm::of`].
#[derive(Clone, Debug)]
pub struct Sobolev<V = Field> {
    torus: Torus,
    truncation: Truncation,
    ranks: Ranks,
    weights: Weights,
    vector: PhantomData<V>,
}

impl Sobolev {
    /// The space with the truncation K = `modes`. `norm` is a [`Norm`], or just the order m.
    ///
    /// # Errors
    /// If m is not finite, or so large that the weights leave the range of `f64`.
    pub fn new(torus: Torus, modes: usize, norm: impl Into<Norm>) -> Result<Self, Error> {
        Self::checked(&Ranks::alone(), torus, modes.into(), norm.into())
    }

    /// L², the plain product in which operators state their adjoints.
    pub fn l2(torus: Torus, modes: usize) -> Self {
        Self::tabulate(&Ranks::alone(), torus, modes.into(), Norm::L2)
    }
}

impl Sobolev<Slab> {
    /// [`Sobolev::new`] for fields that `ranks` hold between them.
    ///
    /// # Errors
    /// As for [`Sobolev::new`].
    pub fn on(
        ranks: &Ranks,
        torus: Torus,
        modes: usize,
        norm: impl Into<Norm>,
    ) -> Result<Self, Error> {
        Self::checked(ranks, torus, modes.into(), norm.into())
    }
}

impl<V: Rows> Sobolev<V> {
    /// The space that a field or a slab belongs to, with this norm.
    ///
    /// # Errors
    /// As for [`Sobolev::new`].
    pub fn containing(field: &V, norm: impl Into<Norm>) -> Result<Self, Error> {
        Self::checked(field.ranks(), field.torus(), field.truncation(), norm.into())
    }

    /// The same fields with the norm ‖f‖² = L₁L₂ Σ `weight`(j) |f̂ⱼ|². The weight must be positive,
    /// and the same for j and −j.
    #[must_use]
    pub fn with_weights(&self, weight: impl Fn([i32; 2]) -> f64) -> Self {
        let rows = self.weights.rows.clone();
        Self { weights: Weights::new(self.truncation, rows.len(), rows, weight), ..self.clone() }
    }

    fn checked(ranks: &Ranks, torus: Torus, kept: Truncation, norm: Norm) -> Result<Self, Error> {
        if let Norm::Sobolev(order) = norm {
            let extreme = norm.weight(torus, kept.0.map(|size| size.max(1) as i32));
            if !(order.is_finite() && (1e-150..=1e150).contains(&extreme)) {
                return Err(Error::InvalidOrder { order, modes: kept.largest() });
            }
        }
        Ok(Self::tabulate(ranks, torus, kept, norm))
    }

    fn tabulate(ranks: &Ranks, torus: Torus, truncation: Truncation, norm: Norm) -> Self {
        let rows = ranks.share(truncation.rows());
        let distinct = if norm == Norm::L2 { 2 } else { rows.len() };
        let weights = Weights::new(truncation, distinct, rows, |mode| norm.weight(torus, mode));
        Self { torus, truncation, ranks: ranks.clone(), weights, vector: PhantomData }
    }

    /// The box of the fields.
    pub fn torus(&self) -> Torus {
        self.torus
    }

    /// The truncation K: the larger, if it has two sizes.
    pub fn modes(&self) -> usize {
        self.truncation.largest()
    }

    /// The ranks that hold each field between them.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    fn assert_contains(&self, x: &V) {
        assert!(
            self.contains(x),
            "a field at K = {} on {:?} is not in the space at K = {} on {:?}; resample it",
            x.truncation(),
            x.torus(),
            self.truncation,
            self.torus
        );
    }

    /// This rank's part of ⟨x, y⟩.
    fn partial_inner(&self, x: &V, y: &V) -> f64 {
        self.assert_contains(x);
        self.assert_contains(y);
        let rows = 0..self.weights.rows.len();
        self.torus.area() * self.weights.sum_rows(rows, x.as_slice(), y.as_slice())
    }

    fn reweight(&self, x: &mut V, factor: impl Fn(f64) -> f64) {
        self.assert_contains(x);
        for (index, row) in x.as_mut_slice().chunks_mut(self.weights.width).enumerate() {
            let weights = self.weights.row(index);
            row.iter_mut().zip(weights).for_each(|(x, &weight)| *x *= factor(weight));
        }
        x.clear_mean();
    }
}

/// The weights of the rows that this process holds, which its methods count from 0.
#[derive(Clone, Debug)]
struct Weights {
    rows: Range<usize>,
    width: usize,
    /// Laid out like a field. L² needs only two rows, since all but the first are equal.
    table: Arc<[f64]>,
}

impl Weights {
    fn new(
        truncation: Truncation,
        distinct: usize,
        rows: Range<usize>,
        weight: impl Fn([i32; 2]) -> f64,
    ) -> Self {
        let (middle, width) = (truncation.0[1] as i32, truncation.width());
        let mode = |i: usize| [(rows.start + i / width) as i32, (i % width) as i32 - middle];
        let modes = (0..distinct * width).map(mode);
        let table = modes.map(|mode| if mode == [0, 0] { 0.0 } else { weight(mode) }).collect();
        Self { rows, width, table }
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.table[(index * self.width).min(self.table.len() - self.width)..][..self.width]
    }

    /// Pairwise summation over a tree that depends on the size alone.
    fn sum_rows(&self, rows: Range<usize>, x: &[Complex64], y: &[Complex64]) -> f64 {
        if rows.len() > 1 && rows.len() * self.width > 2 * GRAIN {
            let middle = rows.start.midpoint(rows.end);
            let (low, high) = rayon::join(
                || self.sum_rows(rows.start..middle, x, y),
                || self.sum_rows(middle..rows.end, x, y),
            );
            return low + high;
        }
        let sums = rows.map(|index| {
            let [x, y] = [x, y].map(|f| &f[index * self.width..][..self.width]);
            copies(self.rows.start + index) * weighted_dot(self.row(index), x, y)
        });
        sums.sum()
    }
}

/// Σ wᵢ Re(conj(xᵢ) yᵢ), in independent partial sums that the compiler vectorises.
fn weighted_dot(weights: &[f64], x: &[Complex64], y: &[Complex64]) -> f64 {
    const LANES: usize = 4;
    let mut sums = [Complex64::ZERO; LANES];
    let mut add = |weights: &[f64], x: &[Complex64], y: &[Complex64]| {
        for (((sum, weight), x), y) in sums.iter_mut().zip(weights).zip(x).zip(y) {
            *sum += weight * Complex64::new(x.re * y.re, x.im * y.im);
        }
    };
    let (weights, weights_rest) = weights.as_chunks::<LANES>();
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    weights.iter().zip(x).zip(y).for_each(|((weights, x), y)| add(weights, x, y));
    add(weights_rest, x_rest, y_rest);
    sums.iter().map(|sum| sum.re + sum.im).sum()
}

impl<V: Rows> InnerProductSpace for Sobolev<V> {
    type Scalar = f64;
    type Vector = V;

    fn dimension(&self) -> usize {
        (2 * self.truncation.rows() - 1) * self.truncation.width() - 1
    }
    fn zero(&self) -> V {
        V::zeros_on(self.torus, self.truncation, &self.ranks)
    }
    fn random(&self, seed: u64) -> V {
        let mut field = self.zero();
        field.update_modes(|mode, _| random_coefficient(seed, mode));
        field
    }
    fn inner(&self, x: &V, y: &V) -> f64 {
        self.ranks.sum(self.partial_inner(x, y))
    }
    fn inner_many(&self, basis: &[V], x: &V, products: &mut [f64]) {
        let count = basis.len().min(products.len());
        for (product, vector) in products.iter_mut().zip(basis) {
            *product = self.partial_inner(vector, x);
        }
        self.ranks.reduce(&mut products[..count], Reduction::Sum);
    }
    fn contains(&self, x: &V) -> bool {
        (x.truncation(), x.torus(), x.ranks().size())
            == (self.truncation, self.torus, self.ranks.size())
    }
    fn add_combination(&self, coefficients: &[f64], basis: &[V], x: &mut V) {
        update(x.as_mut_slice(), |offset, x| {
            for (coefficient, vector) in coefficients.iter().zip(basis) {
                let terms = x.iter_mut().zip(&vector.as_slice()[offset..]);
                terms.for_each(|(x, term)| *x += coefficient * term);
            }
        });
    }
}

impl<V: Rows> Gram for Sobolev<V> {
    fn apply_gram(&self, x: &mut V) {
        self.reweight(x, |weight| weight);
    }
    fn solve_gram(&self, x: &mut V) {
        self.reweight(x, f64::recip);
    }
    fn white_noise(&self, seed: u64) -> V {
        let mut noise = self.random(seed);
        self.reweight(&mut noise, |weight| weight.sqrt().recip());
        noise
    }
}

/// The coefficient of `mode` in [`Sobolev`]'s random field, with parts uniform on [−1, 1).
///
/// It depends on nothing else, so any part of that field can be made anywhere, at any K.
pub fn random_coefficient(seed: u64, mode: [i32; 2]) -> Complex64 {
    // The SplitMix64 generator's step and output function.
    fn mix(state: u64) -> u64 {
        let state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let state = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let state = (state ^ (state >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        state ^ (state >> 31)
    }
    if mode == [0, 0] {
        return Complex64::ZERO;
    }
    let sign = if mode > [0, 0] { 1 } else { -1 };
    let [j1, j2] = mode.map(|j| u64::from(j.wrapping_mul(sign).cast_unsigned()));
    let bits = mix(mix(seed) ^ (j1 << 32 | j2));
    let uniform = |bits: u64| (bits >> 11) as f64 * f64::EPSILON - 1.0;
    Complex64::new(uniform(bits), f64::from(sign) * uniform(mix(bits)))
}
