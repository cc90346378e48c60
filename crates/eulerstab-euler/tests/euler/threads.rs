//! A job whose ranks are threads, so that slabs are tested where there is no MPI.

use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use eulerstab_torus::slab::{Communicator, Ranks, Reduction};

struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<f64>>>,
    from: Mutex<Vec<Receiver<Vec<f64>>>>,
}

impl Communicator for Channels {
    fn rank(&self) -> usize {
        self.rank
    }
    fn size(&self) -> usize {
        self.to.len()
    }
    fn size_on_machine(&self) -> usize {
        self.size()
    }
    fn reduce(&self, values: &mut [f64], reduction: Reduction) {
        let (size, count) = (self.size(), values.len());
        let mut all = vec![0.0; size * count];
        self.exchange(values, &vec![0..count; size], &mut all, &vec![count; size]);
        let combine = if reduction == Reduction::Sum { |a, b| a + b } else { f64::max };
        for (index, value) in values.iter_mut().enumerate() {
            *value = all[index..].iter().copied().step_by(count).reduce(combine).unwrap();
        }
    }
    /// If a rank panics, its channels close and the others panic too.
    fn exchange(&self, from: &[f64], sends: &[Range<usize>], mut to: &mut [f64], counts: &[usize]) {
        for (peer, part) in self.to.iter().zip(sends) {
            peer.send(from[part.clone()].to_vec()).unwrap();
        }
        for (peer, &count) in self.from.lock().unwrap().iter().zip(counts) {
            to.split_off_mut(..count).unwrap().copy_from_slice(&peer.recv().unwrap());
        }
    }
}

/// Calls `work` on each of `size` ranks, which have `threads` threads each.
pub(crate) fn job(size: usize, threads: usize, work: impl Fn(&Ranks) + Sync) {
    let mut senders: Vec<Vec<_>> = (0..size).map(|_| Vec::new()).collect();
    let mut connect = |_| -> Vec<_> {
        let pairs = senders.iter_mut().map(|to| (to, channel()));
        pairs.map(|(to, (sender, receiver))| (to.push(sender), receiver).1).collect()
    };
    let receivers: Vec<_> = (0..size).map(&mut connect).collect();
    std::thread::scope(|scope| {
        for (rank, (to, from)) in senders.into_iter().zip(receivers).enumerate() {
            let ranks = Ranks::new(Arc::new(Channels { rank, to, from: Mutex::new(from) }));
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let work = &work;
            scope.spawn(move || pool.install(|| work(&ranks)));
        }
    });
}
