//! An event as a list of particles, with their masses, mothers and colours.

use itertools::Itertools;
use rand_chacha::ChaCha8Rng;
use wto_gen::internal::Spin;
use wto_runtime::{Beams, Line, Masses, Momentum, PAIRS, UnweightedEvent};

use super::collider::{self, Collider};
use super::{masses, photons};
use crate::input::particles::is_quark;
use crate::physics::model::numbers::{self, ALPHA_INVERSE, ALPHA_S};
use crate::run::Task;

/// A photon below this share of its beam's energy is lost in the rounding of the others, and is not listed.
const SOFTEST: f64 = 1e-13;

/// In GeV. Two quarks that are lighter than this cannot become hadrons by themselves: it is just above their vector meson.
fn lightest_string(codes: [i32; 2]) -> f64 {
    match codes.map(i32::abs) {
        [5, 5] => 9.55,
        [4, 4] => 3.15,
        _ => 1.0,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Role {
    Beam,
    Resonance,
    #[default]
    Final,
}

/// The masses that electrons and muons get in a record, if the amplitude takes them as massless.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightLeptons {
    /// A shower that reads Les Houches files gives them their masses itself, unless their pair is too light.
    LeftToShower,
    /// A detector simulation takes the particles as they are.
    OnShell,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub code: i32,
    pub role: Role,
    /// Its place in the record, counted from 1; 0 for the beams and for what they make directly.
    pub mother: usize,
    pub colours: [i32; 2],
    pub momentum: Momentum,
    pub mass: f64,
    /// 0 if it has none.
    pub helicity: i8,
}

#[derive(Default)]
pub(crate) struct Record {
    /// The negative and the positive beam, the resonances, the four fermions, and the photons.
    pub entries: Vec<Entry>,
    /// The row of its process, counted from 1.
    pub process: usize,
    /// √ŝ, α and α_s.
    pub scales: [f64; 3],
    pub weights: Vec<f64>,
    /// The cut that would remove it, if no shower can take it.
    pub too_light: Option<String>,
}

/// How the events of one process become records.
pub(crate) struct Recipe {
    process: usize,
    /// Of the negative beam, and of the final state.
    pub beam_code: i32,
    codes: [i32; 4],
    is_quark: [bool; 4],
    /// Those that the points have, and those of the real particles.
    present: Masses,
    real: [f64; 4],
    real_beam: f64,
    has_masses: bool,
    couplings: [f64; 2],
    /// The beams, if their photons are to get transverse momenta.
    radiator: Option<Beams>,
    pub collider: Collider,
    /// Whether a scalar that the beams can make on its mass shell decays to a τ pair.
    pub has_scalar_to_taus: bool,
}

impl Recipe {
    pub fn new(task: &Task, process: usize) -> Self {
        let (settings, numbers) = (&task.settings, &task.tree.derived.numbers);
        let particles =
            settings.process.particles().into_iter().collect_array::<4>().expect("events have four fermions");
        let beam_code = settings.process.beams()[1].pdg;
        let is_scalar_to_taus = |line: &Line| {
            let is_resonance = line.beam.is_none() && line.mass < task.main.beams.reach();
            let is_tau_pair =
                line.finals.len() == 2 && line.finals.iter().all(|&place| particles[place].pdg.abs() == 15);
            line.particle.spin == Spin::Scalar && is_resonance && is_tau_pair
        };
        Self {
            process,
            beam_code,
            codes: particles.map(|particle| particle.pdg),
            is_quark: particles.map(is_quark),
            present: task.main.amplitude.masses(),
            real: particles.map(|particle| {
                numbers::mass_of(particle.pdg).filter(|_| particle.pdg.abs() > 3).map_or(0.0, |mass| numbers[mass])
            }),
            real_beam: numbers::mass_of(beam_code).map_or(0.0, |mass| numbers[mass]),
            has_masses: settings.model.fermion_masses,
            couplings: [numbers[ALPHA_INVERSE].recip(), numbers[ALPHA_S]],
            radiator: settings.events.photon_pt.then_some(task.main.beams),
            collider: Collider::new(&task.main, settings.beams.crossing_angle_mrad),
            has_scalar_to_taus: task.tree.features.lines().any(is_scalar_to_taus),
        }
    }

    /// The negative and the positive beam, as they meet head on. The `energies` begin with that of the positive beam.
    fn beams(&self, energies: [f64; 2], leptons: LightLeptons) -> [Entry; 2] {
        let has_room = energies[0] * energies[1] > self.real_beam * self.real_beam;
        let gets_mass = !self.has_masses && leptons == LightLeptons::OnShell && has_room;
        let mass = if gets_mass { self.real_beam } else { self.present.beam };
        let [positive, negative] = collider::on_shell(energies, mass);
        [(self.beam_code, negative), (-self.beam_code, positive)].map(|(code, momentum)| Entry {
            code,
            role: Role::Beam,
            momentum,
            mass,
            ..Entry::default()
        })
    }

    /// The negative and the positive beam before spread and beamstrahlung, in the laboratory.
    pub fn nominal_beams(&self) -> [Entry; 2] {
        let beams = self.beams(self.collider.nominal, LightLeptons::OnShell);
        beams.map(|beam| Entry { momentum: self.collider.in_laboratory(beam.momentum), ..beam })
    }

    /// Puts massless fermions on their mass shells, and returns their masses. `None` if there is no room for them.
    fn give_masses(
        &self,
        finals: &mut [Momentum; 4],
        pairs: [[usize; 2]; 2],
        lone: Option<usize>,
        leptons: LightLeptons,
    ) -> Option<[f64; 4]> {
        // Without room for the masses of its electrons and muons an event is still kept, so that all formats have the
        // same events.
        if leptons == LightLeptons::OnShell && masses::reshuffle(finals, self.real, pairs, lone).is_some() {
            return Some(self.real);
        }
        let needed = self.needed_masses(finals);
        masses::reshuffle(finals, needed, pairs, lone).map(|()| needed)
    }

    /// The masses that a shower needs. Pythia gives electrons and muons theirs itself, but cannot in too light a pair.
    fn needed_masses(&self, finals: &[Momentum; 4]) -> [f64; 4] {
        let is_light = |place: usize| [11, 13].contains(&self.codes[place].abs());
        let mut masses = [0, 1, 2, 3].map(|place| if is_light(place) { 0.0 } else { self.real[place] });
        for [i, j] in PAIRS.into_iter().filter(|&[i, j]| is_light(i) && self.codes[i].abs() == self.codes[j].abs()) {
            if (finals[i] + finals[j]).mass() < 3.0 * self.real[i] {
                (masses[i], masses[j]) = (self.real[i], self.real[j]);
            }
        }
        masses
    }

    /// The cut against a pair that is too light for its quarks or its τ's.
    fn too_light(&self, finals: &[Momentum; 4], pairs: impl Iterator<Item = [usize; 2]>) -> Option<String> {
        let threshold = |[i, j]: [usize; 2]| {
            let heavy =
                [i, j].map(|place| if self.has_masses || self.real[place] < 1.0 { 0.0 } else { self.real[place] });
            (heavy[0] + heavy[1]).max(if self.is_quark[i] && self.is_quark[j] {
                lightest_string([self.codes[i], self.codes[j]])
            } else {
                0.0
            })
        };
        let [i, j] = pairs.into_iter().find(|&[i, j]| (finals[i] + finals[j]).mass() < 1.001 * threshold([i, j]))?;
        Some(format!("cuts.mass.{}-{}.min = {}", i.min(j) + 1, i.max(j) + 1, (1.15 * threshold([i, j])).ceil()))
    }

    /// `None` if the event has no room for its masses.
    pub fn fill(
        &self,
        unweighted: &UnweightedEvent,
        leptons: LightLeptons,
        generator: &mut ChaCha8Rng,
        record: &mut Record,
    ) -> Option<()> {
        let UnweightedEvent { event, helicities, colour_pairs, resonances, .. } = unweighted;
        let others = |pair: [usize; 2]| {
            std::array::from_fn(|nth| (0..4).filter(|place| !pair.contains(place)).nth(nth).unwrap_or(0))
        };
        let pairs = resonances.first().map_or(*colour_pairs, |&(_, pair)| [pair, others(pair)]);
        let (mut finals, mut masses) = (event.finals, self.present.finals);
        record.too_light = self.too_light(&finals, pairs.into_iter().chain(*colour_pairs));
        if !self.has_masses {
            masses = self.give_masses(&mut finals, pairs, unweighted.triple.map(|triple| triple.1), leptons)?.into();
        }
        let photons = match &self.radiator {
            Some(beams) => photons::with_recoil(event, beams, generator, &mut finals),
            None => photons::collinear(event),
        };
        (record.process, record.scales) = (self.process, [event.s_hat().sqrt(), self.couplings[0], self.couplings[1]]);
        record.weights.clone_from(&unweighted.weights);

        let entries = &mut record.entries;
        entries.clear();
        let [negative, positive] = self.beams([0, 1].map(|beam| event.beams[beam] + event.photons[beam]), leptons);
        entries.extend([Entry { helicity: helicities[1], ..negative }, Entry { helicity: helicities[0], ..positive }]);
        let mut fermions = [0, 1, 2, 3].map(|place| {
            let (momentum, mass, helicity) = (finals[place], masses[place], helicities[place + 2]);
            Entry { code: self.codes[place], momentum, mass, helicity, ..Entry::default() }
        });
        for (pair, tag) in colour_pairs.iter().zip(501..) {
            let quarks = pair.iter().filter(|&&place| self.is_quark[place]);
            quarks.for_each(|&place| fermions[place].colours[usize::from(self.codes[place] < 0)] = tag);
        }
        if let Some((code, lone)) = unweighted.triple {
            adopt(code, (0..4).filter(|&place| place != lone), &mut fermions, entries);
            entries[2].colours = [fermions[lone].colours[1], fermions[lone].colours[0]];
        }
        resonances.iter().for_each(|&(code, pair)| adopt(code, pair.into_iter(), &mut fermions, entries));
        entries.extend(fermions);
        for beam in [1, 0].into_iter().filter(|&beam| event.photons[beam] > SOFTEST * event.beams[beam]) {
            entries.push(Entry { code: 22, momentum: photons[beam], ..Entry::default() });
        }
        for entry in entries {
            entry.momentum = self.collider.in_laboratory(entry.momentum);
        }
        Some(())
    }
}

/// Adds a resonance, and puts it between some fermions and their mother so far.
fn adopt(code: i32, places: impl Iterator<Item = usize> + Clone, fermions: &mut [Entry; 4], entries: &mut Vec<Entry>) {
    let momentum: Momentum = places.clone().map(|place| fermions[place].momentum).sum();
    let mother = places.clone().map(|place| fermions[place].mother).min().unwrap_or(0);
    entries.push(Entry { code, role: Role::Resonance, mother, momentum, mass: momentum.mass(), ..Entry::default() });
    places.for_each(|place| fermions[place].mother = entries.len());
}
