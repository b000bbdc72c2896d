//! Warnings about large effects that the tree-level σ of a state lacks, and about events that are counted twice.

use std::f64::consts::PI;

use itertools::Itertools;
use wto_runtime::{ALPHA_0, CutSet, Line, pairs};

use super::features::{TOP, W, Z};
use super::setup::{FORWARD, Tree};
use crate::input::particles::{is_fermion, is_gluon, is_parton, is_photon, is_top};
use crate::physics::beams::Radiation;
use crate::physics::model::Scheme;
use crate::physics::model::decays::PHOTON;
use crate::physics::model::numbers::{self, ALPHA_INVERSE, ALPHA_S, ENERGY, MT, MZ, SIN2_THETA};
use crate::settings::{Settings, Study};

/// Within this share of M_Z from its peak, the Z makes nearly all pairs of fermions.
const ON_THE_Z: f64 = 0.05;
/// In GeV from the threshold of a top pair: the range in which QCD changes σ by a fifth or more.
const TOP_THRESHOLD: std::ops::Range<f64> = -15.0..75.0;
/// Within so many of their widths from a threshold or a pole, undecayed bosons give a σ that is off by some percent or more.
const THRESHOLD_WIDTHS: f64 = 5.0;
/// If the chance to radiate a gluon above the cuts passes this, one gluon is no longer the leading term.
const MOST_GLUON_CHANCE: f64 = 0.5;
/// Of a longer scan over a number of the model, so many values are looked at.
const MOST_VALUES: usize = 24;

/// `trees` are those of the study's states.
pub(super) fn of_states(study: &Study, trees: &[Tree]) -> Vec<String> {
    let scanned = study.scanned().filter(|axis| axis.0 == ENERGY).flat_map(|axis| axis.1.iter().copied());
    let energies = scanned.chain([study.states[0].energy]).collect_vec();
    if energies[0].is_nan() {
        return Vec::new();
    }
    let mut warnings = Vec::new();
    for (state, tree) in study.states.iter().zip(trees).filter(|(_, tree)| !tree.features.is_four_fermions()) {
        let cuts = tree.implied_cuts(state);
        warnings.extend(of_real_photons(state, tree));
        warnings.extend(of_forward_photons(state, &cuts));
        warnings.extend(of_soft_gluons(state, tree, &cuts));
        warnings.extend(of_given_widths(state));
        let others = other_models(study, state);
        let models = [(state, tree)].into_iter().chain(others.iter().map(|(state, tree)| (state, tree)));
        for of_row in [of_the_z_peak, of_photon_exchange, of_top_threshold, of_boson_threshold, of_near_pole] {
            let mut rows = models.clone().cartesian_product(&energies);
            warnings.extend(rows.find_map(|((state, tree), &energy)| of_row(state, tree, energy)));
        }
    }
    let states = study.states.iter().zip(trees);
    let overlaps = states.clone().cartesian_product(states).filter_map(|(short, long)| overlap(short, long));
    warnings.extend(overlaps.unique_by(|(cause, _)| *cause).map(|(_, warning)| warning));
    warnings
}

/// A state at the further values of each scanned number of the model. A row that fails says so when it is run.
fn other_models(study: &Study, state: &Settings) -> Vec<(Settings, Tree)> {
    let axes = study.scanned().filter(|axis| axis.0 != ENERGY);
    let values = axes.flat_map(|(number, values)| {
        values[1..].iter().rev().step_by(values.len().div_ceil(MOST_VALUES)).map(move |&value| (number, value))
    });
    let model = |(number, value)| {
        let mut other = state.clone();
        other.set(number, value);
        Tree::new(&other).ok().map(|tree| (other, tree))
    };
    values.filter_map(model).collect()
}

fn of_real_photons(state: &Settings, tree: &Tree) -> Option<String> {
    let inverse = tree.derived.numbers[ALPHA_INVERSE];
    let excess = (ALPHA_0 * inverse).recip() - 1.0;
    (tree.features.final_photons() > 0 && !state.corrections.real_photon_alpha && excess > 0.01).then(|| {
        format!(
            "a real photon couples with α(0), not with the scheme's 1/{inverse:.1}, so σ is {:.1}% too large for each \
             final photon; set corrections.real_photon_alpha = true",
            100.0 * excess
        )
    })
}

