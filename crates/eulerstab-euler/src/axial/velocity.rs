//! A real three-dimensional perturbation, and the space of them.

use std::sync::Arc;

use eulerstab_operator::Error as OperatorError;
use eulerstab_space::{Complexified, Gram, InnerProductSpace, Vector};
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Norm, Torus, Truncation, random_coefficient};
use num_complex::Complex64;

use super::equation::Axial;
use crate::{Error, Problem};

/// The perturbation (u cos k_z z, v cos k_z z, w sin k_z z) of an [`Axial`] problem. Any other is a sum of
/// two of these, of which one is moved along z.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Velocity {
    /// u, v and w. The first two may have a mean.
    pub components: [Field; 3],
}

impl Velocity {
    /// The perturbation with these u, v and w, each at the largest of their truncations.
    pub fn new(components: [Field; 3]) -> Self {
        let size = |axis: usize| components.iter().fold(0, |k, f| f.truncation().0[axis].max(k));
        let truncation = Truncation([0, 1].map(size));
        Self { components: components.map(|field| field.truncated(truncation)) }
    }

    /// The horizontal velocity with this vertical vorticity.
    pub fn from_vorticity(vorticity: &Field) -> Self {
        let [v, mut u] = vorticity.inverse_laplacian().gradient();
        u.scale(-1.0);
        Self { components: [u, v, Field::zeros_in(vorticity.torus(), vorticity.truncation())] }
    }

    /// The perturbation with these u and v that has no divergence at the `wavenumber` k_z. If that is
    /// zero, so is w.
    pub fn solenoidal(u: Field, v: Field, wavenumber: f64) -> Self {
        let [u, v, _] = Self::new([u.clone(), v, u]).components;
        let ([mut w, _], [_, v_y]) = (u.gradient(), v.gradient());
        let factor = if wavenumber == 0.0 { 0.0 } else { -wavenumber.recip() };
        w.axpby(factor, &v_y, factor);
        Self::new([u, v, w])
    }

    /// ∂v/∂x − ∂u/∂y.
    pub fn vorticity(&self) -> Field {
        let [[_, u_y], [mut v_x, _]] = [0, 1].map(|axis| self.components[axis].gradient());
        v_x.add_scaled(-1.0, &u_y);
        v_x
    }

    /// The three factors of exp(ik_z z) for a complex perturbation: u, v and −iw.
    pub fn amplitudes(Complexified { re, im }: Complexified<Self>) -> [Complexified<Field>; 3] {
        let ([u, v, mut w], [u_im, v_im, w_im]) = (re.components, im.components);
        w.scale(-1.0);
        [(u, u_im), (v, v_im), (w_im, w)].map(|(re, im)| Complexified { re, im })
    }

    /// ∫ u·u′ dx dy.
    pub(crate) fn dot(&self, other: &Self) -> f64 {
        self.weighted_dot(other, std::iter::repeat(1.0))
    }

    fn weighted_dot(&self, other: &Self, weights: impl Iterator<Item = f64> + Clone) -> f64 {
        let width = self.components[0].truncation().width();
        let sums = self.components.iter().zip(&other.components).map(|(x, y)| {
            let terms = x.as_slice().iter().zip(y.as_slice()).zip(weights.clone());
            let mut terms = terms.map(|((x, y), weight)| weight * (x.re * y.re + x.im * y.im));
            // Every row but the first stands for its mirror image too.
            terms.by_ref().take(width).sum::<f64>() + 2.0 * terms.sum::<f64>()
        });
        self.components[0].torus().area() * sums.sum::<f64>()
    }

    /// Multiplies each mode by its factor, in the order of their storage.
    pub(super) fn scale_modes(&mut self, factors: impl Iterator<Item = f64> + Clone) {
        for field in &mut self.components {
            field
                .as_mut_slice()
                .iter_mut()
                .zip(factors.clone())
                .for_each(|(value, factor)| *value *= factor);
        }
    }

    /// Removes the gradient.
    pub(crate) fn project(&mut self, axial: Axial) {
        let (torus, modes) = (self.components[0].torus(), self.components[0].clone());
        let [u, v, w] = self.components.each_mut().map(Field::as_mut_slice);
        for (((u, v), w), (mode, _)) in u.iter_mut().zip(v).zip(w).zip(modes.held_modes()) {
            [*u, *v, *w] =
                without_gradient(axial, torus.wavevector(mode.map(f64::from)), [*u, *v, *w]);
        }
    }
}

