use serde_json::{Value, json};

use crate::io::{Binding, ProfileInput, read_profile};
use crate::profile::{Domain, Profile, ProfileFlow};
use crate::run::prelude::*;
use crate::run::{Monitor, Subject};
use crate::streamline::StreamlineSearch;

/// The bound on each error of a shear or a vortex, relative to its value, unless another is asked for.
pub(in crate::run) const PROFILE_TOLERANCE: f64 = 1e-8;

/// Where a profile comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ProfileSource {
    /// A formula in y or r, the path of a file of two columns, or `FILE#NAME`.
    Text(String),
    /// A [`Profile`], from `profile.into()`.
    Typed(Profile),
}

impl From<&str> for ProfileSource {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Profile> for ProfileSource {
    fn from(profile: Profile) -> Self {
        Self::Typed(profile)
    }
}

/// A shear or a circular vortex with its physics, as a user gives them.
///
/// ```
/// use eulerstab::run::{ProfileSetup, ProfileSpectrumRequest, Request};
///
/// let channel = ProfileSetup::shear("1 - y^2").domain([-1.0, 1.0]).viscosity(1e-4);
/// let outcome = ProfileSpectrumRequest::default().compute(&channel.wavenumber(1.0), &mut ())?;
/// assert!((outcome.summary.eigenvalues[0].c.im - 0.00373967).abs() < 1e-8);
/// # Ok::<(), eulerstab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ProfileSetup {
    source: ProfileSource,
    is_vortex: bool,
    domain: Option<[f64; 2]>,
    periodic: bool,
    circulation: Option<f64>,
    pub(in crate::run) wavenumber: Option<f64>,
    pub(in crate::run) viscosity: f64,
    pub(in crate::run) beta: f64,
    pub(in crate::run) drag: f64,
    pub(in crate::run) tolerance: Option<f64>,
    bindings: Vec<Binding>,
    ranks: Ranks,
}

impl ProfileSetup {
    /// The inviscid shear with the velocity (U(y), 0).
    pub fn shear(velocity: impl Into<ProfileSource>) -> Self {
        Self {
            source: velocity.into(),
            is_vortex: false,
            domain: None,
            periodic: false,
            circulation: None,
            wavenumber: None,
            viscosity: 0.0,
            beta: 0.0,
            drag: 0.0,
            tolerance: None,
            bindings: Vec::new(),
            ranks: Ranks::alone(),
        }
    }

    /// The circular vortex with the vorticity ω(r).
    pub fn vortex(vorticity: impl Into<ProfileSource>) -> Self {
        Self { is_vortex: true, ..Self::shear(vorticity) }
    }

    setters! {
        /// The ends, of which a finite one is a wall. The default is open, or the range of the samples.
        domain: impl Into<Option<[f64; 2]>>,
        /// Whether the ends of a shear are joined.
        periodic: bool,
        /// The circulation around the inner wall of an annulus. The default is none.
        circulation: impl Into<Option<f64>>,
        /// The wavenumber k along a shear, or the whole number m around a vortex.
        wavenumber: impl Into<Option<f64>>,
        /// The kinematic viscosity ν.
        viscosity: f64,
        /// The gradient β of the background vorticity across a shear.
        beta: f64,
        /// The rate r of a linear drag on the velocity.
        drag: f64,
        /// The bound on each estimated error, relative to its value. The default is 10⁻⁸.
        tolerance: impl Into<Option<f64>>,
        /// The names that stand for a program's own arrays and functions, in place of a formula or a path.
        bindings: Vec<Binding>,
        /// The ranks of a job. More than one are refused.
        ranks: Ranks,
    }

