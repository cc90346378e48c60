//! Integrators against closed forms and a dense exponential.

mod evolution;
mod propagators;
