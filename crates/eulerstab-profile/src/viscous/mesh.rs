//! Elements that are small enough for the profile, the critical layers and the boundary layers.

use crate::Error;
use crate::base::Base;

/// The thicknesses (ν/kU′)^⅓ of a critical layer that one element spans.
const LAYERS: f64 = 8.0;
/// More would make the dense eigenproblem take seconds.
const MOST_ELEMENTS: usize = 44;

pub(super) struct Mesh {
    pub(super) nodes: Vec<f64>,
    /// False if the viscosity is so small that the elements had to be left wider.
    pub(super) is_resolved: bool,
}

impl Mesh {
    /// An open end is cut off `reach`/k beyond the profile.
    pub(super) fn new(
        base: &Base,
        wavenumber: f64,
        viscosity: f64,
        reach: f64,
    ) -> Result<Self, Error> {
        for attempt in 0..40 {
            if let Some(nodes) = march(base, wavenumber, viscosity * 2_f64.powi(attempt), reach) {
                return Ok(Self { nodes, is_resolved: attempt == 0 });
            }
        }
        Err(Error::TooFine)
    }
}

/// From the lower end on, each element is about as wide as it may be.
fn march(base: &Base, k: f64, viscosity: f64, reach: f64) -> Option<Vec<f64>> {
    let (core, walls) = (base.core, base.domain.ends());
    let ends = [(core[0] - reach / k).max(walls[0]), (core[1] + reach / k).min(walls[1])];
    let thickness = (viscosity / (k * base.range())).sqrt().min(1.0 / k);
    let mut stops: Vec<_> =
        base.joins.iter().filter(|join| join.is_sharp()).map(|join| join.at).collect();
    let walls = walls.into_iter().filter(|_| !base.domain.is_periodic());
    let layers: Vec<_> = walls.chain(stops.iter().copied()).map(|at| [at; 2]).collect();
    let sheared = base.pieces.iter().filter(|piece| {
        piece
            .grid()
            .any(|at| (piece.value(at) - piece.value(piece.low)).abs() > 0.003 * base.range())
    });
    let features: Vec<_> =
        sheared.map(|piece| [piece.low, piece.high]).chain(layers.clone()).collect();

    // The number of critical layers that fit below each point.
    let mut counts = vec![(base.ends()[0], 0.0)];
    for (piece, at) in base.grid() {
        let (before, count) = counts[counts.len() - 1];
        let density = (k * piece.slope(at.midpoint(before)).abs() / viscosity).cbrt();
        counts.push((at, count + density * (at - before)));
    }
    let count = |at: f64| {
        let next = counts.partition_point(|point| point.0 < at).clamp(1, counts.len() - 1);
        let [(low, before), (high, after)] = [counts[next - 1], counts[next]];
        before + (after - before) * ((at - low) / (high - low)).clamp(0.0, 1.0).max(0.0)
    };
    let period = if base.domain.is_periodic() { ends[1] - ends[0] } else { 0.0 };
    let fits = |low: f64, high: f64| {
        let distance = |parts: &[[f64; 2]]| {
            let gap =
                |[from, to]: [f64; 2], by: f64| (from + by - high).max(low - to - by).max(0.0);
            let gaps =
                parts.iter().flat_map(|&part| [-period, 0.0, period].map(|by| gap(part, by)));
            gaps.fold(f64::INFINITY, f64::min)
        };
        let joins = base.joins.iter().filter(|join| low < join.at && join.at < high).count();
        let is_graded = high - low <= 10.0 / k + 3.0 * distance(&features)
            && high - low <= 30.0 * thickness + 3.0 * distance(&layers)
            && high - low <= 4.0 * (core[1] - core[0]).max(thickness) + 6.0 * distance(&[core]);
        high - low < 0.02 * thickness
            || (is_graded && joins <= 3 && count(high) - count(low) <= LAYERS)
    };

    stops.retain(|&at| ends[0] < at && at < ends[1] - 1e-3 * thickness);
    let mut nodes = vec![ends[0]];
    for stop in stops.into_iter().chain([ends[1]]) {
        let mut low = nodes[nodes.len() - 1];
        // Corners that nearly coincide share a node.
        while stop - low > 1e-3 * thickness || (stop == ends[1] && low < stop) {
            let mut high = stop;
            while !fits(low, high) {
                high = low + 0.9 * (high - low);
            }
            let is_sliver = high < stop && stop - high < 0.3 * (high - low);
            low = if is_sliver { low.midpoint(stop) } else { high };
            nodes.push(low);
            if nodes.len() > MOST_ELEMENTS + 1 {
                return None;
            }
        }
    }
    if nodes.len() == 2 {
        nodes.insert(1, ends[0].midpoint(ends[1]));
    }
    Some(nodes)
}
