//! The private rayon pool of one handle, with the manners of a guest in the host's process.
//!
//! The host's thread never works in the pool: it hands a phase over and waits. Rayon's queues leave
//! thread-local destructors on the threads that use them, which must not outlive the library.
//!
//! The workers sleep between phases, and stay awake within one. Left to rayon, they would fall asleep
//! in every short serial stretch, and waking one takes as long as a kernel on thousands of cells.

use crate::error::{Result, fail};
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};
use std::mem::MaybeUninit;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

/// The signals that an instruction raises on the thread that runs it. They cannot be blocked safely.
const FAULTS: [libc::c_int; 6] = [
    libc::SIGBUS,
    libc::SIGFPE,
    libc::SIGILL,
    libc::SIGSEGV,
    libc::SIGSYS,
    libc::SIGTRAP,
];

/// While this lives, the thread blocks all other signals. Threads that it starts inherit the mask,
/// so there is no moment at which a host's handler could run on a worker.
struct BlockedSignals {
    earlier: libc::sigset_t,
}

impl BlockedSignals {
    fn new() -> Self {
        let (mut blocked, mut earlier) = (MaybeUninit::zeroed(), MaybeUninit::zeroed());
        // SAFETY: zero bytes are a valid set, and the calls only write to the two sets.
        unsafe {
            libc::sigfillset(blocked.as_mut_ptr());
            for signal in FAULTS {
                libc::sigdelset(blocked.as_mut_ptr(), signal);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), earlier.as_mut_ptr());
            Self {
                earlier: earlier.assume_init(),
            }
        }
    }
}

impl Drop for BlockedSignals {
    fn drop(&mut self) {
        // SAFETY: the call only reads the set.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.earlier, std::ptr::null_mut()) };
    }
}

/// Marks a task as ended when it is dropped, which a panic does too.
struct Ending<'a>(&'a AtomicBool);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// Runs the tasks on offer until `has_ended`. While there are none, any other thread may have the core.
fn help_until(has_ended: &AtomicBool) {
    while !has_ended.load(Relaxed) {
        if rayon::yield_now() != Some(Yield::Executed) {
            thread::yield_now();
        }
    }
}

/// Runs `work` on the first worker, while the others help.
fn run_phase(rayon: &ThreadPool, work: &mut (dyn FnMut() + Send)) {
    let (work, arrived, has_ended) = (
        Mutex::new(work),
        AtomicUsize::new(0),
        AtomicBool::new(false),
    );
    rayon.broadcast(|worker| {
        arrived.fetch_add(1, Relaxed);
        if worker.index() > 0 {
            return help_until(&has_ended);
        }
        // A worker that took a task before it had arrived could arrive within that task, and would
        // then wait for the end of a phase that waits for the task.
        while arrived.load(Relaxed) < worker.num_threads() {
            thread::yield_now();
        }
        let _ending = Ending(&has_ended);
        work.lock().expect("no other thread locks it")();
    });
}

pub(super) struct Pool {
    /// `None` only while the pool is being made or dropped.
    rayon: Option<ThreadPool>,
    workers: Vec<JoinHandle<()>>,
    /// The process that has the workers. A child of `fork` has none.
    process: u32,
}

impl Pool {
    pub(super) fn new(threads: usize) -> Result<Self> {
        let mut pool = Self {
            rayon: None,
            workers: Vec::new(),
            process: std::process::id(),
        };
        let built = ThreadPoolBuilder::new()
            .num_threads(threads)
            .spawn_handler(|worker| {
                let _blocked = BlockedSignals::new();
                let builder = thread::Builder::new().name(format!("chimflow-{}", worker.index()));
                pool.workers.push(builder.spawn(|| worker.run())?);
                Ok(())
            })
            .build();
        match built {
            // The first worker of a process sets up the queues' shared state under a lock. Waiting
            // for all of them keeps a `fork` from copying that lock while it is held.
            Ok(rayon) => _ = pool.rayon.insert(rayon).broadcast(|_| ()),
            Err(cause) => fail!(
                OutOfMemory,
                "cannot start thread {} of {threads}: {cause}; ask for fewer",
                pool.workers.len() + 1
            ),
        }
        Ok(pool)
    }

    pub(super) fn threads(&self) -> usize {
        self.workers.len()
    }

    fn has_workers(&self) -> bool {
        std::process::id() == self.process
    }

    /// The pool, if this thread is one of its workers.
    fn entered(&self) -> Option<&ThreadPool> {
        (self.rayon.as_ref()).filter(|rayon| rayon.current_thread_index().is_some())
    }

    /// Whether this thread is within a phase, so that the workers are awake.
    pub(super) fn is_awake(&self) -> bool {
        self.entered().is_some()
    }

    /// Runs `work` on a worker, or on this thread in a child of `fork`.
    pub(super) fn enter(&self, work: &mut (dyn FnMut() + Send)) {
        match &self.rayon {
            Some(rayon) if !self.is_awake() && self.has_workers() => run_phase(rayon, work),
            _ => work(),
        }
    }

    /// Runs both, side by side if this thread is a worker and another one is idle.
    pub(super) fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        let Some(rayon) = self.entered() else {
            a();
            return b();
        };
        let has_ended = &AtomicBool::new(false);
        rayon.join(
            || {
                a();
                help_until(has_ended);
            },
            || {
                let _ending = Ending(has_ended);
                b();
            },
        );
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let (rayon, workers) = (self.rayon.take(), std::mem::take(&mut self.workers));
        if self.has_workers() {
            drop(rayon);
            // Rayon hands the panics of tasks to their callers, so there is nothing to report.
            workers.into_iter().for_each(|worker| _ = worker.join());
        } else {
            // Waking or joining a thread that `fork` did not copy could hang.
            std::mem::forget((rayon, workers));
        }
    }
}
