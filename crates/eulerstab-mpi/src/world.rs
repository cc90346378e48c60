//! Starting a job, and ending it whatever became of each rank.

use std::sync::Arc;
use std::thread::{panicking, sleep};
use std::time::{Duration, Instant};

use eulerstab_torus::slab::Ranks;
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use crate::link::{Link, Traffic};
use crate::turn::Turn;

/// Open MPI, MPICH's Hydra and Slurm's PMI-2 and PMIx each set one of these.
const LAUNCHER_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];
/// How long a rank that failed waits for the others to end too, and then to hear of their failures.
const GRACE: Duration = Duration::from_millis(300);
/// How long it then leaves another failed rank to end the job.
const DEFERENCE: Duration = Duration::from_secs(20);
/// The status of a Rust program that panics.
const PANICKED: u8 = 101;

/// MPI, from its start to [`finish`](Self::finish). A panic that unwinds past it ends the job.
pub struct World {
    ranks: Ranks,
    link: Arc<Link>,
    /// A communicator for ending the job, while other ranks may be in the middle of a computation;
    /// and what finalises MPI. Dropping them calls MPI, so they are taken out during a turn.
    handles: Option<(SimpleCommunicator, Universe)>,
}

impl World {
    /// Whether this process was started by `mpirun`, `mpiexec` or `srun` as part of a job.
    pub fn is_launched() -> bool {
        LAUNCHER_VARIABLES.iter().any(|name| std::env::var_os(name).is_some())
    }

    /// Starts MPI. Returns nothing if it was started before, or cannot be called from threads.
    pub fn start() -> Option<Self> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)?;
        if threading < Threading::Serialized {
            return None;
        }
        let link = Arc::new(Link::new(&universe.world()));
        let side = universe.world().duplicate();
        Some(Self { ranks: Ranks::new(link.clone()), link, handles: Some((side, universe)) })
    }

    /// All the processes of the job. They cannot communicate once the world has finished.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// What this rank has sent so far.
    pub fn traffic(&self) -> Traffic {
        self.link.traffic()
    }

    /// Ends the job, of which this rank's part has `failed` or not.
    ///
    /// One rank calls `report`: one that failed, or else rank 0. It returns the exit status that
    /// `report` gives, and the others return 0. If some ranks still wait for one that failed, the
    /// job is aborted with that status, and this function does not return.
    pub fn finish(self, failed: bool, report: impl FnOnce() -> u8) -> u8 {
        let turn = if failed { Turn::within(GRACE) } else { Some(Turn::take()) };
        let Some(_turn) = turn else { Self::abort(report().max(1)) };
        let (side, _) = self.handles.as_ref().expect("they are there until the drop");
        let began = Instant::now();
        let mut everyone = side.immediate_barrier();
        while let Err(pending) = everyone.test() {
            if failed && began.elapsed() > GRACE {
                if !Self::is_spokesman(side) {
                    sleep(DEFERENCE);
                }
                Self::abort(report().max(1));
            }
            everyone = pending;
            sleep(Duration::from_millis(1));
        }
        let (own, mut first) = (if failed { side.rank() } else { side.size() }, 0);
        side.all_reduce_into(&own, &mut first, SystemOperation::min());
        let status = if first % side.size() == side.rank() { report() } else { 0 };
        // No rank may leave, and so end the job, before the report is out.
        side.barrier();
        status
    }

    /// Ends every rank of a job that has [started](Self::start) at once, with this exit status.
    ///
    /// If another thread is stuck in MPI, only this process exits, and the launcher ends the rest.
    pub fn abort(status: u8) -> ! {
        let Some(_turn) = Turn::within(GRACE) else { std::process::exit(status.into()) };
        SimpleCommunicator::world().abort(status.into())
    }

    /// Of the ranks that failed, the first to say so speaks; or the lowest, if several do at once.
    fn is_spokesman(side: &SimpleCommunicator) -> bool {
        let has_claimed = |rank| {
            // The first probe may only make MPI look at what has arrived.
            (0..3).any(|_| side.process_at_rank(rank).immediate_probe().is_some())
        };
        if (0..side.size()).any(has_claimed) {
            return false;
        }
        let others = (0..side.size()).filter(|&rank| rank != side.rank());
        // The job is about to be aborted, so the claims are never waited for.
        others.for_each(|rank| {
            let peer = side.process_at_rank(rank);
            std::mem::forget(peer.immediate_send(mpi::request::StaticScope, &0u8));
        });
        sleep(GRACE);
        !(0..side.rank()).any(has_claimed)
    }
}

impl Drop for World {
    fn drop(&mut self) {
        if panicking() {
            Self::abort(PANICKED);
        }
        let _turn = Turn::take();
        self.handles = None;
    }
}
