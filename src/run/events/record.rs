//! An event as a list of particles, with their masses, mothers and colours.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use wto_gen::internal::{Particle, Spin};
use wto_runtime::{Beams, Colours, Group, LabelledEvent, Line, Momentum};

use super::collider::{self, Collider};
use super::fermions::{Fermions, LightLeptons};
use super::lifetimes::Lifetimes;
use super::photons;
use crate::physics::model::decays::PHOTON;
use crate::physics::model::numbers::{self, ALPHA_INVERSE, ALPHA_S};
use crate::run::Task;

/// A photon below this share of its beam's energy is lost in the rounding of the others, and is not listed.
const SOFTEST: f64 = 1e-13;

/// The colour lines of an event are numbered from this on, as is the custom in Les Houches files.
const FIRST_COLOUR: i32 = 501;

const TAU: i32 = 15;
const Z: i32 = 23;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Role {
    Beam,
    Resonance,
    #[default]
    Final,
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
    /// `None` for a scalar, a resonance and a radiated photon.
    pub helicity: Option<i8>,
    /// c times the proper time until it decays, in mm; 0 unless it is long-lived.
    pub lifetime: f64,
}

impl Entry {
    /// What the Les Houches format writes for a particle without a helicity.
    pub const NO_HELICITY: i8 = 9;
}

#[derive(Default)]
pub(crate) struct Record {
    /// The negative and the positive beam, the resonances, the final particles of the process, and the radiated photons.
    pub entries: Vec<Entry>,
    /// Where the final particles of the process are among the entries.
    pub finals: Range<usize>,
    /// The positive and the negative beam as they annihilate, and the photons that they have radiated.
    pub incoming: [Momentum; 2],
    pub photons: [Momentum; 2],
    /// The two beams and the final particles as the amplitude has them.
    pub point: Vec<Momentum>,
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
    /// Of the positive and the negative beam.
    pub beam_codes: [i32; 2],
    /// Of the final particles.
    pub codes: Vec<i32>,
    fermions: Fermions,
    lifetimes: Lifetimes,
    /// The mass of the beams in the amplitude, and their real one.
    present_beam: f64,
    real_beam: f64,
    has_masses: bool,
    couplings: [f64; 2],
    /// The beams, if their photons are to get transverse momenta.
    radiator: Option<Beams>,
    pub collider: Collider,
    /// Whether τ pairs have spin correlations that their helicities in a file cannot give: if a scalar that the beams
    /// can make on its mass shell decays to them, or if the shower is to decay a Z or a scalar.
    pub has_correlated_taus: bool,
}

impl Recipe {
    pub fn new(task: &Task, process: usize) -> Self {
        let (settings, numbers) = (&task.settings, &task.tree.derived.numbers);
        let particles = settings.process.particles();
        let beam_codes = settings.process.beams().map(|beam| beam.pdg);
        let is_scalar_to_taus = |line: &Line| {
            let is_resonance = line.beam.is_none() && line.mass < task.main.beams.reach();
            let is_tau_pair =
                line.finals.len() == 2 && line.finals.iter().all(|&place| particles[place].pdg.abs() == TAU);
            line.particle.spin == Spin::Scalar && is_resonance && is_tau_pair
        };
        let can_give_taus = |particle: &&Particle| particle.spin == Spin::Scalar || particle.pdg == Z;
        Self {
            process,
            beam_codes,
            codes: particles.iter().map(|particle| particle.pdg).collect(),
            fermions: Fermions::new(task),
            lifetimes: Lifetimes::new(task),
            present_beam: task.main.amplitude.masses().beam,
            real_beam: numbers::mass_of(beam_codes[1]).map_or(0.0, |mass| numbers[mass]),
            has_masses: settings.model.fermion_masses,
            couplings: [numbers[ALPHA_INVERSE].recip(), numbers[ALPHA_S]],
            radiator: settings.events.photon_pt.then_some(task.main.beams),
            collider: Collider::new(&task.main, settings.beams.crossing_angle_mrad),
            has_correlated_taus: particles.iter().any(can_give_taus)
                || task.tree.features.lines().any(is_scalar_to_taus),
        }
    }

