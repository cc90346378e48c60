//! The space of a block's coordinates, whose sums use all threads and the widest instructions.

use eulerstab_space::{Complex64, Euclidean, Gram, InnerProductSpace};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

pub(crate) type Coordinates = Vec<Complex64>;

/// So many entries of one vector stay in the cache while a whole basis passes. Sums are formed by
/// stripes, so they do not depend on the number of threads.
const STRIPE: usize = 4096;

/// [`Euclidean`] coordinates of this dimension.
#[derive(Clone, Copy)]
pub(crate) struct Striped(pub(crate) usize);

impl InnerProductSpace for Striped {
    type Scalar = Complex64;
    type Vector = Coordinates;

    fn dimension(&self) -> usize {
        self.0
    }
    fn zero(&self) -> Coordinates {
        vec![Complex64::ZERO; self.0]
    }
    fn random(&self, seed: u64) -> Coordinates {
        Euclidean::new(self.0).random(seed)
    }
    fn contains(&self, x: &Coordinates) -> bool {
        x.len() == self.0
    }
    fn inner(&self, x: &Coordinates, y: &Coordinates) -> Complex64 {
        let mut product = [Complex64::ZERO];
        self.inner_many(std::slice::from_ref(x), y, &mut product);
        product[0]
    }
    fn inner_many(&self, basis: &[Coordinates], x: &Coordinates, products: &mut [Complex64]) {
        let stripes = x.par_chunks(STRIPE).with_min_len(2).enumerate().map(|(index, x)| {
            let inner = |v: &Coordinates| Arch::new().dispatch(Inner(&v[index * STRIPE..], x));
            Vec::from_iter(basis.iter().map(inner))
        });
        let stripes: Vec<_> = stripes.collect();
        for (i, product) in products.iter_mut().enumerate().take(basis.len()) {
            *product = stripes.iter().map(|sums| sums[i]).sum();
        }
    }
    fn add_combination(&self, factors: &[Complex64], basis: &[Coordinates], x: &mut Coordinates) {
        x.par_chunks_mut(STRIPE).with_min_len(2).enumerate().for_each(|(index, x)| {
            for (&factor, v) in factors.iter().zip(basis) {
                Arch::new().dispatch(AddScaled(x, factor, &v[index * STRIPE..]));
            }
        });
    }
}

impl Gram for Striped {
    fn apply_gram(&self, _: &mut Coordinates) {}
    fn solve_gram(&self, _: &mut Coordinates) {}
}

/// ⟨v, x⟩ over the length of x.
struct Inner<'a>(&'a [Complex64], &'a [Complex64]);

impl WithSimd for Inner<'_> {
    type Output = Complex64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Complex64 {
        const SUMS: usize = 4;
        let Self(v, x) = self;
        let whole = x.len() - x.len() % (SUMS * S::C64_LANES);
        let [left, right] = [v, x].map(|z| S::as_simd_c64s(&z[..whole]).0.as_chunks::<SUMS>().0);
        let mut sums = [simd.splat_c64s(Complex64::ZERO); SUMS];
        for (left, right) in left.iter().zip(right) {
            for i in 0..SUMS {
                sums[i] = simd.conj_mul_add_e_c64s(left[i], right[i], sums[i]);
            }
        }
        let mut sum: Complex64 =
            v[whole..].iter().zip(&x[whole..]).map(|(v, x)| v.conj() * x).sum();
        for part in sums {
            sum += simd.reduce_sum_c64s(part);
        }
        sum
    }
}

/// x ← x + a v over the length of x.
struct AddScaled<'a>(&'a mut [Complex64], Complex64, &'a [Complex64]);

impl WithSimd for AddScaled<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(x, a, v) = self;
        let (v, v_rest) = S::as_simd_c64s(&v[..x.len()]);
        let ((x, x_rest), factor) = (S::as_mut_simd_c64s(x), simd.splat_c64s(a));
        for (x, &v) in x.iter_mut().zip(v) {
            *x = simd.mul_add_e_c64s(factor, v, *x);
        }
        x_rest.iter_mut().zip(v_rest).for_each(|(x, v)| *x += a * v);
    }
}

#[cfg(test)]
mod tests {
    use eulerstab_space::Vector;

    use super::*;

    #[test]
    fn it_is_the_euclidean_space() {
        for dimension in [1, 37, STRIPE, 5 * STRIPE + 19] {
            let (striped, plain) = (Striped(dimension), Euclidean::<Coordinates>::new(dimension));
            let (basis, x) = ([1, 2, 3].map(|seed| plain.random(seed)), plain.random(0));
            let mut products = [Complex64::ONE; 3];
            striped.inner_many(&basis, &x, &mut products);
            for (product, vector) in products.iter().zip(&basis) {
                assert!((product - plain.inner(vector, &x)).norm() < 1e-14 * dimension as f64);
            }
            let (mut ours, mut theirs) = (x.clone(), x);
            striped.add_combination(&products, &basis, &mut ours);
            plain.add_combination(&products, &basis, &mut theirs);
            ours.add_scaled(-Complex64::ONE, &theirs);
            assert!(plain.norm(&ours) < 1e-15 * plain.norm(&theirs));
        }
    }
}
