use std::ops::RangeInclusive;

use eulerstab_operator::Error;
use eulerstab_space::Complex64;

/// A part of the complex plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    pub(crate) low: Complex64,
    pub(crate) high: Complex64,
}

impl Rectangle {
    /// The points whose real and imaginary parts lie in these ranges.
    ///
    /// # Errors
    /// If a range is empty or not finite.
    pub fn new(re: RangeInclusive<f64>, im: RangeInclusive<f64>) -> Result<Self, Error> {
        let low = Complex64::new(*re.start(), *im.start());
        let high = Complex64::new(*re.end(), *im.end());
        let is_usable = (high - low).is_finite() && low.re < high.re && low.im < high.im;
        Error::check_option(is_usable, "rectangle", "finite and not empty")?;
        Ok(Self { low, high })
    }

    /// Whether z lies inside.
    pub fn contains(&self, z: Complex64) -> bool {
        (self.low.re..self.high.re).contains(&z.re) && (self.low.im..self.high.im).contains(&z.im)
    }
}
