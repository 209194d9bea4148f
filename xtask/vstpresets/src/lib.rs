//! A factory preset as a `.vstpreset` file, which a VST3 host lists in its own browser.
//!
//! ```text
//! header:  "VST3" | version | class id, in hex | where the list is
//! chunks:  their bytes, one after another
//! list:    "List" | count | each chunk's id, place and size
//! ```
//!
//! A host hands the `Comp` chunk to the plugin as a state. Here it is the text of a preset file, and not a project's
//! JSON. The plugin can tell those apart, and so leaves Bypass, Latency and the window's size alone.

use olaf_core::Preset;

const CLASS_ID: &[u8; 16] = b"OlafCodecEffect1";
const VERSION: i32 = 1;
const HEADER_BYTES: usize = 48;
/// `cargo xtask install` knows its own files by this.
const FIRST_LINE: &str = include_str!("../first-line.txt");

/// The bytes of the file.
pub fn file_of(preset: &Preset) -> Vec<u8> {
    let chunks = [(b"Comp", format!("{FIRST_LINE}{preset}")), (b"Info", attributes(preset))];
    let list_place = HEADER_BYTES + chunks.iter().map(|(_, text)| text.len()).sum::<usize>();

    let mut file = b"VST3".to_vec();
    file.extend(VERSION.to_le_bytes());
    file.extend(CLASS_ID.iter().flat_map(|byte| format!("{byte:02X}").into_bytes()));
    file.extend((list_place as i64).to_le_bytes());
    let mut list = b"List".to_vec();
    list.extend((chunks.len() as i32).to_le_bytes());
    for (id, text) in chunks {
        list.extend(id);
        list.extend((file.len() as i64).to_le_bytes());
        list.extend((text.len() as i64).to_le_bytes());
        file.extend(text.bytes());
    }
    [file, list].concat()
}

/// What a browser shows and searches.
fn attributes(preset: &Preset) -> String {
    let attributes = [
        ("MediaType", "VstPreset"),
        ("PlugInName", "Olaf"),
        ("PlugInVendor", "Olaf"),
        ("PlugInCategory", "Fx|Distortion"),
        ("Comment", &preset.description),
    ];
    let mut xml = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<MetaInfo>\n".to_owned();
    for (id, value) in attributes {
        let value = value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        xml += &format!("  <Attribute id=\"{id}\" value=\"{value}\" type=\"string\"/>\n");
    }
    xml + "</MetaInfo>\n"
}
