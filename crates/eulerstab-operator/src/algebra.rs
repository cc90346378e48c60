//! Operators made of other operators.

use eulerstab_space::{Gram, Scalar, Vector};
use num_traits::One;

use crate::Error;
use crate::operator::{
    Adjoint, AdjointIn, LinearOperator, NormalIn, Product, Scaled, Shifted, Sum,
};

impl<A: LinearOperator, B: LinearOperator<Vector = A::Vector>> LinearOperator for Sum<A, B> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.left.apply(x, y)?;
        self.right.apply(x, &mut self.work)?;
        y.add_scaled(One::one(), &self.work);
        Ok(())
    }
}

impl<A: Adjoint, B: Adjoint<Vector = A::Vector>> Adjoint for Sum<A, B> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.left.apply_adjoint(x, y)?;
        self.right.apply_adjoint(x, &mut self.work)?;
        y.add_scaled(One::one(), &self.work);
        Ok(())
    }
}

impl<A: LinearOperator, B: LinearOperator<Vector = A::Vector>> LinearOperator for Product<A, B> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.right.apply(x, &mut self.work)?;
        self.left.apply(&self.work, y)
    }
}

impl<A: Adjoint, B: Adjoint<Vector = A::Vector>> Adjoint for Product<A, B> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.left.apply_adjoint(x, &mut self.work)?;
        self.right.apply_adjoint(&self.work, y)
    }
}

impl<A: LinearOperator> LinearOperator for Scaled<A> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.operator.apply(x, y)?;
        y.scale(self.factor);
        Ok(())
    }
}

impl<A: Adjoint> Adjoint for Scaled<A> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.operator.apply_adjoint(x, y)?;
        y.scale(self.factor.conjugate());
        Ok(())
    }
}

impl<A: LinearOperator> LinearOperator for Shifted<A> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.operator.apply(x, y)?;
        y.add_scaled(-self.shift, x);
        Ok(())
    }
}

impl<A: Adjoint> Adjoint for Shifted<A> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.operator.apply_adjoint(x, y)?;
        y.add_scaled(-self.shift.conjugate(), x);
        Ok(())
    }
}

impl<A: Adjoint, S: Gram<Vector = A::Vector>> AdjointIn<A, S> {
    fn load(&mut self, x: &A::Vector) -> Result<(), Error> {
        if !self.space.contains(x) {
            return Err(Error::NotInSpace("operand of the adjoint"));
        }
        self.work.copy_from(x);
        Ok(())
    }

    fn apply_to_work(&mut self, y: &mut A::Vector) -> Result<(), Error> {
        self.space.apply_gram(&mut self.work);
        self.operator.apply_adjoint(&self.work, y)?;
        self.space.solve_gram(y);
        Ok(())
    }
}

impl<A: Adjoint, S: Gram<Vector = A::Vector>> LinearOperator for AdjointIn<A, S> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.load(x)?;
        self.apply_to_work(y)
    }
}

impl<A: Adjoint, S: Gram<Vector = A::Vector>> Adjoint for AdjointIn<A, S> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.load(x)?;
        self.space.solve_gram(&mut self.work);
        self.operator.apply(&self.work, y)?;
        self.space.apply_gram(y);
        Ok(())
    }
}

impl<A: Adjoint, S: Gram<Vector = A::Vector>> LinearOperator for NormalIn<A, S> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.0.operator.apply(x, &mut self.0.work)?;
        self.0.apply_to_work(y)
    }
}

impl<A: LinearOperator + ?Sized> LinearOperator for &mut A {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        (**self).apply(x, y)
    }
}

impl<A: Adjoint + ?Sized> Adjoint for &mut A {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        (**self).apply_adjoint(x, y)
    }
}

impl<V: Vector> LinearOperator for Box<dyn Adjoint<Vector = V> + Send> {
    type Vector = V;

    fn apply(&mut self, x: &V, y: &mut V) -> Result<(), Error> {
        (**self).apply(x, y)
    }
}

impl<V: Vector> Adjoint for Box<dyn Adjoint<Vector = V> + Send> {
    fn apply_adjoint(&mut self, x: &V, y: &mut V) -> Result<(), Error> {
        (**self).apply_adjoint(x, y)
    }
}
