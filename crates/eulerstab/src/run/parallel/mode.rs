//! From the mode of a periodic shear to a field on the torus.

use std::f64::consts::TAU;

use eulerstab_fft::Planner;

use super::frame::{Frame, Line, is_self_conjugate};
use crate::euler::{Velocity, memory};
use crate::profile::{self, Wave};
use crate::run::prelude::*;

/// The share of a mode's vorticity, in L², that its series may leave out.
const TAIL: f64 = 1e-8;
/// A series stops short of that where its field would be larger than one with this K.
const MOST_MODES: usize = 512;
const MOST_SAMPLES: usize = 1 << 15;

/// A mode of the shear on one line, or its conjugate.
#[derive(Clone, Debug)]
pub(in crate::run) struct LineMode {
    frame: Frame,
    pub(super) line: Line,
    bloch: [f64; 2],
    wave: Wave,
    pub(super) is_conjugate: bool,
}

/// The vorticity of an eigenfunction of a parallel flow, as a Fourier series along one line of modes.
#[derive(Clone, Debug)]
pub struct ParallelMode {
    torus: Torus,
    bloch: [f64; 2],
    terms: Terms,
    /// Those of the adjoint mode, on the same modes.
    adjoint: Option<Terms>,
    pub(in crate::run) condition: Option<f64>,
}

type Terms = Vec<([i32; 2], Complex64)>;

impl LineMode {
    /// Those of the mode and its conjugate that have the shift `bloch`.
    pub(super) fn images(
        frame: Frame,
        line: Line,
        bloch: [f64; 2],
        wave: &Wave,
    ) -> impl Iterator<Item = Self> {
        let is_own = line.shift == bloch;
        let images =
            [is_own.then_some(false), (!is_own || is_self_conjugate(bloch)).then_some(true)];
        let image =
            move |is_conjugate| Self { frame, line, bloch, wave: wave.clone(), is_conjugate };
        images.into_iter().flatten().map(image)
    }

    /// The Fourier series, with L² norm 1. Where the flow `has_corners` the vorticity has sheets,
    /// which only the stream function shows.
    pub(super) fn series(&self, has_corners: bool) -> ParallelMode {
        let mut length = 32;
        loop {
            let (series, is_resolved) = self.sampled(length, has_corners);
            let is_large = 4.0 * series.truncation().bytes() > Field::bytes(MOST_MODES);
            if is_resolved || is_large || length == MOST_SAMPLES {
                return series;
            }
            length *= 2;
        }
    }

    /// The series from so many samples, and whether it has decayed well inside them.
    fn sampled(&self, length: usize, has_corners: bool) -> (ParallelMode, bool) {
        let Self { frame, line, bloch, .. } = *self;
        let points = (0..length).map(|index| frame.period() * index as f64 / length as f64);
        let part =
            if has_corners { profile::Mode::stream_function } else { profile::Mode::vorticity };
        let transform = |mode: &profile::Mode, part: fn(&profile::Mode, f64) -> Complex64| {
            let periodic = |at| part(mode, at) * Complex64::cis(-line.across * at);
            let mut values: Vec<_> = points.clone().map(periodic).collect();
            Planner::default().forward(length).process(&mut values);
            move |harmonic: i32| values[harmonic.rem_euclid(length as i32) as usize]
        };
        let coefficient = transform(&self.wave.mode, part);
        let value = |harmonic: i32| {
            let across = line.across + TAU * f64::from(harmonic) / frame.period();
            let laplacian = -line.wavenumber.hypot(across).powi(2);
            coefficient(harmonic) * if has_corners { laplacian } else { 1.0 }
        };
        let norm =
            |last: i32| (-last..=last).map(|harmonic| value(harmonic).norm()).fold(0.0, f64::hypot);
        let (half, mut tail) = (length as i32 / 2, 0.0_f64);
        let allowed = TAIL * norm(half - 1);
        let last = (1..half).rev().find(|&harmonic| {
            tail = tail.hypot(value(harmonic).norm()).hypot(value(-harmonic).norm());
            tail > allowed
        });
        let last = last.unwrap_or(0);
        let kept = norm(last);
        let term = |harmonic: i32, value: Complex64| {
            let mode = [0, 1].map(|axis| line.first[axis] + harmonic * frame.step()[axis]);
            let value = value / frame.torus.area().sqrt();
            // The wavevector j + shift turns into −j − shift, which is the new mode plus `bloch`.
            let opposite = [0, 1].map(|axis| -mode[axis] - (line.shift[axis] + bloch[axis]) as i32);
            if self.is_conjugate { (opposite, value.conj()) } else { (mode, value) }
        };
        let terms = (-last..=last).map(|n| term(n, value(n) / kept)).collect();
        let adjoint = self.wave.adjoint.as_ref().map(|adjoint| {
            let dual = transform(adjoint, profile::Mode::vorticity);
            let product: Complex64 = (-last..=last).map(|n| dual(n) * value(n).conj() / kept).sum();
            (-last..=last).map(|n| term(n, dual(n) / product)).collect()
        });
        let (torus, condition) = (frame.torus, self.wave.condition);
        (ParallelMode { torus, bloch, terms, adjoint, condition }, 4 * last < 3 * half)
    }
}

