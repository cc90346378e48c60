//! Times one kernel of the time integration: `evolve KERNEL K [REPEATS]`.
//!
//! Prints the least and the median seconds of a repeat, and the grid. `RAYON_NUM_THREADS` sets the
//! number of threads. `benches/evolve.py` runs this beside fluidsim and FFTW.

use std::error::Error;
use std::time::Instant;

use eulerstab_euler::{Flow, Kernel, Problem};
use eulerstab_semigroup::{Method, Propagator, RungeKutta, Stepper};
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Filter, Norm, Torus};

const USAGE: &str = "usage: evolve nonlinear|viscous|hou-li|stencil|fft|chebyshev K [REPEATS]";

fn main() -> Result<(), String> {
    // On a worker, as in the command: from outside the pool every pass starts with a hand-over.
    rayon::scope(|_| measure().map_err(|error| error.to_string()))
}

fn measure() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let (kernel, modes) = arguments.next().zip(arguments.next()).ok_or(USAGE)?;
    let repeats: usize = arguments.next().map_or(Ok(20), |text| text.parse())?;

    let psi = Field::from_fn(Torus::default(), |x, y| -x.cos() * y.cos())?;
    let problem = Problem::new(&Flow::from_stream_function(psi)?, modes.parse()?)?;
    let problem = match kernel.as_str() {
        "viscous" => problem.with_viscosity(1e-5)?,
        "hou-li" => problem.with_filter(Filter::HouLi),
        _ => problem,
    };
    let space = problem.space(Norm::L2)?;
    let mut state = space.random(1);
    state.scale(1e-3 / space.norm(&state));

    let step = problem.bounds().stable_step() / 2.0;
    let linear = |kernel, method| {
        Ok::<_, Box<dyn Error>>(Box::new(Propagator::new(
            problem.operator_with_kernel(kernel)?,
            &space,
            0.0,
            method,
        )?))
    };
    let (mut stepper, step): (Box<dyn Stepper<Vector = Field>>, _) = match kernel.as_str() {
        "nonlinear" | "viscous" | "hou-li" => {
            (Box::new(RungeKutta::new(problem.nonlinear()?, &space)), step)
        }
        "stencil" => (linear(Kernel::Stencil, Method::Rk4 { step })?, step),
        "fft" => (linear(Kernel::Fft, Method::Rk4 { step })?, step),
        "chebyshev" => (linear(Kernel::Stencil, Method::Chebyshev)?, 1.0),
        _ => return Err(USAGE.into()),
    };

    // The first step is not timed: it touches the work arrays for the first time.
    stepper.advance(step, &mut state)?;
    let mut seconds = Vec::new();
    for _ in 0..repeats.max(1) {
        let start = Instant::now();
        stepper.advance(step, &mut state)?;
        seconds.push(start.elapsed().as_secs_f64());
    }
    if !space.norm(&state).is_finite() {
        return Err("the solution blew up".into());
    }
    seconds.sort_by(f64::total_cmp);
    println!("{:.6} {:.6} {}", seconds[0], seconds[seconds.len() / 2], problem.grid());
    Ok(())
}
