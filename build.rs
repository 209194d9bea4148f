//! Keeps the library in memory once it is loaded. Rust leaves a destructor with each host thread that has called the
//! plugin, and a host that had unloaded the library would crash when such a thread ended.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux" || system.ends_with("bsd")) {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
