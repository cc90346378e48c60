use eulerstab_space::Vector;

use crate::{Error, Manifold};

/// A point or tangent of a [`Product`].
#[derive(Clone, Debug, PartialEq)]
pub struct Pair<U, V>(pub U, pub V);

impl<U: Vector, V: Vector<Scalar = U::Scalar>> Vector for Pair<U, V> {
    type Scalar = U::Scalar;

    fn scale(&mut self, a: U::Scalar) {
        self.0.scale(a);
        self.1.scale(a);
    }
    fn axpby(&mut self, a: U::Scalar, x: &Self, b: U::Scalar) {
        self.0.axpby(a, &x.0, b);
        self.1.axpby(a, &x.1, b);
    }
}

/// M × N, whose metric is the sum of the two. Nest products for more factors.
#[derive(Clone, Copy, Debug)]
pub struct Product<M, N>(pub M, pub N);

impl<M: Manifold, N: Manifold> Manifold for Product<M, N>
where
    N::Vector: Vector<Scalar = <M::Vector as Vector>::Scalar>,
{
    type Vector = Pair<M::Vector, N::Vector>;

    fn zero(&self) -> Self::Vector {
        Pair(self.0.zero(), self.1.zero())
    }
    fn fits(&self, x: &Self::Vector) -> bool {
        self.0.fits(&x.0) && self.1.fits(&x.1)
    }
    fn metric(&self, point: &Self::Vector, u: &Self::Vector, v: &Self::Vector) -> f64 {
        self.0.metric(&point.0, &u.0, &v.0) + self.1.metric(&point.1, &u.1, &v.1)
    }
    fn project(&self, point: &Self::Vector, v: &mut Self::Vector) {
        self.0.project(&point.0, &mut v.0);
        self.1.project(&point.1, &mut v.1);
    }
    fn place(&self, x: &mut Self::Vector) -> Result<(), Error> {
        self.0.place(&mut x.0)?;
        self.1.place(&mut x.1)
    }
    fn transport(
        &self,
        point: &Self::Vector,
        direction: &Self::Vector,
        step: f64,
        arrival: &Self::Vector,
        v: &mut Self::Vector,
    ) {
        self.0.transport(&point.0, &direction.0, step, &arrival.0, &mut v.0);
        self.1.transport(&point.1, &direction.1, step, &arrival.1, &mut v.1);
    }
    fn retract(
        &self,
        point: &Self::Vector,
        direction: &Self::Vector,
        step: f64,
        arrival: &mut Self::Vector,
    ) -> Result<(), Error> {
        self.0.retract(&point.0, &direction.0, step, &mut arrival.0)?;
        self.1.retract(&point.1, &direction.1, step, &mut arrival.1)
    }
}
