//! The text format of HepMC3 (arXiv:1912.08005).

use std::io::{Result, Write};

use wto_runtime::{Momentum, Monitor};

use super::Writer;
use super::words::{integer, momentum_and_mass, real, rough, word};
use crate::run::events::{Counts, Entry, Generator, Record, Role, weight_sigmas};

const FINAL: i64 = 1;
const BEAM: i64 = 4;
/// Pythia's codes for what enters the hard process, and for a resonance in it.
const INCOMING: i64 = 21;
const RESONANCE: i64 = 22;

/// Delphes looks for these words anywhere in the line of any attribute, and fails unless a number follows.
const DELPHES_WORDS: [&str; 7] =
    ["mpi", "signal_process_id", "event_scale", "alphaQCD", "alphaQED", "GenCrossSection", "GenPdfInfo"];

pub(super) struct HepMc<'a> {
    generator: &'a Generator,
    /// The value of the attribute `GenCrossSection`, which every event repeats.
    cross_sections: Vec<u8>,
    /// Rivet needs the same beams in every event. So if the beams vary, the nominal ones come first, as their mothers.
    nominal_beams: Vec<Entry>,
}

impl<'a> HepMc<'a> {
    pub fn new(generator: &'a Generator, monitor: &Monitor) -> crate::error::Result<Self> {
        let mut cross_sections = Vec::new();
        let append = |(sigma, error): (f64, f64), text: &mut Vec<u8>| {
            real(sigma, text);
            real(error, text);
        };
        append(generator.sigma(), &mut cross_sections);
        // The numbers of accepted and of attempted events are left unknown.
        cross_sections.extend(b" -1 -1");
        for sigma in weight_sigmas::of(generator, monitor)? {
            append(sigma, &mut cross_sections);
        }
        let recipe = &generator.first().recipe;
        let nominal_beams = if recipe.collider.varies { recipe.nominal_beams().to_vec() } else { Vec::new() };
        Ok(Self { generator, cross_sections, nominal_beams })
    }

    fn attributes(&self, record: &Record, text: &mut Vec<u8>) {
        attribute(0, "GenCrossSection", text);
        text.extend(&self.cross_sections);
        attribute(0, "signal_process_id", text);
        integer(record.process as i64, text);
        for (name, scale) in ["event_scale", "alphaQED", "alphaQCD"].into_iter().zip(record.scales) {
            attribute(0, name, text);
            rough(scale, text);
        }
        for (entry, place) in record.entries.iter().zip(self.nominal_beams.len() as i64 + 1..) {
            for (name, value) in ["flow1", "flow2"].into_iter().zip(entry.colours).filter(|&(_, line)| line != 0) {
                attribute(place, name, text);
                integer(value.into(), text);
            }
            if entry.lifetime > 0.0 {
                attribute(place, "proper_decay_length", text);
                real(entry.lifetime, text);
            }
            if let Some(helicity) = entry.helicity {
                attribute(place, "helicity", text);
                integer(helicity.into(), text);
                // Key4hep reads the spin as a vector, whose third component is the helicity.
                attribute(place, "spin 0 0", text);
                integer(helicity.into(), text);
            }
        }
    }

