//! How settings are set, and how they are written in JSON.

use serde::{Serialize, Serializer};

use crate::torus::Norm;

/// Writes a variant of an enum as the name that it displays.
pub(super) fn serialise_name<S: Serializer>(
    name: &impl std::fmt::Display,
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_str(name)
}

/// Writes a norm as the two arguments that choose one, of which the other is `null`.
pub(super) fn serialise_norm<S: Serializer>(norm: &Norm, out: S) -> Result<S::Ok, S::Error> {
    let (order, name) = match norm {
        Norm::Sobolev(order) => (Some(order), None),
        named => (None, Some(format!("{named:?}").to_lowercase())),
    };
    serde_json::json!({ "sobolev": order, "norm": name }).serialize(out)
}
