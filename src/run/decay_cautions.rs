//! Warnings about widths that do not fit the couplings, and about decays that a run does not describe.

use itertools::Itertools;
use wto_gen::internal::{Decay, LightFermions, Rates, Species, total_width};

use super::features::{HIGGS, TOP, W, Z};
use super::setup::Tree;
use crate::physics::corrections::branching;
use crate::physics::model::BranchingRatios;
use crate::physics::model::decays::is_standard;
use crate::physics::model::numbers::{self, WIDTHS};
use crate::settings::Settings;
use crate::text::digits;

/// By how much the branching ratios may miss 1.
const TOLERANCE: f64 = 0.01;
/// With fixed branching ratios, by how much a given width may miss the computed one where resonances compete. The
/// factor on σ is then off by up to a fifth of that.
const FIXED_TOLERANCE: f64 = 0.1;
/// By what factor the width of a new particle in a whole model may exceed its decays.
const MOST_EXCESS: f64 = 2.0;
/// In GeV. Light quarks and gluons below this mass are hadrons, of which the π⁰ is the lightest.
const HADRONIC: f64 = 2.0;
const PION: f64 = 0.135;
/// If the products of a decay into two, or into more, have this share of its mass, they lower its rate by over a percent.
const NEAR_THRESHOLD: [f64; 2] = [0.1, 0.04];

/// For each given width that does not fit the couplings, its key and what is wrong.
pub(super) fn of_widths(state: &Settings, tree: &Tree) -> Vec<(String, String)> {
    let model = state.process.theory().model();
    let warning = |species: Species| {
        let particle = &model.particles[species];
        let width = tree.pole(species)[1];
        let key = WIDTHS.into_iter().find(|known| known.0 == particle.pdg && !model.is_whole());
        let is_vector = [W, Z].contains(&particle.pdg);
        let is_given =
            key.map_or(!model.computed_widths().contains(&species), |key| state.model.given.get(key.1).is_some());
        let is_fixed = is_vector && state.model.branching_ratios == BranchingRatios::Fixed;
        let is_only_final = tree.is_undecayed(species)
            && !tree.features.is_four_fermions()
            && !tree.features.decays(particle.pdg.abs());
        if !is_given || is_fixed || is_only_final || width == 0.0 || !tree.features.resonates(particle.pdg.abs()) {
            return None;
        }
        let sum = tree.decays(species).total();
        if model.is_whole() {
            return of_whole_model(species, [width, sum], state, tree);
        }
        let name = particle.name.trim_end_matches('+');
        let Some((_, key)) = key else {
            // A new particle may have decays that its file does not hold.
            let text = format!(
                "{} GeV is below the sum of its decays, {} GeV, so σ on its peak is too large; raise it, or write \
                 `width = width({})` in its diagram file",
                digits(width, 5),
                digits(sum, 5),
                particle.name
            );
            return (width < (1.0 - TOLERANCE) * sum).then(|| (format!("the width of {}", particle.name), text));
        };
        let verdict =
            if sum > width { "more than 1, so σ on its peak is too large" } else { "so σ on its peak is smaller" };
        let cure = match particle.pdg {
            HIGGS => "Widths are in GeV; \"4.1 MeV\" works too",
            TOP => "A width with QCD corrections does not fit tree-level decays; leave it out to have it computed",
            _ if state.corrections.nlo.is_on() => {
                "A measured width fits corrections.nlo = [\"ew\", \"qcd\"]; or leave it out to have it computed"
            }
            _ => "To keep the branching ratios, set model.branching_ratios = \"fixed\"",
        };
        let text = format!(
            "with {} GeV the branching ratios of the {name} add up to {}, {verdict}. Its decays give {} GeV. {cure}",
            digits(state.model.given.get(key)?, 9),
            digits(sum / width, 4),
            digits(sum, 5)
        );
        (sum > 0.0 && (sum / width - 1.0).abs() > TOLERANCE).then(|| (format!("model.{}", key.0), text))
    };
    tree.massive_particles().into_iter().filter_map(warning).chain(of_fixed_ratios(state, tree)).collect()
}

/// A card's widths for the Standard Model's particles are measured ones, or hold more than tree-level decays. So only
/// one that is far too small is worth a word. That of a new particle is often left over from another mass.
fn of_whole_model(species: Species, [width, sum]: [f64; 2], state: &Settings, tree: &Tree) -> Option<(String, String)> {
    let model = state.process.theory().model();
    let particle = &model.particles[species];
    let tolerance = if particle.pdg == HIGGS {
        0.5
    } else if is_standard(particle.pdg) {
        FIXED_TOLERANCE
    } else {
        TOLERANCE
    };
    let key = model
        .values
        .parameter_in(particle.width?)
        .map_or_else(|| format!("the width of {}", particle.name), |own| format!("model.{own}"));
    let cure = if state.ufo.is_empty() {
        format!("`width({})` in its diagram file", particle.name)
    } else {
        "\"auto\"".into()
    };
    if !is_standard(particle.pdg) && width > MOST_EXCESS * sum {
        let sum = total_width(&model.decays(species, tree.amplitude.values()));
        let text = format!(
            "{} GeV is far above the sum of the decays of {}, {} GeV, and σ on its peak is smaller by that factor; \
             unless it has decays that the model lacks, write {cure}",
            digits(width, 5),
            particle.name,
            digits(sum, 5)
        );
        return (width > MOST_EXCESS * sum).then_some((key, text));
    }
    let text = format!(
        "{} GeV is below the sum of the decays of {}, {} GeV, so σ on its peak is too large; raise it, or write {cure}",
        digits(width, 5),
        particle.name,
        digits(sum, 5)
    );
    (width < (1.0 - tolerance) * sum).then_some((key, text))
}

