//! SIMD vectors of `f64`, with the instruction set chosen at run time.
//!
//! Everything here must be inlined into [`Lanes::run`], which enables the instructions.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::Pod;
use eulerstab_torus::slab::Ranks;
#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

/// The most lanes that any instruction set has. They fill one cache line.
pub(crate) const WIDEST: usize = 8;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    Portable,
}

/// Evaluates `$body` with `$simd` bound to the [`Lanes`] of an [`Isa`].
macro_rules! dispatch {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $isa {
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::Isa::Avx512($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::Isa::Avx2($simd) => $body,
            $crate::lanes::Isa::Portable => {
                let $simd = $crate::lanes::Portable;
                $body
            }
        }
    };
}
pub(crate) use dispatch;

impl Isa {
    /// The fastest first.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            V3::try_new().map(Self::Avx2),
            Some(Self::Portable),
        ];
        candidates.into_iter().flatten()
    }

    /// The fastest whose width every rank has, since lines travel as they lie in memory. Collective.
    pub(crate) fn best(ranks: &Ranks) -> Self {
        let widest = Self::available().next().map_or(1, Self::width);
        let common = -ranks.max(-(widest as f64)) as usize;
        Self::available().find(|isa| isa.width() <= common).unwrap_or(Self::Portable)
    }

    pub(crate) fn width(self) -> usize {
        fn width<S: Lanes>(_: S) -> usize {
            S::WIDTH
        }
        dispatch!(self, simd => width(simd))
    }
}

/// Proof that an instruction set is present, and its operations.
pub(crate) trait Lanes: Copy + Send + Sync {
    /// A register, as it is stored. It has the alignment of `f64`.
    type Raw: Pod + Send + Sync;
    const WIDTH: usize = size_of::<Self::Raw>() / size_of::<f64>();

    /// Calls `kernel`, compiled for this instruction set.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;
    fn raw_splat(self, value: f64) -> Self::Raw;
    fn raw_add(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn raw_sub(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn raw_mul(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn raw_div(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn raw_max(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    /// c + ab.
    fn raw_mul_add(self, a: Self::Raw, b: Self::Raw, c: Self::Raw) -> Self::Raw;
    /// c − ab.
    fn raw_mul_sub(self, a: Self::Raw, b: Self::Raw, c: Self::Raw) -> Self::Raw;
    /// Transposes the square matrix in the first `WIDTH` registers.
    fn transpose(self, rows: &mut [Self::Raw; WIDEST]);
    /// Hints that an address will soon be used.
    fn prefetch(self, _address: usize) {}

    #[inline(always)]
    fn real(self, raw: Self::Raw) -> Real<Self> {
        Real { simd: self, raw }
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Real<Self> {
        self.real(self.raw_splat(value))
    }
    #[inline(always)]
    fn complex(self, [re, im]: Cell<Self>) -> Complex<Self> {
        Complex { re: self.real(re), im: self.real(im) }
    }
    #[inline(always)]
    fn zero(self) -> Complex<Self> {
        Complex { re: self.splat(0.0), im: self.splat(0.0) }
    }
}

#[cfg(target_arch = "x86_64")]
macro_rules! forward {
    ($($name:ident($($operand:ident),*) = $target:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, $($operand: Self::Raw),*) -> Self::Raw {
            pulp::Simd::$target(self, $($operand),*)
        }
    )*};
}

/// The operations that pulp offers for every instruction set.
#[cfg(target_arch = "x86_64")]
macro_rules! through_pulp {
    () => {
        type Raw = <Self as pulp::Simd>::f64s;

        #[inline(always)]
        fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
            pulp::Simd::vectorize(self, kernel)
        }
        #[inline(always)]
        fn raw_splat(self, value: f64) -> Self::Raw {
            pulp::Simd::splat_f64s(self, value)
        }
        #[inline(always)]
        fn prefetch(self, address: usize) {
            self.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(
                std::ptr::without_provenance(address),
            );
        }
        forward! {
            raw_add(a, b) = add_f64s;
            raw_sub(a, b) = sub_f64s;
            raw_mul(a, b) = mul_f64s;
            raw_div(a, b) = div_f64s;
            raw_max(a, b) = max_f64s;
            raw_mul_add(a, b, c) = mul_add_f64s;
            raw_mul_sub(a, b, c) = negate_mul_add_f64s;
        }
    };
}

#[cfg(target_arch = "x86_64")]
impl Lanes for V4 {
    through_pulp!();

    #[inline(always)]
    fn transpose(self, rows: &mut [Self::Raw; WIDEST]) {
        use bytemuck::cast;
        let avx = self.avx512f;
        for row in [0, 2, 4, 6] {
            let (a, b) = (cast(rows[row]), cast(rows[row + 1]));
            rows[row] = cast(avx._mm512_unpacklo_pd(a, b));
            rows[row + 1] = cast(avx._mm512_unpackhi_pd(a, b));
        }
        for (distance, firsts) in [(2, [0, 1, 4, 5]), (4, [0, 1, 2, 3])] {
            for row in firsts {
                let (a, b) = (cast(rows[row]), cast(rows[row + distance]));
                rows[row] = cast(avx._mm512_shuffle_f64x2::<0b10_00_10_00>(a, b));
                rows[row + distance] = cast(avx._mm512_shuffle_f64x2::<0b11_01_11_01>(a, b));
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for V3 {
    through_pulp!();

    #[inline(always)]
    fn transpose(self, rows: &mut [Self::Raw; WIDEST]) {
        use bytemuck::cast;
        let avx = self.avx;
        let (a, b, c, d) = (cast(rows[0]), cast(rows[1]), cast(rows[2]), cast(rows[3]));
        let even = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d));
        let odd = (avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d));
        for (row, (upper, lower)) in [(0, even), (1, odd)] {
            rows[row] = cast(avx._mm256_permute2f128_pd::<0x20>(upper, lower));
            rows[row + 2] = cast(avx._mm256_permute2f128_pd::<0x31>(upper, lower));
        }
    }
}

/// Plain Rust on pairs, which compilers turn into SSE2 or NEON.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

macro_rules! lane_by_lane {
    ($($name:ident($($operand:ident),*) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($operand: Self::Raw),*) -> Self::Raw {
            let lane = |$($operand: f64),*| $value;
            [lane($($operand[0]),*), lane($($operand[1]),*)]
        }
    )*};
}

impl Lanes for Portable {
    type Raw = [f64; 2];

    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    #[inline(always)]
    fn raw_splat(self, value: f64) -> Self::Raw {
        [value; 2]
    }
    #[inline(always)]
    fn transpose(self, [a, b, ..]: &mut [Self::Raw; WIDEST]) {
        std::mem::swap(&mut a[1], &mut b[0]);
    }
    lane_by_lane! {
        raw_add(a, b) = a + b;
        raw_sub(a, b) = a - b;
        raw_mul(a, b) = a * b;
        raw_div(a, b) = a / b;
        raw_max(a, b) = a.max(b);
        raw_mul_add(a, b, c) = c + a * b;
        raw_mul_sub(a, b, c) = c - a * b;
    }
}

/// One real number in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Real<S: Lanes> {
    simd: S,
    pub(crate) raw: S::Raw,
}

macro_rules! impl_real_operator {
    ($($operator:ident $method:ident $raw:ident),*) => {$(
        impl<S: Lanes> $operator for Real<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.simd.real(self.simd.$raw(self.raw, other.raw))
            }
        }
    )*};
}

impl_real_operator!(Add add raw_add, Sub sub raw_sub, Mul mul raw_mul, Div div raw_div);

impl<S: Lanes> Real<S> {
    /// self + ab.
    #[inline(always)]
    pub(crate) fn plus(self, a: Self, b: Self) -> Self {
        self.simd.real(self.simd.raw_mul_add(a.raw, b.raw, self.raw))
    }

