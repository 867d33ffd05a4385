#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| koebe::fuzzing::notebook("md", &String::from_utf8_lossy(bytes)));
