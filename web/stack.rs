//! The build script of both modules. Each makes engines, and an Opus state passes through the stack as it is made, more
//! than once. That overflows the 1 MB that a module usually has.

const STACK_BYTES: usize = 4 << 20;

fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size={STACK_BYTES}");
    }
    println!("cargo::rerun-if-changed=../stack.rs");
}
