//! The text format of HepMC3 (arXiv:1912.08005).

use std::io::{Result, Write};

use super::record::{Entry, Role};
use super::words::{integer, real, rough, word};
use super::{Counts, Generator, Record};

pub(super) fn header(generator: &Generator, out: &mut dyn Write) -> Result<()> {
    let names: String = generator.settings.weights.iter().map(|(name, _)| format!("\\|{name}")).collect();
    writeln!(out, "HepMC::Version 3.02.06\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default{names}")?;
    writeln!(out, "T wto\\|{}\\|four fermions at tree level", env!("CARGO_PKG_VERSION"))?;
    let mut rows = generator.report.results.iter().zip(1..);
    rows.try_for_each(|(row, number)| {
        writeln!(out, "A wto_process_{number} {}", row.inputs.get().replace('\\', "\\\\"))
    })
}

pub(super) fn footer(_: &Counts, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "HepMC::Asciiv3-END_EVENT_LISTING\n")
}

pub(super) fn event(generator: &Generator, record: &Record, number: u64, text: &mut Vec<u8>) {
    let resonances = record.entries.iter().filter(|entry| entry.role == Role::Resonance).count();
    text.push(b'E');
    [number as usize, 1 + resonances, record.entries.len()].into_iter().for_each(|number| integer(number as i64, text));
    text.extend(b"\nU GEV MM\nW 1");
    record.weights.iter().for_each(|&weight| real(weight, text));

    let attribute = |place: usize, name: &str, text: &mut Vec<u8>| {
        text.extend(b"\nA");
        integer(place as i64, text);
        word(name, text);
    };
    attribute(0, "GenCrossSection", text);
    <[f64; 2]>::from(generator.sigma()).into_iter().for_each(|number| real(number, text));
    text.extend(b" -1 -1");
    attribute(0, "signal_process_id", text);
    integer(record.process as i64, text);
    for (name, scale) in ["event_scale", "alphaQED", "alphaQCD"].into_iter().zip(record.scales) {
        attribute(0, name, text);
        rough(scale, text);
    }
    for (entry, place) in record.entries.iter().zip(1..) {
        let labels = [("flow1", entry.colours[0]), ("flow2", entry.colours[1]), ("helicity", entry.helicity.into())];
        for (name, value) in labels.into_iter().filter(|label| label.1 != 0) {
            attribute(place, name, text);
            integer(value.into(), text);
        }
    }

    for (&Entry { code, role, mother, momentum, mass, .. }, place) in record.entries.iter().zip(1..) {
        // A negative parent is a vertex, and a positive one a particle.
        let parent = if mother > 0 { mother as i64 } else { -1 };
        let (parent, status) = match role {
            Role::Beam => (0, 4),
            Role::Resonance => (parent, 22),
            Role::Final => (parent, 1),
        };
        text.extend(if place == 3 { &b"\nV -1 0 [1,2]\nP"[..] } else { b"\nP" });
        [place, parent, code.into()].into_iter().for_each(|number| integer(number, text));
        [momentum.x, momentum.y, momentum.z, momentum.e, mass].into_iter().for_each(|number| real(number, text));
        integer(status, text);
    }
    text.push(b'\n');
}
