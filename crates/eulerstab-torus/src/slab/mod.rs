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
use crate::{Field, Torus};

/// One rank's rows of a real field: its [share](Ranks::share) of j₁ = 0, …, K, which may be empty.
#[derive(Clone)]
pub struct Slab {
    torus: Torus,
    modes: usize,
    ranks: Ranks,
    coefficients: Vec<Complex64>,
}

impl Slab {
    /// This rank's rows of the zero field with the truncation K = `modes`.
    pub fn zeros(torus: Torus, modes: usize, ranks: &Ranks) -> Self {
        let coefficients = bytemuck::zeroed_vec(ranks.share(modes + 1).len() * (2 * modes + 1));
        Self { torus, modes, ranks: ranks.clone(), coefficients }
    }

    /// This rank's rows of a field that every rank has, cut off or padded at K = `modes`.
    pub fn from_field(field: &Field, modes: usize, ranks: &Ranks) -> Self {
        let mut slab = Self::zeros(field.torus(), modes, ranks);
        let first = slab.row_range().start * (2 * field.modes() + 1);
        let rows = field.as_slice().get(first..).unwrap_or_default();
        copy_rows(rows, field.modes(), &mut slab.coefficients, modes);
        slab
    }

    /// The field cut off or padded at K = `modes` on rank 0, and nothing elsewhere. Collective.
    pub fn gathered(&self, modes: usize) -> Option<Field> {
        let mut field = self.ranks.is_first().then(|| Field::zeros(self.torus, modes));
        let target = field.as_mut().map(Field::as_mut_slice).unwrap_or_default();
        self.deliver(modes, |rank| 0..if rank == 0 { modes + 1 } else { 0 }, target);
        field
    }

    /// What a truncation at K = `modes` would cut off.
    #[must_use]
    pub fn beyond(&self, modes: usize) -> Self {
        let (mut rest, is_kept) = (self.clone(), |j: i32| j.unsigned_abs() as usize <= modes);
        rest.update_modes(|j, value| if j.into_iter().all(is_kept) { 0.0.into() } else { value });
        rest
    }

    /// Sends each rank the rows that it `wants` of this field at K = `modes`, into its `target`.
    fn deliver(
        &self,
        modes: usize,
        wants: impl Fn(usize) -> std::ops::Range<usize>,
        target: &mut [Complex64],
    ) {
        let (ranks, width) = (&self.ranks, 2 * modes + 1);
        let held = |rank| {
            let rows = ranks.share_of(rank, self.modes + 1);
            rows.start.min(modes + 1)..rows.end.min(modes + 1)
        };
        let own = held(ranks.rank());
        let mut resized = vec![Complex64::ZERO; own.len() * width];
        copy_rows(&self.coefficients, self.modes, &mut resized, modes);
        let (mut sends, mut counts) = (Vec::new(), Vec::new());
        ranks.plan_rows(2 * width, held, wants, &mut sends, &mut counts);
        ranks.exchange(&resized, &sends, target, &counts);
    }
}

impl sealed::Sealed for Slab {
    fn zeros_on(torus: Torus, modes: usize, ranks: &Ranks) -> Self {
        Self::zeros(torus, modes, ranks)
    }
}

impl Rows for Slab {
    fn torus(&self) -> Torus {
        self.torus
    }
    fn modes(&self) -> usize {
        self.modes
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
    fn resampled(&self, modes: usize) -> Self {
        let mut slab = Self::zeros(self.torus, modes, &self.ranks);
        self.deliver(modes, |rank| self.ranks.share_of(rank, modes + 1), &mut slab.coefficients);
        slab
    }
}

impl Vector for Slab {
    type Scalar = f64;

    fn scale(&mut self, a: f64) {
        scale(&mut self.coefficients, a);
    }
    fn axpby(&mut self, a: f64, x: &Self, b: f64) {
        assert_eq!((self.torus, self.modes), (x.torus, x.modes), "the fields differ in box or K");
        axpby(&mut self.coefficients, a, &x.coefficients, b);
    }
}

impl fmt::Debug for Slab {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Slab").field("torus", &self.torus).field("modes", &self.modes))
            .field("rows", &self.row_range())
            .finish_non_exhaustive()
    }
}
