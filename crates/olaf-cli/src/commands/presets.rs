use std::path::Path;

use anyhow::Result;
use olaf_core::{Preset, Setting};
use serde_json::{Map, Value, json};

use crate::flags::find_preset;
use crate::report::{Console, Report};

fn id(preset: &Preset) -> String {
    preset.name.to_lowercase().replace(' ', "-")
}

/// `kind` is the name of its group in the list. A preset from elsewhere has none.
fn to_json(preset: &Preset, kind: Option<&str>) -> Value {
    let entry = |&setting: &Setting| (setting.spec().id.to_owned(), setting.text(preset.settings.get(setting)).into());
    let settings: Map<_, _> = Setting::ALL.iter().filter(|setting| !setting.is_setup()).map(entry).collect();
    json!({
        "id": id(preset),
        "name": preset.name,
        "kind": kind.map(str::to_lowercase),
        "description": preset.description,
        "settings": settings,
    })
}

/// Each kind that has any presets, with a line for each.
fn listing(kinds: &[(&str, Vec<Preset>)]) -> String {
    let line = |preset: &Preset| format!("  {:<18} {}", id(preset), preset.description).trim_end().to_owned() + "\n";
    let group = |(kind, presets): &(&str, Vec<_>)| format!("{kind}\n{}", presets.iter().map(line).collect::<String>());
    kinds.iter().filter(|(_, presets)| !presets.is_empty()).map(group).collect::<Vec<_>>().join("\n")
}

pub fn presets(name: Option<&Path>, console: &Console) -> Result<()> {
    let mut own = Vec::new();
    let mut warnings = Vec::new();
    for path in olaf_presets::list(&olaf_presets::user_folder()).files {
        olaf_presets::load(&path).map_or_else(|cause| warnings.push(cause), |preset| own.push(preset));
    }
    let mut kinds = Preset::factory_by_kind();
    kinds.push(("Yours", own.clone()));
    let with_kind = |preset: &Preset| {
        let kind = kinds.iter().find(|(_, presets)| presets.contains(preset));
        to_json(preset, kind.map(|(kind, _)| *kind))
    };

    let report = match name.map(find_preset).transpose()? {
        Some(preset) => Report { text: preset.to_string(), json: with_kind(&preset), warnings: Vec::new() },
        None => {
            // A script may know a built-in preset by its place, so the JSON is not sorted by kind.
            let all: Vec<_> = Preset::factory().iter().chain(&own).map(with_kind).collect();
            Report { text: listing(&kinds), json: json!({ "presets": all }), warnings }
        }
    };
    console.report(None, report)
}
