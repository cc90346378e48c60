//! Tells samples that repeat the other side from those that merely equal it.

use eulerstab_fft::Planner;
use ndarray::{ArrayView1, ArrayView2, Axis, s};
use num_complex::Complex64;

use super::seam;

/// Eight ghost cells a side, and an end point.
pub(super) const MOST_REPEATS: usize = 17;
const CLEARLY_LESS: f64 = 0.8;

/// Lines of samples along one direction, and what is known of them.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a> {
    pub(super) values: ArrayView2<'a, f64>,
    /// The error of one sample, by the precision of the file.
    pub(super) noise: f64,
    /// Samples that differ by no more than this are equal.
    pub(super) tolerance: f64,
    /// Whether they may have a linear part.
    pub(super) may_rise: bool,
}

impl Lines<'_> {
    /// How many samples, up to `most`, lie beyond one period; `None` if they do not tell.
    ///
    /// Copies may differ by their noise, up to `slack`.
    pub(super) fn repeats(self, most: usize, slack: f64) -> Option<usize> {
        let length = self.values.ncols();
        let counts = 1..=most.min(length / 2).min(length.saturating_sub(2));
        let gaps: Vec<_> = counts.map(|count| (count, self.gap(count, self.rise(count)))).collect();
        let least = gaps.iter().fold(f64::INFINITY, |least, gap| gap.1.min(least));
        if least > self.tolerance.max(slack) {
            return Some(0);
        }
        let scatter = if least > self.tolerance { least } else { 0.0 };
        let (equal, noise) = (self.tolerance.max(4.0 * scatter), self.noise.max(scatter / 4.0));
        // On a fine grid neighbours differ as little as noisy copies do, but ever more with distance.
        let far = 8.min(length / 2);
        if most > 1 && [1, far].iter().all(|&step| self.change(step, 0..length - step) <= equal) {
            return None;
        }
        // The wrong period leaks every mode into its neighbours.
        let kept = self.spectral_spread(0, noise);
        let matches = gaps.into_iter().filter(|gap| gap.1 <= equal);
        let mut spreads: Vec<_> =
            matches.map(|(count, _)| (count, self.spectral_spread(count, noise))).collect();
        let sharpest = spreads.iter().fold(f64::INFINITY, |least, spread| spread.1.min(least));
        if kept < CLEARLY_LESS * sharpest {
            return Some(0);
        }
        spreads.retain(|spread| CLEARLY_LESS * spread.1 <= sharpest);
        let is_no_chance = |count: usize| {
            let varies = (1..count.max(2)).any(|shift| self.change(shift, 0..1) > 4.0 * equal);
            // Waves that fit the samples several times repeat without being copies.
            let is_a_period = count > 1 && self.change(count, 0..length - count) <= 2.0 * equal;
            let is_needed = count == 1 && most > 1 && self.needs_last_sample(slack);
            varies && !is_a_period && !is_needed && (count > 2 || self.rise(count).abs() <= equal)
        };
        let is_proved = |&(count, spread): &_| spread < CLEARLY_LESS * kept || is_no_chance(count);
        let is_flat = match scatter {
            0.0 => self.change(1, 0..1) <= 4.0 * equal,
            _ => self.change(far, 0..1) <= equal,
        };
        spreads.into_iter().find(is_proved).map(|found| found.0).or((!is_flat).then_some(0))
    }

    /// Whether a sharp layer lies evenly about the seam, so that the lines end as they begin and yet
    /// join up far better whole.
    fn needs_last_sample(self, slack: f64) -> bool {
        let [whole, cut] = [self.values, self.values.slice_move(s![.., ..-1])];
        let jump = |lines| seam::jump(lines, self.noise, false);
        let is_smoother = seam::sharpness(whole) < 0.3 * seam::sharpness(cut);
        self.change(1, 0..1) > slack && (is_smoother || (jump(whole) == 0.0 && jump(cut) > 0.0))
    }

    /// What the linear part gains over a period that leaves `count` samples over.
    pub(super) fn rise(self, count: usize) -> f64 {
        if !self.may_rise {
            return 0.0;
        }
        let period = self.values.ncols() - count;
        let gains = &self.values.slice(s![.., period..]) - &self.values.slice(s![.., ..count]);
        let (rise, doubt) = match gains.mean() {
            Some(rise) => (rise, gains.std(0.0)),
            None => self.sawtooth(),
        };
        if rise.abs() > (20.0 * doubt).max(2.0 * self.noise) { rise } else { 0.0 }
    }

    /// The height of the sawtooth that explains the shortest waves of the mean line, and how much
    /// they disagree about it.
    fn sawtooth(self) -> (f64, f64) {
        let length = self.values.ncols();
        let Some(mean) = self.values.mean_axis(Axis(0)).filter(|_| length >= 6) else {
            return (0.0, 0.0);
        };
        let spectrum = spectrum(mean.view(), 0.0, &Planner::default().forward(length));
        let turn = |j: usize| Complex64::cis(-std::f64::consts::TAU * j as f64 / length as f64);
        let shortest = (3 * length / 8).min(length / 2 - 1)..=length / 2;
        let heights: Vec<_> = shortest.map(|j| spectrum[j] * (turn(j) - 1.0)).collect();
        let count = heights.len() as f64;
        let height = heights.iter().map(|height| height.re).sum::<f64>() / count;
        (height, (heights.iter().map(|h| (h - height).norm_sqr()).sum::<f64>() / count).sqrt())
    }

    /// How far the last `count` samples are from the first ones plus `rise`.
    pub(super) fn gap(self, count: usize, rise: f64) -> f64 {
        let period = self.values.ncols() - count;
        let gains = &self.values.slice(s![.., period..]) - &self.values.slice(s![.., ..count]);
        gains.fold(0.0, |gap, gain| (gain - rise).abs().max(gap))
    }

    /// The largest change from the samples at `places` to those `shift` further on, apart from the
    /// rise that all such steps share.
    fn change(self, shift: usize, places: std::ops::Range<usize>) -> f64 {
        let is_whole = places.len() > 1;
        let later = self.values.slice(s![.., places.start + shift..places.end + shift]);
        let steps = &later - &self.values.slice(s![.., places]);
        let shared = if self.may_rise && is_whole { steps.mean().unwrap_or(0.0) } else { 0.0 };
        steps.fold(0.0, |change, step| (step - shared).abs().max(change))
    }

    /// Σ ln(1 + |cₖ|/floor) over the Fourier coefficients above the noise, for a few lines without
    /// their last `count` samples.
    fn spectral_spread(self, count: usize, noise: f64) -> f64 {
        const LINES: usize = 13;
        let (length, rise) = (self.values.ncols() - count, self.rise(count));
        let fft = Planner::default().forward(length);
        let floor = 8.0 * noise * (length as f64).sqrt();
        let mut spread = 0.0;
        for line in self.values.rows().into_iter().step_by(self.values.nrows().div_ceil(LINES)) {
            let spectrum = spectrum(line.slice(s![..length]), rise, &fft);
            let sizes = spectrum[1..].iter().map(|c| c.norm() / floor);
            spread += sizes.filter(|&size| size > 1.0).map(f64::ln_1p).sum::<f64>();
        }
        // A bump has fewer modes in a shorter box, which is no sign of its period.
        spread / (length + count.min(1)) as f64
    }
}

/// The transform of a line without its `rise`.
fn spectrum(line: ArrayView1<f64>, rise: f64, fft: &eulerstab_fft::Plan) -> Vec<Complex64> {
    let level = |(index, value): (usize, &f64)| value - rise * index as f64 / line.len() as f64;
    let mut spectrum: Vec<_> = line.iter().enumerate().map(level).map(Complex64::from).collect();
    fft.process(&mut spectrum);
    spectrum
}
