//! Fuzzes the reader of scripts.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pnbn::fuzz(bytes, true));
