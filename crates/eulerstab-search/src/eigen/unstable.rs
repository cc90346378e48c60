//! The search for all unstable eigenvalues.

use eulerstab_operator::Error;
use eulerstab_space::Complex64;

use super::carry::{Guess, remove_mirror, sort};
use super::dense::dense_eigenvalues;
use super::ladder::{Ladder, half};
use super::report::{
    BlockVector, Coverage, Eigenvalue, Observer, Quota, Spectrum, SpectrumProgress, shortlist,
};
use super::subspace::{DOUBTFUL, NEUTRAL, UnstableSubspace};
use super::track::{self, Track};
use super::verdict::ARTEFACT_TAIL;

/// The unstable eigenvalues that are not followed, all of which grew more slowly than the `bar`.
#[derive(Default)]
struct LeftOut {
    count: usize,
    bar: f64,
}

pub(super) fn search(
    mut tracks: Vec<Track>,
    modes: usize,
    quota: Quota,
    observer: Observer<'_>,
) -> Result<Spectrum<Eigenvalue<BlockVector>>, Error> {
    tracks.retain(|track| track.block.unstable_bound(modes) != Some(0));
    let ladder = Ladder::new(&tracks.iter().map(|track| track.block).collect::<Vec<_>>(), modes);
    let dense = ladder.rungs[0];

    // Ranks change with the resolution, so a coarse search follows more values than it will list.
    let margin = if dense < modes { quota.most / 2 + 10 } else { 1 };
    let most = quota.most.saturating_add(margin);

    let (mut reached, mut surveyed, mut left) = (0, dense, LeftOut::default());
    for &rung in &ladder.rungs {
        let leading = tracks.iter().flat_map(Track::values).max_by(|a, b| a.re.total_cmp(&b.re));
        if observer(&SpectrumProgress { modes: rung, leading }).is_break() {
            break;
        }
        if rung == dense {
            left = search_densely(&mut tracks, dense, most)?;
        } else {
            let mut survey = rung <= ladder.surveyed && left.count == 0;
            track::for_each(&mut tracks, rung, &|track| climb(track, rung, survey))?;
            // Artefacts fade as they climb, and may have crowded out the values that belong in the list.
            let ahead = growth_rates(&tracks).into_iter().filter(|&rate| rate >= left.bar).count();
            if !survey && rung <= ladder.surveyed && ahead < quota.most {
                tracks.iter_mut().for_each(|track| track.rungs.retain(|below| below.0 < rung));
                track::for_each(&mut tracks, rung, &|track| climb(track, rung, true))?;
                (survey, left) = (true, keep_leading(&mut tracks, most));
            }
            surveyed = if survey { rung } else { surveyed };
        }
        reached = rung;
    }

    let is_full = |track: &Track| track.block.unstable_bound(modes) == Some(track.pairs.len());
    let coverage = if (dense == modes || tracks.iter().all(is_full))
        && !tracks.iter().any(|track| track.has_failed)
    {
        Coverage::Complete
    } else {
        Coverage::Coarse { dense, arnoldi: surveyed }
    };
    let converged = reached == modes && tracks.iter().all(Track::is_sound);
    let mut eigenvalues = tracks.into_iter().flat_map(Track::into_eigenvalues).collect();
    let omitted = left.count + shortlist(&mut eigenvalues, quota, |value| -value.re);
    Ok(Spectrum { modes: reached, eigenvalues, omitted, coverage, count: None, converged })
}

/// Those of the eigenvalues being followed, in every copy.
fn growth_rates(tracks: &[Track]) -> Vec<f64> {
    let of = |track: &Track| {
        Vec::from_iter(track.values().map(|value| value.re)).repeat(track.block.copies().len())
    };
    tracks.iter().flat_map(of).collect()
}

/// Just below the growth rate that ranks `most`, so that a conjugate pair stays on one side; or 0.
fn bar(mut rates: Vec<f64>, most: usize) -> f64 {
    rates.sort_by(|a, b| b.total_cmp(a));
    rates.get(most - 1).map_or(0.0, |rate| rate * (1.0 - 1e-6))
}

/// Stops following all but about the `most` unstable eigenvalues.
fn keep_leading(tracks: &mut [Track], most: usize) -> LeftOut {
    let rates = growth_rates(tracks);
    let bar = bar(rates.clone(), most);
    tracks.iter_mut().for_each(|track| track.pairs.retain(|pair| pair.value.re >= bar));
    LeftOut { count: rates.into_iter().filter(|&rate| rate < bar).count(), bar }
}

