//! The channels of a cross section, layer by layer.

use std::ops::Range;

use itertools::Itertools;

use super::{PhaseSpace, Setup};
use crate::amplitude::{Layer, Propagator};
use crate::kinematics::{Masses, Relabelling};
use crate::phase_space::{Cuts, Detour, Partition, Route, classes, detours, with_jets};

/// The channels that divide one layer of |M|² among them.
pub(super) struct Channels {
    pub layer: Layer,
    /// Which state of the beams they are for.
    pub beam_state: usize,
    /// Their numbers among all.
    pub range: Range<usize>,
    pub partition: Partition,
    /// The masses, if any kernel takes momenta and spinors.
    pub waves: Option<Masses>,
    /// Those of each diagram.
    detours: Vec<Vec<Detour>>,
}

/// With the route of each channel: one of each class that the symmetries map onto each other. The detours are those of
/// `like`, as far as the diagrams are the same.
pub(super) fn channels(
    setup: &Setup,
    cuts: &Cuts,
    symmetries: &[Relabelling],
    like: &[Channels],
) -> (Vec<Channels>, Vec<Route>) {
    let is_multichannel = setup.phase_space == PhaseSpace::Multichannel;
    let of = |layer| (layer, diagrams(setup, layer, cuts));
    let yukawas = (setup.is_layered && is_multichannel).then(|| of(Layer::Yukawa)).filter(|layer| !layer.1.is_empty());
    let layers = yukawas.map_or_else(|| vec![of(Layer::Whole)], |yukawas| vec![of(Layer::Gauge), yukawas]);
    let (mut all, mut routes) = (Vec::new(), Vec::new());
    for ((layer, diagrams), beam_state) in layers.into_iter().cartesian_product(0..setup.spectrum.len().max(1)) {
        let needed =
            |diagram: &Vec<_>| detours(diagram, &setup.beams, cuts).into_iter().filter(|_| is_multichannel).collect();
        let detours = match like.iter().find(|other| other.layer == layer && other.detours.len() == diagrams.len()) {
            Some(other) => other.detours.clone(),
            None => diagrams.iter().map(needed).collect_vec(),
        };
        let mut classes = classes(&diagrams, &detours, symmetries);
        if is_multichannel {
            classes = with_jets(classes, &setup.beams, cuts);
        }
        let (range, waves) =
            (routes.len()..routes.len() + classes.len(), setup.amplitudes().find_map(|own| own.waves(layer)));
        routes.extend(classes.iter().map(|class| class[0].clone()));
        all.push(Channels {
            layer,
            beam_state,
            range,
            partition: Partition::new(&classes, cuts, setup.beams.reach()),
            waves,
            detours,
        });
    }
    (all, routes)
}

/// Another model may have a diagram that the setup's own lacks. Of a resonance that is vetoed, what remains is as
/// wide as the veto.
fn diagrams(setup: &Setup, layer: Layer, cuts: &Cuts) -> Vec<Vec<Propagator>> {
    let is_alike = |a: &Vec<Propagator>, b: &Vec<Propagator>| {
        a.iter().map(|line| (line.legs, line.particle)).eq(b.iter().map(|line| (line.legs, line.particle)))
    };
    let mut diagrams = setup.amplitude.diagrams_of(layer).to_vec();
    for diagram in setup.variations.iter().flat_map(|other| other.amplitude.diagrams_of(layer)) {
        diagrams.extend(diagrams.iter().all(|known| !is_alike(known, diagram)).then(|| diagram.clone()));
    }
    for line in diagrams.iter_mut().flatten().filter(|line| line.is_resonance()) {
        if let [i, j] = line.legs.finals()[..] {
            line.width = line.width.max(cuts.vetoed_around(line.mass, [i, j]));
        }
    }
    diagrams
}
