use std::sync::Arc;

use eulerstab_search::Spectrum;
use eulerstab_space::Complex64;

use crate::base::{Base, Join};
use crate::inviscid::{FLOOR, Speeds};
use crate::physics::Physics;
use crate::viscous::{Equation, Gain, Leaders, Response, pseudospectrum};
use crate::{Criteria, Domain, Error, Profile, Semicircle, Wave};

/// A shear or a circular vortex, with the physics of its perturbations.
///
/// Making one resolves the profile into polynomials, so no analysis calls it again.
#[derive(Clone, Debug)]
pub struct ProfileFlow {
    /// The flow, and then the variants that show its errors.
    bases: Arc<Vec<Base>>,
    is_sampled: bool,
    pub(crate) physics: Physics,
}

impl ProfileFlow {
    /// The flow (U(y), 0). With no `domain` it fills the line, or has walls where its samples end.
    ///
    /// # Errors
    /// If the profile is not finite and bounded, has no limit at an open end, or is not periodic on
    /// a periodic domain.
    pub fn shear(velocity: &Profile, domain: impl Into<Option<Domain>>) -> Result<Self, Error> {
        let [low, high] = velocity.range().unwrap_or(Domain::OPEN.ends());
        Self::new(velocity, domain.into().map_or_else(|| Domain::new(low, high), Ok)?, None)
    }

    /// The vortex with the vorticity ω(r). With no `domain` it fills the plane, or has walls where
    /// its samples end; those that start within one spacing of the centre fill a disc. The fluid at
    /// an inner wall is at rest.
    ///
    /// # Errors
    /// As for [`Self::shear`], and if the domain is periodic or has a negative radius.
    pub fn vortex(vorticity: &Profile, domain: impl Into<Option<Domain>>) -> Result<Self, Error> {
        let [low, high] = vorticity.range().unwrap_or([0.0, f64::INFINITY]);
        let low = if vorticity.samples().is_some_and(|s| s.reach()[0] <= 0.0) { 0.0 } else { low };
        Self::annulus(vorticity, domain.into().map_or_else(|| Domain::new(low, high), Ok)?, 0.0)
    }

    /// [`Self::vortex`] with a `circulation` 2πr²Ω around its inner wall.
    ///
    /// # Errors
    /// As for [`Self::vortex`], and if there is a circulation but no inner wall.
    pub fn annulus(vorticity: &Profile, domain: Domain, circulation: f64) -> Result<Self, Error> {
        let inner = domain.ends()[0];
        Error::check(!domain.is_periodic(), "periodic", "off for a vortex")?;
        Error::check(inner >= 0.0, "domain", "a range of radii, from 0 or more, for a vortex")?;
        let is_held = circulation.is_finite() && (circulation == 0.0 || inner > 0.0);
        Error::check(is_held, "circulation", "finite, and 0 with no inner wall")?;
        Self::new(vorticity, domain, Some(circulation))
    }

    fn new(profile: &Profile, domain: Domain, circulation: Option<f64>) -> Result<Self, Error> {
        let physics = Physics {
            viscosity: 0.0,
            beta: 0.0,
            drag: 0.0,
            bloch: 0.0,
            tolerance: 1e-8,
            adjoint: false,
        };
        let bases = Arc::new(Base::variants(profile, domain, circulation)?);
        Ok(Self { bases, is_sampled: profile.samples().is_some(), physics })
    }

    /// The kinematic viscosity ν of a shear. A body force holds the profile steady.
    #[must_use]
    pub fn viscosity(self, viscosity: f64) -> Self {
        Self { physics: Physics { viscosity, ..self.physics }, ..self }
    }

    /// The gradient β of the background vorticity across a shear.
    #[must_use]
    pub fn beta(self, beta: f64) -> Self {
        Self { physics: Physics { beta, ..self.physics }, ..self }
    }

    /// A linear drag, which lowers every growth rate by itself.
    #[must_use]
    pub fn drag(self, drag: f64) -> Self {
        Self { physics: Physics { drag, ..self.physics }, ..self }
    }

    /// The phase θ, in radians, for which φ(y + period) = exp(iθ) φ(y).
    #[must_use]
    pub fn bloch(self, bloch: f64) -> Self {
        Self { physics: Physics { bloch, ..self.physics }, ..self }
    }

