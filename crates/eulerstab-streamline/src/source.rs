use std::fmt;

use eulerstab_space::Complex64;

use crate::Obstacle;

/// The streamlines of a steady flow, which fill its smallest periodic cell once.
pub trait Streamlines: Sync {
    /// The families into which they fall.
    fn families(&self) -> Vec<Family>;

    /// The streamline of one of those families on which ψ has this `level`.
    ///
    /// # Errors
    /// If it cannot be followed.
    fn streamline(&self, family: usize, level: f64) -> Result<Streamline, Obstacle>;
}

/// Streamlines that vary smoothly with ψ, between two stagnation points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Family {
    /// The least and the greatest ψ.
    pub levels: [f64; 2],
    /// Whether each end is a separatrix, as opposed to a centre.
    pub is_separatrix: [bool; 2],
}

impl Family {
    /// The family with these fields.
    pub fn new(levels: [f64; 2], is_separatrix: [bool; 2]) -> Self {
        Self { levels, is_separatrix }
    }

    /// ψ and dψ/ds, for a coordinate s from 0 to 1. It leaves a centre like s², which spaces the
    /// streamlines evenly, and a separatrix like s³, which tames the logarithm in their period.
    pub(crate) fn level(&self, s: f64) -> (f64, f64) {
        let (t, [low, high]) = (1.0 - s, self.levels);
        let (share, slope) = match self.is_separatrix {
            [false, false] => (s * s * (1.0 + 2.0 * t), 6.0 * s * t),
            [true, false] => (s.powi(3) * (1.0 + 3.0 * t), 12.0 * s * s * t),
            [false, true] => (1.0 - t.powi(3) * (1.0 + 3.0 * s), 12.0 * s * t * t),
            [true, true] => (s.powi(3) * (1.0 + 3.0 * t + 6.0 * t * t), 30.0 * (s * t).powi(2)),
        };
        // Rounding must not put a streamline on the separatrix, where a particle stands still.
        let margin = f64::EPSILON * low.abs().max(high.abs());
        ((low + (high - low) * share).max(low + margin).min(high - margin), (high - low) * slope)
    }
}

/// The path of a particle until it is back at its start, or at a periodic image of that.
pub struct Streamline {
    period: f64,
    slope: f64,
    path: Box<dyn Fn(f64) -> Complex64 + Send + Sync>,
}

impl Streamline {
    /// The streamline with this `period`, on which dω/dψ is `slope`. The `path` gives x + iy at any
    /// time from 0 to the period, and does not jump at the sides of the box.
    pub fn new(
        period: f64,
        slope: f64,
        path: impl Fn(f64) -> Complex64 + Send + Sync + 'static,
    ) -> Self {
        Self { period, slope, path: Box::new(path) }
    }

    /// The time that a particle takes to go round.
    pub fn period(&self) -> f64 {
        self.period
    }

    /// dω/dψ, or in a rotating layer the same for q + βy.
    pub fn slope(&self) -> f64 {
        self.slope
    }

    /// x + iy at a time from 0 to the period.
    pub fn position(&self, time: f64) -> Complex64 {
        (self.path)(time)
    }

    /// The positions at `count` equal steps of time, and at the end of the last.
    pub(crate) fn positions(&self, count: usize) -> impl Iterator<Item = Complex64> {
        (0..=count).map(move |step| self.position(self.period * (step as f64 / count as f64)))
    }
}

impl fmt::Debug for Streamline {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Streamline"))
            .field("period", &self.period)
            .field("slope", &self.slope)
            .finish_non_exhaustive()
    }
}
