//! Least-squares splines, with as many knots as the data can tell.

/// The degree is one less.
pub(crate) const ORDER: usize = 8;

/// Coordinates, which rise, and values.
pub(crate) type Points = [(f64, f64)];

pub(crate) struct Spline {
    order: usize,
    /// Each end stands `order` times.
    knots: Vec<f64>,
    /// The B-spline coefficients of the function and of its first two derivatives.
    coefficients: [Vec<f64>; 3],
}

impl Spline {
    /// The best fit with knots at the points of these rising indices, by Givens rotations.
    pub(crate) fn fit(points: &Points, breaks: &[usize]) -> Self {
        let order = ORDER.min(points.len());
        let [first, last] = [0, points.len() - 1].map(|end| vec![points[end].0; order]);
        let knots = [first, breaks.iter().map(|&index| points[index].0).collect(), last].concat();
        let mut spline = Self { order, knots, coefficients: Default::default() };

        // Each row of the triangular factor starts at its diagonal, and ends with the right side.
        let mut factor = vec![[0.0; ORDER + 1]; breaks.len() + order];
        for &(at, value) in points {
            let (first, mut row) = spline.basis(at, order);
            row[ORDER] = value;
            for pivot in &mut factor[first..first + order] {
                if row[0] != 0.0 {
                    let norm = row[0].hypot(pivot[0]);
                    let (cos, sin) = (pivot[0] / norm, row[0] / norm);
                    for (p, r) in pivot.iter_mut().zip(&mut row) {
                        (*p, *r) = (cos * *p + sin * *r, cos * *r - sin * *p);
                    }
                }
                row.copy_within(1..ORDER, 0);
                row[ORDER - 1] = 0.0;
            }
        }
        let mut solution = vec![0.0; factor.len()];
        for (i, row) in factor.iter().enumerate().rev() {
            let known: f64 = row[1..ORDER].iter().zip(&solution[i + 1..]).map(|(r, c)| r * c).sum();
            solution[i] = (row[ORDER] - known) / row[0];
        }
        let differences = |coefficients: &[f64], level: usize| -> Vec<f64> {
            let slope = |(i, pair): (usize, &[f64])| {
                let width = spline.knots[i + order] - spline.knots[i + level];
                (order - level) as f64 * (pair[1] - pair[0]) / width
            };
            coefficients.windows(2).enumerate().map(slope).collect()
        };
        let slopes = differences(&solution, 1);
        let curvatures = differences(&slopes, 2);
        spline.coefficients = [solution, slopes, curvatures];
        spline
    }

    /// The index of the first B-spline of this order that is not zero at a point, and their values.
    fn basis(&self, at: f64, order: usize) -> (usize, [f64; ORDER + 1]) {
        let inner = &self.knots[self.order..self.knots.len() - self.order];
        let first = inner.partition_point(|&knot| knot <= at);
        let (span, mut values) = (first + self.order, [0.0; ORDER + 1]);
        values[0] = 1.0;
        for degree in 1..order {
            let mut carried = 0.0;
            for (i, value) in values[..degree].iter_mut().enumerate() {
                let (low, high) = (self.knots[span + i - degree], self.knots[span + i]);
                let share = *value / (high - low);
                (*value, carried) = (carried + (high - at) * share, (at - low) * share);
            }
            values[degree] = carried;
        }
        (first, values)
    }

    /// The value, or a derivative up to the second.
    pub(crate) fn at(&self, at: f64, derivative: usize) -> f64 {
        let (first, values) = self.basis(at, self.order - derivative);
        values.iter().zip(&self.coefficients[derivative][first..]).map(|(b, c)| b * c).sum()
    }
}

/// The spans between the knots, as indices of `count` points.
fn spans(breaks: &[usize], count: usize) -> impl Iterator<Item = [usize; 2]> {
    let ends = breaks.iter().copied().chain([count - 1]);
    ends.scan(0, |low, high| Some([std::mem::replace(low, high), high]))
}

/// The knot that halves a span. None is so near an end that the fit would be undetermined.
fn middle([low, high]: [usize; 2], count: usize) -> Option<usize> {
    let middle = low.midpoint(high).max(ORDER / 2).min(count.saturating_sub(ORDER / 2 + 1));
    (middle >= ORDER / 2 && low < middle && middle < high).then_some(middle)
}

/// The knots with one more in each span that has room.
pub(crate) fn halved(breaks: &[usize], count: usize) -> Vec<usize> {
    let mut knots: Vec<_> = spans(breaks, count).filter_map(|span| middle(span, count)).collect();
    knots.extend(breaks);
    knots.sort_unstable();
    knots
}

/// Halves each span for as long as finer knots change the fit there by more than the `noise` explains.
pub(crate) fn choose_knots(points: &Points, noise: f64, rounding: f64) -> Vec<usize> {
    let (count, mut breaks) = (points.len(), Vec::new());
    loop {
        let finer = halved(&halved(&breaks, count), count);
        let [coarse, fine] = [&breaks, &finer].map(|breaks| Spline::fit(points, breaks));
        let excess = |[low, high]: [usize; 2]| {
            let inside = &points[low..=high];
            let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
                inside.iter().map(|&(at, value)| term(at, value).powi(2)).sum()
            };
            let (size, change) =
                (inside.len() as f64, sum(&|at, _| fine.at(at, 0) - coarse.at(at, 0)));
            // A feature that is narrow for both fits shows only in the residual.
            let residual = sum(&|at, value| value - coarse.at(at, 0)) / (3.0 * size + 20.0);
            (change / 16.0).max(residual) / (noise * noise + size * rounding * rounding)
        };
        let candidates: Vec<_> = spans(&breaks, count)
            .filter_map(|span| Some((middle(span, count)?, excess(span))))
            .collect();
        // The misfit of the worst spans spills into the others.
        let least = candidates.iter().fold(1.0, |least, span| (0.02 * span.1).max(least));
        let before = breaks.len();
        breaks.extend(candidates.iter().filter(|span| span.1 > least).map(|span| span.0));
        breaks.sort_unstable();
        if breaks.len() == before {
            return breaks;
        }
    }
}
