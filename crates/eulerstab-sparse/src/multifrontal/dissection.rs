//! The elimination order, by recursive coordinate bisection.

use rayon::prelude::*;

use crate::pattern::Pattern;

/// Parts with at most this many unknowns are eliminated in one front.
const LEAF_SIZE: usize = 16;
/// Parts smaller than this are not worth a task of their own.
const PARALLEL_SIZE: usize = 4096;

/// Heights along x, y, x + y and x − y. A five-point stencil has its shortest separators at 45° to
/// its links, so both pairs of axes are tried.
type Heights = [i32; 4];

#[derive(Clone, Copy)]
struct Vertex {
    heights: Heights,
    /// The greatest heights among the vertex and its neighbours.
    reach: Heights,
    index: u32,
}

/// A subtree, whose unknowns are those of the first half, the second half and then the separator.
pub(super) struct Part {
    pub(super) size: usize,
    pub(super) halves: Option<Box<[Part; 2]>>,
}

/// The unknowns in elimination order, and the tree of parts.
pub(super) fn dissect(pattern: &Pattern, positions: &[[i16; 2]]) -> (Vec<u32>, Part) {
    let heights = |index: usize| {
        let [x, y] = positions[index].map(i32::from);
        [x, y, x + y, x - y]
    };
    let vertex = |i: usize| Vertex { heights: heights(i), reach: heights(i), index: i as u32 };
    let mut vertices: Vec<_> = (0..positions.len()).into_par_iter().map(vertex).collect();
    for row in 0..positions.len() {
        for &column in &pattern.columns[pattern.span(row)] {
            for (from, to) in [(row, column as usize), (column as usize, row)] {
                let (reach, other) = (vertices[from].reach, vertices[to].heights);
                vertices[from].reach = std::array::from_fn(|axis| reach[axis].max(other[axis]));
            }
        }
    }
    let root = bisect(&mut vertices);
    (vertices.iter().map(|vertex| vertex.index).collect(), root)
}

fn bisect(vertices: &mut [Vertex]) -> Part {
    let size = vertices.len();
    let Some((axis, level)) = best_cut(vertices) else {
        return Part { size, halves: None };
    };
    // The separator is the vertices up to the cut that have a neighbour beyond it.
    let (first, rest) = partition(vertices, |vertex| vertex.reach[axis] <= level);
    let (second, separator) = partition(rest, |vertex| vertex.heights[axis] > level);
    // In order along the cut, the part of it that a child touches is one run of the parent's front.
    separator.sort_unstable_by_key(|vertex| vertex.heights[axis ^ 1]);
    let halves = if size >= PARALLEL_SIZE {
        rayon::join(|| bisect(first), || bisect(second))
    } else {
        (bisect(first), bisect(second))
    };
    Part { size, halves: Some(Box::new(halves.into())) }
}

/// The cut through the centroid with the smallest separator for its balance, if any is of use.
fn best_cut(vertices: &[Vertex]) -> Option<(usize, i32)> {
    if vertices.len() <= LEAF_SIZE {
        return None;
    }
    let mut sums = [0_i64; 4];
    for vertex in vertices {
        // Midway to the furthest neighbour centres the separator, rather than its upper edge.
        (0..4).for_each(|axis| sums[axis] += i64::from(vertex.heights[axis] + vertex.reach[axis]));
    }
    let levels = sums.map(|sum| sum.div_euclid(2 * vertices.len() as i64) as i32);
    let (mut below, mut above) = ([0_u32; 4], [0_u32; 4]);
    for vertex in vertices {
        for axis in 0..4 {
            below[axis] += u32::from(vertex.reach[axis] <= levels[axis]);
            above[axis] += u32::from(vertex.heights[axis] > levels[axis]);
        }
    }
    let size = vertices.len() as f64;
    let cost = |axis: usize| {
        let (below, above) = (f64::from(below[axis]), f64::from(above[axis]));
        (size - below - above + 1.0) / (below * above).sqrt()
    };
    // Each half must shrink by a fixed share, which bounds the depth whatever the positions.
    let is_useful = |&axis: &usize| {
        below[axis].min(above[axis]) > 0 && f64::from(below[axis].max(above[axis])) <= 0.95 * size
    };
    let axis = (0..4).filter(is_useful).min_by(|&a, &b| cost(a).total_cmp(&cost(b)))?;
    Some((axis, levels[axis]))
}

/// Moves the vertices that pass `test` to the front, and splits there.
fn partition(
    vertices: &mut [Vertex],
    test: impl Fn(&Vertex) -> bool,
) -> (&mut [Vertex], &mut [Vertex]) {
    let (mut low, mut high) = (0, vertices.len());
    loop {
        low += vertices[low..high].iter().take_while(|vertex| test(vertex)).count();
        high -= vertices[low..high].iter().rev().take_while(|vertex| !test(vertex)).count();
        if low == high {
            return vertices.split_at_mut(low);
        }
        vertices.swap(low, high - 1);
    }
}
