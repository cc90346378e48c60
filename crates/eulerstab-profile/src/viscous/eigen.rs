//! The leading eigenvalues: all are computed on a coarse level, and the leaders followed to finer ones.

use eulerstab_operator::{
    Adjoint, EigenOptions, KrylovSchur, LinearOperator, Selection, ShiftedSolve, clusters,
    orthogonalise,
};
use eulerstab_search::{Coverage, Spectrum};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_sparse::{DenseLu, SparseMatrix};
use rayon::prelude::*;

use super::pencil::{Coordinates, DEGREES, DENSE, Equation, Fallible, Pencil, dense};
use crate::base::Base;
use crate::{Error, Mode, Wave};

/// So many stable eigenvalues are followed too, since refinement may change their order or sign.
const RUNNERS_UP: usize = 3;

struct Followed {
    value: Complex64,
    /// By how much the last refinement moved it.
    error: f64,
    vector: Coordinates,
}

impl Followed {
    fn is_settled(&self, rate: f64) -> bool {
        self.error <= 0.03 * self.value.re.abs() + 1e-6 * rate
    }
}

impl Pencil<'_> {
    /// All eigenvalues to the right of the continuous spectrum, the rightmost first.
    fn eigenvalues(&self) -> Result<Vec<Complex64>, Error> {
        // The inverse is bounded, however stiff the small elements are.
        let rate = self.equation.rate();
        let inverse = DenseLu::new(&dense(&self.at(self.origin + rate)?))?
            .solve_matrix(&dense(&self.mass))?;
        let matrix = SparseMatrix::from_rows(self.size(), |row, list| {
            list.extend(inverse.row(row).iter().copied().enumerate())
        })?;
        let images = matrix.eigenvalues()?.into_iter().filter(|image| image.norm() * rate > 1e-7);
        let mut values: Vec<_> = images.map(|image| self.origin + rate - image.inv()).collect();
        values.retain(|value| self.equation.edge().is_none_or(|edge| value.re > edge));
        values.sort_by(|a, b| b.re.total_cmp(&a.re));
        Ok(values)
    }

    /// The eigenpairs nearest to those of another discretisation, the rightmost first.
    fn follow(&self, values: Vec<Complex64>) -> Result<Vec<Followed>, Error> {
        let (rate, mut found) = (self.equation.rate(), Vec::<Followed>::new());
        for group in clusters(values, |&value| value, 1e-3 * rate) {
            let centre = group.iter().sum::<Complex64>() / group.len() as f64;
            let radius = group.iter().map(|value| (value - centre).norm()).fold(0.0, f64::max);
            let shift = centre + radius + 1e-4 * centre.re.abs().max(1e-4 * rate);
            let matrix = self.at(shift)?;
            let mut inverse = matrix.shift_invert(Complex64::ZERO)?;
            let operator = Fallible(|x: &_, y: &mut _| inverse.apply(&self.weigh(x)?, y));
            let options =
                EigenOptions::default().count(group.len()).selection(Selection::LargestModulus);
            let options =
                options.find_repeats(group.len() > 1).tolerance(1e-11).max_applications(400);
            // So near a shift converges in a few steps, and only a full basis is sure to be assessed.
            let options = options.basis_size(2 * group.len() + 6);
            let report = KrylovSchur::new(Euclidean::new(self.size()), operator, options)?.run()?;
            let (is_converged, known) = (report.converged(), found.len());
            for pair in report.pairs.into_iter().take(group.len()) {
                let value = shift - pair.value.inv();
                let moved = group
                    .iter()
                    .map(|before| (value - before).norm())
                    .fold(f64::INFINITY, f64::min);
                let doubt = if is_converged { 0.0 } else { pair.residual / pair.value.norm_sqr() };
                // One that was no eigenvalue may end on that of another group.
                let error = moved + doubt + 4.0 * f64::EPSILON * (rate + value.norm());
                match found[..known]
                    .iter_mut()
                    .find(|other| (other.value - value).norm() < 1e-9 * rate)
                {
                    Some(other) => other.error = other.error.max(error),
                    None => found.push(Followed { value, error, vector: pair.vector }),
                }
            }
        }
        found.retain(|one| self.equation.edge().is_none_or(|edge| one.value.re > edge));
        found.sort_by(|a, b| b.value.re.total_cmp(&a.value.re));
        Ok(found)
    }
}

/// As many independent left eigenvectors as the `multiplicity` of a known eigenvalue, by inverse
/// iteration on the finest level.
pub(crate) fn left_modes(
    equation: Equation,
    value: Complex64,
    multiplicity: usize,
) -> Result<Vec<Mode>, Error> {
    const STEPS: usize = 6;
    let pencil = Pencil::new(equation, equation.physics.viscosity, DEGREES.len() - 1)?;
    let (matrix, space) =
        (pencil.at(value + 1e-8 * equation.rate())?, Euclidean::new(pencil.size()));
    let (mut inverse, mut basis) = (matrix.shift_invert(Complex64::ZERO)?, Vec::new());
    for seed in 0..multiplicity {
        let mut vector = space.random(seed as u64);
        for _ in 0..STEPS {
            inverse.apply_adjoint(&pencil.weigh(&vector)?, &mut vector)?;
            orthogonalise(&space, &basis, &mut vector, &mut Vec::new(), &mut Vec::new());
        }
        basis.push(vector);
    }
    Ok(basis.iter().map(|vector| pencil.mode(vector)).collect())
}

