//! The seconds of one core that an analysis will take, to an order of magnitude.
//!
//! The constants are fitted to short runs. Nothing here visits all the modes of a truncation.

use eulerstab_search::dense_work;
use eulerstab_torus::slab::Ranks;

use crate::sector::Sector;
use crate::{Problem, SpectrumOptions};

/// How many times sooner than one core the threads may be done.
pub fn speed_up() -> f64 {
    (rayon::current_num_threads() as f64).sqrt()
}

/// [`Problem::spectrum`], or on several `ranks` the search with the propagator.
pub fn spectrum(problem: &Problem, options: SpectrumOptions, ranks: &Ranks) -> f64 {
    if ranks.size() > 1 {
        return 300.0 * linear(problem, 4.0 / problem.flow().rms_vorticity());
    }
    let sectors = problem.checked_sectors(options.bloch).unwrap_or_default();
    if options.search.near.is_some() {
        return 2.0 * sectors.iter().map(shifted_solve).sum::<f64>();
    }
    let (mut dense, mut ladder) = (0.0, 0.0);
    for sector in &sectors {
        // Where theory gives no bound, the candidates are taken to be shared among the sectors.
        let guess = (options.search.most() as f64 / sectors.len() as f64).min(4.0);
        let candidates = sector.unstable_bound().map_or(guess, |bound| bound as f64 / 2.0);
        if candidates > 0.0 {
            dense += 7e-10 * dense_work(sector.size());
            ladder += candidates * shifted_solve(sector);
        }
    }
    // The search keeps its dense part within a budget.
    dense.min(6.0) + ladder
}

/// [`Problem::bloch_sweep`].
pub fn bloch(problem: &Problem, points: usize) -> f64 {
    // A shift in general has no symmetry, and stands for a few others.
    (points as f64).powi(2) / 4.0 * leading(problem, [0.3, 0.1])
}

/// [`Problem::critical_viscosity`].
pub fn critical(problem: &Problem, bloch: [f64; 2]) -> f64 {
    6.0 * leading(problem, bloch)
}

/// [`Problem::resolvent`] at `points` × `points` values of z.
pub fn resolvent(problem: &Problem, points: usize) -> f64 {
    let sectors = problem.checked_sectors([0.0; 2]).unwrap_or_default();
    2.0 * (points as f64).powi(2) * sectors.iter().map(shifted_solve).sum::<f64>()
}

/// The streamline method for Taylor-Green.
pub fn streamline(problem: &Problem) -> f64 {
    2.0 * (problem.modes() as f64 / 128.0).powi(2)
}

/// [`Problem::growth`], which is linear without an `amplitude`.
pub fn growth(problem: &Problem, time: f64, amplitude: Option<f64>) -> f64 {
    match amplitude {
        Some(_) => 1000.0 * evolution(problem, time, amplitude, None),
        // The leading gains crowd together as K grows, so the iterations grow with it.
        None => (10.0 + problem.modes() as f64 / 4.0) * linear(problem, time),
    }
}

/// An evolution, with a fixed `step` or not. It is linear without an `amplitude`, or L² norm.
pub fn evolution(problem: &Problem, time: f64, amplitude: Option<f64>, step: Option<f64>) -> f64 {
    let steps = |automatic: f64| time.abs() * step.map_or(automatic, f64::recip);
    match amplitude {
        Some(amplitude) => {
            let [l1, l2] = problem.torus().size();
            // The speed of the longest wave with that norm.
            let speed = amplitude / (l1 * l2).sqrt() * l1.min(l2) / std::f64::consts::TAU;
            steps(frequency(problem, speed)) * 1.5e-7 * modes(problem)
        }
        None if step.is_some() => steps(0.0) * 4.0 * application(problem),
        None => linear(problem, time),
    }
}

fn leading(problem: &Problem, bloch: [f64; 2]) -> f64 {
    spectrum(problem, SpectrumOptions::default().bloch(bloch).count(1), &Ranks::alone())
}

/// One factorisation, and the iteration that uses it.
fn shifted_solve(sector: &Sector) -> f64 {
    let entries = sector.factorisation_bytes() / 16.0;
    entries * (6e-8 + 3e-10 * entries / sector.size().max(1.0))
}

/// The series for the propagator.
fn linear(problem: &Problem, time: f64) -> f64 {
    let damping = time.abs() * problem.viscosity() * finest(problem).powi(2);
    (time.abs() * frequency(problem, 0.0) + 5.0 * damping.sqrt() + 30.0) * application(problem)
}

/// One application of L, by a stencil or else by transforms.
fn application(problem: &Problem) -> f64 {
    let unit = if problem.flow().axial().is_some() { 2e-9 } else { 5e-10 };
    unit * modes(problem) * problem.flow().coefficients().len().clamp(4, 64) as f64
}

/// How fast the flow, and a `further` speed, advect the finest wave.
fn frequency(problem: &Problem, further: f64) -> f64 {
    let (flow, [u, v]) = (problem.flow(), problem.flow().mean_velocity());
    let terms = flow.coefficients().iter();
    let energy: f64 = terms.map(|t| flow.torus().wavenumber_squared(t.0) * t.1.norm_sqr()).sum();
    (energy.sqrt() + u.hypot(v) + further) * finest(problem)
}

fn finest(problem: &Problem) -> f64 {
    let [k1, k2] = problem.torus().wavevector(problem.truncation().0.map(|size| size as f64));
    k1.hypot(k2)
}

fn modes(problem: &Problem) -> f64 {
    problem.truncation().0.map(|size| 2.0 * size as f64 + 1.0).iter().product()
}
