use crate::{Scalar, Vector};

/// A finite-dimensional vector space with an inner product.
///
/// # Panics
/// A method may panic on a vector that the space does not [contain](Self::contains). Solvers test
/// that first, and return an error.
pub trait InnerProductSpace {
    /// The field of the space.
    type Scalar: Scalar;
    /// The elements of the space.
    type Vector: Vector<Scalar = Self::Scalar>;

    /// The dimension over [`Self::Scalar`].
    fn dimension(&self) -> usize;

    /// A new zero vector.
    fn zero(&self) -> Self::Vector;

    /// A vector with a component in every direction. Equal seeds give equal vectors.
    fn random(&self, seed: u64) -> Self::Vector;

    /// ⟨x, y⟩, conjugate-linear in `x` and linear in `y`.
    fn inner(&self, x: &Self::Vector, y: &Self::Vector) -> Self::Scalar;

    /// Whether `x` has the shape of this space's vectors.
    fn contains(&self, _x: &Self::Vector) -> bool {
        true
    }

    /// ‖x‖ = √⟨x, x⟩.
    fn norm(&self, x: &Self::Vector) -> f64 {
        self.inner(x, x).real().sqrt()
    }

    /// Scales `x` to unit norm and returns the norm it had. A zero vector stays zero.
    fn normalise(&self, x: &mut Self::Vector) -> f64 {
        let norm = self.norm(x);
        if norm > 0.0 {
            x.scale(Scalar::from_real(norm.recip()));
        }
        norm
    }

    /// A new vector equal to `x`.
    fn copy_of(&self, x: &Self::Vector) -> Self::Vector {
        let mut copy = self.zero();
        copy.copy_from(x);
        copy
    }

    /// productsᵢ ← ⟨basisᵢ, x⟩. Override it to make one pass over `x`, or one reduction.
    fn inner_many(&self, basis: &[Self::Vector], x: &Self::Vector, products: &mut [Self::Scalar]) {
        for (product, vector) in products.iter_mut().zip(basis) {
            *product = self.inner(vector, x);
        }
    }

    /// x ← x + Σᵢ coefficientsᵢ·basisᵢ. Override it to make one pass over `x`.
    fn add_combination(
        &self,
        coefficients: &[Self::Scalar],
        basis: &[Self::Vector],
        x: &mut Self::Vector,
    ) {
        for (&coefficient, vector) in coefficients.iter().zip(basis) {
            x.add_scaled(coefficient, vector);
        }
    }
}

/// A space whose inner product is ⟨x, y⟩ = ⟨x, Gy⟩₀ for a known positive operator G.
///
/// ⟨·,·⟩₀ is the plain product of the vector type: Σ conj(xᵢ) yᵢ for coordinates, L² for fields.
/// Operators state their adjoint A† in that product, and G turns it into G⁻¹A†G, the adjoint here.
pub trait Gram: InnerProductSpace {
    /// x ← Gx.
    fn apply_gram(&self, x: &mut Self::Vector);

    /// x ← G⁻¹x.
    fn solve_gram(&self, x: &mut Self::Vector);

    /// A [random](InnerProductSpace::random) vector in which all directions count alike, however
    /// steeply G weighs them. Override it unless G is near a multiple of the identity.
    fn white_noise(&self, seed: u64) -> Self::Vector {
        self.random(seed)
    }
}

impl<S: InnerProductSpace + ?Sized> InnerProductSpace for &S {
    type Scalar = S::Scalar;
    type Vector = S::Vector;

    fn dimension(&self) -> usize {
        (**self).dimension()
    }
    fn zero(&self) -> S::Vector {
        (**self).zero()
    }
    fn random(&self, seed: u64) -> S::Vector {
        (**self).random(seed)
    }
    fn inner(&self, x: &S::Vector, y: &S::Vector) -> S::Scalar {
        (**self).inner(x, y)
    }
    fn contains(&self, x: &S::Vector) -> bool {
        (**self).contains(x)
    }
    fn norm(&self, x: &S::Vector) -> f64 {
        (**self).norm(x)
    }
    fn inner_many(&self, basis: &[S::Vector], x: &S::Vector, products: &mut [S::Scalar]) {
        (**self).inner_many(basis, x, products);
    }
    fn add_combination(&self, coefficients: &[S::Scalar], basis: &[S::Vector], x: &mut S::Vector) {
        (**self).add_combination(coefficients, basis, x);
    }
}

impl<S: Gram + ?Sized> Gram for &S {
    fn apply_gram(&self, x: &mut S::Vector) {
        (**self).apply_gram(x);
    }
    fn solve_gram(&self, x: &mut S::Vector) {
        (**self).solve_gram(x);
    }
    fn white_noise(&self, seed: u64) -> S::Vector {
        (**self).white_noise(seed)
    }
}
