//! One block at one resolution, with its shifted inverses.

use eulerstab_operator::{
    Adjoint, EigenOptions, Eigenpair, Error, Gmres, GmresOptions, LinearOperator, ShiftedSolve,
    Stop, left_eigenpairs,
};
use eulerstab_space::{Complex64, InnerProductSpace};
use eulerstab_sparse::{ShiftInvert, SparseMatrix};

use crate::striped::{Coordinates, Striped};

/// Whether a solver broke down on numbers that were sound, as opposed to the problem being at fault.
pub(crate) fn is_breakdown(error: &Error) -> bool {
    match error {
        Error::Other(cause) => cause.downcast_ref() == Some(&eulerstab_sparse::Error::NotConverged),
        other => matches!(other, Error::NotConverged { .. } | Error::Singular),
    }
}

/// How far off an eigenvalue to shift, so that the system is regular.
fn offset(value: Complex64, rate: f64) -> f64 {
    (1e-3 * value.re.abs()).max(1e-5 * rate)
}

/// A matrix-free operator, of which each inverse has its own copy.
trait MatrixFree: Adjoint<Vector = Coordinates> + Send + Sync {
    fn duplicate(&self) -> Box<dyn MatrixFree>;
}

impl<A: Adjoint<Vector = Coordinates> + Clone + Send + Sync + 'static> MatrixFree for A {
    fn duplicate(&self) -> Box<dyn MatrixFree> {
        Box::new(self.clone())
    }
}

/// A [`Block`](crate::Block) at one resolution, ready to be factorised at any shift.
pub struct BlockOperator {
    pub(crate) matrix: SparseMatrix<Complex64>,
    whole: Option<Box<dyn MatrixFree>>,
    rate: f64,
}

impl BlockOperator {
    /// The operator of a matrix.
    pub fn new(matrix: SparseMatrix<Complex64>) -> Self {
        Self { matrix, whole: None, rate: 0.0 }
    }

    /// The operator `whole`, which is too dense to assemble. The matrix is then its main part, whose
    /// factors precondition GMRES. `rate` is as for [`Block::rate`](crate::Block::rate).
    #[must_use]
    pub fn preconditioning(
        self,
        whole: impl Adjoint<Vector = Vec<Complex64>> + Clone + Send + Sync + 'static,
        rate: f64,
    ) -> Self {
        Self { whole: Some(Box::new(whole)), rate, ..self }
    }

    /// The left eigenvectors wᵢ with ⟨wᵢ, vⱼ⟩ = δᵢⱼ, for the `right` eigenvectors vⱼ of one simple or
    /// multiple eigenvalue. `rate` is as for [`Block::rate`](crate::Block::rate).
    ///
    /// # Errors
    /// [`Error::NotConverged`] if there are none, as for a defective eigenvalue; or if a solver fails.
    pub fn left_eigenvectors(
        &self,
        value: Complex64,
        right: Vec<Vec<Complex64>>,
        rate: f64,
    ) -> Result<Vec<Vec<Complex64>>, Error> {
        let offset = offset(value, rate);
        self.duals(self.shift_invert(value + offset)?, -offset.recip(), right)
    }

    /// ‖w‖‖v‖/|⟨w, v⟩| for the eigenvectors v of that eigenvalue which these `guesses` lead to.
    ///
    /// # Errors
    /// As for [`Self::left_eigenvectors`].
    pub fn conditions(
        &self,
        value: Complex64,
        guesses: Vec<Vec<Complex64>>,
        rate: f64,
    ) -> Result<Vec<f64>, Error> {
        let (space, offset) = (self.space(), offset(value, rate));
        let mut inverse = self.shift_invert(value + offset)?;
        let left = self.duals(&mut inverse, -offset.recip(), guesses)?;
        let right = self.duals(inverse.adjoint_in(&space), -offset.recip(), left.clone())?;
        Ok(left.iter().zip(&right).map(|(w, v)| space.norm(w) * space.norm(v)).collect())
    }

