//! The commands: the arguments of each, and the request that they make.

use std::error::Error;
use std::time::Duration;

use clap::{ArgGroup, Args, Subcommand};
use eulerstab::euler::GrowthMethod;
use eulerstab::io::{parse_complex, parse_constant, parse_tuple};
use eulerstab::run::{
    BlochRequest, CriticalRequest, EvolveRequest, GrowthRequest, InspectRequest, Method,
    Perturbation, ProfileCriticalRequest, ProfileGrowthRequest, ProfileInspectRequest,
    ProfilePseudospectrumRequest, ProfileResolventRequest, ProfileSetup, ProfileSpectrumRequest,
    PseudospectrumRequest, ResolventRequest, SpectrumRequest, StreamlineRequest,
};
use eulerstab::space::Complex64;

use crate::common::{Common, one_of};
use crate::profile::misplaced_flag;
use crate::search::{Search, Shift};
use crate::sweep::Sweep;
use crate::task::{Plan, refuse};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the unstable eigenvalues, each with its error, and count them
    Spectrum(Spectrum),
    /// Follow a perturbation in time, with the nonlinear or the linear equation
    Evolve(Evolve),
    /// Find the perturbation that grows most over a given time
    Growth(Growth),
    /// Measure the response to harmonic forcing, or map the pseudospectrum
    Resolvent(Resolvent),
    /// Describe a flow: steadiness, stagnation points, essential spectrum, stability criteria
    Inspect(Inspect),
    /// Map the growth rate over all Bloch shifts
    Bloch {
        /// The number of shifts along each side of the Brillouin zone
        #[arg(long, value_name = "N", default_value_t = 17)]
        points: usize,
    },
    /// Find the viscosity at which the flow turns stable
    Critical {
        #[command(flatten)]
        shift: Shift,
        #[command(flatten)]
        accuracy: Accuracy,
    },
    /// Follow the leading eigenvalue over one or two parameters
    Sweep(Sweep),
}

impl Command {
    pub(crate) fn plan(self, common: &Common) -> Plan {
        let profile = common.profile();
        let is_spectral = matches!(
            self,
            Self::Spectrum(_) | Self::Bloch { .. } | Self::Critical { .. } | Self::Sweep(_)
        );
        if is_spectral && common.norm.is_some() {
            return refuse("eigenvalues are the same in every norm; drop --norm");
        } else if profile.is_some() && matches!(self, Self::Evolve(_)) {
            return refuse(
                "evolve is for flows on the torus; give a periodic shear as shear:u=FORMULA, with --size",
            );
        } else if profile.is_some() && matches!(self, Self::Bloch { .. }) {
            return refuse(
                "bloch is for flows on the torus; spectrum searches the wavenumbers of a shear or a vortex",
            );
        } else if let Some(reason) = misplaced_flag(&common.flags, profile.is_some()) {
            return refuse(&reason);
        }
        match profile {
            Some(setup) => self.plan_on_profile(setup, common),
            None => self.plan_on_torus(common),
        }
    }

    fn plan_on_torus(self, common: &Common) -> Plan {
        match self {
            Self::Critical { accuracy: Accuracy { tolerance: Some(_) }, .. }
            | Self::Resolvent(Resolvent { accuracy: Accuracy { tolerance: Some(_) }, .. }) => {
                refuse(
                    "here --tolerance goes with --shear or --vortex; on the torus, choose --modes",
                )
            }
            Self::Spectrum(arguments) => arguments.plan(common),
            Self::Sweep(arguments) => arguments.plan(common),
            Self::Evolve(arguments) => common.plan(arguments.request(common)),
            Self::Growth(arguments) => arguments.plan(common),
            Self::Resolvent(arguments) => arguments.plan(common),
            Self::Inspect(Inspect { sobolev, eigenvalue }) => {
                let request = InspectRequest::default().sobolev(sobolev).eigenvalue(eigenvalue);
                common.plan(common.norm.into_iter().fold(request, InspectRequest::norm))
            }
            Self::Bloch { points } => common.plan(BlochRequest::new(points)),
            Self::Critical { shift: Shift { bloch }, .. } => {
                common.plan(CriticalRequest::default().bloch(bloch.unwrap_or_default()))
            }
        }
    }

