//! Sets each kernel beside the machine's limit, on one thread: `limits`.
//!
//! A kernel and the loop that measures its limit take turns, and the least time of each counts.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use eulerstab_euler::{Flow, Kernel, Problem};
use eulerstab_operator::LinearOperator;
use eulerstab_semigroup::{Bounds, Method, Propagator, RungeKutta, Stepper};
use eulerstab_space::{Complex64, InnerProductSpace, Vector};
use eulerstab_sparse::{SparseMatrix, banded_propagator};
use eulerstab_torus::{Field, Norm, Torus};
use pulp::{Arch, Simd, WithSimd};

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// So many independent sums hide the latency of an instruction.
const SUMS: usize = 12;

/// What bounds a kernel.
#[derive(Clone, Copy)]
enum Limit {
    /// Multiply-adds in registers, for numbers of so many bytes.
    Flops(usize),
    /// Reading an array of so many bytes again and again.
    Bytes(usize),
}

impl WithSimd for Limit {
    /// Flops or bytes in a second.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (one, register) = (simd.splat_f64s(black_box(1.0)), size_of::<S::f64s>());
        let (length, amount) = match self {
            Self::Flops(number) => (0, 2 * register / number),
            Self::Bytes(bytes) => (bytes / (SUMS * register), register),
        };
        let array = vec![[one; SUMS]; length];
        let mut sums: [_; SUMS] = std::array::from_fn(|index| simd.splat_f64s(index as f64));
        let (rounds, start) = ((1_usize << 21).div_ceil(length.max(1)), Instant::now());
        if length == 0 {
            for _ in 0..rounds {
                sums.iter_mut().for_each(|sum| *sum = simd.mul_add_e_f64s(one, one, *sum));
            }
        } else {
            for terms in (0..rounds).flat_map(|_| black_box(&array)) {
                sums.iter_mut().zip(terms).for_each(|(sum, &x)| *sum = simd.add_f64s(*sum, x));
            }
        }
        black_box(sums.into_iter().reduce(|a, b| simd.add_f64s(a, b)));
        (rounds * length.max(1) * SUMS * amount) as f64 / start.elapsed().as_secs_f64()
    }
}

/// Prints the rate of a `kernel` that does this `amount` of flops or bytes.
fn compare(name: &str, amount: f64, limit: Limit, mut kernel: impl FnMut() -> Outcome) -> Outcome {
    let (mut seconds, mut peak) = (f64::INFINITY, 0.0_f64);
    for _ in 0..12 {
        let start = Instant::now();
        kernel()?;
        seconds = seconds.min(start.elapsed().as_secs_f64());
        peak = peak.max(Arch::new().dispatch(limit) / 1e9);
    }
    let (rate, unit) =
        (amount / seconds / 1e9, if let Limit::Flops(_) = limit { "Gflop/s" } else { "GB/s" });
    let share = 100.0 * rate / peak;
    println!("{name:32} {:8.1} ms {rate:6.1} of {peak:5.1} {unit:7} {share:3.0} %", 1e3 * seconds);
    Ok(())
}

/// The (row, column, value) entries of a skew-symmetric stencil on a lattice of these sides.
fn stencil([rows, columns]: [i32; 2], links: &[[i32; 2]]) -> Vec<(u32, u32, f64)> {
    let sites = (0..rows).flat_map(|x| (0..columns).map(move |y| (x, y)));
    let pairs = sites.flat_map(|(x, y)| links.iter().map(move |[p, q]| [x, y, x + p, y + q]));
    let inside = pairs.filter(|&[.., x, y]| (0..rows).contains(&x) && (0..columns).contains(&y));
    let indices = inside.map(|[x, y, a, b]| [x * columns + y, a * columns + b].map(|i| i as u32));
    indices.flat_map(|[i, j]| [(i, j, 0.25), (j, i, -0.25)]).collect()
}

/// The LU of a matrix shaped like that of three waves at K = 200.
fn factors() -> Outcome {
    const SIDE: i16 = 401;
    let positions = Vec::from_iter((0..SIDE).flat_map(|x| (0..SIDE).map(move |y| [x, y])));
    let entries = stencil([SIDE.into(); 2], &[[1, 2], [2, -1], [2, 1]]).into_iter();
    let entries = entries.map(|(i, j, value)| (i as usize, j as usize, value.into()));
    let matrix = SparseMatrix::from_entries(positions.len(), entries)?.with_positions(positions)?;
    let [stored, products] = matrix.factorisation_counts().ok_or("no positions")?;
    let (shift, x) = (Complex64::new(0.01, 0.1), vec![Complex64::ONE; matrix.dimension()]);
    let mut y = x.clone();
    compare("factorisation", 8.0 * products, Limit::Flops(4), || {
        Ok(matrix.rough_inverse(shift).apply(&x, &mut y)?)
    })?;
    let (mut inverse, bytes) = (matrix.rough_inverse(shift), 8.0 * stored);
    compare("triangular solves", bytes, Limit::Bytes(bytes as usize), || {
        Ok(inverse.apply(&x, &mut y)?)
    })
}

/// The propagator of a matrix shaped like a sector of Taylor-Green at K = 512.
fn recurrence() -> Outcome {
    const TIME: f64 = 512.0;
    let (size, entries) = (512 * 256, stencil([512, 256], &[[1, 0], [1, 1]]));
    let bounds = Bounds::default().frequency(1.0);
    let mut propagator = banded_propagator(size, &entries, bounds, TIME, true)?;
    let (x, mut y) = (vec![1.0; size], vec![0.0; size]);
    // A series has at least TIME stages. Each reads four diagonals and three vectors, and writes one.
    let bytes = TIME * (8 * size * size_of::<f32>()) as f64;
    compare("growth's recurrence", bytes, Limit::Bytes(256 << 10), || {
        Ok(propagator.apply(&x, &mut y)?)
    })
}

fn steps() -> Outcome {
    let psi = Field::from_fn(Torus::default(), |x, y| -x.cos() * y.cos())?;
    let problem = Problem::new(&Flow::from_stream_function(psi)?, 341)?;
    let (space, step) = (problem.space(Norm::L2)?, problem.bounds().stable_step() / 2.0);
    let mut state = space.random(1);
    state.scale(1e-3 / space.norm(&state));

    // Each of four stages transforms n columns and 2K + 1 rows both ways, at 5n log₂ n flops each.
    let (n, rows) = (problem.grid() as f64, 683.0);
    let mut stepper = RungeKutta::new(problem.nonlinear()?, &space);
    compare("nonlinear step", 8.0 * (n + rows) * 5.0 * n * n.log2(), Limit::Flops(8), || {
        Ok(stepper.advance(step, &mut state)?)
    })?;
    // In each stage a complex mode takes four neighbours, with real weights that are worked out.
    let operator = problem.operator_with_kernel(Kernel::Stencil)?;
    let mut stepper = Propagator::new(operator, &space, 0.0, Method::Rk4 { step })?;
    compare("linear step", 4.0 * 342.0 * rows * 32.0, Limit::Flops(8), || {
        Ok(stepper.advance(step, &mut state)?)
    })
}

fn main() -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    pool.install(|| [factors, recurrence, steps].into_iter().try_for_each(|kernels| kernels()))
}
