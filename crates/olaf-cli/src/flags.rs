//! A flag for every setting, made from the core's table, and the settings that those given add up to.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use olaf_core::inspect::{Codec, Standard, Transform};
use olaf_core::{Group, Kind, Preset, Setting, Settings};

/// Arguments that make no sense together.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// `EFFECTS` says whether the command plays audio, and so has use for the Network and Output settings.
pub struct SettingFlags<const EFFECTS: bool> {
    preset: Option<PathBuf>,
    /// All but `--transform`, which stands for two settings.
    given: Vec<(Setting, f32)>,
    transform: Option<Transform>,
    /// What `--codec` names, if that is one of the transforms.
    own_codec: Option<Transform>,
}

/// Whether a setting acts after the packets are made.
pub fn is_effect(setting: Setting) -> bool {
    matches!(setting.spec().group, Group::Network | Group::Output)
}

/// `settings` with those at their defaults.
pub fn without_effects(settings: &Settings) -> Settings {
    let effects = Setting::ALL.iter().filter(|&&setting| is_effect(setting));
    effects.fold(*settings, |settings, &setting| settings.with(setting, setting.spec().default))
}

/// `None` for "own", which leaves the choice to `--transform`.
fn parse_codec(text: &str) -> Result<Option<Codec>, String> {
    if Setting::Codec.parse(text) == Ok(Setting::Codec.spec().default) {
        Ok(None)
    } else {
        Codec::parse(text).map(Some)
    }
}

/// The value of Block Size that Latency leaves room for.
pub fn largest_block_size(settings: &Settings) -> f32 {
    let latency = Setting::Latency.text(settings.get(Setting::Latency));
    Setting::BlockSize.parse(&latency).unwrap_or(f32::INFINITY)
}

/// Turns `--freeze off` into `--freeze=off`, so that a switch can stand alone before a file name and
/// still take a value, and `--output -6` into `--output-gain=-6`.
pub fn normalized(args: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_switch = |arg: &OsString| {
        let mut switches = Setting::ALL.iter().filter(|setting| setting.spec().kind == Kind::Switch);
        let name = arg.to_str().and_then(|arg| arg.strip_prefix("--"));
        switches.any(|&setting| name == Some(setting.flag()) || name == Some(setting.spec().id))
    };
    let is_number = |text: &str| text.to_lowercase().trim_end_matches("db").trim().parse().is_ok_and(f32::is_finite);
    let mut joined: Vec<OsString> = Vec::new();
    for arg in args {
        match joined.last_mut() {
            Some(last) if is_switch(last) && (arg.eq_ignore_ascii_case("on") || arg.eq_ignore_ascii_case("off")) => {
                last.extend(["=".into(), arg])
            }
            Some(last) if last == "--output" && is_number(&arg.to_string_lossy()) => last.extend(["=".into(), arg]),
            _ => joined.push(arg),
        }
    }
    let as_gain = |arg: OsString| match arg.to_str().and_then(|arg| arg.strip_prefix("--output=")) {
        Some(value) if is_number(value) => format!("--output-gain={value}").into(),
        _ => arg,
    };
    joined.into_iter().map(as_gain).collect()
}

fn flag(setting: Setting) -> Arg {
    let spec = setting.spec();
    let arg = Arg::new(setting.flag())
        .long(setting.flag())
        .action(ArgAction::Set)
        .overrides_with(setting.flag())
        .help_heading(format!("{} settings", spec.group.name()));
    let (arg, accepted) = match setting {
        Setting::Transform => (arg.value_parser(Transform::parse), Transform::ACCEPTED.to_owned()),
        Setting::Codec => (arg.value_parser(parse_codec), Codec::ACCEPTED.to_owned()),
        _ => (arg.value_parser(move |text: &str| setting.parse(text)), setting.accepted()),
    };
    let default = match setting {
        Setting::Codec => Codec::of(&Settings::default()).id(),
        _ => setting.text(spec.default).to_lowercase().replace("db", "dB"),
    };
    let described = format!("{} [{accepted}; default {default}]", spec.help);
    match spec.kind {
        Kind::Switch => {
            let arg = if setting == Setting::Bypass { arg.alias(spec.id) } else { arg };
            arg.help(spec.help).value_name("on|off").num_args(0..=1).require_equals(true).default_missing_value("on")
        }
        Kind::Choice(_) => arg.help(described).value_name("CHOICE"),
        _ => arg.help(described).value_name("N").allow_hyphen_values(true),
    }
}

