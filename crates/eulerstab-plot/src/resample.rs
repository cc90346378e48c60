//! From samples to pixels, without aliasing.

use ndarray::{Array2, ArrayView2, Axis as Dimension};

use crate::axis::{Axis, Scale};

/// Samples on a uniform grid, indexed `[y, x]`.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(crate) values: Array2<f64>,
    /// The x and y of the first sample and of the last, or of one period later if periodic.
    pub(crate) ends: [[f64; 2]; 2],
    pub(crate) periodic: bool,
}

impl Grid {
    pub(crate) fn periodic(values: ArrayView2<f64>, size: [f64; 2]) -> Self {
        Self { values: values.to_owned(), ends: size.map(|side| [0.0, side]), periodic: true }
    }

    /// Multiples of π for a periodic box, unless neither side has anything to do with π.
    pub(crate) fn scale(&self) -> Scale {
        let twelfths = self.ends.map(|[_, side]| 12.0 * side / std::f64::consts::PI);
        let in_pi = twelfths.iter().any(|&n| n > 0.5 && (n - n.round()).abs() < 1e-4);
        if self.periodic && in_pi { Scale::Pi } else { Scale::Linear }
    }

    pub(crate) fn axes(&self) -> [Axis; 2] {
        self.ends.map(|ends| Axis::around(ends, self.scale()))
    }

    /// The samples that bear on `window`.
    pub(crate) fn within(&self, window: [Axis; 2]) -> impl Iterator<Item = f64> {
        let [columns, rows] = [0, 1].map(|k| {
            let mut used = vec![false; self.values.len_of(Dimension(1 - k))];
            let weights = self.weights(k, window[k], used.len());
            weights.iter().flatten().for_each(|&(index, _)| used[index] = true);
            used
        });
        let shown = move |&((j, i), _): &((usize, usize), _)| rows[j] && columns[i];
        self.values.indexed_iter().filter(shown).map(|(_, &value)| value)
    }

    /// The means over `[columns, rows]` cells that tile `window`, or NaN where there are no samples.
    pub(crate) fn resample(&self, window: [Axis; 2], cells: [usize; 2]) -> Array2<f64> {
        let [along_x, along_y] = [0, 1].map(|k| self.weights(k, window[k], cells[k]));
        let mean = |weights: &[(usize, f64)], value: &dyn Fn(usize) -> f64| match weights {
            [] => f64::NAN,
            _ => weights.iter().map(|&(index, weight)| weight * value(index)).sum(),
        };
        let narrowed = Array2::from_shape_fn((self.values.nrows(), cells[0]), |(j, cell)| {
            mean(&along_x[cell], &|i| self.values[[j, i]])
        });
        Array2::from_shape_fn((cells[1], cells[0]), |(cell, i)| {
            mean(&along_y[cell], &|j| narrowed[[j, i]])
        })
    }

    /// For each cell along direction `k`, its samples and their weights.
    ///
    /// The weight is a tent as wide as a cell or a sample, whichever is wider. It interpolates
    /// coarse samples linearly, and lets less of a fine pattern through than a plain mean would.
    fn weights(&self, k: usize, window: Axis, cells: usize) -> Vec<Vec<(usize, f64)>> {
        let count = self.values.len_of(Dimension(1 - k));
        let [first, last] = self.ends[k];
        let intervals = count as f64 - f64::from(!self.periodic);
        let density = intervals / (last - first);
        let width = window.span() / cells as f64;
        let radius = (width * density).abs().min(count as f64).max(1.0);
        let cell = |cell: usize| {
            let centre = (window.low + (cell as f64 + 0.5) * width - first) * density;
            let centre = if self.periodic { centre.rem_euclid(intervals) } else { centre };
            if count == 0 || !(-0.5..=intervals + 0.5).contains(&centre) {
                return Vec::new();
            }
            let mut weights: Vec<(usize, f64)> = ((centre - radius) as i64
                ..=(centre + radius) as i64)
                .filter(|&index| self.periodic || (0..count as i64).contains(&index))
                .map(|i| (i.rem_euclid(count as i64) as usize, radius - (i as f64 - centre).abs()))
                .filter(|&(_, weight)| weight > 0.0)
                .collect();
            let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
            weights.iter_mut().for_each(|(_, weight)| *weight /= total);
            weights
        };
        (0..cells).map(cell).collect()
    }
}
