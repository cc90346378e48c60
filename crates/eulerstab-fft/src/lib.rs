//! Plans for unnormalised Fourier transforms in double precision.
//!
//! rustfft's planners are generic, so each crate that makes one compiles every algorithm again.
//! These are not, and are compiled once.
//!
//! ```
//! let mut values = [1.0.into(); 4];
//! eulerstab_fft::Planner::default().forward(4).process(&mut values);
//! assert_eq!(values.map(|value| value.re), [4.0, 0.0, 0.0, 0.0]);
//! ```

use std::sync::Arc;

/// A complex transform of one length and direction.
pub type Plan = Arc<dyn rustfft::Fft<f64>>;

/// Makes plans that share their tables.
pub struct Planner(rustfft::FftPlanner<f64>);

impl Default for Planner {
    fn default() -> Self {
        Self(rustfft::FftPlanner::new())
    }
}

impl Planner {
    /// The transform with exp(−2πijk/n).
    pub fn forward(&mut self, length: usize) -> Plan {
        self.0.plan_fft_forward(length)
    }

    /// The transform with exp(2πijk/n).
    pub fn inverse(&mut self, length: usize) -> Plan {
        self.0.plan_fft_inverse(length)
    }
}

/// The forward transform of real samples, which gives the coefficients from 0 to `length`/2.
pub fn real_forward(length: usize) -> Arc<dyn realfft::RealToComplex<f64>> {
    realfft::RealFftPlanner::new().plan_fft_forward(length)
}
