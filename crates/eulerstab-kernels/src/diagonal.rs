//! The diagonal term on its own: its product, and the exponential of its real part.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::coefficients::{Coefficients, Form};

/// The number of coefficients that is worth handing to another thread.
const GRAIN: usize = 1 << 15;

/// The filtered D, over this rank's rows of a field.
pub struct Diagonal {
    entries: Vec<Complex64>,
    lacks: [bool; 2],
    /// exp(t Re D) for the last t.
    factors: Vec<f64>,
    time: f64,
}

impl Diagonal {
    /// The tables, which take memory only where D is not zero. Collective.
    pub fn new(coefficients: &Coefficients) -> Self {
        let Coefficients { truncation, ranks, .. } = *coefficients;
        let (rows, reach) = (ranks.share(truncation.rows()), truncation.0[1] as i32);
        let mut entries = bytemuck::zeroed_vec(rows.len() * truncation.width());
        let modes = rows.flat_map(|j1| (-reach..=reach).map(move |j2| [j1 as i32, j2]));
        let lacks = coefficients.tabulate_diagonal(modes, |index, entry| entries[index] = entry);
        let lacks = ranks.any(lacks.map(|lacks| !lacks)).map(|has| !has);
        Self { factors: vec![0.0; entries.len()], entries, lacks, time: f64::NAN }
    }

    /// Whether D = 0, on every rank.
    pub fn is_zero(&self) -> bool {
        self.lacks == [true; 2]
    }

    /// y ← y + Dx, for this `form` of D.
    pub fn add(&self, form: Form, x: &[Complex64], y: &mut [Complex64]) {
        let [re, im] = form.factors(self.lacks);
        if [re, im] != [0.0; 2] {
            let terms = (y, x, &self.entries).into_par_iter().with_min_len(GRAIN);
            terms.for_each(|(y, x, d)| *y += Complex64::new(re * d.re, im * d.im) * x);
        }
    }

    /// x ← exp(`time` Re D) x.
    pub fn damp(&mut self, time: f64, x: &mut [Complex64]) {
        if self.lacks[0] {
            return;
        }
        if time != std::mem::replace(&mut self.time, time) {
            let pairs = (&mut self.factors, &self.entries).into_par_iter().with_min_len(GRAIN / 8);
            pairs.for_each(|(factor, entry)| *factor = (time * entry.re).exp());
        }
        (x, &self.factors).into_par_iter().with_min_len(GRAIN).for_each(|(x, factor)| *x *= factor);
    }
}
