//! Tells a grid with both end points from one whose last samples merely equal its first.

use eulerstab_fft::Planner;
use ndarray::{Array2, ArrayView2, Axis, Slice, s};
use num_complex::Complex64;

use super::Note;

/// Drops repeated end points from `values`, indexed `[y, x]`. Samples within `tolerance` are equal.
pub(super) fn drop_repeated(values: &mut Array2<f64>, noise: f64, tolerance: f64) -> Option<Note> {
    let along_x = has_end_point(values.view(), noise, tolerance);
    let along_y = has_end_point(values.t(), noise, tolerance);
    // A direction that gives no evidence, as along a shear flow, follows the other.
    let x = along_x.or(along_y).unwrap_or(false);
    let y = along_y.or(along_x).unwrap_or(false);
    for (axis, dropped) in [(Axis(0), y), (Axis(1), x)] {
        if dropped {
            values.slice_axis_inplace(axis, Slice::from(..-1));
        }
    }
    (x || y).then_some(Note::EndPointsDropped { x, y })
}

/// Whether the last column lies one period after the first, or `None` if the samples do not tell.
fn has_end_point(values: ArrayView2<f64>, noise: f64, tolerance: f64) -> Option<bool> {
    const CLEARLY_LESS: f64 = 0.8;
    let columns = values.ncols();
    let gap_to = |column: usize| {
        values.rows().into_iter().map(|row| (row[column] - row[0]).abs()).fold(0.0, f64::max)
    };
    if columns < 3 || gap_to(columns - 1) > tolerance {
        return Some(false);
    }
    // The wrong period leaks every mode into its neighbours.
    let kept = spectral_spread(values, noise);
    let dropped = spectral_spread(values.slice(s![.., ..-1]), noise);
    if kept < CLEARLY_LESS * dropped {
        Some(false)
    } else {
        (dropped < CLEARLY_LESS * kept || gap_to(1) > 4.0 * tolerance).then_some(true)
    }
}

/// Σ ln(1 + |cₖ|/floor) over the Fourier coefficients above the noise, for a few rows.
fn spectral_spread(values: ArrayView2<f64>, noise: f64) -> f64 {
    const ROWS: usize = 13;
    let length = values.ncols();
    let fft = Planner::default().forward(length);
    let floor = 8.0 * noise * (length as f64).sqrt();
    let mut spread = 0.0;
    for row in values.rows().into_iter().step_by(values.nrows().div_ceil(ROWS)) {
        let mut spectrum: Vec<Complex64> = row.iter().map(Complex64::from).collect();
        fft.process(&mut spectrum);
        let sizes = spectrum[1..].iter().map(|c| c.norm() / floor);
        spread += sizes.filter(|&size| size > 1.0).map(f64::ln_1p).sum::<f64>();
    }
    spread
}
