//! The growth rate over the Brillouin zone.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::options::SpectrumOptions;
use crate::sector::Coupling;
use crate::sweep::SweepProgress;
use crate::{Error, Problem};

/// The outcome of [`Problem::bloch_sweep`].
#[derive(Clone, Debug)]
#[must_use = "a search may not have converged"]
#[non_exhaustive]
pub struct BlochSweep {
    /// The values of b₁, and of b₂, from −½ to ½.
    pub shifts: Array1<f64>,
    /// The largest Re λ, or 0 where the flow is stable, indexed [b₂, b₁]. Points that an observer
    /// cut off are NaN.
    pub growth_rates: Array2<f64>,
    /// Whether every search converged.
    pub converged: bool,
}

impl BlochSweep {
    /// Succeeds if no shift of such a grid is too near to a whole mode.
    #[doc(hidden)]
    pub fn check_points(points: usize) -> Result<(), Error> {
        // An odd grid has a shift one spacing from zero, and an even one half a spacing.
        let is_usable = (2..=if points % 2 == 1 { 1001 } else { 500 }).contains(&points);
        let requirement = "from 2 to 500, or odd and at most 1001";
        Error::check_option(is_usable, "points", requirement, points as f64)
    }
}

impl Problem {
    /// The largest growth rate for each of `points` × `points`
    /// [Bloch shifts](SpectrumOptions::bloch), which cover perturbations of every wavelength.
    ///
    /// Shifts that a symmetry of the flow relates are solved once.
    ///
    /// ```
    /// use eulerstab_euler::{Flow, Problem};
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |_, y| y.cos())?;
    /// let shear = Problem::new(&Flow::from_stream_function(psi)?, 8)?;
    ///
    /// // The shear is stable in its own box, and unstable in one twice as long.
    /// let rates = shear.bloch_sweep(3)?.growth_rates;
    /// assert!(rates[[1, 1]] == 0.0 && rates[[1, 2]] > 0.2);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `points` is below 2 or puts a shift within 10⁻³ of zero, or as for [`Self::spectrum`].
    pub fn bloch_sweep(&self, points: usize) -> Result<BlochSweep, Error> {
        self.bloch_sweep_with(points, |_| ControlFlow::Continue(()))
    }

    /// [`Self::bloch_sweep`] with an observer, which can stop the rest of the grid.
    ///
    /// # Errors
    /// As for [`Self::bloch_sweep`].
    pub fn bloch_sweep_with(
        &self,
        points: usize,
        observer: impl FnMut(&SweepProgress) -> ControlFlow<()>,
    ) -> Result<BlochSweep, Error> {
        self.bloch_sweep_by(points, observer, |bloch| {
            let found = self.spectrum(SpectrumOptions::default().bloch(bloch).count(1))?;
            Ok((found.eigenvalues.first().map_or(0.0, |leading| leading.value.re), found.converged))
        })
    }

    /// [`Self::bloch_sweep_with`], where `solve` gives a shift's growth rate and whether it converged.
    #[doc(hidden)]
    pub fn bloch_sweep_by<E: From<Error> + Send>(
        &self,
        points: usize,
        mut observer: impl FnMut(&SweepProgress) -> ControlFlow<()>,
        solve: impl Fn([f64; 2]) -> Result<(f64, bool), E> + Sync,
    ) -> Result<BlochSweep, E> {
        BlochSweep::check_points(points)?;
        // A shift is held as the integers 2(points − 1)b, on which the symmetries act exactly.
        let last = points as i32 - 1;
        let shift = |scaled: i32| f64::from(scaled) / f64::from(2 * last);
        let coupling = Coupling::new(self, [0.0; 2]);
        let leaders = Array2::from_shape_fn((points, points), |(row, column)| {
            coupling.greatest_image([column, row].map(|index| 2 * index as i32 - last))
        });
        let mut rates: BTreeMap<_, _> = leaders.iter().map(|&leader| (leader, f64::NAN)).collect();

        let mut work: Vec<_> = rates.iter_mut().collect();
        let (batch, total, mut converged) = (2 * rayon::current_num_threads(), work.len(), true);
        for (index, work) in work.chunks_mut(batch).enumerate() {
            if observer(&SweepProgress { share: (index * batch) as f64 / total as f64 }).is_break()
            {
                converged = false;
                break;
            }
            let searches = work.par_iter_mut().map(|(leader, rate)| {
                let converged;
                (**rate, converged) = solve(leader.map(shift))?;
                Ok::<_, E>(converged)
            });
            converged &= searches.try_reduce(|| true, |a, b| Ok(a && b))?;
        }
        Ok(BlochSweep {
            shifts: (0..=last).map(|index| shift(2 * index - last)).collect(),
            growth_rates: leaders.map(|leader| rates[leader]),
            converged,
        })
    }
}
