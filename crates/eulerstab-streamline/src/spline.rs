//! A Fourier series at scattered points, and the adjoint of that: a non-uniform FFT.
//!
//! Its kernel is the B-spline of order 8. On N points the mode m has the relative error (m/(N − m))⁸,
//! which is least for the long waves that carry an eigenfunction.

use std::f64::consts::{PI, TAU};

use eulerstab_fft::{Plan, Planner};
use eulerstab_space::Complex64;
use pulp::{Arch, Simd, WithSimd};

const TAPS: usize = 8;

/// The coefficient of tᵖ in the weight of each tap, where t is the offset from the node below.
const POLYNOMIALS: [[f64; TAPS]; TAPS] = {
    const BINOMIALS: [[i64; 8]; 2] =
        [[1, 7, 21, 35, 35, 21, 7, 1], [1, -8, 28, -56, 70, -56, 28, -8]];
    let (mut table, mut entry) = ([[0.0; TAPS]; TAPS], 0);
    while entry < TAPS * TAPS {
        let (power, tap, mut sum, mut knot) = (entry / TAPS, entry % TAPS, 0, 0);
        while knot + tap < TAPS {
            sum += BINOMIALS[1][knot] * ((7 - tap - knot) as i64).pow(7 - power as u32);
            knot += 1;
        }
        table[power][tap] = (BINOMIALS[0][power] * sum) as f64 / 5040.0;
        entry += 1;
    }
    table
};

/// The same with each tap twice, for the two parts of a complex number.
const PAIRED: [Row; TAPS] = {
    let (mut table, mut entry) = ([[0.0; 2 * TAPS]; TAPS], 0);
    while entry < 2 * TAPS * TAPS {
        table[entry / (2 * TAPS)][entry % (2 * TAPS)] =
            POLYNOMIALS[entry / (2 * TAPS)][entry / 2 % TAPS];
        entry += 1;
    }
    table
};

/// The least length from `least` on whose transform is quick.
pub(crate) fn fft_length(least: f64) -> usize {
    let least = (least.ceil() as usize).max(16);
    least.next_multiple_of(least.next_power_of_two() / 8)
}

/// The relative error of a mode along a side with this many nodes.
pub(crate) fn aliasing(mode: i32, nodes: usize) -> f64 {
    let mode = f64::from(mode.abs());
    (mode / (nodes as f64 - mode)).powi(TAPS as i32)
}

/// The transforms between Fourier coefficients and a [`Spline`].
pub(crate) struct Grid {
    sizes: [usize; 2],
    forward: [Plan; 2],
    inverse: [Plan; 2],
}

/// A periodic spline of the fractions of a cell. Its first nodes are repeated after its last.
#[derive(Clone)]
pub(crate) struct Spline {
    sizes: [usize; 2],
    nodes: Vec<Complex64>,
}

impl Grid {
    pub(crate) fn new(sizes: [usize; 2]) -> Self {
        let mut planner = Planner::default();
        let forward = sizes.map(|size| planner.forward(size));
        Self { sizes, forward, inverse: sizes.map(|size| planner.inverse(size)) }
    }

    /// A grid with four nodes to the shortest of these waves.
    pub(crate) fn holding(modes: impl Iterator<Item = [i32; 2]>) -> Self {
        let reach = modes.fold([16; 2], |reach, mode| [0, 1].map(|i| mode[i].abs().max(reach[i])));
        Self::new(reach.map(|reach| fft_length(4.0 * f64::from(reach))))
    }

    pub(crate) fn bytes(&self) -> f64 {
        (self.sizes[0] * self.sizes[1] * size_of::<Complex64>()) as f64
    }

    /// Where a mode lies in the spectrum of a spline, and its entry there for a unit coefficient.
    pub(crate) fn entry(&self, mode: [i32; 2]) -> (usize, Complex64) {
        let [(row, a), (column, b)] = [0, 1].map(|axis| {
            let turns = f64::from(mode[axis]) / self.sizes[axis] as f64;
            let gain = if turns == 0.0 { 1.0 } else { PI * turns / (PI * turns).sin() };
            let factor = Complex64::from_polar(gain.powi(TAPS as i32), -3.0 * TAU * turns);
            (mode[axis].rem_euclid(self.sizes[axis] as i32) as usize, factor)
        });
        (row * self.sizes[1] + column, a * b)
    }

    /// The spline of Σ c exp(2πi m·fractions), given the (m, c).
    pub(crate) fn spline_of(&self, terms: impl Iterator<Item = ([i32; 2], Complex64)>) -> Spline {
        self.spline(terms.map(|(mode, c)| (self.entry(mode).0, c * self.entry(mode).1)))
    }

    /// The spline whose spectrum has these [entries](Self::entry).
    pub(crate) fn spline(&self, entries: impl Iterator<Item = (usize, Complex64)>) -> Spline {
        let [width, height] = self.sizes;
        let mut spectrum = vec![Complex64::ZERO; width * height];
        entries.for_each(|(place, entry)| spectrum[place] += entry);
        let values = transform(spectrum, &self.inverse[1], &self.inverse[0]);
        let mut nodes = Vec::with_capacity((width + TAPS) * (height + TAPS));
        for row in values.chunks_exact(width).cycle().take(height + TAPS) {
            nodes.extend_from_slice(row);
            nodes.extend_from_slice(&row[..TAPS]);
        }
        Spline { sizes: self.sizes, nodes }
    }

    pub(crate) fn zero(&self) -> Spline {
        let nodes = vec![Complex64::ZERO; self.sizes.iter().map(|size| size + TAPS).product()];
        Spline { sizes: self.sizes, nodes }
    }

