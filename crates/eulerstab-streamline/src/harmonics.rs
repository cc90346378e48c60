//! The harmonics in time of every basis function, on the streamlines of one panel.

use std::f64::consts::TAU;

use eulerstab_space::{Complex32, Complex64};
use ndarray::{Array2, s};

use crate::gauss::NODES;
use crate::quadrature::Panel;
use crate::samples::Curve;
use crate::waves::Waves;

pub(crate) struct Harmonics<'s> {
    pub(crate) panel: &'s Panel,
    curves: &'s [Curve],
    shift: f64,
    /// For each curve, a row for each harmonic and a column for each basis function.
    tables: Vec<Array2<Complex32>>,
}

impl<'s> Harmonics<'s> {
    pub(crate) fn new(panel: &'s Panel, curves: &'s [Curve], waves: &Waves) -> Self {
        let tables = curves.iter().map(|curve| table(curve, waves)).collect();
        Self { panel, curves, shift: curves[0].shift(waves.carrier), tables }
    }

    /// One harmonic of all the functions on a curve. It is empty if the curve does not have it.
    pub(crate) fn row(&self, curve: usize, harmonic: i32) -> &[Complex32] {
        let row = self.curves[curve].place(harmonic).map(|place| self.tables[curve].row(place));
        row.and_then(|row| row.to_slice()).unwrap_or_default()
    }

    /// For each harmonic that is not steady: the phase that it gains in a period, its number, and the
    /// trace of its term on each curve.
    pub(crate) fn each(&self) -> impl Iterator<Item = (f64, i32, [f64; NODES])> {
        let highest = self.curves.iter().map(Curve::highest).max().unwrap_or(0);
        let phases = (-highest..=highest).map(|n| (TAU * (f64::from(n) + self.shift), n));
        phases.filter(|(phase, _)| phase.abs() > 1e-9).map(|(phase, harmonic)| {
            let square =
                |node| self.row(node, harmonic).iter().map(Complex32::norm_sqr).sum::<f32>();
            (
                phase,
                harmonic,
                std::array::from_fn(|node| {
                    self.panel.orbits[node].strength() * f64::from(square(node))
                }),
            )
        })
    }
}

fn table(curve: &Curve, waves: &Waves) -> Array2<Complex32> {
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
    if let Some(values) = values.as_slice_mut().filter(|values| !values.is_empty()) {
        curve.forward.process(values);
    }
    Array2::from_shape_fn((length, size), |(row, unknown)| {
        let value = values[(unknown, row)];
        Complex32::new(value.re as f32, value.im as f32)
    })
}
