use eulerstab_euler::{Equilibrium, Flow};
use eulerstab_torus::Norm;
use proptest::strategy::Just;

use crate::runner::relative;
use crate::{Laws, Violation};

impl Laws {
    /// That an equilibrium is steady, and that its Fourier series is that of its stream function.
    ///
    /// Three derivatives amplify rounding, so here the default tolerance is 10⁻⁹.
    ///
    /// # Errors
    /// The first law that fails.
    pub fn steadiness(&self, equilibrium: &(impl Equilibrium + ?Sized)) -> Result<(), Violation> {
        let tolerance = self.tolerance.unwrap_or(1e-9);
        let once = self.cases(1);
        once.check_on("u·∇ω = 0", Just("this flow"), tolerance, |_| {
            Ok(Flow::new(equilibrium)?.steadiness())
        })?;

        let series = equilibrium.fourier_series();
        let points = equilibrium.torus().size().map(|side| 0.0..side);
        self.check_on("Σ ψₚ exp(ip·x) = ψ(x)", points, tolerance, |[x, y]| {
            let series = series.as_ref().map_err(ToString::to_string)?;
            let rms = Norm::L2.of(series) / series.torus().area().sqrt() + series.mean().abs();
            Ok(relative((series.at(x, y) - equilibrium.stream_function(x, y)).abs(), rms))
        })
    }
}
