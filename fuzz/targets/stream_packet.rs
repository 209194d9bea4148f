#![no_main]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| olaf_fuzz::stream_packet(bytes));
