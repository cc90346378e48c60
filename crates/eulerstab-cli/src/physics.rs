//! The arguments that choose the equation.

use clap::Args;
use eulerstab::io::parse_constant;
use eulerstab::run::{ProfileSetup, Setup};

#[derive(Args)]
#[command(next_help_heading = "Physics")]
pub(crate) struct Physics {
    /// The kinematic viscosity; a body force holds the flow steady
    #[arg(long, value_name = "NU", default_value = "0", value_parser = parse_constant)]
    viscosity: f64,
    /// The rate of a linear drag on the velocity, which that force balances too
    #[arg(long, value_name = "R", default_value = "0", value_parser = parse_constant)]
    drag: f64,
    /// The gradient of the background vorticity along y
    #[arg(long, value_name = "B", default_value = "0", value_parser = parse_constant)]
    beta: f64,
    /// The Rossby radius of a quasi-geostrophic layer [default: infinite]
    #[arg(long, value_name = "LD", value_parser = parse_constant)]
    deformation_radius: Option<f64>,
    /// Perturb in three dimensions, with this wavenumber along z
    #[arg(long, value_name = "KZ", value_parser = parse_constant)]
    axial: Option<f64>,
    /// The Coriolis parameter, for --axial
    #[arg(long, value_name = "F", default_value = "0", value_parser = parse_constant)]
    coriolis: f64,
}

impl Physics {
    pub(crate) fn of_torus(&self, setup: Setup) -> Setup {
        let setup = setup.viscosity(self.viscosity).drag(self.drag).beta(self.beta);
        setup.deformation_radius(self.deformation_radius).axial(self.axial).coriolis(self.coriolis)
    }

    pub(crate) fn of_profile(&self, setup: ProfileSetup) -> ProfileSetup {
        setup.viscosity(self.viscosity).drag(self.drag).beta(self.beta)
    }
}
