use std::sync::Arc;

use serde::Serialize;

use crate::torus::{Field, random_coefficient};

/// A flow or a field that a program gave, as opposed to a formula or a path. It equals only its
/// clones, and `run.json` and checkpoints know it by a fingerprint.
#[derive(Clone, Debug, Serialize)]
pub struct Typed<T> {
    #[serde(skip)]
    pub(super) value: Arc<T>,
    fingerprint: String,
}

impl<T> Typed<T> {
    pub(super) fn new(value: T, field: fn(&T) -> &Field) -> Self {
        // Ten digits, so that the rounding of another machine does not make it another field.
        Self { fingerprint: format!("{:.9e}", fingerprint(field(&value))), value: Arc::new(value) }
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
