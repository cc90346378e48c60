//! Several stages of a recurrence in one pass over the rows of a field.
//!
//! Each stage trails the one before by the reach of the stencil, and keeps only its last few rows,
//! in a ring. Rows j₁ < 0 are read from their mirror images and then treated like any other.

use bytemuck::{cast_slice, cast_slice_mut};
use eulerstab_semigroup::Stage;
use num_complex::Complex64;

use super::halo::Source;
use super::plan::Plan;
use super::taps::{GROUP, Row, Tap};
use crate::coefficients::{Form, Inverses};
use crate::lanes::{Cell, Lanes};
use crate::storage::{Ahead, Aligned, load_lanes, store_lanes};

/// Where the last `rows` rows of one vector are, counted in rows.
#[derive(Clone, Copy)]
struct Ring {
    start: usize,
    rows: usize,
}

/// The work arrays of one thread.
pub(super) struct Scratch {
    /// The rings of x and of the vectors b₋₁, b₀, b₁, …, each after all that it depends on.
    rings: Aligned,
    /// −ψₖ/qₖ, in a ring like that of x.
    inverses: Aligned,
    mirrored: Vec<Complex64>,
    taps: Vec<Tap>,
}

impl Scratch {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            rings: Aligned::zeros(2 * (plan.ring(plan.depth + 1).start + 1) * plan.filter.len()),
            inverses: Aligned::zeros(plan.input_ring().rows * plan.filter.len()),
            mirrored: vec![Complex64::ZERO; plan.truncation.width()],
            taps: Vec::with_capacity(plan.waves.len() + GROUP),
        }
    }
}

impl Plan {
    fn input_ring(&self) -> Ring {
        Ring { start: 0, rows: (self.depth + 1) * self.reach + 1 }
    }

    /// The ring of b₋₁ for `level` 0, and so on. The deepest is written out at once.
    fn ring(&self, level: usize) -> Ring {
        let rows = 2 * self.reach + 1;
        Ring {
            start: self.input_ring().rows + level * rows,
            rows: if level > self.depth { 1 } else { rows },
        }
    }

    /// The register or cell where the row j₁ of a ring starts, margin included.
    fn locate(&self, ring: Ring, j1: isize) -> usize {
        (ring.start + (j1 as i32).rem_euclid(ring.rows as i32) as usize)
            * (self.run + 2 * self.margin)
    }

    /// Zeroes the mode j₂ = `column` − K of a row.
    fn clear<S: Lanes>(&self, row: &mut [Cell<S>], column: usize) {
        let (lane, cell) = (column as u32 / self.run as u32, column as u32 % self.run as u32);
        let numbers = cast_slice_mut::<_, f64>(&mut row[self.margin + cell as usize]);
        (numbers[lane as usize], numbers[S::WIDTH + lane as usize]) = (0.0, 0.0);
    }

    /// Makes a row ready to be read: zeros just beyond K, and margins copied from the next lanes.
    fn finish<S: Lanes>(&self, row: &mut [Cell<S>]) {
        let (margin, run, width) = (self.margin, self.run, self.truncation.width());
        (width..(width + margin).min(run * S::WIDTH))
            .for_each(|column| self.clear::<S>(row, column));
        let numbers = cast_slice_mut::<_, f64>(row);
        let across = 2 * run * S::WIDTH;
        for left in (0..2 * margin).map(|register| register * S::WIDTH) {
            let first = left + 2 * margin * S::WIDTH;
            numbers.copy_within(left + across..left + across + S::WIDTH - 1, left + 1);
            numbers.copy_within(first + 1..first + S::WIDTH, first + across);
        }
    }
}

pub(super) struct Wavefront<'a> {
    pub(super) plan: &'a Plan,
    pub(super) stages: &'a [Stage],
    pub(super) form: Form,
    pub(super) x: Source<'a>,
    /// The current and previous vectors of the recurrence, unless it starts here.
    pub(super) earlier: Option<[Source<'a>; 2]>,
}

