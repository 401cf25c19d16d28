//! Fuzzes the readers of logs and tables.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pnbn::fuzz_log(bytes));