    /// The parent of a particle is its mother if it is positive, and its vertex if it is negative. A mother implies a
    /// vertex, and the vertices are numbered in the order in which they appear.
    fn particles(&self, record: &Record, text: &mut Vec<u8>) {
        for (beam, place) in self.nominal_beams.iter().zip(1..) {
            particle(beam, place, 0, BEAM, text);
        }
        let offset = self.nominal_beams.len() as i64;
        let collision = -(offset + 1);
        // The vertex of each resonance that has one so far, if any is displaced.
        let is_displaced = record.entries.iter().any(|entry| entry.role == Role::Resonance && entry.lifetime > 0.0);
        let mut vertices: Vec<usize> = Vec::new();
        for (entry, place) in record.entries.iter().zip(1..) {
            let parent = match entry.mother {
                0 => collision,
                mother if is_displaced => {
                    let known = vertices.iter().position(|&own| own == mother);
                    let vertex = collision - 1 - known.unwrap_or(vertices.len()) as i64;
                    if known.is_none() {
                        vertices.push(mother);
                        displaced_vertex(vertex, offset + mother as i64, decay_point(&record.entries, mother), text);
                    }
                    vertex
                }
                mother => offset + mother as i64,
            };
            let (parent, status) = match entry.role {
                Role::Beam if offset == 0 => (0, BEAM),
                Role::Beam => (place, INCOMING),
                Role::Resonance => (parent, RESONANCE),
                Role::Final => (parent, FINAL),
            };
            if place == 3 {
                text.extend(if offset == 0 { b"\nV -1 0 [1,2]" } else { b"\nV -3 0 [3,4]" });
            }
            particle(entry, offset + place, parent, status, text);
        }
    }
}

impl Writer for HepMc<'_> {
    fn header(&self, _: u64, out: &mut dyn Write) -> Result<()> {
        let names: String = self.generator.settings.weights.iter().map(|(name, _)| format!("\\|{name}")).collect();
        writeln!(out, "HepMC::Version 3.02.06\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default{names}")?;
        writeln!(out, "T wto\\|{}\\|lepton collisions at tree level", env!("CARGO_PKG_VERSION"))?;
        for (row, number) in self.generator.report.results.iter().zip(1..) {
            writeln!(out, "A wto_process_{number} {}", hidden_from_delphes(row.inputs.text()).replace('\\', "\\\\"))?;
        }
        Ok(())
    }

    fn event(&self, record: &Record, number: u64, text: &mut Vec<u8>) {
        let resonances = record.entries.iter().filter(|entry| entry.role == Role::Resonance).count();
        let vertices = self.nominal_beams.len() + 1 + resonances;
        let particles = self.nominal_beams.len() + record.entries.len();
        text.push(b'E');
        [number as usize, vertices, particles].into_iter().for_each(|number| integer(number as i64, text));
        text.extend(b"\nU GEV MM\nW 1");
        record.weights.iter().for_each(|&weight| real(weight, text));
        self.attributes(record, text);
        self.particles(record, text);
        text.push(b'\n');
    }

    fn footer(&self, _: &Counts, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "HepMC::Asciiv3-END_EVENT_LISTING\n")
    }
}

/// ct, x, y and z in mm at which the entry with this number decays. The beams collide at the origin.
fn decay_point(entries: &[Entry], number: usize) -> Momentum {
    let Some(entry) = number.checked_sub(1).map(|index| &entries[index]) else { return Momentum::default() };
    decay_point(entries, entry.mother) + entry.momentum * (entry.lifetime / entry.mass)
}

fn displaced_vertex(vertex: i64, incoming: i64, point: Momentum, text: &mut Vec<u8>) {
    text.extend(format!("\nV {vertex} 0 [{incoming}] @").as_bytes());
    [point.x, point.y, point.z, point.e].into_iter().for_each(|coordinate| real(coordinate, text));
}

/// Begins the line of an attribute of a particle, or of the event if `place` is 0.
fn attribute(place: i64, name: &str, text: &mut Vec<u8>) {
    text.extend(b"\nA");
    integer(place, text);
    word(name, text);
}

fn particle(entry: &Entry, place: i64, parent: i64, status: i64, text: &mut Vec<u8>) {
    text.extend(b"\nP");
    [place, parent, entry.code.into()].into_iter().for_each(|number| integer(number, text));
    momentum_and_mass(entry.momentum, entry.mass, text);
    integer(status, text);
}

/// JSON of the same meaning, in which the last letter of each of Delphes's words is written as an escape sequence.
fn hidden_from_delphes(json: &str) -> String {
    let mut json = json.to_owned();
    for word in DELPHES_WORDS {
        let (start, last) = word.split_at(word.len() - 1);
        json = json.replace(word, &format!("{start}\\u{:04x}", last.as_bytes()[0]));
    }
    json
}
