//! VST3's UTF-16 strings.

use super::sdk::Vst::{String128, TChar};

/// Longer text than this is not a value or a name.
const MOST_UNITS: usize = 1024;

/// `text`, cut to leave room for the zero that ends it.
pub fn to_host(text: &str) -> String128 {
    let mut units: String128 = [0; 128];
    for (slot, unit) in units[..127].iter_mut().zip(text.encode_utf16()) {
        *slot = unit as TChar;
    }
    units
}

/// # Safety
/// `text` must be null, or ended by a zero.
pub unsafe fn from_host(text: *const TChar) -> Option<String> {
    if text.is_null() {
        return None;
    }
    // SAFETY: reading stops at the zero.
    let units = (0..MOST_UNITS).map(|index| unsafe { text.add(index).read() } as u16).take_while(|&unit| unit != 0);
    String::from_utf16(&units.collect::<Vec<_>>()).ok()
}
