//! Cuts one period out of a matrix, and places it in the plane.

use eulerstab_torus::Fit;
use ndarray::{Array2, ArrayView2, Axis, Slice, s};

use super::coordinates::Spacing;
use super::error::ArrayError;
use super::ghosts::{Lines, MOST_REPEATS};
use super::request::{Request, Role};
use super::seam;
use crate::note::Note;

/// So many lines stand for all, which keeps the search cheap beside the reading.
const LINES: usize = 251;

/// Where one period of samples lies, and how it fails to be one. Pairs are along x and along y.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Period {
    /// The sides of the box, if the file has coordinates.
    pub(crate) size: [Option<f64>; 2],
    /// The coordinates of the first sample.
    pub(crate) origin: [f64; 2],
    /// What the linear part, which was taken out, gains over the period.
    pub(crate) rise: [f64; 2],
    /// The small mismatch that is left at the seam.
    pub(crate) jumps: [f64; 2],
}

/// Reduces `values`, indexed `[y, x]`, to the periodic part of one period. `noise` and `tolerance`
/// are as in [`Lines`].
pub(super) fn cut(
    values: &mut Array2<f64>,
    spacings: [Option<Spacing>; 2],
    [noise, tolerance]: [f64; 2],
    request: &Request,
    notes: &mut Vec<Note>,
) -> Result<Period, ArrayError> {
    let is_flow = request.role != Role::Perturbation;
    let may_rise = request.role == Role::StreamFunction;
    let given = [0, 1].map(|axis| request.torus.map(|torus| torus.size()[axis]));
    let lines = [0, 1].map(|axis| {
        let values = if is_flow { some_lines(values, axis) } else { along(values, axis) };
        Lines { values, noise, tolerance, may_rise }
    });
    let (most, slack) = if is_flow { (MOST_REPEATS, 1e-2 * amplitude(values)) } else { (1, 0.0) };
    let found = [0, 1].map(|axis| {
        let (lines, length) = (lines[axis], lines[axis].values.ncols());
        let stated = spacings[axis].and_then(|spacing| match given[axis] {
            Some(side) => {
                (0..=most.min(length / 2)).find(|&count| spacing.spans(length - count, side))
            }
            // The centres of cells that start at 0 have no cell before them, and no end point.
            None => ((spacing.first / spacing.step - 0.5).abs() < 1e-2).then_some(0),
        });
        let holds = |&count: &usize| lines.gap(count, lines.rise(count)) <= slack.max(tolerance);
        // Waves that fit a smaller box too are no ghost cells, whatever box was given.
        let stated = stated.filter(holds);
        stated.filter(|&count| count <= 1).or_else(|| lines.repeats(most, slack)).or(stated)
    });
    let found = if spacings.iter().all(Option::is_none) { agree(found, lines)? } else { found };
    // A direction that gives no evidence, as along a shear flow, follows the other.
    let repeats = [0, 1].map(|axis| {
        let fits = |&count: &usize| {
            let lines = lines[axis];
            count + 1 < lines.values.ncols()
                && lines.gap(count, lines.rise(count)) <= slack.max(tolerance)
        };
        let count = found[axis].or(found[1 - axis].filter(fits)).unwrap_or(0);
        // A crop of several waves also repeats its other side. Unlike ghost cells, it does so in one
        // direction only, and leaves too few samples for the box.
        let density = |axis: usize, count| {
            (lines[axis].values.ncols() - count) as f64 / given[axis].unwrap_or(1.0)
        };
        let is_alone =
            count > 1 && spacings[axis].is_none() && matches!(found[1 - axis], Some(0 | 1));
        if is_alone && density(axis, count) < 0.8 * density(1 - axis, 0) { 0 } else { count }
    });
    let mut period =
        Period { rise: [0, 1].map(|axis| lines[axis].rise(repeats[axis])), ..Period::default() };
    match repeats {
        [0, 0] => {}
        [x @ 0..=1, y @ 0..=1] => notes.push(Note::EndPointsDropped { x: x == 1, y: y == 1 }),
        _ => notes.push(Note::GhostCellsDropped(repeats)),
    }

    for axis in 0..2 {
        let (index, before) = (Axis(1 - axis), repeats[axis] / 2);
        let count = values.len_of(index) - repeats[axis];
        values.slice_axis_inplace(index, Slice::from(before..before + count));
        if period.rise[axis] != 0.0 {
            let slope = period.rise[axis] / count as f64;
            values.indexed_iter_mut().for_each(|((j, i), v)| *v -= slope * [i, j][axis] as f64);
        }
        let Some(spacing) = spacings[axis] else { continue };
        let mut side = spacing.length(count);
        if let Some(given) = given[axis].filter(|&given| !spacing.spans(count, given)) {
            return Err(ArrayError::OtherSize { axis: ['x', 'y'][axis], found: side, given });
        }
        // A square box has more symmetries, which the rounding of coordinates should not hide.
        side = period.size[0].filter(|&other| spacing.confuses(side, other)).unwrap_or(side);
        period.size[axis] = given[axis].or(Some(side));
        period.origin[axis] = spacing.first + before as f64 * spacing.step;
    }
    if is_flow {
        let scale = amplitude(values).max(request.scale);
        period.jumps = [0, 1]
            .map(|axis| seam::jump(some_lines(values, axis), noise, period.rise[axis] != 0.0));
        let axis = usize::from(period.jumps[1] > period.jumps[0]);
        if period.jumps[axis] > Fit::SMALL * scale {
            let (axis, jump, notes) = (['x', 'y'][axis], period.jumps[axis], notes.clone());
            return Err(ArrayError::NotPeriodic { axis, jump, share: jump / scale, notes });
        }
    }
    Ok(period)
}

/// Waves that fit the box several times allow several numbers of ghost cells. Takes the one that both
/// directions share, and refuses to guess if more than one is left.
fn agree(found: [Option<usize>; 2], lines: [Lines; 2]) -> Result<[Option<usize>; 2], ArrayError> {
    let gap = |axis: usize, count| lines[axis].gap(count, lines[axis].rise(count));
    let widest = usize::from(found[1] > found[0]);
    let Some(most) = found[widest].filter(|&count| count > 1) else { return Ok(found) };
    let equal = lines[widest].tolerance.max(4.0 * gap(widest, most));
    let fits =
        |axis: usize, count| 2 * count <= lines[axis].values.ncols() && gap(axis, count) <= equal;
    let is_shared = |&count: &usize| (0..2).all(|axis| found[axis].is_none() || fits(axis, count));
    if !is_shared(&most) {
        return Ok(found);
    }
    match (most + 1..=MOST_REPEATS).find(is_shared) {
        Some(other) => Err(ArrayError::AmbiguousGhostCells([most, other])),
        None => Ok(found.map(|count| count.and(Some(most)))),
    }
}

/// The lines that run along x or along y, as rows.
fn along(values: &Array2<f64>, axis: usize) -> ArrayView2<'_, f64> {
    if axis == 0 { values.view() } else { values.t() }
}

fn some_lines(values: &Array2<f64>, axis: usize) -> ArrayView2<'_, f64> {
    let lines = along(values, axis);
    let step = lines.nrows().div_ceil(LINES);
    lines.slice_move(s![..;step, ..])
}

/// The size of the values, which a constant added to them does not inflate.
fn amplitude(values: &Array2<f64>) -> f64 {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), &v| (v.min(low), v.max(high)));
    (high - low).min(high.abs().max(low.abs()))
}
