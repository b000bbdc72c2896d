//! Chooses the steps of a channel for any [`Tree`].
//!
//! The masses of the resonances are drawn first, the narrowest before the others, so that each has its whole peak. The
//! other masses share what is left.

use itertools::Itertools;

use super::Channel;
use super::mass::{Content, Mass, Soft};
use super::production::{Exchange, Production};
use crate::kinematics::LegSet;
use crate::phase_space::cuts::haversine;
use crate::phase_space::multichannel::decay::{Axis, Decay};
use crate::phase_space::multichannel::draft::FIRST;
use crate::phase_space::multichannel::maps::MassMap;
use crate::phase_space::tree::Tree;
use crate::phase_space::{Bounds, CutSet, Route};

/// The share of the largest ŝ at which a massless pole is tamed, if no cut keeps it away. The check for open poles has
/// made sure that such a pole is integrable.
const TAMED: f64 = 1e-9;
/// The same for what remains between massive spacelike lines, which has no peak at small masses.
const BROAD: f64 = 1e-2;
/// The share of the energy down to which the maps follow soft radiation that no cut holds up.
const SOFTEST: f64 = 1e-7;

impl Channel {
    /// `s` is the largest ŝ.
    pub(super) fn of_tree(route: &Route, cuts: &CutSet, s: f64) -> Self {
        let layout = Layout { tree: Tree::new(&route.lines, cuts.count()), cuts, s };
        let mut known = Vec::new();
        let mut masses = Vec::new();
        for node in layout.clusters().sorted_by_key(|&node| layout.turn(node)) {
            masses.push(layout.mass(node, &known));
            known.push(node);
        }
        // A step along the spacelike lines needs the one before it, and a decay needs its parent.
        let splittings = layout.clusters().sorted_by_key(|&node| layout.tree.nodes[node].exchange.is_none());
        let mut particles = layout.particles_from(0).collect_vec();
        let mut decays = Vec::new();
        for node in splittings {
            decays.push(layout.decay(node, &particles));
            particles.extend(layout.particles_from(node));
        }
        Self { masses, production: layout.production(), decays, legs: cuts.masses }
    }
}

/// The order in which masses are drawn.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// With the bits of Γ/M, which sort as the number does.
    Resonance(u64),
    Radiation,
    Rest,
}

struct Layout<'a> {
    tree: Tree,
    cuts: &'a CutSet,
    s: f64,
}

