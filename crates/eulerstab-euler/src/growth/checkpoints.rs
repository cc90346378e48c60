//! Visiting the states of a trajectory backwards, with room for only a few of them.
//!
//! This is Griewank's binomial schedule: s saved states reverse C(s + r, r) steps, and take no
//! step more than r times.

/// The states that are kept, and the steps at which they were taken.
pub(super) struct Checkpoints<V> {
    states: Vec<V>,
    steps: Vec<usize>,
}

impl<V: eulerstab_space::Vector> Checkpoints<V> {
    /// Room for these states, of which there are at least two.
    pub(super) fn new(states: Vec<V>) -> Self {
        Self { steps: Vec::with_capacity(states.len()), states }
    }

    /// Forgets the trajectory, and begins another.
    pub(super) fn begin(&mut self, start: &V) {
        self.states[0].copy_from(start);
        self.steps.clear();
        self.steps.push(0);
    }

    /// The state after `target` steps, where `advance(i, x)` takes x from step i to the next.
    /// It is cheapest if the targets fall one by one.
    pub(super) fn state<E>(
        &mut self,
        target: usize,
        mut advance: impl FnMut(usize, &mut V) -> Result<(), E>,
    ) -> Result<&V, E> {
        self.steps.truncate(self.steps.partition_point(|&step| step <= target));
        loop {
            let (kept, last) = (self.steps.len(), self.steps[self.steps.len() - 1]);
            if last == target {
                return Ok(&self.states[kept - 1]);
            }
            let next = last + stride(target - last, self.states.len() - kept);
            let (earlier, free) = self.states.split_at_mut(kept);
            free[0].copy_from(&earlier[kept - 1]);
            (last..next).try_for_each(|step| advance(step, &mut free[0]))?;
            self.steps.push(next);
        }
    }
}

/// How far to go towards a state `distance` steps ahead before filling one of the `free` places.
fn stride(distance: usize, free: usize) -> usize {
    // With r repeats, the C(free + r, r) states within reach include C(free − 1 + r, r) that lie
    // at or beyond the next checkpoint.
    let (mut reach, mut beyond, mut repeats) = (1, 1, 0);
    while reach <= distance && free > 1 {
        repeats += 1;
        beyond = beyond * (free - 1 + repeats) / repeats;
        reach += beyond;
    }
    (distance + 1).saturating_sub(beyond).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_state_is_recovered_within_the_binomial_bound() {
        // C(1 + 19, 19) = 20, C(4 + 3, 3) = 35, C(10 + 4, 4) = 1001 and C(50 + 1, 1) = 51.
        for (room, states, repeats) in [(2, 20, 19), (5, 35, 3), (11, 1001, 4), (51, 51, 1)] {
            let mut checkpoints = Checkpoints::new(vec![vec![0.0]; room]);
            let mut taken = vec![0; states];
            checkpoints.begin(&vec![0.5]);
            for target in (0..states).rev() {
                let state = checkpoints.state(target, |step, x| {
                    taken[step] += 1;
                    x[0] += 1.0;
                    Ok::<_, ()>(())
                });
                assert_eq!(state.unwrap()[0], target as f64 + 0.5);
            }
            assert_eq!(taken.into_iter().max(), Some(repeats));
        }
    }
}
