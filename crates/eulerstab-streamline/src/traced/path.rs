//! Following a particle, by collocation at Gauss' nodes.

use std::array::from_fn;
use std::sync::LazyLock;

use eulerstab_search::bisect;
use eulerstab_space::Complex64;

use super::velocity::Velocity;
use crate::cell::dot;
use crate::gauss::{NODES, RULE, combine, legendre};
use crate::simd::vectorised;
use crate::{Obstacle, Streamline};

const MOST_STEPS: usize = 20_000;
/// The last terms of a step's series for the velocity, beside its first.
const TAIL: f64 = 1e-9;

/// The Legendre series of the integral from −1 of a series.
fn integral(series: &[Complex64; NODES]) -> [Complex64; NODES + 1] {
    let mut sums = [Complex64::ZERO; NODES + 1];
    for (n, term) in series.iter().enumerate() {
        let share = term / (2 * n + 1) as f64;
        sums[n + 1] += share;
        sums[n.saturating_sub(1)] += if n == 0 { share } else { -share };
    }
    sums
}

/// For a unit value at each node, the integrals from −1 to every node.
static INTEGRALS: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    let unit = |node| from_fn(|i| Complex64::from(f64::from(i == node)));
    from_fn(|node| RULE.values(&integral(&RULE.series(&unit(node)))).map(|value| value.re))
});

/// The position over a span of time, as a Legendre series.
struct Step {
    start: f64,
    duration: f64,
    series: [Complex64; NODES + 1],
}

impl Step {
    /// The step from a point if it is accurate, and the factor by which to change its duration.
    #[inline(always)]
    fn attempt(flow: &Velocity, from: Complex64, start: f64, duration: f64) -> (Option<Self>, f64) {
        let (mut velocities, integrals) = ([flow.at(from); NODES], &*INTEGRALS);
        for _ in 0..40 {
            let mut moves = [Complex64::ZERO; NODES];
            for (velocity, integrals) in velocities.iter().zip(integrals) {
                for node in 0..NODES {
                    moves[node] += velocity * integrals[node];
                }
            }
            let (mut change, mut speed) = (0.0_f64, 0.0_f64);
            let next = flow.at_each(moves.map(|moved| from + moved * (duration / 2.0)));
            for (velocity, next) in velocities.iter_mut().zip(next) {
                let before = std::mem::replace(velocity, next);
                change = change.max((*velocity - before).norm_sqr());
                speed = speed.max(velocity.norm_sqr());
            }
            let allowed = TAIL * speed.sqrt() + 30.0 * flow.speed_error;
            if change.sqrt() > 3e-4 * TAIL * speed.sqrt() + 10.0 * flow.speed_error {
                continue;
            }
            let series = RULE.series(&velocities);
            let tail = series[NODES - 2].norm().max(series[NODES - 1].norm());
            // In a longer step the nearest image of a point would be in doubt.
            let room = 0.25 * flow.cell.size() / (speed.sqrt() * duration);
            let growth = (allowed / tail).powf(0.1).min(room);
            let mut series = integral(&series).map(|term| term * (duration / 2.0));
            series[0] += from;
            let step = (growth >= 1.0).then_some(Self { start, duration, series });
            return (step, (0.85 * growth).clamp(0.3, 1.6));
        }
        (None, 0.5)
    }

    fn at(&self, x: f64) -> Complex64 {
        combine(&self.series, &legendre(x))
    }

    /// When it passes an image of a `point` on its own level, where the flow has this `velocity`.
    fn time_at(&self, flow: &Velocity, point: Complex64, velocity: Complex64) -> Option<f64> {
        let point = flow.cell.image_near(point, self.series[0]);
        let ahead = |x: f64| dot(self.at(x) - point, velocity);
        // The steps overlap, so that no point falls between two.
        let marks: [f64; 9] = from_fn(|i| 1.001 * (i as f64 / 4.0 - 1.0));
        let sides = marks.map(|x| ahead(x) >= 0.0);
        let crossings = (0..8).filter(|&i| !sides[i] && sides[i + 1]);
        let mut crossings =
            crossings.map(|i| bisect([marks[i], marks[i + 1]], |x| ahead(x) >= 0.0));
        // Another branch of the level that is this near runs the other way.
        let x = crossings.find(|&x| (self.at(x) - point).norm() * flow.wavenumber <= 1e-4)?;
        Some(self.start + self.duration * (1.0 + x) / 2.0)
    }
}

/// A whole streamline, and a little more.
pub(super) struct Path {
    steps: Vec<Step>,
    period: f64,
}

impl Path {
    /// The streamline through a point.
    pub(super) fn through(flow: &Velocity, start: Complex64) -> Result<Self, Obstacle> {
        let (level, heading) = (flow.level(start), flow.at(start));
        let (mut steps, mut point, mut time) = (Vec::new(), start, 0.0);
        // The velocity gradient sets the time scale, which the first attempts find.
        let shift = 1e-3 / flow.wavenumber;
        let change = |side: Complex64| (flow.at(start + shift * side) - heading).norm();
        let mut duration =
            shift / (change(Complex64::ONE) + change(Complex64::I) + 1e-3 * heading.norm());
        for _ in 0..MOST_STEPS {
            let (step, growth) = vectorised(
                #[inline(always)]
                || Step::attempt(flow, point, time, duration),
            );
            duration *= growth;
            let Some(step) = step else { continue };
            let (end, period) =
                (step.at(1.0), step.time_at(flow, start, heading).filter(|_| time > 0.0));
            time += step.duration;
            steps.push(step);
            if let Some(period) = period {
                return Ok(Self { steps, period });
            }
            // Next to a separatrix the least drift in ψ would put it on the other side.
            point = end + (level - flow.level(end)) / flow.gradient(end).conj();
        }
        Err(Obstacle::Lost)
    }

    /// Whether it passes a point that has its level.
    pub(super) fn passes(&self, flow: &Velocity, point: Complex64) -> bool {
        let velocity = flow.at(point);
        self.steps.iter().any(|step| step.time_at(flow, point, velocity).is_some())
    }

    pub(super) fn into_streamline(self, flow: &Velocity) -> Streamline {
        let Self { steps, period } = self;
        let slope = flow
            .slope(steps.iter().flat_map(|step| [-0.75, -0.25, 0.25, 0.75].map(|x| step.at(x))));
        Streamline::new(period, slope, move |time| {
            let step = &steps[steps.partition_point(|step| step.start <= time).saturating_sub(1)];
            step.at(2.0 * (time - step.start) / step.duration - 1.0)
        })
    }
}