    /// The negative and the positive beam, as they meet head on. The `energies` begin with that of the positive beam.
    fn beams(&self, energies: [f64; 2], leptons: LightLeptons) -> [Entry; 2] {
        let has_room = energies[0] * energies[1] > self.real_beam * self.real_beam;
        let gets_mass = !self.has_masses && leptons == LightLeptons::OnShell && has_room;
        let mass = if gets_mass { self.real_beam } else { self.present_beam };
        let [positive, negative] = collider::on_shell(energies, mass);
        [(self.beam_codes[1], negative), (self.beam_codes[0], positive)].map(|(code, momentum)| Entry {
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

    /// `None` if the event has no room for its masses.
    pub fn fill(
        &self,
        event: &LabelledEvent,
        leptons: LightLeptons,
        generator: &mut ChaCha8Rng,
        record: &mut Record,
    ) -> Option<()> {
        let point = &event.point;
        let tree = self.fermions.tree(event);
        let mut finals = point.finals;
        let masses = self.fermions.give_masses(&mut finals, tree, leptons)?;
        let mut incoming = collider::on_shell(point.beams, self.present_beam);
        record.point.clear();
        record.point.extend(incoming.into_iter().chain(point.finals));
        let photons = match &self.radiator {
            Some(beams) => photons::with_recoil(point, beams, generator, finals.iter_mut().chain(&mut incoming)),
            None => photons::collinear(point),
        };
        [record.incoming, record.photons] =
            [incoming, photons].map(|both| both.map(|p| self.collider.in_laboratory(p)));
        let windows = self.lifetimes.windows(point, generator);
        record.too_light = self.fermions.too_light(event, &tree);
        record.process = self.process;
        record.scales = [point.s_hat().sqrt(), self.couplings[0], self.couplings[1]];
        record.weights.clone_from(&event.weights);

        let entries = &mut record.entries;
        entries.clear();
        entries.extend(self.beams([0, 1].map(|beam| point.beams[beam] + point.photons[beam]), leptons));
        entries[0].helicity = Some(event.beam_helicities[1]);
        entries[1].helicity = Some(event.beam_helicities[0]);
        // The resonances follow the beams, and the last one that has a particle among its products is its mother.
        let mother_of = |products: Group, earlier: usize| {
            event.mothers[..earlier].iter().rposition(|own| own.products.includes(products)).map_or(0, |own| own + 3)
        };
        for (number, resonance) in event.mothers.iter().enumerate() {
            let momentum = resonance.products.momentum(&finals);
            entries.push(Entry {
                code: resonance.code,
                role: Role::Resonance,
                mother: mother_of(resonance.products, number),
                colours: tags(resonance.colours),
                momentum,
                mass: momentum.mass(),
                helicity: None,
                lifetime: self.lifetimes.draw(resonance.code, resonance.products, &windows, generator),
            });
        }
        record.finals = entries.len()..entries.len() + finals.len();
        entries.extend((0..finals.len()).map(|place| Entry {
            code: self.codes[place],
            role: Role::Final,
            mother: mother_of(Group::single(place), event.mothers.len()),
            colours: tags(event.colours[place]),
            momentum: finals[place],
            mass: masses[place],
            helicity: event.helicities[place],
            lifetime: self.lifetimes.draw(self.codes[place], Group::single(place), &windows, generator),
        }));
        for beam in [1, 0].into_iter().filter(|&beam| point.photons[beam] > SOFTEST * point.beams[beam]) {
            entries.push(Entry { code: PHOTON, momentum: photons[beam], ..Entry::default() });
        }
        for entry in entries {
            entry.momentum = self.collider.in_laboratory(entry.momentum);
        }
        Some(())
    }
}

fn tags(colours: Colours) -> [i32; 2] {
    colours.map(|line| if line == 0 { 0 } else { FIRST_COLOUR + i32::from(line) - 1 })
}
