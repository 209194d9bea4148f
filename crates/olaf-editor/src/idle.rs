//! Why a control has no effect on what is heard. The editor dims such a control, and its tooltip gives the reason.

use olaf_core::{Setting, Settings};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Idleness {
    OtherControls,
    MonoTrack,
    Frozen,
}

impl Idleness {
    pub fn reason(self) -> &'static str {
        match self {
            Self::OtherControls => "It has no effect with the other controls as they are.",
            Self::MonoTrack => "It has no effect on a mono track.",
            Self::Frozen => "It has no effect on the sound that Freeze holds.",
        }
    }
}

pub struct Situation {
    pub settings: Settings,
    pub is_mono_track: bool,
    pub is_frozen: bool,
}

impl Situation {
    pub fn idleness(&self, setting: Setting) -> Option<Idleness> {
        if self.is_mono_track && matches!(setting, Setting::Stereo | Setting::Mono) {
            Some(Idleness::MonoTrack)
        } else if self.is_frozen && !self.acts_on_frozen_sound(setting) {
            Some(Idleness::Frozen)
        } else {
            (!self.settings.uses(setting)).then_some(Idleness::OtherControls)
        }
    }

    /// Freeze comes after the codec and the link. Sync comes after Freeze, and so can still lose steps of it.
    fn acts_on_frozen_sound(&self, setting: Setting) -> bool {
        let has_grid = self.settings.is_on(Setting::Sync);
        match setting {
            Setting::Bypass | Setting::Latency | Setting::Generations => true,
            Setting::Freeze | Setting::Smear | Setting::Sync => true,
            Setting::Listen | Setting::AutoGain | Setting::Mix | Setting::Output => true,
            Setting::PacketLoss | Setting::Burst | Setting::Conceal => has_grid,
            Setting::Seed => {
                self.settings.is_on(Setting::Smear) || has_grid && self.settings.is_on(Setting::PacketLoss)
            }
            _ => false,
        }
    }
}
