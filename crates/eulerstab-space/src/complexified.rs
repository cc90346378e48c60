/// The vector `re` + i·`im`, as two vectors of a space that may be real.
///
/// A real operator has complex eigenvectors, which its own vector type cannot hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Complexified<V> {
    /// The real part.
    pub re: V,
    /// The imaginary part.
    pub im: V,
}
