//! The name of one particle, in the spellings of MadGraph, WHIZARD, the paper and the PDG.

use wto_gen::internal::Particle;
use wto_runtime::Theory;

use super::{all, anti};

/// WHIZARD's names, in which a capital marks the antiparticle.
const WHIZARD: [&str; 12] = ["e1", "e2", "e3", "n1", "n2", "n3", "d", "u", "s", "c", "b", "t"];

/// Further names of the bosons, by PDG code.
const BOSONS: [(i32, &[&str]); 6] = [
    (21, &["gluon"]),
    (22, &["gamma", "photon", "γ"]),
    (23, &["z0"]),
    (24, &["wp"]),
    (-24, &["wm"]),
    (25, &["h0", "higgs"]),
];

/// The particle that has exactly this name in the diagram files.
pub(super) fn declared(theory: &'static Theory, name: &str) -> Option<&'static Particle> {
    all(theory).find(|particle| particle.name == name)
}

/// The particle of a whole model that has exactly this name. No other spelling takes precedence over those.
fn of_whole_model(theory: &'static Theory, name: &str) -> Option<&'static Particle> {
    declared(theory, name).filter(|_| theory.model().is_whole())
}

/// The particle that has this name, without regard to case.
pub(super) fn spelled(theory: &'static Theory, name: &str) -> Option<&'static Particle> {
    if let Some(particle) = of_whole_model(theory, name) {
        return Some(particle);
    }
    let name = name
        .to_lowercase()
        .replace('⁻', "-")
        .replace('⁺', "+")
        .replace('μ', "mu")
        .replace('ν', "nu")
        .replace('τ', "tau");
    let name = name.replace(['\\', '{', '}', '^', '$'], "");
    let plain = |name: &str| {
        let is_called = |p: &&Particle| {
            p.name.eq_ignore_ascii_case(name)
                || p.aliases.iter().any(|alias| alias == name)
                || name.parse() == Ok(p.pdg)
        };
        let boson = || BOSONS.iter().find(|(_, names)| names.contains(&name));
        all(theory).find(is_called).or_else(|| boson().and_then(|&(code, _)| all(theory).find(|p| p.pdg == code)))
    };
    let barred = || {
        let stems = ["~", "_bar", "bar", "\u{304}", "b"].iter().filter_map(|mark| name.strip_suffix(mark));
        let stems =
            stems.chain(["anti-", "anti_", "anti", "bar", "~"].iter().filter_map(|mark| name.strip_prefix(mark)));
        let stems = stems.map(String::from).chain([name.replacen("bar", "", 1), name.replacen('\u{304}', "", 1)]);
        stems.filter_map(|stem| plain(&stem)).next()
    };
    let opposite = || if name == "positron" { plain("e-") } else { plain(&format!("{}-", name.strip_suffix('+')?)) };
    let opposite = || opposite().or_else(|| plain(&format!("{}+", name.strip_suffix('-')?)));
    plain(&name).or_else(|| barred().or_else(opposite).map(|particle| anti(theory, particle)))
}

/// The particle that has this name, where a capital marks an antiparticle as in WHIZARD.
pub(super) fn spelled_with_case(theory: &'static Theory, name: &str) -> Option<&'static Particle> {
    let is_anti = WHIZARD.contains(&name.to_lowercase().as_str()) && name.starts_with(char::is_uppercase);
    let is_anti = is_anti && of_whole_model(theory, name).is_none();
    spelled(theory, name).map(|particle| if is_anti { anti(theory, particle) } else { particle })
}

/// The particle that has exactly this name in the diagram files, or else any spelling of it.
pub(crate) fn named(theory: &'static Theory, name: &str) -> Option<&'static Particle> {
    declared(theory, name).or_else(|| spelled(theory, name))
}

/// How physicists print a name without its charge: a symbol and its subscript.
pub(crate) fn symbol(stem: &str) -> (&str, &str) {
    match stem {
        "A" => ("γ", ""),
        "G" => ("g", ""),
        "mu" => ("μ", ""),
        "ta" => ("τ", ""),
        "ve" => ("ν", "e"),
        "vm" => ("ν", "μ"),
        "vt" => ("ν", "τ"),
        "phi" => ("φ", ""),
        "chi" => ("χ", ""),
        // The ghosts.
        "ua" => ("u", "γ"),
        "uz" => ("u", "Z"),
        "up" => ("u", "+"),
        "um" => ("u", "−"),
        other => (other, ""),
    }
}

/// The word for a particle and its antiparticle together.
pub(crate) fn both_charges(particle: &Particle) -> String {
    format!("{}+-", particle.name.trim_end_matches(['+', '-', '~']))
}
