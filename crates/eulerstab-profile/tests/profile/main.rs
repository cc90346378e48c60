//! Shears and vortices against closed forms, published values and independent programs.
//!
//! Values with many digits and no other source come from independent NumPy and SciPy programs.

mod common;
mod input;
mod inviscid;
mod properties;
mod samples;
mod searches;
mod viscous;
