//! The viscosity at which a parallel flow turns stable in its box.

use std::ops::ControlFlow;

use super::Parallel;
use super::frame::Line;
use crate::operator;
use crate::profile::{Critical, Neutral};
use crate::run::prelude::*;

const ROUNDS: usize = 20;

impl Parallel {
    /// The neutral point of the wave that turns stable last, if the flow is unstable without
    /// viscosity and a little does not end that.
    pub(in crate::run) fn critical(&self, bloch: [f64; 2]) -> Result<Option<Neutral>> {
        let Some((fastest, rate)) = self.leading_line(bloch, 0.0)? else { return Ok(None) };
        let Some(mut last) = self.neutral(&fastest)? else { return Ok(None) };
        for round in 0..ROUNDS {
            let Some((line, _)) = self.leading_line(bloch, last.viscosity * (1.0 + 1e-4))? else {
                // The flow's defects shift the growth rate, which falls by about `rate` on the way.
                last.error += self.uncertainty / rate * last.viscosity;
                return Ok(Some(last));
            };
            // Viscosity often spares the longest wave, which the leaders would only creep toward.
            let longest = self.frame.lines(bloch).next().filter(|_| round == 0);
            for line in [line].into_iter().chain(longest) {
                last =
                    self.neutral(&line)?.filter(|at| at.viscosity > last.viscosity).unwrap_or(last);
            }
        }
        let solver = "the search for the critical viscosity";
        Err(operator::Error::NotConverged { solver, iterations: ROUNDS }.into())
    }

    /// The line and the rate of the fastest growth with this viscosity, if anything grows.
    fn leading_line(&self, bloch: [f64; 2], viscosity: f64) -> Result<Option<(Line, f64)>> {
        let shear = self.shear.clone().viscosity(viscosity);
        let (reach, is_viscous) = (shear.largest_wavenumber(), viscosity > 0.0);
        let flow = Self { shear, variant: None, reach, is_viscous, ..*self };
        let found = flow.spectrum(bloch, Some(1), 1e-8, |_| ControlFlow::Continue(()))?;
        if !found.converged {
            let solver = "the search for the leading eigenvalue";
            return Err(operator::Error::NotConverged { solver, iterations: 1 }.into());
        }
        Ok(found.eigenvalues.first().map(|leading| (leading.eigenfunction.line, leading.value.re)))
    }

    fn neutral(&self, line: &Line) -> Result<Option<Neutral>> {
        let solve = |flow| match self.on_line(flow, line).critical(line.wavenumber)? {
            Critical::Neutral(point) => Ok::<_, Error>(Some(point)),
            _ => Ok(None),
        };
        let Some(mut point) = solve(&self.shear)? else { return Ok(None) };
        if let Some(variant) = &self.variant {
            let other = solve(variant)?.map_or(0.0, |other| other.viscosity);
            point.error += 2.0 * (other - point.viscosity).abs();
        }
        Ok(Some(point))
    }
}
