use std::path::Path;

use anyhow::Result;
use olaf_core::{Preset, Setting};
use serde_json::{Map, Value, json};

use crate::flags::find_preset;
use crate::report::{Console, Report};

fn id(preset: &Preset) -> String {
    preset.name.to_lowercase().replace(' ', "-")
}

fn to_json(preset: &Preset) -> Value {
    let entry = |&setting: &Setting| (setting.spec().id.to_owned(), setting.text(preset.settings.get(setting)).into());
    let settings: Map<_, _> = Setting::ALL.iter().filter(|setting| !setting.is_setup()).map(entry).collect();
    json!({ "id": id(preset), "name": preset.name, "description": preset.description, "settings": settings })
}

pub fn presets(name: Option<&Path>, console: &Console) -> Result<()> {
    let mut warnings = Vec::new();
    let (text, json) = match name.map(find_preset).transpose()? {
        Some(preset) => (preset.to_string(), to_json(&preset)),
        None => {
            let mut all = Preset::factory();
            for path in olaf_presets::list(&olaf_presets::user_folder()).files {
                olaf_presets::load(&path).map_or_else(|cause| warnings.push(cause), |preset| all.push(preset));
            }
            let lines = all.iter().map(|preset| format!("{:<16} {}\n", id(preset), preset.description));
            (lines.collect(), json!({ "presets": all.iter().map(to_json).collect::<Vec<_>>() }))
        }
    };
    console.report(None, Report { text, json, warnings })
}
