//! The MPI job that this process is part of. Without the feature or a launcher, it is alone.

use eulerstab::torus::slab::Ranks;

use crate::task::Failure;

#[cfg(feature = "mpi")]
thread_local! {
    /// MPI is started and ended by the main thread.
    static WORLD: std::cell::RefCell<Option<eulerstab::mpi::World>> = const { std::cell::RefCell::new(None) };
}

/// Joins the job, if a launcher started this process.
pub(crate) fn start() -> Result<(), Failure> {
    #[cfg(feature = "mpi")]
    if eulerstab::mpi::World::is_launched() {
        let Some(world) = eulerstab::mpi::World::start() else {
            let message = "this MPI library cannot be called from threads; use one that can";
            return Err(Failure::other(message));
        };
        WORLD.set(Some(world));
        // A rank that merely died would leave the others waiting under some launchers.
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            print(panic);
            eulerstab::mpi::World::abort(101);
        }));
    }
    Ok(())
}

pub(crate) fn ranks() -> Ranks {
    #[cfg(feature = "mpi")]
    if let Some(ranks) = WORLD.with_borrow(|world| Some(world.as_ref()?.ranks().clone())) {
        return ranks;
    }
    Ranks::alone()
}

/// Ends the job. One rank calls `report` for its status: one that has `failed`, if any has.
#[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
pub(crate) fn finish(failed: bool, report: impl FnOnce() -> u8) -> u8 {
    #[cfg(feature = "mpi")]
    if let Some(world) = WORLD.take() {
        return world.finish(failed, report);
    }
    report()
}
