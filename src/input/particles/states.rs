//! Reads the final states that one element of the key `process` stands for.

use std::ops::RangeInclusive;

use itertools::Itertools;
use wto_gen::internal::Particle;
use wto_gen::internal::suggest;
use wto_runtime::{MAX_FINALS, Process, Theory};

use super::names::{declared, spelled, spelled_with_case};
use super::shorthand::suggestion;
use super::{all, is_fermion};

/// The numbers of particles that a final state may have.
pub(crate) const COUNTS: RangeInclusive<usize> = 2..=MAX_FINALS;

fn unknown(theory: &'static Theory, name: &str) -> String {
    let known = all(theory).map(|particle| particle.name.as_str());
    // Any one letter is as near to `d` as to anything else.
    let hint = match name.chars().filter(|c| c.is_alphanumeric()).count() {
        0 | 1 => format!("the particles are: {}", known.collect::<Vec<_>>().join(" ")),
        _ => suggest(name, known),
    };
    match suggestion(&[name]) {
        Some(suggestion) => format!("`{name:.30}` is not one particle; {suggestion}"),
        None => format!("unknown particle `{name:.30}`; {hint}"),
    }
}

/// The particles that a word stands for, if it is a class.
fn class(theory: &'static Theory, word: &str) -> Option<Result<Vec<&'static Particle>, String>> {
    let codes: &[i32] = match word.to_lowercase().as_str() {
        _ if word.contains(':') => {
            let one = |name| {
                class(theory, name).unwrap_or_else(|| {
                    spelled_with_case(theory, name).map(|one| vec![one]).ok_or_else(|| unknown(theory, name))
                })
            };
            return Some(word.split(':').map(one).flatten_ok().collect());
        }
        _ if spelled(theory, word).is_some() => return None,
        "l" => &[11, -11, 13, -13, 15, -15],
        "l-" => &[11, 13, 15],
        "l+" => &[-11, -13, -15],
        "v" => &[12, -12, 14, -14, 16, -16],
        "q" => &[1, -1, 2, -2, 3, -3, 4, -4, 5, -5],
        "j" => &[1, -1, 2, -2, 3, -3, 4, -4],
        "f" => return class(theory, "l:v:q"),
        _ => return None,
    };
    Some(Ok(codes.iter().filter_map(|&code| all(theory).find(|particle| particle.pdg == code)).collect()))
}

/// The states of a catalogue number, or of two to six particles or classes, perhaps after `e+ e- >`; and whether the text
/// has a class. `beams` has the names of the two.
pub(crate) fn states(theory: &'static Theory, beams: [&str; 2], text: &str) -> Result<(Vec<Process>, bool), String> {
    if let Ok(number) = text.trim().parse::<i64>() {
        let found = theory.catalogue().find(|entry| i64::from(entry.0) == number);
        let found = found.ok_or_else(|| format!("the catalogue has no number {number}; `wto list` shows it"))?;
        return Ok((vec![find(theory, beams, &found.1.particles())?], false));
    }
    let text = text.replace(['→', '⇒'], ">").replace("-->", " >").replace(" ->", " >").replace("=>", ">");
    let (written, finals) = text.split_once('>').map_or((None, text.as_str()), |(beams, finals)| (Some(beams), finals));
    written.into_iter().try_for_each(|written| check_beams(theory, beams, written))?;
    let names: Vec<&str> = words(finals).collect();
    if let Some(members) = members(theory, &names)? {
        let states = combinations(&members).into_iter().filter_map(|names| theory.collision(beams, &names).ok());
        return Ok((states.collect(), true));
    }
    let read = |spelled: fn(&'static Theory, &str) -> Option<&'static Particle>| {
        let particles: Vec<_> = names
            .iter()
            .map(|name| spelled(theory, name).ok_or_else(|| unknown(theory, name)))
            .collect::<Result<_, _>>()?;
        if !COUNTS.contains(&particles.len()) {
            let count = particles.len();
            let cause = format!("a final state has two to six particles, separated by spaces, and this has {count}");
            let hint = suggestion(&names).filter(|_| count == 1);
            return Err([cause].into_iter().chain(hint).join("; "));
        }
        find(theory, beams, &particles)
    };
    // `U` is an antiquark to WHIZARD and a quark to those who type in capitals; charge and flavour tell which.
    let process = read(spelled_with_case).or_else(|_| read(spelled));
    // A boson of a diagram file may differ from a fermion only by case.
    Ok((vec![process.or_else(|cause| read(declared).map_err(|_| cause))?], false))
}

/// Beams that are written before a `>` must be those of the card.
fn check_beams(theory: &'static Theory, beams: [&str; 2], written: &str) -> Result<(), String> {
    let codes = |names: &mut dyn Iterator<Item = &str>| {
        names.map(|name| spelled(theory, name).map_or(0, |own| own.pdg)).sorted().collect_vec()
    };
    let text = written.to_lowercase().replace("e+e-", "e+ e-").replace("e-e+", "e- e+");
    let (given, own) = (codes(&mut words(&text)), codes(&mut beams.into_iter()));
    // WHIZARD's `e1 E1`, and names without a sign, leave the charges open.
    let is_unsigned =
        !text.contains(['+', '-']) && given.iter().map(|code| code.abs()).eq(own.iter().map(|code| code.abs()));
    if given == own || is_unsigned {
        return Ok(());
    }
    let choices = [
        ([-11, 11], "e"),
        ([-13, 13], "mu"),
        ([11, 11], "e- e-"),
        ([-11, -11], "e+ e+"),
        ([13, 13], "mu- mu-"),
        ([-13, -13], "mu+ mu+"),
    ];
    let hint = choices
        .iter()
        .find(|choice| given == choice.0)
        .map(|choice| format!("; set beams.particle = \"{}\"", choice.1));
    Err(format!("the beams are {}, not `{:.30}`{}", beams.join(" "), text.trim(), hint.unwrap_or_default()))
}

/// The ways to take one of the names that each place allows. Of those that differ only in their order, it keeps the first.
fn combinations(members: &[Vec<&'static str>]) -> Vec<Vec<&'static str>> {
    let mut states = vec![Vec::new()];
    for allowed in members {
        let longer = states.iter().cartesian_product(allowed).map(|(start, &name)| [&start[..], &[name]].concat());
        states = longer.unique_by(|names| names.iter().copied().sorted().collect_vec()).collect();
    }
    states
}

/// If the names can be a final state and a class is among them, the particles that each of them allows.
fn members(theory: &'static Theory, names: &[&str]) -> Result<Option<Vec<Vec<&'static str>>>, String> {
    if !COUNTS.contains(&names.len()) || names.iter().all(|name| class(theory, name).is_none()) {
        return Ok(None);
    }
    let allowed = |name: &&str| {
        // A single particle is read as a choice between itself and itself.
        let particles = class(theory, name).or_else(|| class(theory, &format!("{name}:{name}")));
        Ok(particles.unwrap_or(Ok(Vec::new()))?.iter().map(|particle| particle.name.as_str()).unique().collect())
    };
    names.iter().map(allowed).collect::<Result<_, String>>().map(Some)
}

/// The particles that each place allows, if a text that [`states`] has accepted has a class.
pub(crate) fn class_members(theory: &'static Theory, text: &str) -> Option<Vec<Vec<&'static str>>> {
    let finals = text.rsplit(['>', '→', '⇒']).next()?;
    members(theory, &words(finals).collect_vec()).ok()?
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;\"'[]()".contains(c)).filter(|word| !word.is_empty())
}

fn find(theory: &'static Theory, beams: [&str; 2], particles: &[&'static Particle]) -> Result<Process, String> {
    let names = particles.iter().map(|particle| particle.name.as_str()).collect_vec();
    theory.collision(beams, &names).map_err(|error| {
        let (state, charge) = (names.join(" "), particles.iter().map(|particle| particle.charge).sum::<f64>());
        let fermions = particles.iter().copied().filter(|particle| is_fermion(particle)).collect_vec();
        let number = |of: &Particle| {
            let doublet = |particle: &&&Particle| (particle.pdg.abs() + 1) / 2 == (of.pdg.abs() + 1) / 2;
            fermions.iter().filter(doublet).map(|particle| particle.pdg.signum()).sum::<i32>()
        };
        let of_beams: f64 = beams.iter().filter_map(|beam| declared(theory, beam)).map(|beam| beam.charge).sum();
        if of_beams != 0.0 && (charge - of_beams).abs() > 1e-9 {
            format!("charge is not conserved in {state}: the charges add up to {charge:.2}, and those of the beams to {of_beams}")
        } else if of_beams != 0.0 {
            format!("the vertices of the model allow no diagram for {} -> {state}", beams.join(" "))
        } else if charge.abs() > 1e-9 {
            format!("charge is not conserved in {state}: the charges add up to {charge:.2}; check the signs and bars")
        } else if let Some(odd) = fermions.iter().find(|particle| particle.pdg.abs() <= 16 && number(particle) != 0) {
            let kind = if odd.colours == 1 { "lepton number" } else { "quark flavour" };
            format!("{kind} is not conserved in {state}: {} has no partner; check the flavours and bars", odd.name)
        } else {
            error.to_string()
        }
    })
}

/// The PDG codes of a state, in an order that does not depend on the user's.
pub(crate) fn sorted_codes(process: &Process) -> Vec<i32> {
    process.particles().iter().map(|particle| particle.pdg).sorted().collect()
}
