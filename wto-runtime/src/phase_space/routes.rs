//! From diagrams to the sets of propagators that deserve a channel each.

use itertools::Itertools;

use crate::amplitude::Propagator;
use crate::event::Relabelling;
use crate::invariants::Legs;

/// The peaks that one channel follows.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// All propagators but those in ŝ, sorted by their legs.
    pub lines: Vec<Propagator>,
    /// The propagators in ŝ.
    pub annihilation: Vec<Propagator>,
}

fn same_pole(a: &Propagator, b: &Propagator) -> bool {
    (a.legs, a.mass, a.width) == (b.legs, b.mass, b.width)
}

impl Route {
    fn new(propagators: impl Iterator<Item = Propagator>) -> Self {
        let (annihilation, lines) =
            propagators.sorted_by_key(|line| line.legs).partition(|line| line.legs == Legs::BEAMS);
        Self { lines, annihilation }
    }

    fn relabelled(&self, relabelling: Relabelling) -> Self {
        let moved = |line: &Propagator| Propagator {
            legs: Legs::of(line.legs.iter().map(|leg| relabelling.leg(leg))),
            ..*line
        };
        Self::new(self.lines.iter().chain(&self.annihilation).map(moved))
    }

    /// Spacelike propagators do not resonate, so the lightest can stand for all.
    fn same_as(&self, other: &Self) -> bool {
        let alike = |(a, b): (&Propagator, &Propagator)| a.legs == b.legs && (!a.legs.is_timelike() || same_pole(a, b));
        self.lines.len() == other.lines.len() && self.lines.iter().zip(&other.lines).all(alike)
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

    /// The same route with its narrow resonances made broad, for their tails, which their own maps hardly visit.
    fn broadened(&self) -> Option<Self> {
        let broad =
            |line: &Propagator| if line.is_narrow() { Propagator { width: line.mass / 10.0, ..*line } } else { *line };
        self.lines
            .iter()
            .any(Propagator::is_narrow)
            .then(|| Self { lines: self.lines.iter().map(broad).collect(), ..self.clone() })
    }
}

/// The routes of some diagrams, in classes that the symmetries map onto each other.
pub(crate) fn classes(diagrams: &[Vec<Propagator>], symmetries: &[Relabelling]) -> Vec<Vec<Route>> {
    let mut classes: Vec<Vec<Route>> = Vec::new();
    for route in routes(diagrams) {
        if !classes.iter().flatten().any(|known| known.same_as(&route)) {
            let mut class: Vec<Route> = Vec::new();
            for image in symmetries.iter().map(|&symmetry| route.relabelled(symmetry)) {
                if !class.iter().any(|known| known.same_as(&image)) {
                    class.push(image);
                }
            }
            classes.push(class);
        }
    }
    classes
}

pub(super) fn routes(diagrams: &[Vec<Propagator>]) -> Vec<Route> {
    let mut routes: Vec<Route> = Vec::new();
    let own = diagrams.iter().map(|diagram| Route::new(diagram.iter().copied()));
    for route in own.flat_map(|route| [route.broadened(), Some(route)]).flatten() {
        match routes.iter_mut().find(|known| known.same_as(&route)) {
            Some(known) => known.absorb(&route),
            None => routes.push(route),
        }
    }
    // A pair of bosons from an annihilation is covered by the same pair with a fermion exchanged between them.
    let covers = |large: &Route, small: &Route| {
        large.lines.len() > small.lines.len()
            && small.lines.iter().all(|line| large.lines.iter().any(|other| same_pole(line, other)))
    };
    routes.iter().filter(|route| !routes.iter().any(|other| covers(other, route))).cloned().collect()
}
