//! Whether lines of samples join up across the side of the box.
//!
//! A high difference is tiny where a field is smooth, and large across a jump or a kink. The seam is
//! at fault if it is far rougher than all the rest, and abruptly so: a sharp layer that merely lies
//! there also shows in the samples beside it.

use ndarray::{ArrayView2, Axis};

/// The orders of the differences, each with its largest weight.
const ORDERS: [(usize, f64); 3] = [(2, 2.0), (4, 6.0), (8, 70.0)];
/// The seam is also seen as on a grid of this size, where a kink stands out from the noise.
const COARSE: usize = 64;
const MOST_EMPTY: usize = 8;

/// The size of the jump that would be as rough as the seam, or 0 if it does not stand out.
/// `noise` bounds the error of a sample.
pub(super) fn jump(lines: ArrayView2<f64>, noise: f64, was_levelled: bool) -> f64 {
    // Taking out a linear part closes any gap, and leaves only a kink to tell a crop by.
    let (margin, contrast) = if was_levelled { (4.0, 3.0) } else { (8.0, 1.0) };
    let length = lines.ncols();
    let strides = [1, (length / COARSE).max(1)];
    let mut jump = 0.0f64;
    for margins in [[0, 0], empty_margins(lines)] {
        let inside = length - margins[0] - margins[1];
        let mut orders = ORDERS.into_iter().filter(|&(order, _)| 2 * order + 2 <= inside);
        let stands_out = |(order, weight): (usize, f64), stride| {
            let [across, beside, middle] = roughness(lines, margins, order, stride);
            let usual = beside.max(middle).max(weight * noise);
            across > margin * usual && across > 3.0 * weight * (beside - contrast * middle)
        };
        if orders.clone().any(|order| strides.iter().any(|&stride| stands_out(order, stride)))
            && let Some((order, weight)) = orders.next_back()
        {
            jump = jump.max(roughness(lines, margins, order, strides[1])[0] / (weight / 2.0));
        }
    }
    jump
}

/// The largest high difference across the seam.
pub(super) fn sharpness(lines: ArrayView2<f64>) -> f64 {
    roughness(lines, [0, 0], lines.ncols().min(8), 1)[0]
}

/// The numbers of columns of zeros at the two ends, if they could be ghost cells left unfilled.
fn empty_margins(lines: ArrayView2<f64>) -> [usize; 2] {
    let columns = || lines.axis_iter(Axis(1));
    let is_empty = |column: &ndarray::ArrayView1<f64>| column.iter().all(|&value| value == 0.0);
    let margins =
        [columns().take_while(is_empty).count(), columns().rev().take_while(is_empty).count()];
    let inside = || columns().take(lines.ncols() - margins[1]).skip(margins[0]);
    // A plateau between zeros is a top hat.
    let varies = inside().zip(inside().skip(1)).any(|(column, next)| column != next);
    if varies && margins[0].max(margins[1]) <= MOST_EMPTY { margins } else { [0, 0] }
}

/// The largest difference of an `order` that reaches across the seam or into the `margins`, that
/// ends just beside them, and that lies anywhere else.
fn roughness(lines: ArrayView2<f64>, margins: [usize; 2], order: usize, stride: usize) -> [f64; 3] {
    let (length, span) = (lines.ncols(), order * stride);
    let mut largest = [0.0f64; 3];
    for line in lines.rows() {
        let mut values: Vec<f64> = line.iter().chain(line.iter().take(span)).copied().collect();
        for _ in 0..order {
            values = values.iter().zip(&values[stride..]).map(|(a, b)| b - a).collect();
        }
        for (start, value) in values.into_iter().enumerate() {
            let before = start.checked_sub(margins[0]);
            let after = length.checked_sub(margins[1] + start + span + 1);
            let zone = before.min(after).map_or(0, |room| if room < 2 * stride { 1 } else { 2 });
            largest[zone] = largest[zone].max(value.abs());
        }
    }
    largest
}