    fn plan_on_profile(self, setup: ProfileSetup, common: &Common) -> Plan {
        match self {
            Self::Spectrum(Spectrum {
                count,
                adjoint,
                search: Search { tolerance, method: Method::Auto | Method::Profile, .. },
                ..
            }) => common.plan_on(
                setup.tolerance(tolerance),
                ProfileSpectrumRequest::default().count(count).adjoint(adjoint),
            ),
            Self::Sweep(arguments) => arguments.plan(common),
            Self::Growth(Growth { time, tolerance, method: None, .. }) => {
                common.plan_on(setup.tolerance(tolerance), ProfileGrowthRequest::new(time))
            }
            Self::Critical { accuracy, .. } => common
                .plan_on(setup.tolerance(accuracy.tolerance), ProfileCriticalRequest::default()),
            Self::Resolvent(Resolvent { at, region, points, accuracy, .. }) => {
                let setup = setup.tolerance(accuracy.tolerance);
                let Some([re0, re1, im0, im1]) = region else {
                    return common
                        .plan_on(setup, ProfileResolventRequest::new(at.unwrap_or_default()));
                };
                common.plan_on(
                    setup,
                    ProfilePseudospectrumRequest::new([re0..=re1, im0..=im1], points),
                )
            }
            Self::Inspect(_) if common.norm.is_some() => refuse(
                "the criteria of a shear or a vortex are the same in every norm; drop --norm",
            ),
            Self::Inspect(_) => common.plan_on(setup, ProfileInspectRequest::default()),
            _ => refuse("a shear or a vortex has a method of its own; leave out --method"),
        }
    }
}

#[derive(Args)]
pub(crate) struct Accuracy {
    /// For a shear or a vortex, the bound on the relative error [default: 1e-8]
    #[arg(long, value_name = "TOL", value_parser = parse_constant)]
    tolerance: Option<f64>,
}

#[derive(Args)]
pub(crate) struct Spectrum {
    /// List the eigenvalues nearest to this point, such as 0.5+0.3i, stable or not
    #[arg(long, value_name = "Z", value_parser = parse_complex)]
    near: Option<Complex64>,
    /// The most eigenvalues to list [default: 50, or 6 with --near]
    #[arg(long, value_name = "C")]
    count: Option<usize>,
    /// Find the adjoint modes too, for condition numbers and the structural sensitivity
    #[arg(long)]
    adjoint: bool,
    #[command(flatten)]
    search: Search,
}

impl Spectrum {
    fn plan(self, common: &Common) -> Plan {
        let Self {
            near,
            count,
            adjoint,
            search: Search { shift: Shift { bloch }, method, tolerance },
        } = self;
        let is_plain =
            near.is_none() && count.is_none() && bloch.is_none() && tolerance.is_none() && !adjoint;
        // For Taylor-Green that adds the extrapolated value, and the mode at every point.
        if method == Method::Streamline && is_plain && StreamlineRequest::accepts(&common.setup()) {
            return common.plan(StreamlineRequest::default());
        }
        let request =
            SpectrumRequest::default().near(near).count(count).method(method).adjoint(adjoint);
        common.plan(request.bloch(bloch.unwrap_or_default()).tolerance(tolerance))
    }
}

#[derive(Args)]
pub(crate) struct Evolve {
    /// The final time
    #[arg(long, value_name = "T", value_parser = parse_constant)]
    time: f64,
    /// The vorticity added at t = 0: a formula in x and y, a file of samples, or `eigenmode`
    #[arg(long, value_name = "FIELD")]
    perturbation: String,
    /// Rescale the perturbation to this L² norm
    #[arg(long, value_name = "D", value_parser = parse_constant)]
    amplitude: Option<f64>,
    /// Solve the linearised equation
    #[arg(long)]
    linear: bool,
    /// A fixed step of RK4 [default: steps chosen for accuracy]
    #[arg(long, value_name = "DT", value_parser = parse_constant)]
    dt: Option<f64>,
    /// The relative error allowed per unit of time [default: in proportion to the rms vorticity]
    #[arg(long, value_name = "E", value_parser = parse_constant)]
    #[arg(conflicts_with_all = ["dt", "linear"])]
    tolerance: Option<f64>,
    /// The order m of the Sobolev norm in which the perturbation is measured
    #[arg(long, value_name = "M", default_value = "0")]
    #[arg(value_parser = parse_constant, conflicts_with = "norm")]
    sobolev: f64,
    /// The time between rows of history.csv [default: short at first, then longer]
    #[arg(long, value_name = "DT", value_parser = parse_constant)]
    sample_every: Option<f64>,
    /// The time between checkpoints [default: 5, or more if writing one is slow]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    checkpoint_every: Option<Duration>,
    /// Go on from the checkpoint in --out, with the same settings and the same or a later time
    #[arg(long, conflicts_with = "force")]
    resume: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, Box<dyn Error + Send + Sync>> {
    Ok(Duration::try_from_secs_f64(parse_constant(text)?)?)
}

impl Evolve {
    fn request(self, common: &Common) -> EvolveRequest {
        let perturbation = match self.perturbation.as_str() {
            "eigenmode" => Perturbation::Eigenmode,
            _ => Perturbation::Field(self.perturbation),
        };
        EvolveRequest::new(perturbation, self.time)
            .amplitude(self.amplitude)
            .linear(self.linear)
            .dt(self.dt)
            .tolerance(self.tolerance)
            .norm(common.norm.unwrap_or(self.sobolev.into()))
            .sample_every(self.sample_every)
            .checkpoint_every(self.checkpoint_every)
            .resume(self.resume)
    }
}

#[derive(Args)]
pub(crate) struct Growth {
    /// The order m of the Sobolev norm
    #[arg(long, value_name = "M", value_parser = parse_constant)]
    #[arg(required_unless_present_any = ["norm", "shear", "vortex"], conflicts_with = "norm")]
    sobolev: Option<f64>,
    /// The time T at which the gain is measured
    #[arg(long, value_name = "T", value_parser = parse_constant)]
    time: f64,
    /// The method for the linear problem [default: lanczos, or rcg with --amplitude]
    #[arg(long, value_parser = one_of(&[
        ("lanczos", GrowthMethod::Lanczos, "Lanczos' method, which takes the fewer iterations"),
        ("rcg", GrowthMethod::ConjugateGradient, "Riemannian conjugate gradients"),
    ]))]
    method: Option<GrowthMethod>,
    /// Follow the full equations, from perturbations with this L² norm
    #[arg(long, value_name = "D", value_parser = parse_constant)]
    amplitude: Option<f64>,
    /// Climb from exactly this vorticity, and keep its symmetries
    #[arg(long, value_name = "FIELD")]
    start: Option<String>,
    /// Begin near this vorticity, such as an earlier optimal.npy, and still search everywhere
    #[arg(long, value_name = "FIELD", conflicts_with = "start")]
    guess: Option<String>,
    /// Pass the perturbation through the filter first, which keeps it off the frozen modes
    #[arg(long, conflicts_with = "amplitude")]
    taper: bool,
    /// The relative residual for lanczos [default: 1e-6], or change of the gain for rcg [1e-10];
    /// for a shear or a vortex, the relative error [1e-8]
    #[arg(long, value_name = "TOL", value_parser = parse_constant)]
    tolerance: Option<f64>,
    /// The cap on iterations [default: 5000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
}

