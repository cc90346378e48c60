//! The figures of an evolution.

use super::{EvolveRequest, HistoryRow};
use crate::run::prelude::*;
use crate::run::{Folder, Outcome};

pub(super) fn draw(outcome: &Outcome<EvolveRequest>, folder: &mut Folder) -> Result {
    let Outcome { summary, fields, problem, request, .. } = outcome;
    let at = format!("at t = {}", Significant(summary.time));
    let Some(end) = pictured(&fields.perturbation) else { return Ok(()) };
    folder.draw("history.png", history_panels(&fields.history, request))?;
    folder.draw("perturbation.png", map(&end, format!("The perturbation {at}")))?;
    if !request.linear {
        let mut whole = problem.flow().vorticity().truncated(end.truncation());
        whole.add_scaled(1.0, &end);
        folder.draw("vorticity.png", map(&whole, format!("The whole flow {at}")))?;
    }
    let chart = spectrum_chart(&fields.spectra).title(format!("The perturbation's spectrum {at}"));
    folder.draw("spectrum.png", chart)
}

fn spectrum_chart([circles, diamonds]: &[Vec<f64>; 2]) -> Chart {
    // Rounding fills the shells that a symmetry leaves empty, and would take over the axis.
    let floor = 1e-28 * circles.iter().sum::<f64>();
    let visible = |energies: &[f64]| -> (Vec<_>, Vec<_>) {
        let shells = (0..).map(f64::from).zip(energies.iter().copied());
        shells.filter(|&(_, energy)| energy > floor).unzip()
    };
    let ((x2, y2), (x1, y1)) = (visible(circles), visible(diamonds));
    let chart = Chart::new().line("2-norm shells", x2, y2).points("1-norm shells", x1, y1);
    chart.log_x().log_y().x_label("shell").y_label("energy")
}

fn history_panels(history: &[HistoryRow], request: &EvolveRequest) -> Panels {
    let times = || history.iter().map(|row| row.time);
    let panel = |label: &str, value: fn(&HistoryRow) -> f64| {
        Chart::new().line("", times(), history.iter().map(value)).x_label("t").y_label(label)
    };
    let norm = format!("{} of the perturbation", norm_label(request.norm));
    let panels = Panels::new(if request.linear { 3 } else { 2 })
        .with(panel(&norm, |row| row.norm).log_y())
        .with(panel("growth rate", |row| row.growth_rate))
        .with(panel("autocorrelation", |row| row.autocorrelation));
    if request.linear {
        return panels;
    }
    let change = |value: fn(&HistoryRow) -> f64| {
        history.iter().map(move |row| value(row) / value(&history[0]) - 1.0)
    };
    let energy = Chart::new().line("energy", times(), change(|row| row.energy));
    let invariants = energy.line("enstrophy", times(), change(|row| row.enstrophy));
    panels.with(invariants.x_label("t").y_label("relative change of the whole flow"))
}
