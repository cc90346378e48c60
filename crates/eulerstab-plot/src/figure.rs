use crate::canvas::Canvas;
use crate::error::Error;
use crate::image::Image;

/// Something that can be drawn: a chart, a map, a surface, or panels of them.
pub trait Figure: Draw {
    /// The contents of a PNG file.
    ///
    /// # Errors
    /// If the figure has too many panels. No data cause an error.
    fn png(&self) -> Result<Vec<u8>, Error> {
        Image::render(self.size(), |canvas| self.draw(canvas))?.png()
    }
}

impl<T: Draw> Figure for T {}

pub(crate) use sealed::Draw;

mod sealed {
    pub trait Draw {
        /// The width and height in pixels.
        fn size(&self) -> [f64; 2];
        fn draw(&self, canvas: &mut crate::canvas::Canvas);
    }
}

/// Several figures in a grid, filled row by row.
pub struct Panels {
    columns: usize,
    figures: Vec<Box<dyn Draw>>,
}

impl Panels {
    /// An empty grid with this many columns, and at least one.
    pub fn new(columns: usize) -> Self {
        Self { columns: columns.max(1), figures: Vec::new() }
    }

    /// Adds the next figure.
    #[must_use]
    pub fn with(mut self, figure: impl Figure + 'static) -> Self {
        self.figures.push(Box::new(figure));
        self
    }

    /// The widths of the columns and the heights of the rows.
    fn tracks(&self) -> [Vec<f64>; 2] {
        let count = self.figures.len();
        let mut widths = vec![0.0_f64; self.columns.min(count)];
        let mut heights = vec![0.0_f64; count.div_ceil(self.columns)];
        for (index, figure) in self.figures.iter().enumerate() {
            let ([width, height], column, row) =
                (figure.size(), index % self.columns, index / self.columns);
            (widths[column], heights[row]) = (widths[column].max(width), heights[row].max(height));
        }
        [widths, heights]
    }
}

impl Draw for Panels {
    fn size(&self) -> [f64; 2] {
        self.tracks().map(|lengths| lengths.iter().sum::<f64>().max(1.0))
    }

    fn draw(&self, canvas: &mut Canvas) {
        let [widths, heights] = self.tracks();
        for (index, figure) in self.figures.iter().enumerate() {
            let before = [&widths[..index % self.columns], &heights[..index / self.columns]];
            canvas
                .shifted(before.map(|lengths| lengths.iter().sum()), |canvas| figure.draw(canvas));
        }
    }
}
