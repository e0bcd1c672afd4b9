//! Rows that threads share. They are added in order, each by whichever thread needs it first.

use super::columns::Columns;
use crate::eval::{Halt, Runtime, lock, machine};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, TryLockError};
use std::time::Duration;

/// `N` is what is kept from one row to the next.
#[derive(Default)]
pub struct Ledger<N> {
    len: AtomicUsize,
    rows: RwLock<Columns>,
    /// Held by the thread that computes the next row.
    notes: Mutex<N>,
}

impl<N> Ledger<N> {
    /// The number of finished rows.
    pub fn len(&self) -> usize {
        self.len.load(Ordering::Acquire)
    }

    pub fn read(&self) -> RwLockReadGuard<'_, Columns> {
        self.rows.read().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        machine::prefetch_all(std::slice::from_ref(self));
    }

    /// For when no row is being added.
    pub fn notes(&self) -> MutexGuard<'_, N> {
        lock(&self.notes)
    }

    pub fn write<T>(&self, change: impl FnOnce(&mut Columns) -> T) -> T {
        let mut rows = self.rows.write().unwrap_or_else(PoisonError::into_inner);
        let outcome = change(&mut rows);
        self.len.store(rows.rows(), Ordering::Release);
        outcome
    }

    /// Makes sure that there are `len` rows. `add_row` gets an excess, and writes that row.
    #[inline(always)]
    pub fn demand(
        &self,
        len: usize,
        runtime: &Runtime,
        mut add_row: impl FnMut(usize, &mut N) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut waits = 0;
        // It waits for the row and not for the lock, whose holder may go on to rows that need ours.
        while self.len() < len {
            runtime.poll()?;
            match self.notes.try_lock() {
                Ok(mut notes) if self.len() < len => add_row(self.len(), &mut notes)?,
                Ok(_) => {}
                // The panic of the other thread ends the program.
                Err(TryLockError::Poisoned(_)) => return Err(Halt::Interrupt),
                Err(TryLockError::WouldBlock) => {
                    waits += 1;
                    match waits {
                        ..1000 => std::thread::yield_now(),
                        _ => std::thread::sleep(Duration::from_micros(100)),
                    }
                }
            }
        }
        Ok(())
    }
}
