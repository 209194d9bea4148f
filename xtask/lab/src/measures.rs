//! Figures from this process and from other programs, and their means.

use anyhow::{Context, Result};
use serde_json::Value;

pub fn number(json: &Value, field: &str) -> Result<f64> {
    json[field].as_f64().with_context(|| format!("no number {field} in {json}"))
}

/// A figure of this process's memory in MB, such as `VmRSS`. Only Linux tells.
pub fn memory_mb(field: &str) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("measuring memory needs Linux")?;
    let kb = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().nth(1)?.parse::<f64>().ok());
    Ok(kb.with_context(|| format!("no {field} for this process"))? * 1024.0 / 1e6)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    mean(&values.iter().map(|value| value.ln()).collect::<Vec<_>>()).exp()
}
