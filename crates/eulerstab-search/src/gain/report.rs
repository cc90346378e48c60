use std::ops::ControlFlow;

/// The outcome of a search for the best gain.
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct Growth<V> {
    /// J = ‖w(T)‖²/‖w(0)‖² for the perturbation `optimal`.
    pub gain: f64,
    /// The best w(0) found.
    pub optimal: V,
    /// The index of the candidate that holds it.
    pub block: usize,
    /// Half the norm of the gradient of ln J on the unit sphere. For a linear propagator S that is
    /// ‖S*Sw − Jw‖/J.
    pub residual: f64,
    /// The iterations of the ascent that found it.
    pub iterations: usize,
    /// The (iteration, gain) of that ascent. Conjugate gradients list their start as iteration 0.
    pub history: Vec<(usize, f64)>,
    /// Whether the search met its tolerance. If not, `gain` is only a lower bound.
    pub converged: bool,
    /// Whether the observer stopped the search.
    pub interrupted: bool,
}

impl<V> Growth<V> {
    /// A start with a known gain, from which no step has been taken.
    #[doc(hidden)]
    pub fn at_start(optimal: V, gain: f64) -> Self {
        let (history, residual, converged, interrupted) = (vec![(0, gain)], f64::NAN, false, false);
        Self { gain, optimal, block: 0, residual, iterations: 0, history, converged, interrupted }
    }

    /// The same outcome with another `optimal`, such as the same one in another form, and its own.
    #[doc(hidden)]
    pub fn replace_optimal<W>(self, optimal: W) -> (Growth<W>, V) {
        let Self { gain, block, residual, iterations, history, converged, interrupted, .. } = self;
        (
            Growth { gain, optimal, block, residual, iterations, history, converged, interrupted },
            self.optimal,
        )
    }

    /// This ascent as the sequel of an `earlier` one.
    pub(super) fn after(self, earlier: Option<Growth<()>>) -> Self {
        let Some(Growth { block, iterations: done, mut history, .. }) = earlier else {
            return self;
        };
        let steps = self.history.iter().filter(|&&(step, _)| step > 0);
        history.extend(steps.map(|&(step, gain)| (done + step, gain)));
        Self { block, iterations: done + self.iterations, history, ..self }
    }
}

/// What an observer of a search for the best gain sees after each iteration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GrowthProgress {
    /// The iterations so far.
    pub iteration: usize,
    /// The best gain so far.
    pub gain: f64,
    /// Its [residual](Growth::residual).
    pub residual: f64,
    /// The number of blocks that are still being searched.
    pub searching: usize,
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(&GrowthProgress) -> ControlFlow<()>;
