//! The product for a flow with few modes: each of them adds a shifted row of the velocity.

use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Filter};
use num_complex::Complex64;
use pulp::Arch;
use rayon::prelude::*;

use super::equation::Axial;
use super::velocity::{Velocity, VelocitySpace, without_gradient};
use crate::Problem;

/// The modes that are worth handing to another thread.
const GRAIN: usize = 4096;

type Row<'a> = [&'a mut [Complex64]; 3];

pub(super) struct Stencil {
    problem: Problem,
    axial: Axial,
    /// k₂ along a row.
    wavenumbers: Vec<f64>,
    /// Laid out like a field.
    diagonal: Vec<Complex64>,
    /// The filter's factors likewise, and room for a filtered velocity.
    filter: Option<(Vec<f64>, Velocity)>,
}

impl Stencil {
    pub(super) fn new(problem: &Problem, space: &VelocitySpace) -> Self {
        let (zero, truncation) = (space.zero(), problem.truncation());
        let modes = || zero.components[0].held_modes().map(|(mode, _)| mode.map(f64::from));
        let wavevectors = || modes().map(|mode| problem.torus().wavevector(mode));
        let factors = || modes().map(|mode| problem.filter().factor_in(mode, truncation)).collect();
        Self {
            problem: problem.clone(),
            axial: space.axial,
            wavenumbers: wavevectors().take(truncation.width()).map(|k| k[1]).collect(),
            diagonal: wavevectors()
                .map(|k| problem.flow().diagonal(k, problem.viscosity()))
                .collect(),
            filter: (problem.filter() != Filter::None).then(|| (factors(), space.zero())),
        }
    }

    pub(super) fn apply<const IS_ADJOINT: bool>(&mut self, x: &Velocity, y: &mut Velocity) {
        if let Some((factors, filtered)) = self.filter.as_mut().filter(|_| IS_ADJOINT) {
            filtered.copy_from(x);
            filtered.scale_modes(factors.iter().copied());
        }
        let x = self.filter.as_ref().filter(|_| IS_ADJOINT).map_or(x, |filter| &filter.1);
        let (x, width) = (x.components.each_ref().map(Field::as_slice), self.wavenumbers.len());
        let [u, v, w] = y.components.each_mut().map(|y| y.as_mut_slice().par_chunks_mut(width));
        let rows = u.zip(v).zip(w).enumerate().with_min_len(GRAIN / width + 1);
        rows.for_each_init(Vec::new, |mirrored, (j1, ((u, v), w))| {
            Arch::new().dispatch(
                #[inline(always)]
                || self.fill::<IS_ADJOINT>(x, j1, [u, v, w], mirrored),
            );
        });
        if let Some((factors, _)) = self.filter.as_ref().filter(|_| !IS_ADJOINT) {
            y.scale_modes(factors.iter().copied());
        }
    }

    /// The row j₁ of the product. A source with j₁ < 0 is not stored, and is built in `mirrored`.
    #[inline(always)]
    fn fill<const IS_ADJOINT: bool>(
        &self,
        x: [&[Complex64]; 3],
        j1: usize,
        [u, v, w]: Row,
        mirrored: &mut Vec<Complex64>,
    ) {
        let (torus, width) = (self.problem.torus(), self.wavenumbers.len());
        let stored = |j1: usize| x.map(|field| &field[j1 * width..][..width]);
        let (own, entries) = (stored(j1), &self.diagonal[j1 * width..][..width]);
        let (u, v, w) = (&mut u[..width], &mut v[..width], &mut w[..width]);
        for i in 0..width {
            let (entry, sign) =
                if IS_ADJOINT { (entries[i].conj(), -1.0) } else { (entries[i], 1.0) };
            let [du, dv] = self.axial.deflection(own[0][i] * sign, own[1][i] * sign);
            (u[i], v[i], w[i]) =
                (entry * own[0][i] + du, entry * own[1][i] + dv, entry * own[2][i]);
        }
        for &([shift1, shift2], psi) in self.problem.flow().coefficients() {
            let (source, count) = (j1 as i32 - shift1, width - shift2.unsigned_abs() as usize);
            if source.unsigned_abs() as usize >= self.problem.truncation().rows() {
                continue;
            }
            let mut row = stored(source.unsigned_abs() as usize);
            if source < 0 {
                mirrored.clear();
                mirrored.extend(row.iter().flat_map(|part| part.iter().rev().map(Complex64::conj)));
                row = [0, 1, 2].map(|axis| &mirrored[axis * width..][..width]);
            }
            let (p, [k1, _]) = (
                torus.wavevector([shift1, shift2].map(f64::from)),
                torus.wavevector([source.into(), 0.0]),
            );
            let [from, to] = [-shift2, shift2].map(|shift| shift.max(0) as usize);
            let (a, b, c) =
                (&row[0][from..][..count], &row[1][from..][..count], &row[2][from..][..count]);
            let (u, v, w) = (&mut u[to..][..count], &mut v[to..][..count], &mut w[to..][..count]);
            for (i, &k2) in self.wavenumbers[from..][..count].iter().enumerate() {
                let part = if IS_ADJOINT { Axial::adjoint_advection } else { Axial::advection };
                let [du, dv, dw] = part(p, [k1, k2], [a[i], b[i], c[i]]);
                (u[i], v[i], w[i]) = (u[i] + psi * du, v[i] + psi * dv, w[i] + psi * dw);
            }
        }
        let [k1, _] = torus.wavevector([j1 as f64, 0.0]);
        for (i, &k2) in self.wavenumbers[..width].iter().enumerate() {
            [u[i], v[i], w[i]] = without_gradient(self.axial, [k1, k2], [u[i], v[i], w[i]]);
        }
    }
}
