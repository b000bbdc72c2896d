//! Any CIRCE2 or GuineaPig file is understood or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    wto::is_spectrum(bytes);
});
