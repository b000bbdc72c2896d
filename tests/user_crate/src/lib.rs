//! A user's crate whose build script compiles the `diagrams/` folder of commit 9da4fdd. The generated Rust must
//! compile against today's runtime, and give the values of |M|² that the same crate gave with the libraries of that
//! commit. The stored values are never regenerated.
#![cfg(test)]

use std::collections::BTreeMap;

use serde::Deserialize;
use wto_runtime::{Amplitude, Event, Momentum, Physics};

include!(concat!(env!("OUT_DIR"), "/diagrams.rs"));

#[derive(Deserialize)]
struct Case {
    state: [String; 4],
    /// The inputs that differ from their defaults in the diagram files.
    values: BTreeMap<String, f64>,
    points: Vec<[[f64; 4]; 6]>,
    m2: Vec<f64>,
}

impl Case {
    fn amplitude(&self) -> Amplitude {
        let process = THEORY.process(self.state.each_ref().map(String::as_str)).unwrap();
        let mut physics = Physics::default();
        physics.values.extend(self.values.clone());
        Amplitude::new(process, &physics).unwrap()
    }
}

#[test]
fn the_compiled_folder_gives_the_released_values() {
    let cases: Vec<Case> = serde_json::from_str(include_str!("../../stored/user_crate_9da4fdd.json")).unwrap();
    assert_eq!(cases.len(), 11);
    for case in cases {
        let events: Vec<Event> =
            case.points.iter().map(|point| Event::from_momenta(point.map(Momentum::from))).collect();
        let values = case.amplitude().m2(&events);
        assert_eq!(values.len(), case.m2.len());
        for (today, released) in values.iter().zip(&case.m2) {
            assert!((today / released - 1.0).abs() < 1e-10, "{:?}: {today:e} against {released:e}", case.state);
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
