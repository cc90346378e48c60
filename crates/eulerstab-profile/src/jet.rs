use std::sync::Arc;

/// A function with its first two derivatives, which are NaN where they are not known.
pub(crate) type Jet = Arc<dyn Fn(f64) -> [f64; 3] + Send + Sync>;
