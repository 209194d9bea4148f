//! Pins on what the engine and the files do, to the bit. A change of structure must leave every one as it is.

mod scene;

use olaf_core::Preset;

/// A seed, and the hashes of its scene's audio, packets and meter readings.
type Pin = (u64, [u64; 3]);

const WITH_RANDOM_SETTINGS: &[Pin] = &[
    (0, [0xdb9120fbf83fadc1, 0x2ca931105faa270a, 0xc70ea536a3b5f548]),
    (1, [0xac3f3e8d1ceb9d02, 0xe9c3be57083aa43f, 0x4368b093d4aee637]),
    (2, [0x16631c95313fecc8, 0x93e07cdede3d53b2, 0xa0f7ee2bc3274d1c]),
    (3, [0xeca797cbda8d2631, 0xda56f7ab50cac955, 0xbfe6b6c1a03fd366]),
    (4, [0x630df052b2e9c0b0, 0x4968e14e7a9fb289, 0x861b7b8dbb543dfe]),
    (5, [0x91ec29c4ad5a1046, 0xce010e73944fc098, 0x5f1a617802775961]),
    (6, [0x042db9e45a7b7de3, 0x24974340cfcab899, 0x4bef9e77b9b93326]),
    (7, [0xdf48e4a373800b1e, 0x87e2c4fa9014e4f3, 0xd8a0b2966c946175]),
    (8, [0x7ff88b72c7517ce1, 0x3d252f1c893fb8d0, 0x1f2e0cb3bc187f0e]),
    (9, [0x70c840ae37983234, 0xf18d3b4c28602c8b, 0xfc61b0f775ada088]),
    (10, [0xc1d9da1df4baf524, 0x7c334f4499ef0f66, 0x782d93f4305d091c]),
    (11, [0xb1f3e642c8bc9a1a, 0x7c1444aa2b5cce0e, 0x3b9a3ea6f38b0d00]),
    (12, [0x86eb00307587d582, 0x052edc61b29bae5f, 0xf67d7fd5cc4e695e]),
    (13, [0x2ec8e9bd848ce04b, 0x63d03b65d8a76d2f, 0x27cf34fbc4f2b60f]),
    (14, [0x985179b1245eb2dc, 0x9d5319994e8858fa, 0x8cb3963a4497edc0]),
    (15, [0x07df68609a05eaf2, 0x69d2d2715a27770b, 0xc60476ede678b970]),
];

const WITH_PRESETS: &[(&str, Pin)] = &[
    ("Default", (0, [0xd089067ef8c957aa, 0x4108a8cc0c58c985, 0x9bd6fb3d74884b8e])),
    ("Published", (1, [0x4feeb624ecfc4cfb, 0x0c2da628a6bd8216, 0x9f1e5dd82ea6b284])),
    ("Bad Call", (2, [0x23e4669a2ca6d859, 0x48cee6b84d197e61, 0xf9f4d51d231dbf86])),
    ("Swirl", (3, [0x883dde8c4bfa6a02, 0xa29aa83eeeb6026e, 0x02938d0541c5fd26])),
    ("Beat Stutter", (0, [0x65c9bbea173a2258, 0x11afa90864c9e18d, 0xa2874bc5ec19d874])),
    ("Frozen Pad", (1, [0x4d2e74d26fd8a41e, 0x566bd02167a0c04c, 0x5e3e1214ae55fea4])),
];

#[test]
fn scenes_with_random_settings_play_as_they_were_pinned() {
    for &(seed, hashes) in WITH_RANDOM_SETTINGS {
        assert_eq!(scene::play(seed, scene::random_settings(seed)), hashes, "seed {seed}");
    }
}

#[test]
fn scenes_with_presets_play_as_they_were_pinned() {
    for &(name, (seed, hashes)) in WITH_PRESETS {
        assert_eq!(scene::play(seed, Preset::named(name).unwrap().settings), hashes, "{name}");
    }
}