    /// The basis, dual to `vectors`, of the left eigenspace of an `inverse` for a real `value`.
    fn duals(
        &self,
        inverse: impl Adjoint<Vector = Coordinates>,
        value: f64,
        vectors: Vec<Coordinates>,
    ) -> Result<Vec<Coordinates>, Error> {
        let pairs =
            Vec::from_iter(vectors.into_iter().map(|vector| Eigenpair::new(value.into(), vector)));
        let options = EigenOptions::default().find_repeats(pairs.len() > 1).tolerance(1e-10);
        let options = options.basis_size(2 * pairs.len() + 8).max_applications(200 * pairs.len());
        let report = left_eigenpairs(&self.space(), inverse, &pairs, options)?;
        // The shift is so near that the eigenvalue's own error shows in the true residuals.
        let is_near = report.pairs.iter().all(|pair| pair.residual <= 0.25 * value.abs());
        if report.stop == Stop::ApplicationLimit || !is_near {
            let (solver, iterations) = ("the search for left eigenvectors", report.applications);
            return Err(Error::NotConverged { solver, iterations });
        }
        Ok(report.pairs.into_iter().map(|pair| pair.vector).collect())
    }

    /// A copy of the operator that leaves the matrix free to be factorised.
    pub(crate) fn view(&self) -> Box<dyn LinearOperator<Vector = Coordinates> + '_> {
        match &self.whole {
            Some(whole) => whole.duplicate(),
            None => Box::new(&self.matrix),
        }
    }

    pub(crate) fn is_assembled(&self) -> bool {
        self.whole.is_none()
    }

    pub(crate) fn space(&self) -> Striped {
        Striped(self.matrix.dimension())
    }
}

impl LinearOperator for BlockOperator {
    type Vector = Coordinates;

    fn apply(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), Error> {
        match &mut self.whole {
            Some(whole) => whole.apply(x, y),
            None => self.matrix.apply(x, y),
        }
    }
}

impl ShiftedSolve for BlockOperator {
    type Inverse<'a> = BlockInverse<'a>;

    fn shift_invert(&self, shift: Complex64) -> Result<BlockInverse<'_>, Error> {
        let factors = self.matrix.shift_invert(shift)?;
        Ok(BlockInverse {
            factors,
            whole: self.whole.as_ref().map(|whole| whole.duplicate()),
            shift,
            rate: self.rate,
            space: self.space(),
        })
    }
}

/// (L − σ)⁻¹ on a [`BlockOperator`].
pub struct BlockInverse<'a> {
    factors: ShiftInvert<'a, Complex64>,
    whole: Option<Box<dyn MatrixFree>>,
    shift: Complex64,
    rate: f64,
    space: Striped,
}

impl LinearOperator for BlockInverse<'_> {
    type Vector = Coordinates;

    fn apply(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), Error> {
        let Self { factors, whole, shift, rate, space } = self;
        match whole {
            Some(whole) => {
                solve_iteratively(space, *rate, (&mut **whole).shifted(*shift), factors, x, y)
            }
            None => factors.apply(x, y),
        }
    }
}

impl Adjoint for BlockInverse<'_> {
    fn apply_adjoint(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), Error> {
        let Self { factors, whole, shift, rate, space } = self;
        let Some(whole) = whole else { return factors.apply_adjoint(x, y) };
        let space = &*space;
        let operator = (&mut **whole).shifted(*shift).adjoint_in(space);
        solve_iteratively(space, *rate, operator, factors.adjoint_in(space), x, y)
    }
}

fn solve_iteratively(
    space: &Striped,
    rate: f64,
    operator: impl LinearOperator<Vector = Coordinates>,
    mut preconditioner: impl LinearOperator<Vector = Coordinates>,
    x: &Coordinates,
    y: &mut Coordinates,
) -> Result<(), Error> {
    const TOLERANCE: f64 = 1e-10;
    let options =
        GmresOptions::default().tolerance(TOLERANCE).basis_size(120).max_applications(1200);
    let report =
        Gmres::new(space, operator.after(&mut preconditioner, space), x, options)?.run()?;
    preconditioner.apply(&report.solution, y)?;
    // Near an eigenvalue y is huge, and rounding alone leaves a residual in proportion.
    let rounding = 1e-12 * rate * space.norm(y) / space.norm(x);
    if report.converged() || report.residual <= rounding {
        Ok(())
    } else {
        Err(Error::NotConverged { solver: "GMRES", iterations: report.applications })
    }
}
