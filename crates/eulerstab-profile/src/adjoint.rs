//! The adjoint modes, in L² of the vorticity.
//!
//! With no viscosity, conj w† = φ/(U − c) for the φ of the opposite Bloch phase. With viscosity, −w†
//! is the left eigenvector of the pencil.

use std::sync::Arc;

use eulerstab_nonlinear::dual_basis;
use eulerstab_operator::clusters;
use eulerstab_space::Complex64;
use eulerstab_space::legendre::gauss;

use crate::viscous::left_modes;
use crate::{Error, Mode, ProfileFlow, Wave};

/// A function of y or r.
type Function = Arc<dyn Fn(f64) -> Complex64 + Send + Sync>;

impl ProfileFlow {
    /// Gives the `waves` of one wavenumber their adjoint modes.
    pub(crate) fn add_adjoints(&self, k: f64, waves: &mut [Wave]) -> Result<(), Error> {
        let scale =
            waves.iter().fold(k * self.base().range(), |most, wave| wave.value.norm().max(most));
        for mut group in clusters(waves.iter_mut().collect(), |wave| wave.value, 1e-8 * scale) {
            let left = self.left_functions(k, &group)?;
            let product = |i: usize, j: usize| {
                self.integral(k, |at| left[i](at).conj() * group[j].mode.vorticity(at))
            };
            let weights =
                (left.len() == group.len()).then(|| dual_basis(left.len(), product)).flatten();
            for (wave, weights) in group.iter_mut().zip(weights.unwrap_or_default()) {
                let (left, is_radial) = (left.clone(), self.is_vortex());
                let adjoint = Mode::new(self.base(), self.physics.bloch, move |at| {
                    let (at, metric) =
                        if is_radial { (at.exp(), (2.0 * at).exp()) } else { (at, 1.0) };
                    let value: Complex64 =
                        left.iter().zip(&weights).map(|(f, weight)| f(at) * weight).sum();
                    [-value, value * metric]
                });
                let square =
                    |mode: &Mode| self.integral(k, |at| mode.vorticity(at).norm_sqr().into()).re;
                // Around an open vortex w† falls like r⁻ᵐ, which for m = 1 is too slow for a norm.
                let has_norm = !(is_radial && k == 1.0 && self.domain().ends()[1].is_infinite());
                wave.condition = has_norm.then(|| (square(&adjoint) * square(&wave.mode)).sqrt());
                wave.adjoint = Some(adjoint);
            }
        }
        Ok(())
    }

    /// A basis of the adjoint modes of a multiple eigenvalue.
    fn left_functions(&self, k: f64, group: &[&mut Wave]) -> Result<Vec<Function>, Error> {
        let value = group[0].value;
        if self.physics.viscosity > 0.0 {
            let modes = left_modes(self.equation(k), value, group.len())?.into_iter();
            return Ok(modes
                .map(|mode| Arc::new(move |at| mode.stream_function(at)) as _)
                .collect());
        }
        let mut waves = Vec::from_iter(group.iter().map(|wave| Wave::clone(wave)));
        if self.physics.bloch != 0.0 {
            waves = self.clone().adjoint(false).bloch(-self.physics.bloch).spectrum(k)?.eigenvalues;
            waves.retain(|wave| {
                (wave.value - value).norm() <= 1e-6 * value.norm() + 2.0 * wave.error
            });
            waves.sort_by(|a, b| (a.value - value).norm().total_cmp(&(b.value - value).norm()));
            waves.truncate(group.len());
        }
        let function = |Wave { value, mode, .. }| {
            let (flow, c) = (self.clone(), Complex64::I * (value + self.physics.drag) / k);
            Arc::new(move |at| (mode.stream_function(at) / (flow.velocity(at) - c)).conj()) as _
        };
        Ok(waves.into_iter().map(function).collect())
    }

    /// ∫ f dy or ∫ f r dr over the domain. The panel with the largest error is halved until all are small.
    fn integral(&self, k: f64, function: impl Fn(f64) -> Complex64) -> Complex64 {
        const MOST_PANELS: usize = 4000;
        let rules = [gauss(10), gauss(20)];
        let panel = |[low, high]: [f64; 2]| {
            let half = (high - low) / 2.0;
            let term = |&(node, weight): &(f64, f64)| {
                let at = low + half * (1.0 + node);
                function(at) * half * weight * if self.is_vortex() { at } else { 1.0 }
            };
            let [rough, value] =
                rules.each_ref().map(|rule| rule.iter().map(term).sum::<Complex64>());
            ([low, high], value, (value - rough).norm())
        };
        let mut panels =
            Vec::from_iter(self.breaks(k).windows(2).map(|ends| panel([ends[0], ends[1]])));
        while panels.len() < MOST_PANELS {
            let (size, error) =
                panels.iter().fold((0.0, 0.0), |sum, p| (sum.0 + p.1.l1_norm(), sum.1 + p.2));
            let worst = (0..panels.len()).max_by(|&a, &b| panels[a].2.total_cmp(&panels[b].2));
            let Some(worst) = worst.filter(|_| error > 1e-10 * size) else { break };
            let [low, high] = panels.swap_remove(worst).0;
            panels.extend([[low, low.midpoint(high)], [low.midpoint(high), high]].map(panel));
        }
        panels.iter().map(|panel| panel.1).sum()
    }

    /// The ends of the pieces, and toward an open end points at doubling distances.
    fn breaks(&self, k: f64) -> Vec<f64> {
        let (base, [low, high]) = (self.base(), self.domain().ends());
        let [first, last] = base.ends().map(|end| base.place(end));
        let step = if self.is_vortex() { last } else { k.recip() };
        let beyond =
            (-4..32).map(|power| step * 2_f64.powi(power)).flat_map(|by| [first - by, last + by]);
        let own = base.pieces.iter().map(|piece| base.place(piece.low)).chain([last]);
        let mut breaks = Vec::from_iter(own.chain(beyond).map(|at| at.clamp(low, high)));
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        breaks
    }
}
