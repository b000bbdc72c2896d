//! Reads the final states that one element of the key `process` stands for.

use itertools::Itertools;
use wto_gen::internal::suggest;
use wto_runtime::tables::Particle;
use wto_runtime::{Process, Theory};

use super::fermions;
use super::names::{spelled, spelled_with_case};

/// The spellings of each boson and two of its usual decays, as a hint for a user who puts a boson in a final state.
const DECAYS: [(&[&str], [&str; 2]); 6] = [
    (&["w-", "wm", "w⁻"], ["mu- vm~", "d u~"]),
    (&["w+", "wp", "w⁺"], ["u d~", "vt ta+"]),
    (&["w"], ["mu- vm~", "u d~"]),
    (&["z", "z0", "a", "gamma", "photon", "γ"], ["mu- mu+", "u u~"]),
    (&["h", "h0", "higgs"], ["b b~", "ta- ta+"]),
    (&["g", "gluon"], ["u u~", "d d~"]),
];

/// If some of the names are bosons, a message that suggests the process that their decays give.
fn of_bosons(names: &[&str]) -> Option<String> {
    let names = match names {
        [pair] if ["ww", "w+w-", "w-w+"].contains(&pair.to_lowercase().as_str()) => &["w-", "w+"],
        [pair] if pair.eq_ignore_ascii_case("zz") => &["z", "z"],
        [pair] if ["zh", "hz"].contains(&pair.to_lowercase().as_str()) => &["z", "h"],
        [one] if ["w", "w+", "w-"].contains(&one.to_lowercase().as_str()) => &["w-", "w+"],
        [one] if one.eq_ignore_ascii_case("z") => &["z", "z"],
        [one] if one.eq_ignore_ascii_case("h") => &["z", "h"],
        other => other,
    };
    let (mut seen, mut line) = (Vec::new(), Vec::new());
    for &name in names {
        let boson = DECAYS.iter().position(|(spellings, _)| spellings.contains(&name.to_lowercase().as_str()));
        line.push(boson.map_or(name, |boson| DECAYS[boson].1[usize::from(seen.contains(&boson))]));
        seen.extend(boson);
    }
    let line = Some(line.join(" ")).filter(|line| words(line).count() == 4).unwrap_or("mu- vm~ u d~".into());
    (!seen.is_empty()).then(|| {
        format!("a process is four fermions, and wto finds the bosons that make them; name what they decay into, as in process = \"{line}\"")
    })
}

fn unknown(theory: &'static Theory, name: &str, names: &[&str]) -> String {
    let known = fermions(theory).map(|particle| particle.name);
    // Any one letter is as near to `d` as to anything else.
    let hint = match name.chars().filter(|c| c.is_alphanumeric()).count() {
        0 | 1 => format!("a process is four fermions of: {}", known.collect::<Vec<_>>().join(" ")),
        _ => suggest(name, known),
    };
    of_bosons(names).unwrap_or_else(|| format!("unknown particle `{name:.30}`; {hint}"))
}

