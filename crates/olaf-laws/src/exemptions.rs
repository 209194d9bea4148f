//! The presets whose stated purpose it is to break a law.

use olaf_core::inspect::{Codec, Standard, Transform};

use crate::Trial;

/// With which codecs a preset is exempt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codecs {
    All,
    /// Those that are not its own.
    Others,
    Only(Codec),
}

pub struct Exemption {
    pub preset: &'static str,
    /// Words from the preset's description.
    pub purpose: &'static str,
    /// The names of the scenes that it cannot pass.
    pub scenes: &'static [&'static str],
    codecs: Codecs,
}

impl Exemption {
    pub fn covers(&self, trial: Trial<'_>) -> bool {
        let has_codec = match self.codecs {
            Codecs::All => true,
            Codecs::Others => !trial.subject.has_own_codec,
            Codecs::Only(codec) => codec == trial.subject.codec,
        };
        self.preset == trial.subject.preset && has_codec && self.scenes.contains(&trial.scene.name)
    }
}

/// Mono puts every source in the centre, where one from the side has half its level.
const fn in_mono(preset: &'static str) -> Exemption {
    Exemption { preset, purpose: "in mono", scenes: &["panned", "hard left"], codecs: Codecs::All }
}

pub const EXEMPTIONS: &[Exemption] = &[
    in_mono("Landline"),
    in_mono("Mobile Phone"),
    in_mono("Bad Reception"),
    in_mono("Voice Chat"),
    in_mono("Frozen Video Call"),
    in_mono("Talking Toy"),
    // Olaf's own codecs send empty packets at a rate that only a model of speech gets by with.
    Exemption {
        preset: "Voice Chat",
        purpose: "Opus in mono, modelling speech",
        scenes: &["few bits", "short Latency"],
        codecs: Codecs::Others,
    },
    // What a codec takes from a sound adds up over its generations, and Cosine takes more in long blocks, and
    // GSM from the quieter side.
    Exemption {
        preset: "Re-uploaded",
        purpose: "six times over, each time as Opus",
        scenes: &["short Latency"],
        codecs: Codecs::Only(Codec::Own(Transform::Cosine)),
    },
    Exemption {
        preset: "Re-uploaded",
        purpose: "six times over, each time as Opus",
        scenes: &["panned"],
        codecs: Codecs::Only(Codec::Standard(Standard::Gsm)),
    },
    // Its level is that of the moment that it caught.
    Exemption {
        preset: "Frozen Pad",
        purpose: "Holds the chord that is playing",
        scenes: &["short Latency", "a build-up and drop", "verse and chorus", "a stop and jump"],
        codecs: Codecs::All,
    },
    // Its threshold stands at the very top of most sounds, so a decibel more or less decides what is left.
    Exemption {
        preset: "Glass",
        purpose: "leaves thin, ringing treble",
        scenes: &["other rates", "short Latency", "a build-up and drop", "verse and chorus"],
        codecs: Codecs::All,
    },
    // Short blocks throw more away, and so does one channel, where a pair in the centre shares one error.
    Exemption {
        preset: "Artifacts Only",
        purpose: "what the codec throws away",
        scenes: &["short Latency", "a mono track", "hard left"],
        codecs: Codecs::All,
    },
    // With Freeze it plays the track less the held sound. Those two beat, and their sum can touch the limit on peaks.
    Exemption {
        preset: "Artifacts Only",
        purpose: "what the codec throws away",
        scenes: &["back to a frozen sound"],
        codecs: Codecs::All,
    },
    // GSM's noise does not fall with the level, so the quieter side has more than its share.
    Exemption {
        preset: "Artifacts Only",
        purpose: "what the codec throws away",
        scenes: &["panned"],
        codecs: Codecs::Only(Codec::Standard(Standard::Gsm)),
    },
    // A pure bass stands above its threshold only in long blocks.
    Exemption {
        preset: "Underwater",
        purpose: "in long, smeared blocks",
        scenes: &["short Latency"],
        codecs: Codecs::All,
    },
    // Haar's last long block has steps, which show when the next preset opens the Bandwidth.
    Exemption {
        preset: "Underwater",
        purpose: "in long, smeared blocks",
        scenes: &["changes of preset"],
        codecs: Codecs::Others,
    },
    // Only Cosine has the Fill that brings them back.
    Exemption {
        preset: "Whisper",
        purpose: "Every band is dropped",
        scenes: &["short Latency"],
        codecs: Codecs::Others,
    },
    // Its line is so narrow that some packets go empty, and with Cosine's short hop many do.
    Exemption {
        preset: "Bad Call",
        purpose: "A narrow voice line that loses packets",
        scenes: &["few bits"],
        codecs: Codecs::All,
    },
    Exemption {
        preset: "Bad Call",
        purpose: "A narrow voice line that loses packets",
        scenes: &["other rates", "short Latency"],
        codecs: Codecs::Others,
    },
    // A packet that its damage silences cuts a piece out of the bass.
    Exemption { preset: "Bit Rot", purpose: "bursts and wreckage", scenes: &["a held bass"], codecs: Codecs::All },
    // Their blocks meet in a hard seam, and so does their last block with the next preset's first.
    Exemption { preset: "Published", purpose: "no overlap", scenes: &["changes of preset"], codecs: Codecs::All },
    Exemption {
        preset: "Greeting Card",
        purpose: "stair-steps",
        scenes: &["changes of preset"],
        codecs: Codecs::Others,
    },
    Exemption { preset: "Robot", purpose: "Short packets", scenes: &["changes of preset"], codecs: Codecs::All },
];
