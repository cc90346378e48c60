//! Hat functions on the axis of frequencies.

use eulerstab_space::Complex64;

/// The nodes are even near 0, and then spread ever faster.
pub(crate) struct Hats {
    pub(crate) nodes: Vec<f64>,
    least_spacing: f64,
    /// The frequency of the fastest vortex, far beyond which nothing resonates strongly.
    fastest: f64,
}

impl Hats {
    pub(crate) fn new(least_spacing: f64, fastest: f64, highest: f64) -> Self {
        let mut hats = Self { nodes: Vec::new(), least_spacing, fastest };
        let next = |&node: &f64| (node <= highest).then(|| node + hats.spacing(node));
        let positive: Vec<_> = std::iter::successors(Some(0.0), next).collect();
        hats.nodes =
            positive[1..].iter().rev().map(|node| -node).chain(positive.iter().copied()).collect();
        hats
    }

    pub(crate) fn spacing(&self, frequency: f64) -> f64 {
        let size = frequency.abs();
        self.least_spacing + size * (0.03 + 0.02 * size / self.fastest).min(0.3)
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
