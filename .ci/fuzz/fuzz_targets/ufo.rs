//! Any files of a UFO model give a diagram file or a message. A form feed divides the input into the files.
#![no_main]

use wto_gen::Source;
use wto_gen::internal::{ParamCard, Ufo};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let names = Ufo::FILES.iter().copied().chain(["param_card.dat"]);
    let sources: Vec<Source> = names.zip(text.split('\u{c}')).map(|(name, text)| Source::new(name, text)).collect();
    let cards = Vec::from_iter(sources.get(Ufo::FILES.len()).and_then(|card| ParamCard::new(card).ok()));
    let _ = Ufo::new("fuzz", &sources).and_then(|ufo| ufo.import(&cards, &[])?.compile(Vec::new()));
});
