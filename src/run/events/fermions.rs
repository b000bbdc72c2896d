//! What a shower asks of the light fermions of a process: their masses, and pairs that are heavy enough.

use itertools::Itertools;
use wto_gen::internal::Spin;
use wto_runtime::{Colours, Finals, Group, LabelledEvent, Momentum, pairs};

use super::masses::{Nesting, Shells};
use crate::physics::model::numbers;
use crate::run::Task;

/// The masses that electrons and muons get in a record, if the amplitude takes them as massless.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightLeptons {
    /// A shower that reads Les Houches files gives them their masses itself, unless their pair is too light.
    LeftToShower,
    /// A detector simulation takes the particles as they are.
    OnShell,
}

/// In GeV. A string between two partons that is lighter than this cannot become hadrons by itself: it is just above
/// their vector meson.
fn lightest_string(codes: [i32; 2]) -> f64 {
    match codes.map(i32::abs) {
        [5, 5] => 9.55,
        [4, 4] => 3.15,
        _ => 1.0,
    }
}

/// A colour singlet: the partons along the colour lines from a quark to an antiquark, or around a ring of gluons.
#[derive(Clone, Copy, Default)]
struct ColourString {
    partons: Group,
    ends: [usize; 2],
}

fn strings(colours: &[Colours]) -> Finals<ColourString> {
    let mut strings = Finals::<ColourString>::default();
    let quarks = colours.iter().positions(|&[colour, anticolour]| colour > 0 && anticolour == 0);
    let gluons = colours.iter().positions(|&[colour, anticolour]| colour > 0 && anticolour > 0);
    for first in quarks.chain(gluons) {
        if strings.iter().any(|known| known.partons.includes(Group::single(first))) {
            continue;
        }
        let next = |&place: &usize| {
            let line = colours[place][0];
            colours.iter().position(|other| line > 0 && other[1] == line).filter(|&next| next != first)
        };
        let chain = std::iter::successors(Some(first), next);
        strings.push(ColourString { partons: chain.clone().collect(), ends: [first, chain.last().unwrap_or(first)] });
    }
    strings
}

/// The final particles of one process.
pub(super) struct Fermions {
    codes: Finals<i32>,
    /// The masses that the points have.
    present: Finals<f64>,
    /// The mass of each charged lepton, c and b that the amplitude takes as massless; 0 for all other particles.
    missing: Finals<f64>,
    /// Each fermion with each antifermion of the same colours. Those that are neighbours in the kernel come first, as
    /// they are the likeliest to come from one boson.
    pairs: Vec<Group>,
    /// The pairs of electrons, and those of muons, that are massless.
    light_pairs: Vec<[usize; 2]>,
}

impl Fermions {
    pub fn new(task: &Task) -> Self {
        let amplitude = &task.main.amplitude;
        let particles = task.settings.process.particles();
        let count = particles.len();
        let codes: Finals<i32> = particles.iter().map(|particle| particle.pdg).collect();
        let present = amplitude.masses().finals;
        let missing = Finals::from_fn(count, |place| {
            let is_missing = !task.settings.model.fermion_masses && present[place] == 0.0 && codes[place].abs() > 3;
            numbers::mass_of(codes[place]).filter(|_| is_missing).map_or(0.0, |mass| task.tree.derived.numbers[mass])
        });

        let legs = amplitude.process().legs().0;
        let is_pair = |&[i, j]: &[usize; 2]| {
            let [a, b] = [particles[i], particles[j]];
            a.spin == Spin::Fermion && b.spin == Spin::Fermion && a.is_anti != b.is_anti && a.colours == b.colours
        };
        let neighbours_first = pairs(count).sorted_by_key(|&[i, j]| i / 2 != j / 2);
        let in_process = neighbours_first.map(|pair| pair.map(|place| legs[2 + place] - 2));
        let is_light_pair =
            |&[i, j]: &[usize; 2]| is_light_lepton(codes[i]) && codes[i].abs() == codes[j].abs() && missing[i] > 0.0;
        Self {
            codes,
            present,
            missing,
            pairs: in_process.filter(is_pair).map(Group::from_iter).collect(),
            light_pairs: pairs(count).filter(is_light_pair).collect(),
        }
    }

    /// The groups of an event that are to keep their masses: its resonances, its colour singlets, and pairs of the rest.
    pub fn tree(&self, event: &LabelledEvent) -> Nesting {
        let mut tree = Nesting::new(self.codes.len());
        event.mothers.iter().for_each(|mother| tree.offer(mother.products));
        strings(&event.colours).iter().for_each(|string| tree.offer(string.partons));
        self.pairs.iter().for_each(|&pair| tree.offer(pair));
        tree
    }

    /// Puts the massless fermions on their mass shells, and returns all masses. `None` if there is no room for them.
    pub fn give_masses(&self, finals: &mut [Momentum], tree: Nesting, leptons: LightLeptons) -> Option<Finals<f64>> {
        let put_on = |added: Finals<f64>, finals: &mut [Momentum]| {
            let masses = Finals::from_fn(added.len(), |place| self.present[place] + added[place]);
            let shells = Shells { masses, new: added.iter().positions(|&mass| mass > 0.0).collect() };
            shells.reshuffle(finals, tree).map(|()| masses)
        };
        // Without room for the masses of its electrons and muons an event is still kept, so that all formats have the
        // same events.
        let all = if leptons == LightLeptons::OnShell { put_on(self.missing, finals) } else { None };
        all.or_else(|| put_on(self.needed_masses(finals), finals))
    }

    /// The missing masses that a shower needs. Pythia gives electrons and muons theirs itself, but cannot in too light
    /// a pair.
    fn needed_masses(&self, finals: &[Momentum]) -> Finals<f64> {
        let mut masses = self.missing;
        self.codes.iter().positions(|&code| is_light_lepton(code)).for_each(|place| masses[place] = 0.0);
        for &[i, j] in &self.light_pairs {
            if (finals[i] + finals[j]).mass() < 3.0 * self.missing[i] {
                (masses[i], masses[j]) = (self.missing[i], self.missing[j]);
            }
        }
        masses
    }

    /// The cut against a string that is too light for hadrons, or against a pair that is too light for its τ, b or c.
    pub fn too_light(&self, event: &LabelledEvent, tree: &Nesting) -> Option<String> {
        let heavy = |place: usize| if is_light_lepton(self.codes[place]) { 0.0 } else { self.missing[place] };
        let cut = |group: Group, [i, j]: [usize; 2], least: f64| {
            let threshold = least.max(heavy(i) + heavy(j));
            let is_too_light = threshold > 0.0 && group.momentum(&event.point.finals).mass() < 1.001 * threshold;
            is_too_light
                .then(|| format!("cuts.mass.{}-{}.min = {}", i.min(j) + 1, i.max(j) + 1, (1.15 * threshold).ceil()))
        };
        let of_string =
            |ColourString { partons, ends }| cut(partons, ends, lightest_string(ends.map(|end| self.codes[end])));
        let of_pair = |group: Group| cut(group, group.places().collect_array()?, 0.0);
        strings(&event.colours).into_iter().find_map(of_string).or_else(|| tree.groups().find_map(of_pair))
    }
}

fn is_light_lepton(code: i32) -> bool {
    [11, 13].contains(&code.abs())
}
