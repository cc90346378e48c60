//! Integrators against closed forms and nalgebra's dense exponential.

mod evolution;
mod propagators;
