//! Counts the allocations of the threads of one pool, so that other tests may run meanwhile.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use eulerstab_euler::{Diagnostics, EvolutionOptions, Problem};
use eulerstab_semigroup::StepSize;

use crate::{cellular_flow, field};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.alloc(layout) }
    }
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn steps_and_measurements_allocate_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let count = || pool.broadcast(|_| ALLOCATIONS.get()).into_iter().sum::<usize>();
    for viscosity in [0.0, 1e-3, 1.0] {
        let problem =
            Problem::new(&cellular_flow(), 70).unwrap().with_viscosity(viscosity).unwrap();
        let fixed = EvolutionOptions::default().step(StepSize::Fixed(0.01));
        for options in
            [EvolutionOptions::default(), fixed].into_iter().flat_map(|o| [o, o.linear(true)])
        {
            let before = count();
            let mut evolution =
                pool.install(|| problem.evolution(&field(|x, _| x.sin()), options)).unwrap();
            let mut diagnostics = Diagnostics::new(&problem, 1.0, evolution.vector()).unwrap();
            let ready = count();
            pool.install(|| {
                for time in [0.015, 0.1] {
                    evolution.advance_to(time).unwrap();
                    diagnostics.measure(&mut evolution).unwrap();
                }
            });
            assert!(before < ready);
            assert_eq!(count(), ready, "{options:?} with viscosity {viscosity}");
        }
    }
}
