use eulerstab_space::{Gram, InnerProductSpace, Scalar, Vector};

use crate::runner::{combination, mismatch, relative};
use crate::{Laws, Violation};

impl Laws {
    /// The vector-space axioms, as `scale` and `axpby` express them.
    ///
    /// # Errors
    /// The first law that fails, here and in every check.
    pub fn vector<S: InnerProductSpace>(&self, space: &S) -> Result<(), Violation> {
        let [zero, one] = [0.0, 1.0].map(S::Scalar::from_real);
        let scaled = |a, x: &S::Vector| {
            let mut x = space.copy_of(x);
            x.scale(a);
            x
        };
        self.check("ax + by = by + ax", space, |[x, y, _], a, b| {
            let [left, right] =
                [combination(space, (a, &x), (b, &y)), combination(space, (b, &y), (a, &x))];
            Ok(mismatch(space, &left, &right, space.norm(&x) + space.norm(&y)))
        })?;
        self.check("ax + bx = (a + b)x", space, |[x, ..], a, b| {
            Ok(mismatch(
                space,
                &combination(space, (a, &x), (b, &x)),
                &scaled(a + b, &x),
                space.norm(&x),
            ))
        })?;
        self.check("a(bx) = (ab)x", space, |[x, ..], a, b| {
            Ok(mismatch(space, &scaled(a, &scaled(b, &x)), &scaled(a * b, &x), space.norm(&x)))
        })?;
        self.check("a factor 0 clears NaN", space, |[x, y, _], _, _| {
            let broken = || scaled(S::Scalar::from_real(f64::NAN), &y);
            let (mut cleared, mut overwritten) = (broken(), broken());
            cleared.scale(zero);
            overwritten.axpby(one, &x, zero);
            Ok(space.norm(&cleared) + mismatch(space, &overwritten, &x, space.norm(&x)))
        })
    }

    /// The axioms of an inner product, and that `norm`, `inner_many` and `add_combination` agree
    /// with it.
    ///
    /// # Errors
    /// The first law that fails.
    pub fn inner_product<S: InnerProductSpace>(&self, space: &S) -> Result<(), Violation> {
        let inner = |x: &_, y: &_| space.inner(x, y).to_complex();
        self.check("⟨x, x⟩ = ‖x‖² > 0", space, |[x, ..], _, _| {
            let square = space.norm(&x).powi(2);
            Ok((inner(&x, &x) - square).norm() / square + space.norm(&space.zero()))
        })?;
        self.check("⟨x, y⟩ = conj ⟨y, x⟩", space, |[x, y, _], _, _| {
            Ok(relative(
                (inner(&x, &y) - inner(&y, &x).conj()).norm(),
                space.norm(&x) * space.norm(&y),
            ))
        })?;
        self.check("⟨z, ax + by⟩ = a⟨z, x⟩ + b⟨z, y⟩", space, |[x, y, z], a, b| {
            let expanded = a.to_complex() * inner(&z, &x) + b.to_complex() * inner(&z, &y);
            let error = inner(&z, &combination(space, (a, &x), (b, &y))) - expanded;
            Ok(relative(error.norm(), space.norm(&z) * (space.norm(&x) + space.norm(&y))))
        })?;
        self.check("many at once = one by one", space, |[x, y, z], a, b| {
            let (basis, mut products) = ([x, y], [a, b]);
            let size = space.norm(&basis[0]) + space.norm(&basis[1]) + space.norm(&z);
            space.inner_many(&basis, &z, &mut products);
            let errors =
                basis.iter().zip(products).map(|(x, p)| (p.to_complex() - inner(x, &z)).norm());
            let (mut at_once, mut in_turn) = (space.copy_of(&z), space.copy_of(&z));
            space.add_combination(&[a, b], &basis, &mut at_once);
            basis.iter().zip([a, b]).for_each(|(x, factor)| in_turn.add_scaled(factor, x));
            Ok(relative(errors.sum(), size * size) + mismatch(space, &at_once, &in_turn, size))
        })
    }

    /// That the Gram operator G relates `space` to the `plain` product, and that G⁻¹ undoes it.
    ///
    /// # Errors
    /// The first law that fails.
    pub fn gram<S: Gram>(
        &self,
        space: &S,
        plain: &impl InnerProductSpace<Vector = S::Vector>,
    ) -> Result<(), Violation> {
        let weighted = |x: &S::Vector| {
            let mut x = space.copy_of(x);
            space.apply_gram(&mut x);
            x
        };
        self.check("⟨x, y⟩ = ⟨x, Gy⟩₀", space, |[x, y, _], _, _| {
            let error =
                space.inner(&x, &y).to_complex() - plain.inner(&x, &weighted(&y)).to_complex();
            Ok(relative(error.norm(), space.norm(&x) * space.norm(&y)))
        })?;
        self.check("G⁻¹Gx = x", space, |[x, ..], _, _| {
            let mut back = weighted(&x);
            space.solve_gram(&mut back);
            Ok(mismatch(space, &back, &x, space.norm(&x)))
        })
    }
}