impl Growth {
    fn plan(self, common: &Common) -> Plan {
        let (order, is_nonlinear) = (self.sobolev.unwrap_or_default(), self.amplitude.is_some());
        if is_nonlinear && self.method == Some(GrowthMethod::Lanczos) {
            return refuse("lanczos is for the linear problem; with --amplitude use rcg");
        }
        let method = is_nonlinear.then_some(GrowthMethod::ConjugateGradient).or(self.method);
        let request = GrowthRequest::new(order, self.time)
            .method(method.unwrap_or_default())
            .amplitude(self.amplitude)
            .start(self.start)
            .guess(self.guess)
            .taper(self.taper)
            .tolerance(self.tolerance)
            .max_iterations(self.max_iterations);
        common.plan(request.norm(common.norm.unwrap_or(order.into())))
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("place").required(true)))]
pub(crate) struct Resolvent {
    /// The order m of the Sobolev norm
    #[arg(long, value_name = "M", value_parser = parse_constant)]
    #[arg(required_unless_present_any = ["norm", "shear", "vortex"], conflicts_with = "norm")]
    sobolev: Option<f64>,
    /// The point z, such as 0.5+0.3i
    #[arg(long, value_name = "Z", value_parser = parse_complex)]
    #[arg(group = "place", conflicts_with = "points")]
    at: Option<Complex64>,
    /// The part of the complex plane over which to map the norm
    #[arg(long, value_name = "RE0,RE1,IM0,IM1", group = "place", value_parser = parse_tuple::<4>)]
    region: Option<[f64; 4]>,
    /// The number of points along each side of the region
    #[arg(long, value_name = "N", default_value_t = 32)]
    points: usize,
    #[command(flatten)]
    accuracy: Accuracy,
}

impl Resolvent {
    fn plan(self, common: &Common) -> Plan {
        let order = self.sobolev.unwrap_or_default();
        let norm = common.norm.unwrap_or(order.into());
        let Some([re0, re1, im0, im1]) = self.region else {
            let request = ResolventRequest::new(order, self.at.unwrap_or_default());
            return common.plan(request.norm(norm));
        };
        let request = PseudospectrumRequest::new(order, [re0..=re1, im0..=im1], self.points);
        common.plan(request.norm(norm))
    }
}

#[derive(Args)]
pub(crate) struct Inspect {
    /// The orders m for which to give the essential spectrum in H^m
    #[arg(long, value_name = "M,...", value_parser = parse_constant)]
    #[arg(value_delimiter = ',', default_value = "-1,0,1", conflicts_with = "norm")]
    #[arg(default_value_if("axial", clap::builder::ArgPredicate::IsPresent, None))]
    sobolev: Vec<f64>,
    /// An unstable eigenvalue, for the regularity of its eigenfunction
    #[arg(long, value_name = "Z", value_parser = parse_complex)]
    eigenvalue: Option<Complex64>,
}