    /// The adjoint of [`Self::spline`], applied to the sum of the `splines`.
    pub(crate) fn spectrum(&self, splines: Vec<Spline>) -> Vec<Complex64> {
        let [width, height] = self.sizes;
        let mut values = vec![Complex64::ZERO; width * height];
        for spline in splines {
            for (index, row) in spline.nodes.chunks_exact(width + TAPS).enumerate() {
                let sums = &mut values[index % height * width..][..width];
                for part in row.chunks(width) {
                    sums.iter_mut().zip(part).for_each(|(sum, node)| *sum += node);
                }
            }
        }
        transform(values, &self.forward[0], &self.forward[1])
    }
}

/// Transforms the rows by `first`, transposes, and transforms the rows by `second`.
fn transform(mut values: Vec<Complex64>, first: &Plan, second: &Plan) -> Vec<Complex64> {
    first.process(&mut values);
    let mut turned = vec![Complex64::ZERO; values.len()];
    transpose::transpose(&values, &mut turned, first.len(), second.len());
    second.process(&mut turned);
    turned
}

/// Eight complex numbers.
type Row = [f64; 2 * TAPS];

/// The polynomial with these coefficients, in each of `N` lanes.
#[inline(always)]
fn horner<S: Simd, const N: usize>(simd: S, coefficients: &[[f64; N]; TAPS], x: f64) -> [f64; N] {
    let (mut values, x) = (coefficients[TAPS - 1], simd.splat_f64s(x));
    for next in coefficients[..TAPS - 1].iter().rev() {
        for (value, &next) in
            S::as_mut_simd_f64s(&mut values).0.iter_mut().zip(S::as_simd_f64s(next).0)
        {
            *value = simd.mul_add_e_f64s(*value, x, next);
        }
    }
    values
}

/// sums += factor · terms.
#[inline(always)]
fn add_row<S: Simd>(simd: S, sums: &mut [f64], factor: f64, terms: &[f64]) {
    let (sums, terms) = (S::as_mut_simd_f64s(sums).0, S::as_simd_f64s(terms).0);
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = simd.mul_add_e_f64s(simd.splat_f64s(factor), term, *sum);
    }
}

impl Spline {
    /// Where the first tap lies among the real numbers, and the weights along and across the rows.
    #[inline(always)]
    fn taps<S: Simd>(&self, simd: S, [a, b]: [f64; 2]) -> (usize, Row, [f64; TAPS]) {
        let (x, y) =
            ((a - a.floor()) * self.sizes[0] as f64, (b - b.floor()) * self.sizes[1] as f64);
        let first = y as u32 as usize * self.stride() + 2 * (x as u32 as usize);
        (first, horner(simd, &PAIRED, x - x.floor()), horner(simd, &POLYNOMIALS, y - y.floor()))
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        2 * (self.sizes[0] + TAPS)
    }

    pub(crate) fn at(&self, fractions: [f64; 2]) -> Complex64 {
        let mut value = [Complex64::ZERO];
        self.evaluate(&[fractions], &mut value);
        value[0]
    }

    /// Overwrites `values` with those at the `points`.
    pub(crate) fn evaluate(&self, points: &[[f64; 2]], values: &mut [Complex64]) {
        Arch::new().dispatch(Evaluate(self, points, values));
    }

    /// Adds the adjoint of [`Self::evaluate`].
    pub(crate) fn spread(&mut self, points: &[[f64; 2]], values: &[Complex64]) {
        Arch::new().dispatch(Spread(self, points, values));
    }
}

struct Evaluate<'a>(&'a Spline, &'a [[f64; 2]], &'a mut [Complex64]);

impl WithSimd for Evaluate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(spline, points, values) = self;
        let nodes: &[f64] = bytemuck::cast_slice(&spline.nodes);
        for (value, &point) in values.iter_mut().zip(points) {
            let (first, along, across) = spline.taps(simd, point);
            let mut sums: Row = [0.0; 2 * TAPS];
            for (row, &weight) in across.iter().enumerate() {
                add_row(
                    simd,
                    &mut sums,
                    weight,
                    &nodes[first + row * spline.stride()..][..2 * TAPS],
                );
            }
            for (sum, &weight) in
                S::as_mut_simd_f64s(&mut sums).0.iter_mut().zip(S::as_simd_f64s(&along).0)
            {
                *sum = simd.mul_f64s(*sum, weight);
            }
            let sums: &[Complex64] = bytemuck::cast_slice(&sums);
            let total = S::as_simd_c64s(sums).0.iter().fold(
                simd.splat_c64s(Complex64::ZERO),
                #[inline(always)]
                |a, &b| simd.add_c64s(a, b),
            );
            *value = simd.reduce_sum_c64s(total);
        }
    }
}

struct Spread<'a>(&'a mut Spline, &'a [[f64; 2]], &'a [Complex64]);

impl WithSimd for Spread<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(spline, points, values) = self;
        for (&value, &point) in values.iter().zip(points) {
            let ((first, mut shares, across), stride) = (spline.taps(simd, point), spline.stride());
            let value: Row = bytemuck::cast([value; TAPS]);
            for (share, &part) in
                S::as_mut_simd_f64s(&mut shares).0.iter_mut().zip(S::as_simd_f64s(&value).0)
            {
                *share = simd.mul_f64s(*share, part);
            }
            let nodes: &mut [f64] = bytemuck::cast_slice_mut(&mut spline.nodes);
            for (row, &weight) in across.iter().enumerate() {
                add_row(simd, &mut nodes[first + row * stride..][..2 * TAPS], weight, &shares);
            }
        }
    }
}
