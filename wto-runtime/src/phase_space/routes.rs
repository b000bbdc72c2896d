//! From diagrams to the sets of propagators that deserve a channel each.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::{Beams, CutSet, Isr, Jets};
use crate::amplitude::Propagator;
use crate::kinematics::{LegSet, Relabelling};

/// The peaks that one channel follows.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// All propagators but those in ŝ, sorted by their legs.
    pub lines: Vec<Propagator>,
    /// The propagators in ŝ.
    pub annihilation: Vec<Propagator>,
    /// Whether the radiation is to bring ŝ onto the one of those.
    pub returns: bool,
    /// Whether it is that of [`Detour::Soft`].
    pub is_soft: bool,
    /// Its range of ŝ, if the cuts leave two jets.
    pub jets: Option<Jets>,
}

/// If the cuts leave a pair less than this share of √s, the adaptive maps alone would not find its soft peak.
const SOFT: f64 = 0.005;
/// The same for a pair that a beam radiates, where the peak lies at the end of the mass of the other pair.
const RADIATED: f64 = 0.02;

fn least_share(pair: LegSet, cuts: &CutSet, energy: f64) -> f64 {
    pair.finals().iter().map(|&leg| cuts.energy[leg].min).sum::<f64>() / energy
}

fn is_pair(line: &Propagator) -> bool {
    line.legs.is_timelike() && line.legs.finals().len() == 2
}

fn same_pole(a: &Propagator, b: &Propagator) -> bool {
    (a.legs, a.mass, a.width) == (b.legs, b.mass, b.width)
}

/// The bits of a mass and a width.
type Pole = [u64; 2];

#[derive(PartialEq, Eq, Hash)]
struct Key {
    lines: Vec<(LegSet, Option<Pole>)>,
    return_to: Option<Pole>,
    is_soft: bool,
}

impl Route {
    fn new(propagators: impl Iterator<Item = Propagator>) -> Self {
        let (annihilation, lines) =
            propagators.sorted_by_key(|line| line.legs).partition(|line| line.legs == LegSet::BEAMS);
        Self { lines, annihilation, returns: false, is_soft: false, jets: None }
    }

    fn relabelled(&self, relabelling: Relabelling) -> Self {
        let moved = |line: &Propagator| Propagator { legs: relabelling.propagator(line.legs), ..*line };
        Self {
            returns: self.returns,
            is_soft: self.is_soft,
            ..Self::new(self.lines.iter().chain(&self.annihilation).map(moved))
        }
    }

    /// Routes with the same key are one. Spacelike propagators do not resonate, so the lightest can stand for all.
    fn key(&self) -> Key {
        let pole = |line: &Propagator| [line.mass, line.width].map(f64::to_bits);
        Key {
            lines: self.lines.iter().map(|line| (line.legs, line.legs.is_timelike().then(|| pole(line)))).collect(),
            return_to: self.annihilation.first().filter(|_| self.returns).map(pole),
            is_soft: self.is_soft,
        }
    }

    fn absorb(&mut self, other: &Self) {
        for (own, theirs) in self.lines.iter_mut().zip(&other.lines).filter(|(own, theirs)| theirs.mass < own.mass) {
            *own = *theirs;
        }
        let new = other
            .annihilation
            .iter()
            .filter(|pole| !self.annihilation.iter().any(|own| same_pole(own, pole)))
            .collect_vec();
        self.annihilation.extend(new);
    }

    /// The pair that a photon or a gluon makes, if its soft peak is to be followed, with its least share of √s.
    pub fn soft_pair(&self, cuts: &CutSet, energy: f64) -> Option<(LegSet, f64)> {
        if !cuts.are_four_fermions() {
            return None;
        }
        let scatterings = self.lines.iter().filter(|line| line.legs.finals().len() == 1).count();
        let pairs = self.lines.iter().filter(|line| is_pair(line)).collect_vec();
        let pair = pairs
            .iter()
            .find(|line| line.mass == 0.0)
            .filter(|_| self.is_soft || (scatterings, pairs.len()) == (1, 1))?
            .legs;
        let least = least_share(pair, cuts, energy);
        (self.is_soft || least < SOFT).then_some((pair, least.max(1e-4)))
    }

    /// Whether its points follow ŝ below s, and not the peak of the beams.
    pub fn needs_radiation(&self) -> bool {
        self.returns || self.jets.is_some_and(|jets| !jets.are_formed)
    }

    /// The line that turns into these two particles.
    pub fn line_on(&self, [i, j]: [usize; 2]) -> Option<&Propagator> {
        self.lines.iter().find(|line| is_pair(line) && line.legs.finals() == [i.min(j), i.max(j)])
    }
}

/// A further route for a diagram, to a region that the maps of its own would hardly visit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Detour {
    /// Two resonances do not fit together, so the line with this number stays below a mass and leaves room for the other.
    Detune { line: usize, room: f64 },
    /// Radiation returns to a resonance in ŝ, which the other routes then leave out unless the beams are on it.
    Return { line: usize, is_tuned: bool },
    /// A beam radiates a soft pair, and the pair on the line with this number takes nearly all of the energy.
    Soft { line: usize },
    /// One of all the routes of a diagram that does not make four fermions. Bit k of `flat` is set if line k of the
    /// diagram is off its peak.
    Variant { flat: u8, returns: bool },
}

