//! The adjoint modes of a flow on the torus, and the sensitivity that they show.

use super::prelude::*;
use super::state::spread_complex;
use super::{Folder, Mode};
use crate::euler::Velocity;

impl Mode {
    /// [`Eigenvalue::adjoint`](crate::euler::Eigenvalue::adjoint), if it was asked for and found.
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn adjoint(&self) -> Result<Option<Complexified<Field>>> {
        match self {
            Self::Whole(mode) => Ok(mode.adjoint()?),
            Self::Parallel(mode) => mode.eigenfunction.adjoint(),
            Self::Spread(_) => Ok(None),
        }
    }

    /// The structural sensitivity |u†||u|/|⟨u†, u⟩| on a grid with so many `points`, indexed [y, x],
    /// if there is an adjoint mode. A force Cu δ(x − x₀) moves λ by up to ‖C‖ times its value at x₀.
    ///
    /// # Errors
    /// If the fields would not fit in memory.
    pub fn sensitivity(&self, points: [usize; 2]) -> Result<Option<Array2<f64>>> {
        let velocities = match self {
            Self::Whole(mode) => match mode.adjoint_velocity()? {
                Some(adjoint) => Some([adjoint, mode.velocity()?]),
                None => None,
            },
            Self::Parallel(mode) => mode.eigenfunction.velocities()?,
            Self::Spread(_) => None,
        };
        let speed = |Complexified { re, im }: Complexified<Velocity>| {
            let squares = re
                .components
                .into_iter()
                .chain(im.components)
                .map(|part| part.to_grid(points).pow2());
            squares.reduce(|sum, square| sum + square).unwrap_or_default().sqrt()
        };
        Ok(velocities.map(|[adjoint, direct]: [_; 2]| speed(adjoint) * speed(direct)))
    }
}

impl Folder {
    /// Saves each adjoint as its mode is saved, and the sensitivity of the first.
    pub(super) fn save_adjoints(
        &mut self,
        modes: &[Mode],
        torus: Torus,
        truncation: Truncation,
    ) -> Result {
        for (index, mode) in modes.iter().enumerate() {
            let name = format!("adjoint-{index}.npy");
            if mode.summary().condition.is_some() && !self.wants(&name) {
                continue;
            } else if let Mode::Whole(mode) = mode
                && mode.is_axial()
            {
                mode.adjoint_velocity()?
                    .map_or(Ok(()), |velocity| self.save_velocity(&name, velocity))?;
            } else if let Some(Complexified { re, im }) = mode.adjoint()? {
                let field =
                    Complexified { re: re.truncated(truncation), im: im.truncated(truncation) };
                self.save_complex(&name, &spread_complex(&field, &Ranks::alone()))?;
            }
        }
        let points = truncation.0.map(|modes| 2 * modes + 2);
        let sensitivity = modes.first().map_or(Ok(None), |mode| mode.sensitivity(points))?;
        sensitivity.map_or(Ok(()), |values| {
            self.save_samples("sensitivity.npy", &["sensitivity"], torus, &values)
        })
    }

    /// Draws the adjoint of a `mode` with this `name`, and its sensitivity.
    #[cfg(feature = "plot")]
    pub(super) fn draw_adjoint(&mut self, mode: &Mode, name: &str) -> Result {
        let Some(adjoint) = mode.adjoint()? else { return Ok(()) };
        let figure = complex_map(&adjoint, &format!("the adjoint of {name}"));
        self.draw("adjoint.png", figure.colour_label("adjoint vorticity"))?;
        let Some(values) = mode.sensitivity(smooth_points(&adjoint.re))? else { return Ok(()) };
        let figure = Map::field(values.view(), adjoint.re.torus().size()).unsigned();
        self.draw(
            "sensitivity.png",
            figure.title(format!("Sensitivity of {name}")).colour_label("|u†| |u|"),
        )
    }
}
