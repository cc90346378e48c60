//! What the classical theorems say of a profile with no viscosity.

use crate::base::Base;
use crate::polynomial::{bounds, sign_change};

/// The necessary conditions for an inviscid instability.
///
/// Q is U″ − β, or dω/dr for a vortex, with Ω for U. A corner is a spike of Q.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Criteria {
    /// Where Q changes sign. Across a stretch on which it is zero, the middle of that.
    pub inflections: Vec<f64>,
    /// Where the vorticity jumps.
    pub corners: Vec<f64>,
    /// Where the velocity jumps.
    pub jumps: Vec<f64>,
    /// Whether Rayleigh's criterion, or Kuo's with β, allows an instability: Q has both signs.
    pub rayleigh: bool,
    /// Whether Fjørtoft's allows one: for every speed V, Q(U − V) is negative somewhere.
    pub fjortoft: bool,
    /// No greater wavenumber is unstable. It is known if −Q/(U − V) is positive and bounded for
    /// some V, and is then the root of its maximum; 0 if a criterion forbids instability.
    pub wavenumber_bound: Option<f64>,
}

/// The upper half of a disc that holds the phase speed of every inviscid instability.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Semicircle {
    /// The mean of the least and greatest velocity.
    pub centre: f64,
    /// Half their difference (Howard), or more with β (Pedlosky).
    pub radius: f64,
}

impl Semicircle {
    pub(crate) fn new(base: &Base, beta: f64, wavenumber: f64) -> Self {
        let half = base.range() / 2.0;
        let rossby = if beta == 0.0 { 0.0 } else { beta.abs() * half / wavenumber.powi(2) };
        Self { centre: base.bounds[0] + half, radius: (half * half + rossby).sqrt() }
    }
}

/// A point at which the sign of Q is beyond doubt.
struct Point {
    at: f64,
    /// The integral of Q up to here, and the doubt about it.
    integral: [f64; 2],
    velocity: f64,
    gradient: f64,
}

impl Criteria {
    /// The `variants` show how well Q is known.
    pub(crate) fn new(base: &Base, variants: &[Base], beta: f64) -> Self {
        let points = signed_points(base, variants, beta);
        let gradient = |at: f64| {
            let at = if base.is_radial { at } else { base.coordinate(at) };
            base.piece(at).gradient(at) - beta
        };
        let mut pairs: Vec<_> = points.windows(2).map(|pair| (&pair[0], &pair[1], 0.0)).collect();
        if let ([first, .., last], true) = (&points[..], base.domain.is_periodic()) {
            pairs.push((last, first, base.ends()[1] - base.ends()[0]));
        }
        pairs.retain(|(before, after, _)| (before.gradient < 0.0) != (after.gradient < 0.0));
        let change = |&(before, after, period): &(&Point, &Point, f64)| {
            let ends = [before.at, after.at + period];
            let middle = ends[0].midpoint(ends[1]);
            let is_flat =
                gradient(middle) == 0.0 || (before.gradient * after.gradient).is_infinite();
            base.domain
                .wrap(base.place(if is_flat { middle } else { sign_change(gradient, ends) }))
                .0
        };
        let mut inflections: Vec<_> = pairs.iter().map(change).collect();
        inflections.sort_by(f64::total_cmp);

        let places = |is_jump: bool| -> Vec<f64> {
            let joins =
                base.joins.iter().filter(|join| join.is_sharp() && join.is_jump() == is_jump);
            joins.map(|join| base.place(join.at)).collect()
        };
        let (corners, jumps) = (places(false), places(true));
        let speeds = inflections.iter().map(|&place| base.velocity(base.coordinate(place)));
        let [concave, convex] = [true, false].map(|is_negative| {
            let side = points.iter().filter(|point| (point.gradient < 0.0) == is_negative);
            bounds(side.map(|point| point.velocity).chain(speeds.clone()))
        });
        let slack = 1e-9 * base.range() + base.noise;
        let rayleigh = !jumps.is_empty() || !inflections.is_empty();
        let fjortoft = !jumps.is_empty() || (rayleigh && concave[1] > convex[0] + slack);

        let is_bounded = corners.is_empty() && jumps.is_empty() && convex[1] <= concave[0] + slack;
        let steepest = |least: f64| {
            let apart = points.iter().filter(|point| (point.velocity - concave[0]).abs() > least);
            apart.map(|point| point.gradient / (concave[0] - point.velocity)).fold(0.0, f64::max)
        };
        // A ratio that is bounded has levelled off near the inflection points.
        let [near, far] = [1e3 * slack, 0.03 * base.range()].map(steepest);
        let is_bounded = is_bounded && near > 0.0 && near < 1.1 * far;
        // The margin covers a maximum between the points.
        let wavenumber_bound =
            if fjortoft { is_bounded.then_some(1.01 * near.sqrt()) } else { Some(0.0) };
        Self { inflections, corners, jumps, rayleigh, fjortoft, wavenumber_bound }
    }
}

fn signed_points(base: &Base, variants: &[Base], beta: f64) -> Vec<Point> {
    let mut points = Vec::new();
    for (piece, join) in base.pieces.iter().zip(&base.joins) {
        if join.is_corner {
            let gradient = f64::INFINITY.copysign(join.slopes[1] - join.slopes[0]);
            points.push(Point {
                at: join.at,
                integral: [0.0, f64::INFINITY],
                velocity: join.values[1],
                gradient,
            });
        }
        let rounding = 1e3 * piece.noise / piece.half().powi(2);
        let grid: Vec<_> = piece.grid().collect();
        // Just inside the ends, where a variant may already be in its next piece.
        let inside = grid.iter().map(|at| at + 1e-6 * (piece.low + piece.half() - at));
        let doubt = |at: f64| {
            let differences =
                variants.iter().map(|other| other.piece(at).gradient(at) - piece.gradient(at));
            differences.fold(0.0, |most, difference| difference.abs().max(most))
        };
        for at in inside {
            let gradient = piece.gradient(at) - beta;
            let least = if piece.gradient.is_empty() { 0.0 } else { rounding + 2.0 * doubt(at) };
            if gradient.abs() > least {
                let vorticity = if base.is_radial { base.vorticity(at) } else { piece.slope(at) };
                let integral =
                    [vorticity - beta * at, 0.2 * least * piece.half() + base.noise / piece.half()];
                let point = Point { at, integral, velocity: piece.value(at), gradient };
                let hidden = points.last().and_then(|before| cusp(base, before, &point));
                points.extend(hidden.into_iter().chain([point]));
            }
        }
    }
    points
}

/// At the tip of a cusp Q is lost in rounding. It still shows in its integral between two points.
fn cusp(base: &Base, before: &Point, after: &Point) -> Option<Point> {
    let (change, at) = (after.integral[0] - before.integral[0], before.at.midpoint(after.at));
    let is_opposite = change * before.gradient < 0.0 && change * after.gradient < 0.0;
    (is_opposite && change.abs() > before.integral[1] + after.integral[1]).then(|| Point {
        at,
        integral: after.integral,
        velocity: base.velocity(at),
        gradient: f64::INFINITY.copysign(change),
    })
}
