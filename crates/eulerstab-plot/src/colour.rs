use kuva::plot::ColorMap;

pub(crate) type Rgb = [u8; 3];

pub(crate) const INK: Rgb = [30, 30, 30];
pub(crate) const WHITE: Rgb = [255; 3];
pub(crate) const GRID: Rgb = [232; 3];
pub(crate) const GUIDE: Rgb = [90; 3];
const MISSING: Rgb = [160; 3];
/// Pale enough for the grid and the markers to show on them.
pub(crate) const TINTS: [Rgb; 3] = [[253, 240, 218], [216, 234, 248], [222, 243, 230]];

/// Okabe and Ito's colours, which stay apart under colour blindness, and a violet for their yellow.
pub(crate) const SERIES: [Rgb; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
    [110, 60, 170],
];

/// Few enough shades that two scales fit a palette of 256, and even, so that zero has its own.
const STEPS: f64 = 96.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shades {
    /// Blue, white, red.
    Signed,
    /// Viridis.
    Sequential,
}

impl Shades {
    /// The colour at `fraction` of the scale, which is clamped to [0, 1].
    pub(crate) fn at(self, fraction: f64) -> Rgb {
        if fraction.is_nan() {
            return MISSING;
        }
        let fraction = (fraction.clamp(0.0, 1.0) * STEPS).round() / STEPS;
        let colour = match self {
            Self::Signed => ColorMap::RedBlue.map_rgb(1.0 - fraction),
            Self::Sequential => ColorMap::Viridis.map_rgb(fraction),
        };
        colour.map_or(MISSING, Rgb::from)
    }
}
