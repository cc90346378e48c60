//! The search for all unstable eigenvalues.

use eulerstab_operator::Error;
use eulerstab_space::Complex64;

use super::ladder::{Ladder, half};
use super::report::{
    BlockVector, Coverage, Eigenvalue, Observer, Quota, Spectrum, SpectrumProgress, shortlist,
};
use super::subspace::{DOUBTFUL, NEUTRAL, UnstableSubspace};
use super::track::{self, Track, dense_eigenvalues};

/// A guess of an eigenvalue, with one of its eigenvector if there is one.
type Guess = (Complex64, Option<Vec<Complex64>>);

pub(super) fn search(
    mut tracks: Vec<Track>,
    modes: usize,
    quota: Quota,
    observer: Observer<'_>,
) -> Result<Spectrum<Eigenvalue<BlockVector>>, Error> {
    tracks.retain(|track| track.block.unstable_bound(modes) != Some(0));
    let ladder = Ladder::new(&tracks.iter().map(|track| track.block).collect::<Vec<_>>(), modes);
    let dense = ladder.rungs[0];

    let (mut reached, mut omitted) = (0, 0);
    for &rung in &ladder.rungs {
        let leading = tracks.iter().flat_map(Track::values).max_by(|a, b| a.re.total_cmp(&b.re));
        if observer(&SpectrumProgress { modes: rung, leading }).is_break() {
            break;
        }
        if rung == dense {
            // Ranks change with the resolution, so a coarse search follows more values than it will list.
            let margin = if dense < modes { quota.most / 2 + 10 } else { 1 };
            omitted = search_densely(&mut tracks, dense, quota.most.saturating_add(margin))?;
        } else {
            let survey = rung <= ladder.surveyed && omitted == 0;
            track::for_each(&mut tracks, rung, &|track| climb(track, rung, survey))?;
        }
        reached = rung;
    }

    let is_full = |track: &Track| track.block.unstable_bound(modes) == Some(track.pairs.len());
    let coverage = if (dense == modes || tracks.iter().all(is_full))
        && !tracks.iter().any(|track| track.has_failed)
    {
        Coverage::Complete
    } else {
        Coverage::Coarse { dense, arnoldi: if omitted == 0 { ladder.surveyed } else { dense } }
    };
    let converged = reached == modes && tracks.iter().all(Track::is_sound);
    let mut eigenvalues = tracks.into_iter().flat_map(Track::into_eigenvalues).collect();
    omitted += shortlist(&mut eigenvalues, quota, |value| -value.re);
    Ok(Spectrum { modes: reached, eigenvalues, omitted, coverage, count: None, converged })
}

/// Computes every eigenvalue at the resolution `modes` and at half of it, and the eigenvectors of about the
/// `most` unstable ones. Returns how many unstable ones are left without.
fn search_densely(tracks: &mut [Track], modes: usize, most: usize) -> Result<usize, Error> {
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
    let mut all: Vec<_> = tracks
        .iter()
        .flat_map(|track| {
            let centre = Complex64::I * track.block.frequency(modes);
            let values = unstable(track).repeat(track.block.copies().len());
            values.into_iter().map(move |value| value - centre)
        })
        .collect();
    all.sort_by(|a, b| b.re.total_cmp(&a.re));
    // The margin keeps the two halves of a conjugate pair on one side.
    let bar = all.get(most - 1).map_or(0.0, |value| value.re * (1.0 - 1e-6));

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
    Ok(all.iter().filter(|value| value.re < bar && value.norm() > DOUBTFUL * rate).count())
}

/// Carries a block's eigenpairs to the resolution `modes`, and looks for more if asked to.
fn climb(track: &mut Track, modes: usize, survey: bool) -> Result<(), Error> {
    if !track.pairs.is_empty() || survey && track.block.dimension(modes) > 0.0 {
        let mut subspace = UnstableSubspace::new(track.block, modes)?;
        let refine = |vector: &[_]| track.block.refine([track.resolution, modes], vector);
        let guesses = track.pairs.drain(..).map(|pair| (pair.value, refine(&pair.vector)));
        follow_all(&mut subspace, guesses.collect())?;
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
    guesses.sort_by(|a, b| a.0.re.total_cmp(&b.0.re));
    while let Some((value, start)) = guesses.pop() {
        // Where one guess yields a conjugate pair, the guess of its other half is settled too.
        if subspace.follow(value, start)? == 2
            && let Some(mirror) = guesses
                .iter()
                .rposition(|guess| (guess.0 - value.conj()).norm() < value.im.abs() * 1e-3)
        {
            guesses.remove(mirror);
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
