//! How values are spread along a knob, from 0 at its left end to 1 at its right.
//!
//! Most knobs turn as their parameter does in a host. The large one cannot: hosts store automation as travel, so that must
//! stay even, and Threshold does little over half of its range.

use olaf_core::Setting;

/// Places on the large knob, each with its value. Most of the turn lies where the sound changes.
const THRESHOLD_DB: [(f32, f32); 4] = [(0.0, -96.1), (0.16, -55.0), (0.88, -10.0), (1.0, 12.0)];
/// Clockwise is rougher here too. Between these places, each halving takes the same turn.
const BITRATE_KBPS: [(f32, f32); 4] = [(0.0, 1024.0), (0.12, 256.0), (0.88, 8.0), (1.0, 2.0)];

#[derive(Clone, Copy, PartialEq)]
pub enum Taper {
    AsInHosts(Setting),
    Threshold,
    Bitrate,
}

impl Taper {
    pub fn of(setting: Setting) -> Self {
        match setting {
            Setting::Threshold => Self::Threshold,
            Setting::Bitrate => Self::Bitrate,
            _ => Self::AsInHosts(setting),
        }
    }

    pub fn setting(self) -> Setting {
        match self {
            Self::AsInHosts(setting) => setting,
            Self::Threshold => Setting::Threshold,
            Self::Bitrate => Setting::Bitrate,
        }
    }

    pub fn place_of(self, value: f32) -> f32 {
        match self {
            Self::AsInHosts(setting) => setting.travel_of(value),
            Self::Threshold => along(THRESHOLD_DB.map(|(place, db)| (db, place)), value),
            Self::Bitrate => along(BITRATE_KBPS.map(|(place, kbps)| (-kbps.log2(), place)), -value.log2()),
        }
    }

    pub fn value_at(self, place: f32) -> f32 {
        let value = match self {
            Self::AsInHosts(setting) => setting.exact_value_at(place),
            Self::Threshold => along(THRESHOLD_DB, place),
            Self::Bitrate => along(BITRATE_KBPS.map(|(place, kbps)| (place, kbps.log2())), place).exp2(),
        };
        self.setting().nearest(value)
    }
}

/// Joins points by straight lines, and returns the height at `x`. The points' `x` rises.
fn along(points: [(f32, f32); 4], x: f32) -> f32 {
    let end = points.iter().position(|point| point.0 > x).unwrap_or(points.len() - 1).max(1);
    let (from, to) = (points[end - 1], points[end]);
    egui::remap_clamp(x, from.0..=to.0, from.1..=to.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_large_knob_reaches_both_ends_and_every_value_has_its_place() {
        for taper in [Taper::Threshold, Taper::Bitrate] {
            let (lowest, highest) = taper.setting().range();
            let ends = [taper.value_at(0.0), taper.value_at(1.0)];
            assert!(ends.contains(&lowest) && ends.contains(&highest), "{ends:?}");
            for tenths in (10.0 * lowest).round() as i32..=(10.0 * highest) as i32 {
                let value = tenths as f32 / 10.0;
                assert_eq!(taper.value_at(taper.place_of(value)), value);
            }
        }
    }
}
