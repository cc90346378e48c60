//! The integral over a cell, as a sum over streamlines. The element of area is dψ dt.

use std::array::from_fn;
use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::cell::Cell;
use crate::gauss::{NODES, RULE};
use crate::{Family, Obstacle, Streamline, Streamlines};

/// The phase that the shortest wave may gain across a panel.
const PANEL_PHASE: f64 = 18.0;
/// A family is halved at most this often.
const DEPTH: usize = 30;

/// One node of the quadrature.
pub(crate) struct Orbit {
    pub(crate) streamline: Streamline,
    /// The share of the cell that it stands for.
    pub(crate) share: f64,
    /// The greatest |u| + |v|.
    pub(crate) speed: f64,
}

/// A strip of one family, with a streamline at each of Gauss' nodes.
pub(crate) struct Panel {
    family: usize,
    /// In the family's [coordinate](Family::level).
    span: [f64; 2],
    pub(crate) orbits: Vec<Orbit>,
    /// The Legendre series of the period.
    pub(crate) periods: [f64; NODES],
    /// Whether it ends on a separatrix, where the period is no polynomial.
    pub(crate) is_singular: bool,
    /// About its greatest width.
    width: f64,
    /// About its error, as a share of the cell.
    doubt: f64,
}

pub(crate) struct Quadrature<'s> {
    source: &'s dyn Streamlines,
    families: Vec<Family>,
    pub(crate) cell: Cell,
    /// The flow's typical wavenumber.
    pub(crate) wavenumber: f64,
    /// Its rms vorticity.
    pub(crate) rate: f64,
    pub(crate) panels: Vec<Panel>,
}

impl<'s> Quadrature<'s> {
    /// Two panels for each family.
    pub(crate) fn new(
        source: &'s dyn Streamlines,
        cell: Cell,
        wavenumber: f64,
        rate: f64,
    ) -> Result<Self, Obstacle> {
        let mut new = Self {
            source,
            families: source.families(),
            cell,
            wavenumber,
            rate,
            panels: Vec::new(),
        };
        let halves = (0..2 * new.families.len()).into_par_iter();
        let halves = halves.map(|i| new.panel(i / 2, [0.0, 0.5].map(|s| s + 0.5 * (i % 2) as f64)));
        new.panels = halves.collect::<Result<_, _>>()?;
        Ok(new)
    }

    /// Halves the panels until they resolve wavenumbers up to `finest`, and each has about this
    /// `accuracy`. The shares must then add up to 1, which shows that no family was missed.
    /// It returns by how much they do not.
    pub(crate) fn refine(&mut self, finest: f64, accuracy: f64) -> Result<f64, Obstacle> {
        let is_fine =
            |panel: &Panel| panel.width * finest <= PANEL_PHASE && panel.doubt <= accuracy;
        let panels = std::mem::take(&mut self.panels).into_par_iter();
        let parts = panels.map(|panel| self.halve(panel, &is_fine, DEPTH));
        self.panels = parts.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        let area: f64 = self.orbits().map(|orbit| orbit.share).sum();
        let missing = (area - 1.0).abs();
        if missing <= accuracy.clamp(1e-5, 1e-4) { Ok(missing) } else { Err(Obstacle::Area(area)) }
    }

    pub(crate) fn orbits(&self) -> impl Iterator<Item = &Orbit> {
        self.panels.iter().flat_map(|panel| &panel.orbits)
    }

    fn halve(
        &self,
        panel: Panel,
        is_fine: &(impl Fn(&Panel) -> bool + Sync),
        depth: usize,
    ) -> Result<Vec<Panel>, Obstacle> {
        if is_fine(&panel) {
            return Ok(vec![panel]);
        }
        let ([low, high], depth) = (panel.span, depth.checked_sub(1).ok_or(Obstacle::Lost)?);
        let half = |span| self.halve(self.panel(panel.family, span)?, is_fine, depth);
        let middle = low.midpoint(high);
        let (first, second) = rayon::join(|| half([low, middle]), || half([middle, high]));
        Ok(first?.into_iter().chain(second?).collect())
    }

    fn panel(&self, index: usize, span: [f64; 2]) -> Result<Panel, Obstacle> {
        let (family, radius) = (&self.families[index], (span[1] - span[0]) / 2.0);
        let (mut orbits, mut width) = (Vec::new(), 0.0_f64);
        for (node, weight) in RULE.nodes.iter().zip(RULE.weights) {
            let (level, slope) = family.level(span[0] + radius * (1.0 + node));
            let streamline = self.source.streamline(index, level)?;
            let [slowest, speed] = speeds(&streamline, self.rate);
            if slowest == 0.0 || !speed.is_finite() {
                return Err(Obstacle::Lost);
            }
            width = width.max(2.0 * radius * slope / slowest);
            let share =
                weight * radius * slope * streamline.period() / self.cell.signed_area().abs();
            orbits.push(Orbit { streamline, share, speed });
        }
        let tail = |factor: &dyn Fn(&Orbit) -> f64| {
            let series =
                RULE.series(&from_fn(|i| factor(&orbits[i]) * orbits[i].share / RULE.weights[i]));
            series[NODES - 2].abs().max(series[NODES - 1].abs())
        };
        let tail =
            tail(&|_| 1.0).max(tail(&|orbit| orbit.streamline.slope() / self.wavenumber.powi(2)));
        let is_singular = (0..2).any(|end| family.is_separatrix[end] && span[end] == end as f64);
        // Resonances crowd toward a separatrix without end, so such a panel has to be thin.
        let rough = if is_singular {
            0.1 * orbits.iter().map(|orbit| orbit.share).sum::<f64>()
        } else {
            0.0
        };
        let periods = RULE.series(&from_fn(|i| orbits[i].streamline.period()));
        Ok(Panel {
            family: index,
            span,
            orbits,
            periods,
            is_singular,
            width,
            doubt: rough.max(0.2 * tail),
        })
    }
}

/// About the least speed, and the greatest |u| + |v|.
pub(crate) fn speeds(streamline: &Streamline, rate: f64) -> [f64; 2] {
    let count = (2.0 * streamline.period() * rate).min(1e4) as usize + 32;
    let points: Vec<_> = streamline.positions(count).collect();
    let chords =
        points.windows(2).map(|ends| (ends[1] - ends[0]) * count as f64 / streamline.period());
    chords.fold([f64::MAX, 0.0], |[least, most], u| [u.norm().min(least), u.l1_norm().max(most)])
}

impl Orbit {
    /// The weight of F′ in the integral.
    pub(crate) fn strength(&self) -> f64 {
        self.share * self.streamline.slope()
    }

    /// The number of samples that hold one period of a wave with this wavenumber where it is fastest.
    pub(crate) fn samples(&self, wavenumber: f64) -> f64 {
        self.streamline.period() * self.speed * wavenumber / TAU
    }
}
