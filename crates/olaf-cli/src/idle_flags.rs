//! Warnings for flags that change nothing, each with what it needs.

use olaf_core::inspect::Standard;
use olaf_core::{Format, Setting, Settings};

use crate::flags::{SettingFlags, is_effect, largest_block_size};

/// What would put an unused setting to work.
fn need(setting: Setting, settings: &Settings) -> &'static str {
    let standard = Standard::of(settings);
    match setting {
        Setting::Stereo if settings.is_on(Setting::Mono) => "with --mono",
        Setting::Bitrate if standard.is_some() => "with this --codec, which has only one rate",
        Setting::Stereo => "with this --codec, which codes each channel alone",
        Setting::Threshold | Setting::Control if standard.is_some_and(Standard::follows_bitrate) => {
            "with this --codec; it follows --bitrate"
        }
        _ if standard.is_some() && !is_effect(setting) => "with this --codec; it is for haar, olaf or cosine",
        Setting::Threshold => "with --control bitrate",
        Setting::Bitrate => "with --control threshold",
        Setting::Transform | Setting::Depth => "with Cosine; it is for --transform olaf or haar",
        Setting::Fill if !settings.is_on(Setting::Cosine) => "without --transform cosine",
        Setting::Follow if settings.is_on(Setting::Control) => "with --bitrate; it is for --threshold",
        Setting::Follow if settings.uses(Setting::Masking) => "with --masking 100",
        Setting::Quantize | Setting::Masking | Setting::Tilt | Setting::Follow | Setting::Fill => {
            "with --threshold off"
        }
        Setting::Burst | Setting::Conceal | Setting::Sync => "without --packet-loss",
        Setting::Smear => "without --freeze, or packets that repeat",
        Setting::Seed => "without --packet-loss, --corruption, or --freeze with --smear",
        Setting::AutoGain => "with --listen difference",
        _ => "with the other settings",
    }
}

/// For the flags that none of the `runs` of a file uses. A flag that turns something off has what it asks for.
pub fn warnings<const EFFECTS: bool>(flags: &SettingFlags<EFFECTS>, runs: &[Settings], format: Format) -> Vec<String> {
    let Some(settings) = runs.first() else { return Vec::new() };
    let is_off = |setting: Setting| ["Off", "0.0 %"].contains(&setting.text(settings.get(setting)).as_str());
    let reason = |setting: Setting| match setting {
        _ if is_off(setting) => None,
        // `--transform cosine` is the flag of the wavelet's setting, but switches Cosine on.
        Setting::Transform if flags.asks_for_cosine() && Standard::of(settings).is_none() => None,
        _ if !runs.iter().any(|run| run.uses(setting)) => Some(need(setting, settings)),
        Setting::Stereo | Setting::Mono if format.channels() == 1 => Some("on a mono file"),
        Setting::BlockSize if settings.get(setting) > largest_block_size(settings) => Some("beyond --latency"),
        _ => None,
    };
    let warning = |setting: Setting| Some(format!("--{} has no effect {}", setting.flag(), reason(setting)?));
    flags.named().filter_map(warning).collect()
}
