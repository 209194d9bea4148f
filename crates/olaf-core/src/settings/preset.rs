//! Named settings, and the text files that hold them.

use std::fmt::{self, Write};

use super::encoding::decode_text;
use super::factory::{FACTORY, KINDS};
use super::text::same_words;
use super::{Codec, Setting, Settings, Transform};

const LINE_ENDS: [char; 4] = ['\n', '\r', '\u{85}', '\u{2028}'];

/// Settings with a name.
///
/// A preset file has one `key = value` to a line, and `#` starts a comment. The keys are the ids of
/// the settings, `name` and `description`. What it leaves out has its default.
///
/// ```
/// use olaf_core::{Preset, Setting};
///
/// let preset = Preset::parse(b"name = Muffled\nbandwidth = 2 kHz  # telephone\n")?;
/// assert_eq!(preset.settings.get(Setting::Bandwidth), 2000.0);
/// assert_eq!(Preset::parse(preset.to_string().as_bytes())?, preset);
/// # Ok::<(), olaf_core::PresetError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Preset {
    /// Empty if a file gives none.
    pub name: String,
    /// One line; may be empty.
    pub description: String,
    /// A value for every setting.
    pub settings: Settings,
    /// Whether its file has a line for Bypass.
    names_bypass: bool,
}

impl PartialEq for Preset {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.description == other.description && self.settings == other.settings
    }
}

impl Preset {
    /// The extension of preset files.
    pub const EXTENSION: &str = "olafpreset";
    /// The largest preset file.
    pub const MAX_BYTES: usize = 1 << 16;

    /// A preset without a description. It leaves out what [is setup](Setting::is_setup).
    pub fn new(name: &str, settings: Settings) -> Self {
        let settings = settings.with(Setting::Latency, Setting::Latency.spec().default);
        Self { name: name.to_owned(), settings, ..Self::default() }
    }

    /// Whether it has a say on Bypass. That is the host's switch, so a preset that does not name it leaves it alone.
    pub fn sets_bypass(&self) -> bool {
        self.names_bypass || self.settings.is_on(Setting::Bypass)
    }

    /// The built-in presets.
    pub fn factory() -> Vec<Self> {
        let preset = |&(name, description, values): &(&str, &str, &str)| {
            let settings = from_pairs(values).unwrap_or_default();
            Self { description: description.to_owned(), ..Self::new(name, settings) }
        };
        FACTORY.iter().map(preset).collect()
    }

    /// The built-in presets as they are shown: the name of each kind, with its presets. Not part of the stable API.
    #[doc(hidden)]
    pub fn factory_by_kind() -> Vec<(&'static str, Vec<Self>)> {
        let all = Self::factory();
        let named = |name: &&str| all.iter().find(|preset| preset.name == *name).cloned();
        KINDS.iter().map(|&(kind, names)| (kind, names.iter().filter_map(named).collect())).collect()
    }

    /// Whether this is its name, ignoring case, spaces and hyphens.
    pub fn is_named(&self, name: &str) -> bool {
        same_words(&self.name, name)
    }

    /// The built-in preset of this name, ignoring case, spaces and hyphens.
    pub fn named(name: &str) -> Option<Self> {
        Self::factory().into_iter().find(|preset| preset.is_named(name))
    }

