//! Puts fermions that the amplitude takes as massless on their mass shells, as parton showers need.
//!
//! The resonances and some further groups of final particles form a tree. From its root down, the parts of each group
//! give up the energy for the new masses among themselves, so every group keeps its invariant mass.

use wto_runtime::{Finals, Group, Momentum};

/// A group has room for new masses if it exceeds them by this share. Closer to the threshold its parts are almost at
/// rest, and Newton's method is slow.
const MARGIN: f64 = 1e-3;

/// Groups of several final particles, of which any two are nested or have no particle in common. Those that matter most
/// come first. The group of all particles is the root, and is not listed.
#[derive(Clone, Copy)]
pub(super) struct Nesting {
    root: Group,
    groups: Finals<Group>,
}

impl Nesting {
    /// The bare root of `count` final particles.
    pub fn new(count: usize) -> Self {
        Self { root: Group::all(count), groups: Finals::default() }
    }

    /// Adds a group, if it is new and fits to the earlier ones.
    pub fn offer(&mut self, group: Group) {
        let fits = |&other: &Group| !other.overlaps(group) || other.includes(group) != group.includes(other);
        if group != self.root && self.groups.iter().all(fits) {
            self.groups.push(group);
        }
    }

    /// The root and all other groups.
    pub fn groups(&self) -> impl Iterator<Item = Group> {
        [self.root].into_iter().chain(self.groups)
    }

    /// The largest groups inside a group, and the single particles beside them.
    fn parts(&self, whole: Group) -> Finals<Group> {
        let mut parts = Finals::default();
        let mut left = whole;
        while let Some(place) = left.places().next() {
            let single = Group::single(place);
            let inner = self.groups.iter().filter(|&&own| own != whole && whole.includes(own) && own.includes(single));
            let part = inner.copied().max_by_key(|own| own.len()).unwrap_or(single);
            parts.push(part);
            left = left.without(part);
        }
        parts
    }
}

/// The masses that the final particles are to have.
pub(super) struct Shells {
    pub masses: Finals<f64>,
    /// The particles that are massless so far, and are to get a mass.
    pub new: Group,
}

impl Shells {
    /// Moves the momenta onto the mass shells. Groups that have no room are given up. `None`, with nothing moved, if the
    /// whole event has no room.
    pub fn reshuffle(&self, finals: &mut [Momentum], mut tree: Nesting) -> Option<()> {
        if self.new.is_empty() {
            return Some(());
        }
        while let Some(tight) =
            tree.groups().filter(|&own| !self.has_room(own, &tree.parts(own), finals)).min_by_key(|own| own.len())
        {
            // If its particles fit, it is an inner group that takes too much of its mass.
            let singles: Finals<Group> = tight.places().map(Group::single).collect();
            let is_inner_at_fault = self.has_room(tight, &singles, finals);
            let is_at_fault = |&own: &Group| tight.includes(own) && (own != tight) == is_inner_at_fault;
            let at_fault = tree.groups.iter().rposition(is_at_fault)?;
            tree.groups.remove(at_fault);
        }
        self.descend(tree.root, &tree, finals);
        Some(())
    }

    fn is_new(&self, part: Group) -> bool {
        part.len() == 1 && self.new.includes(part)
    }

    /// The mass that a single particle is to get, or the one that a larger group keeps.
    fn mass(&self, part: Group, finals: &[Momentum]) -> f64 {
        match part.places().next() {
            Some(place) if part.len() == 1 => self.masses[place],
            _ => part.momentum(finals).mass(),
        }
    }

    fn has_room(&self, whole: Group, parts: &[Group], finals: &[Momentum]) -> bool {
        let needed = |&part: &Group| self.mass(part, finals) * if self.is_new(part) { 1.0 + MARGIN } else { 1.0 };
        !parts.iter().any(|&part| self.is_new(part)) || whole.momentum(finals).mass() > parts.iter().map(needed).sum()
    }

    /// Gives their masses to the particles of a group, and then to those of the groups inside it.
    fn descend(&self, whole: Group, tree: &Nesting, finals: &mut [Momentum]) {
        let parts = tree.parts(whole);
        if parts.iter().any(|&part| self.is_new(part)) {
            self.rescale(whole, &parts, finals);
        }
        for part in parts.into_iter().filter(|part| part.len() > 1 && part.overlaps(self.new)) {
            self.descend(part, tree, finals);
        }
    }

    /// In the rest frame of a group, shortens the momenta of all its parts by one factor, until the energies add up
    /// with the new masses.
    fn rescale(&self, whole: Group, parts: &[Group], finals: &mut [Momentum]) {
        let frame = whole.momentum(finals);
        let at_rest: Finals<(Momentum, f64)> =
            parts.iter().map(|&part| (part.momentum(finals).seen_from(frame), self.mass(part, finals))).collect();
        let energy = |p: Momentum, mass: f64, factor: f64| (factor * factor * p.dot3(p) + mass * mass).sqrt();
        // The total energy is convex in the factor, so Newton's method comes down from 1 without overshooting.
        let mut factor = 1.0;
        for _ in 0..100 {
            let excess = at_rest.iter().map(|&(p, mass)| energy(p, mass, factor)).sum::<f64>() - frame.mass();
            if excess < 1e-14 * frame.mass() {
                break;
            }
            factor -=
                excess / at_rest.iter().map(|&(p, mass)| factor * p.dot3(p) / energy(p, mass, factor)).sum::<f64>();
        }
        for (part, &(before, mass)) in parts.iter().zip(&at_rest) {
            let after = Momentum { e: energy(before, mass, factor), ..before * factor };
            for place in part.places() {
                let own = if part.len() == 1 {
                    after
                } else {
                    finals[place].seen_from(frame).seen_from(before).boosted_by(after)
                };
                finals[place] = own.boosted_by(frame);
            }
        }
    }
}
