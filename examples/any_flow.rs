//! The eigenvalues of a flow itself: what each digit costs with the Galerkin matrix, and along
//! the streamlines.

use std::time::Instant;

use eulerstab::catalogue;
use eulerstab::euler::Spectrum;
use eulerstab::plot::Chart;
use eulerstab::prelude::*;
use eulerstab::streamline::StreamlineSearch;
use eulerstab_examples::{Experiment, Result, Sizes, check_near, check_within};

/// The oscillating eigenvalue of these cat's eyes, to 2e-6, from a separate NumPy program.
const KNOWN: Complex64 = Complex64::new(0.620976, 1.001851);

fn main() -> Result {
    let sizes = Sizes { modes: [64, 1024, 2048], full_minutes: 5.0 };
    let mut run = Experiment::start("any_flow", sizes)?;
    let flow = catalogue::cats_eyes(0.3, 2.0)?;
    let along_streamlines = |digits: i32| {
        timed(|| Ok(StreamlineSearch::default().tolerance(0.1_f64.powi(digits)).run(&flow)?))
    };

    let most_digits = run.pick([4, 8, 9]);
    let limit = along_streamlines(most_digits + 1)?;
    run.compare("λ", &format!("{KNOWN}"), format!("{:.10} ± {:.0e}", limit.value, limit.error))?;
    check_near("λ", limit.value, KNOWN, 2e-6 + limit.error)?;

    let galerkin =
        |modes| timed(|| Ok(Problem::new(&flow, modes)?.spectrum(SpectrumOptions::default())?));
    let truncations =
        (0..6).rev().map(|halvings| run.modes >> halvings).filter(|&modes| modes >= 32);
    let methods = [
        ("Galerkin", truncations.map(galerkin).collect::<Result<Vec<_>>>()?),
        ("streamline", (4..=most_digits).map(along_streamlines).collect::<Result<_>>()?),
    ];
    let mut chart = Chart::new().log_x().log_y().x_label("seconds").y_label("error of λ");
    for (name, results) in methods {
        let row = |one: &Timed| [one.seconds, (one.value - limit.value).norm(), one.error];
        let rows: Vec<_> = results.iter().map(row).collect();
        for &[seconds, distance, error] in &rows {
            let measured = format!("{distance:.1e}, estimated as {error:.1e}");
            run.report(&format!("{name}: error after {seconds:.2} s"), measured)?;
            check_within("the error", distance, 0.0..=3.0 * error)?;
        }
        let column = |index: usize| rows.iter().map(move |row| row[index]);
        chart = chart.marked_line(name, column(0), column(1));
        chart = chart.dashed(format!("{name}, its own estimate"), column(0), column(2));
        run.csv(&name.to_lowercase(), ["seconds", "error", "estimate"], rows)?;
    }
    run.figure("cost", &chart.title("Cat's eyes: the whole search, on both methods"))
}

/// The leading eigenvalue that oscillates, and the time of the search that found it.
struct Timed {
    value: Complex64,
    error: f64,
    seconds: f64,
}

fn timed(search: impl FnOnce() -> Result<Spectrum>) -> Result<Timed> {
    let start = Instant::now();
    let spectrum = search()?;
    let found = spectrum.eigenvalues.iter().find(|one| spectrum.converged && one.value.im > 0.0);
    let found = found.ok_or("no eigenvalue oscillates")?;
    let (error, seconds) = (found.error.unwrap_or(f64::INFINITY), start.elapsed().as_secs_f64());
    Ok(Timed { value: found.value, error, seconds })
}
