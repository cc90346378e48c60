use eulerstab::euler::Measurement;
use eulerstab::plot::Chart;
use eulerstab::prelude::*;

use crate::check::check_eigenpair;
use crate::{Experiment, Result};

/// The leading eigenpair of a Taylor-Green problem.
pub struct Mode {
    /// λ, with Im λ > 0.
    pub value: Complex64,
    /// The residual that the solver reports.
    pub residual: f64,
    /// The real part of the eigenfunction, whose L² norm is 1.
    pub re: Field,
    /// Its imaginary part.
    pub im: Field,
}

impl Mode {
    /// Solves `problem`. The phase, which is free, makes the coefficient of sin x positive.
    ///
    /// It fails unless the pair solves the paper's α, β stencil and, without viscosity, λ is as
    /// near to its limit as K allows.
    pub fn leading(problem: &Problem) -> Result<Self> {
        let spectrum = problem.spectrum(SpectrumOptions::default().count(1))?;
        let leading = spectrum.eigenvalues.first().filter(|_| spectrum.converged);
        let leading = leading.ok_or("found no unstable eigenvalue: raise --modes")?;
        let w = leading.eigenfunction()?;
        let sine = Complex64::I * w.re.coefficient([1, 0]) - w.im.coefficient([1, 0]);
        let turn = Complex64::cis(-sine.arg());
        let (mut re, mut im) = (w.re.clone(), w.im);
        re.axpby(-turn.im, &im, turn.re);
        im.axpby(turn.im, &w.re, turn.re);
        check_eigenpair(problem, leading.value, [&re, &im])?;
        Ok(Self { value: leading.value, residual: leading.residual, re, im })
    }

    /// The largest modulus of the eigenfunction on a grid of 2K points a side.
    pub fn peak(&self) -> f64 {
        let [re, im] = [&self.re, &self.im].map(|part| part.to_grid([2 * part.modes(); 2]));
        re.iter().zip(&im).map(|(re, im)| re * re + im * im).fold(0.0, f64::max).sqrt()
    }
}

/// Follows `start` through `times`, and measures it in `norm` at each.
pub fn history(
    problem: &Problem,
    start: &Field,
    options: EvolutionOptions,
    norm: Norm,
    times: impl IntoIterator<Item = f64>,
) -> Result<Vec<Measurement>> {
    let mut evolution = problem.evolution(start, options)?;
    let mut diagnostics = Diagnostics::new(problem, norm, evolution.vector())?;
    let measure = |time| {
        evolution.advance_to(time)?;
        Ok(diagnostics.measure(&mut evolution)?)
    };
    times.into_iter().map(measure).collect()
}

impl Experiment {
    /// Writes a [`history`] to `NAME.csv`.
    pub fn history_csv(&self, name: &str, history: &[Measurement]) -> Result {
        let row = |m: &Measurement| [m.time, m.norm, m.growth_rate, m.autocorrelation, m.energy];
        let columns = ["time", "norm", "growth_rate", "autocorrelation", "energy"];
        self.csv(name, columns, history.iter().map(row))
    }
}

/// A chart with one curve for each labelled history.
pub fn chart_against_time(
    histories: &[(String, Vec<Measurement>)],
    quantity: fn(&Measurement) -> f64,
) -> Chart {
    histories.iter().fold(Chart::new().x_label("t"), |chart, (label, history)| {
        chart.line(label, history.iter().map(|m| m.time), history.iter().map(quantity))
    })
}

/// The mean of d ln‖w‖/dt over a history.
pub fn mean_rate(history: &[Measurement]) -> f64 {
    match history {
        [first, .., last] => (last.norm / first.norm).ln() / (last.time - first.time),
        _ => f64::NAN,
    }
}

/// The least-squares fit of y = c xᵖ in logarithms, as (c, p).
pub fn power_law(points: impl IntoIterator<Item = [f64; 2]>) -> (f64, f64) {
    let logs: Vec<_> = points.into_iter().map(|point| point.map(f64::ln)).collect();
    let mean = |f: &dyn Fn(&[f64; 2]) -> f64| logs.iter().map(f).sum::<f64>() / logs.len() as f64;
    let (x, y) = (mean(&|p| p[0]), mean(&|p| p[1]));
    let exponent = mean(&|p| (p[0] - x) * (p[1] - y)) / mean(&|p| (p[0] - x).powi(2));
    ((y - exponent * x).exp(), exponent)
}
