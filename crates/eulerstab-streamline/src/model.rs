//! M(λ) on the long waves, as a dense matrix that is cheap at any λ.
//!
//! M(λ) = I + ∫ iν/(λ + iν) dH(ν), where the Hermitian measure H gathers the harmonics of frequency
//! ν from all streamlines. The model keeps the moments of H against some two hundred hat functions.

use std::f64::consts::TAU;

use eulerstab_euler::memory;
use eulerstab_nonlinear::MatrixFunction;
use eulerstab_space::{Complex32, Complex64};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Array3, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use crate::Error;
use crate::gauss::{NODES, RULE, combine, legendre};
use crate::hats::Hats;
use crate::quadrature::Panel;
use crate::samples::{Curve, Samples};
use crate::simd::vectorised;
use crate::waves::Waves;

/// The panels whose harmonics are held at once.
const BATCH: usize = 16;
/// A term that adds less to a moment is left out.
const NEGLIGIBLE: f64 = 1e-9;

pub(crate) struct Model {
    hats: Hats,
    /// Re H + Im H, whose symmetric and skew parts are the two, indexed [row, hat, column].
    moments: Array3<f32>,
    is_real: bool,
}

/// The harmonics of a panel's curves, a row for each, and the (hat, curve, row, weight) of their terms.
struct Terms {
    harmonics: Vec<Array2<Complex32>>,
    entries: Vec<(usize, usize, usize, f32)>,
}

impl Model {
    /// A model for growth rates down to `least_growth`.
    pub(crate) fn new(
        samples: &Samples<'_>,
        waves: &Waves,
        least_growth: f64,
        is_real: bool,
    ) -> Result<Self, Error> {
        let curves = || samples.iter().flat_map(|(panel, curves)| panel.orbits.iter().zip(curves));
        let frequencies =
            || curves().map(|(orbit, curve)| (TAU / orbit.streamline.period(), curve.highest()));
        let fastest = frequencies().map(|curve| curve.0).fold(least_growth, f64::max);
        let highest = frequencies()
            .map(|(frequency, n)| frequency * f64::from(n + 1))
            .fold(fastest, f64::max);
        let (hats, size) =
            (Hats::new(least_growth / 2.0, fastest, highest), waves.wavenumbers.len());
        memory::check(
            (4 * hats.nodes.len() + 100 * rayon::current_num_threads()) as f64
                * (size * size) as f64,
        )?;

        let mut moments = Array3::zeros((size, hats.nodes.len(), size));
        for batch in samples.chunks(BATCH) {
            let terms: Vec<_> = batch
                .par_iter()
                .map(|(panel, curves)| Terms::new(panel, curves, waves, &hats))
                .collect();
            Vec::from_iter(moments.axis_iter_mut(Axis(1)))
                .par_iter_mut()
                .enumerate()
                .with_max_len(4)
                .for_each(|(hat, moment)| add_terms(&terms, hat, moment));
        }
        Ok(Self { hats, moments, is_real })
    }

    /// No eigenvalue has a larger real or imaginary part.
    pub(crate) fn bound(&self) -> f64 {
        2.0 * self.hats.nodes[self.hats.nodes.len() - 1]
    }
}

/// For a row of harmonics a = x + iy, Re + Im of ā aᵀ is (x − y)xᵀ + (x + y)yᵀ.
fn add_terms(terms: &[Terms], hat: usize, moment: &mut ArrayViewMut2<'_, f32>) {
    let (mut left, mut right, size) = (Vec::new(), Vec::new(), moment.nrows());
    for Terms { harmonics, entries } in terms {
        let own = entries[entries.partition_point(|entry| entry.0 < hat)..].iter();
        for &(_, curve, row, weight) in own.take_while(|entry| entry.0 == hat) {
            let row = &harmonics[curve].as_slice().unwrap_or_default()[row * size..][..size];
            left.extend(row.iter().map(|a| weight * (a.re - a.im)));
            left.extend(row.iter().map(|a| weight * (a.re + a.im)));
            right.extend(row.iter().map(|a| a.re));
            right.extend(row.iter().map(|a| a.im));
        }
    }
    let shape = (left.len() / size, size);
    if let [Ok(left), Ok(right)] = [&left, &right].map(|rows| ArrayView2::from_shape(shape, rows)) {
        general_mat_mul(1.0, &left.t(), &right, 1.0, moment);
    }
}

impl Terms {
    fn new(panel: &Panel, curves: &[Curve], waves: &Waves, hats: &Hats) -> Self {
        let harmonics: Vec<_> = curves.iter().map(|curve| harmonics(curve, waves)).collect();
        let (shift, mut entries) = (curves[0].shift(waves.carrier), Vec::new());
        let highest = curves.iter().map(Curve::highest).max().unwrap_or(0);
        for harmonic in -highest..=highest {
            let phase = TAU * (f64::from(harmonic) + shift);
            if phase.abs() < 1e-9 {
                continue;
            }
            let (first, shares) = shares(panel, phase, hats);
            for (node, (curve, orbit)) in curves.iter().zip(&panel.orbits).enumerate() {
                let Some(row) = curve.place(harmonic) else { continue };
                let square = harmonics[node].row(row).fold(0.0, |sum, a| sum + a.norm_sqr());
                let weights = (first..)
                    .zip(&shares)
                    .map(|(hat, share)| (hat, share[node] * orbit.strength()));
                let weights =
                    weights.filter(|(_, weight)| weight.abs() * f64::from(square) > NEGLIGIBLE);
                entries.extend(weights.map(|(hat, weight)| (hat, node, row, weight as f32)));
            }
        }
        entries.sort_by_key(|entry| entry.0);
        Self { harmonics, entries }
    }
}

