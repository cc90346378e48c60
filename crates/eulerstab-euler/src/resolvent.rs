//! The response to harmonic forcing: ‖(z − L)⁻¹‖, and its map over the complex plane.

use std::ops::{ControlFlow, RangeInclusive};

use eulerstab_operator::Error as OperatorError;
use eulerstab_search::ResolventPeak;
use eulerstab_space::Complexified;
use eulerstab_torus::{Field, Norm};
use ndarray::{Array1, Array2};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::sector::{Sector, Symmetry};
use crate::sweep::{SweepProgress, check_points};
use crate::{Error, Problem, Velocity, memory};

/// The outcome of [`Problem::resolvent`].
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct Resolvent {
    /// ‖(z − L)⁻¹‖.
    pub norm: f64,
    /// The vorticity forcing f of norm 1 that is amplified most.
    pub forcing: Complexified<Field>,
    /// (z − L)⁻¹f, so that f e^{zt} drives this field times e^{zt}.
    pub response: Complexified<Field>,
    /// In three dimensions, the forcing and the response in full. The two above are their vertical
    /// vorticities.
    pub velocities: Option<[Complexified<Velocity>; 2]>,
    /// Whether Lanczos' method met its tolerance. If not, `norm` is a lower bound.
    pub converged: bool,
}

/// The outcome of [`Problem::pseudospectrum`].
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct Pseudospectrum {
    /// The values of Re z.
    pub re: Array1<f64>,
    /// The values of Im z.
    pub im: Array1<f64>,
    /// ‖(z − L)⁻¹‖ to about three digits, indexed [Im z, Re z]; infinite on an eigenvalue. The
    /// ε-pseudospectrum is where it exceeds 1/ε. Rows that an observer cut off are NaN.
    pub norms: Array2<f64>,
    /// Whether Lanczos' method met its tolerance at every point.
    pub converged: bool,
}

impl Problem {
    /// The norm of the resolvent (z − L)⁻¹ at z = `point`, in a [`Norm`] or for a Sobolev order m,
    /// with the forcing that attains it.
    ///
    /// ```
    /// use eulerstab_euler::{Flow, Problem};
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// // At rest L = νΔ, whose eigenvalue nearest to z = 1 is −ν.
    /// let rest = Flow::from_stream_function(Field::zeros(Torus::default(), 1))?;
    /// let resolvent = Problem::new(&rest, 4)?.with_viscosity(1.0)?.resolvent(0.0, 1.0.into())?;
    /// assert!((resolvent.norm - 0.5).abs() < 1e-12);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If z is not finite or is an eigenvalue, or the factorisations would not fit in memory.
    pub fn resolvent(&self, norm: impl Into<Norm>, point: Complex64) -> Result<Resolvent, Error> {
        let norm = norm.into();
        Error::check_option(point.norm() < 1e100, "at", "below 1e100 in size", point.norm())?;
        memory::check(4.0 * self.truncation().bytes())?;
        let (mut peak, mut best) = (ResolventPeak::ACCURATE, None);
        for sector in self.resolvent_sectors(norm)? {
            let basis = sector.basis()?;
            let (operator, space) = (basis.operator()?, basis.space(norm)?);
            for copy in distinct_copies(&sector, point) {
                match peak.include(&operator, &space, copy.scalar(point)) {
                    Ok(Some(vectors)) => best = Some((basis.clone(), copy, vectors)),
                    Ok(None) => {}
                    Err(OperatorError::Singular) => return Err(Error::OnEigenvalue(point)),
                    Err(error) => return Err(error.into()),
                }
            }
        }
        let (basis, copy, [forcing, response]) = best.ok_or(Error::NotFinite("resolvent"))?;
        let velocity = |coordinates| basis.velocity_of_copy(coordinates, &copy);
        let velocities = self
            .flow()
            .axial()
            .map(|_| Ok::<_, Error>([velocity(&forcing)?, velocity(&response)?]));
        Ok(Resolvent {
            norm: peak.norm,
            velocities: velocities.transpose()?,
            forcing: basis.field_of_copy(&forcing, &copy)?,
            response: basis.field_of_copy(&response, &copy)?,
            converged: peak.converged,
        })
    }

