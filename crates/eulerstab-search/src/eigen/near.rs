//! The search for the eigenvalues nearest to a point.

use eulerstab_operator::{EigenOptions, Error, Stop, eigenpairs_near};
use eulerstab_space::Complex64;

use super::ladder::half;
use super::report::{
    BlockVector, Coverage, Eigenvalue, Observer, Quota, Spectrum, SpectrumProgress, in_copy,
    shortlist,
};
use super::subspace::DOUBTFUL;
use super::track::{self, Pairs, Track};
use crate::operator::{BlockOperator, is_breakdown};

pub(super) fn search(
    tracks: Vec<Track>,
    modes: usize,
    point: Complex64,
    quota: Quota,
    observer: Observer<'_>,
) -> Result<Spectrum<Eigenvalue<BlockVector>>, Error> {
    let count = quota.most;
    let (mut stable, mut tracks): (Vec<_>, Vec<_>) =
        tracks.into_iter().partition(|track| track.block.unstable_bound(modes) == Some(0));
    let mut eigenvalues = Vec::new();
    let mut converged = observer(&SpectrumProgress { modes, leading: None }).is_continue();
    if converged {
        let solve_finest = |track: &mut Track| solve(track, modes, point, count);
        track::for_each(&mut tracks, modes, &solve_finest)?;
        // A stable block has nothing nearer to the point than the imaginary axis is.
        if distances(&tracks, point).get(count - 1).is_none_or(|&radius| radius > point.re) {
            track::for_each(&mut stable, modes, &solve_finest)?;
            tracks.append(&mut stable);
        }

        let radius = distances(&tracks, point).get(count - 1).copied().unwrap_or(f64::INFINITY);
        converged = tracks.iter().all(Track::is_sound);
        tracks
            .retain(|track| distances(std::slice::from_ref(track), point).first() <= Some(&radius));
        track::for_each(&mut tracks, half(modes), &|track| {
            let mut coarse = Track::new(0, track.block);
            // Without coarse values, those at hand are judged spurious but not lost.
            solve(&mut coarse, half(modes), point, count.saturating_add(1))
                .or_else(|error| if is_breakdown(&error) { Ok(()) } else { Err(error) })?;
            track.rungs.push((half(modes), coarse.values().collect()));
            Ok(())
        })?;
        eigenvalues.extend(tracks.into_iter().flat_map(Track::into_eigenvalues));
        shortlist(&mut eigenvalues, quota, |value| (value - point).norm());
    }
    Ok(Spectrum {
        modes,
        eigenvalues,
        omitted: 0,
        coverage: Coverage::Local,
        count: None,
        converged,
    })
}

/// The distance of every eigenvalue found, in every copy of its block, in rising order.
fn distances(tracks: &[Track], point: Complex64) -> Vec<f64> {
    let mut distances = Vec::new();
    for track in tracks {
        for conjugates in track.block.copies() {
            distances.extend(track.values().map(|z| (in_copy(conjugates, z) - point).norm()));
        }
    }
    distances.sort_by(f64::total_cmp);
    distances
}

/// Finds the `count` eigenvalues nearest to the point in each copy of a block.
fn solve(track: &mut Track, modes: usize, point: Complex64, count: usize) -> Result<(), Error> {
    let (mut operator, rate) = (track.block.operator(modes)?, track.block.rate());
    let mirrored = (track.block.copies().contains(&true) && point.im != 0.0).then(|| point.conj());

    let mut pairs = Pairs::new();
    for point in [point].into_iter().chain(mirrored) {
        // From off the axis the neutral eigenvalues are all about equally far, and Arnoldi's method
        // cannot tell them apart. It gets a short turn, and they are then sought from the axis.
        let is_crowded = track.block.is_conservative() && point.re.abs() > DOUBTFUL * rate;
        let solves = count.saturating_add(10).saturating_mul(if is_crowded { 4 } else { 200 });
        let (mut near, mut converged) = nearest(&mut operator, rate, point, count, solves)?;
        if is_crowded && !converged {
            let solves = solves.saturating_mul(50);
            let (on_axis, done) =
                nearest(&mut operator, rate, point.im * Complex64::I, count, solves)?;
            merge(&mut near, on_axis, rate);
            converged = done;
        }
        track.converged &= converged;
        merge(&mut pairs, near, rate);
    }
    track.set_pairs(modes, pairs);
    Ok(())
}

/// The accurate ones among the eigenpairs nearest to the point, and whether that is all of them.
fn nearest(
    operator: &mut BlockOperator,
    rate: f64,
    point: Complex64,
    count: usize,
    solves: usize,
) -> Result<(Pairs, bool), Error> {
    let scale = (rate + point.norm()).max(f64::MIN_POSITIVE.sqrt());
    let options = EigenOptions::default().count(count).tolerance(1e-11).max_applications(solves);
    // A shift on an eigenvalue has to move, and further if the eigenvalue is defective.
    for nudge in [0.0, 1e-6, 1e-4, 1e-2] {
        let shift = point + nudge * scale;
        let mut report = match eigenpairs_near(&operator.space(), operator, shift, options) {
            Err(Error::Singular) => continue,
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
