//! The user's presets. Each is saved twice: as a file to download, and in the browser's storage for the list.

use eframe::egui;
use olaf_core::{Preset, Settings};
use olaf_editor::{PresetEntry, PresetStore, StoredPreset};
use serde_json::{Value, json};
use web_sys::Storage;

use crate::host::PageHost;
use crate::shell::Shell;

/// A preset's name follows this in its key. Its value is the text of its file.
const KEY_PREFIX: &str = "olaf.preset.";

pub struct BrowserStore {
    shell: Shell,
    /// A browser may refuse a page any storage.
    storage: Option<Storage>,
}

/// Returns the file's name.
pub fn download(shell: &Shell, preset: &Preset) -> String {
    let file_name = format!("{}.{}", preset.name, Preset::EXTENSION);
    shell.download_text(&file_name, &preset.to_string());
    file_name
}

fn key_of(name: &str) -> String {
    format!("{KEY_PREFIX}{}", name.trim())
}

impl BrowserStore {
    pub fn new(shell: Shell) -> Self {
        Self { shell, storage: web_sys::window().and_then(|window| window.local_storage().ok()?) }
    }

    fn storage(&self) -> Result<&Storage, String> {
        self.storage.as_ref().ok_or_else(|| "this browser lets the page store nothing".to_owned())
    }

    fn text(&self, name: &str) -> Option<String> {
        self.storage.as_ref()?.get_item(&key_of(name)).ok()?
    }

    fn load(&self, name: &str) -> PresetEntry {
        let text = self.text(name).ok_or_else(|| format!("{name} is no longer there"))?;
        Preset::parse(text.as_bytes()).map_err(|error| format!("{name}: {error}"))
    }

    fn store(&self, preset: &Preset) -> Result<(), String> {
        let outcome = self.storage()?.set_item(&key_of(&preset.name), &preset.to_string());
        self.shell.note_change();
        outcome.map_err(|_| "this browser's storage is full".to_owned())
    }
}

impl PresetStore for BrowserStore {
    fn list(&self) -> Vec<StoredPreset> {
        let Some(storage) = &self.storage else { return Vec::new() };
        let keys = (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?);
        let mut names: Vec<_> = keys.filter_map(|key| key.strip_prefix(KEY_PREFIX).map(str::to_owned)).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names.into_iter().map(|name| StoredPreset { entry: self.load(&name), key: name }).collect()
    }

    fn place(&self) -> String {
        "this browser, and as a file in your downloads".to_owned()
    }

    fn free_name(&self) -> String {
        (1..).map(|number| format!("My Preset {number}")).find(|name| !self.has(name)).unwrap_or_default()
    }

    fn has(&self, name: &str) -> bool {
        self.text(name).is_some()
    }

    fn save(&mut self, name: &str, settings: Settings) -> Result<(Preset, String), String> {
        let preset = Preset::new(name.trim(), settings);
        let file_name = download(&self.shell, &preset);
        let listing = match self.store(&preset) {
            Ok(()) => "and in this browser".to_owned(),
            Err(cause) => format!("but not in the list, as {cause}"),
        };
        Ok((preset, format!("{file_name} in your downloads, {listing}.")))
    }

    fn overwrite(&mut self, key: &str, settings: Settings) -> Result<Preset, String> {
        let preset = Preset::new(key, settings);
        self.store(&preset).map(|()| preset)
    }

    fn rename(&mut self, key: &str, name: &str) -> Result<Preset, String> {
        let mut preset = self.load(key)?;
        name.trim().clone_into(&mut preset.name);
        if preset.name.is_empty() {
            return Err("a preset needs a name".to_owned());
        }
        if preset.name == key {
            return Ok(preset);
        }
        if self.has(name) {
            return Err(format!("you already have a preset called {:?}", preset.name));
        }
        self.store(&preset)?;
        self.delete(key).map(|()| preset)
    }

    fn delete(&mut self, key: &str) -> Result<(), String> {
        self.shell.note_change();
        self.storage()?.remove_item(&key_of(key)).map_err(|_| "this browser's storage refuses".to_owned())
    }

    /// The file comes later, by the same way as one that is dropped on the page.
    fn pick(&mut self, load_button: &egui::Response) -> Option<PresetEntry> {
        if load_button.clicked() {
            self.shell.pick_preset();
        }
        None
    }
}

/// For the page's own list, which a phone and a screen reader use. Each preset comes with the text of its file.
pub fn menu(host: &PageHost) -> Value {
    let own: Vec<_> = host.store.list().into_iter().filter_map(|stored| stored.entry.ok()).collect();
    let mut kinds = Preset::factory_by_kind();
    kinds.extend((!own.is_empty()).then_some(("Yours", own)));

    let chosen = host.state.sides.preset.as_ref();
    let is_edited = chosen.is_some_and(|preset| !host.state.is_in_force(preset, &host.settings()));
    let entry = |preset: &Preset| json!({ "name": preset.name, "text": preset.to_string() });
    let kind = |(name, presets): &(&str, Vec<Preset>)| json!({ "name": name, "presets": presets.iter().map(entry).collect::<Vec<_>>() });
    json!({
        "kinds": kinds.iter().map(kind).collect::<Vec<_>>(),
        "chosen": chosen.map(entry),
        "description": chosen.filter(|_| !is_edited).map_or("", |preset| &preset.description),
        "isEdited": is_edited,
    })
}
