//! Fourier transforms of several lines at once, one in each SIMD lane.
//!
//! Two things make this faster here than a general FFT. No lane ever meets another, so there are
//! no shuffles. And values on the grid are only multiplied point by point, so they may stay in
//! digit-reversed order: synthesis decimates in frequency, analysis in time, and both are in place.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use num_complex::Complex64;

use crate::lanes::{Cell, Complex, Lanes};
use crate::storage::Ahead;

/// A block of this many bytes stays in the first-level cache through all its passes.
const CACHED_BYTES: usize = 24 << 10;

/// Transforms of one length 2ᵃ3ᵇ5ᶜ. Neither direction is normalised.
pub(super) struct Fft {
    passes: Vec<Pass>,
}

/// Butterflies of `radix` entries that lie `stride` apart.
struct Pass {
    radix: usize,
    stride: usize,
    /// For each position j < stride, exp(2πi·jq/(radix·stride)) for q = 1, …, radix − 1.
    twiddles: Vec<Complex64>,
}

/// What is done to a block of grid values, given its offset in the line.
type OnGrid<'a, S> = &'a mut dyn FnMut(usize, &mut [Cell<S>]);

impl Fft {
    pub(super) fn new(length: usize) -> Self {
        let mut stride = length;
        let passes = radices(length).into_iter().map(|radix| {
            let angle = TAU / stride as f64;
            stride /= radix;
            let powers = (0..stride).flat_map(|j| (1..radix).map(move |q| j * q));
            let twiddles = powers.map(|power| Complex64::cis(angle * power as f64)).collect();
            Pass { radix, stride, twiddles }
        });
        Self { passes: passes.collect() }
    }

    /// From coefficients to grid values. Like the other transforms, it fetches `ahead` meanwhile.
    pub(super) fn synthesise<S: Lanes>(&self, simd: S, line: &mut [Cell<S>], ahead: Ahead) {
        self.visit_grid(simd, line, false, ahead, &mut |_, _| {});
    }

    /// From grid values to coefficients.
    pub(super) fn analyse<S: Lanes>(&self, simd: S, line: &mut [Cell<S>], ahead: Ahead) {
        let on_grid = &mut |_, _: &mut [Cell<S>]| {};
        Walk { simd, synthesise: false, analyse: true, ahead, on_grid }.enter(
            &self.passes,
            line,
            0,
        );
    }

    /// Synthesises, lets `on_grid` at each block while it is in cache, and analyses if asked to.
    pub(super) fn visit_grid<S: Lanes>(
        &self,
        simd: S,
        line: &mut [Cell<S>],
        analyse: bool,
        ahead: Ahead,
        on_grid: OnGrid<'_, S>,
    ) {
        Walk { simd, synthesise: true, analyse, ahead, on_grid }.enter(&self.passes, line, 0);
    }
}

/// The fewest passes, with radix 8 at both ends where possible: the first pass is the one that
/// misses the cache, and the last needs no twiddles.
fn radices(length: usize) -> Vec<usize> {
    let twos = length.trailing_zeros() as usize;
    let (eights, mut middle) = match twos % 3 {
        0 => (twos / 3, vec![]),
        1 if twos == 1 => (0, vec![2]),
        1 => (twos / 3 - 1, vec![4, 4]),
        _ => (twos / 3, vec![4]),
    };
    let mut rest = length >> twos;
    for radix in [5, 3] {
        while rest.is_multiple_of(radix) {
            middle.insert(0, radix);
            rest /= radix;
        }
    }
    assert_eq!(rest, 1, "{length} has a prime factor above 5");
    [vec![8; eights / 2], middle, vec![8; eights.div_ceil(2)]].concat()
}

/// The passes over one line, depth first, so that each block is finished while it is in cache.
struct Walk<'a, S: Lanes> {
    simd: S,
    synthesise: bool,
    analyse: bool,
    ahead: Ahead,
    on_grid: OnGrid<'a, S>,
}

