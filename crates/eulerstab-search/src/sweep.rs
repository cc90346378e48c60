//! A family of problems on a grid of parameters: some are searched in full, and the others are
//! continued from those.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Asked now and then whether to go on.
type Poll<'a> = &'a mut dyn FnMut() -> ControlFlow<()>;

/// Problems that are numbered line by line, and vary smoothly along each line.
pub trait Family: Sync {
    /// What is found at one point. A failure is a result like any other.
    type Point: Send + Sync;

    /// Solves a point with no guess. A long search calls `poll`, and gives `None` if that breaks.
    fn search(&self, index: usize, poll: Poll) -> Option<Self::Point>;

    /// Solves a point from two that were searched, at a `share` of the way from the first to the
    /// second. It declines unless they show that one branch leads all the way between them.
    fn follow(&self, _index: usize, _ends: [&Self::Point; 2], _share: f64) -> Option<Self::Point> {
        None
    }

    /// The most steps between two points that are searched.
    fn stride(&self) -> usize {
        1
    }

    /// The most points that may be solved at once.
    fn concurrency(&self) -> usize {
        usize::MAX
    }
}

/// Solves the `lines` × `length` points of a family, in parallel.
///
/// Every [stride](Family::stride)-th point of a line is searched. A span between two of them is
/// [followed](Family::follow), or else halved by a further search, so searches gather where branches
/// cross. Which points are searched does not depend on the threads.
///
/// The `observer` hears the number of points that are done. If it breaks, the others are `None`.
pub fn sweep<F: Family>(
    family: &F,
    [lines, length]: [usize; 2],
    mut observer: impl FnMut(usize) -> ControlFlow<()>,
) -> Vec<Option<F::Point>> {
    let mut places = Vec::from_iter((0..length).step_by(family.stride().max(1)));
    places.extend(length.checked_sub(1).filter(|last| places.last() != Some(last)));
    let starts = (0..lines).map(|line| line * length);
    let anchors = Vec::from_iter(starts.clone().flat_map(|at| places.iter().map(move |i| at + i)));
    let spans =
        starts.flat_map(|at| places.windows(2).map(move |pair| [at + pair[0], at + pair[1]]));
    let spans = Vec::from_iter(spans);

    let points = (0..lines * length).map(|_| OnceLock::new()).collect();
    let grid = Grid { family, points, done: 0.into(), is_stopped: false.into() };
    grid.share_out(&anchors, &mut observer, |&index, poll| grid.search(index, poll));
    grid.share_out(&spans, &mut observer, |&span, poll| grid.fill(span, poll));
    grid.points.into_iter().map(OnceLock::into_inner).collect()
}

struct Grid<'a, F: Family> {
    family: &'a F,
    points: Vec<OnceLock<F::Point>>,
    done: AtomicUsize,
    is_stopped: AtomicBool,
}

impl<F: Family> Grid<'_, F> {
    fn record(&self, index: usize, point: F::Point) {
        self.points[index].get_or_init(|| point);
        self.done.fetch_add(1, Relaxed);
    }

    fn search(&self, index: usize, poll: Poll) {
        if poll().is_continue()
            && let Some(point) = self.family.search(index, poll)
        {
            self.record(index, point);
        }
    }

    /// Solves the points between two that were searched.
    fn fill(&self, [low, high]: [usize; 2], poll: Poll) {
        let [Some(first), Some(last)] = [low, high].map(|end| self.points[end].get()) else {
            return;
        };
        let mut followed = Vec::new();
        for index in low + 1..high {
            if poll().is_break() {
                break;
            }
            let share = (index - low) as f64 / (high - low) as f64;
            let Some(point) = self.family.follow(index, [first, last], share) else {
                // One surprise puts the whole span in doubt.
                let middle = low.midpoint(high);
                self.search(middle, poll);
                self.fill([low, middle], poll);
                return self.fill([middle, high], poll);
            };
            followed.push((index, point));
        }
        followed.into_iter().for_each(|(index, point)| self.record(index, point));
    }

    /// Each thread takes the next task when it is free. Only the calling one has the `observer`.
    fn share_out<T: Sync>(
        &self,
        tasks: &[T],
        observer: &mut dyn FnMut(usize) -> ControlFlow<()>,
        work: impl Fn(&T, Poll) + Sync,
    ) {
        let next = AtomicUsize::new(0);
        let drain = |poll: Poll| {
            while let Some(task) = tasks.get(next.fetch_add(1, Relaxed)) {
                work(task, poll);
            }
        };
        let verdict = || match self.is_stopped.load(Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let lanes = rayon::current_num_threads().min(self.family.concurrency()).min(tasks.len());
        rayon::in_place_scope(|scope| {
            (1..lanes).for_each(|_| scope.spawn(|_| drain(&mut { verdict })));
            drain(&mut || {
                if verdict().is_continue() && observer(self.done.load(Relaxed)).is_break() {
                    self.is_stopped.store(true, Relaxed);
                }
                verdict()
            });
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lines of 50 points on which the branch changes after 20. A point is (branch, was searched).
    struct Crossing;

    impl Family for Crossing {
        type Point = (bool, bool);

        fn search(&self, index: usize, _: Poll) -> Option<Self::Point> {
            Some((index % 50 > 20, true))
        }

        fn follow(&self, _: usize, [a, b]: [&Self::Point; 2], _: f64) -> Option<Self::Point> {
            (a.0 == b.0).then_some((a.0, false))
        }

        fn stride(&self) -> usize {
            16
        }
    }

    #[test]
    fn searches_gather_at_a_crossing() {
        let points = sweep(&Crossing, [2, 50], |_| ControlFlow::Continue(()));
        for line in points.chunks(50) {
            assert!((0..50).all(|index| line[index].unwrap().0 == (index > 20)));
            let searched = Vec::from_iter((0..50).filter(|&index| line[index].unwrap().1));
            assert_eq!(searched, [0, 16, 20, 21, 22, 24, 32, 48, 49]);
        }
    }

    #[test]
    fn a_stopped_sweep_keeps_what_it_has() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let observer =
            |done| if done < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        let points = pool.install(|| sweep(&Crossing, [1, 50], observer));
        assert_eq!(Vec::from_iter((0..50).filter(|&index| points[index].is_some())), [0, 16, 32]);
    }
}