/// The structure function at the scale Q holds the photons of the beams up to a transverse momentum of about Q.
fn of_forward_photons(state: &Settings, cuts: &CutSet) -> Option<String> {
    let photons = state.process.particles().into_iter().zip(&cuts.theta).filter(|(particle, _)| is_photon(particle));
    let least = photons.map(|(_, theta)| theta.min.min(180.0 - theta.max)).reduce(f64::min)?;
    (state.beams.isr != Radiation::None && state.beams.isr_scale.is_none() && least < FORWARD).then(|| {
        let scale = state.energy / 2.0 * least.to_radians();
        let other_cure = if scale > 0.01 { format!(", or beams.isr_scale = {scale:.2}") } else { String::new() };
        format!(
            "beams.isr: the structure function holds photons at all angles, so radiation above the least angle of the \
             final photon, {least:.2} degrees, is counted twice in events with a further photon; set \
             beams.isr = \"none\"{other_cure}"
        )
    })
}

/// The chance of a gluon with a mass above m from its quarks is about C_F α_s/(2π) ln²(s/m²).
fn of_soft_gluons(state: &Settings, tree: &Tree, cuts: &CutSet) -> Option<String> {
    let particles = state.process.particles();
    let is_radiated = |pair: &[usize; 2]| {
        pair.iter().all(|&place| is_parton(particles[place])) && pair.iter().any(|&place| is_gluon(particles[place]))
    };
    let thresholds = pairs(particles.len()).filter(is_radiated).map(|[i, j]| cuts.pair_threshold(i, j));
    let least = thresholds.reduce(f64::min).filter(|&least| least > 0.0)?;
    let chance = 4.0 / 3.0 * tree.derived.numbers[ALPHA_S] / (2.0 * PI) * (state.energy.powi(2) / least).ln().powi(2);
    (chance > MOST_GLUON_CHANCE).then(|| {
        format!(
            "cuts: a gluon may make a mass as low as {:.1} GeV with another parton. Further gluons are then likely, and \
             the tree-level σ is no jet rate; raise cuts.mass.gluon-quark.min, or merge the events with a shower",
            least.sqrt()
        )
    })
}

fn of_given_widths(state: &Settings) -> Vec<String> {
    let warning = |&(pdg, width): &(i32, numbers::Number)| {
        let particle = state.process.particles().into_iter().find(|particle| particle.pdg.abs() == pdg)?;
        (state.model.given.get(width)? > 0.0 && [W, Z, TOP].contains(&pdg)).then(|| {
            format!(
                "model.{}: the {} is undecayed, and has this width only inside the diagrams. That breaks gauge \
                 invariance, more so at high energy; remove the width, or name the products of the decay",
                width.0,
                particle.name.trim_end_matches(['+', '-', '~'])
            )
        })
    };
    numbers::WIDTHS.iter().filter_map(warning).collect()
}

/// Whether the state is two light fermions in the scheme that has no effective couplings, and no loops make up for those.
fn is_pair_with_gmu(state: &Settings) -> bool {
    let particles = state.process.particles();
    let is_pair = particles.len() == 2 && particles.iter().all(|particle| is_fermion(particle) && !is_top(particle));
    is_pair
        && !state.has_weak_loops()
        && state.model.scheme == Scheme::Gmu
        && !state.process.theory().model().is_whole()
}

/// The loops have only one scheme.
fn better_couplings(state: &Settings) -> &'static str {
    if state.corrections.nlo.is_on() { "a further \"ew\" in corrections.nlo" } else { "model.scheme = \"alpha\"" }
}

fn of_the_z_peak(state: &Settings, tree: &Tree, energy: f64) -> Option<String> {
    let numbers = &tree.derived.numbers;
    (is_pair_with_gmu(state) && tree.features.resonates(Z) && (energy / numbers[MZ] - 1.0).abs() < ON_THE_Z).then(|| {
        format!(
            "model.scheme: on the Z the tree-level sin²θ, {:.4}, stands in for the effective 0.2315. That makes A_LR \
             some 40% too large, and A_FB of leptons twice its size; {} comes closer",
            numbers[SIN2_THETA],
            better_couplings(state)
        )
    })
}

fn of_photon_exchange(state: &Settings, tree: &Tree, energy: f64) -> Option<String> {
    let numbers = &tree.derived.numbers;
    (is_pair_with_gmu(state) && tree.features.resonates(PHOTON) && energy > (1.0 + ON_THE_Z) * numbers[MZ]).then(|| {
        format!(
            "model.scheme: above the Z, the photon that makes two fermions couples with about 1/128, not with the \
             scheme's 1/{:.1}, so its part of σ is some 6% too small; {} has that coupling",
            numbers[ALPHA_INVERSE],
            better_couplings(state)
        )
    })
}

