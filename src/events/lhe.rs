//! The Les Houches event file (hep-ph/0609017).

use std::io::{Result, Write};

use wto_runtime::{ELECTRON_MASS, Momentum, PAIRS, UnweightedEvent};

use super::{Counts, masses};
use crate::model::{MUON_MASS, Parameters, TAU_MASS};
use crate::output::escaped;
use crate::particles::is_quark;
use crate::report::Report;
use crate::settings::Settings;

/// A photon below this share of its beam's energy is lost in the rounding of the others, and is not listed.
const SOFTEST: f64 = 1e-13;
const UNKNOWN_SPIN: i8 = 9;

pub(super) fn header(report: &Report, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "<LesHouchesEvents version=\"3.0\">\n<header>\n<wto version=\"{}\">", env!("CARGO_PKG_VERSION"))?;
    report.results.iter().try_for_each(|row| writeln!(out, "{}", escaped(row.inputs.get()).replace("&quot;", "\"")))?;
    let beam = report.results[0].energy / 2.0;
    writeln!(out, "</wto>\n</header>\n<init>\n11 -11 {beam:e} {beam:e} 0 0 0 0 3 {}", report.results.len())?;
    report
        .results
        .iter()
        .zip(1..)
        .try_for_each(|(row, number)| writeln!(out, "{:e} {:e} 1.0 {number}", row.sigma_pb, row.error_pb))?;
    writeln!(out, "</init>")
}

pub(super) fn footer(counts: &Counts, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "<!--\n{counts}-->\n</LesHouchesEvents>")
}

/// Formats the events of one process.
pub(super) struct Writer {
    codes: [i32; 4],
    masses: [f64; 4],
    is_quark: [bool; 4],
    /// The process number and the weight; and α and α_s.
    opening: String,
    couplings: String,
}

/// One line of an event.
#[derive(Clone, Copy, Default)]
struct Line {
    code: i32,
    status: i32,
    mothers: [i32; 2],
    colours: [i32; 2],
    momentum: Momentum,
    mass: f64,
    spin: i8,
}

impl Writer {
    pub fn new(settings: &Settings, parameters: &Parameters, number: usize) -> Self {
        let particles = settings.process.particles();
        let masses = particles.map(|particle| match particle.pdg.abs() {
            4 => parameters[crate::model::numbers::MC],
            5 => parameters[crate::model::numbers::MB],
            15 => TAU_MASS,
            _ => 0.0,
        });
        let couplings = format!(
            " {:.6e} {:.6e}\n",
            parameters[crate::model::numbers::ALPHA_INVERSE].recip(),
            parameters[crate::model::numbers::ALPHA_S]
        );
        Self {
            codes: particles.map(|particle| particle.pdg),
            masses,
            is_quark: particles.map(is_quark),
            opening: format!(" {number} 1.0"),
            couplings,
        }
    }

    /// Pythia gives electrons and muons their masses itself, but cannot in a pair that is too light for them.
    fn masses_for(&self, finals: &[Momentum; 4]) -> [f64; 4] {
        let mut masses = self.masses;
        for (code, mass) in [(11, ELECTRON_MASS), (13, MUON_MASS)] {
            for [i, j] in PAIRS.into_iter().filter(|pair| pair.iter().all(|&place| self.codes[place].abs() == code)) {
                if (finals[i] + finals[j]).mass() < 3.0 * mass {
                    (masses[i], masses[j]) = (mass, mass);
                }
            }
        }
        masses
    }

    /// Appends an event to `text`; `None` if it has no room for its masses.
    pub fn event(&self, unweighted: &UnweightedEvent, text: &mut Vec<u8>) -> Option<()> {
        let UnweightedEvent { event, helicities, colour_pairs, resonances, .. } = unweighted;
        let mut finals = event.finals;
        let others = |pair: [usize; 2]| {
            std::array::from_fn(|nth| (0..4).filter(|place| !pair.contains(place)).nth(nth).unwrap_or(0))
        };
        let masses = self.masses_for(&finals);
        masses::reshuffle(
            &mut finals,
            masses,
            resonances.first().map_or(*colour_pairs, |&(_, pair)| [pair, others(pair)]),
        )?;

        let mut lines = Vec::with_capacity(10);
        let along = |beam: usize, e: f64| Momentum { e, z: if beam == 1 { e } else { -e }, ..Momentum::default() };
        for (beam, code) in [(1, 11), (0, -11)] {
            let momentum = along(beam, event.beams[beam] + event.photons[beam]);
            lines.push(Line { code, status: -1, momentum, spin: helicities[beam], ..Line::default() });
        }
        let outgoing = Line { status: 1, mothers: [1, 2], spin: UNKNOWN_SPIN, ..Line::default() };
        let mut fermions = [0, 1, 2, 3].map(|place| Line {
            code: self.codes[place],
            momentum: finals[place],
            mass: masses[place],
            spin: helicities[place + 2],
            ..outgoing
        });
        for &(code, pair) in resonances {
            let momentum = finals[pair[0]] + finals[pair[1]];
            lines.push(Line { code, status: 2, momentum, mass: momentum.mass(), ..outgoing });
            pair.iter().for_each(|&place| fermions[place].mothers = [lines.len() as i32; 2]);
        }
        for (pair, tag) in colour_pairs.iter().zip(501..) {
            pair.iter()
                .filter(|&&place| self.is_quark[place])
                .for_each(|&place| fermions[place].colours[usize::from(self.codes[place] < 0)] = tag);
        }
        lines.extend(fermions);
        for beam in [1, 0].into_iter().filter(|&beam| event.photons[beam] > SOFTEST * event.beams[beam]) {
            lines.push(Line { code: 22, momentum: along(beam, event.photons[beam]), ..outgoing });
        }

        text.extend(b"<event>\n");
        integer(lines.len() as i32, text);
        text.extend(self.opening.as_bytes());
        real(event.s_hat().sqrt(), text);
        text.extend(self.couplings.as_bytes());
        for Line { code, status, mothers, colours, momentum, mass, spin } in lines {
            [code, status, mothers[0], mothers[1], colours[0], colours[1]]
                .into_iter()
                .for_each(|number| integer(number, text));
            [momentum.x, momentum.y, momentum.z, momentum.e, mass, 0.0]
                .into_iter()
                .for_each(|number| real(number, text));
            integer(spin.into(), text);
            text.push(b'\n');
        }
        text.extend(b"</event>\n");
        Some(())
    }
}

/// Most integers of an event are one digit, and a third of its reals are zero, so these take a short way.
fn integer(number: i32, text: &mut Vec<u8>) {
    match number {
        0..10 => text.extend([b' ', b'0' + number as u8]),
        _ => word(itoa::Buffer::new().format(number), text),
    }
}

fn real(number: f64, text: &mut Vec<u8>) {
    if number == 0.0 { integer(0, text) } else { word(zmij::Buffer::new().format(number), text) }
}

fn word(word: &str, text: &mut Vec<u8>) {
    text.push(b' ');
    text.extend(word.as_bytes());
}
