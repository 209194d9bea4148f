//! The findings of a check.

use anyhow::{Result, ensure};

/// Prints each finding, and fails at the end with those that were bad.
#[derive(Default)]
pub struct Checks {
    failures: Vec<String>,
}

impl Checks {
    pub fn expect(&mut self, is_good: bool, finding: String) {
        println!("{} {finding}", if is_good { "ok    " } else { "FAILED" });
        if !is_good {
            self.failures.push(finding);
        }
    }

    pub fn finish(self) -> Result<()> {
        ensure!(self.failures.is_empty(), "these checks failed:\n  {}", self.failures.join("\n  "));
        Ok(())
    }
}