/// Computes every eigenvalue at the resolution `modes` and at half of it, and the eigenvectors of about the
/// `most` unstable ones.
fn search_densely(tracks: &mut [Track], modes: usize, most: usize) -> Result<LeftOut, Error> {
    track::for_each(tracks, modes, &|track| {
        for rung in [half(modes), modes].into_iter().filter(|_| track.block.dimension(modes) > 0.0)
        {
            track.rungs.push((rung, dense_eigenvalues(track.block, rung)?));
        }
        Ok(())
    })?;

    let rate = tracks.first().map_or(0.0, |track| track.block.rate());
    let unstable = |track: &Track| -> Vec<Complex64> {
        let values = track.rungs.get(1).into_iter().flat_map(|rung| &rung.1);
        values.copied().filter(|value| value.re > NEUTRAL * rate).collect()
    };
    let all: Vec<_> = tracks
        .iter()
        .flat_map(|track| {
            let centre = Complex64::I * track.block.frequency(modes);
            let values = unstable(track).repeat(track.block.copies().len());
            values.into_iter().map(move |value| value - centre)
        })
        .collect();
    let bar = bar(all.iter().map(|value| value.re).collect(), most);

    track::for_each(tracks, modes, &|track| {
        let values = unstable(track).into_iter().filter(|value| value.re >= bar);
        let guesses: Vec<_> = values.map(|value| (value, None)).collect();
        if guesses.is_empty() {
            return Ok(());
        }
        let mut subspace = UnstableSubspace::new(track.block, modes)?;
        follow_all(&mut subspace, guesses)?;
        record(track, modes, subspace)?;
        // The dense solver has counted the eigenvalues that are clearly unstable.
        let is_clear = |value: Complex64| value.re > bar.max(1.01 * DOUBTFUL * rate);
        let expected = unstable(track).into_iter().filter(|&value| is_clear(value)).count();
        track.converged &= track.pairs.len() >= expected;
        Ok(())
    })?;
    let count = all.iter().filter(|value| value.re < bar && value.norm() > DOUBTFUL * rate).count();
    Ok(LeftOut { count, bar })
}

/// Carries a block's eigenpairs to the resolution `modes`, and looks for more if asked to.
fn climb(track: &mut Track, modes: usize, survey: bool) -> Result<(), Error> {
    if !track.pairs.is_empty() || survey && track.block.dimension(modes) > 0.0 {
        let mut subspace = UnstableSubspace::new(track.block, modes)?;
        let (block, below) = (track.block, track.resolution);
        let (mut settled, mut others) = (Vec::new(), Vec::new());
        for pair in track.pairs.drain(..) {
            let is_settled = block.tail(below, &pair.vector) < ARTEFACT_TAIL;
            let guess = (pair.value, block.refine([below, modes], &pair.vector));
            if is_settled { &mut settled } else { &mut others }.push(guess);
        }
        others.extend(subspace.carry(settled)?);
        follow_all(&mut subspace, others)?;
        if survey {
            subspace.survey()?;
        }
        record(track, modes, subspace)?;
    }
    if !track.pairs.is_empty() && track.rungs.last().is_none_or(|below| below.1.is_empty()) {
        // The rung below was not searched, or missed them, which is no evidence against them.
        let mut below = UnstableSubspace::new(track.block, half(modes))?;
        follow_all(&mut below, track.values().map(|value| (value, None)).collect())?;
        track
            .rungs
            .push((half(modes), below.eigenpairs()?.iter().map(|pair| pair.value).collect()));
    }
    track.rungs.push((modes, track.values().collect()));
    Ok(())
}

fn follow_all(subspace: &mut UnstableSubspace, mut guesses: Vec<Guess>) -> Result<(), Error> {
    sort(&mut guesses);
    while let Some((value, start)) = guesses.pop() {
        if subspace.follow(value, start)? == 2 {
            remove_mirror(&mut guesses, value);
        }
    }
    Ok(())
}

fn record(track: &mut Track, modes: usize, mut subspace: UnstableSubspace) -> Result<(), Error> {
    let (pairs, rate) = (subspace.eigenpairs()?, track.block.rate());
    track.has_failed |= subspace.has_failed;
    track.converged = subspace.converged && pairs.iter().all(|pair| pair.residual <= 1e-6 * rate);
    track.set_pairs(modes, pairs);
    Ok(())
}
