//! Gauss' rule on [−1, 1], and the Legendre series through its nodes.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::Mul;
use std::sync::LazyLock;

use eulerstab_space::legendre::gauss;

pub(crate) const NODES: usize = 12;

pub(crate) struct Rule {
    /// In rising order.
    pub(crate) nodes: [f64; NODES],
    pub(crate) weights: [f64; NODES],
    /// The polynomials at each node.
    polynomials: [[f64; NODES + 1]; NODES],
}

pub(crate) static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let rule = gauss(NODES);
    let (nodes, weights) = (from_fn(|i| rule[i].0), from_fn(|i| rule[i].1));
    Rule { nodes, weights, polynomials: nodes.map(legendre) }
});

/// P₀(x), P₁(x), …
#[inline]
pub(crate) fn legendre(x: f64) -> [f64; NODES + 1] {
    let mut polynomials = eulerstab_space::legendre::legendre(x);
    from_fn(|_| polynomials.next().unwrap_or_default())
}

/// Σ cᵢvᵢ, as far as both go.
#[inline]
pub(crate) fn combine<T: Copy + Mul<f64, Output = T> + Sum>(values: &[T], factors: &[f64]) -> T {
    values.iter().zip(factors).map(|(&value, &factor)| value * factor).sum()
}

impl Rule {
    /// The Legendre series with these values at the nodes.
    pub(crate) fn series<T: Copy + Mul<f64, Output = T> + Sum>(
        &self,
        values: &[T; NODES],
    ) -> [T; NODES] {
        let factor =
            |n: usize, i: usize| (n as f64 + 0.5) * self.weights[i] * self.polynomials[i][n];
        from_fn(|n| combine(values, &from_fn::<_, NODES, _>(|i| factor(n, i))))
    }

    /// The values at the nodes of a Legendre series.
    pub(crate) fn values<T: Copy + Mul<f64, Output = T> + Sum>(&self, series: &[T]) -> [T; NODES] {
        from_fn(|i| combine(series, &self.polynomials[i]))
    }

    /// The nodes of a part of [−1, 1], each with the factors by which the value of a function there
    /// enters the Legendre series of that function.
    pub(crate) fn projectors(
        &self,
        [low, high]: [f64; 2],
    ) -> impl Iterator<Item = (f64, [f64; NODES])> {
        let radius = (high - low) / 2.0;
        self.nodes.iter().zip(&self.weights).map(move |(node, weight)| {
            let x = low + radius * (1.0 + node);
            let polynomials = legendre(x);
            (x, from_fn(|n| (n as f64 + 0.5) * radius * weight * polynomials[n]))
        })
    }
}
