//! Shares a file's work among threads, where there are any.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

use crate::Format;

/// How many workers to run at once, if each holds this many frames.
pub(super) fn worker_count(format: Format, frames_each: usize) -> usize {
    const MOST_SAMPLES: usize = 1 << 21;
    #[cfg(feature = "parallel")]
    let threads = rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    let threads = 1;
    (MOST_SAMPLES / (frames_each * format.channels())).clamp(1, threads)
}

/// Has each worker do its work, which is given its index. The results are in the workers' order.
pub(super) fn run_all<W: Send, T: Send>(workers: &mut [W], work: impl Fn(usize, &mut W) -> T + Sync) -> Vec<T> {
    #[cfg(feature = "parallel")]
    let workers = workers.par_iter_mut();
    #[cfg(not(feature = "parallel"))]
    let workers = workers.iter_mut();
    workers.enumerate().map(|(index, worker)| work(index, worker)).collect()
}