impl ParallelMode {
    /// The least truncation that holds it.
    pub fn truncation(&self) -> Truncation {
        let reach = |axis: usize| self.terms.iter().map(move |term| term.0[axis].unsigned_abs());
        Truncation([0, 1].map(|axis| reach(axis).fold(1, u32::max) as usize))
    }

    /// The field, as [`Eigenvalue::eigenfunction`](crate::euler::Eigenvalue::eigenfunction) gives it.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn field(&self) -> Result<Complexified<Field>> {
        self.synthesise(&self.terms, |_| Complex64::ONE)
    }

    pub(in crate::run) fn adjoint(&self) -> Result<Option<Complexified<Field>>> {
        self.adjoint.as_ref().map(|terms| self.synthesise(terms, |_| Complex64::ONE)).transpose()
    }

    /// The adjoint velocity, whose stream function is −w†, and the velocity.
    pub(in crate::run) fn velocities(&self) -> Result<Option<[Complexified<Velocity>; 2]>> {
        let Some(adjoint) = &self.adjoint else { return Ok(None) };
        let velocity = |terms, stream: fn(f64) -> f64| -> Result<_> {
            let u = self.synthesise(terms, |[k1, k2]| -Complex64::I * k2 * stream(k1.hypot(k2)))?;
            let v = self.synthesise(terms, |[k1, k2]| Complex64::I * k1 * stream(k1.hypot(k2)))?;
            let [re, im] =
                [[u.re, v.re], [u.im, v.im]].map(|[u, v]| Velocity::solenoidal(u, v, 0.0));
            Ok(Complexified { re, im })
        };
        Ok(Some([velocity(adjoint, |_| -1.0)?, velocity(&self.terms, |k| -k.powi(-2))?]))
    }

    /// The field of these `terms`, each times the `symbol` of its wavevector.
    fn synthesise(
        &self,
        terms: &Terms,
        symbol: impl Fn([f64; 2]) -> Complex64,
    ) -> Result<Complexified<Field>> {
        memory::check(4.0 * self.truncation().bytes())?;
        let [re, im] = [Complex64::ONE, -Complex64::I].map(|factor| {
            let mut part = Field::zeros_in(self.torus, self.truncation());
            for &(mode, value) in terms {
                let shifted = [0, 1].map(|axis| f64::from(mode[axis]) + self.bloch[axis]);
                let value = value * symbol(self.torus.wavevector(shifted));
                // Setting a coefficient sets its conjugate too, except for the mean.
                let share = if mode == [0, 0] { 1.0 } else { 0.5 };
                part.set_coefficient(mode, part.coefficient(mode) + share * factor * value);
            }
            part
        });
        Ok(Complexified { re, im })
    }
}
