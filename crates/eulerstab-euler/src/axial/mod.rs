//! Three-dimensional perturbations of a two-dimensional flow.

mod equation;
mod operator;
mod stencil;
mod velocity;

pub use equation::Axial;
pub(crate) use operator::AxialOperator;
pub use velocity::{Velocity, VelocitySpace};
