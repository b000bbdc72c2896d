//! Any diagram file gives code or a message.
#![no_main]

use wto_gen::{Source, compile};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(compiled) = compile(vec![Source::new("fuzz.wto", text)]) {
        compiled.missing_diagrams();
        compiled.rust_files();
    }
});
