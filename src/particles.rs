//! Final states and their particles, in the spellings of MadGraph, WHIZARD, the paper and the PDG.

use wto_gen::internal::suggest;
use wto_runtime::Process;
use wto_runtime::tables::{Particle, Spin};

use crate::theory::THEORY;

/// WHIZARD's names, in which a capital marks the antiparticle.
const WHIZARD: [&str; 12] = ["e1", "e2", "e3", "n1", "n2", "n3", "d", "u", "s", "c", "b", "t"];

fn anti(particle: &'static Particle) -> &'static Particle {
    &THEORY.particles[particle.anti]
}

fn fermions() -> impl Iterator<Item = &'static Particle> {
    THEORY.particles.iter().filter(|particle| particle.spin == Spin::Fermion)
}

/// Reads a name without regard to case.
fn spelled(name: &str) -> Option<&'static Particle> {
    let name = name
        .to_lowercase()
        .replace('⁻', "-")
        .replace('⁺', "+")
        .replace('μ', "mu")
        .replace('ν', "nu")
        .replace('τ', "tau");
    let name = name.replace(['\\', '{', '}', '^', '$'], "");
    let plain = |name: &str| {
        let is_called =
            |p: &&Particle| p.name.eq_ignore_ascii_case(name) || p.aliases.contains(&name) || name.parse() == Ok(p.pdg);
        fermions().find(is_called)
    };
    let barred = || {
        let stems = ["~", "_bar", "bar", "\u{304}", "b"].iter().filter_map(|mark| name.strip_suffix(mark));
        let stems =
            stems.chain(["anti-", "anti_", "anti", "bar", "~"].iter().filter_map(|mark| name.strip_prefix(mark)));
        let stems = stems.map(String::from).chain([name.replacen("bar", "", 1), name.replacen('\u{304}', "", 1)]);
        stems.filter_map(|stem| plain(&stem)).next()
    };
    let opposite = || if name == "positron" { plain("e-") } else { plain(&format!("{}-", name.strip_suffix('+')?)) };
    plain(&name).or_else(|| barred().or_else(opposite).map(anti))
}

/// Reads a name with WHIZARD's meaning of capitals.
fn spelled_with_case(name: &str) -> Option<&'static Particle> {
    let is_anti = WHIZARD.contains(&name.to_lowercase().as_str()) && name.starts_with(char::is_uppercase);
    spelled(name).map(|particle| if is_anti { anti(particle) } else { particle })
}

fn unknown(name: &str) -> String {
    format!("unknown particle `{name:.30}`; {}", suggest(name, fermions().map(|particle| particle.name)))
}

/// A catalogue number or four particles, perhaps after `e+ e- >`.
pub(crate) fn process(text: &str) -> Result<Process, String> {
    if let Ok(number) = text.trim().parse::<i64>() {
        let found = THEORY.catalogue().find(|entry| i64::from(entry.0) == number);
        return found
            .map(|entry| entry.1)
            .ok_or_else(|| format!("the catalogue has no number {number}; `wto list` shows it"));
    }
    let text = text.replace(['→', '⇒'], ">").replace("-->", " >").replace(" ->", " >").replace("=>", ">");
    let (beams, finals) = text.split_once('>').map_or((None, text.as_str()), |(beams, finals)| (Some(beams), finals));
    if let Some(beams) = beams {
        let beams = beams.to_lowercase().replace("e+e-", "e+ e-").replace("e-e+", "e- e+").replace("e1", "e-");
        let codes: Vec<Option<i32>> =
            words(&beams).map(|name| spelled(name).map(|particle| particle.pdg.abs())).collect();
        let same_charge = words(&beams).all(|name| name == "e+")
            || !text.to_lowercase().contains("e1") && words(&beams).all(|name| name == "e-");
        if codes != [Some(11); 2] || same_charge {
            return Err(format!("the beams are e+ e-, not `{:.30}`", beams.trim()));
        }
    }
    let names: Vec<&str> = words(finals).collect();
    let read = |spelled: fn(&str) -> Option<&'static Particle>| {
        let particles: Vec<_> =
            names.iter().map(|name| spelled(name).ok_or_else(|| unknown(name))).collect::<Result<_, _>>()?;
        let count = |particles: Vec<_>| {
            format!("a final state has four fermions, separated by spaces, and this has {}", particles.len())
        };
        find(particles.try_into().map_err(count)?)
    };
    // `U` is an antiquark to WHIZARD and a quark to those who type in capitals; charge and flavour tell which.
    read(spelled_with_case).or_else(|_| read(spelled))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;\"'[]()".contains(c)).filter(|word| !word.is_empty())
}

