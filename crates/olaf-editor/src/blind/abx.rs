//! The score of an ABX test, and what it shows.

use super::setup::Pairing;

/// A score counts if guessing does as well no more often than this.
const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score {
    pub right: u32,
    pub trials: u32,
}

impl Score {
    /// The chance that guessing gets at least as many right.
    pub fn chance(self) -> f64 {
        let mut chance_of_exactly = 0.5f64.powi(self.trials as i32);
        let mut sum = 0.0;
        for wrong in 0..=self.trials - self.right {
            sum += chance_of_exactly;
            chance_of_exactly *= f64::from(self.trials - wrong) / f64::from(wrong + 1);
        }
        sum
    }

    pub fn passes(self) -> bool {
        self.chance() <= SIGNIFICANCE
    }

    pub fn chance_text(self) -> String {
        match 100.0 * self.chance() {
            percent @ 9.95.. => format!("Guessing does as well in {percent:.0} % of tests."),
            percent @ 0.1.. => format!("Guessing does as well in {percent:.1} % of tests."),
            percent => format!("Guessing does as well in 1 test of {:.0}.", 100.0 / percent),
        }
    }

    pub fn meaning(self, pairing: Pairing) -> [&'static str; 2] {
        const NOR: &str = "Nor does it show that nobody can, or that you cannot on other music.";
        match (pairing, self.passes()) {
            (Pairing::InputAndCodec, true) => [
                "This is good evidence that you hear the codec on this music.",
                "It does not show that the codec sounds worse.",
            ],
            (Pairing::InputAndCodec, false) => ["This does not show that you hear the codec.", NOR],
            (Pairing::Sides { .. }, true) => [
                "This is good evidence that you can tell A from B on this music.",
                "It does not show which sounds better.",
            ],
            (Pairing::Sides { .. }, false) => ["This does not show that you can tell A from B.", NOR],
        }
    }
}