    /// The norm of the resolvent on a grid of `points` × `points` values of z, over the ranges
    /// of Re z and Im z in `region`.
    ///
    /// ```
    /// use eulerstab_euler::{Flow, Problem};
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |_, y| y.cos())?;
    /// let shear = Problem::new(&Flow::from_stream_function(psi)?, 8)?;
    ///
    /// let map = shear.pseudospectrum(0.0, [0.5..=1.0, -1.0..=1.0], 3)?;
    /// let middle = shear.resolvent(0.0, 0.75.into())?;
    /// assert!((map.norms[[1, 1]] / middle.norm - 1.0).abs() < 1e-3);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a range is not finite and rising, `points` is below 2, or memory is short.
    pub fn pseudospectrum(
        &self,
        norm: impl Into<Norm>,
        region: [RangeInclusive<f64>; 2],
        points: usize,
    ) -> Result<Pseudospectrum, Error> {
        self.pseudospectrum_with(norm, region, points, |_| ControlFlow::Continue(()))
    }

    /// [`Self::pseudospectrum`] with an observer, which can stop the rest of the grid.
    ///
    /// # Errors
    /// As for [`Self::pseudospectrum`].
    pub fn pseudospectrum_with(
        &self,
        norm: impl Into<Norm>,
        [re, im]: [RangeInclusive<f64>; 2],
        points: usize,
        mut observer: impl FnMut(&SweepProgress) -> ControlFlow<()>,
    ) -> Result<Pseudospectrum, Error> {
        let norm = norm.into();
        check_points(points)?;
        for width in [&re, &im].map(|range| range.end() - range.start()) {
            if !(width > 0.0 && width < 1e100) {
                return Err(Error::Incompatible(
                    "each range of `region` must be finite and rising",
                ));
            }
        }
        let sectors = self.resolvent_sectors(norm)?;
        let bytes: f64 = sectors.iter().map(Sector::factorisation_bytes).sum();
        memory::check(bytes * rayon::current_num_threads() as f64)?;
        let prepare =
            |sector: &Sector| sector.basis().and_then(|b| Ok((b.operator()?, b.space(norm)?)));
        let blocks = sectors.iter().map(prepare).collect::<Result<Vec<_>, _>>()?;

        // The sector that led in the row below goes first, so that the others are soon seen to be behind.
        let at = |point: Complex64, leader: &mut (usize, usize)| {
            let copies = |(index, sector)| {
                let copies = distinct_copies(sector, point).enumerate();
                copies.map(move |(place, copy)| ((index, place), copy.scalar(point)))
            };
            let mut turns: Vec<_> = sectors.iter().enumerate().flat_map(copies).collect();
            turns.sort_by_key(|turn| turn.0 != *leader);
            let mut peak = ResolventPeak::ROUGH;
            for (turn, point) in turns {
                let (operator, space) = &blocks[turn.0];
                match peak.raise(operator, space, point) {
                    Ok(true) => *leader = turn,
                    Ok(false) => {}
                    Err(OperatorError::Singular) => peak.norm = f64::INFINITY,
                    Err(error) => return Err(Error::from(error)),
                }
            }
            Ok(peak)
        };
        let mut leaders = vec![(0, 0); points];
        let [re, im] = [re, im].map(|range| Array1::linspace(*range.start(), *range.end(), points));
        let (mut norms, mut converged) = (Array2::from_elem((points, points), f64::NAN), true);
        for (row, &im) in im.iter().enumerate() {
            if observer(&SweepProgress { share: row as f64 / points as f64 }).is_break() {
                converged = false;
                break;
            }
            let peaks = leaders
                .par_iter_mut()
                .enumerate()
                .map(|(i, leader)| at(Complex64::new(re[i], im), leader));
            for (column, peak) in peaks.collect::<Result<Vec<_>, _>>()?.into_iter().enumerate() {
                norms[(row, column)] = peak.norm;
                converged &= peak.converged;
            }
        }
        Ok(Pseudospectrum { re, im, norms, converged })
    }

    /// The sectors, with those that can be unstable, and so are likely to respond most, in front.
    fn resolvent_sectors(&self, norm: Norm) -> Result<Vec<Sector>, Error> {
        let mut sectors = self.checked_sectors([0.0; 2])?;
        sectors.iter().try_for_each(|sector| memory::check(sector.factorisation_bytes()))?;
        if self.flow().axial().is_none() {
            self.space(norm)?;
        }
        sectors.sort_by_cached_key(|sector| sector.unstable_bound() == Some(0));
        Ok(sectors)
    }
}

/// The sector itself, and a conjugate copy if that responds differently at `point`.
fn distinct_copies(sector: &Sector, point: Complex64) -> impl Iterator<Item = Symmetry> {
    let copies = sector.copy_maps();
    let conjugate = copies.iter().find(|copy| copy.conjugates && point.im != 0.0);
    [copies[0]].into_iter().chain(conjugate.copied())
}