impl<const EFFECTS: bool> clap::Args for SettingFlags<EFFECTS> {
    fn augment_args(command: Command) -> Command {
        let preset =
            Arg::new("preset").long("preset").short('p').value_name("NAME|FILE").value_parser(value_parser!(PathBuf));
        let preset =
            preset.help("Starts from a preset that `olaf presets` lists, or a preset file; other flags change it.");
        let flags = Setting::ALL.iter().map(|&setting| flag(setting).hide(is_effect(setting) && !EFFECTS));
        command.arg(preset.help_heading("Main settings")).args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const EFFECTS: bool> clap::FromArgMatches for SettingFlags<EFFECTS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let plain = Setting::ALL.iter().filter(|setting| ![Setting::Transform, Setting::Codec].contains(setting));
        let mut given: Vec<_> =
            plain.filter_map(|&setting| Some((setting, *matches.get_one(setting.flag())?))).collect();
        let codec = matches.get_one::<Option<Codec>>(Setting::Codec.flag()).copied();
        let chosen =
            |codec: Option<Codec>| codec.map_or(Settings::default(), |codec| codec.applied_to(Settings::default()));
        given.extend(codec.map(|codec| (Setting::Codec, chosen(codec).get(Setting::Codec))));
        let own_codec = if let Some(Some(Codec::Own(transform))) = codec { Some(transform) } else { None };
        let transform = matches.get_one(Setting::Transform.flag()).copied();
        Ok(Self { preset: matches.get_one("preset").cloned(), given, transform, own_codec })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl<const EFFECTS: bool> SettingFlags<EFFECTS> {
    pub fn has(&self, setting: Setting) -> bool {
        self.named().any(|named| named == setting)
    }

    pub fn asks_for_cosine(&self) -> bool {
        self.transform == Some(Transform::Cosine)
    }

    /// The settings whose flags were given.
    pub fn named(&self) -> impl Iterator<Item = Setting> {
        self.given.iter().map(|&(setting, _)| setting).chain(self.transform.map(|_| Setting::Transform))
    }

    /// The preset, or else `base`, changed by the flags.
    pub fn resolve(&self, base: Settings) -> Result<Settings> {
        let usage = |message: String| Err(Usage(message).into());
        let mut settings =
            self.preset.as_deref().map_or(Ok(base), |name| find_preset(name).map(|preset| preset.settings))?;
        let modes =
            [(Setting::Threshold, 0.0), (Setting::Bitrate, 1.0)].into_iter().filter(|&(setting, _)| self.has(setting));
        match modes.collect::<Vec<_>>()[..] {
            [_, _] if !self.has(Setting::Control) => {
                return usage("give --threshold or --bitrate, not both".to_owned());
            }
            [(_, control), ..] => settings = settings.with(Setting::Control, control).with(Setting::Bypass, 0.0),
            [] if self.has(Setting::Control) || self.has(Setting::Codec) => settings.set(Setting::Bypass, 0.0),
            [] => {}
        }
        settings = self.transform.or(self.own_codec).map_or(settings, |transform| transform.applied_to(settings));
        self.given.iter().for_each(|&(setting, value)| settings.set(setting, value));
        if self.asks_for_cosine() && !settings.is_on(Setting::Cosine) {
            return usage("give --transform cosine or --cosine off, not both".to_owned());
        }
        if self.own_codec.is_some_and(|transform| transform != Transform::of(&settings)) {
            return usage("--codec names one transform, and --transform or --cosine another; leave one out".to_owned());
        }
        let idle = if settings.is_on(Setting::Control) { Setting::Threshold } else { Setting::Bitrate };
        let other = if idle == Setting::Bitrate { Setting::Threshold } else { Setting::Bitrate };
        if self.has(idle) && !self.has(other) && Standard::of(&settings).is_none() {
            return usage(format!("--{} has no effect with that --control; leave one of them out", idle.flag()));
        }
        for setting in self.named() {
            let flag = setting.flag();
            if is_effect(setting) && !EFFECTS {
                return usage(format!(
                    "--{flag} acts on playback, after the packets are made; use it with `olaf render`"
                ));
            }
            // Generations delays the bypass, but has no part in a lossless file.
            let is_lossy = !settings.uses(setting) || setting == Setting::Generations && !EFFECTS;
            if settings.is_on(Setting::Bypass) && is_lossy {
                let cure = if self.has(Setting::Bypass) {
                    "leave out --lossless"
                } else {
                    "add --threshold DB or --bitrate KBPS"
                };
                return usage(format!("--{flag} is a setting of the lossy codec; {cure}"));
            }
        }
        Ok(settings)
    }
}

/// A built-in preset, or else a preset file, or else one that the user has saved.
pub fn find_preset(name: &Path) -> Result<Preset> {
    let word = name.to_str().filter(|name| !name.contains(std::path::is_separator));
    // On Windows a name such as CON is a device, in any folder.
    let is_file = name.exists() && !(cfg!(windows) && word.is_some_and(olaf_presets::is_device_name));
    let found = (word.and_then(Preset::named).map(Ok))
        .or_else(|| is_file.then(|| olaf_presets::load(name)))
        .or_else(|| olaf_presets::find(&olaf_presets::user_folder(), word?));
    let unknown = || Usage(format!("{} is neither a file nor a preset; `olaf presets` lists those", name.display()));
    found.ok_or_else(unknown)?.map_err(|cause| anyhow!("preset {cause}"))
}
