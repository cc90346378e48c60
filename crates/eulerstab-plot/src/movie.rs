use std::time::Duration;

use gif::{Encoder, Frame, Repeat};

use crate::Figure;
use crate::error::{Error, encoding_error};
use crate::image::Image;

/// A looping GIF, compressed frame by frame.
///
/// The first frame decides the size. Fix ranges, such as [`colour_range`](crate::Map::colour_range),
/// to keep the scale from changing between frames.
pub struct Movie {
    /// In hundredths of a second.
    delay: u16,
    started: Option<(Encoder<Vec<u8>>, [f64; 2])>,
}

impl Movie {
    /// An empty movie that shows each frame for `delay`, and for at least 20 ms.
    pub fn new(delay: Duration) -> Self {
        Self { delay: (delay.as_millis() / 10).clamp(2, u16::MAX.into()) as u16, started: None }
    }

    /// Appends a frame.
    ///
    /// # Errors
    /// As for [`Figure::png`].
    pub fn push(&mut self, figure: &impl Figure) -> Result<(), Error> {
        let size = self.started.as_ref().map_or_else(|| figure.size(), |&(_, size)| size);
        let image = Image::render(size, |canvas| figure.draw(canvas))?;
        let Image { size: [width, height], palette, indices } = image;
        let (encoder, _) = match &mut self.started {
            Some(started) => started,
            empty => {
                let mut encoder =
                    Encoder::new(vec![], width, height, &[]).map_err(encoding_error)?;
                encoder.set_repeat(Repeat::Infinite).map_err(encoding_error)?;
                empty.insert((encoder, size))
            }
        };
        let frame = Frame::from_palette_pixels(width, height, indices, palette.concat(), None);
        encoder.write_frame(&Frame { delay: self.delay, ..frame }).map_err(encoding_error)
    }

    /// The contents of the GIF file.
    ///
    /// # Errors
    /// [`Error::NoFrames`] if none was pushed.
    pub fn gif(self) -> Result<Vec<u8>, Error> {
        self.started.ok_or(Error::NoFrames)?.0.into_inner().map_err(encoding_error)
    }
}
