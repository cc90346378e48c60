//! The figures of a finished run, and the table of its spectrum.

use super::EvolveRequest;
use super::checkpoint::Row;
use crate::Error;
use crate::euler::Problem;
use crate::io::{RunFolder, write_csv};
use crate::plot::{Chart, Panels};
use crate::run::output::{map, save_figure};
use crate::run::shared::SharedFolder;
use crate::space::Vector;
use crate::torus::slab::Slab;
use crate::torus::{Norm, Shells};

pub(super) fn save(
    folder: &mut SharedFolder,
    problem: &Problem,
    request: &EvolveRequest,
    history: &[Row],
    end: &Slab,
) -> Result<(), Error> {
    let at = format!("at t = {}", request.time);
    let spectra = [Shells::Circles, Shells::Diamonds].map(|shells| {
        let mut energies = end.shell_spectrum(Norm::Energy, shells);
        energies.resize(2 * problem.modes() + 1, 0.0);
        energies.scale(0.5);
        energies
    });
    folder.with_pictures([end], |folder, [end]| {
        save_figure(folder, "history.png", &history_panels(history, request))?;
        let picture = map(&end).title(format!("The perturbation {at}")).colour_label("vorticity");
        save_figure(folder, "perturbation.png", &picture)?;
        if !request.linear {
            let mut whole = problem.flow().vorticity().resampled(end.modes());
            whole.add_scaled(1.0, &end);
            let picture = map(&whole).title(format!("The whole flow {at}"));
            save_figure(folder, "vorticity.png", &picture.colour_label("vorticity"))?;
        }
        save_spectra(folder, spectra, &at)
    })
}

fn save_spectra(
    folder: &mut RunFolder,
    [circles, diamonds]: [Vec<f64>; 2],
    at: &str,
) -> Result<(), Error> {
    let rows = (1..circles.len()).map(|shell| (shell, circles[shell], diamonds[shell]));
    write_csv(folder.file("spectrum.csv")?, &["shell", "energy_circles", "energy_diamonds"], rows)?;

    // Rounding fills the shells that a symmetry leaves empty, and would take over the axis.
    let floor = 1e-28 * circles.iter().sum::<f64>();
    let visible = |energies: &[f64]| -> (Vec<_>, Vec<_>) {
        let shells = (0..).map(f64::from).zip(energies.iter().copied());
        shells.filter(|&(_, energy)| energy > floor).unzip()
    };
    let ((x2, y2), (x1, y1)) = (visible(&circles), visible(&diamonds));
    let chart =
        Chart::new().line("2-norm shells", x2, y2).points("1-norm shells", x1, y1).log_x().log_y();
    let chart =
        chart.title(format!("The perturbation's spectrum {at}")).x_label("shell").y_label("energy");
    save_figure(folder, "spectrum.png", &chart)
}

fn history_panels(history: &[Row], request: &EvolveRequest) -> Panels {
    let times = || history.iter().map(|row| row.time);
    let panel = |label: &str, value: fn(&Row) -> f64| {
        Chart::new().line("", times(), history.iter().map(value)).x_label("t").y_label(label)
    };
    let norm = format!("$H^{{{}}}$ norm of the perturbation", request.sobolev);
    let panels = Panels::new(if request.linear { 3 } else { 2 })
        .with(panel(&norm, |row| row.norm).log_y())
        .with(panel("growth rate", |row| row.growth_rate))
        .with(panel("autocorrelation", |row| row.autocorrelation));
    if request.linear {
        return panels;
    }
    let change = |value: fn(&Row) -> f64| {
        history.iter().map(move |row| value(row) / value(&history[0]) - 1.0)
    };
    let invariants = Chart::new().line("energy", times(), change(|row| row.energy)).line(
        "enstrophy",
        times(),
        change(|row| row.enstrophy),
    );
    panels.with(invariants.x_label("t").y_label("relative change of the whole flow"))
}
