//! The invariant subspaces into which the linearised operator splits.
//!
//! Modes couple only within a coset of the lattice that the flow's modes generate, and each coset
//! splits again under the symmetries of the flow. Both are found from its Fourier coefficients.

mod basis;
mod block;
mod convolution;
mod coupling;
mod fields;
mod group;
mod lattice;
mod split;
mod subspace;
mod symmetry;

pub use basis::SectorBasis;
pub(crate) use block::SectorBlock;
pub(crate) use convolution::Convolution;
pub(crate) use coupling::Coupling;
pub(crate) use lattice::Lattice;
pub use subspace::Sector;
pub(crate) use symmetry::Symmetry;
