//! Every setting's id, name, range, default and unit. The plugin's parameters, the command's flags
//! and the keys of preset files all come from here.

/// The section of the signal path that a setting belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// Which codec runs, and how hard it compresses.
    Main,
    /// How audio is cut up, transformed and packed.
    Codec,
    /// Which coefficients survive, and how precisely.
    Shape,
    /// What happens to packets between the encoder and the decoder.
    Network,
    /// What is done with the decoded signal.
    Output,
}

impl Group {
    /// Every group, in the order of the signal path.
    pub const ALL: &[Self] = &[Self::Main, Self::Codec, Self::Shape, Self::Network, Self::Output];

    /// The name that hosts show.
    pub fn name(self) -> &'static str {
        match self {
            Self::Main => "Main",
            Self::Codec => "Codec",
            Self::Shape => "Shape",
            Self::Network => "Network",
            Self::Output => "Output",
        }
    }

    /// The settings in this group.
    pub fn settings(self) -> impl Iterator<Item = Setting> {
        Setting::ALL.iter().copied().filter(move |setting| setting.spec().group == self)
    }
}

/// The values that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// 0 is off and 1 is on.
    Switch,
    /// An index into these labels.
    Choice(&'static [&'static str]),
    /// A number on a decimal grid.
    Number(Scale),
}

/// The range and unit of a numeric setting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scale {
    /// The lowest value.
    pub min: f32,
    /// The highest value.
    pub max: f32,
    /// Values are rounded to this many decimal places.
    pub decimals: u8,
    /// The unit shown after a value; may be empty.
    pub unit: &'static str,
    /// Whether a knob should give more of its travel to the low values.
    pub skewed: bool,
    /// An end of the range that is shown as a word, such as "Off".
    pub word: Option<(f32, &'static str)>,
}

/// What there is to know about a setting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// The stable kebab-case id: the parameter id, the flag and the preset key.
    pub id: &'static str,
    /// The name that hosts show.
    pub name: &'static str,
    /// Its section of the signal path.
    pub group: Group,
    /// The values that it takes.
    pub kind: Kind,
    /// Its value in a new instance.
    pub default: f32,
    /// What it does, in one sentence.
    pub help: &'static str,
}

/// The Threshold value that means Off: one grid step below the lowest real one.
pub(crate) const THRESHOLD_OFF: f32 = -96.1;
/// The same for Low Cut.
const LOW_CUT_OFF: f32 = 19.0;
/// The Bandwidth value that means Full.
pub(crate) const BANDWIDTH_FULL: f32 = 24_000.0;

const fn scale(min: f32, max: f32, decimals: u8, unit: &'static str) -> Scale {
    Scale { min, max, decimals, unit, skewed: false, word: None }
}

const fn number(min: f32, max: f32, decimals: u8, unit: &'static str) -> Kind {
    Kind::Number(scale(min, max, decimals, unit))
}

const PERCENT: Kind = number(0.0, 100.0, 1, "%");
const THRESHOLD: Kind =
    Kind::Number(Scale { word: Some((THRESHOLD_OFF, "Off")), ..scale(THRESHOLD_OFF, 12.0, 1, "dB") });
const BITRATE: Kind = Kind::Number(Scale { skewed: true, ..scale(2.0, 1024.0, 1, "kbit/s") });
const BANDWIDTH: Kind =
    Kind::Number(Scale { skewed: true, word: Some((BANDWIDTH_FULL, "Full")), ..scale(200.0, BANDWIDTH_FULL, 0, "Hz") });
const LOW_CUT: Kind =
    Kind::Number(Scale { skewed: true, word: Some((LOW_CUT_OFF, "Off")), ..scale(LOW_CUT_OFF, 2000.0, 0, "Hz") });
const BLOCK_SIZES: Kind = Kind::Choice(&["32", "64", "128", "256", "512", "1024", "2048"]);
const LATENCIES: Kind = Kind::Choice(&["128", "256", "512", "1024", "2048"]);
const STEPS: Kind =
    Kind::Choice(&["Off", "1/4", "1/4T", "1/8", "1/8T", "1/16", "1/16T", "1/32", "1/32T", "1/64", "1/64T"]);

