//! Any expression, or final state, is understood or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let card = wto::Card::parse("process = 2").expect("this is a card");
    for key in ["cuts.where", "observables.x.mean", "process"] {
        let _ = card.clone().set(key, text).and_then(|card| card.m2(&[]));
    }
});
