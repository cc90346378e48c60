/// Why a figure could not be encoded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// More pixels than the limit.
    #[error("a figure of {} × {} pixels is too large; use fewer panels", .0[0], .0[1])]
    TooLarge([usize; 2]),
    /// A movie without frames.
    #[error("the movie has no frames")]
    NoFrames,
    /// A failure of the rasteriser or an encoder.
    #[error("the image could not be encoded: {0}")]
    Encoding(String),
}

pub(crate) fn encoding_error(cause: impl ToString) -> Error {
    Error::Encoding(cause.to_string())
}
