//! M(λ) on the long waves, as a dense matrix that is cheap at any λ.
//!
//! M(λ) = I + ∫ iν/(λ + iν) dH(ν), where the Hermitian measure H gathers the harmonics of frequency
//! ν from all streamlines. The model keeps the moments of H against a few hundred hat functions.

use eulerstab_euler::memory;
use eulerstab_nonlinear::MatrixFunction;
use eulerstab_space::Complex64;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::Error;
use crate::gauss::{NODES, RULE, combine, legendre};
use crate::harmonics::Harmonics;
use crate::hats::Hats;
use crate::quadrature::Panel;
use crate::samples::Samples;
use crate::waves::Waves;

/// The panels whose harmonics are held at once.
const BATCH: usize = 16;
/// A term that adds less to a moment is left out.
const NEGLIGIBLE: f64 = 1e-9;
/// The moments that are summed in one pass, the packs of each in that pass, and the entries of a pack.
const GROUP: usize = 4;
const TILE: usize = 64;
const LANES: usize = 16;

type Pack = [f32; LANES];

pub(crate) struct Model {
    hats: Hats,
    size: usize,
    /// For each hat, the rows of Re H + Im H, whose symmetric and skew parts are the two.
    /// Zeros fill the last pack and the last group.
    moments: Vec<Vec<Pack>>,
    is_real: bool,
}

/// The harmonics of a panel, and the (hat, curve, harmonic, weight) of their terms.
struct Terms<'s> {
    harmonics: Harmonics<'s>,
    entries: Vec<(usize, usize, i32, f32)>,
}

impl Model {
    /// A model on these `waves`, whose frequencies the `hats` resolve.
    pub(crate) fn new(
        samples: &Samples<'_>,
        waves: &Waves,
        hats: Hats,
        is_real: bool,
    ) -> Result<Self, Error> {
        let (size, count) = (waves.wavenumbers.len(), hats.nodes.len().next_multiple_of(GROUP));
        memory::check(
            (4 * count + 100 * rayon::current_num_threads()) as f64 * (size * size) as f64,
        )?;
        let mut moments = vec![vec![[0.0; LANES]; (size * size).div_ceil(LANES)]; count];
        for batch in samples.chunks(BATCH) {
            let terms: Vec<_> = batch
                .par_iter()
                .map(|(panel, curves)| Terms::new(Harmonics::new(panel, curves, waves), &hats))
                .collect();
            (moments.par_iter_mut().enumerate().with_max_len(4))
                .for_each(|(hat, moment)| add_terms(&terms, hat, size, moment.as_flattened_mut()));
        }
        Ok(Self { hats, size, moments, is_real })
    }

    /// No eigenvalue has a larger real or imaginary part.
    pub(crate) fn bound(&self) -> f64 {
        2.0 * self.hats.nodes[self.hats.nodes.len() - 1]
    }
}

/// For a row of harmonics a = x + iy, Re + Im of ā aᵀ is (x − y)xᵀ + (x + y)yᵀ.
fn add_terms(terms: &[Terms<'_>], hat: usize, size: usize, moment: &mut [f32]) {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for Terms { harmonics, entries } in terms {
        let own = entries[entries.partition_point(|entry| entry.0 < hat)..].iter();
        for &(_, curve, harmonic, weight) in own.take_while(|entry| entry.0 == hat) {
            let row = harmonics.row(curve, harmonic);
            left.extend(row.iter().map(|a| weight * (a.re - a.im)));
            left.extend(row.iter().map(|a| weight * (a.re + a.im)));
            right.extend(row.iter().map(|a| a.re));
            right.extend(row.iter().map(|a| a.im));
        }
    }
    let shape = (left.len() / size, size);
    if let [Ok(left), Ok(right)] = [&left, &right].map(|rows| ArrayView2::from_shape(shape, rows))
        && let Ok(mut moment) = ArrayViewMut2::from_shape((size, size), moment)
    {
        general_mat_mul(1.0, &left.t(), &right, 1.0, &mut moment);
    }
}

impl<'s> Terms<'s> {
    fn new(harmonics: Harmonics<'s>, hats: &Hats) -> Self {
        let mut entries = Vec::new();
        for (phase, harmonic, masses) in harmonics.each() {
            let (first, shares) = shares(harmonics.panel, phase, hats);
            for (hat, shares) in (first..).zip(shares) {
                let nodes =
                    (0..NODES).filter(|&node| (shares[node] * masses[node]).abs() > NEGLIGIBLE);
                let weight =
                    |node: usize| (shares[node] * harmonics.panel.orbits[node].strength()) as f32;
                entries.extend(nodes.map(|node| (hat, node, harmonic, weight(node))));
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

/// For each pack of entries, the sums of the moments times each of their four factors.
struct Sums<'a>(&'a [Vec<Pack>], &'a [[f32; 4]]);

impl WithSimd for Sums<'_> {
    type Output = Vec<[Pack; 4]>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(moments, factors) = self;
        let mut sums = vec![[[0.0; LANES]; 4]; moments[0].len()];
        for (tile, sums) in sums.chunks_mut(TILE).enumerate() {
            for (moments, factors) in moments.chunks_exact(GROUP).zip(factors.chunks_exact(GROUP)) {
                for (pack, sums) in (tile * TILE..).zip(sums.iter_mut()) {
                    let mut own = *sums;
                    for (moment, factors) in moments.iter().zip(factors) {
                        let entries = S::as_simd_f32s(&moment[pack]).0;
                        for (sum, &factor) in own.iter_mut().zip(factors) {
                            for (sum, &entry) in S::as_mut_simd_f32s(sum).0.iter_mut().zip(entries)
                            {
                                *sum = simd.mul_add_e_f32s(simd.splat_f32s(factor), entry, *sum);
                            }
                        }
                    }
                    *sums = own;
                }
            }
        }
        sums
    }
}

impl MatrixFunction for Model {
    fn value_and_slope(
        &self,
        z: Complex64,
    ) -> Result<[Array2<Complex64>; 2], eulerstab_operator::Error> {
        let single = |both| bytemuck::cast::<_, [f64; 4]>(both).map(|part| part as f32);
        let mut factors: Vec<_> = self.hats.response(z).into_iter().map(single).collect();
        factors.resize(self.moments.len(), [0.0; 4]);
        let (size, sums) = (self.size, Arch::new().dispatch(Sums(&self.moments, &factors)));
        Ok([0, 2].map(|part| {
            let sum = |row: usize, column: usize| {
                let (pack, lane) = ((row * size + column) / LANES, (row * size + column) % LANES);
                Complex64::new(sums[pack][part][lane].into(), sums[pack][part + 1][lane].into())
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
