//! Reads a `.vstpreset` file.

use anyhow::{Context, Result, ensure};

const CLASS_ID: std::ops::Range<usize> = 8..40;
const LIST_PLACE: usize = 40;
const ENTRY_BYTES: usize = 20;

fn number_at(bytes: &[u8], place: usize) -> Option<usize> {
    i64::from_le_bytes(*bytes.get(place..)?.first_chunk()?).try_into().ok()
}

/// The component's state in a file that is for the class with this id.
pub fn component_state<'a>(file: &'a [u8], class_id: &[u8; 16]) -> Result<&'a [u8]> {
    let mut class_id = *class_id;
    if cfg!(windows) {
        // There the first three parts of an id are little-endian numbers.
        [0..4, 4..6, 6..8].into_iter().for_each(|part| class_id[part].reverse());
    }
    let hex: String = class_id.iter().map(|byte| format!("{byte:02X}")).collect();
    ensure!(file.starts_with(b"VST3") && file.get(CLASS_ID) == Some(hex.as_bytes()), "the file is for another plugin");
    let state = || {
        let (_count, entries) = file.get(number_at(file, LIST_PLACE)?..)?.strip_prefix(b"List")?.split_at_checked(4)?;
        let entry = entries.chunks(ENTRY_BYTES).find_map(|entry| entry.strip_prefix(b"Comp"))?;
        file.get(number_at(entry, 0)?..)?.get(..number_at(entry, 8)?)
    };
    state().context("the file holds no state")
}