    /// Reads a preset file in UTF-8, UTF-16 or Windows-1252, with any line endings. A `bitrate`
    /// without a `control` puts Bitrate in charge.
    ///
    /// # Errors
    /// If a line has an unknown or repeated key or a bad value, or the file is empty or not a small text.
    pub fn parse(bytes: &[u8]) -> Result<Self, PresetError> {
        if bytes.len() > Self::MAX_BYTES {
            return Err(PresetError {
                line: None,
                cause: format!("it is larger than a preset's limit of {} bytes", Self::MAX_BYTES),
            });
        }
        let text = decode_text(bytes).replace("\r\n", "\n");
        let mut preset = Self::default();
        let mut seen = Vec::new();
        for (index, line) in text.split(LINE_ENDS).enumerate() {
            let error = |cause| PresetError { line: Some(index + 1), cause };
            let line = line.trim_matches(is_blank);
            if line.chars().any(|c| c.is_control() && !c.is_whitespace()) {
                return Err(error("this is not text".to_owned()));
            }
            if line.is_empty() || line.starts_with(['#', ';']) {
                continue;
            }
            let (key, value) =
                line.split_once(['=', ':']).ok_or_else(|| error(format!("expected key = value, not {line:?}")))?;
            let id = preset.assign(key.trim_matches(is_blank), value).map_err(error)?;
            if let Some((_, first)) = seen.iter().find(|(earlier, _)| *earlier == id) {
                return Err(error(format!("{id} is already set on line {first}")));
            }
            seen.push((id, index + 1));
        }
        if seen.is_empty() {
            return Err(PresetError { line: None, cause: "it holds no settings".to_owned() });
        }
        let has = |setting: Setting| seen.iter().any(|(id, _)| *id == setting.spec().id);
        preset.names_bypass = has(Setting::Bypass);
        if has(Setting::Bitrate) && !has(Setting::Control) {
            preset.settings.set(Setting::Control, 1.0);
        }
        Ok(preset)
    }

    /// The text of a preset file with another name. Its other lines stay, with their comments.
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn renamed_text(bytes: &[u8], name: &str) -> String {
        let is_name = |line: &str| {
            line.split_once(['=', ':']).is_some_and(|(key, _)| same_words("name", key.trim_matches(is_blank)))
        };
        let text = decode_text(bytes).replace("\r\n", "\n");
        let others = text.split_terminator(LINE_ENDS).filter(|line| !is_name(line));
        others.fold(text_line("name", name), |text, line| text + line + "\n")
    }

    /// Returns the key's id.
    fn assign(&mut self, key: &str, value: &str) -> Result<&'static str, String> {
        for (id, field) in [("name", &mut self.name), ("description", &mut self.description)] {
            if same_words(id, key) {
                *field = unquoted(value).to_owned();
                return Ok(id);
            }
        }
        let by_flag = Setting::ALL.iter().copied().find(|setting| same_words(setting.flag(), key));
        let setting = Setting::named(key).or(by_flag).ok_or_else(|| format!("there is no setting called {key:?}"))?;
        if setting.is_setup() {
            return Err(format!(
                "{} is no part of a preset; set it in the plugin, or with its flag",
                setting.spec().name
            ));
        }
        let value = unquoted(value.split(['#', ';']).next().unwrap_or_default());
        if setting == Setting::Transform && Transform::parse(value)? == Transform::Cosine {
            self.settings.set(Setting::Cosine, 1.0);
            return Ok(Setting::Cosine.spec().id);
        }
        if setting == Setting::Codec && setting.parse(value).is_err() {
            // One of Olaf's own, which is a choice of Transform.
            return self.assign(Setting::Transform.spec().id, Codec::parse(value)?.name());
        }
        self.settings.set(setting, setting.parse(value).map_err(|error| error.to_string())?);
        Ok(setting.spec().id)
    }
}

/// From `key=value` pairs with spaces between.
fn from_pairs(text: &str) -> Result<Settings, PresetError> {
    Preset::parse(format!("name= {text}").replace(' ', "\n").as_bytes()).map(|preset| preset.settings)
}

/// The text of a preset file.
impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (key, text) in [("name", &self.name), ("description", &self.description)] {
            if !text.is_empty() {
                f.write_str(&text_line(key, text))?;
            }
        }
        let is_written = |setting: Setting| !setting.is_setup() && (setting != Setting::Bypass || self.sets_bypass());
        for &setting in Setting::ALL.iter().filter(|&&setting| is_written(setting)) {
            write!(f, "{} = {}", setting.spec().id, setting.text(self.settings.get(setting)))?;
            if setting == Setting::Transform && self.settings.is_on(Setting::Cosine) {
                f.write_str("  # cosine, below, overrides this")?;
            }
            f.write_char('\n')?;
        }
        Ok(())
    }
}

