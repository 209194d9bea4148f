#![no_main]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| olaf_fuzz::engine(bytes));
