//! The memory of Generations, on its way to the engine.
//!
//! Some hosts grant a new latency while the audio runs on. So the passes are made with the grant, and the audio thread
//! only swaps them for those that it had.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use olaf_core::inspect::EarlierPasses;
use olaf_core::{Engine, Format};

use crate::locked;

struct Spare {
    /// The format and the channel mask of the last activation.
    layout: Option<(Format, u32)>,
    /// Those that wait for the engine, or that it has given back.
    passes: Option<Box<EarlierPasses>>,
    engine_generations: usize,
}

impl Spare {
    fn generations(&self) -> usize {
        self.passes.as_ref().map_or(1, |passes| passes.generations())
    }
}

/// The audio thread only ever tries its lock, and tries again with the next buffer.
pub struct PassSlot(Mutex<Spare>);

impl Default for PassSlot {
    fn default() -> Self {
        Self(Mutex::new(Spare { layout: None, passes: None, engine_generations: 1 }))
    }
}

impl PassSlot {
    /// For an engine that is being activated, and already has the passes that it needs.
    pub fn start(&self, engine: &Engine, channel_mask: u32) {
        let layout = Some((engine.format(), channel_mask));
        *locked(&self.0) = Spare { layout, passes: None, engine_generations: engine.generations() };
    }

    /// Makes what the engine lacks for so many generations, and frees what it has no use for.
    pub fn prepare(&self, generations: usize) {
        let mut spare = locked(&self.0);
        if spare.engine_generations == generations {
            spare.passes = None;
        } else if spare.generations() != generations {
            spare.passes = spare.layout.and_then(|(format, mask)| EarlierPasses::new(format, mask, generations));
        }
    }

    /// For the audio thread. Whether [`Self::prepare`] has nothing left to make.
    pub fn is_prepared(&self, generations: usize) -> bool {
        self.0.try_lock().is_ok_and(|spare| [spare.engine_generations, spare.generations()].contains(&generations))
    }

    /// For the audio thread. Returns whether the engine now has so many generations.
    pub fn give_to(&self, engine: &mut Engine, generations: usize) -> bool {
        if engine.generations() != generations
            && let Ok(mut spare) = self.0.try_lock()
            && spare.generations() == generations
        {
            engine.swap_earlier_passes(&mut spare.passes);
            spare.engine_generations = engine.generations();
        }
        engine.generations() == generations
    }
}

/// A thread that sleeps until the audio thread has work for it. Ardour needs one, as it tells only that thread of a change.
pub struct Helper {
    thread: Option<JoinHandle<()>>,
    is_done: Arc<AtomicBool>,
}

impl Helper {
    /// `None` if the system has no thread to give.
    pub fn start(work: impl Fn() + Send + 'static) -> Option<Self> {
        let is_done = Arc::new(AtomicBool::new(false));
        let is_done_there = is_done.clone();
        let run = move || {
            thread::park();
            while !is_done_there.load(Relaxed) {
                work();
                thread::park();
            }
        };
        let thread = thread::Builder::new().name("olaf-helper".to_owned()).spawn(run).ok()?;
        Some(Self { thread: Some(thread), is_done })
    }

    /// It neither allocates nor waits.
    pub fn wake(&self) {
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.is_done.store(true, Relaxed);
        self.wake();
        // There is nobody left to tell of a panic.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