/// One Fourier coefficient of a [`Velocity`] without its gradient. With K = 0 there is no wave.
#[inline(always)]
pub(super) fn without_gradient(
    axial: Axial,
    [k1, k2]: [f64; 2],
    [u, v, w]: [Complex64; 3],
) -> [Complex64; 3] {
    let (square, kz) = (axial.wavenumber_squared([k1, k2]), Complex64::I * axial.wavenumber());
    if square == 0.0 {
        return [Complex64::ZERO; 3];
    }
    let potential = (u * k1 + v * k2 - w * kz) * square.recip();
    [u - potential * k1, v - potential * k2, w - potential * kz]
}

impl Vector for Velocity {
    type Scalar = f64;

    fn scale(&mut self, a: f64) {
        self.components.iter_mut().for_each(|field| field.scale(a));
    }
    fn axpby(&mut self, a: f64, x: &Self, b: f64) {
        self.components.iter_mut().zip(&x.components).for_each(|(y, x)| y.axpby(a, x, b));
    }
}

/// The divergence-free [`Velocity`] fields of one problem, with one norm. Its plain product is that of
/// the [energy](Norm::Energy), ∫ (u² + v² + w²) dx dy.
#[derive(Clone, Debug)]
pub struct VelocitySpace {
    pub(super) axial: Axial,
    torus: Torus,
    truncation: Truncation,
    /// Laid out like a field.
    weights: Arc<[f64]>,
}

impl VelocitySpace {
    pub(crate) fn containing(
        velocity: &Velocity,
        problem: &Problem,
        norm: Norm,
    ) -> Result<Self, Error> {
        let (flow, torus, truncation) = (problem.flow(), problem.torus(), problem.truncation());
        let reason = "a `Velocity` perturbs only a flow whose equation is `Axial`";
        let axial = flow.axial().ok_or(Error::Incompatible(reason))?;
        let modes = velocity.components[0].held_modes();
        let weights: Arc<[f64]> = modes.map(|(mode, _)| flow.weight(norm, mode)).collect();
        if !weights.iter().all(|weight| (1e-150..=1e150).contains(weight)) {
            return Err(Error::NotFinite("weight of the norm"));
        }
        let space = Self { axial, torus, truncation, weights };
        let is_member = space.contains(velocity);
        is_member.then_some(space).ok_or(OperatorError::NotInSpace("velocity").into())
    }
}

impl InnerProductSpace for VelocitySpace {
    type Scalar = f64;
    type Vector = Velocity;

    fn dimension(&self) -> usize {
        let modes = (2 * self.truncation.rows() - 1) * self.truncation.width();
        2 * (modes - usize::from(self.axial.wavenumber() == 0.0))
    }
    fn zero(&self) -> Velocity {
        Velocity { components: [(); 3].map(|()| Field::zeros_in(self.torus, self.truncation)) }
    }
    fn random(&self, seed: u64) -> Velocity {
        let mut velocity = self.zero();
        for (field, axis) in velocity.components.iter_mut().zip(0..) {
            let seed = seed.wrapping_mul(3).wrapping_add(axis);
            field.update_modes(|mode, _| random_coefficient(seed, mode));
            field.set_coefficient([0, 0], random_coefficient(seed, [i32::MAX; 2]));
        }
        velocity.project(self.axial);
        velocity
    }
    fn inner(&self, x: &Velocity, y: &Velocity) -> f64 {
        x.weighted_dot(y, self.weights.iter().copied())
    }
    fn contains(&self, x: &Velocity) -> bool {
        x.components.iter().all(|x| (x.torus(), x.truncation()) == (self.torus, self.truncation))
    }
}

impl Gram for VelocitySpace {
    fn apply_gram(&self, x: &mut Velocity) {
        x.scale_modes(self.weights.iter().copied());
    }
    /// Rounding leaves a gradient, which would pass for a perturbation that does not decay.
    fn solve_gram(&self, x: &mut Velocity) {
        x.scale_modes(self.weights.iter().map(|weight| weight.recip()));
        x.project(self.axial);
    }
    fn white_noise(&self, seed: u64) -> Velocity {
        let mut noise = self.random(seed);
        noise.scale_modes(self.weights.iter().map(|weight| weight.sqrt().recip()));
        noise
    }
}
