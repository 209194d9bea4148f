//! What a user types into a control, in the editor or in a host.
//!
//! The user sees the result at once, so a near miss takes the nearest value. A preset file or a flag has nobody watching,
//! and [`Setting::parse`] refuses the same text there. None of this is stable API.

use super::text::number;
use super::{Kind, Setting};

/// Where the sample rate is not known, this is how long a sample of Block Size or Latency lasts. Both double with the
/// rate, so the nearest choice is nearly always the same.
const USUAL_SAMPLE_MILLIS: f32 = 1000.0 / 48_000.0;
/// No Latency has so few samples, and none has more milliseconds.
const MOST_BARE_MILLIS: f32 = 50.0;

#[doc(hidden)]
impl Setting {
    /// What a user has typed, as a value. A number beyond the range means the end of the range, and one between two
    /// choices means the nearer.
    pub fn typed_value(self, text: &str) -> Option<f32> {
        self.typed_value_with(text, USUAL_SAMPLE_MILLIS)
    }

    /// The same, where each sample in a label of Block Size or Latency stands for `sample_millis`.
    pub fn typed_value_with(self, text: &str, sample_millis: f32) -> Option<f32> {
        let error = match self.parse(text) {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        let text = text.trim();
        match self {
            Self::BlockSize | Self::Latency => {
                let samples = self.typed_samples(text, sample_millis)?;
                self.nearest_choice(samples, |label| label.parse().ok())
            }
            Self::Sync if text == "0" => Some(0.0),
            Self::Sync => self.nearest_choice(steps_per_whole_note(text)?, steps_per_whole_note),
            _ => error.nearest(),
        }
    }

    fn typed_samples(self, text: &str, sample_millis: f32) -> Option<f32> {
        match number(text, "") {
            Some(millis) if self == Self::Latency && millis < MOST_BARE_MILLIS => Some(millis / sample_millis),
            _ => number(text, "samples").or_else(|| Some(number(text, "ms")? / sample_millis)),
        }
    }

    /// The choice whose size is nearest to `size`, by their ratio.
    fn nearest_choice(self, size: f32, size_of: impl Fn(&str) -> Option<f32>) -> Option<f32> {
        let Kind::Choice(labels) = self.spec().kind else { return None };
        let sizes = labels.iter().enumerate().filter_map(|(index, label)| Some((index, size_of(label)?)));
        let ratios = sizes.map(|(index, own)| (index, (own / size).max(size / own)));
        let (index, _) = ratios.min_by(|one, other| one.1.total_cmp(&other.1))?;
        (size > 0.0 && size.is_finite()).then_some(index as f32)
    }
}

/// Reads a note value such as `1/16`, `16`, `16th` or `8T`. Three triplets take the time of two plain steps.
fn steps_per_whole_note(text: &str) -> Option<f32> {
    let text = text.to_lowercase().replace(char::is_whitespace, "");
    let text = text.strip_prefix("1/").unwrap_or(&text);
    let (digits, ending) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let steps: f32 = digits.parse().ok()?;
    match ending {
        "" | "th" | "nd" => Some(steps),
        "t" | "triplet" => Some(1.5 * steps),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_near_a_choice_takes_it() {
        for (setting, text, label) in [
            (Setting::BlockSize, "500", "512"),
            (Setting::BlockSize, "90 samples", "64"),
            (Setting::BlockSize, "91", "128"),
            (Setting::BlockSize, "9000", "2048"),
            (Setting::BlockSize, "5 ms", "256"),
            (Setting::Latency, "10 ms", "512"),
            (Setting::Latency, "2,7ms", "128"),
            (Setting::Latency, "20", "1024"),
            (Setting::Latency, "1000", "1024"),
            (Setting::Sync, "16", "1/16"),
            (Setting::Sync, "8t", "1/8T"),
            (Setting::Sync, "32nd", "1/32"),
            (Setting::Sync, "1/12", "1/8T"),
            (Setting::Sync, "1/2", "1/4"),
            (Setting::Sync, "0", "Off"),
            (Setting::Threshold, "20", "+12.0 dB"),
        ] {
            assert_eq!(setting.typed_value(text).map(|value| setting.text(value)).as_deref(), Some(label), "{text}");
        }
    }

    #[test]
    fn what_is_near_no_choice_is_refused() {
        for (setting, text) in [
            (Setting::BlockSize, "-512"),
            (Setting::BlockSize, "0"),
            (Setting::BlockSize, "500 Hz"),
            (Setting::Latency, "short"),
            (Setting::Sync, "3/16"),
            (Setting::Sync, "1/0"),
            (Setting::Sync, "1/8."),
            (Setting::Sync, ""),
            (Setting::Stereo, "1"),
        ] {
            assert_eq!(setting.typed_value(text), None, "{text}");
        }
    }
}