/// The detours that a diagram needs with these beams and cuts.
pub(crate) fn detours(diagram: &[Propagator], beams: &Beams, cuts: &CutSet) -> Vec<Detour> {
    if !cuts.are_four_fermions() {
        return super::off_shell::variants(diagram, beams, cuts);
    }
    let resonances = diagram.iter().enumerate().filter(|(_, line)| line.is_resonance());
    let (annihilation, finals): (Vec<_>, Vec<_>) = resonances.partition(|(_, line)| line.legs == LegSet::BEAMS);
    let mut detours = Vec::new();
    for (line, pole) in annihilation.into_iter().filter(|_| beams.isr != Isr::None) {
        // A wide resonance near the full energy is within reach of the adaptive maps.
        if pole.mass < beams.reach() * if pole.is_narrow() { 1.0 } else { 0.3 } {
            detours.push(Detour::Return { line, is_tuned: (beams.energy - pole.mass).abs() < 50.0 * pole.width });
        }
    }
    for (&(line, own), &(_, other)) in finals.iter().cartesian_product(&finals).filter(|(a, b)| a.0 != b.0) {
        let room = match [own, other].map(|line| line.legs.finals().len()) {
            [2, 2] => beams.energy - other.mass,
            [2, 3] => other.mass,
            _ => continue,
        };
        if other.mass < beams.energy && own.mass - 2.0 * (own.width + other.width) > room {
            detours.push(Detour::Detune { line, room: room.max(0.2 * other.mass) });
        }
    }
    let pairs = diagram.iter().enumerate().filter(|(_, line)| is_pair(line)).collect_vec();
    let is_from_a_beam = diagram.iter().any(|line| !line.legs.is_timelike());
    for (&(_, light), &(line, _)) in pairs.iter().zip(pairs.iter().rev()).filter(|(a, b)| is_from_a_beam && a.0 != b.0)
    {
        let [i, j] = light.legs.finals()[..] else { continue };
        let is_light = cuts.pair_threshold(i, j).sqrt() < RADIATED * beams.energy;
        if light.mass == 0.0 && is_light && least_share(light.legs, cuts, beams.energy) < RADIATED {
            detours.push(Detour::Soft { line });
        }
    }
    detours
}

fn are_variants(detours: &[Detour]) -> bool {
    matches!(detours.first(), Some(Detour::Variant { .. }))
}

/// A diagram's own route, and those of its detours.
fn with_detours(diagram: &[Propagator], detours: &[Detour]) -> Vec<Route> {
    let flattened = |lines: &[Propagator], line: usize, mass: f64| {
        let mut lines = lines.to_vec();
        lines[line] = Propagator::flat(lines[line].legs, mass);
        lines
    };
    let variant = |detour: &Detour| {
        let Detour::Variant { flat, returns } = *detour else { return None };
        let line = |(place, line): (usize, &Propagator)| {
            if flat >> place & 1 == 1 { Propagator::flat(line.legs, line.mass) } else { *line }
        };
        Some(Route { returns, ..Route::new(diagram.iter().enumerate().map(line)) })
    };
    if are_variants(detours) {
        return detours.iter().filter_map(variant).collect();
    }
    let mut all = vec![diagram.to_vec()];
    for detour in detours {
        if let Detour::Detune { line, room } = *detour {
            all.push(flattened(diagram, line, room));
        }
    }
    let routes = |lines: Vec<Propagator>| match detours.first() {
        Some(&Detour::Return { line, is_tuned }) => {
            let direct = if is_tuned { lines.clone() } else { flattened(&lines, line, lines[line].mass) };
            vec![Route::new(direct.into_iter()), Route { returns: true, ..Route::new(lines.into_iter()) }]
        }
        _ => vec![Route::new(lines.into_iter())],
    };
    let soft = detours.iter().filter_map(|detour| match *detour {
        Detour::Soft { line } => Some(Route { is_soft: true, ..Route::new(flattened(diagram, line, 1.0).into_iter()) }),
        _ => None,
    });
    all.into_iter().flat_map(routes).chain(soft).collect()
}

/// The routes of some diagrams, in classes that the symmetries map onto each other.
pub(crate) fn classes(
    diagrams: &[Vec<Propagator>],
    detours: &[Vec<Detour>],
    symmetries: &[Relabelling],
) -> Vec<Vec<Route>> {
    let mut classes = Vec::new();
    let mut known = HashSet::new();
    for route in routes(diagrams, detours) {
        if !known.contains(&route.key()) {
            let images = symmetries.iter().map(|&symmetry| route.relabelled(symmetry));
            classes.push(images.filter(|image| known.insert(image.key())).collect());
        }
    }
    classes
}

pub(super) fn routes(diagrams: &[Vec<Propagator>], detours: &[Vec<Detour>]) -> Vec<Route> {
    let mut routes: Vec<Route> = Vec::new();
    let mut places = HashMap::new();
    for route in diagrams.iter().zip(detours).flat_map(|(diagram, detours)| with_detours(diagram, detours)) {
        let place = *places.entry(route.key()).or_insert(routes.len());
        match routes.get_mut(place) {
            Some(known) => known.absorb(&route),
            None => routes.push(route),
        }
    }
    if detours.iter().any(|own| are_variants(own)) {
        return routes;
    }
    // A pair of bosons from an annihilation is covered by the same pair with a fermion exchanged between them.
    let covers = |large: &Route, small: &Route| {
        large.lines.len() > small.lines.len()
            && !large.is_soft
            && !small.returns
            && small.lines.iter().all(|line| large.lines.iter().any(|other| same_pole(line, other)))
    };
    routes.iter().filter(|route| !routes.iter().any(|other| covers(other, route))).cloned().collect()
}
