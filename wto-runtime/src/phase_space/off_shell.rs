//! Decides which resonances of a diagram are on their mass shells together.
//!
//! Often not all of them fit, as the two W's of a Higgs boson do not. Then each largest set of resonances that fits gets a
//! route of its own, in which the other lines have no peak.

use itertools::Itertools;

use super::tree::Tree;
use super::{Beams, CutSet, Detour, Isr};
use crate::amplitude::Propagator;
use crate::kinematics::LegSet;

/// Within so many widths of a threshold, a set of resonances counts both as fitting and as not fitting.
const MARGIN: f64 = 2.0;
/// Within so many widths of a resonance in ŝ, the beams are on its peak without any radiation.
const TUNED: f64 = 5.0;
/// With more particles than this, radiation returns only to a narrow resonance in ŝ. Little σ is left at a wide one.
const MOST_FINALS_TO_RETURN: usize = 4;

/// All routes of a diagram.
pub(super) fn variants(diagram: &[Propagator], beams: &Beams, cuts: &CutSet) -> Vec<Detour> {
    let tree = Tree::new(diagram, cuts.count());
    let bit = |legs: LegSet| diagram.iter().position(|line| line.legs == legs).map_or(0, |place| 1_u8 << place);
    let at_energy = |energy: f64| {
        let as_lines = |nodes: Vec<usize>| {
            nodes.into_iter().filter_map(|node| tree.nodes[node].line).map(|line| bit(line.legs)).sum()
        };
        off_shell_sets(&tree, energy, cuts).into_iter().map(as_lines).collect::<Vec<u8>>()
    };
    let is_within_reach = |pole: &&Propagator| {
        let matters = pole.is_narrow() || cuts.count() <= MOST_FINALS_TO_RETURN;
        beams.isr != Isr::None && matters && (cuts.threshold().sqrt()..beams.reach()).contains(&pole.mass)
    };
    let pole = diagram.iter().find(|line| line.legs == LegSet::BEAMS && line.is_resonance()).filter(is_within_reach);
    let is_detuned = pole.is_some_and(|pole| (beams.energy - pole.mass).abs() > TUNED * pole.width);
    let left_to_return = if is_detuned { bit(LegSet::BEAMS) } else { 0 };
    let direct = at_energy(beams.energy)
        .into_iter()
        .map(|lines| Detour::Variant { flat: lines | left_to_return, returns: false });
    let returning = pole.into_iter().flat_map(|pole| at_energy(pole.mass));
    direct.chain(returning.map(|flat| Detour::Variant { flat, returns: true })).collect()
}

/// For each route at this √ŝ, the nodes of the resonances that it keeps off their peaks.
fn off_shell_sets(tree: &Tree, energy: f64, cuts: &CutSet) -> Vec<Vec<usize>> {
    let resonances = tree.nodes.iter().positions(|node| node.is_resonance()).collect_vec();
    let least_masses = tree.nodes.iter().map(|node| cuts.least_mass(&node.legs.finals())).collect_vec();
    let mut on_shell_sets = Vec::new();
    for margin in [MARGIN, -MARGIN] {
        let fits = |on_shell: &Vec<usize>| {
            least_mass(tree, 0, on_shell, margin, &least_masses)
                .is_some_and(|mass| mass < energy || on_shell.is_empty())
        };
        let fitting = resonances.iter().copied().powerset().filter(fits).collect_vec();
        let is_part_of =
            |set: &Vec<usize>, other: &Vec<usize>| set != other && set.iter().all(|node| other.contains(node));
        on_shell_sets.extend(fitting.iter().filter(|set| !fitting.iter().any(|other| is_part_of(set, other))).cloned());
    }
    // Soft radiation leaves the resonance beside it nearly all of the energy.
    if let Some([resonance, _]) = tree.resonance_beside_radiation(cuts) {
        let without = |set: &Vec<usize>| set.iter().copied().filter(|&node| node != resonance).collect_vec();
        on_shell_sets.extend(on_shell_sets.iter().map(without).collect_vec());
    }
    let others = |set: Vec<usize>| resonances.iter().copied().filter(|node| !set.contains(node)).collect();
    on_shell_sets.into_iter().unique().map(others).collect()
}

/// The least mass of a node, if some resonances are within `margin` widths of their peaks. `None` if they do not fit.
fn least_mass(tree: &Tree, node: usize, on_shell: &[usize], margin: f64, least_masses: &[f64]) -> Option<f64> {
    let daughters = tree.nodes[node].daughters.into_iter().flatten();
    let of_daughters: f64 =
        daughters.map(|own| least_mass(tree, own, on_shell, margin, least_masses)).sum::<Option<_>>()?;
    let least = of_daughters.max(least_masses[node]);
    match tree.nodes[node].line.filter(|_| on_shell.contains(&node)) {
        Some(line) => (least < line.mass + margin * line.width).then_some(line.mass - margin * line.width),
        None => Some(least),
    }
}
