//! A Fourier series at scattered points, and the adjoint of that: a non-uniform FFT.
//!
//! Its kernel is the B-spline of order 8. On N points the mode m has the relative error (m/(N − m))⁸,
//! which is least for the long waves that carry an eigenfunction.

use std::f64::consts::{PI, TAU};

use eulerstab_fft::{Plan, Planner};
use eulerstab_space::Complex64;

const TAPS: usize = 8;

/// The coefficient of tᵖ in the weight of each tap, where t is the offset from the node below.
const POLYNOMIALS: [[f64; TAPS]; TAPS] = {
    const BINOMIALS: [[i64; 8]; 2] =
        [[1, 7, 21, 35, 35, 21, 7, 1], [1, -8, 28, -56, 70, -56, 28, -8]];
    let (mut table, mut entry) = ([[0.0; TAPS]; TAPS], 0);
    while entry < TAPS * TAPS {
        let (power, tap, mut sum, mut knot) = (entry / TAPS, entry % TAPS, 0, 0);
        while knot + tap < TAPS {
            sum += BINOMIALS[1][knot] * ((7 - tap - knot) as i64).pow(7 - power as u32);
            knot += 1;
        }
        table[power][tap] = (BINOMIALS[0][power] * sum) as f64 / 5040.0;
        entry += 1;
    }
    table
};

/// The least length from `least` on whose transform is quick.
pub(crate) fn fft_length(least: f64) -> usize {
    let least = (least.ceil() as usize).max(16);
    least.next_multiple_of(least.next_power_of_two() / 8)
}

/// The relative error of a mode along a side with this many nodes.
pub(crate) fn aliasing(mode: i32, nodes: usize) -> f64 {
    let mode = f64::from(mode.abs());
    (mode / (nodes as f64 - mode)).powi(TAPS as i32)
}

/// The transforms between Fourier coefficients and a [`Spline`].
pub(crate) struct Grid {
    sizes: [usize; 2],
    forward: [Plan; 2],
    inverse: [Plan; 2],
}

/// A periodic spline of the fractions of a cell. Its first nodes are repeated after its last.
#[derive(Clone)]
pub(crate) struct Spline {
    sizes: [usize; 2],
    nodes: Vec<Complex64>,
}

impl Grid {
    pub(crate) fn new(sizes: [usize; 2]) -> Self {
        let mut planner = Planner::default();
        let forward = sizes.map(|size| planner.forward(size));
        Self { sizes, forward, inverse: sizes.map(|size| planner.inverse(size)) }
    }

    /// A grid with four nodes to the shortest of these waves.
    pub(crate) fn holding(modes: impl Iterator<Item = [i32; 2]>) -> Self {
        let reach = modes.fold([16; 2], |reach, mode| [0, 1].map(|i| mode[i].abs().max(reach[i])));
        Self::new(reach.map(|reach| fft_length(4.0 * f64::from(reach))))
    }

    pub(crate) fn bytes(&self) -> f64 {
        (self.sizes[0] * self.sizes[1] * size_of::<Complex64>()) as f64
    }

    /// Where a mode lies in the spectrum of a spline, and its entry there for a unit coefficient.
    pub(crate) fn entry(&self, mode: [i32; 2]) -> (usize, Complex64) {
        let [(row, a), (column, b)] = [0, 1].map(|axis| {
            let turns = f64::from(mode[axis]) / self.sizes[axis] as f64;
            let gain = if turns == 0.0 { 1.0 } else { PI * turns / (PI * turns).sin() };
            let factor = Complex64::from_polar(gain.powi(TAPS as i32), -3.0 * TAU * turns);
            (mode[axis].rem_euclid(self.sizes[axis] as i32) as usize, factor)
        });
        (row * self.sizes[1] + column, a * b)
    }

    /// The spline of Σ c exp(2πi m·fractions), given the (m, c).
    pub(crate) fn spline_of(&self, terms: impl Iterator<Item = ([i32; 2], Complex64)>) -> Spline {
        self.spline(terms.map(|(mode, c)| (self.entry(mode).0, c * self.entry(mode).1)))
    }