    /// The bound on each estimated error, relative to the result. The default is 10⁻⁸.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { physics: Physics { tolerance, ..self.physics }, ..self }
    }

    /// Whether each [`Wave`] of a spectrum comes with its adjoint mode and its condition number.
    #[must_use]
    pub fn adjoint(self, adjoint: bool) -> Self {
        Self { physics: Physics { adjoint, ..self.physics }, ..self }
    }

    /// Succeeds if the settings go together. Every analysis starts with this.
    ///
    /// # Errors
    /// If one is out of range, or has no meaning for this flow.
    pub fn check(&self) -> Result<(), Error> {
        let Physics { viscosity, beta, drag, bloch, tolerance, adjoint } = self.physics;
        for (name, value) in [("viscosity", viscosity), ("drag", drag)] {
            Error::check((0.0..f64::INFINITY).contains(&value), name, "finite and not negative")?;
        }
        Error::check(beta.is_finite(), "beta", "finite")?;
        let requirement = "0 for a vortex, which would drift and not be steady";
        Error::check(beta == 0.0 || !self.is_vortex(), "beta", requirement)?;
        let is_joined = bloch == 0.0 || (bloch.is_finite() && self.domain().is_periodic());
        Error::check(is_joined, "bloch", "finite, and 0 unless the domain is periodic")?;
        Error::check((1e-13..=0.1).contains(&tolerance), "tolerance", "between 1e-13 and 0.1")?;
        let has_sheets = viscosity == 0.0 && self.base().joins.iter().any(Join::is_sharp);
        let requirement = "left out for an inviscid profile with a corner or a jump, \
                           where the vorticity of a mode is a sheet and has no L² norm";
        Error::check(!(adjoint && has_sheets), "adjoint", requirement)?;
        if self.is_vortex() && viscosity > 0.0 { Err(Error::ViscousVortex) } else { Ok(()) }
    }

    /// [`Self::check`], for an analysis at this `wavenumber`.
    #[doc(hidden)]
    pub fn check_at(&self, wavenumber: f64) -> Result<(), Error> {
        self.check()?;
        Error::check(
            wavenumber > 0.0 && wavenumber.is_finite(),
            "wavenumber",
            "positive and finite",
        )?;
        Error::check((1e-50..1e50).contains(&wavenumber), "wavenumber", "between 1e-50 and 1e50")?;
        let is_whole = !self.is_vortex() || wavenumber.fract() == 0.0;
        Error::check(is_whole, "wavenumber", "a whole number for a vortex")
    }

    pub(crate) fn base(&self) -> &Base {
        &self.bases[0]
    }

    pub(crate) fn variants(&self) -> &[Base] {
        &self.bases[1..]
    }

    /// The variants, if they differ by more than rounding.
    pub(crate) fn doubts(&self) -> &[Base] {
        let is_rough = self.is_sampled || self.base().noise > 1e-10 * self.base().range();
        if is_rough { self.variants() } else { &[] }
    }

    /// The domain, as given or by default.
    pub fn domain(&self) -> Domain {
        self.base().domain
    }

    /// Whether the coordinate is a radius.
    pub fn is_vortex(&self) -> bool {
        self.base().is_radial
    }

    /// U(y), or the angular velocity Ω(r).
    pub fn velocity(&self, at: f64) -> f64 {
        self.base().velocity(self.base().coordinate(at))
    }

    /// −U′(y), or ω(r).
    pub fn vorticity(&self, at: f64) -> f64 {
        self.base().vorticity(self.base().coordinate(at))
    }

    /// A finite part of the domain that holds its walls and the features of the profile.
    pub fn extent(&self) -> [f64; 2] {
        let ([low, high], ends) = (self.base().core, self.domain().ends());
        if self.is_vortex() {
            return [ends[0], if ends[1].is_finite() { ends[1] } else { 2.0 * high.exp() }];
        }
        let margin = if high > low { (high - low) / 2.0 } else { 1.0 };
        [(low - margin).max(ends[0]), (high + margin).min(ends[1])]
    }

    /// Where the velocity equals a `speed`, such as the real part of a wave's c, or jumps across it.
    pub fn critical_layers(&self, speed: f64) -> Vec<f64> {
        let (base, mut layers) = (self.base(), Vec::new());
        let last = &base.pieces[base.pieces.len() - 1];
        let mut before = base.domain.is_periodic().then(|| last.value(last.high));
        for piece in &base.pieces {
            let is_crossed = |before: f64| (before < speed) != (piece.value(piece.low) < speed);
            layers.extend(before.is_some_and(is_crossed).then_some(piece.low));
            layers.extend(piece.crossings(|at| piece.value(at) - speed));
            before = Some(piece.value(piece.high));
        }
        // Outside its vorticity a vortex still turns, like 1/r².
        if let (Some(limit), true) = (base.limits[1], base.is_radial) {
            let ratio = (last.value(last.high) - limit) / (speed - limit);
            layers.extend((ratio > 1.0 && ratio.is_finite()).then(|| last.high + ratio.ln() / 2.0));
        }
        layers.into_iter().map(|at| base.place(at)).collect()
    }

    /// Rayleigh's and Fjørtoft's criteria. For samples they pass over what the noise can explain,
    /// and so give no bound on the wavenumber.
    pub fn criteria(&self) -> Criteria {
        let mut criteria = Criteria::new(self.base(), self.variants(), self.physics.beta);
        let is_uniform = self.base().range() == 0.0;
        criteria.wavenumber_bound.take_if(|_| self.is_sampled && !is_uniform);
        criteria
    }

    /// Howard's semicircle. The `wavenumber` matters only with β.
    pub fn semicircle(&self, wavenumber: f64) -> Semicircle {
        Semicircle::new(self.base(), self.physics.beta, wavenumber)
    }

    pub(crate) fn equation(&self, wavenumber: f64) -> Equation<'_> {
        Equation { base: self.base(), physics: self.physics, wavenumber }
    }

    /// For a viscous flow with an open end, the growth rate −νk² − drag of the least stable waves
    /// far from the profile. The continuous spectrum begins there.
    pub fn continuum_edge(&self, wavenumber: f64) -> Option<f64> {
        self.equation(wavenumber).edge().filter(|_| self.physics.viscosity > 0.0)
    }

    /// The eigenvalues at a `wavenumber`, with the largest growth rate first.
    ///
    /// With no viscosity these are all the unstable ones, and they are counted. With viscosity they
    /// are the unstable ones, or else the least stable, unless the [continuous
    /// spectrum](Self::continuum_edge) leads. The coverage is then `Complete` if the discretisation
    /// resolved every scale, and `Local` if the viscosity was too small for that.
    ///
    /// # Errors
    /// If a setting or the wavenumber is out of range, or a solver fails.
    pub fn spectrum(&self, wavenumber: f64) -> Result<Spectrum<Wave>, Error> {
        self.check_at(wavenumber)?;
        let mut found = if self.physics.viscosity > 0.0 {
            Leaders::new(self.equation(wavenumber))?.spectrum(self.doubts())?
        } else if self.criteria().wavenumber_bound.is_some_and(|bound| wavenumber > bound) {
            Spectrum::none(Some(0.0))
        } else {
            Speeds::new(self.base(), self.physics, wavenumber, FLOOR)?.spectrum(self.variants())?
        };
        if self.physics.adjoint {
            self.add_adjoints(wavenumber, &mut found.eigenvalues)?;
        }
        Ok(found)
    }

    /// The optimal growth ‖exp(tL)‖ of a shear over a `time`, in the energy norm.
    ///
    /// # Errors
    /// For a vortex; with no viscosity, for a profile with a corner or a jump; if an argument is
    /// out of range; or if a solver fails.
    pub fn growth(&self, wavenumber: f64, time: f64) -> Result<Gain, Error> {
        Error::check((0.0..f64::INFINITY).contains(&time), "time", "finite and not negative")?;
        Response::Propagator(time).gain(self.forced(wavenumber, &[])?, self.doubts())
    }

    /// ‖(z − L)⁻¹‖ for a shear, at a `point` z in the plane of λ, in the energy norm.
    ///
    /// # Errors
    /// As for [`Self::growth`], and if the point is in the spectrum.
    pub fn resolvent(&self, wavenumber: f64, point: Complex64) -> Result<Gain, Error> {
        Response::Resolvent(point).gain(self.forced(wavenumber, &[point])?, self.doubts())
    }

    /// [`Self::resolvent`] at many `points`, for a picture: to about two digits, with no estimate
    /// of the error. It is infinite on an eigenvalue.
    ///
    /// # Errors
    /// As for [`Self::growth`], and if there is no viscosity.
    pub fn pseudospectrum(&self, wavenumber: f64, points: &[Complex64]) -> Result<Vec<f64>, Error> {
        let equation = self.forced(wavenumber, points)?;
        Error::check(
            self.physics.viscosity > 0.0,
            "viscosity",
            "positive for the pseudospectrum of a shear",
        )?;
        pseudospectrum(equation, points)
    }

    fn forced(&self, wavenumber: f64, points: &[Complex64]) -> Result<Equation<'_>, Error> {
        self.check_at(wavenumber)?;
        Error::check(points.iter().all(|point| point.is_finite()), "point", "finite")?;
        if self.is_vortex() { Err(Error::ViscousVortex) } else { Ok(self.equation(wavenumber)) }
    }
}