    /// The base flow with its physics.
    ///
    /// # Errors
    /// If the profile or a setting is at fault.
    pub fn flow(&self, monitor: &mut (impl Monitor + ?Sized)) -> Result<ProfileFlow> {
        StreamlineSearch::check_tolerance(self.goal())?;
        let profile = self.profile(monitor)?;
        let domain = if self.periodic {
            let reason = "a vortex has no ends to join; leave out `periodic`";
            Error::refuse_if(self.is_vortex, reason)?;
            let reason = "`periodic` joins the ends of `domain`; give one period, such as 0,2pi";
            let ends = self.domain.or(profile.period());
            let [low, high] = ends.ok_or_else(|| Error::Refused(reason.into()))?;
            Some(Domain::periodic(low, high)?)
        } else {
            self.domain.map(|[low, high]| Domain::new(low, high)).transpose()?
        };
        let inner = self.domain.or(profile.range()).filter(|ends| self.is_vortex && ends[0] > 0.0);
        let flow = match (self.circulation, inner) {
            (Some(circulation), Some([low, high])) => {
                ProfileFlow::annulus(&profile, Domain::new(low, high)?, circulation)?
            }
            (Some(_), None) => {
                let reason = "`circulation` is that around the inner wall of a vortex; \
                              leave it out, or give a `domain` that starts above 0";
                return Err(Error::Refused(reason.into()));
            }
            (None, _) if self.is_vortex => ProfileFlow::vortex(&profile, domain)?,
            (None, _) => ProfileFlow::shear(&profile, domain)?,
        };
        let flow = self.with_physics(flow);
        flow.check()?;
        if self.domain.is_none() && profile.range().is_some() {
            let [low, high] = flow.domain().ends().map(Significant);
            let kind = if self.periodic { "as one period" } else { "bounded by walls" };
            let ends = format!("the samples give the domain {low:.6},{high:.6}");
            monitor.note(&format_args!("{ends}, {kind}; choose another with `domain`"));
        }
        if self.is_vortex && flow.domain().ends()[0] > 0.0 && self.circulation.is_none() {
            monitor.note(&"the fluid is at rest on the inner wall; `circulation` makes it turn");
        }
        Ok(flow)
    }

    pub(in crate::run) fn with_physics(&self, flow: ProfileFlow) -> ProfileFlow {
        flow.viscosity(self.viscosity).beta(self.beta).drag(self.drag).tolerance(self.goal())
    }

    fn profile(&self, monitor: &mut (impl Monitor + ?Sized)) -> Result<Profile> {
        let text = match &self.source {
            ProfileSource::Typed(profile) => return Ok(profile.clone()),
            ProfileSource::Text(text) => text,
        };
        let columns =
            match read_profile(text, if self.is_vortex { "r" } else { "y" }, &self.bindings)? {
                ProfileInput::Samples(columns) => columns,
                ProfileInput::Function(function) => {
                    return Ok(Profile::from_fn(move |at| function.at(&[at])));
                }
                ProfileInput::Formula(formula) => {
                    return Ok(Profile::with_derivatives(move |at| formula.derivatives(at, &[])));
                }
            };
        columns.notes.iter().for_each(|note| monitor.note(&format_args!("`{text}`: {note}")));
        let profile = Profile::from_samples(&columns.coordinates, &columns.values)?;
        let largest = columns.values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        if let Some(noise) = profile.noise().filter(|&noise| noise > 1e-12 * largest) {
            monitor.note(&format_args!("`{text}`: smoothed over noise of {noise:.1e} rms"));
        }
        Ok(profile)
    }

    pub(super) fn goal(&self) -> f64 {
        self.tolerance.unwrap_or(PROFILE_TOLERANCE)
    }

    /// The wavenumber, for a command that cannot choose one.
    pub(super) fn given_wavenumber(&self) -> Result<f64> {
        let reason = "this command treats one wave along the flow; give its `wavenumber`";
        self.wavenumber.ok_or_else(|| Error::Refused(reason.into()))
    }
}

impl Subject for ProfileSetup {
    type Problem = ProfileFlow;

    fn job(&self) -> Ranks {
        self.ranks.clone()
    }

    fn inputs(&self, flow: &ProfileFlow, request: &impl Serialize) -> Value {
        // With no `..`, a new setting does not compile until it is recorded here.
        #[rustfmt::skip]
        let Self {
            source, is_vortex, periodic, circulation, wavenumber, viscosity, beta, drag, tolerance,
            domain: _, bindings: _, ranks: _,
        } = self;
        let profile = match source {
            ProfileSource::Text(text) => json!(text),
            ProfileSource::Typed(_) => {
                let terms = super::files::grid(flow).zip(1..);
                let sum: f64 = terms.map(|(at, n)| flow.velocity(at) / f64::from(n)).sum();
                json!({ "typed": { "fingerprint": format!("{sum:.9e}") } })
            }
        };
        json!({
            "flow": { if *is_vortex { "vortex" } else { "shear" }: profile },
            "domain": flow.domain().ends(),
            "periodic": periodic,
            "circulation": circulation,
            "wavenumber": wavenumber,
            "viscosity": viscosity,
            "beta": beta,
            "drag": drag,
            "tolerance": tolerance,
            "request": request,
        })
    }
}
