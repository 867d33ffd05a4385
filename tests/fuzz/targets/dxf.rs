#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| koebe::fuzzing::outline("dxf", bytes));
