/// Whether a solve is with the matrix or with its adjoint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Direct,
    Adjoint,
}
