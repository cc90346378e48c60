use std::ops::{Add, Mul, Sub};

use eulerstab_space::Complex64;

/// A function of the phase speed c at one point, with its derivative there.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Dual {
    pub(super) value: Complex64,
    pub(super) slope: Complex64,
}

impl Dual {
    pub(super) fn constant(value: impl Into<Complex64>) -> Self {
        Self { value: value.into(), slope: Complex64::ZERO }
    }

    /// U − c.
    pub(super) fn relative(velocity: impl Into<Complex64>, c: Complex64) -> Self {
        Self { value: velocity.into() - c, slope: -Complex64::ONE }
    }

    /// A function of this one, given its value and derivative.
    pub(super) fn chain(self, value: Complex64, derivative: Complex64) -> Self {
        Self { value, slope: derivative * self.slope }
    }

    pub(super) fn inv(self) -> Self {
        let inverse = self.value.inv();
        self.chain(inverse, -inverse * inverse)
    }

    pub(super) fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, 0.5 / root)
    }

    pub(super) fn exp(self) -> Self {
        let power = self.value.exp();
        self.chain(power, power)
    }
}

impl Add for Dual {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl Sub for Dual {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, slope: self.slope - other.slope }
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let slope = self.slope * other.value + self.value * other.slope;
        Self { value: self.value * other.value, slope }
    }
}

impl Mul<f64> for Dual {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, slope: self.slope * factor }
    }
}
