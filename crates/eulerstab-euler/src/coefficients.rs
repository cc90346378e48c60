//! Handing a problem to the kernels.

use eulerstab_kernels::{Coefficients, Pseudospectral, grid_size};
use eulerstab_torus::Filter;
use eulerstab_torus::slab::Ranks;

use crate::{Error, Problem, memory};

impl Problem {
    /// What `build` makes of the plain coefficients of this problem on `ranks`.
    pub(crate) fn with_coefficients<K>(
        &self,
        ranks: &Ranks,
        build: impl FnOnce(&Coefficients) -> K,
    ) -> K {
        let flow = self.flow();
        build(&Coefficients {
            truncation: self.truncation(),
            filter: self.filter(),
            ranks,
            flow: flow.psi(),
            inversion: &|k| flow.inversion(k),
            diagonal: &|k| flow.diagonal(k, self.viscosity()),
            is_laplacian: flow.equation().is_laplacian(),
        })
    }

    /// The transforms on a grid, if some `fields` fit in memory as well.
    pub(crate) fn pseudospectral(
        &self,
        ranks: &Ranks,
        grid: [usize; 2],
        fields: f64,
    ) -> Result<Pseudospectral, Error> {
        memory::check_on(ranks, self.transform_bytes(grid) + fields * self.truncation().bytes())?;
        Ok(self.with_coefficients(ranks, |coefficients| Pseudospectral::new(coefficients, grid)))
    }

    pub(crate) fn transform_bytes(&self, grid: [usize; 2]) -> f64 {
        Pseudospectral::bytes(self.truncation(), grid, self.flow().equation().is_laplacian())
    }

    /// The points on each side of the grid of the nonlinear term, or on the longer one.
    ///
    /// Without a filter there are at least 3K + 1, and products have no aliasing. With one there
    /// are about 2K: just enough that the linear term has none.
    pub fn grid(&self) -> usize {
        self.nonlinear_grid().into_iter().fold(0, usize::max)
    }

    pub(crate) fn nonlinear_grid(&self) -> [usize; 2] {
        match self.filter() {
            Filter::None => self.truncation().0.map(|size| grid_size(3 * size + 1)),
            _ => self.linear_grid(),
        }
    }

    /// The grid on which a product of the flow and a perturbation has no aliasing within K.
    pub(crate) fn linear_grid(&self) -> [usize; 2] {
        self.truncation().0.map(|size| grid_size(2 * size + size.min(self.flow().modes()) + 1))
    }
}
