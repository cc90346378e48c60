//! The directions along and across a parallel flow, and the lines of modes that it couples.

use std::f64::consts::TAU;

use super::series::Series;
use crate::run::prelude::*;

/// The flow's modes are multiples of `copies` × `direction`, whose wavevector points across it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) torus: Torus,
    /// A mode that is no multiple of another.
    direction: [i32; 2],
    /// A mode that, with `direction`, generates all.
    complement: [i32; 2],
    copies: i32,
}

/// The modes `first` + l × [`Frame::step`], whose wavevectors with the Bloch `shift` all have one
/// positive component along the flow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) first: [i32; 2],
    pub(super) shift: [f64; 2],
    /// That component.
    pub(super) wavenumber: f64,
    /// The other component for `first`, which has the least.
    pub(super) across: f64,
}

/// Whether the conjugate of a wave with this Bloch shift has the same shift.
pub(super) fn is_self_conjugate(bloch: [f64; 2]) -> bool {
    bloch.iter().all(|shift| (2.0 * shift).fract() == 0.0)
}

/// (g, x, y) with ax + by = g, where |g| is the greatest common divisor.
fn bezout(a: i32, b: i32) -> (i32, i32, i32) {
    if b == 0 {
        return (a, 1, 0);
    }
    let (divisor, x, y) = bezout(b, a % b);
    (divisor, y, x - a / b * y)
}

impl Frame {
    /// That of a flow whose modes lie on one line, but for any that are lost in its noise.
    pub(super) fn of(flow: &Flow) -> Option<Self> {
        let by_size = |a: &&(_, Complex64), b: &&(_, Complex64)| a.1.norm().total_cmp(&b.1.norm());
        let &([j1, j2], largest) = flow.coefficients().iter().max_by(by_size)?;
        let (divisor, x, y) = bezout(j1, j2);
        let direction = [j1 / divisor, j2 / divisor];
        let mut frame = Self { torus: flow.torus(), direction, complement: [y, -x], copies: 0 };
        for &(mode, value) in flow.coefficients() {
            match frame.multiple(mode) {
                Some(multiple) => frame.copies = bezout(frame.copies, multiple).0.abs(),
                None if value.norm() <= 4.0 * flow.precision() * largest.norm() => {}
                None => return None,
            }
        }
        Some(frame)
    }

    /// The n for which `mode` is n × `direction`, if there is one.
    fn multiple(&self, [j1, j2]: [i32; 2]) -> Option<i32> {
        let [p1, p2] = self.direction;
        let is_on_line = i64::from(j1) * i64::from(p2) == i64::from(j2) * i64::from(p1);
        is_on_line.then(|| if p1 == 0 { j2 / p2 } else { j1 / p1 })
    }

    /// The root mean square of the vorticity of the modes off the line.
    pub(super) fn stray_vorticity(&self, flow: &Flow) -> f64 {
        let stray = flow.coefficients().iter().filter(|term| self.multiple(term.0).is_none());
        stray
            .map(|&(mode, psi)| self.torus.wavenumber_squared(mode) * psi.norm())
            .fold(0.0, f64::hypot)
    }

    /// The flow's fundamental mode.
    pub(super) fn step(&self) -> [i32; 2] {
        self.direction.map(|j| self.copies * j)
    }

    /// The distance across the flow after which it repeats.
    pub(super) fn period(&self) -> f64 {
        TAU / self.torus.wavenumber_squared(self.step()).sqrt()
    }

    /// The components of a vector along the flow and across it, which turn as x and y do.
    fn components(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [n1, n2] = self.torus.wavevector(self.direction.map(f64::from));
        [x * n2 - y * n1, x * n1 + y * n2].map(|part| part / n1.hypot(n2))
    }

    /// The gradient across the flow of βy, if it has none along it.
    pub(super) fn gradient_across(&self, beta: f64) -> Option<f64> {
        (beta == 0.0 || self.direction[0] == 0).then(|| self.components([0.0, beta])[1])
    }

    /// The velocity along the flow, as a series in the distance across it.
    pub(super) fn velocity(&self, flow: &Flow) -> Series {
        let wave = |&(mode, psi): &([i32; 2], Complex64)| {
            let harmonic = self.multiple(mode).filter(|&multiple| multiple > 0)? / self.copies;
            Some((TAU * f64::from(harmonic) / self.period(), psi))
        };
        let waves = flow.coefficients().iter().filter_map(wave).collect();
        Series::new(self.components(flow.mean_velocity())[0], waves)
    }

    /// The least wavenumber along the flow of a wave that fits the box.
    fn spacing(&self) -> f64 {
        self.components(self.torus.wavevector(self.complement.map(f64::from)))[0]
    }

    /// About how many [lines](Self::lines) have a smaller wavenumber, with no Bloch shift.
    pub(super) fn lines_below(&self, wavenumber: f64) -> f64 {
        f64::from(self.copies) * wavenumber / self.spacing()
    }

    /// The lines whose modes, with their conjugates, are all that have the shift `bloch` and vary
    /// along the flow. The long waves come first.
    pub(super) fn lines(self, bloch: [f64; 2]) -> impl Iterator<Item = Line> {
        let [p1, p2] = self.direction.map(f64::from);
        let shifts = [bloch, bloch.map(|shift| -shift)];
        let mut families = Vec::from_iter(shifts.map(|shift| {
            let offset = shift[0] * p2 - shift[1] * p1;
            // A wavenumber that is rounding is zero.
            let start = (1e-9 - offset).ceil();
            (start + offset, start as i32, shift)
        }));
        families.truncate(if is_self_conjugate(bloch) { 1 } else { 2 });
        families.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rows = (0..i32::MAX).flat_map(move |row| std::iter::repeat(row).zip(families.clone()));
        rows.flat_map(move |(row, (least, start, shift))| {
            let wavenumber = (least + f64::from(row)) * self.spacing();
            (0..self.copies).map(move |copy| self.line([start + row, copy], shift, wavenumber))
        })
    }

    /// The line through `row` × `complement` + `copy` × `direction`.
    fn line(&self, [row, copy]: [i32; 2], shift: [f64; 2], wavenumber: f64) -> Line {
        let mode = [0, 1].map(|axis| row * self.complement[axis] + copy * self.direction[axis]);
        let across = |mode: [i32; 2]| {
            let shifted = [0, 1].map(|axis| f64::from(mode[axis]) + shift[axis]);
            self.components(self.torus.wavevector(shifted))[1]
        };
        let turns = (across(mode) * self.period() / TAU).round() as i32;
        let first = [0, 1].map(|axis| mode[axis] - turns * self.step()[axis]);
        Line { first, shift, wavenumber, across: across(first) }
    }
}
