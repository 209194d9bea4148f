//! The findings of a check.

use anyhow::{Result, ensure};

/// Prints each finding, and fails at the end if any was bad.
#[derive(Default)]
pub struct Checks {
    failures: usize,
}

impl Checks {
    pub fn expect(&mut self, is_good: bool, finding: String) {
        println!("{} {finding}", if is_good { "ok    " } else { "FAILED" });
        self.failures += usize::from(!is_good);
    }

    pub fn finish(self) -> Result<()> {
        ensure!(self.failures == 0, "{} checks failed", self.failures);
        Ok(())
    }
}
