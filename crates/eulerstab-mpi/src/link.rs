//! Reductions and exchanges as MPI calls.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use eulerstab_torus::slab::{Communicator, Reduction};
use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives, Destination, Source};

use crate::turn::Turn;

/// MPI counts entries in an `int`, so a longer message goes in pieces.
const LONGEST_MESSAGE: usize = 1 << 27;

/// What one rank has sent since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The messages to other ranks.
    pub messages: u64,
    /// The bytes in those messages.
    pub bytes: u64,
    /// The sums and maxima over all ranks that it took part in.
    pub reductions: u64,
}

#[derive(Default)]
struct State {
    traffic: Traffic,
    operands: Vec<f64>,
}

/// All the processes of the job.
pub(crate) struct Link {
    rank: usize,
    size: usize,
    size_on_machine: usize,
    state: Mutex<State>,
}

impl Link {
    pub(crate) fn new(world: &SimpleCommunicator) -> Self {
        Self {
            rank: world.rank() as usize,
            size: world.size() as usize,
            size_on_machine: world.split_shared(0).size() as usize,
            state: Mutex::default(),
        }
    }

    pub(crate) fn traffic(&self) -> Traffic {
        self.lock().traffic
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Communicator for Link {
    fn rank(&self) -> usize {
        self.rank
    }
    fn size(&self) -> usize {
        self.size
    }
    fn size_on_machine(&self) -> usize {
        self.size_on_machine
    }

    fn reduce(&self, values: &mut [f64], reduction: Reduction) {
        let _turn = Turn::take();
        let State { traffic, operands } = &mut *self.lock();
        traffic.reductions += 1;
        values.clone_into(operands);
        let operation = match reduction {
            Reduction::Sum => SystemOperation::sum(),
            Reduction::Max => SystemOperation::max(),
        };
        SimpleCommunicator::world().all_reduce_into(&operands[..], values, operation);
    }

    /// Only the messages that hold something are sent, so a halo costs the same on any number of
    /// ranks.
    fn exchange(&self, from: &[f64], sends: &[Range<usize>], to: &mut [f64], counts: &[usize]) {
        let _turn = Turn::take();
        let traffic = &mut self.lock().traffic;
        let world = SimpleCommunicator::world();
        mpi::request::scope(|scope| {
            let (mut requests, mut rest) = (Vec::new(), to);
            for (rank, &count) in counts.iter().enumerate() {
                let part = rest.split_off_mut(..count).expect("there is room for what arrives");
                if rank == self.rank {
                    part.copy_from_slice(&from[sends[rank].clone()]);
                    continue;
                }
                let peer = world.process_at_rank(rank as i32);
                let pieces = part.chunks_mut(LONGEST_MESSAGE);
                requests.extend(pieces.map(|piece| peer.immediate_receive_into(scope, piece)));
            }
            // Each rank starts with its successor, so that no one is everybody's first.
            for rank in (self.rank + 1..self.size).chain(0..self.rank) {
                for piece in from[sends[rank].clone()].chunks(LONGEST_MESSAGE) {
                    requests.push(world.process_at_rank(rank as i32).immediate_send(scope, piece));
                    traffic.messages += 1;
                    traffic.bytes += size_of_val(piece) as u64;
                }
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
    }
}
