//! Tells a floor of noise in a spectrum from the tail of a rough field.

use num_complex::Complex64;

use crate::grid::Transform;

/// The largest share of a field, in root mean square, that is taken for noise.
const LOUDEST: f64 = 1e-2;
/// The fewest coefficients in a ring that say anything about its level.
const FEWEST: usize = 4;

pub(crate) struct Floor {
    /// No real or imaginary part of the noise's coefficients exceeds this.
    pub(crate) level: f64,
    /// The root mean square of all that lies below the level.
    pub(crate) rms: f64,
}

/// The floor, if there is one and it is small beside the field or beside `scale`.
pub(crate) fn floor(transform: &Transform, scale: f64) -> Option<Floor> {
    // A solver that dealiases leaves its noise within two thirds of the grid's wavenumbers.
    let level = [1.0, 0.64].into_iter().find_map(|reach| level_within(transform, reach))?;
    let (mut cut, mut whole) = (0.0, 0.0);
    for (_, value) in transform.modes().filter(|&(mode, _)| mode > [0, 0]) {
        whole += 2.0 * value.norm_sqr();
        cut += if larger_part(value) <= level { 2.0 * value.norm_sqr() } else { 0.0 };
    }
    let rms = cut.sqrt();
    (rms <= LOUDEST * whole.sqrt().max(scale)).then_some(Floor { level, rms })
}

/// The level of a spectrum that is scattered, and does not fall, over three rings that end at
/// `reach` times the Nyquist wavenumber.
fn level_within(transform: &Transform, reach: f64) -> Option<f64> {
    let unit = transform.grid.map(|n| 2.0 / (reach * n as f64));
    // Leaving out the zeros finds the noise of a shear's profile, which lies on a line.
    let waves = || {
        let waves = transform.modes().filter(|&(mode, _)| mode > [0, 0]);
        waves.filter(|&(_, value)| larger_part(value) > transform.rounding).map(|(mode, value)| {
            let [a, b] = [0, 1].map(|axis| f64::from(mode[axis]) * unit[axis]);
            ((a * a + b * b).sqrt(), larger_part(value))
        })
    };
    let mut rings: [Vec<f64>; 3] = Default::default();
    for (radius, size) in waves().filter(|(radius, _)| (0.4..1.0).contains(radius)) {
        rings[(((radius - 0.4) / 0.2) as usize).min(2)].push(size);
    }
    let count = rings.iter().map(Vec::len).min().filter(|&count| count >= FEWEST)? as f64;
    let [inner, middle, outer] = rings.map(|mut ring| {
        [1, 2, 3].map(|quarter| {
            let place = (quarter * ring.len() - 1) / 4;
            *ring.select_nth_unstable_by(place, f64::total_cmp).1
        })
    });
    let is_flat = inner[1].max(middle[1]) <= (1.25 + 1.5 / count.sqrt()) * outer[1];
    let is_scattered = outer[2] > 1.25 * outer[0];
    // The median is about one standard deviation, and this many are never reached.
    let bound = ((2.0 * (16.0 * count).ln()).sqrt() + 1.5) * inner[1].max(middle[1]).max(outer[1]);
    // Rising noise is loudest in the corners. What stands far above it belongs to the field.
    let beyond = || waves().filter(|&(radius, size)| radius > 0.6 && size < 3.0 * bound);
    (is_flat && is_scattered)
        .then(|| beyond().fold(bound, |level, (_, size)| level.max(1.2 * size)))
}

fn larger_part(value: Complex64) -> f64 {
    value.re.abs().max(value.im.abs())
}
