//! The editor's own chance, which is no part of the sound.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub struct Dice {
    seed: u64,
    rolls: u64,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { seed, rolls: 0 }
    }

    /// 64 random bits. Without the seed, one roll tells nothing of another.
    pub fn roll(&mut self) -> u64 {
        self.rolls += 1;
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.seed, self.rolls))
    }
}