    /// self − ab.
    #[inline(always)]
    pub(crate) fn minus(self, a: Self, b: Self) -> Self {
        self.simd.real(self.simd.raw_mul_sub(a.raw, b.raw, self.raw))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        self.simd.real(self.simd.raw_max(self.raw, other.raw))
    }
}

/// One complex number in each lane, with the parts in separate registers so that products need
/// no shuffles.
#[derive(Clone, Copy)]
pub(crate) struct Complex<S: Lanes> {
    pub(crate) re: Real<S>,
    pub(crate) im: Real<S>,
}

/// A [`Complex`] as it is stored.
pub(crate) type Cell<S> = [<S as Lanes>::Raw; 2];

impl<S: Lanes> Complex<S> {
    #[inline(always)]
    pub(crate) fn cell(self) -> Cell<S> {
        [self.re.raw, self.im.raw]
    }

    #[inline(always)]
    pub(crate) fn conj(self) -> Self {
        Self { re: self.re, im: self.im.simd.splat(0.0) - self.im }
    }

    /// i·conj(self), which costs nothing.
    #[inline(always)]
    pub(crate) fn swapped(self) -> Self {
        Self { re: self.im, im: self.re }
    }

    #[inline(always)]
    pub(crate) fn scaled(self, a: Real<S>) -> Self {
        Self { re: a * self.re, im: a * self.im }
    }

    /// self + az.
    #[inline(always)]
    pub(crate) fn plus(self, a: Real<S>, z: Self) -> Self {
        Self { re: self.re.plus(a, z.re), im: self.im.plus(a, z.im) }
    }

    /// self + iaz and self − iaz.
    #[inline(always)]
    pub(crate) fn plus_minus_i_times(self, a: Real<S>, z: Self) -> (Self, Self) {
        (
            Self { re: self.re.minus(a, z.im), im: self.im.plus(a, z.re) },
            Self { re: self.re.plus(a, z.im), im: self.im.minus(a, z.re) },
        )
    }

    /// self + iz and self − iz.
    #[inline(always)]
    pub(crate) fn plus_minus_i(self, z: Self) -> (Self, Self) {
        (
            Self { re: self.re - z.im, im: self.im + z.re },
            Self { re: self.re + z.im, im: self.im - z.re },
        )
    }

    /// self·conj(z).
    #[inline(always)]
    pub(crate) fn times_conj(self, z: Self) -> Self {
        self.scaled(z.re).plus_minus_i_times(z.im, self).1
    }
}

impl<S: Lanes> Add for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, z: Self) -> Self {
        Self { re: self.re + z.re, im: self.im + z.im }
    }
}

impl<S: Lanes> Sub for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, z: Self) -> Self {
        Self { re: self.re - z.re, im: self.im - z.im }
    }
}

impl<S: Lanes> Mul for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, z: Self) -> Self {
        self.scaled(z.re).plus_minus_i_times(z.im, self).0
    }
}
