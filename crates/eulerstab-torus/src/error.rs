/// Why a torus, a field or a space could not be made. Every case is bad input.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A side of the box is not a usable length.
    #[error("`size` must be positive, between 1e-30 and 1e30, but one side is {0}")]
    InvalidSize(f64),
    /// A function is NaN or infinite somewhere in the box.
    #[error("the function is {value} at x = {}, y = {}; it must be finite everywhere", *x as f32, *y as f32)]
    NotFinite {
        /// The first coordinate of the point.
        x: f64,
        /// The second coordinate of the point.
        y: f64,
        /// The value there.
        value: f64,
    },
    /// A sample is NaN or infinite.
    #[error("the sample at index [{row}, {column}] is {value}; every sample must be finite")]
    SampleNotFinite {
        /// The index along y, from 0.
        row: usize,
        /// The index along x, from 0.
        column: usize,
        /// The sample.
        value: f64,
    },
    /// The values are so large that their squares overflow.
    #[error("values as large as {0:.1e} overflow; rescale the field to below 1e100")]
    TooLarge(f64),
    /// A function does not continue smoothly across a side of the box.
    #[error(
        "the function is not periodic in {axis}: it changes by {jump:.1e} over the period \
         {}; change the function or the size of the box",
        *period as f32
    )]
    NotPeriodic {
        /// The direction, `x` or `y`.
        axis: char,
        /// The side of the box in that direction.
        period: f64,
        /// The largest difference between values one period apart.
        jump: f64,
    },
    /// A function has detail that the finest sampling grid misses.
    #[error(
        "the function varies too fast to be resolved on {} × {} points; give it as samples",
        grid[0], grid[1]
    )]
    Unresolved {
        /// The finest grid tried.
        grid: [usize; 2],
    },
    /// An array of samples is empty, or too elongated to be held with one K for both directions.
    #[error("an array of {rows} × {columns} samples is empty or too elongated to be a field")]
    InvalidGrid {
        /// The number of samples along y.
        rows: usize,
        /// The number of samples along x.
        columns: usize,
    },
    /// The stated error of the samples is negative or not finite.
    #[error("`noise` must be finite and not negative, but is {0}")]
    InvalidNoise(f64),
    /// The weights of a Sobolev space leave the range of `f64`.
    #[error(
        "the `sobolev` order {order} has weights out of range at K = {modes}; use a smaller one"
    )]
    InvalidOrder {
        /// The order m.
        order: f64,
        /// The truncation K.
        modes: usize,
    },
}
