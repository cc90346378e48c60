use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use crate::torus::{Field, Norm, random_coefficient};

/// A flow or a field that a program gave, as opposed to a formula or a path. It equals only its
/// clones, and `run.json` and checkpoints know it by a fingerprint.
#[derive(Clone, Debug, Serialize)]
pub struct Typed<T> {
    #[serde(skip)]
    pub(super) value: Arc<T>,
    fingerprint: f64,
    rms: f64,
}

impl<T> Typed<T> {
    pub(super) fn new(value: T, vorticity: fn(&T) -> &Field) -> Self {
        let field = vorticity(&value);
        let rms = Norm::L2.of(field) / field.torus().area().sqrt();
        Self { fingerprint: fingerprint(field), rms, value: Arc::new(value) }
    }
}

impl<T> PartialEq for Typed<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value)
    }
}

impl<T> Eq for Typed<T> {}

/// A generic projection of a field. Unlike a hash, it is stable under rounding.
pub(super) fn fingerprint(field: &Field) -> f64 {
    field.nonzero_modes().map(|(mode, value)| (value * random_coefficient(0, mode)).re).sum()
}

/// Whether two fingerprints are those of one field with this root mean square.
pub(super) fn fingerprints_agree([first, second]: [f64; 2], rms: f64) -> bool {
    (first - second).abs() <= 1e-11 * rms
}

/// Whether two settings in JSON are one typed input.
pub(super) fn is_same_input(before: &Value, now: &Value) -> bool {
    let number = |input: &Value, key| input["typed"][key].as_f64().unwrap_or(f64::NAN);
    fingerprints_agree([before, now].map(|input| number(input, "fingerprint")), number(now, "rms"))
}
