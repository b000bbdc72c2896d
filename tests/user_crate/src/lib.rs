//! A user's crate whose build script compiles the `diagrams/` folder of commit 9da4fdd. The generated Rust must
//! compile against today's runtime, and give the values of |M|² that the program of that commit gave.
#![cfg(test)]

use serde::Deserialize;
use wto_runtime::{Amplitude, Event, Momentum, Physics};

include!(concat!(env!("OUT_DIR"), "/diagrams.rs"));

#[derive(Deserialize)]
struct Case {
    /// The keys of a card, as `process=STATE; model.NAME=VALUE; ...`.
    settings: String,
    points: Vec<[[f64; 4]; 6]>,
    m2: Vec<f64>,
}

impl Case {
    /// Whether the diagram files define the whole case. The program works out further inputs for fermion masses, for
    /// other schemes of widths, and for the Yukawa coupling of the b.
    fn needs_no_program(&self) -> bool {
        !["fermion_masses", "model.widths", "b b~"].iter().any(|word| self.settings.contains(word))
    }

    fn amplitude(&self) -> Amplitude {
        let mut settings = self.settings.split("; ").map(|setting| setting.split_once('=').unwrap());
        let (_, state) = settings.next().unwrap();
        let names: Vec<&str> = state.split(' ').collect();
        let mut physics = Physics::default();
        for (key, value) in settings {
            physics.values.push((key.strip_prefix("model.").unwrap().into(), value.parse().unwrap()));
        }
        Amplitude::new(THEORY.process(names.try_into().unwrap()).unwrap(), &physics).unwrap()
    }
}

#[test]
fn the_compiled_folder_gives_the_released_values() {
    let mut cases: Vec<Case> = serde_json::from_str(include_str!("../../stored/diagrams_9da4fdd.json")).unwrap();
    cases.retain(Case::needs_no_program);
    assert_eq!(cases.len(), 9);
    for case in cases {
        let events: Vec<Event> =
            case.points.iter().map(|point| Event::from_momenta(point.map(Momentum::from))).collect();
        let values = case.amplitude().m2(&events);
        assert_eq!(values.len(), case.m2.len());
        for (today, released) in values.iter().zip(&case.m2) {
            assert!((today / released - 1.0).abs() < 1e-10, "{}: {today:e} against {released:e}", case.settings);
        }
    }
}

#[test]
fn states_keep_their_families_and_their_numbers_of_diagrams() {
    let states = [
        (["mu-", "vm~", "u", "d~"], "CC11", 10),
        (["e-", "ve~", "u", "d~"], "CC20", 20),
        (["mu-", "mu+", "u", "u~"], "NC24", 24),
        (["u", "u~", "u", "u~"], "NC64", 64),
        (["b", "b~", "mu-", "mu+"], "NC25", 25),
    ];
    for (state, family, diagrams) in states {
        let process = THEORY.process(state).unwrap();
        assert_eq!((process.family(), process.diagram_count()), (family, diagrams), "{state:?}");
    }
}