impl Wavefront<'_> {
    /// Fills `last`, and `before` if given, with the last two vectors from the row `first` on.
    pub(super) fn run<S: Lanes>(
        &self,
        simd: S,
        first: usize,
        last: &mut [Complex64],
        mut before: Option<&mut [Complex64]>,
        scratch: &mut Scratch,
    ) {
        let (plan, depth) = (self.plan, self.stages.len());
        let (modes, reach, width) =
            (plan.truncation.0[0] as isize, plan.reach as isize, plan.truncation.width());
        let (first, lag) = (first as isize, depth as isize * reach);
        for lead in first - lag..first + (last.len() / width) as isize + lag {
            if lead.abs() <= modes {
                self.load(simd, lead, scratch);
            }
            let done = usize::try_from(lead - lag - first).ok();
            let next = (lead + 1).unsigned_abs().saturating_sub(self.x.first);
            for index in 0..depth {
                // Each stage fetches half of a row that is about to be written or read.
                let (array, row) = match (index / 2, self.earlier) {
                    (0, _) => (&*last, done.unwrap_or(0)),
                    (field @ (2 | 3), Some(earlier)) => (earlier[field - 2].slab, next),
                    _ => (self.x.slab, next),
                };
                let half = (row * width + index % 2 * (width / 2)) * size_of::<Complex64>();
                let ahead = Ahead::of(&array[..=width / 2]).shifted(half);

                let behind = (index + 1) as isize * reach;
                let j1 = lead - behind;
                if j1.abs() <= modes && j1 >= first - (lag - behind) {
                    self.compute(simd, index, j1, ahead, scratch);
                }
            }
            if let Some(done) = done {
                let outputs = [Some(&mut *last), before.as_deref_mut()].into_iter().flatten();
                for (output, level) in outputs.zip([depth + 1, depth]) {
                    let start = plan.locate(self.ring(level), lead - lag) + plan.margin;
                    let cells = &cast_slice(&scratch.rings)[start..][..plan.run];
                    store_lanes(simd, cells, &mut output[done * width..][..width]);
                }
            }
        }
    }

    /// At the start of a recurrence, b₀ is x itself.
    fn ring(&self, level: usize) -> Ring {
        if level == 1 && self.earlier.is_none() {
            self.plan.input_ring()
        } else {
            self.plan.ring(level)
        }
    }

    /// Brings the row j₁ of every input into its ring, and that of the inverses.
    fn load<S: Lanes>(
        &self,
        simd: S,
        j1: isize,
        Scratch { rings, inverses, mirrored, .. }: &mut Scratch,
    ) {
        let (plan, width) = (self.plan, mirrored.len());
        let fields = [self.x].into_iter().chain(self.earlier.into_iter().flatten());
        for (field, ring) in fields.zip([plan.input_ring(), plan.ring(1), plan.ring(0)]) {
            let mut values = field.row(j1.unsigned_abs(), width);
            if j1 < 0 {
                mirrored
                    .iter_mut()
                    .zip(values.iter().rev())
                    .for_each(|(to, from)| *to = from.conj());
                values = mirrored;
            }
            let row = &mut cast_slice_mut(rings)[plan.locate(ring, j1)..];
            load_lanes(simd, values, &mut row[plan.margin..][..plan.run]);
            if j1 == 0 {
                plan.clear::<S>(row, width / 2);
            }
            plan.finish::<S>(row);
        }

        let row =
            &mut inverses[plan.locate(plan.input_ring(), j1) * S::WIDTH..][..plan.squares.len()];
        match &plan.inverses {
            Inverses::Table(table) => {
                row.copy_from_slice(&table[plan.table_row(j1) * S::WIDTH..][..row.len()])
            }
            Inverses::Laplacian(constant) => {
                let rest = plan.row_tables(j1).0.powi(2) + constant;
                simd.run(
                    #[inline(always)]
                    move || {
                        row.iter_mut()
                            .zip(&*plan.squares)
                            .for_each(|(x, k2)| *x = (rest + k2).recip())
                    },
                );
            }
        }
    }

    /// The row j₁ of the stage with this `index`.
    fn compute<S: Lanes>(
        &self,
        simd: S,
        index: usize,
        j1: isize,
        ahead: Ahead,
        Scratch { rings, inverses, taps, .. }: &mut Scratch,
    ) {
        let (plan, stage) = (self.plan, self.stages[index]);
        let at = |ring| plan.locate(ring, j1) + plan.margin;
        let (sources, target) =
            cast_slice_mut(rings).split_at_mut(plan.locate(self.ring(index + 2), j1));
        let mut row = Row {
            simd,
            plan,
            sources,
            inverses: cast_slice(inverses),
            target: &mut target[plan.margin..][..plan.run],
        };

        let previous = if index == 0 && self.earlier.is_none() { 0.0 } else { stage.previous };
        let mut rows =
            Some([(stage.input, at(plan.input_ring())), (previous, at(self.ring(index)))]);
        self.find_taps(j1, stage.operator, self.ring(index + 1), taps);
        for group in taps.as_chunks().0 {
            row.gather(self.form.adjoint, group, rows.take(), ahead);
        }
        let factors = self.form.factors(plan.diagonal_lacks).map(|factor| stage.operator * factor);
        if factors != [0.0; 2] || stage.current != 0.0 {
            row.add_diagonal(at(self.ring(index + 1)), j1, stage.current, factors);
        }
        plan.finish::<S>(target);
    }

    /// The taps of `scale` times the operator, padded to whole groups with taps of weight zero.
    fn find_taps(&self, j1: isize, scale: f64, source: Ring, taps: &mut Vec<Tap>) {
        let plan = self.plan;
        let (k1, own_filter) = plan.row_tables(j1);
        let own_inverse = plan.locate(plan.input_ring(), j1) + plan.margin;
        let inside =
            plan.waves.iter().filter(|p| (j1 - p.shift[0]).unsigned_abs() <= plan.truncation.0[0]);
        taps.clear();
        taps.extend(inside.map(|p| {
            let (q1, [p1, p2]) = (j1 - p.shift[0], p.wavevector);
            let column = plan.margin.wrapping_add_signed(-p.shift[1]);
            let (filter, inverse) = if self.form.adjoint {
                (-plan.row_tables(q1).1, own_inverse)
            } else {
                (own_filter, plan.locate(plan.input_ring(), q1) + column)
            };
            let (size, phase) =
                if p.psi.im == 0.0 { (p.psi.re, Complex64::ONE) } else { (1.0, p.psi) };
            let factor = scale * filter * size;
            let (intercept, slope) = (-factor * p2 * k1, factor * p1 * plan.spacing);
            let (source, shell) = (plan.locate(source, q1) + column, p.shell);
            Tap { source, inverse, column, intercept, slope, shell, phase }
        }));
        let (source, column, phase) =
            (plan.locate(source, j1) + plan.margin, plan.margin, Complex64::ONE);
        let idle = Tap {
            source,
            inverse: own_inverse,
            column,
            intercept: 0.0,
            slope: 0.0,
            shell: 0.0,
            phase,
        };
        taps.resize(taps.len().max(1).next_multiple_of(GROUP), idle);
    }
}
