//! From the coordinates of a sector to fields, and back.

use eulerstab_operator::Error as OperatorError;
use eulerstab_space::Complexified;
use eulerstab_torus::Field;
use num_complex::Complex64;

use super::basis::SectorBasis;
use super::lattice::Wave;
use super::symmetry::Symmetry;
use crate::{Error, Velocity, memory};

impl SectorBasis {
    /// The vorticity with these coordinates; in three dimensions, its vertical part.
    ///
    /// # Errors
    /// If their number is not the dimension, or the field would not fit in memory.
    pub fn field(&self, coordinates: &[Complex64]) -> Result<Complexified<Field>, Error> {
        OperatorError::check_dimension(self.representatives().len(), coordinates.len())?;
        self.field_of_copy(coordinates, &Symmetry::IDENTITY)
    }

    /// The coordinates of the part of a real vorticity that lies in this sector. In three
    /// dimensions it is that of a [horizontal velocity](Velocity::from_vorticity).
    pub fn project(&self, field: &Field) -> Vec<Complex64> {
        match self.sector.coupling.axial {
            Some(_) => self.project_velocity(&Velocity::from_vorticity(field), &Symmetry::IDENTITY),
            None => self.project_on_copy(field, &Symmetry::IDENTITY),
        }
    }

    /// The image of the vorticity with these coordinates under one of the sector's copy maps.
    pub(crate) fn field_of_copy(
        &self,
        coordinates: &[Complex64],
        copy: &Symmetry,
    ) -> Result<Complexified<Field>, Error> {
        let symbol = |wave| [self.sector.coupling.vorticity(wave)];
        self.synthesise(coordinates, copy, symbol).map(|[field]| field)
    }

    /// The coordinates whose [`Self::field_of_copy`] is the part of a real scalar in that copy.
    pub(crate) fn project_on_copy(&self, field: &Field, copy: &Symmetry) -> Vec<Complex64> {
        self.analyse(copy, |(mode, _)| field.coefficient(mode))
    }

    /// [`Self::field_of_copy`] for the velocity.
    pub(crate) fn velocity_of_copy(
        &self,
        coordinates: &[Complex64],
        copy: &Symmetry,
    ) -> Result<Complexified<Velocity>, Error> {
        let [u, v, w] = self.synthesise(coordinates, copy, |wave| self.components_of(wave))?;
        let re = Velocity { components: [u.re, v.re, w.re] };
        Ok(Complexified { re, im: Velocity { components: [u.im, v.im, w.im] } })
    }

    /// [`Self::project_on_copy`] for a velocity in three dimensions.
    pub(crate) fn project_velocity(&self, velocity: &Velocity, copy: &Symmetry) -> Vec<Complex64> {
        self.analyse(copy, |wave| {
            let pairs = self.components_of(wave).into_iter().zip(&velocity.components);
            pairs.map(|(own, field)| own.conj() * field.coefficient(wave.0)).sum()
        })
    }

    /// The mode and the velocity of each basis vector, if each is a single wave.
    pub(crate) fn velocities(&self) -> impl Iterator<Item = ([i32; 2], [Complex64; 3])> {
        self.terms().map(|(_, wave, _)| (wave.0, self.components_of(wave)))
    }

    /// A wave as a [`Velocity`], whose w is the factor of a sine.
    fn components_of(&self, wave: Wave) -> [Complex64; 3] {
        let [u, v, w] = self.sector.coupling.velocity(wave);
        [u, v, Complex64::I * w]
    }

    /// The fields in which each wave has the coefficients that `symbols` gives.
    fn synthesise<const N: usize>(
        &self,
        coordinates: &[Complex64],
        copy: &Symmetry,
        symbols: impl Fn(Wave) -> [Complex64; N],
    ) -> Result<[Complexified<Field>; N], Error> {
        let (torus, truncation) = (self.sector.coupling.torus, self.sector.truncation);
        memory::check(2.0 * N as f64 * truncation.bytes())?;
        let zero = || Field::zeros_in(torus, truncation);
        let mut fields = [(); N].map(|()| Complexified { re: zero(), im: zero() });
        let scale = torus.area().sqrt().recip();
        for (index, wave, coefficient) in self.terms() {
            // c eⱼ has the real part (c eⱼ + conj c e₋ⱼ)/2, and that of −ic eⱼ is its imaginary part.
            let (wave @ (mode, _), value) =
                copy.carry((wave, scale * coefficient * coordinates[index]));
            for (Complexified { re, im }, symbol) in fields.iter_mut().zip(symbols(wave)) {
                let share = symbol * if mode == [0, 0] { value } else { value / 2.0 };
                for (part, share) in [(re, share), (im, -Complex64::I * share)] {
                    part.set_coefficient(mode, part.coefficient(mode) + share);
                }
            }
        }
        Ok(fields)
    }

    /// The coordinates in a copy of the perturbation that has this `coefficient` of each wave.
    fn analyse(&self, copy: &Symmetry, coefficient: impl Fn(Wave) -> Complex64) -> Vec<Complex64> {
        let scale = self.sector.coupling.torus.area().sqrt();
        let mut coordinates = vec![Complex64::ZERO; self.representatives().len()];
        for (index, wave, share) in self.terms() {
            let (wave, share) = copy.carry((wave, share));
            coordinates[index] += copy.scalar(scale * share.conj() * coefficient(wave));
        }
        coordinates
    }
}