/// Makes [`Setting`], its list and its specs from rows of `Variant => (id, name, group, kind, default, help)`.
macro_rules! settings {
    ($($variant:ident => $row:expr,)*) => {
        /// One of the product's controls.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "`Spec::help` describes each")]
        pub enum Setting {
            $($variant,)*
        }

        impl Setting {
            /// Every setting, in the order that hosts list them.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its id, name, range, default and description.
            pub const fn spec(self) -> Spec {
                use {Group::*, Kind::{Choice, Switch}};
                let (id, name, group, kind, default, help) = match self {
                    $(Self::$variant => $row,)*
                };
                Spec { id, name, group, kind, default, help }
            }
        }
    };
}

// A new row goes at the end, as some hosts store a parameter's place in the list.
settings! {
    Bypass => ("bypass", "Bypass", Main, Switch, 0.0,
        "Sends the audio through the lossless codec instead, and checks every bit."),
    Threshold => ("threshold", "Threshold", Main, THRESHOLD, -30.0,
        "Detail below this level is thrown away: higher means smaller and rougher."),
    Control => ("control", "Control", Main, Choice(&["Threshold", "Bitrate"]), 0.0,
        "Chooses whether you set the threshold, or a bitrate that the threshold follows."),
    Bitrate => ("bitrate", "Bitrate", Main, BITRATE, 32.0,
        "The target for all channels together, which the threshold, ADPCM or Opus follows."),
    BlockSize => ("block-size", "Block Size", Codec, BLOCK_SIZES, 5.0,
        "Samples coded at a time: short blocks are gritty, long ones smear and pre-echo."),
    Overlap => ("overlap", "Overlap", Codec, number(0.0, 50.0, 1, "%"), 12.5,
        "Crossfades neighbouring blocks, which removes the block-rate buzz and costs bits."),
    Transform => ("transform", "Transform", Codec, Choice(&["Haar", "Olaf"]), 1.0,
        "Haar rebuilds missing detail as stair-steps, Olaf as smooth slopes; Cosine leaves holes."),
    Depth => ("depth", "Depth", Codec, number(1.0, 11.0, 0, ""), 11.0,
        "How many times the block is split into finer bands, capped by the block size."),
    Stereo => ("stereo", "Stereo", Codec, Choice(&["Left/Right", "Joint"]), 1.0,
        "Joint saves bits on what left and right share, and keeps a panned source in its place."),
    Coder => ("coder", "Coder", Codec, Choice(&["Classic", "Adaptive"]), 1.0,
        "Classic packs the bytes as published; Adaptive packs the same audio smaller."),
    Quantize => ("quantize", "Quantize", Shape, PERCENT, 100.0,
        "Rounds what survives: 0 keeps 16-bit precision, 100 uses threshold-sized steps."),
    Masking => ("masking", "Masking", Shape, PERCENT, 65.0,
        "Lets each band's threshold follow its level, so quiet and high sounds survive."),
    Tilt => ("tilt", "Tilt", Shape, number(-6.0, 6.0, 1, "dB/oct"), 0.0,
        "Slopes the threshold about 1 kHz: positive drops more treble, negative more bass."),
    Bandwidth => ("bandwidth", "Bandwidth", Shape, BANDWIDTH, BANDWIDTH_FULL,
        "Cuts everything above this frequency, the codec's own noise too."),
    PacketLoss => ("packet-loss", "Packet Loss", Network, PERCENT, 0.0,
        "The share of packets that never arrive."),
    Burst => ("burst", "Burst", Network, number(1.0, 32.0, 1, "packets"), 1.0,
        "The mean length of a run of lost packets, or of steps with Sync."),
    Conceal => ("conceal", "Conceal", Network, Choice(&["Silence", "Repeat"]), 1.0,
        "What replaces a lost packet: a dropout, or a stutter of the last one."),
    Corruption => ("corruption", "Corruption", Network, PERCENT, 0.0,
        "Flips bits in packets before they are decoded, from a rare chirp to wreckage."),
    Freeze => ("freeze", "Freeze", Network, Switch, 0.0,
        "Catches the next packet, and keeps repeating it."),
    Seed => ("seed", "Seed", Network, number(0.0, 999_999.0, 0, ""), 0.0,
        "Picks which packets are lost or damaged, and how a wash moves; the same seed repeats exactly."),
    Listen => ("listen", "Listen", Output, Choice(&["Output", "Difference"]), 0.0,
        "Difference plays the input minus the decoded signal: what was thrown away."),
    AutoGain => ("auto-gain", "Auto Gain", Output, Switch, 0.0,
        "Restores the loudness that the codec removed."),
    Mix => ("mix", "Mix", Output, PERCENT, 100.0,
        "Blends the effect with the time-aligned input."),
    Output => ("output", "Output", Output, number(-24.0, 12.0, 1, "dB"), 0.0,
        "The final gain of the lossy path."),
    Follow => ("follow", "Follow", Shape, Switch, 0.0,
        "Moves the threshold with the track's level, so quiet and loud tracks are treated alike."),
    Cosine => ("cosine", "Cosine", Codec, Switch, 0.0,
        "Codes with an MDCT, as MP3 and Opus do: it leaves holes where a wavelet adds noise."),
    Fill => ("fill", "Fill", Shape, PERCENT, 0.0,
        "With Cosine, how much of the dropped energy returns as noise."),
    Latency => ("latency", "Latency", Codec, LATENCIES, 4.0,
        "The delay in samples: short enough to play through, or long enough for any Block Size."),
    Sync => ("sync", "Sync", Network, STEPS, 0.0,
        "Loses whole steps of the song's grid instead of packets, so that stutters keep time."),
    Smear => ("smear", "Smear", Network, PERCENT, 0.0,
        "Turns the buzz of Freeze and Repeat into a smooth wash."),
    Codec => ("codec", "Codec", Codec, Choice(&["Own", "G.711", "GSM", "ADPCM", "Opus"]), 0.0,
        "Olaf's own codec, or a real one: of a landline, a mobile phone, an old sampler or a voice chat."),
    LowCut => ("low-cut", "Low Cut", Shape, LOW_CUT, LOW_CUT_OFF,
        "Cuts the bass ahead of the codec. With Bandwidth, it makes a telephone's band."),
    Mono => ("mono", "Mono", Codec, Switch, 0.0,
        "Folds left and right into one channel ahead of the codec, which then codes only that."),
    Generations => ("generations", "Generations", Codec, number(1.0, 16.0, 0, ""), 1.0,
        "Codes the result again and again, like a copy of a copy. It multiplies the latency."),
}

impl Setting {
    /// Whether it belongs to the track, and not to a sound. Such a setting is saved with a project, but it is not
    /// automated and is no part of a preset.
    pub fn is_setup(self) -> bool {
        self == Self::Latency
    }

    /// Whether it changes the latency, which a host has to grant. Such a setting is not automated.
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn changes_latency(self) -> bool {
        matches!(self, Self::Latency | Self::Generations)
    }

    /// Its lowest and highest value.
    pub fn range(self) -> (f32, f32) {
        match self.spec().kind {
            Kind::Switch => (0.0, 1.0),
            Kind::Choice(labels) => (0.0, (labels.len() - 1) as f32),
            Kind::Number(scale) => (scale.min, scale.max),
        }
    }

    /// The nearest value that it can take; the default for NaN.
    pub fn nearest(self, value: f32) -> f32 {
        let spec = self.spec();
        if value.is_nan() {
            return spec.default;
        }
        let per_unit = match spec.kind {
            Kind::Number(scale) => 10u32.pow(scale.decimals.into()) as f32,
            _ => 1.0,
        };
        let (min, max) = self.range();
        // Adding zero turns -0 into 0.
        (value.clamp(min, max) * per_unit).round() / per_unit + 0.0
    }
}
