//! What the passes of a stencil share and never change.

use eulerstab_torus::{Filter, Truncation};
use num_complex::Complex64;

use crate::coefficients::{Coefficients, Direction, Inverses};
use crate::storage::Aligned;

/// What a pass may keep in the second-level cache.
const CACHED_BYTES: usize = 640 << 10;

/// One mode p of the flow.
pub(super) struct Wave {
    pub(super) shift: [isize; 2],
    pub(super) wavevector: [f64; 2],
    pub(super) psi: Complex64,
    /// −qₚ/ψₚ.
    pub(super) shell: f64,
}

pub(super) struct Plan {
    pub(super) truncation: Truncation,
    pub(super) waves: Vec<Wave>,
    /// The largest |p₁|: how many rows each stage lags behind the one before.
    pub(super) reach: usize,
    /// The largest |p₂|: the cells on either side of a row that the stencil reads.
    pub(super) margin: usize,
    /// The modes of a row in each lane.
    pub(super) run: usize,
    /// The most stages in one pass.
    pub(super) depth: usize,
    /// Over j₁ = −K₁, …, K₁.
    pub(super) rows: Direction,
    /// k₂ for j₂ = 1.
    pub(super) spacing: f64,
    /// j₂, k₂² and the filter's factor, laid out like a row with its margins.
    pub(super) squares: Aligned,
    pub(super) indices: Vec<f64>,
    pub(super) filter: Aligned,
    pub(super) is_filtered: bool,
    /// −ψₖ/qₖ and the filtered D, in rows like that from j₁ = `lowest` on.
    pub(super) inverses: Inverses,
    pub(super) diagonal: Aligned,
    pub(super) diagonal_lacks: [bool; 2],
    lowest: isize,
}

impl Plan {
    pub(super) fn new(coefficients: &Coefficients, lanes: usize) -> Self {
        let Coefficients { truncation, ranks, flow, .. } = *coefficients;
        let ([k1, k2], torus) = (truncation.0, flow.torus());
        let wave = |(p, psi): ([i32; 2], _)| {
            let (wavevector, shell) =
                (torus.wavevector(p.map(f64::from)), coefficients.inverse(p).recip());
            Wave { shift: p.map(|j| j as isize), wavevector, psi, shell }
        };
        let waves: Vec<_> = flow.nonzero_modes().map(wave).collect();
        let [reach, margin] = [0, 1]
            .map(|axis| waves.iter().map(|p| p.shift[axis].unsigned_abs()).max().unwrap_or(0));
        let run = truncation.width().div_ceil(lanes).max(margin);
        let length = (run + 2 * margin) * lanes;
        let column = |i: usize| (i % lanes * run + i / lanes) as i32 - (k2 + margin) as i32;
        let columns: Vec<_> = (0..length).map(column).collect();

        // A deep pass saves memory traffic, but recomputes a margin of depth × reach rows.
        let bytes_per_stage = (7 * reach + 2) * length * size_of::<f64>();
        let depth = (CACHED_BYTES / bytes_per_stage).clamp(4, 8);
        let depth = depth.min(k1 / ranks.size() / (4 * reach).max(1)).max(1);

        let (own, halo) = (ranks.share(k1 + 1), (depth * reach) as i32);
        let rows =
            (own.start as i32 - halo).max(-(k1 as i32))..(own.end as i32 + halo).min(k1 as i32 + 1);
        let modes = || rows.clone().flat_map(|j1| columns.iter().map(move |&j2| [j1, j2]));
        let mut diagonal = Aligned::zeros(2 * rows.len() * length);
        let diagonal_lacks = coefficients.tabulate_diagonal(modes(), |index, entry| {
            let place = 2 * index - index % lanes;
            (diagonal[place], diagonal[place + lanes]) = (entry.re, entry.im);
        });
        let Direction { wavenumbers, filter } = coefficients.direction(1, columns.iter().copied());
        Self {
            truncation,
            waves,
            reach,
            margin,
            run,
            depth,
            rows: coefficients.direction(0, -(k1 as i32)..=k1 as i32),
            spacing: torus.wavevector([0.0, 1.0])[1],
            indices: columns.iter().map(|&j2| j2.into()).collect(),
            squares: Aligned::filled(length, wavenumbers.iter().map(|k| k * k)),
            filter: Aligned::filled(length, filter),
            is_filtered: coefficients.filter != Filter::None,
            inverses: coefficients.inverses(rows.len() * length, modes()),
            diagonal,
            diagonal_lacks,
            lowest: rows.start as isize,
        }
    }

    /// The register or cell where the row j₁ of a table starts, margin included.
    pub(super) fn table_row(&self, j1: isize) -> usize {
        (j1 - self.lowest) as usize * (self.run + 2 * self.margin)
    }

    /// k₁ and the filter's factor for a row.
    pub(super) fn row_tables(&self, j1: isize) -> (f64, f64) {
        let index = self.truncation.0[0].wrapping_add_signed(j1);
        (self.rows.wavenumbers[index], self.rows.filter[index])
    }
}
