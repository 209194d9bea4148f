//! The settings as the part of a link that follows `#`, which a browser sends to no server.
//!
//! It is `key=value` pairs, joined by `&`. The keys are those of a preset file, `latency`, `tempo`, and either `preset`
//! for a built-in one or `name`. What a link leaves out is as in its preset, or else has its default. Links that
//! people have sent must open in every later release.

use olaf_core::inspect::Codec;
use olaf_core::{Kind, Preset, Setting, Settings};

use crate::{TEMPOS_BPM, USUAL_TEMPO_BPM};

/// A link with every setting and a long name has less than half of this.
const MOST_BYTES: usize = 4000;
const LONGEST_NAME: usize = 60;
/// An error quotes this much of a link's text.
const LONGEST_QUOTE: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// The one that the settings came from. They may have been edited since.
    pub preset: Option<Preset>,
    pub settings: Settings,
    pub tempo_bpm: f64,
}

impl Link {
    /// It names every setting that is not at its default, so that its sound stays if a built-in preset changes.
    pub fn text(&self) -> String {
        let mut pairs = form_urlencoded::Serializer::new(String::new());
        let mut base = Settings::default();
        match &self.preset {
            Some(preset) if Preset::factory().contains(preset) => {
                base = preset.settings;
                pairs.append_pair("preset", &preset.name.to_lowercase().replace(' ', "-"));
            }
            Some(preset) => drop(pairs.append_pair("name", &shortened(&preset.name, LONGEST_NAME))),
            None => {}
        }
        for &setting in Setting::ALL {
            let value = self.settings.get(setting);
            // Bitrate alone would put itself in charge.
            let is_implied_otherwise = setting == Setting::Control && self.names(Setting::Bitrate, &base);
            if self.names(setting, &base) || is_implied_otherwise {
                pairs.append_pair(setting.spec().id, &value_text(setting, value));
            }
        }
        if self.tempo_bpm != USUAL_TEMPO_BPM {
            pairs.append_pair("tempo", &self.tempo_bpm.to_string());
        }
        pairs.finish()
    }

    fn names(&self, setting: Setting, base: &Settings) -> bool {
        let value = self.settings.get(setting);
        value != setting.spec().default || value != base.get(setting)
    }

    /// # Errors
    /// With the cause, if any part of it is wrong.
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > MOST_BYTES {
            return Err("it is too long to be one of Olaf's".to_owned());
        }
        let pairs: Vec<_> = form_urlencoded::parse(text.as_bytes()).collect();
        for (index, (key, _)) in pairs.iter().enumerate() {
            if pairs[..index].iter().any(|(earlier, _)| earlier == key) {
                return Err(format!("it has {} twice", quoted(key)));
            }
        }
        let value_of = |wanted: &str| pairs.iter().find(|(key, _)| key == wanted).map(|(_, value)| &**value);

        let built_in = value_of("preset").map(built_in_preset).transpose()?;
        let mut settings = built_in.as_ref().map(|preset| preset.settings).unwrap_or_default();
        if value_of(Setting::Bitrate.spec().id).is_some() {
            settings.set(Setting::Control, 1.0);
        }
        for (key, value) in pairs.iter().filter(|(key, _)| !["preset", "name", "tempo"].contains(&&**key)) {
            settings = with_pair(settings, key, value)?;
        }
        let own = value_of("name").map(|name| named_preset(name, settings));
        let tempo_bpm = value_of("tempo").map_or(Ok(USUAL_TEMPO_BPM), parse_tempo)?;
        Ok(Self { preset: own.or(built_in), settings, tempo_bpm })
    }
}

/// # Errors
/// With the tempos that there are, if `text` is not one.
pub fn parse_tempo(text: &str) -> Result<f64, String> {
    let figure = text.trim().to_lowercase().trim_end_matches("bpm").trim_end().replace(',', ".");
    let tempo_bpm = figure.parse().ok().filter(|bpm| TEMPOS_BPM.contains(bpm));
    let (slowest, fastest) = TEMPOS_BPM.into_inner();
    tempo_bpm.ok_or_else(|| format!("Tempo takes {slowest} to {fastest} beats a minute, not {}", quoted(text)))
}

fn built_in_preset(name: &str) -> Result<Preset, String> {
    Preset::named(name).ok_or_else(|| format!("there is no preset called {}", quoted(name)))
}

fn named_preset(name: &str, settings: Settings) -> Preset {
    let name = shortened(name, LONGEST_NAME).replace(char::is_control, " ");
    Preset::new(name.trim(), settings.with(Setting::Bypass, 0.0))
}

fn with_pair(settings: Settings, key: &str, value: &str) -> Result<Settings, String> {
    let setting = Setting::named(key).ok_or_else(|| format!("there is no setting called {}", quoted(key)))?;
    let refusal = |accepted: &str| format!("{} takes {accepted}, not {}", setting.spec().name, quoted(value));
    match setting.parse(value) {
        Ok(number) => Ok(settings.with(setting, number)),
        Err(_) if setting == Setting::Codec => {
            Codec::parse(value).map(|codec| codec.applied_to(settings)).map_err(|_| refusal(Codec::ACCEPTED))
        }
        Err(_) => Err(refusal(&setting.accepted())),
    }
}

fn value_text(setting: Setting, value: f32) -> String {
    let text = setting.text(value);
    match setting.spec().kind {
        Kind::Number(_) => text.split(' ').next().unwrap_or_default().trim_start_matches('+').to_lowercase(),
        // A note value is one of the few that keep their stroke.
        _ if setting == Setting::Sync => text.to_lowercase(),
        _ => text.to_lowercase().replace('/', "-"),
    }
}

fn shortened(text: &str, characters: usize) -> String {
    text.chars().take(characters).collect()
}

fn quoted(text: &str) -> String {
    let start = shortened(text, LONGEST_QUOTE);
    format!("{:?}", if start == text { start } else { start + "…" })
}