/// The unstable eigenvalues, or else the least stable.
pub(crate) struct Leaders<'a> {
    pencil: Pencil<'a>,
    found: Vec<Followed>,
    /// Whether the level on which all were computed was fine enough.
    is_complete: bool,
    /// All eigenvalues of that level, the rightmost first.
    census: Vec<Complex64>,
    /// The level of the pencil.
    level: usize,
}

impl<'a> Leaders<'a> {
    /// The leading eigenvalue of the coarsest level, unchecked.
    pub(crate) fn glance(equation: Equation) -> Result<Option<Complex64>, Error> {
        Ok(Pencil::new(equation, equation.physics.viscosity, 0)?.eigenvalues()?.first().copied())
    }

    pub(crate) fn new(equation: Equation<'a>) -> Result<Self, Error> {
        let rate = equation.rate();
        let on = |level| Pencil::new(equation, equation.physics.viscosity, level);
        let (mut pencil, mut level) = (on(0)?, 0);
        loop {
            let census = pencil.eigenvalues()?;
            let mut values = census.clone();
            values.truncate(values.partition_point(|value| value.re > 0.0) + RUNNERS_UP);
            level += 1;
            pencil = on(level)?;
            let unstable = values.partition_point(|value| value.re > 0.0);
            let mut found = pencil.follow(values)?;
            // Equal growth rates, as of mirror images, stay together.
            let first = found.first().map_or(0.0, |one| one.value.re - one.error - 1e-9 * rate);
            found.retain(|one| one.value.re > 0.0 || one.value.re + one.error >= first);
            let is_complete =
                found.iter().all(|one| one.is_settled(rate)) && found.len() >= unstable;
            if is_complete || pencil.size() > DENSE || level + 2 == DEGREES.len() {
                return Self { pencil, found, is_complete, census, level }.refined();
            }
        }
    }

    /// Only the eigenvalue nearest to a `guess`, which is likely to meet the tolerance on `level`.
    pub(crate) fn near(
        equation: Equation<'a>,
        guess: Complex64,
        level: usize,
    ) -> Result<Self, Error> {
        let (level, viscosity) = (level - 1, equation.physics.viscosity);
        let pencil = Pencil::new(equation, viscosity, level)?;
        let mut found = pencil.follow(vec![guess])?;
        // The distance from a guess says nothing of the error.
        found.iter_mut().for_each(|one| one.error = f64::INFINITY);
        Self { pencil, found, is_complete: false, census: Vec::new(), level }.refined()
    }

    /// On the first level that meets the tolerance, and without those that have not settled.
    fn refined(self) -> Result<Self, Error> {
        let Self { mut pencil, mut found, mut is_complete, census, mut level } = self;
        let (equation, rate) = (pencil.equation, pencil.equation.rate());
        let (tolerance, is_settled) =
            (equation.physics.tolerance, |one: &Followed| one.is_settled(rate));
        let is_accurate =
            |one: &Followed| one.error <= (tolerance * one.value.norm()).max(1e-13 * rate);
        while !found.iter().all(is_accurate) && level + 1 < DEGREES.len() {
            level += 1;
            pencil = Pencil::new(equation, equation.physics.viscosity, level)?;
            found = pencil.follow(found.iter().map(|one| one.value).collect())?;
        }
        is_complete &= pencil.mesh.is_resolved && found.iter().all(is_settled);
        found.retain(is_settled);
        let first = found.first().map_or(0.0, |one| one.value.re - one.error - 1e-9 * rate);
        found.retain(|one| {
            one.value.re > 0.0 || (first <= 0.0 && one.value.re + one.error >= first)
        });
        Ok(Self { pencil, found, is_complete, census, level })
    }

    /// The level, and the leader followed by all other eigenvalues, if the census had it first.
    pub(crate) fn standings(&self) -> Option<(usize, Vec<Complex64>)> {
        let (leader, (&first, others)) = (self.leading()?, self.census.split_first()?);
        let is_first = others.iter().all(|other| (other - leader).norm() > (first - leader).norm());
        (self.is_complete && is_first).then(|| (self.level, [&[leader], others].concat()))
    }

    pub(crate) fn leading(&self) -> Option<Complex64> {
        self.found.first().map(|one| one.value)
    }

    /// The eigenvalues with their modes. The `variants` of the base flow add to their errors.
    pub(crate) fn spectrum(self, variants: &'a [Base]) -> Result<Spectrum<Wave>, Error> {
        let Equation { base, physics, wavenumber } = self.pencil.equation;
        let values: Vec<_> = self.found.iter().map(|one| one.value).collect();
        let others =
            variants.par_iter().map(|base| self.pencil.varied(base)?.follow(values.clone()));
        let others = others.collect::<Result<Vec<_>, _>>()?;
        let wave = |one: &Followed| {
            let moved = |others: &Vec<Followed>| {
                let nearest =
                    others.iter().map(|other| (other.value - one.value).norm()).reduce(f64::min);
                nearest.unwrap_or(one.value.re.abs())
            };
            let doubt = 2.0 * others.iter().map(moved).fold(0.0, f64::max) + wavenumber * base.seam;
            let mode = self.pencil.mode(&one.vector).with_unit_peak(&self.pencil.mesh.nodes);
            Wave::new(one.value, one.error + doubt, mode, wavenumber, physics)
        };
        let mut spectrum = Wave::list(self.found.iter().map(wave).collect(), None);
        spectrum.converged = self.is_complete || values.first().is_some_and(|value| value.re > 0.0);
        spectrum.modes = self.pencil.size();
        spectrum.coverage = if self.is_complete { Coverage::Complete } else { Coverage::Local };
        Ok(spectrum)
    }
}
