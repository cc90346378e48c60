//! Numbers for people to read, whatever their units.

use std::fmt::{self, Display, Formatter};

use crate::space::Complex64;

/// Shows a number with the decimals of the format, and with an exponent unless it is of order one.
///
/// ```
/// use eulerstab::run::Significant;
///
/// let shown = [0.0, 0.25, -5.4321e-7, 1e6].map(|value| format!("{:.3}", Significant(value)));
/// assert_eq!(shown, ["0.000", "0.250", "-5.432e-7", "1.000e6"]);
/// ```
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Significant<T>(pub T);

impl Display for Significant<f64> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        // Without a precision every digit is shown, so only long rows of zeros are in the way.
        let plain = if out.precision().is_some() { 0.01..1e4 } else { 1e-4..1e7 };
        if self.0 == 0.0 || plain.contains(&self.0.abs()) {
            self.0.fmt(out)
        } else {
            fmt::LowerExp::fmt(&self.0, out)
        }
    }
}

impl Display for Significant<Complex64> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Significant(self.0.re).fmt(out)?;
        out.write_str(if self.0.im < 0.0 { "-" } else { "+" })?;
        Significant(self.0.im.abs()).fmt(out)?;
        out.write_str("i")
    }
}