    /// The spline whose spectrum has these [entries](Self::entry).
    pub(crate) fn spline(&self, entries: impl Iterator<Item = (usize, Complex64)>) -> Spline {
        let [width, height] = self.sizes;
        let mut spectrum = vec![Complex64::ZERO; width * height];
        entries.for_each(|(place, entry)| spectrum[place] += entry);
        let values = transform(spectrum, &self.inverse[1], &self.inverse[0]);
        let mut nodes = Vec::with_capacity((width + TAPS) * (height + TAPS));
        for row in values.chunks_exact(width).cycle().take(height + TAPS) {
            nodes.extend_from_slice(row);
            nodes.extend_from_slice(&row[..TAPS]);
        }
        Spline { sizes: self.sizes, nodes }
    }

    pub(crate) fn zero(&self) -> Spline {
        let nodes = vec![Complex64::ZERO; self.sizes.iter().map(|size| size + TAPS).product()];
        Spline { sizes: self.sizes, nodes }
    }

    /// The adjoint of [`Self::spline`], applied to the sum of the `splines`.
    pub(crate) fn spectrum(&self, splines: Vec<Spline>) -> Vec<Complex64> {
        let [width, height] = self.sizes;
        let mut values = vec![Complex64::ZERO; width * height];
        for spline in splines {
            for (index, row) in spline.nodes.chunks_exact(width + TAPS).enumerate() {
                let sums = &mut values[index % height * width..][..width];
                for part in row.chunks(width) {
                    sums.iter_mut().zip(part).for_each(|(sum, node)| *sum += node);
                }
            }
        }
        transform(values, &self.forward[0], &self.forward[1])
    }
}

/// Transforms the rows by `first`, transposes, and transforms the rows by `second`.
fn transform(mut values: Vec<Complex64>, first: &Plan, second: &Plan) -> Vec<Complex64> {
    first.process(&mut values);
    let mut turned = vec![Complex64::ZERO; values.len()];
    transpose::transpose(&values, &mut turned, first.len(), second.len());
    second.process(&mut turned);
    turned
}

type Row = [f64; 2 * TAPS];

impl Spline {
    /// Where the first node of each row of taps lies, and the weights along and across the rows.
    #[inline(always)]
    fn taps(&self, fractions: [f64; 2]) -> ([usize; TAPS], [[f64; TAPS]; 2]) {
        let (mut corner, mut weights) = ([0; 2], [POLYNOMIALS[TAPS - 1]; 2]);
        for axis in 0..2 {
            let place = (fractions[axis] - fractions[axis].floor()) * self.sizes[axis] as f64;
            let offset = place - place.floor();
            corner[axis] = place as i32 as usize;
            for coefficients in POLYNOMIALS[..TAPS - 1].iter().rev() {
                for tap in 0..TAPS {
                    weights[axis][tap] = weights[axis][tap] * offset + coefficients[tap];
                }
            }
        }
        let stride = self.sizes[0] + TAPS;
        (std::array::from_fn(|row| (corner[1] + row) * stride + corner[0]), weights)
    }

    #[inline(always)]
    pub(crate) fn at(&self, fractions: [f64; 2]) -> Complex64 {
        let (starts, [along, across]) = self.taps(fractions);
        let mut sums: Row = [0.0; 2 * TAPS];
        for row in 0..TAPS {
            let nodes: &[f64] = bytemuck::cast_slice(&self.nodes[starts[row]..][..TAPS]);
            for lane in 0..2 * TAPS {
                sums[lane] += across[row] * nodes[lane];
            }
        }
        for lane in 0..2 * TAPS {
            sums[lane] *= along[lane / 2];
        }
        for half in [8, 4, 2] {
            for lane in 0..half {
                sums[lane] += sums[lane + half];
            }
        }
        Complex64::new(sums[0], sums[1])
    }

    /// The adjoint of [`Self::at`].
    #[inline(always)]
    pub(crate) fn spread(&mut self, fractions: [f64; 2], value: Complex64) {
        let (starts, [along, across]) = self.taps(fractions);
        let shares: Row =
            std::array::from_fn(|lane| along[lane / 2] * [value.re, value.im][lane % 2]);
        for row in 0..TAPS {
            let nodes: &mut [f64] =
                bytemuck::cast_slice_mut(&mut self.nodes[starts[row]..][..TAPS]);
            for lane in 0..2 * TAPS {
                nodes[lane] += across[row] * shares[lane];
            }
        }
    }
}