impl<S: Lanes> Walk<'_, S> {
    fn enter(&mut self, passes: &[Pass], block: &mut [Cell<S>], offset: usize) {
        let cached = size_of_val(block) <= CACHED_BYTES;
        let (now, later) = passes.split_at(if cached { passes.len() } else { 1 });
        if self.synthesise {
            now.iter().for_each(|pass| self.apply::<false>(pass, block));
        }
        if cached {
            (self.on_grid)(offset, block);
        } else {
            for (index, part) in block.chunks_exact_mut(now[0].stride).enumerate() {
                self.enter(later, part, offset + index * part.len());
            }
        }
        if self.analyse {
            now.iter().rev().for_each(|pass| self.apply::<true>(pass, block));
        }
    }

    fn apply<const ANALYSE: bool>(&mut self, pass: &Pass, data: &mut [Cell<S>]) {
        match pass.radix {
            2 => self.butterflies::<2, ANALYSE>(pass, data),
            3 => self.butterflies::<3, ANALYSE>(pass, data),
            4 => self.butterflies::<4, ANALYSE>(pass, data),
            5 => self.butterflies::<5, ANALYSE>(pass, data),
            _ => self.butterflies::<8, ANALYSE>(pass, data),
        }
    }

    fn butterflies<const R: usize, const ANALYSE: bool>(
        &mut self,
        pass: &Pass,
        data: &mut [Cell<S>],
    ) {
        let (simd, ahead, stride, twiddles) =
            (self.simd, self.ahead, pass.stride, &pass.twiddles[..]);
        self.ahead = simd.run(
            #[inline(always)]
            move || {
                let (mut ahead, lines) = (ahead, if R == 8 { 4 } else { 2 });
                if stride == 1 {
                    for block in data.chunks_exact_mut(R) {
                        ahead.fetch(simd, lines);
                        butterfly::<S, R, ANALYSE>(simd, block, 1, &[]);
                    }
                    return ahead;
                }
                for block in data.chunks_exact_mut(R * stride) {
                    for (j, twiddles) in twiddles.chunks_exact(R - 1).enumerate() {
                        ahead.fetch(simd, lines);
                        let entries = &mut block[j..=j + (R - 1) * stride];
                        butterfly::<S, R, ANALYSE>(simd, entries, stride, twiddles);
                    }
                }
                ahead
            },
        );
    }
}

/// Analysis is the adjoint of synthesis. Swapping real and imaginary parts before and after
/// conjugates the roots of unity, so one set of formulas serves both.
#[inline(always)]
fn butterfly<S: Lanes, const R: usize, const ANALYSE: bool>(
    simd: S,
    entries: &mut [Cell<S>],
    stride: usize,
    twiddles: &[Complex64],
) {
    let mut x = [simd.zero(); R];
    for (q, x) in x.iter_mut().enumerate() {
        let entry = simd.complex(entries[q * stride]);
        *x = if ANALYSE { entry.swapped() } else { entry };
    }
    if !ANALYSE {
        small_transform(simd, &mut x);
    }
    for (x, twiddle) in x[1..].iter_mut().zip(twiddles) {
        *x = *x * Complex { re: simd.splat(twiddle.re), im: simd.splat(twiddle.im) };
    }
    if ANALYSE {
        small_transform(simd, &mut x);
    }
    for (q, x) in x.iter().enumerate() {
        entries[q * stride] = if ANALYSE { x.swapped().cell() } else { x.cell() };
    }
}

/// x_q ← Σₚ xₚ exp(2πi·pq/n), for n = 2, 3, 4, 5 or 8.
#[inline(always)]
fn small_transform<S: Lanes>(simd: S, x: &mut [Complex<S>]) {
    match x {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let (sum, difference) = (*b + *c, *b - *c);
            let middle = a.plus(simd.splat(-0.5), sum);
            (*b, *c) = middle.plus_minus_i_times(simd.splat(0.75f64.sqrt()), difference);
            *a = *a + sum;
        }
        [a, b, c, d] => [*a, *b, *c, *d] = four(*a, *b, *c, *d),
        [a, b, c, d, e] => {
            let root = 5f64.sqrt();
            let (cos1, cos2) = (simd.splat((root - 1.0) / 4.0), simd.splat(-(root + 1.0) / 4.0));
            let (sin1, golden) = (simd.splat(((5.0 + root) / 8.0).sqrt()), (root - 1.0) / 2.0);
            let (outer, inner, outer_gap, inner_gap) = (*b + *e, *c + *d, *b - *e, *c - *d);
            // sin(4π/5) is `golden` times sin(2π/5).
            let first = outer_gap.plus(simd.splat(golden), inner_gap);
            let second = inner_gap.plus(simd.splat(-golden), outer_gap);
            (*b, *e) = a.plus(cos1, outer).plus(cos2, inner).plus_minus_i_times(sin1, first);
            (*d, *c) = a.plus(cos2, outer).plus(cos1, inner).plus_minus_i_times(sin1, second);
            *a = *a + outer + inner;
        }
        _ => {
            let (even, odd) = (four(x[0], x[2], x[4], x[6]), four(x[1], x[3], x[5], x[7]));
            let (root, minus_root) = (simd.splat(FRAC_1_SQRT_2), simd.splat(-FRAC_1_SQRT_2));
            let (first, third) = (odd[1].plus_minus_i(odd[1]).0, odd[3].plus_minus_i(odd[3]).1);
            (x[0], x[4]) = (even[0] + odd[0], even[0] - odd[0]);
            (x[1], x[5]) = (even[1].plus(root, first), even[1].plus(minus_root, first));
            (x[2], x[6]) = even[2].plus_minus_i(odd[2]);
            (x[3], x[7]) = (even[3].plus(minus_root, third), even[3].plus(root, third));
        }
    }
}

#[inline(always)]
fn four<S: Lanes>(a: Complex<S>, b: Complex<S>, c: Complex<S>, d: Complex<S>) -> [Complex<S>; 4] {
    let (even, odd) = (a + c, b + d);
    let (first, third) = (a - c).plus_minus_i(b - d);
    [even + odd, first, even - odd, third]
}
