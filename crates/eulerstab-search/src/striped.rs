//! The space of a block's coordinates, whose sums use all threads and the widest instructions.

use eulerstab_space::{Complex64, Euclidean, Gram, InnerProductSpace};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

pub(crate) type Coordinates = Vec<Complex64>;

/// So many entries of one vector stay in the cache while a whole basis passes. Sums are formed by
/// stripes, so they do not depend on the number of threads.
const STRIPE: usize = 4096;
/// So many vectors of a basis share one pass.
const GROUP: usize = 4;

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
            let (groups, rest) = basis.as_chunks::<GROUP>();
            let groups =
                groups.iter().flat_map(|v| Arch::new().dispatch(Inner(stripe(v, index), x)));
            let rest = rest.as_chunks::<1>().0.iter();
            let rest = rest.flat_map(|v| Arch::new().dispatch(Inner(stripe(v, index), x)));
            Vec::from_iter(groups.chain(rest))
        });
        let stripes: Vec<_> = stripes.collect();
        for (i, product) in products.iter_mut().enumerate().take(basis.len()) {
            *product = stripes.iter().map(|sums| sums[i]).sum();
        }
    }
    fn add_combination(&self, factors: &[Complex64], basis: &[Coordinates], x: &mut Coordinates) {
        x.par_chunks_mut(STRIPE).with_min_len(2).enumerate().for_each(|(index, x)| {
            let count = factors.len().min(basis.len());
            let (factors, basis) =
                (factors[..count].as_chunks::<GROUP>(), basis[..count].as_chunks());
            for (&factors, v) in factors.0.iter().zip(basis.0) {
                Arch::new().dispatch(AddScaled(x, factors, stripe(v, index)));
            }
            for (&factor, v) in factors.1.iter().zip(basis.1.as_chunks().0) {
                Arch::new().dispatch(AddScaled(x, [factor], stripe(v, index)));
            }
        });
    }
}

impl Gram for Striped {
    fn apply_gram(&self, _: &mut Coordinates) {}
    fn solve_gram(&self, _: &mut Coordinates) {}
}

fn stripe<const N: usize>(vectors: &[Coordinates; N], index: usize) -> [&[Complex64]; N] {
    vectors.each_ref().map(|v| &v[index * STRIPE..])
}

/// Each ⟨v, x⟩ over the length of x.
struct Inner<'a, const N: usize>([&'a [Complex64]; N], &'a [Complex64]);

impl<const N: usize> WithSimd for Inner<'_, N> {
    type Output = [Complex64; N];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [Complex64; N] {
        let Self(vectors, x) = self;
        let whole = x.len() - x.len() % (2 * S::C64_LANES);
        let pairs = |z| S::as_simd_c64s(z).0.as_chunks::<2>().0;
        let right = pairs(&x[..whole]);
        let left = vectors.map(|v| &pairs(v)[..right.len()]);
        let mut sums = [[simd.splat_c64s(Complex64::ZERO); 2]; N];
        for (i, right) in right.iter().enumerate() {
            for (sums, left) in sums.iter_mut().zip(left) {
                sums[0] = simd.conj_mul_add_e_c64s(left[i][0], right[0], sums[0]);
                sums[1] = simd.conj_mul_add_e_c64s(left[i][1], right[1], sums[1]);
            }
        }
        let mut products = [Complex64::ZERO; N];
        for ((product, v), [even, odd]) in products.iter_mut().zip(vectors).zip(sums) {
            *product = v[whole..].iter().zip(&x[whole..]).map(|(v, x)| v.conj() * x).sum();
            *product += simd.reduce_sum_c64s(simd.add_c64s(even, odd));
        }
        products
    }
}

/// x ← x + Σ a v over the length of x.
struct AddScaled<'a, const N: usize>(&'a mut [Complex64], [Complex64; N], [&'a [Complex64]; N]);

impl<const N: usize> WithSimd for AddScaled<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(x, factors, vectors) = self;
        let (x, rest) = S::as_mut_simd_c64s(x);
        let whole = vectors.map(|v| &S::as_simd_c64s(v).0[..x.len()]);
        for (i, x) in x.iter_mut().enumerate() {
            for (a, v) in factors.into_iter().zip(whole) {
                *x = simd.mul_add_e_c64s(simd.splat_c64s(a), v[i], *x);
            }
        }
        for (a, v) in factors.into_iter().zip(vectors) {
            rest.iter_mut().zip(&v[x.len() * S::C64_LANES..]).for_each(|(x, v)| *x += a * v);
        }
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
            let (basis, x) = ([1, 2, 3, 4, 5, 6].map(|seed| plain.random(seed)), plain.random(0));
            let mut products = [Complex64::ONE; 6];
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
