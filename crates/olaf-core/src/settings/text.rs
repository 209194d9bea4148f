//! Values as text, and text as values.

use std::fmt;

use super::{Kind, Scale, Setting};

impl Setting {
    /// The setting with this id or name, ignoring case, spaces, hyphens and underscores.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|setting| same_words(setting.spec().id, name))
    }

    /// The command's flag, which is also a preset key. `-o` is the output file, so Output needs another name.
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn flag(self) -> &'static str {
        match self {
            Self::Bypass => "lossless",
            Self::Output => "output-gain",
            _ => self.spec().id,
        }
    }

    /// A value with its unit, as hosts show it.
    pub fn text(self, value: f32) -> String {
        let value = self.nearest(value);
        match self.spec().kind {
            Kind::Switch => ["Off", "On"][value as usize].to_owned(),
            Kind::Choice(labels) => labels[value as usize].to_owned(),
            Kind::Number(Scale { word: Some((at, word)), .. }) if at == value => word.to_owned(),
            Kind::Number(Scale { min, decimals, unit, .. }) => {
                let sign = if min < 0.0 && value > 0.0 { "+" } else { "" };
                format!("{sign}{value:.*} {unit}", usize::from(decimals)).trim_end().to_owned()
            }
        }
    }

    /// Reads what [`Self::text`] writes, and what people type: the unit is optional and case is
    /// ignored.
    ///
    /// # Errors
    /// If the text is not a value of this setting, or is out of its range.
    pub fn parse(self, text: &str) -> Result<f32, ValueError> {
        let text = text.trim();
        let error = |nearest| ValueError { setting: self, text: text.to_owned(), nearest };
        let among = |words: &[&str]| words.iter().position(|word| same_words(word, text));
        let index = match self.spec().kind {
            Kind::Switch => among(&["off", "on", "false", "true", "no", "yes", "0", "1"]).map(|at| at % 2),
            // Without its stroke, 1/8 would be 18.
            Kind::Choice(_) if self == Self::Sync && !text.contains('/') => among(&["off"]),
            Kind::Choice(labels) if self == Self::Codec => {
                labels.iter().position(|label| same_words(label, text) || same_words(&as_typed(label), text))
            }
            Kind::Choice(labels) => among(labels).filter(|_| !text.starts_with('-')),
            Kind::Number(Scale { word: Some((at, word)), .. }) if text.eq_ignore_ascii_case(word) => {
                return Ok(at);
            }
            Kind::Number(scale) => {
                let value = number(text, scale.unit).ok_or_else(|| error(None))?;
                let in_range = (scale.min..=scale.max).contains(&value);
                let nearest = self.nearest(value);
                return if in_range { Ok(nearest) } else { Err(error(Some(nearest))) };
            }
        };
        index.map(|index| index as f32).ok_or_else(|| error(None))
    }

    /// The values that it takes, in words: "0 to 50 %".
    pub fn accepted(self) -> String {
        match self.spec().kind {
            Kind::Switch => "off or on".to_owned(),
            Kind::Choice(labels) => {
                let words: Vec<_> = labels.iter().map(|label| as_typed(label)).collect();
                let last = words.len() - 1;
                format!("{} or {}", words[..last].join(", "), words[last])
            }
            Kind::Number(Scale { min, max, unit, word, .. }) => {
                let lowest = if word.is_some_and(|(at, _)| at == min) { min.floor() + 1.0 } else { min };
                let range = format!("{lowest} to {max} {unit}");
                let word = word.map(|(_, word)| format!(", or {}", word.to_lowercase()));
                format!("{}{}", range.trim_end(), word.unwrap_or_default())
            }
        }
    }
}

/// A label as it suits a command line. A note value stays as it is.
fn as_typed(label: &str) -> String {
    if label.starts_with("1/") { label.to_owned() } else { label.to_lowercase().replace('/', "-").replace('.', "") }
}

/// Whether two names are the same, apart from case and what stands between their words.
pub(super) fn same_words(a: &str, b: &str) -> bool {
    let letters = |text: &str| {
        let kept = text.chars().filter(|&c| !c.is_whitespace() && !"-_/".contains(c));
        kept.flat_map(char::to_lowercase).collect::<String>()
    };
    letters(a) == letters(b)
}

/// Reads a number, with or without its unit.
pub(super) fn number(text: &str, unit: &str) -> Option<f32> {
    let text = text.to_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c)).unwrap_or(text.len());
    let (digits, suffix) = text.split_at(end);
    let factor = match (unit, suffix.trim()) {
        (_, "") | ("kbit/s", "k" | "kbps" | "kb/s") | ("packets", "packet" | "step" | "steps") => 1.0,
        ("Hz", "k" | "khz") => 1000.0,
        (unit, suffix) if unit.eq_ignore_ascii_case(suffix) => 1.0,
        _ => return None,
    };
    // "12,5" has a decimal comma. "1,000" and "8.000" are a thousand to some people and one to
    // others, so they are refused where the range holds thousands or the mark is a comma.
    let three_after = |mark| digits.split_once(mark).is_some_and(|(_, rest)| rest.len() == 3);
    if three_after(',') || (three_after('.') && unit == "kbit/s") {
        return None;
    }
    digits.replace(',', ".").parse::<f32>().ok().map(|value| value * factor)
}

/// Text that is not a value of a setting.
#[derive(Clone, Debug, PartialEq)]
pub struct ValueError {
    setting: Setting,
    text: String,
    nearest: Option<f32>,
}

impl ValueError {
    /// The nearest end of the range, if the text was a number beyond it.
    pub fn nearest(&self) -> Option<f32> {
        self.nearest
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.setting.spec().name;
        let accepted = self.setting.accepted();
        write!(f, "{name} takes {accepted}, not {:?}", self.text)
    }
}

impl std::error::Error for ValueError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_survives_being_text() {
        for &setting in Setting::ALL {
            let (min, max) = setting.range();
            for step in 0..=1000 {
                let value = setting.nearest(min + (max - min) * step as f32 / 1000.0);
                assert_eq!(setting.parse(&setting.text(value)), Ok(value), "{setting:?}");
            }
        }
    }

    #[test]
    fn typed_forms_are_understood() {
        for (setting, text, value) in [
            (Setting::Threshold, " \u{2212}18db", -18.0),
            (Setting::Threshold, "OFF", -96.1),
            (Setting::Overlap, "12,5 %", 12.5),
            (Setting::Bandwidth, "3.4 kHz", 3400.0),
            (Setting::Bitrate, "128k", 128.0),
            (Setting::Stereo, "left-right", 0.0),
            (Setting::BlockSize, "512", 4.0),
            (Setting::Freeze, "Yes", 1.0),
            (Setting::Sync, "1/8 t", 4.0),
        ] {
            assert_eq!(setting.parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn bad_values_are_refused_with_the_range() {
        for (setting, text) in [
            (Setting::Threshold, "nan"),
            (Setting::Threshold, ""),
            (Setting::Threshold, "-30 Hz"),
            (Setting::Bandwidth, "1,000"),
            (Setting::Bitrate, "2.000"),
            (Setting::BlockSize, "500"),
            (Setting::BlockSize, "-512"),
            (Setting::Sync, "18"),
        ] {
            assert!(setting.parse(text).is_err(), "{text}");
        }
        let error = Setting::Threshold.parse("20").unwrap_err();
        assert_eq!(error.to_string(), "Threshold takes -96 to 12 dB, or off, not \"20\"");
        assert_eq!(error.nearest(), Some(12.0));
    }
}
