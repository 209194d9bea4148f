//! All the presets that there are, in the order of the browser and of the arrows.

use olaf_core::Preset;

use crate::host::{PresetStore, StoredPreset};

pub struct Catalogue {
    /// Each kind's name, with its presets.
    pub built_in: Vec<(&'static str, Vec<Preset>)>,
    pub own: Vec<StoredPreset>,
}

impl Catalogue {
    pub fn new(store: &dyn PresetStore) -> Self {
        Self { built_in: Preset::factory_by_kind(), own: store.list() }
    }

    /// Those that can be read.
    pub fn all(&self) -> impl Iterator<Item = &Preset> {
        let built_in = self.built_in.iter().flat_map(|(_, presets)| presets);
        built_in.chain(self.own.iter().flat_map(|stored| &stored.entry))
    }

    /// The preset that is `step` places from `current`, or the first if that is none of these.
    pub fn beside(&self, current: Option<&Preset>, step: isize) -> Preset {
        let presets: Vec<_> = self.all().collect();
        // Forwards from the last of several equal ones, so that a copy of a file does not trap the arrow.
        let is_current = |preset: &&Preset| Some(*preset) == current;
        let place = if step > 0 { presets.iter().rposition(is_current) } else { presets.iter().position(is_current) };
        let next = place.map_or(0, |place| (place as isize + step).rem_euclid(presets.len() as isize));
        presets[next as usize].clone()
    }
}