/// The particles that a word stands for, if it is a class.
fn class(theory: &'static Theory, word: &str) -> Option<Result<Vec<&'static Particle>, String>> {
    let codes: &[i32] = match word.to_lowercase().as_str() {
        _ if word.contains(':') => {
            let one = |name| {
                class(theory, name).unwrap_or_else(|| {
                    spelled_with_case(theory, name).map(|one| vec![one]).ok_or_else(|| unknown(theory, name, &[]))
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
        _ => return None,
    };
    Some(Ok(codes.iter().filter_map(|&code| fermions(theory).find(|particle| particle.pdg == code)).collect()))
}

/// The states of a catalogue number, or of four particles or classes, perhaps after `e+ e- >`; and whether the text
/// has a class. `beam` is the name of the negative beam.
pub(crate) fn states(theory: &'static Theory, beam: &str, text: &str) -> Result<(Vec<Process>, bool), String> {
    if let Ok(number) = text.trim().parse::<i64>() {
        let found = theory.catalogue().find(|entry| i64::from(entry.0) == number);
        let found = found.ok_or_else(|| format!("the catalogue has no number {number}; `wto list` shows it"))?;
        return Ok((vec![find(theory, beam, &found.1.particles())?], false));
    }
    let text = text.replace(['→', '⇒'], ">").replace("-->", " >").replace(" ->", " >").replace("=>", ">");
    let (beams, finals) = text.split_once('>').map_or((None, text.as_str()), |(beams, finals)| (Some(beams), finals));
    if let Some(beams) = beams {
        let beams = beams.to_lowercase().replace("e+e-", "e+ e-").replace("e-e+", "e- e+").replace("e1", "e-");
        let codes: Vec<Option<i32>> =
            words(&beams).map(|name| spelled(theory, name).map(|particle| particle.pdg.abs())).collect();
        let same_charge = words(&beams).all(|name| name == "e+")
            || !text.to_lowercase().contains("e1") && words(&beams).all(|name| name == "e-");
        if codes != [spelled(theory, beam).map(|beam| beam.pdg); 2] || same_charge {
            let (positive, hint) =
                (beam.replace('-', "+"), if codes == [Some(13); 2] { "; set beams.particle = \"mu\"" } else { "" });
            return Err(format!("the beams are {positive} {beam}, not `{:.30}`{hint}", beams.trim()));
        }
    }
    let names: Vec<&str> = words(finals).collect();
    if let Some(members) = members(theory, &names)? {
        let distinct = members
            .into_iter()
            .multi_cartesian_product()
            .unique_by(|names| names.iter().copied().sorted().collect_vec());
        return Ok((distinct.filter_map(|names| theory.process_from(beam, &names).ok()).collect(), true));
    }
    let read = |spelled: fn(&'static Theory, &str) -> Option<&'static Particle>| {
        let particles: Vec<_> = names
            .iter()
            .map(|name| spelled(theory, name).ok_or_else(|| unknown(theory, name, &names)))
            .collect::<Result<_, _>>()?;
        if particles.len() != 4 {
            return Err(format!(
                "a final state has four fermions, separated by spaces, and this has {}",
                particles.len()
            ));
        }
        find(theory, beam, &particles)
    };
    // `U` is an antiquark to WHIZARD and a quark to those who type in capitals; charge and flavour tell which.
    Ok((vec![read(spelled_with_case).or_else(|_| read(spelled))?], false))
}

/// If the names are four and a class is among them, the particles that each of them allows.
fn members(theory: &'static Theory, names: &[&str]) -> Result<Option<Vec<Vec<&'static str>>>, String> {
    if names.len() != 4 || names.iter().all(|name| class(theory, name).is_none()) {
        return Ok(None);
    }
    let allowed = |name: &&str| {
        // A single particle is read as a choice between itself and itself.
        let particles = class(theory, name).or_else(|| class(theory, &format!("{name}:{name}")));
        Ok(particles.unwrap_or(Ok(Vec::new()))?.iter().map(|particle| particle.name).unique().collect())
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

fn find(theory: &'static Theory, beam: &str, particles: &[&'static Particle]) -> Result<Process, String> {
    let names = particles.iter().map(|particle| particle.name).collect_vec();
    theory.process_from(beam, &names).map_err(|error| {
        let (state, charge) = (names.join(" "), particles.iter().map(|particle| particle.charge).sum::<f64>());
        let number = |of: &Particle| {
            let doublet = |particle: &&&Particle| (particle.pdg.abs() + 1) / 2 == (of.pdg.abs() + 1) / 2;
            particles.iter().filter(doublet).map(|particle| particle.pdg.signum()).sum::<i32>()
        };
        if charge.abs() > 1e-9 {
            format!("charge is not conserved in {state}: the charges add up to {charge:.2}; check the signs and bars")
        } else if let Some(odd) = particles.iter().find(|particle| number(particle) != 0) {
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