/// Where resonances compete, the factor that holds the branching ratios is good only for small changes of a width.
fn of_fixed_ratios(state: &Settings, tree: &Tree) -> Option<(String, String)> {
    let large = tree.width_ratios(state).0.map(|ratio| if (ratio - 1.0).abs() > FIXED_TOLERANCE { ratio } else { 1.0 });
    let is_doubtful = state.model.branching_ratios == BranchingRatios::Fixed
        && branching::is_approximate(tree.features.diagrams(), branching::WidthRatios(large));
    let text = format!(
        "a given width is more than {}% from the computed one, and different resonances compete. Their shares are only \
         estimated, so σ may be off by a fifth of that change, or more; choose one kind with `diagrams`",
        100.0 * FIXED_TOLERANCE
    );
    is_doubtful.then(|| ("model.branching_ratios".into(), text))
}

/// The warnings about the vertices and particles of a user's files.
pub(super) fn of_decays(state: &Settings, tree: &Tree) -> Vec<String> {
    let model = state.process.theory().model();
    let new = tree.massive_particles().into_iter().filter(|&species| !is_standard(model.particles[species].pdg));
    let mut warnings = new.filter_map(|species| of_hadrons(species, state, tree)).collect_vec();
    if !state.model.fermion_masses && model.has_additions() {
        warnings.extend(of_vanishing_couplings(state, tree));
        warnings.extend(of_thresholds(state, tree));
    }
    warnings
}

fn of_hadrons(species: Species, state: &Settings, tree: &Tree) -> Option<String> {
    let model = state.process.theory().model();
    let mass = tree.pole(species)[0];
    if mass == 0.0 || mass >= 2.0 * HADRONIC {
        return None;
    }
    // The effective masses of the quarks say nothing about where hadrons begin. Below the pion there are no hadrons,
    // and the width is wrong only if it has partons all the same.
    let (quarks, least) = if mass < PION { (LightFermions::Massive, 0.0) } else { (LightFermions::Massless, PION) };
    let massive = Rates::new(model, tree.amplitude.values(), LightFermions::Massive);
    let is_parton = |product: &Species| matches!(model.particles[*product].pdg.abs(), 1..=3 | 21);
    let left_for_partons = |decay: &Decay| {
        mass - decay.products.iter().filter(|own| !is_parton(own)).map(|&own| massive.mass(own)).sum::<f64>()
    };
    let mut decays = Rates::new(model, tree.amplitude.values(), quarks).decays(species, &|_| false);
    decays.retain(|decay| left_for_partons(decay) > 0.0);
    let is_hadronic =
        |decay: &&Decay| decay.products.iter().any(is_parton) && (least..HADRONIC).contains(&left_for_partons(decay));
    let hadronic: f64 = decays.iter().filter(is_hadronic).map(|decay| decay.width).sum();
    let name = &model.particles[species].name;
    (hadronic > TOLERANCE * total_width(&decays)).then(|| {
        format!(
            "the width of {name}: below {HADRONIC} GeV its decays into light quarks or gluons are hadron physics, and \
             their tree-level rates can be wrong by a large factor; give it a width from data"
        )
    })
}

fn of_vanishing_couplings(state: &Settings, tree: &Tree) -> Vec<String> {
    let model = state.process.theory().model();
    let legs = state
        .process
        .particles()
        .into_iter()
        .chain(state.process.beams())
        .map(|particle| particle.name.as_str())
        .collect_vec();
    let name = |species: Species| model.particles[species].name.as_str();
    let takes_part = |&[boson, first, second]: &[Species; 3]| {
        let is_inside =
            tree.features.lines().any(|line| [&*line.particle.name, name(line.particle.anti)].contains(&name(boson)));
        is_inside && [first, second].iter().any(|&fermion| legs.contains(&name(fermion)))
    };
    let vertices = Rates::new(model, tree.amplitude.values(), LightFermions::Massless).chirally_suppressed();
    let warning = |vertex: [Species; 3]| {
        format!(
            "the coupling of {} is in proportion to the masses of the fermions, which are zero here; set \
             model.fermion_masses = true",
            vertex.map(name).join(" ")
        )
    };
    vertices.into_iter().filter(takes_part).map(warning).collect()
}

/// The computed width of a light particle has the real masses of its products, and a massless run has not.
fn of_thresholds(state: &Settings, tree: &Tree) -> Option<String> {
    let particles = state.process.particles();
    let real = |&place: &usize| numbers::mass_of(particles[place].pdg).map_or(0.0, |mass| tree.derived.numbers[mass]);
    let mut new = tree.features.resonances().filter(|line| !is_standard(line.particle.pdg));
    let line = new.find(|line| {
        line.finals.iter().map(real).sum::<f64>() > NEAR_THRESHOLD[usize::from(line.finals.len() > 2)] * line.mass
    })?;
    Some(format!(
        "the fermions are massless here, but {} is near or below the real threshold of {}; set model.fermion_masses = true",
        line.particle.name,
        line.finals.iter().map(|&place| particles[place].name.as_str()).join(" ")
    ))
}
