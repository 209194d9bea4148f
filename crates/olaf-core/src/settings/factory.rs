//! The built-in presets: name, description, and the settings that differ from the defaults, written
//! as in a preset file.

/// The kinds that a browser sorts them into, each with its presets' names. What a producer comes for is first.
pub(super) const KINDS: &[(&str, &[&str])] = &[
    ("Calls", &["Landline", "Mobile Phone", "Bad Reception", "Voice Chat", "Frozen Video Call", "Bad Call"]),
    ("Streams", &["Default", "Swirl", "Web Radio", "Dial-Up", "Hi-Fi", "Re-uploaded"]),
    ("Glitch", &["Beat Stutter", "Triplet Gate", "Stutter", "Dropouts", "Robot", "Bit Rot"]),
    (
        "Texture",
        &[
            "Underwater",
            "Old Sampler",
            "Talking Toy",
            "Greeting Card",
            "Gravel",
            "Glass",
            "Birdies",
            "Whisper",
            "Mirage",
            "Frozen Pad",
        ],
    ),
    ("Lessons", &["Artifacts Only", "Pre-Echo", "Quarter CD", "Published", "Published Heavy", "Buzz Cured"]),
];

/// A new one goes at the end, as a program may know a preset by its place.
pub(super) const FACTORY: &[(&str, &str, &str)] = &[
    ("Default", "A small stream with plain artifacts; the place to start.", ""),
    (
        "Published",
        "The codec as first published: no overlap, a flat threshold, DEFLATE.",
        "threshold=-32 overlap=0 quantize=0 masking=0 coder=classic",
    ),
    (
        "Published Heavy",
        "The published codec at high compression: plings, and the block-rate buzz.",
        "threshold=-14 follow=on overlap=0 quantize=0 masking=0 coder=classic",
    ),
    (
        "Buzz Cured",
        "Published Heavy with overlapping blocks, which remove the buzz.",
        "threshold=-14 follow=on overlap=25 quantize=0 masking=0 coder=classic",
    ),
    (
        "Greeting Card",
        "Haar stair-steps from a few coarse bands, like a cheap sound chip.",
        "threshold=-29 follow=on transform=haar depth=3 block-size=256 overlap=0 masking=0 tilt=6 stereo=left-right",
    ),
    ("Quarter CD", "A quarter of the bitrate of a stereo CD.", "control=bitrate bitrate=352.8"),
    (
        "Web Radio",
        "An early 28 kbit/s stream: dull on top, with smeared attacks.",
        "control=bitrate bitrate=28 block-size=2048 masking=75 bandwidth=10500",
    ),
    (
        "Dial-Up",
        "Music through a 12 kbit/s modem.",
        "control=bitrate bitrate=12 block-size=2048 masking=40 bandwidth=5500 auto-gain=on",
    ),
    (
        "Bad Call",
        "A narrow voice line that loses packets in bursts and garbles others.",
        "control=bitrate bitrate=16 block-size=512 bandwidth=3400 tilt=-2 packet-loss=14 burst=3 corruption=30",
    ),
    (
        "Underwater",
        "A few low partials come and go, in long, smeared blocks.",
        "threshold=-11 follow=on block-size=2048 overlap=50 masking=40 tilt=-1 bandwidth=1800 auto-gain=on",
    ),
    (
        "Stutter",
        "Long runs of lost packets, filled by repeating the last one.",
        "threshold=-48 follow=on block-size=2048 overlap=6 packet-loss=45 burst=5",
    ),
    ("Dropouts", "A clean stream with holes in it.", "threshold=-54 follow=on packet-loss=22 burst=4 conceal=silence"),
    (
        "Robot",
        "Short packets repeated until they become a pitch.",
        "threshold=-42 follow=on block-size=256 overlap=4 packet-loss=85 burst=24",
    ),
    ("Bit Rot", "Flipped bits in most packets: chirps, bursts and wreckage.", "threshold=-40 follow=on corruption=72"),
    (
        "Gravel",
        "Tiny blocks and coarse steps turn the signal to grit.",
        "threshold=-20 follow=on block-size=32 overlap=0 masking=50 auto-gain=on output=-2",
    ),
    (
        "Glass",
        "The threshold slopes against the bass, and leaves thin, ringing treble.",
        "threshold=-14 follow=on masking=45 tilt=-6 overlap=30 quantize=60 auto-gain=on output=-4",
    ),
    ("Artifacts Only", "The input minus the decoded signal: what the codec throws away.", "listen=difference"),
    (
        "Swirl",
        "The watery holes of a bad MP3.",
        "cosine=on threshold=-24 follow=on block-size=2048 overlap=50 masking=60 quantize=85 bandwidth=11000",
    ),
    (
        "Hi-Fi",
        "The best sound that Olaf can fit into a bitrate.",
        "cosine=on control=bitrate bitrate=128 overlap=50 masking=75 tilt=3 fill=73",
    ),
    (
        "Whisper",
        "Every band is dropped, and comes back as noise.",
        "cosine=on threshold=12 overlap=50 masking=100 fill=100",
    ),
    (
        "Birdies",
        "Only the tips of the spectrum survive, as short chirping tones.",
        "cosine=on threshold=-25 block-size=2048 overlap=50 masking=100 quantize=30 auto-gain=on",
    ),
    (
        "Pre-Echo",
        "Long blocks put a breath of noise before every attack.",
        "cosine=on threshold=-33 block-size=2048 overlap=50 masking=100 fill=100",
    ),
    (
        "Beat Stutter",
        "Sixteenth notes go missing, and the last one repeats in time.",
        "threshold=-42 follow=on packet-loss=35 burst=2 sync=1/16 seed=5",
    ),
    (
        "Triplet Gate",
        "A rough stream with holes on a triplet grid.",
        "threshold=-30 follow=on packet-loss=40 conceal=silence sync=1/16T seed=2",
    ),
    (
        "Frozen Pad",
        "Holds the chord that is playing, as an endless wash. Freeze off and on catches another.",
        "cosine=on threshold=-54 follow=on block-size=2048 overlap=50 freeze=on smear=100 output=-4",
    ),
    (
        "Mirage",
        "Long losses, in which the last sound hangs in the air.",
        "cosine=on threshold=-42 follow=on block-size=2048 overlap=50 packet-loss=60 burst=10 smear=100 seed=5",
    ),
    (
        "Landline",
        "A call on a wired telephone: G.711 in mono, from 300 Hz to 3.4 kHz.",
        "codec=g711 mono=on low-cut=300 bandwidth=3400 auto-gain=on output=-3",
    ),
    (
        "Mobile Phone",
        "A call on an early mobile phone: GSM in mono.",
        "codec=gsm mono=on low-cut=250 auto-gain=on output=-3",
    ),
    (
        "Bad Reception",
        "A mobile phone that is losing its signal: GSM in mono, garbled and breaking up.",
        "codec=gsm mono=on low-cut=250 packet-loss=20 burst=5 corruption=70 auto-gain=on output=-3",
    ),
    (
        "Voice Chat",
        "A game's voice channel: Opus in mono, modelling speech.",
        "codec=opus mono=on bitrate=10 low-cut=100",
    ),
    (
        "Frozen Video Call",
        "Opus in mono on a line that stalls, so that the last sound hangs and is made up.",
        "codec=opus mono=on bitrate=24 low-cut=100 packet-loss=35 burst=14 smear=100 seed=3",
    ),
    ("Old Sampler", "Four bits a sample: ADPCM, at 11 kHz on a stereo track.", "codec=adpcm bitrate=88.2"),
    (
        "Talking Toy",
        "A sound chip and its tiny speaker: ADPCM in mono, at 5.5 kHz.",
        "codec=adpcm mono=on bitrate=22 low-cut=500 auto-gain=on output=-3",
    ),
    (
        "Re-uploaded",
        "A clip that has been posted six times over, each time as Opus. It has six times the latency.",
        "codec=opus bitrate=32 generations=6",
    ),
];
