//! The step of a central difference: a fiftieth of the narrowest scale on which σ can change.
//!
//! The step must not be smaller than needed either. Both sides have the same points, and a part of a derivative comes
//! from the few of those that cross a cut between the two.

use itertools::Itertools;
use wto_runtime::Line;

use super::setup::Tree;
use crate::error::{Result, input};
use crate::physics::expression::{Expression, Measure};
use crate::physics::model::decays::is_standard;
use crate::physics::model::numbers::{ENERGY, GAMMA_W, Number, WIDTHS};
use crate::settings::Settings;

/// A step is this share of a scale. The error of the difference is about its square.
const SHARE: f64 = 0.02;
/// Relative to the number itself, a step needs this size to survive rounding.
const SMALLEST: f64 = 1e-12;
/// The points follow a peak however narrow it is, so the scale of its mass is at least this share of the mass.
const LEAST_MASS_SCALE: f64 = 0.01;

/// A number, its value, and how far from that σ is taken on both sides.
#[derive(Clone, Copy)]
pub(super) struct Stencil {
    pub by: Number,
    pub centre: f64,
    pub step: f64,
    /// Whether it is the mass of a leg. Its step moves the points so little that often none crosses a cut.
    pub is_of_leg: bool,
}

/// How far the row lies from a peak, a threshold or a cut, and over what range that is smeared; both in GeV.
struct Edge {
    distance: f64,
    breadth: f64,
}

impl Stencil {
    pub fn new(by: Number, settings: &Settings, tree: &Tree) -> Result<Self> {
        let absent = || input!("{} enters no diagram of {}; remove it", by.0, settings.process);
        let centre = if by == ENERGY { settings.energy } else { tree.parameters.get(by).ok_or_else(absent)? };
        if centre == 0.0 && WIDTHS.iter().any(|&(pdg, width)| width == by && tree.features.has_final(pdg)) {
            return Err(input!("{} is zero, as its particle is undecayed in {}; remove it", by.0, settings.process));
        }
        let mut stencil = Self { by, centre, step: SHARE * widest_scale(by, centre, tree), is_of_leg: false };
        // Giving a number can change the model: a given Yukawa coupling has no QCD factor. Both sides give it.
        let middle = stencil.side(settings, 0.0);
        let tree = &Tree::new(&middle)?;
        let own_edges = edges(&middle, tree);
        loop {
            let other = stencil.side(settings, 1.0);
            let excess = match Tree::new(&other) {
                Ok(moved) => {
                    stencil.is_of_leg = moved.amplitude.masses() != tree.amplitude.masses();
                    let shift = |(own, moved): (&Edge, Edge)| {
                        (moved.distance - own.distance).abs() / own.distance.hypot(own.breadth)
                    };
                    let shifts = own_edges.iter().zip(edges(&other, &moved)).map(shift);
                    shifts.fold(change_of_m2(tree, &moved, settings.energy), f64::max) / SHARE
                }
                // The step has left the range of the model.
                Err(_) => 16.0,
            };
            if excess < 1.5 {
                return Ok(stencil);
            }
            stencil.step /= excess.min(1e3);
            if stencil.step < (SMALLEST * centre.abs()).max(1e-100) {
                return Err(input!(
                    "σ has a peak or an edge at this {} that is too narrow for a derivative; move away from it",
                    by.0
                ));
            }
        }
    }

    /// The settings on one side, which is 1 or −1.
    pub fn side(&self, settings: &Settings, side: f64) -> Settings {
        let mut other = settings.clone();
        other.set(self.by, self.centre + side * self.step);
        other
    }
}

/// The scale of a number where nothing narrower is near.
fn widest_scale(by: Number, centre: f64, tree: &Tree) -> f64 {
    if by == ENERGY {
        return tree.derived.numbers[GAMMA_W].max(1.0).min(centre / 2.0);
    }
    let mass = tree.derived.numbers.get(by).unwrap_or(centre);
    match tree.features.lines().find(|line| line.mass == mass && line.width > 0.0) {
        Some(line) => line.width.max(LEAST_MASS_SCALE * mass),
        None if centre == 0.0 => 0.5,
        None => centre.abs() / 2.0,
    }
}

/// The relative change at a generic point. It finds the scale of a coupling, whatever its unit.
fn change_of_m2(own: &Tree, moved: &Tree, energy: f64) -> f64 {
    let [before, after] = [own, moved].map(|tree| {
        let points = [0, 1, 2].map(|number| tree.amplitude.masses().generic_point(number, energy));
        tree.amplitude.m2_at(&points).iter().sum::<f64>()
    });
    // |M|² may hold a coupling to the fourth power.
    if before != 0.0 { (after / before - 1.0).abs() / 4.0 } else { 0.0 }
}

