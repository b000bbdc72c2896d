//! The cross section as a sum of contributions.
//!
//! A contribution is one [term](Term) of |M|² in one state of the beams. It has channels for the diagrams of that term,
//! and its weights may have either sign. The integrator gives points to the channels that lower the error of the sum
//! most, so a small contribution gets few points and only a rough relative precision.

use std::collections::HashSet;
use std::ops::Range;

use itertools::Itertools;

use super::{PhaseSpace, Setup, Variation};
use crate::amplitude::{Propagator, Term};
use crate::kinematics::{LegSet, Needs, Relabelling};
use crate::phase_space::{CutSet, Detour, Partition, Route, classes, detours, with_jets};

/// One of the integrals that add up to σ.
pub(super) struct Contribution {
    /// The name of its term of |M|².
    pub term: String,
    /// Which state of the beams it is for.
    pub beam_state: usize,
    /// Its term for those beams: in the setup's own model, and then in each variation.
    pub models: Vec<Variation>,
    /// The numbers of its channels among those of all contributions.
    pub channels: Range<usize>,
    /// Divides the term among those channels.
    pub partition: Partition,
    /// What the kernels of all those models read.
    pub needs: Needs,
    /// The extra channels of each diagram.
    detours: Vec<Vec<Detour>>,
}

impl Contribution {
    /// Whether it corrects the leading term. Only then can its weights be negative.
    pub fn is_correction(&self) -> bool {
        self.term != Term::LEADING
    }
}

/// The contributions of a setup, and the route of each of their channels. Of the routes that the symmetries map onto each
/// other, only one gets a channel. The extra channels are those of `like`, as far as the diagrams are the same.
pub(super) fn contributions(
    setup: &Setup,
    cuts: &CutSet,
    symmetries: &[Relabelling],
    like: &[Contribution],
) -> (Vec<Contribution>, Vec<Route>) {
    let is_multichannel = setup.phase_space == PhaseSpace::Multichannel;
    let mut contributions = Vec::new();
    let mut routes = Vec::new();
    for (term, models) in terms(setup) {
        let diagrams = diagrams(&models, cuts, setup.beams.reach());
        let needed = |diagram: &Vec<_>| if is_multichannel { detours(diagram, &setup.beams, cuts) } else { Vec::new() };
        let detours = match like.iter().find(|other| other.term == term && other.detours.len() == diagrams.len()) {
            Some(other) => other.detours.clone(),
            None => diagrams.iter().map(needed).collect_vec(),
        };
        let mut classes = classes(&diagrams, &detours, symmetries);
        if is_multichannel {
            classes = with_jets(classes, &setup.beams, cuts);
        }
        let needs = models.iter().map(Variation::needs).collect();
        for (beam_state, helicities) in setup.beam_helicities().into_iter().enumerate() {
            contributions.push(Contribution {
                term: term.clone(),
                beam_state,
                models: models.iter().map(|model| model.with_helicities(helicities)).collect(),
                channels: routes.len()..routes.len() + classes.len(),
                partition: Partition::new(&classes, cuts, setup.beams.reach()),
                needs,
                detours: detours.clone(),
            });
            routes.extend(classes.iter().map(|class| class[0].clone()));
        }
    }
    (contributions, routes)
}

/// The name of each term that is integrated apart, with that term in every model.
fn terms(setup: &Setup) -> Vec<(String, Vec<Variation>)> {
    let models = setup.models();
    if setup.splits_terms && setup.phase_space == PhaseSpace::Multichannel {
        let names = setup.amplitudes().flat_map(|amplitude| amplitude.term_names()).unique().collect_vec();
        // Channels come from the models' own amplitudes, and not from those of their corrections.
        let has_channels = |name| models.iter().any(|model| model.amplitude.term_names().contains(name));
        if names.len() > 1 && names.iter().all(has_channels) {
            let in_all_models = |name| models.iter().map(|model| model.term(name)).collect();
            return names.into_iter().map(|name| (name.to_owned(), in_all_models(name))).collect();
        }
    }
    vec![(Term::LEADING.to_owned(), models)]
}

/// The diagrams of the first model, and those that only other models have. Of a resonance that is vetoed, what remains
/// is as wide as the veto, and likewise if the cuts keep a particle without a width from being real.
fn diagrams(models: &[Variation], cuts: &CutSet, reach: f64) -> Vec<Vec<Propagator>> {
    let outline = |diagram: &Vec<Propagator>| diagram.iter().map(|line| (line.legs, line.particle)).collect_vec();
    let mut diagrams = models[0].amplitude.diagrams.clone();
    let mut known: HashSet<_> = diagrams.iter().map(outline).collect();
    let others = models[1..].iter().flat_map(|other| &other.amplitude.diagrams);
    diagrams.extend(others.filter(|diagram| known.insert(outline(diagram))).cloned());
    for line in diagrams.iter_mut().flatten().filter(|line| line.legs.is_timelike() && line.legs != LegSet::BEAMS) {
        let products = line.far_from_positive_beam(cuts.count() + 2).finals();
        match products[..] {
            [i, j] if line.is_resonance() => line.width = line.width.max(cuts.vetoed_around(line.mass, [i, j])),
            _ if line.width == 0.0 && line.mass > 0.0 && line.mass.powi(2) > cuts.least_square(&products, reach) => {
                line.width = cuts.distance_from(line.mass, &products, reach);
            }
            _ => {}
        }
    }
    diagrams
}
