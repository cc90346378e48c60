//! A flow at any point, at a cost that does not grow with its modes.

use eulerstab_euler::Flow;
use eulerstab_space::Complex64;

use crate::cell::{Cell, dot, wavevector};
use crate::spline::{Grid, Spline, aliasing, fft_length};

/// A side has more nodes than this only if the flow's modes need them.
const AMPLE_NODES: usize = 1024;

/// The velocity u + iv at a point, and its derivatives along x and y.
pub(crate) type Jet = [Complex64; 3];

pub(super) struct Velocity {
    pub(super) cell: Cell,
    /// The flow's typical wavenumber.
    pub(super) wavenumber: f64,
    /// The error of a speed.
    pub(super) speed_error: f64,
    /// Levels of ψ that differ by less count as one.
    pub(super) resolution: f64,
    pub(super) mean: Complex64,
    psi: Spline,
    velocity: Spline,
    vorticity_gradient: Spline,
    beta: f64,
}

impl Velocity {
    pub(super) fn new(flow: &Flow, cell: Cell, wavenumber: f64) -> Self {
        let term = |&(mode, psi): &([i32; 2], Complex64)| {
            let k = wavevector(flow.torus(), mode);
            (cell.mode(k), k, psi)
        };
        let terms: Vec<_> = flow.coefficients().iter().map(term).collect();
        let speed = |share: &dyn Fn([i32; 2]) -> f64| -> f64 {
            terms.iter().map(|(mode, k, psi)| share(*mode) * (k * psi).norm()).sum()
        };
        let mean = Complex64::new(flow.mean_velocity()[0], flow.mean_velocity()[1]);
        let rounding = 2e-15 * (speed(&|_| 1.0) + mean.norm());
        let sides = [0, 1].map(|axis| {
            let reach = terms.iter().map(|term| term.0[axis].abs()).max().unwrap_or(0);
            let error = |nodes| speed(&|mode| aliasing(mode[axis], nodes));
            let mut nodes = fft_length(4.0 * f64::from(reach));
            while nodes < AMPLE_NODES && error(nodes) > rounding {
                nodes = fft_length(1.2 * nodes as f64);
            }
            (nodes, error(nodes))
        });
        let (grid, speed_error) =
            (Grid::new(sides.map(|side| side.0)), rounding + sides[0].1 + sides[1].1);
        let spline = |factor: &dyn Fn(Complex64) -> Complex64| {
            grid.spline_of(terms.iter().map(|&(mode, k, psi)| (mode, factor(k) * psi)))
        };
        let layer = flow.layer().unwrap_or_default();
        Self {
            cell,
            wavenumber,
            speed_error,
            resolution: 200.0 * speed_error / wavenumber,
            mean,
            psi: spline(&|_| Complex64::ONE),
            // As x + iy, the gradient of a wave is ik times it, and the velocity is i∇ψ.
            velocity: spline(&|k| -k),
            vorticity_gradient: spline(&|k| -Complex64::I * k * (k.norm_sqr() + layer.screening())),
            beta: layer.beta(),
        }
    }

    /// u + iv.
    pub(super) fn at(&self, point: Complex64) -> Complex64 {
        self.velocity.at(self.cell.fractions(point)) + self.mean
    }

    /// The same at several points.
    #[inline(always)]
    pub(super) fn at_each<const N: usize>(&self, points: [Complex64; N]) -> [Complex64; N] {
        let mut values = [Complex64::ZERO; N];
        self.velocity.evaluate(&points.map(|point| self.cell.fractions(point)), &mut values);
        values.map(|value| value + self.mean)
    }

    /// ∇ψ.
    pub(super) fn gradient(&self, point: Complex64) -> Complex64 {
        -Complex64::I * self.at(point)
    }

    pub(super) fn jet(&self, point: Complex64) -> Jet {
        let shift = 1e-4 / self.wavenumber;
        let [along_x, along_y] = [Complex64::ONE, Complex64::I].map(|side| {
            (self.at(point + shift * side) - self.at(point - shift * side)) / (2.0 * shift)
        });
        [self.at(point), along_x, along_y]
    }

    /// The unit eigenvectors of the Hessian of ψ with their eigenvalues, the greater first.
    pub(super) fn curvatures(&self, point: Complex64) -> [(Complex64, f64); 2] {
        let [_, along_x, along_y] = self.jet(point).map(|velocity| -Complex64::I * velocity);
        // It takes z to az + b conj z.
        let (a, b) = ((along_x.re + along_y.im) / 2.0, (along_x + Complex64::I * along_y) / 2.0);
        let axis = Complex64::cis(b.arg() / 2.0);
        [(axis, a + b.norm()), (Complex64::I * axis, a - b.norm())]
    }

    /// ψ, with the part of the mean velocity.
    pub(super) fn level(&self, point: Complex64) -> f64 {
        self.psi.at(self.cell.fractions(point)).re + self.mean_level(point)
    }

    pub(super) fn mean_level(&self, point: Complex64) -> f64 {
        dot(-Complex64::I * self.mean, point)
    }

    /// dQ/dψ for Q = q + βy, on the streamline through these points, by least squares.
    pub(super) fn slope(&self, points: impl Iterator<Item = Complex64>) -> f64 {
        let (mut product, mut square) = (0.0, 0.0);
        for point in points {
            let gradient = self.gradient(point);
            let periodic = self.vorticity_gradient.at(self.cell.fractions(point));
            product += dot(gradient, periodic + Complex64::I * self.beta);
            square += gradient.norm_sqr();
        }
        product / square
    }
}
