//! The arguments of shears and vortices, and which of the others go with them.

use clap::Args;
use eulerstab::io::{parse_constant, parse_interval};
use eulerstab::run::ProfileSetup;

use crate::flags::Flags;

/// The flags that only a shear or a vortex takes, each with what to do on the torus.
const OWN: &[(&str, &str)] = &[
    ("domain", "the box of a periodic flow is --size"),
    ("periodic", "a flow on the torus is periodic already"),
    ("wavenumber", "on the torus, --size and --bloch choose the waves"),
    ("circulation", "a flow on the torus has no wall"),
];
/// The flags that both kinds of flow take.
const SHARED: &str = "shear vortex viscosity beta drag tolerance count time at region points norm \
                      method threads json out force over adjoint";
/// Why a shear or a vortex takes none of these.
const REASONS: &[(&str, &str)] = &[
    ("modes filter", "its resolution follows --tolerance"),
    ("size", "its extent is --domain"),
    ("bloch", "any wave along it is a --wavenumber"),
    ("mean-velocity", "a uniform velocity belongs in the profile itself"),
    (
        "deformation-radius",
        "only a flow on the torus has one: give a periodic shear as shear:u=FORMULA",
    ),
    ("sobolev", "it is measured in --norm energy"),
    ("allow-unsteady", "it is always steady"),
    ("axes snapshot", "its file has just two columns"),
    ("near", "every unstable eigenvalue is found with no guess"),
];

#[derive(Args)]
#[command(next_help_heading = "Shears and vortices")]
pub(crate) struct ProfileArguments {
    /// The ends: a number is a wall, and inf or -inf is open [default: open, or the file's range]
    #[arg(long, value_name = "LO,HI", value_parser = parse_interval)]
    domain: Option<[f64; 2]>,
    /// Join the ends of a shear
    #[arg(long)]
    periodic: bool,
    /// The wavenumber k along a shear, or the whole number m around a vortex [default: the most
    /// unstable]
    #[arg(long, value_name = "K", value_parser = parse_constant)]
    wavenumber: Option<f64>,
    /// The circulation around the inner wall of a vortex [default: 0]
    #[arg(long, value_name = "C", value_parser = parse_constant)]
    circulation: Option<f64>,
}

impl ProfileArguments {
    pub(crate) fn apply(&self, setup: ProfileSetup) -> ProfileSetup {
        let setup = setup.domain(self.domain).periodic(self.periodic).wavenumber(self.wavenumber);
        setup.circulation(self.circulation)
    }
}

/// Why a flag that was given has no meaning for this kind of flow, if one has none.
pub(crate) fn misplaced_flag(flags: &Flags, is_profile: bool) -> Option<String> {
    let has = |list: &str, flag: &str| list.split_whitespace().any(|known| known == flag);
    flags.given().find_map(|flag| match OWN.iter().find(|own| own.0 == flag) {
        Some((_, remedy)) if !is_profile => {
            Some(format!("--{flag} goes with --shear or --vortex; {remedy}"))
        }
        None if is_profile && !has(SHARED, flag) => {
            let reason = REASONS.iter().find(|reason| has(reason.0, flag));
            let reason = reason.map_or("that is for flows on the torus", |reason| reason.1);
            Some(format!("a shear or a vortex takes no --{flag}, since {reason}; leave it out"))
        }
        _ => None,
    })
}
