//! The editor's window. What it shows is the crate `olaf-editor`, and `host` is the plugin as that sees it.

mod app;
mod browser;
mod handle;
mod host;
mod host_keys;
mod keyboard;
mod pace;
mod preset_folder;
mod size;
#[cfg_attr(not(target_os = "linux"), path = "software/other.rs")]
mod software;
#[cfg_attr(target_os = "linux", path = "system/x11.rs")]
#[cfg_attr(target_os = "windows", path = "system/windows.rs")]
#[cfg_attr(not(any(target_os = "linux", target_os = "windows")), path = "system/other.rs")]
mod system;
mod thread_watch;
mod window;

pub use app::App;
pub use window::Window;
