#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| koebe::fuzzing::script(&String::from_utf8_lossy(bytes)));
