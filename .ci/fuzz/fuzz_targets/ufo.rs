//! Any files of a UFO model give a diagram file or a message. A form feed divides the input into the files.
#![no_main]

use wto_gen::Source;
use wto_gen::internal::{ParamCard, Ufo};

const FILES: [&str; 8] = [
    "particles.py",
    "parameters.py",
    "vertices.py",
    "couplings.py",
    "lorentz.py",
    "coupling_orders.py",
    "propagators.py",
    "param_card.dat",
];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let sources: Vec<Source> =
        FILES.into_iter().zip(text.split('\u{c}')).map(|(name, text)| Source::new(name, text)).collect();
    let cards = Vec::from_iter(sources.get(FILES.len() - 1).and_then(|card| ParamCard::new(card).ok()));
    let _ = Ufo::new("fuzz", &sources).and_then(|ufo| ufo.import(&cards, &[])?.compile(Vec::new()));
});
