//! What the audio thread and the editor's listener share.

use std::sync::Mutex;
use std::sync::atomic::{
    AtomicBool, AtomicU8, AtomicU32, AtomicU64, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

use olaf_core::inspect::{Audition, AuditionState, Event, Frame, Sound};
use rtrb::Consumer;

use crate::other_side::OtherSide;

pub(crate) struct Queues {
    pub inputs: Consumer<Frame>,
    pub outputs: Consumer<Frame>,
    pub events: Consumer<Event>,
}

/// The far end of the taps, which outlives any one window.
pub struct Outlet {
    pub(crate) listeners: AtomicUsize,
    pub(crate) restarts_average: AtomicBool,
    /// A buffer has found no room. No more are sent until the listener has taken what came before it.
    pub(crate) has_gap: AtomicBool,
    /// There has been sound since [`Self::take_has_sounded`] was last called.
    pub(crate) has_sounded: AtomicBool,
    /// The frames of silence that were counted and not sent.
    pub(crate) skipped_frames: AtomicUsize,
    /// The blind test's [`Audition`], as [`packed`] makes it.
    audition: AtomicU64,
    /// An [`AuditionState`], as its number.
    audition_state: AtomicU8,
    /// The listener makes it and drops it. The audio thread only tries this lock.
    pub(crate) other_side: Mutex<Option<Box<OtherSide>>>,
    /// Whether the last buffer ended with that being heard.
    pub(crate) plays_other_side: AtomicBool,
    /// The track's speakers, which the other side needs too.
    pub(crate) channel_mask: AtomicU32,
    /// The audio thread never takes this lock.
    pub(crate) queues: Mutex<Queues>,
}

impl Outlet {
    pub(crate) fn new(queues: Queues) -> Self {
        Self {
            listeners: 0.into(),
            restarts_average: false.into(),
            has_gap: false.into(),
            has_sounded: false.into(),
            skipped_frames: 0.into(),
            audition: packed(None).into(),
            audition_state: (AuditionState::Playing as u8).into(),
            other_side: Mutex::new(None),
            plays_other_side: false.into(),
            channel_mask: 0.into(),
            queues: Mutex::new(queues),
        }
    }

    /// Whether sound has come in or gone out since the last call, while an editor was listening.
    pub fn take_has_sounded(&self) -> bool {
        self.has_sounded.swap(false, Relaxed)
    }

    /// Ends a blind test whose window is hidden, and so may draw no more frames in which it could do that.
    pub fn end_audition(&self) {
        // The state comes last, so that an editor which resumes meanwhile is still told.
        self.set_audition(None);
        self.audition_state.store(AuditionState::Ended as u8, Release);
    }

    /// A test that has ended stays so.
    pub(crate) fn pause_audition(&self) {
        self.audition_state.fetch_max(AuditionState::Paused as u8, Relaxed);
    }

    pub(crate) fn resume_audition(&self) {
        // A swap reads the state, and so orders what follows after an `end_audition` that came first.
        self.audition_state.swap(AuditionState::Playing as u8, Acquire);
    }

    pub(crate) fn audition_state(&self) -> AuditionState {
        [AuditionState::Playing, AuditionState::Paused, AuditionState::Ended]
            [usize::from(self.audition_state.load(Relaxed))]
    }

    pub(crate) fn set_audition(&self, audition: Option<Audition>) {
        self.audition.store(packed(audition), Relaxed);
    }

    /// Whether there is a blind test, though it may be paused.
    pub(crate) fn has_audition(&self) -> bool {
        unpacked(self.audition.load(Relaxed)).is_some()
    }

    /// The audition that may be played now.
    pub(crate) fn audition(&self) -> Option<Audition> {
        unpacked(self.audition.load(Relaxed)).filter(|_| self.audition_state() == AuditionState::Playing)
    }
}

/// Each has its place in this list, from 1, in the top of a word. 0 there stands for no test.
const SOUNDS: [Sound; 3] = [Sound::Input, Sound::Codec, Sound::OtherSide];

/// An audition as one word, so that the audio thread never sees half of a change. NaN stands for no amount.
fn packed(audition: Option<Audition>) -> u64 {
    let Some(Audition { sound, switch_number, amount }) = audition else { return 0 };
    (sound as u64 + 1) << 48 | u64::from(switch_number) << 32 | u64::from(amount.unwrap_or(f32::NAN).to_bits())
}

fn unpacked(word: u64) -> Option<Audition> {
    let sound = *SOUNDS.get(((word >> 48) as usize).checked_sub(1)?)?;
    let amount = Some(f32::from_bits(word as u32)).filter(|amount| !amount.is_nan());
    Some(Audition { sound, switch_number: (word >> 32) as u16, amount })
}
