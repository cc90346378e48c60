//! Fields whose rows are shared out among the processes of a job.
//!
//! Each of the [`Ranks`] holds a [`Slab`]: some consecutive rows j₁ of a field. A slab is a vector
//! of a [`Sobolev`](crate::Sobolev) space like any other, so solvers run on it unchanged.
//!
//! A function that is called *collective* communicates: every rank must call it, in the same
//! order and with the same arguments apart from its own slab. Inner products and norms are
//! collective. The crate `eulerstab-mpi` supplies ranks that talk through MPI.
//!
//! ```
//! use eulerstab_space::InnerProductSpace;
//! use eulerstab_torus::slab::{Ranks, Slab};
//! use eulerstab_torus::{Field, Norm, Sobolev, Torus};
//!
//! let ranks = Ranks::alone();
//! let field = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
//! let slab = Slab::from_field(&field, 100, &ranks);
//! let space = Sobolev::on(&ranks, field.torus(), 100, Norm::L2)?;
//! assert!((space.norm(&slab) - std::f64::consts::PI).abs() < 1e-14);
//! # Ok::<(), eulerstab_torus::Error>(())
//! ```

mod ranks;
mod rows;

use std::fmt;

use eulerstab_space::Vector;
use num_complex::Complex64;

pub use ranks::{Communicator, Ranks, Reduction};
pub use rows::Rows;
pub(crate) use rows::sealed;

use crate::field::{axpby, copy_rows, scale};
use crate::{Field, Torus, Truncation};

/// One rank's rows of a real field: its [share](Ranks::share) of j₁ = 0, …, K₁, which may be empty.
#[derive(Clone)]
pub struct Slab {
    torus: Torus,
    truncation: Truncation,
    ranks: Ranks,
    coefficients: Vec<Complex64>,
}

impl Slab {
    /// This rank's rows of the zero field with the truncation K = `modes`.
    pub fn zeros(torus: Torus, modes: usize, ranks: &Ranks) -> Self {
        Self::zeros_in(torus, modes.into(), ranks)
    }

    /// [`Self::zeros`] with any truncation.
    pub fn zeros_in(torus: Torus, truncation: Truncation, ranks: &Ranks) -> Self {
        let length = ranks.share(truncation.rows()).len() * truncation.width();
        Self { torus, truncation, ranks: ranks.clone(), coefficients: bytemuck::zeroed_vec(length) }
    }

    /// This rank's rows of a field that every rank has, cut off or padded at K = `modes`.
    pub fn from_field(field: &Field, modes: usize, ranks: &Ranks) -> Self {
        Self::from_field_in(field, modes.into(), ranks)
    }

    /// [`Self::from_field`] with any truncation.
    pub fn from_field_in(field: &Field, truncation: Truncation, ranks: &Ranks) -> Self {
        let mut slab = Self::zeros_in(field.torus(), truncation, ranks);
        let first = slab.row_range().start * field.truncation().width();
        let rows = field.as_slice().get(first..).unwrap_or_default();
        copy_rows(rows, field.truncation(), &mut slab.coefficients, truncation);
        slab
    }

    /// The field cut off or padded at K = `modes` on rank 0, and nothing elsewhere. Collective.
    pub fn gathered(&self, modes: usize) -> Option<Field> {
        self.gathered_in(modes.into())
    }

    /// [`Self::gathered`] with any truncation.
    pub fn gathered_in(&self, truncation: Truncation) -> Option<Field> {
        let mut field = self.ranks.is_first().then(|| Field::zeros_in(self.torus, truncation));
        let target = field.as_mut().map(Field::as_mut_slice).unwrap_or_default();
        self.deliver(truncation, |rank| 0..if rank == 0 { truncation.rows() } else { 0 }, target);
        field
    }

    /// What a truncation at K = `modes` would cut off.
    #[must_use]
    pub fn beyond(&self, modes: usize) -> Self {
        self.beyond_in(modes.into())
    }

    /// What any truncation would cut off.
    #[must_use]
    pub fn beyond_in(&self, truncation: Truncation) -> Self {
        let mut rest = self.clone();
        rest.update_modes(|j, value| if truncation.holds(j) { 0.0.into() } else { value });
        rest
    }

    /// Sends each rank the rows that it `wants` of this field at `truncation`, into its `target`.
    fn deliver(
        &self,
        truncation: Truncation,
        wants: impl Fn(usize) -> std::ops::Range<usize>,
        target: &mut [Complex64],
    ) {
        let (ranks, width) = (&self.ranks, truncation.width());
        let held = |rank| {
            let rows = ranks.share_of(rank, self.truncation.rows());
            rows.start.min(truncation.rows())..rows.end.min(truncation.rows())
        };
        let mut resized = vec![Complex64::ZERO; held(ranks.rank()).len() * width];
        copy_rows(&self.coefficients, self.truncation, &mut resized, truncation);
        let (mut sends, mut counts) = (Vec::new(), Vec::new());
        ranks.plan_rows(2 * width, held, wants, &mut sends, &mut counts);
        ranks.exchange(&resized, &sends, target, &counts);
    }
}

impl sealed::Sealed for Slab {
    fn zeros_on(torus: Torus, truncation: Truncation, ranks: &Ranks) -> Self {
        Self::zeros_in(torus, truncation, ranks)
    }
}

impl Rows for Slab {
    fn torus(&self) -> Torus {
        self.torus
    }
    fn truncation(&self) -> Truncation {
        self.truncation
    }
    fn ranks(&self) -> &Ranks {
        &self.ranks
    }
    fn as_slice(&self) -> &[Complex64] {
        &self.coefficients
    }
    fn as_mut_slice(&mut self) -> &mut [Complex64] {
        &mut self.coefficients
    }
    fn truncated(&self, truncation: Truncation) -> Self {
        let mut slab = Self::zeros_in(self.torus, truncation, &self.ranks);
        let wants = |rank| self.ranks.share_of(rank, truncation.rows());
        self.deliver(truncation, wants, &mut slab.coefficients);
        slab
    }
}

impl Vector for Slab {
    type Scalar = f64;

    fn scale(&mut self, a: f64) {
        scale(&mut self.coefficients, a);
    }
    fn axpby(&mut self, a: f64, x: &Self, b: f64) {
        assert_eq!((self.torus, self.truncation), (x.torus, x.truncation), "box or K differ");
        axpby(&mut self.coefficients, a, &x.coefficients, b);
    }
}

impl fmt::Debug for Slab {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter
            .debug_struct("Slab")
            .field("torus", &self.torus)
            .field("modes", &self.truncation.0))
        .field("rows", &self.row_range())
        .finish_non_exhaustive()
    }
}
