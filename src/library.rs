//! What happens when a host loads the library, in either format.

use crate::Olaf;

pub fn enter() {
    nice_plug::wrapper::setup_logger::<Olaf>();
    #[cfg(windows)]
    stay_loaded();
}

/// A MinGW build takes thread-local slots at every load, and never gives them back. After some dozens of loads the host
/// would have none left. On Linux, `build.rs` keeps the library loaded.
#[cfg(windows)]
fn stay_loaded() {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    let mut module = std::ptr::null_mut();
    // SAFETY: with these flags the call takes any address in the library, and only fills in the handle.
    unsafe { GetModuleHandleExW(flags, enter as *const u16, &mut module) };
}
