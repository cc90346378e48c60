//! The search for the eigenvalues nearest to a point.

use eulerstab_operator::{EigenOptions, Error as OperatorError, Stop, eigenpairs_near};
use num_complex::Complex64;

use super::ladder::half;
use super::report::shortlist;
use super::subspace::DOUBTFUL;
use super::track::{self, Pairs, Track};
use super::{Coverage, Observer, Spectrum, SpectrumOptions, SpectrumProgress};
use crate::sector::{Block, Sector};
use crate::{Error, memory};

pub(super) fn search(
    sectors: Vec<Sector>,
    modes: usize,
    point: Complex64,
    options: SpectrumOptions,
    observer: Observer<'_>,
) -> Result<Spectrum, Error> {
    let count = options.most();
    for sector in &sectors {
        let vectors = 4.0 * (count as f64).min(sector.size()) * sector.size();
        memory::check(sector.factorisation_bytes() + vectors * size_of::<Complex64>() as f64)?;
    }
    let (mut stable, mut tracks): (Vec<_>, Vec<_>) =
        sectors.into_iter().map(Track::new).partition(|t| t.sector.unstable_bound() == Some(0));
    let mut eigenvalues = Vec::new();
    let mut converged = observer(&SpectrumProgress { modes, leading: None }).is_continue();
    if converged {
        let solve = |track: &mut Track| solve(track, modes, point, count);
        track::for_each(&mut tracks, modes, solve)?;
        // A stable sector has nothing nearer to the point than the imaginary axis is.
        if distances(&tracks, point).get(count - 1).is_none_or(|&radius| radius > point.re) {
            track::for_each(&mut stable, modes, solve)?;
            tracks.append(&mut stable);
        }

        let radius = distances(&tracks, point).get(count - 1).copied().unwrap_or(f64::INFINITY);
        converged = tracks.iter().all(|track| track.converged);
        tracks
            .retain(|track| distances(std::slice::from_ref(track), point).first() <= Some(&radius));
        track::for_each(&mut tracks, half(modes), |track| {
            let mut coarse = Track::new(track.sector.clone());
            self::solve(&mut coarse, half(modes), point, count.saturating_add(1))?;
            track.rungs.push((half(modes), coarse.pairs().iter().map(|pair| pair.value).collect()));
            Ok(())
        })?;
        eigenvalues.extend(tracks.into_iter().flat_map(Track::into_eigenvalues));
        shortlist(&mut eigenvalues, options, |value| (value - point).norm());
    }
    Ok(Spectrum { modes, eigenvalues, omitted: 0, coverage: Coverage::Local, converged })
}

/// The distance of every eigenvalue found, in every copy of its sector, in rising order.
fn distances(tracks: &[Track], point: Complex64) -> Vec<f64> {
    let mut distances = Vec::new();
    for track in tracks {
        for copy in track.sector.copy_maps() {
            distances.extend(track.pairs().iter().map(|p| (copy.scalar(p.value) - point).norm()));
        }
    }
    distances.sort_by(f64::total_cmp);
    distances
}

/// Finds the `count` eigenvalues nearest to the point in each copy of a sector.
fn solve(track: &mut Track, modes: usize, point: Complex64, count: usize) -> Result<(), Error> {
    let sector = track.sector.with_modes(modes);
    let mut block = Block::new(&sector)?;
    let (rate, viscosity) = (sector.coupling().rate(), sector.coupling().viscosity);
    let mirrored = (sector.conjugate_copies() > 0 && point.im != 0.0).then(|| point.conj());

    let mut pairs = Pairs::new();
    for point in [point].into_iter().chain(mirrored) {
        // From off the axis the neutral eigenvalues are all about equally far, and Arnoldi's method
        // cannot tell them apart. It gets a short turn, and they are then sought from the axis.
        let is_crowded = viscosity == 0.0 && point.re.abs() > DOUBTFUL * rate;
        let solves = count.saturating_add(10).saturating_mul(if is_crowded { 4 } else { 200 });
        let (mut near, mut converged) = nearest(&mut block, point, count, solves)?;
        if is_crowded && !converged {
            let solves = solves.saturating_mul(50);
            let (on_axis, done) = nearest(&mut block, point.im * Complex64::I, count, solves)?;
            merge(&mut near, on_axis, rate);
            converged = done;
        }
        track.converged &= converged;
        merge(&mut pairs, near, rate);
    }
    track.set_pairs(block.basis(), pairs);
    Ok(())
}

/// The accurate ones among the eigenpairs nearest to the point, and whether that is all of them.
fn nearest(
    block: &mut Block,
    point: Complex64,
    count: usize,
    solves: usize,
) -> Result<(Pairs, bool), Error> {
    let coupling = block.basis().sector().coupling();
    let scale = (coupling.rate() + coupling.viscosity + point.norm()).max(f64::MIN_POSITIVE.sqrt());
    let options = EigenOptions::default().count(count).tolerance(1e-11).max_applications(solves);
    // A shift on an eigenvalue has to move, and further if the eigenvalue is defective.
    for nudge in [0.0, 1e-6, 1e-4, 1e-2] {
        let shift = point + nudge * scale;
        let mut report = match eigenpairs_near(&block.space(), block, shift, options) {
            Err(OperatorError::Singular) => continue,
            outcome => outcome?,
        };
        if report.stop != Stop::Inaccurate {
            let converged = report.converged();
            report.pairs.retain(|pair| converged || pair.residual <= 1e-8 * scale);
            return Ok((report.pairs, converged));
        }
    }
    Ok((Pairs::new(), false))
}

/// Adds the pairs that are not there yet, matching repeated eigenvalues one to one.
fn merge(pairs: &mut Pairs, more: Pairs, rate: f64) {
    let mut unmatched: Vec<_> = pairs.iter().map(|pair| pair.value).collect();
    for pair in more {
        if let Some(twin) = unmatched.iter().position(|z| (z - pair.value).norm() <= 1e-7 * rate) {
            unmatched.swap_remove(twin);
        } else {
            pairs.push(pair);
        }
    }
}