/// The first hat that the frequencies `phase`/period of a panel touch, and from that on, each
/// hat's share of each streamline.
fn shares(panel: &Panel, phase: f64, hats: &Hats) -> (usize, Vec<[f64; NODES]>) {
    let locate = |x: f64| hats.locate(phase / combine(&panel.periods, &legendre(x)));
    let range = RULE.nodes.iter().map(|&x| locate(x).0);
    let (first, last) =
        range.fold((usize::MAX, 0), |(first, last), hat| (first.min(hat), last.max(hat)));
    let (mut series, pieces) = (vec![[0.0; NODES]; last - first + 2], 1 + (last - first) / 3);
    for piece in 0..pieces {
        let span = [piece, piece + 1].map(|end| 2.0 * end as f64 / pieces as f64 - 1.0);
        for (x, factors) in RULE.projectors(span) {
            let (below, rise) = locate(x);
            for (hat, share) in [(below, 1.0 - rise), (below + 1, rise)] {
                let terms = &mut series[hat.clamp(first, last + 1) - first];
                terms.iter_mut().zip(factors).for_each(|(term, factor)| *term += share * factor);
            }
        }
    }
    (first, series.iter().map(|series| RULE.values(series)).collect())
}

/// The harmonics in time of each basis function, as its column.
fn harmonics(curve: &Curve, waves: &Waves) -> Array2<Complex32> {
    let (length, size) = (curve.points.len(), waves.wavenumbers.len());
    // For each side, the powers of its first wave at every point.
    let reach = waves.terms.iter().flat_map(|wave| wave.mode).map(i32::abs).max().unwrap_or(0);
    let starts = [curve.carrier(waves.carrier), vec![(length as f64).recip().into(); length]];
    let powers = [0, 1].map(|side| {
        let mut table = Array2::zeros((2 * reach as usize + 1, length));
        for ((mut column, point), start) in
            table.columns_mut().into_iter().zip(&curve.points).zip(&starts[side])
        {
            let (angle, step) = (TAU * point[side], Complex64::cis(TAU * point[side]));
            let mut power = start * Complex64::cis(-f64::from(reach) * angle);
            column.iter_mut().for_each(|entry| (*entry, power) = (power, power * step));
        }
        table
    });
    let mut values = Array2::<Complex64>::zeros((size, length));
    for wave in &waves.terms {
        let [a, b] = [0, 1].map(|side| powers[side].row((wave.mode[side] + reach) as usize));
        ndarray::azip!((value in values.slice_mut(s![wave.unknown, ..]), a in a, b in b) *value += wave.coefficient * a * b);
    }
    curve.forward.process(values.as_slice_mut().unwrap_or_default());
    Array2::from_shape_fn((length, size), |(row, unknown)| {
        let value = values[(unknown, row)];
        Complex32::new(value.re as f32, value.im as f32)
    })
}

/// Adds to each of four rows of `sums` the `rows` times their `factors`.
#[inline(always)]
fn combine_rows(sums: &mut [f64], rows: &[f32], factors: &[[f64; 4]]) {
    // Several rows go at once, so that a sum is stored less often.
    const GROUP: usize = 4;
    let size = sums.len() / 4;
    for (rows, factors) in rows.chunks(GROUP * size).zip(factors.chunks(GROUP)) {
        let row = |i: usize| &rows[i.min(factors.len() - 1) * size..][..size];
        let rows: [_; GROUP] = [row(0), row(1), row(2), row(3)];
        for (part, sums) in sums.chunks_exact_mut(size).enumerate() {
            let [a, b, c, d] =
                [0, 1, 2, 3].map(|i| factors.get(i).map_or(0.0, |factor| factor[part]));
            for (i, sum) in sums.iter_mut().enumerate() {
                let [p, q, r, s] = [rows[0][i], rows[1][i], rows[2][i], rows[3][i]].map(f64::from);
                *sum += a * p + b * q + (c * r + d * s);
            }
        }
    }
}

impl MatrixFunction for Model {
    fn value_and_slope(
        &self,
        z: Complex64,
    ) -> Result<[Array2<Complex64>; 2], eulerstab_operator::Error> {
        let ((size, hats, _), factors) = (self.moments.dim(), self.hats.response(z));
        let factors: Vec<[f64; 4]> = factors.into_iter().map(bytemuck::cast).collect();
        // For each row, the real and imaginary parts of both sums.
        let mut sums = vec![0.0; 4 * size * size];
        let rows = self.moments.as_slice().unwrap_or_default().chunks_exact(hats * size);
        for (sums, row) in sums.chunks_exact_mut(4 * size).zip(rows) {
            vectorised(
                #[inline(always)]
                || combine_rows(sums, row, &factors),
            );
        }
        Ok([0, 2].map(|part| {
            let sum = |row: usize, column: usize| {
                let at = (4 * row + part) * size + column;
                Complex64::new(sums[at], sums[at + size])
            };
            Array2::from_shape_fn((size, size), |(row, column)| {
                let (own, mirror) = (sum(row, column), sum(column, row));
                (own + mirror + Complex64::I * (own - mirror)) / 2.0
                    + f64::from(part == 0 && row == column)
            })
        }))
    }

    fn smooth_radius(&self, z: Complex64) -> f64 {
        z.re + self.hats.spacing(z.im)
    }

    fn is_real(&self) -> bool {
        self.is_real
    }
}
