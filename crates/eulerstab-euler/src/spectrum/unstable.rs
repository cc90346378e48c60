//! The search for all unstable eigenvalues.

use num_complex::Complex64;

use super::ladder::{Ladder, half};
use super::report::shortlist;
use super::subspace::{DOUBTFUL, NEUTRAL, UnstableSubspace};
use super::track::{self, Track, dense_eigenvalues};
use super::{Coverage, Observer, Spectrum, SpectrumOptions, SpectrumProgress};
use crate::sector::{Block, Sector};
use crate::{Error, memory};

/// A guess of an eigenvalue, with one of its eigenvector if there is one.
type Guess = (Complex64, Option<Vec<Complex64>>);

pub(super) fn search(
    mut sectors: Vec<Sector>,
    modes: usize,
    options: SpectrumOptions,
    observer: Observer<'_>,
) -> Result<Spectrum, Error> {
    sectors.retain(|sector| sector.unstable_bound() != Some(0));
    // A sector reaches K only if it holds a candidate, so only the smallest is known to be needed.
    let least = sectors.iter().map(Sector::factorisation_bytes).reduce(f64::min);
    memory::check(least.unwrap_or(0.0))?;
    let ladder = Ladder::new(&sectors, modes);
    let dense = ladder.rungs[0];
    let mut tracks: Vec<_> = sectors.into_iter().map(Track::new).collect();

    let (mut reached, mut omitted) = (0, 0);
    for &rung in &ladder.rungs {
        let values = tracks.iter().flat_map(Track::pairs).map(|pair| pair.value);
        let leading = values.max_by(|a, b| a.re.total_cmp(&b.re));
        if observer(&SpectrumProgress { modes: rung, leading }).is_break() {
            break;
        }
        if rung == dense {
            // Ranks change as K grows, so a coarse search follows more values than it will list.
            let margin = if dense < modes { options.most() / 2 + 10 } else { 1 };
            omitted = search_densely(&mut tracks, dense, options.most().saturating_add(margin))?;
        } else {
            let survey = rung <= ladder.surveyed && omitted == 0;
            track::for_each(&mut tracks, rung, |track| climb(track, rung, survey))?;
        }
        reached = rung;
    }

    let is_full = |track: &Track| track.sector.unstable_bound() == Some(track.pairs().len());
    let coverage = if dense == modes || tracks.iter().all(is_full) {
        Coverage::Complete
    } else {
        Coverage::Coarse { dense, arnoldi: if omitted == 0 { ladder.surveyed } else { dense } }
    };
    let converged = reached == modes && tracks.iter().all(|track| track.converged);
    let mut eigenvalues = tracks.into_iter().flat_map(Track::into_eigenvalues).collect();
    omitted += shortlist(&mut eigenvalues, options, |value| -value.re);
    Ok(Spectrum { modes: reached, eigenvalues, omitted, coverage, converged })
}

/// Computes every eigenvalue at K = `modes` and at half of it, and the eigenvectors of about the
/// `most` unstable ones. Returns how many unstable ones are left without.
fn search_densely(tracks: &mut [Track], modes: usize, most: usize) -> Result<usize, Error> {
    track::for_each(tracks, modes, |track| {
        for rung in [half(modes), modes] {
            track.rungs.push((rung, dense_eigenvalues(&track.sector.with_modes(rung))?));
        }
        Ok(())
    })?;

    let rate = tracks.first().map_or(0.0, |track| track.sector.coupling().rate());
    let unstable = |track: &Track| -> Vec<Complex64> {
        track.rungs[1].1.iter().copied().filter(|value| value.re > NEUTRAL * rate).collect()
    };
    let mut all: Vec<_> = tracks
        .iter()
        .flat_map(|track| unstable(track).repeat(track.sector.copy_maps().len()))
        .collect();
    all.sort_by(|a, b| b.re.total_cmp(&a.re));
    // The margin keeps the two halves of a conjugate pair on one side.
    let bar = all.get(most - 1).map_or(0.0, |value| value.re * (1.0 - 1e-6));

    track::for_each(tracks, modes, |track| {
        let values = unstable(track).into_iter().filter(|value| value.re >= bar);
        let guesses: Vec<_> = values.map(|value| (value, None)).collect();
        if guesses.is_empty() {
            return Ok(());
        }
        let mut subspace = UnstableSubspace::new(Block::new(&track.sector.with_modes(modes))?);
        follow_all(&mut subspace, guesses)?;
        record(track, subspace)?;
        // The dense solver has counted the eigenvalues that are clearly unstable.
        let is_clear = |value: Complex64| value.re > bar.max(1.01 * DOUBTFUL * rate);
        let expected = unstable(track).into_iter().filter(|&value| is_clear(value)).count();
        track.converged &= track.pairs().len() >= expected;
        Ok(())
    })?;
    Ok(all.iter().filter(|value| value.re < bar && value.norm() > DOUBTFUL * rate).count())
}

/// Carries a sector's eigenpairs to the truncation K = `modes`, and looks for more if asked to.
fn climb(track: &mut Track, modes: usize, survey: bool) -> Result<(), Error> {
    let sector = track.sector.with_modes(modes);
    if !track.pairs().is_empty() || survey && sector.meets_truncation() {
        let mut subspace = UnstableSubspace::new(Block::new(&sector)?);
        if let Some((coarse, pairs)) = track.found.take() {
            let fine = subspace.block().basis();
            let guesses = pairs.iter().map(|p| (p.value, Some(fine.resample(&coarse, &p.vector))));
            let guesses = guesses.collect();
            follow_all(&mut subspace, guesses)?;
        }
        if survey {
            subspace.survey()?;
        }
        record(track, subspace)?;
    }
    track.rungs.push((modes, track.pairs().iter().map(|pair| pair.value).collect()));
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

fn record(track: &mut Track, mut subspace: UnstableSubspace) -> Result<(), Error> {
    let (pairs, rate) = (subspace.eigenpairs()?, track.sector.coupling().rate());
    track.converged = subspace.converged && pairs.iter().all(|pair| pair.residual <= 1e-6 * rate);
    track.set_pairs(subspace.block().basis(), pairs);
    Ok(())
}
