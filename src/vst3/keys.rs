//! VST3's names for the keys that edit text and steer controls.

use egui::{Key, Modifiers};

use super::sdk::{KeyModifier_, VirtualKeyCodes_ as Code};

/// A key has a character, a code, or both.
pub fn key_of(character: u16, code: i16) -> Option<Key> {
    let keys = [
        (Code::KEY_SPACE, Key::Space),
        (Code::KEY_BACK, Key::Backspace),
        (Code::KEY_DELETE, Key::Delete),
        (Code::KEY_TAB, Key::Tab),
        (Code::KEY_RETURN, Key::Enter),
        (Code::KEY_ENTER, Key::Enter),
        (Code::KEY_ESCAPE, Key::Escape),
        (Code::KEY_HOME, Key::Home),
        (Code::KEY_END, Key::End),
        (Code::KEY_LEFT, Key::ArrowLeft),
        (Code::KEY_RIGHT, Key::ArrowRight),
        (Code::KEY_UP, Key::ArrowUp),
        (Code::KEY_DOWN, Key::ArrowDown),
    ];
    let by_code = keys.into_iter().find(|&(known, _)| known as i16 == code).map(|(_, key)| key);
    by_code.or((character == u16::from(b' ')).then_some(Key::Space))
}

pub fn modifiers_of(bits: i16) -> Modifiers {
    let has = |modifier| bits as u32 & modifier as u32 != 0;
    let command = has(KeyModifier_::kCommandKey);
    Modifiers {
        alt: has(KeyModifier_::kAlternateKey),
        shift: has(KeyModifier_::kShiftKey),
        ctrl: command && !cfg!(target_os = "macos"),
        mac_cmd: command && cfg!(target_os = "macos"),
        command,
    }
}
