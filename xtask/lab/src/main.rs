//! The checks and measurements of `cargo xtask`.

mod audio;
mod bench;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod bench_editor;
mod check_data;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod check_editor;
mod check_hosts;
mod checks;
mod compare;
mod cross;
mod measures;
mod soak;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use xtask::lab::LabTask;
use xtask::tools::exit_code;

fn main() -> ExitCode {
    exit_code(run(LabTask::parse()))
}

fn run(task: LabTask) -> Result<()> {
    match task {
        LabTask::Compare { corpus, chart } => compare::run(&corpus, chart.as_deref()),
        LabTask::Bench { corpus } => bench::run(&corpus),
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        LabTask::BenchEditor { on_this_display: false } => bench_editor::run(),
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        LabTask::BenchEditor { on_this_display: true } => bench_editor::on_this_display(),
        LabTask::CheckData { data, all_laws } => check_data::run(&data, all_laws),
        LabTask::CheckHosts { recording } => check_hosts::run(recording),
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        LabTask::CheckEditor { rounds } => check_editor::run(rounds),
        LabTask::CheckArdour { rounds } => check_hosts::in_ardours_window(rounds),
        LabTask::CheckWindows => cross::windows::run(),
        LabTask::CheckArm => cross::arm::run(),
        LabTask::Soak { minutes } => soak::run(minutes),
    }
}
