//! The smallest periodic cell of a flow. Points and wavevectors are held as x + iy.

use std::f64::consts::TAU;

use eulerstab_euler::Flow;
use eulerstab_space::Complex64;
use eulerstab_torus::Torus;

use crate::Obstacle;

/// A parallelogram with which the flow repeats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub(crate) sides: [Complex64; 2],
    /// The gradients of the [`fractions`](Self::fractions).
    duals: [Complex64; 2],
}

#[inline(always)]
pub(crate) fn dot(a: Complex64, b: Complex64) -> f64 {
    a.re * b.re + a.im * b.im
}

pub(crate) fn wavevector(torus: Torus, mode: [i32; 2]) -> Complex64 {
    let [k1, k2] = torus.wavevector(mode.map(f64::from));
    Complex64::new(k1, k2)
}

impl Cell {
    pub(crate) fn of(flow: &Flow) -> Result<Self, Obstacle> {
        let generators = flow.generators().filter(|_| !flow.coefficients().is_empty());
        Ok(Self::generated_by(flow.torus(), generators.ok_or(Obstacle::Parallel)?))
    }

    /// The cell on which these two modes are periodic, with its sides made short by Lagrange's reduction.
    pub(crate) fn generated_by(torus: Torus, modes: [[i32; 2]; 2]) -> Self {
        let [mut a, mut b] = modes.map(|mode| wavevector(torus, mode) / TAU);
        loop {
            b -= a * (dot(a, b) / a.norm_sqr()).round();
            if b.norm() >= a.norm() * (1.0 - 1e-9) {
                break;
            }
            (a, b) = (b, a);
        }
        let cross = (a.conj() * b).im;
        Self { sides: [-Complex64::I * b / cross, Complex64::I * a / cross], duals: [a, b] }
    }

    /// The area, which is negative if the second side lies clockwise from the first.
    pub(crate) fn signed_area(&self) -> f64 {
        (self.sides[0].conj() * self.sides[1]).im
    }

    /// The shorter side.
    pub(crate) fn size(&self) -> f64 {
        self.sides[0].norm().min(self.sides[1].norm())
    }

    /// A point as multiples of the sides.
    #[inline(always)]
    pub(crate) fn fractions(&self, point: Complex64) -> [f64; 2] {
        self.duals.map(|dual| dot(dual, point))
    }

    /// The point with these fractions.
    pub(crate) fn point(&self, [a, b]: [f64; 2]) -> Complex64 {
        a * self.sides[0] + b * self.sides[1]
    }

    /// The image of `point` that is about nearest to `origin`.
    pub(crate) fn image_near(&self, point: Complex64, origin: Complex64) -> Complex64 {
        point + self.point(self.fractions(origin - point).map(f64::round))
    }

    /// The turns that a wave makes along each side.
    pub(crate) fn turns(&self, wavevector: Complex64) -> [f64; 2] {
        self.sides.map(|side| dot(side, wavevector) / TAU)
    }

    /// Those of a wave that is periodic on the cell.
    pub(crate) fn mode(&self, wavevector: Complex64) -> [i32; 2] {
        self.turns(wavevector).map(|turns| turns.round() as i32)
    }
}
