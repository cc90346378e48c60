use crate::Error;

/// The range of the coordinate across a flow, and what holds at its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    ends: [f64; 2],
    is_periodic: bool,
}

impl Domain {
    /// The whole line.
    pub const OPEN: Self = Self { ends: [f64::NEG_INFINITY, f64::INFINITY], is_periodic: false };

    /// A finite end is a wall, with no slip if there is viscosity. At an infinite one the
    /// perturbation decays. For a vortex, a lower end of 0 is its centre.
    ///
    /// # Errors
    /// Unless `low` < `high`.
    pub fn new(low: f64, high: f64) -> Result<Self, Error> {
        if low < high {
            Ok(Self { ends: [low, high], is_periodic: false })
        } else {
            Err(Error::EmptyDomain { low, high })
        }
    }

    /// One period.
    ///
    /// # Errors
    /// Unless `low` < `high` and both are finite.
    pub fn periodic(low: f64, high: f64) -> Result<Self, Error> {
        let domain = Self::new(low, high)?;
        Error::check((high - low).is_finite(), "domain", "finite if it is periodic")?;
        Ok(Self { is_periodic: true, ..domain })
    }

    /// The lower and the upper end.
    pub fn ends(&self) -> [f64; 2] {
        self.ends
    }

    /// Whether the ends are joined.
    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    /// The same place in the first period, and the number of periods between the two.
    pub(crate) fn wrap(&self, at: f64) -> (f64, f64) {
        let [low, high] = self.ends;
        if !self.is_periodic || (low..=high).contains(&at) {
            return (at, 0.0);
        }
        let periods = ((at - low) / (high - low)).floor();
        ((at - periods * (high - low)).clamp(low, high), periods)
    }
}
