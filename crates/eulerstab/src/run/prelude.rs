//! The names that nearly every command uses.

pub(super) use ndarray::Array2;
pub(super) use serde::{Serialize, Serializer};

pub(super) use super::digits::Significant;
#[cfg(feature = "plot")]
pub(super) use super::picture::*;
pub(super) use super::settings::{serialise_name, serialise_norm};
pub(super) use crate::Result;
pub(super) use crate::prelude::*;
pub(super) use crate::space::{Complexified, setters};
pub(super) use crate::torus::slab::{Ranks, Rows, Slab};