impl Layout<'_> {
    /// The nodes of several particles, but for the whole final state.
    fn clusters(&self) -> impl Iterator<Item = usize> {
        (1..self.tree.nodes.len()).filter(|&node| self.tree.nodes[node].daughters.is_some())
    }

    /// The place of a particle or a cluster in the draft.
    fn place(&self, node: usize) -> usize {
        self.tree.nodes[node]
            .particle()
            .unwrap_or_else(|| FIRST + self.clusters().take_while(|&other| other < node).count())
    }

    fn daughters(&self, node: usize) -> [usize; 2] {
        self.tree.nodes[node].daughters.expect("only clusters are split")
    }

    fn finals(&self, node: usize) -> Vec<usize> {
        self.tree.nodes[node].legs.finals()
    }

    /// The daughters of a node that are single particles.
    fn particles_from(&self, node: usize) -> impl Iterator<Item = usize> {
        self.daughters(node).into_iter().filter_map(|daughter| self.tree.nodes[daughter].particle())
    }

    fn is_radiation(&self, node: usize) -> bool {
        self.tree.is_radiation(node, self.cuts)
    }

    /// The least energy of some radiation, in GeV.
    fn least_energy(&self, node: usize) -> f64 {
        let reach = self.s.sqrt();
        self.finals(node)
            .into_iter()
            .map(|place| self.cuts.least_energy(place, reach))
            .sum::<f64>()
            .max(SOFTEST * reach)
    }

    /// Of two clusters with the same turn, the larger is drawn first.
    fn turn(&self, node: usize) -> Turn {
        match self.tree.nodes[node].line {
            Some(line) if line.is_resonance() => Turn::Resonance((line.width / line.mass).min(1.0).to_bits()),
            _ if self.is_radiation(node) && self.soft_sibling(node).is_none() => Turn::Radiation,
            _ => Turn::Rest,
        }
    }

    /// The radiation beside a node, if the diagram has a pole where that is soft. It then comes from a beam, or from a
    /// massive line that goes on as the node.
    fn soft_sibling(&self, node: usize) -> Option<usize> {
        let nodes = &self.tree.nodes;
        let sibling = self.tree.sibling(node).filter(|&sibling| self.is_radiation(sibling))?;
        let mass = |node: usize| nodes[node].line.map(|line| line.mass).filter(|&mass| mass > 0.0);
        let goes_on = mass(node).is_some() && mass(node) == mass(nodes[node].parent?);
        (nodes[sibling].is_at_beam || goes_on).then_some(sibling)
    }

    /// The step for the mass of a node, once those of the `known` nodes are drawn.
    fn mass(&self, node: usize, known: &[usize]) -> Mass {
        let (nodes, cuts) = (&self.tree.nodes, self.cuts);
        let (legs, line) = (nodes[node].legs, nodes[node].line);
        let reach = self.s.sqrt();
        let ancestor =
            std::iter::successors(nodes[node].parent, |&own| nodes[own].parent).find(|own| known.contains(own));
        let around = nodes[ancestor.unwrap_or(0)].legs;
        let pair = legs.finals().into_iter().collect_tuple().map(|(i, j)| cuts.pair(i, j));
        let range = Bounds {
            min: cuts.least_square(&legs.finals(), reach),
            max: pair.map_or(self.s, |pair| cuts.mass[pair].max.powi(2).min(self.s)),
        };
        let exchanges_photon = nodes.iter().filter_map(|own| own.exchange).any(|(line, _)| line.mass == 0.0);
        let offset = match line {
            Some(_) if range.min > 0.0 => 0.0,
            None if !exchanges_photon => BROAD * self.s,
            _ => TAMED * self.s,
        };
        let mut mass = Mass::new(self.place(node), line.as_ref(), range, offset);
        mass.recoil = pair.map_or(Bounds::POSITIVE, |pair| cuts.recoil[pair].squared());
        mass.within = ancestor.map(|ancestor| self.place(ancestor));
        mass.inside = self.content(legs, LegSet::default(), known);
        mass.outside = self.content(around, legs, known);
        if let MassMap::Pole { offset } = mass.map {
            mass.soft = self.soft(node, ancestor.unwrap_or(0), offset, known);
        }
        mass
    }

    fn soft(&self, node: usize, ancestor: usize, offset: f64, known: &[usize]) -> Option<Soft> {
        let nodes = &self.tree.nodes;
        if nodes[node].is_resonance() {
            return None;
        }
        if let Some(radiation) = self.soft_sibling(node).filter(|_| nodes[node].parent == Some(ancestor)) {
            return Some(Soft::Outside { energy: self.least_energy(radiation), offset });
        }
        let is_there = |&own: &usize| known.contains(&own) || nodes[own].particle().is_some();
        let mut others = self.daughters(node).into_iter().filter(is_there);
        let (other, radiation) = others.find_map(|other| Some((other, self.soft_sibling(other)?)))?;
        Some(Soft::Inside { energy: self.least_energy(radiation), other: self.place(other) })
    }

    /// What is known of the particles of `whole`, apart from the cluster `taken`.
    fn content(&self, whole: LegSet, taken: LegSet, known: &[usize]) -> Content {
        let legs = |node: usize| self.tree.nodes[node].legs;
        let left = whole.without(taken);
        let parts =
            known.iter().copied().filter(|&node| left.includes(legs(node)) && legs(node) != whole).collect_vec();
        let is_largest = |&node: &usize| !parts.iter().any(|&other| other != node && legs(other).includes(legs(node)));
        let clusters = parts.iter().copied().filter(is_largest).collect_vec();
        let free = clusters.iter().fold(left, |free, &node| free.without(legs(node))).finals();

        // The square of a sum of momenta is that of its parts, and twice the product of each two particles in different ones.
        let groups = clusters.iter().map(|&node| legs(node)).chain([taken]).collect_vec();
        let are_apart =
            |&(i, j): &(usize, usize)| !groups.iter().any(|group| group.includes(LegSet::of([i + 2, j + 2])));
        let pairs = whole.finals().into_iter().tuple_combinations().filter(are_apart);
        let products: f64 = pairs.map(|(i, j)| self.cuts.least_product(i, j, self.s.sqrt())).sum();
        Content {
            clusters: clusters.into_iter().map(|node| self.place(node)).collect(),
            mass: self.cuts.least_mass(&free),
            square: products + free.iter().map(|&place| self.cuts.masses.finals[place].powi(2)).sum::<f64>(),
        }
    }

    fn production(&self) -> Production {
        let (cuts, daughters) = (self.cuts, self.daughters(0));
        let exchange = self.tree.nodes[0].exchange;
        let beam = exchange.map_or(1, |(_, beam)| beam);
        let particles = daughters.map(|node| self.tree.nodes[node].particle());
        let recoil = |node: usize| match self.finals(node)[..] {
            [i, j] => cuts.recoil[cuts.pair(i, j)].squared(),
            _ => Bounds::POSITIVE,
        };
        Production {
            products: daughters.map(|node| self.place(node)),
            beam,
            exchange: Exchange::of(exchange.as_ref().map(|(line, _)| line)),
            transfer: particles[0].map_or(Bounds::POSITIVE, |place| cuts.q2[beam][place]),
            least_pt2: particles.into_iter().flatten().map(|place| cuts.pt[place].min.powi(2)).fold(0.0, f64::max),
            limits: daughters.map(|node| cuts.on_momentum(&self.finals(node))),
            recoils: daughters.map(recoil),
        }
    }

    /// The step that splits a cluster, once the momenta of some `particles` are known.
    fn decay(&self, node: usize, particles: &[usize]) -> Decay {
        let (nodes, cuts) = (&self.tree.nodes, self.cuts);
        let mut daughters = self.daughters(node);
        let Some((line, beam)) = nodes[node].exchange else {
            // Radiation from an external particle has a pole where it is soft.
            let is_soft = |own: usize, other: usize| {
                self.is_radiation(own) && (nodes[other].particle().is_some() || self.is_radiation(other))
            };
            if is_soft(daughters[1], daughters[0]) {
                daughters.reverse();
            }
            let [first, second] = daughters;
            let soft = [(first, second), (second, first)]
                .map(|(own, other)| is_soft(own, other).then(|| self.soft_scale(own)));
            let finals = daughters.map(|own| self.finals(own));
            let decay = Decay::of_cluster(self.place(node), daughters.map(|own| self.place(own)), finals, soft, cuts);
            return decay.with_windows(particles, cuts, self.s);
        };
        let mass_squared = line.mass.powi(2);
        let axis = match nodes[daughters[0]].is_at_beam {
            true => Axis::Scattering {
                beam,
                mass_squared,
                hidden: haversine(cuts.clearance(&self.finals(daughters[0]), beam)),
                transfer: nodes[daughters[0]].particle().map_or(Bounds::POSITIVE, |place| cuts.q2[beam][place]),
            },
            false => Axis::Inner { beam, opposite: self.place(self.daughters(0)[0]), mass_squared },
        };
        let limits = daughters.map(|own| cuts.on_momentum(&self.finals(own)));
        Decay::new(self.place(node), daughters.map(|own| self.place(own)), axis, limits, cuts).in_chain()
    }

    /// The energy at which the soft pole of some radiation is tamed, as far as no cut on its energy does that.
    fn soft_scale(&self, node: usize) -> f64 {
        let of_cuts: f64 = self.finals(node).into_iter().map(|place| self.cuts.energy[place].min).sum();
        (self.least_energy(node) - of_cuts).max(0.0)
    }
}