/// All edges of a row, in an order that does not depend on its numbers.
fn edges(settings: &Settings, tree: &Tree) -> Vec<Edge> {
    let cuts = tree.cuts(settings).bounds;
    let finals = tree.amplitude.masses().finals;
    let spread = settings.energy * settings.beams.widest_spread() / 2.0;
    let mut edges = vec![Edge { distance: settings.energy - finals.iter().sum::<f64>(), breadth: spread }];
    let all_places = (0..finals.len()).collect_vec();
    let places = |line: &Line| line.products(finals.len());
    // An undecayed particle is a peak in the mass that recoils against all others.
    for (place, particle) in settings.process.particles().into_iter().enumerate() {
        if particle.mass.is_some() {
            let others = all_places.iter().copied().filter(|&other| other != place).collect_vec();
            edges.extend(edges_of_conditions((Measure::RecoilMass, &others), [finals[place], spread], settings, tree));
        }
    }
    for lines in tree.features.diagrams() {
        let resonances = lines.iter().filter(|line| line.beam.is_none() && line.width > 0.0).collect_vec();
        // The beams, and each resonance, have a threshold for each set of resonances and particles that they can make.
        let parents = resonances.iter().map(|line| (places(line), line.mass, line.width));
        let beams = (all_places.clone(), settings.energy, spread);
        for (number, (inside, mass, width)) in [beams].into_iter().chain(parents).enumerate() {
            let is_child = |line: &&&Line| {
                let own = places(line);
                own.iter().all(|place| inside.contains(place)) && (number == 0 || own.len() < inside.len())
            };
            for children in resonances.iter().filter(is_child).powerset() {
                let taken = children.iter().flat_map(|child| places(child)).collect_vec();
                if taken.iter().all_unique() {
                    let rest: f64 =
                        inside.iter().filter(|place| !taken.contains(place)).map(|&place| finals[place]).sum();
                    let distance = mass - rest - children.iter().map(|child| child.mass).sum::<f64>();
                    edges.push(Edge {
                        distance,
                        breadth: width + children.iter().map(|child| child.width).sum::<f64>(),
                    });
                }
            }
        }
        for line in resonances {
            // A particle whose couplings are all zero has a stand-in for its width, which sets no scale.
            let is_idle = !is_standard(line.particle.pdg) && tree.decays(line.particle.anti).total() == 0.0;
            edges.push(Edge { distance: line.width, breadth: if is_idle { f64::INFINITY } else { 0.0 } });
            edges.extend(edges_of_conditions((Measure::Mass, &line.finals), [line.mass, line.width], settings, tree));
            if let [i, j] = line.finals[..] {
                let pair = cuts.pair(i, j);
                let windows = [cuts.mass[pair], cuts.recoil[pair]].into_iter().chain(cuts.gaps[pair].iter().copied());
                let ends = windows.flat_map(|window| [window.min, window.max]).filter(|end| end.is_finite());
                edges.extend(ends.map(|end| Edge { distance: line.mass - end, breadth: line.width }));
            }
        }
    }
    edges
}

/// One edge for each inequality of `where` that depends on nothing but one mass, which has a peak.
///
/// The distance is that from the peak to the nearest end of the cut. It is negative if the peak fails the cut, so that
/// it changes smoothly as the peak crosses that end.
fn edges_of_conditions(
    (measure, finals): (Measure, &[usize]),
    [peak, width]: [f64; 2],
    settings: &Settings,
    tree: &Tree,
) -> Vec<Edge> {
    let is_own_mass = |part: &Expression| match part {
        Expression::Measure(own, places) => *own == measure && places.iter().sorted().eq(finals.iter().sorted()),
        _ => false,
    };
    let is_other_measure = |part: &Expression| part.is_measured() && !is_own_mass(part);
    let mut edges = Vec::new();
    for sides in settings.cuts.requirements.iter().flat_map(|requirement| requirement.condition.inequalities()) {
        if sides.iter().any(|side| side.has(&is_own_mass)) && !sides.iter().any(|side| side.has(&is_other_measure)) {
            let [low, high] = sides.each_ref().map(|side| side.with_values(&tree.parameters));
            let holds = |mass: f64| low.at_value(mass) <= high.at_value(mass);
            let below = first_change(|distance| holds(peak - distance), peak);
            let above = first_change(|distance| holds(peak + distance), peak);
            let sign = if holds(peak) { 1.0 } else { -1.0 };
            edges.push(Edge { distance: sign * below.min(above), breadth: width });
        }
    }
    edges
}

/// The least distance from zero at which `holds` changes, by doubling and then bisection; or else `farthest`.
fn first_change(holds: impl Fn(f64) -> bool, farthest: f64) -> f64 {
    let at_zero = holds(0.0);
    let mut distances = (0..=48).rev().map(|halvings| farthest * 0.5_f64.powi(halvings));
    let Some(mut outside) = distances.find(|&distance| holds(distance) != at_zero) else { return farthest };
    let mut inside = outside / 2.0;
    for _ in 0..12 {
        let middle = (inside + outside) / 2.0;
        if holds(middle) == at_zero {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    outside
}
