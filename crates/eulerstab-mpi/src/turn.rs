//! MPI was promised one thread at a time, so every call is made during a turn.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::sleep;
use std::time::{Duration, Instant};

static LOCK: Mutex<()> = Mutex::new(());

thread_local! {
    /// A thread that panics in its turn must still be able to abort the job.
    static HAS_TURN: Cell<bool> = const { Cell::new(false) };
}

/// The right to call MPI. Within another turn of the same thread it holds no lock of its own.
pub(crate) struct Turn(Option<MutexGuard<'static, ()>>);

impl Turn {
    /// Waits for as long as it takes.
    pub(crate) fn take() -> Self {
        let lock = || LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        Self((!HAS_TURN.replace(true)).then(lock))
    }

    /// Gives up after `patience`, since a call may wait for ever on a rank that has failed.
    pub(crate) fn within(patience: Duration) -> Option<Self> {
        if HAS_TURN.get() {
            return Some(Self(None));
        }
        let began = Instant::now();
        let guard = loop {
            match LOCK.try_lock() {
                Ok(guard) => break guard,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) if began.elapsed() > patience => return None,
                Err(TryLockError::WouldBlock) => sleep(Duration::from_millis(1)),
            }
        };
        HAS_TURN.set(true);
        Some(Self(Some(guard)))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if self.0.is_some() {
            HAS_TURN.set(false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_lets_its_own_thread_in_and_makes_another_give_up() {
        let is_free = || std::thread::spawn(|| Turn::within(Duration::ZERO).is_some()).join();
        let turn = Turn::take();
        assert!(Turn::within(Duration::ZERO).is_some());
        drop(Turn::take());
        assert!(!is_free().unwrap());
        drop(turn);
        assert!(is_free().unwrap());
    }
}
