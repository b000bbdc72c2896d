//! Any card, in TOML or in the paper's names, is understood or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(card) = wto::Card::parse(text) {
        card.to_toml();
        let _ = card.m2(&[]);
    }
});
