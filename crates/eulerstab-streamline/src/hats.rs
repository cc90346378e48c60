//! Hat functions on the axis of frequencies.

use std::f64::consts::TAU;

use eulerstab_space::Complex64;

use crate::density::Density;
use crate::samples::Samples;
use crate::waves::Waves;

/// The error of M that the hats may cause at twice the least growth rate, as its trace bounds it.
const MISFIT: f64 = 0.1;

/// The nodes are even near 0 and then spread ever faster, except where the density is not smooth.
pub(crate) struct Hats {
    pub(crate) nodes: Vec<f64>,
}

impl Hats {
    /// Hats for every frequency of the `samples`, which resolve the density of the `longest` waves
    /// down to a growth rate. Those waves carry each unstable mode.
    pub(crate) fn new(samples: &Samples<'_>, longest: &Waves, least_growth: f64) -> Self {
        let (mut fastest, mut highest) = (least_growth, least_growth);
        for (orbit, curve) in samples.iter().flat_map(|(panel, all)| panel.orbits.iter().zip(all)) {
            let frequency = TAU / orbit.streamline.period();
            fastest = fastest.max(frequency);
            highest = highest.max(frequency * f64::from(curve.highest() + 1));
        }
        let density = Density::new(samples, longest, least_growth / 2.0, highest);
        let spacing =
            |node: f64| least_growth / 2.0 + node * (0.03 + 0.02 * node / fastest).min(0.3);
        let next = |&node: &f64| (node <= highest).then(|| node + spacing(node));
        let positive: Vec<_> = std::iter::successors(Some(0.0), next).collect();
        // From the lowest on, a gap is halved while it misfits.
        let mut ahead: Vec<_> =
            positive[1..].iter().rev().copied().chain(positive.iter().map(|node| -node)).collect();
        let mut nodes = Vec::from_iter(ahead.pop());
        while let (Some(&low), Some(&high)) = (nodes.last(), ahead.last()) {
            // The response to the frequency ν reaches ν/Re λ.
            let error =
                density.misfit([low, high]) * low.midpoint(high).abs() / (2.0 * least_growth);
            if high - low > 2.0 * least_growth && error > MISFIT {
                ahead.push(low.midpoint(high));
            } else {
                nodes.extend(ahead.pop());
            }
        }
        Self { nodes }
    }

    /// The width of the hats at a frequency, or the distance to narrower ones if that is less.
    pub(crate) fn spacing(&self, frequency: f64) -> f64 {
        let reach =
            |ends: &[f64]| (ends[1] - ends[0]).max(ends[0] - frequency).max(frequency - ends[1]);
        self.nodes.windows(2).map(reach).fold(f64::MAX, f64::min)
    }

    /// The node below a frequency, and the value there of the next node's hat.
    pub(crate) fn locate(&self, frequency: f64) -> (usize, f64) {
        let below =
            self.nodes.partition_point(|&node| node <= frequency).clamp(1, self.nodes.len() - 1)
                - 1;
        let [low, high] = [self.nodes[below], self.nodes[below + 1]];
        (below, ((frequency - low) / (high - low)).clamp(0.0, 1.0))
    }

    /// The coefficients of the response iν/(λ + iν), projected on the hats in L², and their
    /// derivatives in λ. They stay smooth however near λ is to the imaginary axis.
    pub(crate) fn response(&self, value: Complex64) -> Vec<[Complex64; 2]> {
        // The response is 1 + p/(ν − p).
        let (pole, count) = (Complex64::I * value, self.nodes.len());
        let (mut loads, mut diagonal) = (vec![[Complex64::ZERO; 2]; count], vec![0.0; count]);
        let widths: Vec<_> = self.nodes.windows(2).map(|ends| ends[1] - ends[0]).collect();
        for (index, &width) in widths.iter().enumerate() {
            let [low, high] = [index, index + 1].map(|end| self.nodes[end] - pole);
            let (whole, whole_slope) = ((high / low).ln(), low.inv() - high.inv());
            let (rising, rising_slope) =
                (1.0 - low / width * whole, (whole - low * whole_slope) / width);
            let parts = [(whole - rising, whole_slope - rising_slope), (rising, rising_slope)];
            for (node, (part, slope)) in (index..).zip(parts) {
                loads[node][0] += width / 2.0 + pole * part;
                loads[node][1] += Complex64::I * (part + pole * slope);
                diagonal[node] += width / 3.0;
            }
        }
        // The hats' tridiagonal mass matrix, by elimination.
        for (index, width) in widths.iter().enumerate() {
            let ratio = width / 6.0 / diagonal[index];
            diagonal[index + 1] -= ratio * width / 6.0;
            loads[index + 1] =
                [0, 1].map(|part| loads[index + 1][part] - ratio * loads[index][part]);
        }
        let mut above = [Complex64::ZERO; 2];
        for index in (0..count).rev() {
            let coupling = widths.get(index).map_or(0.0, |width| width / 6.0);
            above =
                [0, 1].map(|part| (loads[index][part] - coupling * above[part]) / diagonal[index]);
            loads[index] = above;
        }
        loads
    }
}
