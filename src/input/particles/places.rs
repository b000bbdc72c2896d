//! Finds the particles of a final state that a word in a cut or an observable refers to.

use wto_gen::internal::Particle;
use wto_gen::internal::suggest;
use wto_runtime::Process;

use super::names::{declared, spelled, spelled_with_case};
use super::{all, anti, is_fermion, is_gluon, is_lepton, is_neutrino, is_parton, is_photon, is_quark};

/// The name of a class, and the test for its members.
type Class = (&'static str, fn(&Particle) -> bool);

const CLASSES: [Class; 8] = [
    ("lepton", is_lepton),
    ("lepton-", |particle| is_lepton(particle) && particle.charge < 0.0),
    ("lepton+", |particle| is_lepton(particle) && particle.charge > 0.0),
    ("quark", is_quark),
    ("neutrino", is_neutrino),
    ("photon", is_photon),
    ("gluon", is_gluon),
    ("jet", is_parton),
];

/// How a word refers to particles: by their class, by their name, or by their place in the process.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Breadth {
    Class,
    Name,
    Place,
}

/// The places in a process that a word stands for.
pub(crate) struct Selection {
    pub places: Vec<usize>,
    pub breadth: Breadth,
    /// If two cuts bound the same quantity, the cut with the larger `narrowness` wins.
    pub narrowness: u8,
    /// The place of the antiparticle, if the word shows no charge, so that the user may have meant both.
    pub leaves_out: Option<usize>,
}

pub(crate) fn is_class_word(word: &str) -> bool {
    CLASSES.iter().any(|(name, _)| *name == word)
}

/// Reads a place, counted from 1, a name, a name with `+-` for both charges, or a class. A particle that is not in the
/// process gives an empty selection.
pub(crate) fn select(word: &str, process: &Process) -> Result<Selection, String> {
    let (theory, particles) = (process.theory(), process.particles());
    let count = particles.len();
    let among = |breadth, narrowness, fits: &dyn Fn(usize) -> bool| Selection {
        places: (0..count).filter(|&place| fits(place)).collect(),
        breadth,
        narrowness,
        leaves_out: None,
    };
    if let Ok(place) = word.parse::<usize>() {
        let absent = || format!("there is no particle {place} in {process}; places run from 1 to {count}");
        return (1..=count)
            .contains(&place)
            .then(|| among(Breadth::Place, 4, &|other| other + 1 == place))
            .ok_or_else(absent);
    }
    let is_class = |(name, _): &&Class| name.eq_ignore_ascii_case(word) && declared(theory, word).is_none();
    if let Some((name, fits)) = CLASSES.iter().find(is_class) {
        return Ok(among(Breadth::Class, u8::from(name.ends_with(['+', '-'])), &|place| fits(particles[place])));
    }
    let known = all(theory).map(|particle| particle.name.as_str()).chain(CLASSES.map(|(name, _)| name));
    let unknown = || format!("unknown particle `{word:.30}`; {}", suggest(word, known));
    let is = |place: usize, wanted: &Particle| particles[place].name == wanted.name;
    if let Some(stem) = word.strip_suffix("+-").or(word.strip_suffix('±')) {
        let one = spelled(theory, &format!("{stem}-")).or_else(|| spelled(theory, stem)).ok_or_else(unknown)?;
        return Ok(among(Breadth::Class, 1, &|place| is(place, one) || is(place, anti(theory, one))));
    }
    let (strict, loose) = spelled_with_case(theory, word).zip(spelled(theory, word)).ok_or_else(unknown)?;
    // A boson of a diagram file may be called `S`, which otherwise is the strange antiquark.
    let boson = declared(theory, word).filter(|particle| !is_fermion(particle));
    let is_present = |wanted: &&Particle| (0..count).any(|place| is(place, wanted));
    let wanted = boson.into_iter().chain([strict]).find(is_present).unwrap_or(loose);
    let shows_charge = word.contains(['+', '-', '~']) || wanted.pdg < 0 || wanted.charge == 0.0;
    let leaves_out = (0..count).find(|&place| !shows_charge && is(place, anti(theory, wanted)));
    Ok(Selection { leaves_out, ..among(Breadth::Name, 2, &|place| is(place, wanted)) })
}

/// The beam of the same species as the particle in this place: 0 for the positive beam, 1 for the negative one.
pub(crate) fn beam_of(process: &Process, place: usize) -> Option<usize> {
    process.beams().iter().position(|beam| beam.name == process.particles()[place].name)
}

/// Refuses `q2` if a particle can come from either beam.
pub(crate) fn check_q2(process: &Process) -> Result<(), String> {
    match process.beams().map(|beam| &beam.name) {
        [first, second] if first == second => {
            Err(format!("both beams are {first}, so `q2` has no meaning; use `theta` or `pt`"))
        }
        _ => Ok(()),
    }
}
