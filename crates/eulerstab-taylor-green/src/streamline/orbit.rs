//! One closed streamline, and the harmonics in time of a stream function along it.

use std::f64::consts::{FRAC_PI_2, PI};

use eulerstab_fft::{Plan, Planner};
use eulerstab_space::Complex64;
use ndarray::{Array2, ArrayView2, Axis, Zip};

use super::elliptic::Modulus;

/// The streamline cos x cos y = h of the central cell: sin y = κ sn t and sin x = κ cd t, with
/// κ² = 1 − h².
///
/// A quarter turn multiplies the sector's functions by i, so they hold only the harmonics
/// n = 1 + 4m of the orbit's frequency Ω, and a quarter of the orbit determines them.
pub(super) struct Orbit {
    pub(super) quarter_period: f64,
    /// sin ax for odd a at each sample, and below that sin ay.
    sines: Array2<f64>,
    /// cos by for even b at each sample, and below that cos bx.
    cosines: Array2<f64>,
    /// exp(−iΩt) at each sample, which leaves a function whose period is the quarter.
    unwinding: Vec<Complex64>,
    forward: Plan,
    inverse: Plan,
}

/// The numbers of odd a and of even b up to K.
pub(super) fn shape(modes: usize) -> (usize, usize) {
    (modes.div_ceil(2), modes / 2 + 1)
}

impl Orbit {
    pub(super) fn new(level: f64, modes: usize, planner: &mut Planner) -> Self {
        let (modulus, kappa) = (Modulus::from_complement(level), (1.0 - level * level).sqrt());
        let quarter_period = modulus.quarter_period();
        // A mode's phase turns at most at the rate K(|u| + |v|) ≤ Kκ√(1 + h²).
        let fastest = modes as f64 * kappa * level.hypot(1.0) + 16.0;
        let count = ((fastest * quarter_period / PI) as usize + 4).next_multiple_of(8);

        let fraction = |i: usize| i as f64 / count as f64;
        let points = (0..count).map(|i| {
            let [sn, cn, dn] = modulus.functions(fraction(i) * quarter_period);
            [Complex64::new(level, kappa * cn) / dn, Complex64::new(dn, kappa * sn)]
        });
        let (x, y): (Vec<_>, Vec<_>) = points.map(|[x, y]| (x, y)).unzip();
        let (odd, even) = shape(modes);
        Self {
            quarter_period,
            sines: tabulate([&x, &y], odd, |wave| wave, |power| power.im),
            cosines: tabulate([&y, &x], even, |_| Complex64::ONE, |power| power.re),
            unwinding: (0..count).map(|i| Complex64::cis(-FRAC_PI_2 * fraction(i))).collect(),
            forward: planner.forward(count),
            inverse: planner.inverse(count),
        }
    }

    /// nΩ for each of the [`harmonics`](Self::harmonics).
    pub(super) fn frequencies(&self) -> impl Iterator<Item = f64> {
        let (count, omega) = (self.unwinding.len() as i32, FRAC_PI_2 / self.quarter_period);
        (0..count / 2).chain(-count / 2..0).map(move |m| f64::from(1 + 4 * m) * omega)
    }

    /// The coefficients of exp(inΩt) in Σ c_ab (sin ax cos by + i cos bx sin ay).
    /// `parts` holds c_ab in row a, with real and imaginary parts alternating.
    pub(super) fn harmonics(&self, parts: ArrayView2<'_, f64>) -> Vec<Complex64> {
        let sums = Zip::from(self.sines.dot(&parts).rows()).and(self.cosines.rows()).map_collect(
            |row, cosines| {
                let term = |(b, cosine): (usize, &f64)| {
                    cosine * Complex64::new(row[2 * b], row[2 * b + 1])
                };
                cosines.iter().enumerate().map(term).sum::<Complex64>()
            },
        );
        let count = self.unwinding.len();
        let sample = |i: usize| {
            (sums[i] + Complex64::I * sums[count + i]) * self.unwinding[i] / count as f64
        };
        let mut samples: Vec<_> = (0..count).map(sample).collect();
        self.forward.process(&mut samples);
        samples
    }

    /// The adjoint of [`Self::harmonics`].
    pub(super) fn project(&self, mut harmonics: Vec<Complex64>) -> Array2<f64> {
        self.inverse.process(&mut harmonics);
        let count = harmonics.len();
        let mut weighted = Array2::zeros((2 * count, 2 * self.cosines.ncols()));
        for (i, mut row) in weighted.axis_iter_mut(Axis(0)).enumerate() {
            let sample = harmonics[i % count] * self.unwinding[i % count].conj() / count as f64;
            let sample = if i < count { sample } else { -Complex64::I * sample };
            for (b, cosine) in self.cosines.row(i).iter().enumerate() {
                [row[2 * b], row[2 * b + 1]] = [cosine * sample.re, cosine * sample.im];
            }
        }
        self.sines.t().dot(&weighted)
    }
}

/// A `part` of first(z), first(z) z², first(z) z⁴, … for each z of two lists, a row for each z.
fn tabulate(
    waves: [&[Complex64]; 2],
    columns: usize,
    first: impl Fn(Complex64) -> Complex64,
    part: impl Fn(Complex64) -> f64,
) -> Array2<f64> {
    let mut table = Array2::zeros((2 * waves[0].len(), columns));
    for (row, &wave) in table.rows_mut().into_iter().zip(waves.into_iter().flatten()) {
        let powers = std::iter::successors(Some(first(wave)), |power| Some(power * wave * wave));
        row.into_iter().zip(powers).for_each(|(entry, power)| *entry = part(power));
    }
    table
}
