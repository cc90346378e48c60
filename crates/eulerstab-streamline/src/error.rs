/// Why the streamline method gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is at fault, or a solver failed.
    #[error(transparent)]
    Euler(#[from] eulerstab_euler::Error),
    /// The method is not for this flow.
    #[error("the streamline method does not apply, since {0}")]
    Obstacle(#[from] Obstacle),
}

impl From<eulerstab_operator::Error> for Error {
    fn from(error: eulerstab_operator::Error) -> Self {
        Self::Euler(error.into())
    }
}

/// What keeps the streamline method from a flow.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// The problem has a viscosity or a filter.
    #[error("it is for a flow with no viscosity and no filter")]
    Damping,
    /// The flow has another equation.
    #[error("it is for Euler's equation and quasi-geostrophy, in two dimensions")]
    Equation,
    /// The layer has both a drag and a deformation radius.
    #[error("with a deformation radius a drag does not act along the streamlines alone")]
    Drag,
    /// The mean velocity has a part along y, so that q + βy is not constant on a streamline.
    #[error("with β the mean velocity must be along x")]
    Meridional,
    /// The deformation radius is under about a twentieth of the flow's wavelength.
    #[error("so small a deformation radius leaves growth rates below the floor of its count")]
    Screened,
    /// The mean velocity is over 30 times the flow's own speed.
    #[error("so large a mean velocity leaves growth rates below the floor of its count")]
    Swept,
    /// The vorticity varies along the streamlines.
    #[error("the flow is not steady")]
    Unsteady,
    /// The flow is a shear, or at rest.
    #[error("the flow is parallel")]
    Parallel,
    /// The velocity and the determinant of its gradient both vanish at this point.
    #[error("the stagnation point at x = {:.4e}, y = {:.4e} is degenerate", .0[0], .0[1])]
    Degenerate([f64; 2]),
    /// The mean velocity is along no short period of the flow.
    #[error("with this mean velocity the streamlines do not close")]
    Open,
    /// A streamline could not be followed back to its start.
    #[error("a streamline could not be followed")]
    Lost,
    /// The streamlines that were found fill this share of the box, and not all of it once.
    #[error("the streamlines that were found fill {0:.7} of the box")]
    Area(f64),
    /// The count would need dense matrices of this dimension.
    #[error("the flow has so many scales that the count would need {0} modes in one sector")]
    TooFine(usize),
}
