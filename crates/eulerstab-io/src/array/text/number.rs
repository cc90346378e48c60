/// A number, and how precisely it was printed.
#[derive(Clone, Copy)]
pub(super) struct Printed {
    pub(super) value: f64,
    /// The count of significant digits.
    pub(super) digits: usize,
    /// The power of ten of the last digit.
    pub(super) last_place: i32,
}

impl Printed {
    /// Reads `1.5`, `1,5`, `−1.5e3`, and Fortran's `1.5D+03` and `1.5-103`. NaN counts as a number.
    pub(super) fn parse(cell: &str, buffer: &mut String) -> Option<Self> {
        buffer.clear();
        buffer.extend(cell.chars().map(|c| match c {
            ',' => '.',
            '−' | '–' => '-',
            'D' | 'd' | 'E' => 'e',
            other => other,
        }));
        // Fortran leaves out the letter to make room for a third digit of the exponent.
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = buffer.as_bytes()
            && buffer.contains('.')
        {
            buffer.insert(buffer.len() - 4, 'e');
        }
        let value = buffer.parse().ok()?;
        let (mantissa, exponent) = buffer.split_once('e').unwrap_or((buffer, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&d| d == b'0').count();
        let last_place = exponent.parse().unwrap_or(0_i32).saturating_sub(decimals as i32);
        Some(Self { value, digits, last_place })
    }

    /// Whether this could be a single-precision number, printed to its last place.
    pub(super) fn could_be_single(self) -> bool {
        (f64::from(self.value as f32) - self.value).abs() <= 0.51 * 10f64.powi(self.last_place)
    }
}
