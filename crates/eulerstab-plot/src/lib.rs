//! Charts, maps, surfaces and movies, as PNG and GIF bytes.
//!
//! Build a [`Chart`], [`Map`], [`Surface`] or [`Panels`] of them, then call [`Figure::png`] or add
//! it to a [`Movie`]. The font is built in. Labels take Unicode (`Re λ`, `‖ω‖₂`), or LaTeX between
//! dollar signs (`$H^{-1}$`). Values that are not finite are left out.
//!
//! ```
//! use eulerstab_plot::{Chart, Figure};
//!
//! let chart = Chart::new().line("‖ω‖", [0.0, 1.0, 2.0], [1.0, 2.7, 7.4]).log_y().x_label("t");
//! assert!(chart.png()?.starts_with(b"\x89PNG"));
//! # Ok::<(), eulerstab_plot::Error>(())
//! ```

mod axis;
mod canvas;
mod chart;
mod colour;
mod contour;
mod error;
mod figure;
mod frame;
mod image;
mod map;
mod movie;
mod resample;
mod series;
mod surface;

pub use chart::Chart;
pub use error::Error;
pub use figure::{Figure, Panels};
pub use map::Map;
pub use movie::Movie;
pub use surface::Surface;
