//! What a kernel is told of its equation. It keeps tables of it, in its own layout.

use eulerstab_torus::slab::Ranks;
use eulerstab_torus::{Field, Filter, Truncation};
use num_complex::Complex64;

use crate::storage::Aligned;

/// An equation about a base flow, and its discretisation.
pub struct Coefficients<'a> {
    /// The modes that are kept.
    pub truncation: Truncation,
    /// The filter on the whole right-hand side.
    pub filter: Filter,
    /// The ranks that share out the rows.
    pub ranks: &'a Ranks,
    /// The stream function of the base flow, with no mean and no mode beyond the truncation.
    pub flow: &'a Field,
    /// ψₖ/qₖ for a wavevector k ≠ 0.
    pub inversion: &'a (dyn Fn([f64; 2]) -> f64 + Sync),
    /// The entry of D for a wavevector k ≠ 0.
    pub diagonal: &'a (dyn Fn([f64; 2]) -> Complex64 + Sync),
    /// Whether q − Δψ is a multiple of ψ, so that u·∇q = u·∇Δψ.
    pub is_laplacian: bool,
}

/// Which operator a kernel applies.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// Whether it is the adjoint in L².
    pub adjoint: bool,
    /// Whether it has the real part of D, which an integrating factor takes over.
    damped: bool,
}

impl Form {
    /// The operator itself.
    pub const WHOLE: Self = Self { adjoint: false, damped: true };
    /// The operator without the real part of D.
    pub const UNDAMPED: Self = Self { adjoint: false, damped: false };

    /// The adjoint of this one.
    #[must_use]
    pub fn adjoint(self) -> Self {
        Self { adjoint: !self.adjoint, ..self }
    }

    /// The factors of the real and imaginary parts of D, which are zero for those that it `lacks`.
    pub(crate) fn factors(self, lacks: [bool; 2]) -> [f64; 2] {
        let sign = if self.adjoint { -1.0 } else { 1.0 };
        [f64::from(self.damped && !lacks[0]), sign * f64::from(!lacks[1])]
    }
}

/// The wavenumbers and filter factors of one direction.
pub(crate) struct Direction {
    pub(crate) wavenumbers: Vec<f64>,
    pub(crate) filter: Vec<f64>,
}

/// −ψₖ/qₖ for all modes.
pub(crate) enum Inverses {
    /// It is 1/(|k|² + c), which is faster to compute than to read. The constant is kept from zero, so
    /// that the mean gets a huge but finite value, which only ever multiplies zero.
    Laplacian(f64),
    Table(Aligned),
}

impl Coefficients<'_> {
    /// The inverses for `count` of these `modes`.
    pub(crate) fn inverses(&self, count: usize, modes: impl Iterator<Item = [i32; 2]>) -> Inverses {
        if !self.is_laplacian {
            return Inverses::Table(Aligned::filled(count, modes.map(|mode| self.inverse(mode))));
        }
        let lowest = self.flow.torus().wavevector([1.0; 2]).into_iter().fold(f64::MAX, f64::min);
        Inverses::Laplacian((-1.0 / (self.inversion)([lowest, 0.0]) - lowest * lowest).max(1e-100))
    }

    /// The tables of `axis` for these j. The filter's factor is zero beyond the truncation.
    pub(crate) fn direction(&self, axis: usize, indices: impl Iterator<Item = i32>) -> Direction {
        let (torus, size) = (self.flow.torus(), self.truncation.0[axis]);
        let entries = indices.map(f64::from).map(|j| {
            let factor =
                if j.abs() <= size as f64 { self.filter.factor([j, 0.0], size) } else { 0.0 };
            (torus.wavevector([j; 2])[axis], factor)
        });
        let (wavenumbers, filter) = entries.unzip();
        Direction { wavenumbers, filter }
    }

    /// −ψⱼ/qⱼ, which is 1/|k|² for a vorticity. It is zero for the mean and beyond the truncation.
    pub(crate) fn inverse(&self, mode: [i32; 2]) -> f64 {
        self.wavevector(mode).map_or(0.0, |k| -(self.inversion)(k))
    }

    /// Passes on each entry of the filtered D that is not zero, with its place among `modes`, so
    /// that the pages of an empty table are never touched. Returns whether D lacks a real part, and
    /// whether it lacks an imaginary one.
    pub(crate) fn tabulate_diagonal(
        &self,
        modes: impl Iterator<Item = [i32; 2]>,
        mut store: impl FnMut(usize, Complex64),
    ) -> [bool; 2] {
        let mut lacks = [true; 2];
        modes.enumerate().for_each(|(index, mode)| {
            let entry = self.wavevector(mode).map_or(Complex64::ZERO, self.diagonal);
            if entry != Complex64::ZERO {
                lacks = [lacks[0] && entry.re == 0.0, lacks[1] && entry.im == 0.0];
                store(index, entry * self.filter.factor_in(mode.map(f64::from), self.truncation));
            }
        });
        lacks
    }

    fn wavevector(&self, mode: [i32; 2]) -> Option<[f64; 2]> {
        let is_kept = mode != [0, 0] && self.truncation.holds(mode);
        is_kept.then(|| self.flow.torus().wavevector(mode.map(f64::from)))
    }
}
