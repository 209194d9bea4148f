//! The exports for the worklet. `olaf_web_core::Player` says what each does.

use std::cell::RefCell;

use olaf_core::file::{SampleType, Source};
use olaf_core::{Format, Preset, Setting, Settings};
use olaf_web_core::Player;

use crate::{INBOX, OUTBOX, SAMPLE_INBOX, source};

/// Enough to go once round the queues to the editor.
const SHORT_REHEARSAL_QUANTA: usize = 256;
/// Enough for a browser to optimize what the default settings use.
const LONG_REHEARSAL_QUANTA: usize = 8192;

thread_local! {
    static PLAYER: RefCell<Option<Player>> = const { RefCell::new(None) };
}

fn with_player<R>(act: impl FnOnce(&mut Player) -> R) -> R {
    PLAYER.with_borrow_mut(|player| act(player.as_mut().expect("the player is made first")))
}

/// It plays the samples in the inbox, or without any the microphone. Returns the most bytes that its news can have.
#[unsafe(no_mangle)]
extern "C" fn make_player() -> usize {
    let samples = Some(SAMPLE_INBOX.take()).filter(|samples| !samples.is_empty());
    let mut player = Player::new(source(), samples);
    player.rehearse(&Settings::default(), SHORT_REHEARSAL_QUANTA);
    let most_bytes = player.most_news_bytes();
    // Neither box grows after this. The longest command is a frozen sound, for which news has room too.
    OUTBOX.set(Vec::with_capacity(most_bytes));
    INBOX.set(Vec::with_capacity(most_bytes));
    PLAYER.set(Some(player));
    most_bytes
}

/// For a worker, while the page waits for its visitor. A browser shares what it compiles here with the worklet.
#[unsafe(no_mangle)]
extern "C" fn rehearse_presets() {
    let mut player = Player::new(Source::new(Format::USUAL, SampleType::F32), None);
    player.rehearse(&Settings::default(), LONG_REHEARSAL_QUANTA);
    player.rehearse(&Settings::default().with(Setting::Bypass, 1.0), SHORT_REHEARSAL_QUANTA);
    for preset in Preset::factory() {
        player.rehearse(&preset.settings, SHORT_REHEARSAL_QUANTA);
    }
}

/// Each channel's quantum follows that of the one before.
#[unsafe(no_mangle)]
extern "C" fn audio_address() -> *mut f32 {
    with_player(|player| player.audio().as_flattened_mut().as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn process() {
    with_player(Player::process);
}

/// Takes the commands in the inbox.
#[unsafe(no_mangle)]
extern "C" fn obey() {
    INBOX.with_borrow(|commands| with_player(|player| player.obey(commands)));
}

/// Returns whether news was due, and so is in the outbox.
#[unsafe(no_mangle)]
extern "C" fn take_news() -> bool {
    with_player(|player| {
        let Some(news) = player.news() else { return false };
        OUTBOX.with_borrow_mut(|outbox| news.clone_into(outbox));
        true
    })
}

#[unsafe(no_mangle)]
extern "C" fn set_playing(should_play: bool) {
    with_player(|player| player.set_playing(should_play));
}

#[unsafe(no_mangle)]
extern "C" fn set_looping(is_looping: bool) {
    with_player(|player| player.set_looping(is_looping));
}

#[unsafe(no_mangle)]
extern "C" fn go_to(frame: usize) {
    with_player(|player| player.go_to(frame));
}

#[unsafe(no_mangle)]
extern "C" fn position() -> usize {
    with_player(|player| player.position())
}

#[unsafe(no_mangle)]
extern "C" fn is_playing() -> bool {
    with_player(|player| player.is_playing())
}
