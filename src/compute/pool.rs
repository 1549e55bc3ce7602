//! A fork-join pool in which the caller works too.
//!
//! A step forks some hundreds of times, for microseconds each. The pool therefore spins briefly
//! before it sleeps, gives each thread the same share every time (its cache holds that share),
//! and never allocates. The caller takes over whatever a worker has not claimed, so a worker that
//! is descheduled, or gone after `fork`, costs nothing.

use crate::error::{Result, fail};
use std::any::Any;
use std::cell::UnsafeCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How long an idle worker stays awake.
const PATIENCE: Duration = Duration::from_millis(2);

type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// The next unclaimed task of one thread's share, alone on its cache line.
#[repr(align(128))]
#[derive(Default)]
struct Cursor(AtomicUsize);

struct Shared {
    /// Odd while a job is open. Workers read `job` only while counted in `active` in an odd round.
    round: AtomicUsize,
    active: AtomicUsize,
    job: UnsafeCell<(Task<'static>, usize)>,
    cursors: Vec<Cursor>,
    closing: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

// SAFETY: `job` is written only in an even round with no worker active.
unsafe impl Sync for Shared {}

impl Shared {
    fn share_start(&self, thread: usize, count: usize) -> usize {
        thread * count / self.cursors.len()
    }

    fn work(&self, me: usize, (task, count): (Task<'_>, usize)) {
        let threads = self.cursors.len();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            for owner in (me..me + threads).map(|thread| thread % threads) {
                let end = self.share_start(owner + 1, count);
                let claims = std::iter::repeat_with(|| self.cursors[owner].0.fetch_add(1, Relaxed));
                claims.take_while(|&index| index < end).for_each(task);
            }
        }));
        if let Err(payload) = outcome {
            *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(payload);
        }
    }

    fn serve(&self, me: usize) {
        let (mut done, mut idle_since) = (0, Instant::now());
        while !self.closing.load(SeqCst) {
            let round = self.round.load(SeqCst);
            if round % 2 == 1 && round != done {
                self.active.fetch_add(1, SeqCst);
                if self.round.load(SeqCst) == round {
                    // SAFETY: the round is open, and the caller waits for `active` to fall.
                    self.work(me, unsafe { *self.job.get() });
                }
                self.active.fetch_sub(1, SeqCst);
                (done, idle_since) = (round, Instant::now());
            } else if idle_since.elapsed() < PATIENCE {
                thread::yield_now();
            } else {
                thread::park();
                idle_since = Instant::now();
            }
        }
    }
}

pub(super) struct Pool {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
    process: u32,
    /// Held while a job is open; a task that forks again runs its tasks itself.
    forked: AtomicBool,
}

impl Pool {
    pub(super) fn new(threads: usize) -> Result<Self> {
        let shared = Arc::new(Shared {
            round: AtomicUsize::new(0),
            active: AtomicUsize::new(0),
            job: UnsafeCell::new((&|_| {}, 0)),
            cursors: (0..threads).map(|_| Cursor::default()).collect(),
            closing: AtomicBool::new(false),
            panic: Mutex::new(None),
        });
        let mut pool = Self {
            shared,
            workers: Vec::new(),
            process: std::process::id(),
            forked: AtomicBool::new(false),
        };
        for me in 1..threads {
            let shared = Arc::clone(&pool.shared);
            match thread::Builder::new()
                .name(format!("chimflow-{me}"))
                .spawn(move || shared.serve(me))
            {
                Ok(worker) => pool.workers.push(worker),
                Err(cause) => fail!(
                    OutOfMemory,
                    "cannot start thread {me} of {threads}: {cause}; ask for fewer"
                ),
            }
        }
        Ok(pool)
    }

    pub(super) fn threads(&self) -> usize {
        self.shared.cursors.len()
    }

    /// Calls `task` once for every index below `count`, and returns when all calls have.
    pub(super) fn run(&self, count: usize, task: Task<'_>) {
        if std::process::id() != self.process || self.forked.swap(true, SeqCst) {
            return (0..count).for_each(task);
        }
        let shared = &*self.shared;
        // SAFETY: no worker reads the job in an even round, and none uses it once this call ends.
        unsafe {
            *shared.job.get() = (std::mem::transmute::<Task<'_>, Task<'static>>(task), count)
        };
        for (thread, cursor) in shared.cursors.iter().enumerate() {
            cursor.0.store(shared.share_start(thread, count), Relaxed);
        }
        shared.round.fetch_add(1, SeqCst);
        self.workers
            .iter()
            .for_each(|worker| worker.thread().unpark());
        shared.work(0, (task, count));
        shared.round.fetch_add(1, SeqCst);
        while shared.active.load(SeqCst) > 0 {
            thread::yield_now();
        }
        let panic = shared
            .panic
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        self.forked.store(false, SeqCst);
        if let Some(payload) = panic {
            resume_unwind(payload);
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.closing.store(true, SeqCst);
        for worker in self.workers.drain(..) {
            if std::process::id() == self.process {
                worker.thread().unpark();
                // A worker catches its tasks' panics, so there is nothing to report.
                let _ = worker.join();
            } else {
                // After `fork` the thread does not exist; joining it would hang.
                std::mem::forget(worker);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_task_runs_once_also_when_nested() {
        let pool = Pool::new(3).unwrap();
        for count in (0..40).cycle().take(2000) {
            let runs: Vec<AtomicUsize> = (0..count).map(|_| AtomicUsize::new(0)).collect();
            pool.run(count, &|task| {
                pool.run(2, &|_| _ = runs[task].fetch_add(1, Relaxed))
            });
            assert!(runs.iter().all(|runs| runs.load(Relaxed) == 2));
        }
    }

    #[test]
    fn a_panic_reaches_the_caller_and_the_pool_lives_on() {
        let pool = Pool::new(2).unwrap();
        let failing = || pool.run(8, &|task| assert!(task != 7));
        assert!(catch_unwind(AssertUnwindSafe(failing)).is_err());
        let total = AtomicUsize::new(0);
        pool.run(4, &|task| _ = total.fetch_add(task, Relaxed));
        assert_eq!(total.into_inner(), 6);
    }
}
