//! Measures a time step on the ranks of an MPI job, or without MPI if no launcher started it:
//! `ranks nonlinear|hou-li|linear K REPEATS`.
//!
//! Prints one line: the median seconds of a step and the grid; the most messages and bytes
//! that any rank sends in a step; and the largest resident bytes before any field exists and at
//! the peak. `benches/mpi.py` runs it.

use std::error::Error;
use std::process::ExitCode;
use std::time::Instant;

use eulerstab_euler::{Diagnostics, EvolutionOptions, Flow, Problem};
use eulerstab_mpi::{Ranks, Traffic, World};
use eulerstab_semigroup::StepSize;
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Filter, Norm, Torus};

const USAGE: &str = "usage: ranks nonlinear|hou-li|linear K REPEATS";

fn main() -> ExitCode {
    let world = World::is_launched().then(World::start).flatten();
    let ranks = world.as_ref().map(|world| world.ranks().clone()).unwrap_or_default();
    let line = measure(&ranks, || world.as_ref().map(World::traffic).unwrap_or_default());
    let report = || {
        match &line {
            Ok(line) => println!("{line}"),
            Err(error) => eprintln!("{error}"),
        }
        u8::from(line.is_err())
    };
    world.map_or_else(report, |world| world.finish(line.is_err(), report)).into()
}

/// The solver and the diagnostics are those of `eulerstab evolve` with a fixed step.
fn measure(ranks: &Ranks, traffic: impl Fn() -> Traffic) -> Result<String, Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [kernel, modes, repeats] = &arguments[..] else { return Err(USAGE.into()) };
    let (filter, linear) = match kernel.as_str() {
        "nonlinear" => (Filter::None, false),
        "hou-li" => (Filter::HouLi, false),
        "linear" => (Filter::None, true),
        _ => return Err(USAGE.into()),
    };
    let idle = ranks.max(peak_bytes()?);

    let vortex =
        Flow::from_stream_function(Field::from_fn(Torus::default(), |x, y| -x.cos() * y.cos())?)?;
    let problem = Problem::new(&vortex, modes.parse()?)?.with_filter(filter);
    let space = problem.on(ranks).space(Norm::L2)?;
    let mut start = space.random(1);
    start.scale(1e-3 / space.norm(&start));
    let step = problem.bounds().stable_step() / 2.0;
    let options = EvolutionOptions::default().linear(linear).step(StepSize::Fixed(step));
    let mut evolution = problem.restore_evolution(start, Default::default(), options)?;
    let mut diagnostics = Diagnostics::new(&problem, Norm::L2, evolution.vector())?;
    diagnostics.measure(&mut evolution)?;

    // Medians leave out the first step, and every eighth, which also reviews its stability.
    let mut steps = Vec::new();
    for _ in 0..repeats.parse::<usize>()?.max(3) {
        let (before, began) = (traffic(), Instant::now());
        evolution.step(1e9 * step)?;
        let (seconds, after) = (began.elapsed().as_secs_f64(), traffic());
        let [messages, bytes] = [after.messages - before.messages, after.bytes - before.bytes];
        steps.push([seconds, messages as f64, bytes as f64].map(|value| ranks.max(value)));
    }
    let middle = steps.len() / 2;
    let [seconds, messages, bytes] = [0, 1, 2].map(|column| {
        steps.select_nth_unstable_by(middle, |a, b| a[column].total_cmp(&b[column])).1[column]
    });
    let (grid, peak) = (problem.grid(), ranks.max(peak_bytes()?));
    Ok(format!("{seconds:.6} {grid} {messages} {bytes} {idle} {peak}"))
}

/// The most memory that this process has had resident, on Linux.
fn peak_bytes() -> Result<f64, Box<dyn Error>> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no VmHWM")?;
    Ok(1024.0 * line.trim_end_matches("kB").trim().parse::<f64>()?)
}