/// The line of a name or a description.
fn text_line(key: &str, text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || LINE_ENDS.contains(&c), " ");
    let quote = if unquoted(&text) == text { "" } else { "\"" };
    format!("{key} = {quote}{text}{quote}\n")
}

/// White space, and the invisible marks that editors and pasting leave, with DOS's end of file.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

fn unquoted(text: &str) -> &str {
    let text = text.trim_matches(is_blank);
    let quotes = [('"', '"'), ('\'', '\''), ('\u{201C}', '\u{201D}'), ('\u{2018}', '\u{2019}')];
    quotes.into_iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close)).unwrap_or(text)
}

/// A file that is not a preset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PresetError {
    line: Option<usize>,
    cause: String,
}

impl fmt::Display for PresetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for PresetError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_factory_preset_parses_and_survives_being_a_file() {
        for (preset, (_, _, values)) in Preset::factory().into_iter().zip(FACTORY) {
            assert_eq!(from_pairs(values), Ok(preset.settings));
            assert_eq!(Preset::parse(preset.to_string().as_bytes()).as_ref(), Ok(&preset));
            assert_eq!(Preset::named(&preset.name.to_lowercase().replace(' ', "-")), Some(preset));
        }
    }

    #[test]
    fn every_factory_preset_is_of_one_kind() {
        let mut by_kind: Vec<_> = KINDS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
        let mut all: Vec<_> = FACTORY.iter().map(|(name, ..)| *name).collect();
        by_kind.sort_unstable();
        all.sort_unstable();
        assert_eq!(by_kind, all);
    }

    #[test]
    fn it_does_not_matter_how_an_editor_saved_the_file() {
        let text = "# Mine\nName = Caf\u{e9} #2\n\nBLOCK_SIZE:\t256 ; short\nbitrate = \u{201C}48 kbit/s\u{201D}";
        let settings =
            Settings::default().with(Setting::BlockSize, 3.0).with(Setting::Bitrate, 48.0).with(Setting::Control, 1.0);
        for ending in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', ending);
            let mut files = vec![encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()];
            for text in [text.clone(), format!("\u{FEFF}{text}")] {
                files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                files.push(text.into_bytes());
            }
            for file in files {
                assert_eq!(Preset::parse(&file), Ok(Preset::new("Caf\u{e9} #2", settings)));
            }
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, message) in [
            ("mix = 5\r\n\r\nthresold = -3", "line 3: there is no setting called \"thresold\""),
            ("\noverlap = 75", "line 2: Overlap takes 0 to 50 %, not \"75\""),
            ("mix = 5\nMix = 6", "line 2: mix is already set on line 1"),
            ("output = 1\noutput-gain = 2", "line 2: output is already set on line 1"),
            ("transform = cosine\ncosine = off", "line 2: cosine is already set on line 1"),
            ("transform = fft", "line 1: Transform takes haar, olaf or cosine, not \"fft\""),
            ("latency = 128", "line 1: Latency is no part of a preset; set it in the plugin, or with its flag"),
            ("freeze", "line 1: expected key = value, not \"freeze\""),
            ("\u{FEFF}\n# nothing\n", "it holds no settings"),
            ("RIFF\u{1}\u{2}", "line 1: this is not text"),
        ] {
            assert_eq!(Preset::parse(text.as_bytes()).unwrap_err().to_string(), message);
        }
    }

    #[test]
    fn any_name_survives_being_a_file() {
        for name in ["\"quoted\"", " padded ", "a = b: c # d", "'"] {
            let preset = Preset::new(name, Settings::default());
            assert_eq!(Preset::parse(preset.to_string().as_bytes()), Ok(preset));
        }
    }
}
