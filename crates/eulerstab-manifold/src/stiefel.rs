use eulerstab_space::{InnerProductSpace, Scalar, Vector};

use crate::manifold::rescale;
use crate::{Error, Manifold};

/// The columns of a point or tangent of a [`Stiefel`] manifold.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame<V>(pub Vec<V>);

impl<V: Vector> Vector for Frame<V> {
    type Scalar = V::Scalar;

    fn scale(&mut self, a: V::Scalar) {
        self.0.iter_mut().for_each(|column| column.scale(a));
    }
    fn axpby(&mut self, a: V::Scalar, x: &Self, b: V::Scalar) {
        self.0.iter_mut().zip(&x.0).for_each(|(column, x)| column.axpby(a, x, b));
    }
}

/// The frames of k orthonormal vectors, X*X = I, with the metric Re Σⱼ ⟨uⱼ, vⱼ⟩.
///
/// The retraction is the factor Q of X + D = QR. On this manifold [`Gain`](crate::Gain) finds the
/// k most amplified vectors at once.
///
/// ```
/// use eulerstab_manifold::{ConjugateGradient, Frame, Gain, OptimiserOptions, Stiefel};
/// use eulerstab_space::{Euclidean, InnerProductSpace};
/// use ndarray::{Array2, array};
///
/// let space = Euclidean::new(3);
/// let mut gain = Gain::new(Array2::from_diag(&array![1.0_f64, 3.0, 2.0]), &space);
/// let (pairs, start) = (Stiefel::new(&space, 2)?, Frame(vec![space.random(0), space.random(1)]));
/// let options = OptimiserOptions::default();
/// let Frame(best) = ConjugateGradient::maximising(&pairs, &mut gain, start, options)?.run()?.point;
/// assert!(best[0][1].abs() > 0.999 && best[1][2].abs() > 0.999);
/// # Ok::<(), eulerstab_manifold::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Stiefel<S> {
    space: S,
    columns: usize,
}

impl<S: InnerProductSpace> Stiefel<S> {
    /// The frames of `columns` vectors of `space`.
    ///
    /// # Errors
    /// Unless `columns` is between 1 and the dimension of the space.
    pub fn new(space: S, columns: usize) -> Result<Self, Error> {
        let fits = (1..=space.dimension()).contains(&columns);
        Error::check_option(fits, "columns", "between 1 and the dimension of the space")?;
        Ok(Self { space, columns })
    }

    /// The space of one column.
    pub fn space(&self) -> &S {
        &self.space
    }

    /// (X*V + V*X)ᵢⱼ, which vanishes for a tangent V.
    fn normal_part(&self, x: &[S::Vector], v: &[S::Vector], i: usize, j: usize) -> S::Scalar {
        self.space.inner(&x[i], &v[j]) + self.space.inner(&v[i], &x[j])
    }
}

impl<S: InnerProductSpace> Manifold for Stiefel<S> {
    type Vector = Frame<S::Vector>;

    fn zero(&self) -> Self::Vector {
        Frame((0..self.columns).map(|_| self.space.zero()).collect())
    }

    fn fits(&self, x: &Self::Vector) -> bool {
        x.0.len() == self.columns && x.0.iter().all(|column| self.space.contains(column))
    }

    fn metric(&self, _: &Self::Vector, u: &Self::Vector, v: &Self::Vector) -> f64 {
        u.0.iter().zip(&v.0).map(|(u, v)| self.space.inner(u, v).real()).sum()
    }

    /// V ← V − X (X*V + V*X)/2.
    fn project(&self, Frame(x): &Self::Vector, Frame(v): &mut Self::Vector) {
        for j in 0..self.columns {
            for i in 0..=j {
                let part = self.normal_part(x, v, i, j).times(-0.5);
                v[j].add_scaled(part, &x[i]);
                if i < j {
                    v[i].add_scaled(part.conjugate(), &x[j]);
                }
            }
        }
    }

    /// Gram-Schmidt, twice over.
    fn place(&self, Frame(x): &mut Self::Vector) -> Result<(), Error> {
        for j in 0..self.columns {
            let (done, rest) = x.split_at_mut(j);
            let column = &mut rest[0];
            let before = self.space.norm(column);
            for earlier in done.iter().chain(done.iter()) {
                column.add_scaled(-self.space.inner(earlier, column), earlier);
            }
            let has_cancelled = self.space.norm(column) < 16.0 * S::Scalar::EPSILON * before;
            Error::check_option(!has_cancelled, "start", "linearly independent columns")?;
            rescale(&self.space, column, 1.0)?;
        }
        Ok(())
    }

    /// With X + tD = QR and W = VR⁻¹, the derivative of Q is W − QU, for the upper triangular U
    /// with a real diagonal that makes it tangent.
    fn transport(
        &self,
        Frame(x): &Self::Vector,
        Frame(d): &Self::Vector,
        step: f64,
        Frame(q): &Self::Vector,
        Frame(v): &mut Self::Vector,
    ) {
        let r = |i: usize, j: usize| {
            self.space.inner(&q[i], &x[j]) + self.space.inner(&q[i], &d[j]).times(step)
        };
        for j in 0..self.columns {
            let (done, rest) = v.split_at_mut(j);
            done.iter().enumerate().for_each(|(i, w)| rest[0].add_scaled(-r(i, j), w));
            rest[0].scale(Scalar::from_real(r(j, j).real().recip()));
        }
        for j in 0..self.columns {
            for i in 0..=j {
                let part = self.normal_part(q, v, i, j).times(if i == j { -0.5 } else { -1.0 });
                v[j].add_scaled(part, &q[i]);
            }
        }
    }
}
