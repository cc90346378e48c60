use std::f64::consts::TAU;
use std::fmt;

use eulerstab_euler::{Flow, Problem};
use eulerstab_fft::Planner;
use eulerstab_space::{Complex64, Complexified};
use eulerstab_torus::Field;
use eulerstab_torus::slab::Rows;
use rayon::prelude::*;

use crate::cell::{Cell, wavevector};
use crate::ladder::finest;
use crate::quadrature::{Quadrature, speeds};
use crate::response::Response;
use crate::spline::{Grid, Spline, fft_length};
use crate::{Error, Streamline, Streamlines};

/// The vorticity F′D(λ + D)⁻¹φ of an eigenfunction, with no truncation.
///
/// It is continuous, but near the separatrices it varies like a small power of the distance, which
/// its Fourier series blurs.
#[derive(Clone)]
pub struct PointwiseMode {
    response: Response,
    /// The whole box.
    cell: Cell,
    phi: Spline,
    /// The wavenumber that the samples of a streamline must hold.
    sampling: f64,
    rate: f64,
    scale: f64,
}

impl PointwiseMode {
    /// The mode with this eigenvalue, whose Fourier series begins with the `eigenfunction`. That must
    /// have no Bloch shift. The mode's L² norm is 1.
    ///
    /// # Errors
    /// If the `streamlines` do not fill the flow's cell, or the mode would not fit in memory.
    pub fn new(
        flow: &Flow,
        streamlines: &dyn Streamlines,
        value: Complex64,
        eigenfunction: &Complexified<Field>,
    ) -> Result<Self, Error> {
        let (field, torus) = (eigenfunction, flow.torus());
        let (cell, [k1, k2]) = (
            Cell::generated_by(torus, [[1, 0], [0, 1]]),
            field.re.truncation().0.map(|k| k as i32),
        );
        let vorticity = |j| field.re.coefficient(j) + Complex64::I * field.im.coefficient(j);
        let modes = || {
            (-k1..=k1).flat_map(|j1| (-k2..=k2).map(move |j2| [j1, j2])).filter(|&j| j != [0, 0])
        };
        let layer = flow.layer().unwrap_or_default();
        let square = |j| torus.wavenumber_squared(j) + layer.screening();
        let term = |j| (cell.mode(wavevector(torus, j)), -vorticity(j) / square(j));
        let phi = Grid::holding(modes().map(|j| term(j).0)).spline_of(modes().map(term));

        let wavenumber = Problem::allowing_unsteady(flow, flow.modes())?.typical_wavenumber();
        let (finest, rate) = (finest(torus, field.re.truncation()), flow.rms_vorticity());
        let (response, sampling) = (
            Response { value: value + layer.drag(), is_slope: false },
            2.0 * finest + 24.0 * wavenumber,
        );
        let mut mode = Self { response, cell, phi, sampling, rate, scale: 1.0 };
        let mut quadrature = Quadrature::new(streamlines, Cell::of(flow)?, wavenumber, rate)?;
        quadrature.refine(finest.max(100.0 * wavenumber), 1e-8)?;
        let squares = quadrature.orbits().collect::<Vec<_>>().into_par_iter().map(|orbit| {
            orbit.share
                * mode.harmonics(&orbit.streamline).iter().map(Complex64::norm_sqr).sum::<f64>()
        });
        let norm = (squares.collect::<Vec<_>>().iter().sum::<f64>() * torus.area()).sqrt();
        mode.scale = norm.recip();
        Ok(mode)
    }

    /// The vorticity at the start of a streamline.
    pub fn vorticity(&self, streamline: &Streamline) -> Complex64 {
        self.harmonics(streamline).iter().sum()
    }

    fn harmonics(&self, streamline: &Streamline) -> Vec<Complex64> {
        let period = streamline.period();
        let length =
            fft_length(period * speeds(streamline, self.rate)[1] * self.sampling / TAU + 16.0);
        let points = streamline.positions(length).take(length);
        let mut values: Vec<_> =
            points.map(|point| self.phi.at(self.cell.fractions(point))).collect();
        Planner::default().forward(length).process(&mut values);
        let (factor, half) = (self.scale * streamline.slope() / length as f64, length as i32 / 2);
        for (value, harmonic) in values.iter_mut().zip((0..half).chain(-half..0)) {
            *value *= factor * self.response.at(TAU * f64::from(harmonic) / period);
        }
        values
    }
}

impl fmt::Debug for PointwiseMode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("PointwiseMode")
            .field("value", &self.response.value)
            .finish_non_exhaustive()
    }
}
