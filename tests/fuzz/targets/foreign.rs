//! Fuzzes the readers of other tools' files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pnbn::fuzz(bytes, false));