fn of_top_threshold(state: &Settings, tree: &Tree, energy: f64) -> Option<String> {
    let finals = state.process.particles().into_iter().zip(tree.amplitude.masses().finals);
    let (tops, others): (Vec<_>, Vec<_>) = finals.partition(|(particle, _)| is_top(particle));
    let decaying = |lines: &Vec<Line>| {
        let own = lines.iter().filter(|line| is_top(line.particle) && line.beam.is_none());
        own.flat_map(|line| line.finals.iter().copied()).unique().count()
    };
    let has_decaying_pair = tree.features.diagrams().iter().any(|lines| decaying(lines) == state.process.final_count());
    let beside: f64 = if tops.len() == 2 { others.iter().map(|(_, mass)| mass).sum() } else { 0.0 };
    let threshold = 2.0 * tree.derived.numbers[MT] + beside;
    ((tops.len() == 2 || has_decaying_pair) && TOP_THRESHOLD.contains(&(energy - threshold))).then(|| {
        format!(
            "energy: {energy} GeV is near the threshold of the top pair, {threshold:.1} GeV. The QCD attraction of the \
             two is missing, which raises σ by tens of percent, and on the threshold several times"
        )
    })
}

fn of_boson_threshold(state: &Settings, tree: &Tree, energy: f64) -> Option<String> {
    let width = |pdg: i32| [W, Z].iter().position(|&own| own == pdg).map(|own| tree.derived.vectors[own].total());
    let widths: f64 = state.process.particles().iter().filter_map(|particle| width(particle.pdg.abs())).sum();
    let threshold: f64 = tree.amplitude.masses().finals.iter().sum();
    ((energy - threshold).abs() < THRESHOLD_WIDTHS * widths).then(|| {
        format!(
            "energy: {energy} GeV is within {THRESHOLD_WIDTHS} widths of the threshold of {}, {threshold:.1} GeV, where \
             an undecayed W or Z is a poor approximation; name the products of the decay",
            state.process
        )
    })
}

/// An undecayed particle has no width inside the diagrams either, so σ grows without bound towards its pole.
fn of_near_pole(state: &Settings, tree: &Tree, energy: f64) -> Option<String> {
    let (masses, particles) = (tree.amplitude.masses().finals, &state.process.theory().model().particles);
    let can_decay = |line: &&Line| {
        let least: f64 = line.finals.iter().map(|&place| masses[place]).sum();
        line.beam.is_none() && line.width == 0.0 && !line.finals.is_empty() && line.mass > least
    };
    let lines = tree.features.lines().filter(can_decay).unique_by(|line| (line.particle.pdg.abs(), &line.finals));
    let mut lines = lines.peekable();
    lines.peek()?;
    let mut row = state.clone();
    row.set(ENERGY, energy);
    let (cuts, reach) = (tree.implied_cuts(&row), state.beams.at(energy).reach());
    lines.find_map(|line| {
        let distance = cuts.distance_from(line.mass, &line.finals, reach);
        let width = tree.decays(particles.either(line.particle.anti)).total();
        (distance > 0.0 && distance < THRESHOLD_WIDTHS * width).then(|| {
            format!(
                "cuts: at {energy} GeV the {} inside {} comes within {distance:.2} GeV of its pole, but lacks its width \
                 of {width:.3} GeV, which makes σ too large; keep {THRESHOLD_WIDTHS} widths away, or name the products \
                 of the undecayed particle",
                line.particle.name, state.process
            )
        })
    })
}

/// Why two states of a sum share events.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Overlap {
    Radiation,
    Decay,
}

/// A warning if the `long` state is the `short` one with photons or gluons, or with the decay of its particles.
fn overlap((short, _): (&Settings, &Tree), (long, tree): (&Settings, &Tree)) -> Option<(Overlap, String)> {
    if short.process.final_count() >= long.process.final_count() {
        return None;
    }
    let mut added = long.process.particles();
    let mut lost = Vec::new();
    for particle in short.process.particles() {
        match added.iter().position(|other| other.pdg == particle.pdg) {
            Some(place) => drop(added.remove(place)),
            None => lost.push(particle),
        }
    }
    let (short, long) = (short.process, long.process);
    if lost.is_empty() {
        let warning = format!(
            "process: σ of {short} already holds the events with further photons or gluons, from beams.isr or a shower, \
             so the sum counts those of {long} twice; use the rows, and not their sum"
        );
        added.iter().all(|particle| is_photon(particle) || is_gluon(particle)).then_some((Overlap::Radiation, warning))
    } else {
        let warning = format!(
            "process: σ of {short} holds all decays of its particles, and so a part of {long}, which the sum counts \
             twice; use the rows, and not their sum"
        );
        lost.iter().all(|particle| tree.features.decays(particle.pdg.abs())).then_some((Overlap::Decay, warning))
    }
}
