//! Unstable eigenvalues from the propagator, which needs no matrix, so its vectors can be distributed.
//!
//! They are those of S = exp(TL) outside the unit circle. The neutral ones on it never converge,
//! so Krylov-Schur is asked for one eigenvalue at a time, outside the span of those found, until a
//! search has run long enough to show that none is left. L itself is then projected on that span.

use eulerstab_operator::{
    EigenOptions, Eigenpair, Error, KrylovSchur, Stop, orthogonalise, rayleigh_ritz,
};
use eulerstab_semigroup::{Generator, Propagator};
use eulerstab_space::{Complex64, Complexified, InnerProductSpace};

use super::deflation::{Complement, Deflated};
use super::report::{Coverage, Eigenvalue, Observer, Quota, Spectrum, SpectrumProgress, shortlist};

/// The time T, in units of 1/Ω for the rate Ω.
const TURNOVERS: f64 = 4.0;
/// The smallest growth rate that is looked for, in units of Ω.
pub(super) const SLOWEST: f64 = 0.02;
/// A search is fruitless if nothing has shown by the time that this rate would have grown by
/// exp(`PATIENCE`), which lifts it out of a random start with 10⁸ entries.
const PATIENCE: f64 = 12.0;
const MOST_APPLICATIONS: usize = 2000;

type VectorOf<G> = <<G as Semigroup>::Space as InnerProductSpace>::Vector;

/// A real operator at one resolution, known by its propagators.
pub trait Semigroup: Sized {
    /// The space that it acts on.
    type Space: InnerProductSpace<Scalar = f64>;
    /// The operator L.
    type Generator: Generator<Vector = VectorOf<Self>>;

    /// The resolution.
    fn resolution(&self) -> usize;

    /// The same operator at about [half](crate::half) the resolution, or as near as it can be.
    fn coarser(&self) -> Option<Self>;

    /// As for [`Block::rate`](crate::Block::rate).
    fn rate(&self) -> f64;

    /// The space, and exp(`time`·L).
    ///
    /// # Errors
    /// If they cannot be made.
    #[expect(clippy::type_complexity, reason = "an alias would only hide the names")]
    fn propagator(
        &self,
        time: f64,
    ) -> Result<(Self::Space, Propagator<Self::Generator, Self::Space>), Error>;

    /// As for [`Block::tail`](crate::Block::tail).
    fn tail(&self, _vector: &VectorOf<Self>) -> f64 {
        0.0
    }
}

/// What the search at one resolution found.
struct Found<V> {
    /// Each value and its residual, with its vector.
    pairs: Vec<(Complex64, f64, Complexified<V>)>,
    /// Whether it ended because nothing more grows.
    exhausted: bool,
    converged: bool,
}

pub(super) fn search<G: Semigroup>(
    semigroup: &G,
    quota: Quota,
    observer: Observer<'_>,
) -> Result<Spectrum<Eigenvalue<Complexified<VectorOf<G>>>>, Error> {
    let (modes, rate) = (semigroup.resolution(), semigroup.rate());
    let Found { pairs, exhausted, mut converged } =
        solve(semigroup, quota.most, SLOWEST, observer)?;

    let mut rungs = Vec::new();
    if let (Some(coarser), Some((least_unstable, ..))) = (semigroup.coarser(), pairs.last()) {
        // Values move with the resolution, so this search goes further down the list.
        let slowest = 0.5 * (least_unstable.re / rate).max(SLOWEST);
        let found = solve(&coarser, pairs.len() + 4, slowest, observer)?;
        rungs.push((coarser.resolution(), found.pairs.iter().map(|pair| pair.0).collect()));
        converged &= found.converged;
    }
    let judge = |(value, residual, vector): (_, _, Complexified<_>)| {
        let tail = semigroup.tail(&vector.re) + semigroup.tail(&vector.im);
        Eigenvalue::judged((modes, value), &rungs, [residual, tail, rate], vector)
    };
    let mut eigenvalues = pairs.into_iter().map(judge).collect();
    let omitted = shortlist(&mut eigenvalues, quota, |value| -value.re);
    Ok(Spectrum {
        count: None,
        modes,
        eigenvalues,
        omitted,
        coverage: Coverage::Propagator { exhausted },
        converged,
    })
}

/// Up to `most` eigenpairs, or one more to keep a pair whole, that grow faster than `slowest`·Ω.
fn solve<G: Semigroup>(
    semigroup: &G,
    most: usize,
    slowest: f64,
    observer: Observer<'_>,
) -> Result<Found<VectorOf<G>>, Error> {
    let (modes, rate) = (semigroup.resolution(), semigroup.rate());
    if rate == 0.0 {
        return Ok(Found { pairs: Vec::new(), exhausted: true, converged: true });
    }
    let (space, mut propagator) = semigroup.propagator(TURNOVERS / rate)?;
    let least_modulus = (slowest * TURNOVERS).exp();
    let patience = (PATIENCE / (slowest * TURNOVERS)).max(30.0) as usize;

    let (mut basis, mut exhausted, mut converged) = (Vec::new(), false, true);
    while converged && !exhausted && basis.len() < most.min(space.dimension()) {
        let settings = (EigenOptions::default().tolerance(1e-11).find_repeats(false))
            .max_applications(MOST_APPLICATIONS)
            .seed(1000 * basis.len() as u64);
        let complement = Complement { whole: &space, removed: &basis };
        let deflated = Deflated { operator: &mut propagator, complement: &complement };
        let mut solver = KrylovSchur::new(&complement, deflated, settings)?;
        let stop = loop {
            let stop = solver.step()?;
            let progress = solver.progress();
            let is_slow = progress.leading.is_some_and(|(z, _)| z.norm() < least_modulus);
            exhausted = is_slow && (stop.is_some() || progress.applications >= patience);
            if observer(&SpectrumProgress { modes, leading: None }).is_break() {
                break Stop::Interrupted;
            } else if let Some(stop) = stop.or(exhausted.then_some(Stop::Converged)) {
                break stop;
            }
        };
        converged = stop == Stop::Converged;
        if converged && !exhausted {
            let leading = solver.approximations()?.into_iter().next();
            let Eigenpair { vector, imaginary_part, .. } =
                leading.ok_or(Error::NotFinite("eigenvalue"))?;
            drop(solver);
            for mut part in [vector].into_iter().chain(imaginary_part) {
                if orthogonalise(&space, &basis, &mut part, &mut vec![], &mut vec![]) > 0.0 {
                    basis.push(part);
                }
            }
        }
    }

    let pairs = rayleigh_ritz(&space, propagator.generator_mut(), &basis, 1e-9 * rate)?;
    converged &= pairs.iter().all(|pair| pair.residual <= 1e-6 * rate);
    let pairs =
        pairs.into_iter().map(|Eigenpair { value, residual, vector, imaginary_part, .. }| {
            (
                value,
                residual,
                Complexified { re: vector, im: imaginary_part.unwrap_or_else(|| space.zero()) },
            )
        });
    Ok(Found { pairs: pairs.collect(), exhausted, converged })
}