fn find(particles: [&'static Particle; 4]) -> Result<Process, String> {
    let names = particles.map(|particle| particle.name);
    THEORY.process(names).map_err(|error| {
        let (state, charge) = (names.join(" "), particles.iter().map(|particle| particle.charge).sum::<f64>());
        let number = |of: &Particle| {
            let doublet = |particle: &&&Particle| (particle.pdg.abs() + 1) / 2 == (of.pdg.abs() + 1) / 2;
            particles.iter().filter(doublet).map(|particle| particle.pdg.signum()).sum::<i32>()
        };
        if charge.abs() > 1e-9 {
            format!("charge is not conserved in {state}: the charges add up to {charge:.2}; check the signs and bars")
        } else if let Some(odd) = particles.iter().find(|particle| number(particle) != 0) {
            let kind = if odd.colours == 1 { "lepton number" } else { "quark generation (the CKM matrix is diagonal)" };
            format!("{kind} is not conserved in {state}: {} has no partner; check the flavours and bars", odd.name)
        } else if let Some(heavy) = particles.iter().find(|particle| particle.mass.is_some()) {
            format!("{} is massive, and final fermions are massless here", heavy.name)
        } else {
            error.to_string()
        }
    })
}

/// The places in a process that a word stands for.
pub(crate) struct Selection {
    pub places: Vec<usize>,
    /// 0 for a class, 1 for a name, 2 for a place. The narrower cut wins.
    pub narrowness: u8,
}

/// Reads a place from 1 to 4, a particle, or a class. What is not in the process gives no places.
pub(crate) fn select(word: &str, process: &Process) -> Result<Selection, String> {
    let particles = process.particles();
    let among = |narrowness, fits: &dyn Fn(&Particle) -> bool| Selection {
        places: (0..4).filter(|&place| fits(particles[place])).collect(),
        narrowness,
    };
    let named = |wanted: &Particle| among(1, &|particle| particle.name == wanted.name);
    if let Ok(place) = word.parse::<usize>() {
        let absent = || format!("there is no particle {place}; places run from 1 to 4");
        return (1..=4)
            .contains(&place)
            .then(|| Selection { places: vec![place - 1], narrowness: 2 })
            .ok_or_else(absent);
    }
    match word.to_lowercase().as_str() {
        "lepton" => Ok(among(0, &is_lepton)),
        "quark" => Ok(among(0, &is_quark)),
        "neutrino" => Ok(among(0, &|particle| !is_lepton(particle) && !is_quark(particle))),
        _ => {
            let known = fermions().map(|particle| particle.name).chain(["lepton", "quark", "neutrino"]);
            let readings = spelled_with_case(word).zip(spelled(word));
            let (strict, loose) =
                readings.ok_or_else(|| format!("unknown particle `{word:.30}`; {}", suggest(word, known)))?;
            Ok(Some(named(strict)).filter(|selection| !selection.places.is_empty()).unwrap_or_else(|| named(loose)))
        }
    }
}

/// Whether it is a charged lepton.
pub(crate) fn is_lepton(particle: &Particle) -> bool {
    particle.colours == 1 && particle.charge != 0.0
}

pub(crate) fn is_quark(particle: &Particle) -> bool {
    particle.colours == 3
}

/// The PDG codes of a state, in an order that does not depend on the user's.
pub(crate) fn sorted_codes(process: &Process) -> [i32; 4] {
    let mut codes = process.particles().map(|particle| particle.pdg);
    codes.sort_unstable();
    codes
}
