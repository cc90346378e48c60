//! How nearly a flow is steady, and in which frame.

use nalgebra::{Matrix2, Vector2};
use ndarray::Array2;
use num_complex::Complex64;

use crate::{Equilibrium, Flow};

impl Flow {
    /// The relative residual rms(u·∇ω) / (rms u · rms ∇ω), which is zero for a steady flow.
    ///
    /// Its numerator includes the mean velocity, and the imaginary part of the equation's diagonal.
    pub fn steadiness(&self) -> f64 {
        self.cached_steadiness(|| rms(&self.unsteadiness().0))
    }

    /// The mean velocity with which the flow is most nearly steady, which is minus its velocity of
    /// travel. Along a shear, where any would do, it stays as it is. On a β-plane it is along x.
    pub fn steadiest_mean_velocity(&self) -> [f64; 2] {
        let (mut residual, mut slopes) = self.unsteadiness();
        let (mut mean, size) =
            (self.mean_velocity(), slopes[0].pow2().sum() + slopes[1].pow2().sum());
        if self.layer().is_some_and(|layer| layer.beta() != 0.0) {
            residual.scaled_add(-std::mem::take(&mut mean[1]), &slopes[1]);
            slopes[1].fill(0.0);
        }
        let normal = Matrix2::from_fn(|i, j| (&slopes[i] * &slopes[j]).sum());
        let right = Vector2::from_fn(|i, _| -(&slopes[i] * &residual).sum());
        // The ridge leaves alone a direction along which nothing varies.
        let inverse =
            (normal + Matrix2::identity() * 1e-12 * size).try_inverse().unwrap_or_default();
        [0, 1].map(|axis| mean[axis] + (inverse * right)[axis])
    }

    /// The largest [`steadiness`](Self::steadiness) that counts as steady: 10⁻³, or what the
    /// [precision](Equilibrium::precision) explains, up to 10⁻². Three derivatives amplify the noise of a
    /// file with six digits to some 10⁻⁴.
    pub fn steadiness_tolerance(&self) -> f64 {
        // An error in each coefficient of ψ reaches the residual through ∇ω, by its wavenumber.
        let gain = |mode: [i32; 2]| {
            let k = self.torus().wavevector(mode.map(f64::from));
            k[0].hypot(k[1]) / self.inversion(k)
        };
        let (mut largest, mut error, mut slope) = (0.0, 0.0, f64::MIN_POSITIVE);
        for &(mode, psi) in self.coefficients() {
            (largest, error) = (psi.norm().max(largest), gain(mode).hypot(error));
            slope = (gain(mode) * psi.norm()).hypot(slope);
        }
        (self.precision() * largest / slope * error).clamp(1e-3, 1e-2)
    }

    /// About how far the flow's own defects move an eigenvalue: its [precision](Equilibrium::precision),
    /// and the residual of a flow that counts as steady.
    #[doc(hidden)]
    pub fn uncertainty(&self) -> f64 {
        let residual =
            Some(self.steadiness()).filter(|&residual| residual <= self.steadiness_tolerance());
        self.rms_vorticity() * (residual.unwrap_or(0.0) + 3.0 * self.precision())
    }

    /// The relative residual on a grid, and its derivatives with respect to the mean velocity.
    fn unsteadiness(&self) -> (Array2<f64>, [Array2<f64>; 2]) {
        // 4K + 1 points integrate the squared residual exactly; beyond the cap they sample it.
        let grid = [(4 * self.modes() + 1).min(625); 2];
        let [(u, speed), (w, slope)] = [self.psi(), self.vorticity()].map(|field| {
            let [dx, dy] = field.gradient().map(|derivative| derivative.to_grid(grid));
            let size = rms(&dx).hypot(rms(&dy)).max(f64::MIN_POSITIVE);
            ([dx / size, dy / size], size)
        });
        let mut travel = self.vorticity().clone();
        for (mode, q) in self.vorticity().nonzero_modes() {
            let frequency = self.diagonal(self.torus().wavevector(mode.map(f64::from)), 0.0).im;
            travel.set_coefficient(mode, Complex64::I * frequency / speed * q / slope);
        }
        (&u[0] * &w[1] - &u[1] * &w[0] - travel.to_grid(grid), w.map(|w| w / speed))
    }
}

fn rms(values: &Array2<f64>) -> f64 {
    values.pow2().mean().unwrap_or(0.0).sqrt()
}
