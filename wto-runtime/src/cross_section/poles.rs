//! Decides from the propagators, before any integration, whether the cuts make the cross section finite.
//!
//! At tree level σ is infinite where two massless particles are collinear, where a photon or a gluon is soft, and where
//! a particle without a width is real inside a diagram. Each larger set of particles is singular only if a part of it is.

use itertools::Itertools;
use wto_gen::internal::{Particle, Species};

use super::integrand::Workspace;
use super::{Integrand, PhaseSpace, Setup};
use crate::Error;
use crate::amplitude::Propagator;
use crate::integration::{Block, Stream};
use crate::kinematics::LegSet;
use crate::phase_space::{CutSet, Isr};
use crate::simd::{BLOCK, Column};

/// The blocks of points that look for a way onto a pole, in each channel that has it.
const PROBES: usize = 512;
/// The share of its mass by which the advice keeps a particle off its pole: over five widths of a W or Z.
const OFF_THE_POLE: f64 = 0.15;

pub(super) fn check(setup: &Setup) -> Result<(), Error> {
    let lines = setup.amplitudes().flat_map(|amplitude| amplitude.diagrams.iter().flatten());
    let lines = lines.filter(|line| line.particle.is_some()).unique_by(|line| (line.legs, line.particle)).collect_vec();
    let poles = Poles { setup, cuts: setup.implied_cuts(), particles: setup.amplitude.process.particles() };
    if let Some(cause) = lines.iter().find_map(|line| poles.real(line)) {
        return Err(Error::BadValue(cause));
    }
    let list =
        |findings: Vec<String>| findings.into_iter().map(|finding| format!("  {finding}")).sorted().dedup().join("\n");
    let own_lines =
        setup.amplitude.diagrams.iter().flatten().filter(|line| line.mass == 0.0 && line.particle.is_some());
    let collinear = own_lines
        .unique_by(|line| line.legs)
        .filter_map(|line| Some((line.legs, poles.collinear(line)?)))
        .collect_vec();
    let soft = (0..poles.cuts.count()).filter_map(|place| poles.soft(place, &lines)).collect_vec();
    if collinear.is_empty() && soft.is_empty() {
        return Ok(());
    }
    if poles.cuts.are_four_fermions() {
        let probe = Integrand::unchecked(
            Setup { phase_space: PhaseSpace::Multichannel, nlo: Vec::new(), ..setup.clone() },
            None,
        )?;
        let is_sure = collinear.iter().any(|(legs, _)| is_reached(&probe, *legs));
        let findings = list(collinear.into_iter().map(|(_, finding)| finding).collect());
        return Err(if is_sure { Error::OpenPole(findings) } else { Error::UnsurePole(findings) });
    }
    // Masses close no pole of a soft particle, none between two gluons, and not that of elastic scattering.
    let is_scattering = poles.is_elastic() && collinear.iter().any(|(legs, _)| !legs.is_timelike());
    let masses_help = soft.is_empty() && poles.cuts.bosons.len() < 2 && !is_scattering;
    let findings = list(collinear.into_iter().map(|(_, finding)| finding).chain(soft).collect());
    Err(match setup.filters.is_empty() && setup.weights.is_empty() {
        false => Error::UnsurePole(findings),
        true if masses_help => Error::OpenPole(findings),
        true => Error::BadValue(format!("the cuts leave a pole open, so the cross section is infinite:\n{findings}")),
    })
}

/// Each method says what is wrong with one kind of pole, unless the bounds keep it closed.
struct Poles<'a> {
    setup: &'a Setup,
    /// These two are in the order of the process.
    cuts: CutSet,
    particles: Vec<&'static Particle>,
}

impl Poles<'_> {
    fn name(&self, place: usize) -> String {
        format!("{} (particle {})", self.particles[place].name, place + 1)
    }

    fn inner(&self, line: &Propagator) -> Option<&'static Particle> {
        Some(&self.setup.amplitude.process.theory.particles()[line.particle?])
    }

    /// The legs on each side of a line, in the order of the process.
    fn sides(&self, line: &Propagator) -> [LegSet; 2] {
        let legs = self.setup.amplitude.process.to_user.propagator(line.legs);
        [legs, legs.complement(self.cuts.count() + 2)]
    }

    fn is_radiation(&self, place: usize) -> bool {
        self.cuts.bosons.contains(place + 2) && self.cuts.masses.finals[place] == 0.0
    }

    /// A massive beam cannot lose energy without a transfer. Only in elastic scattering does it lose none.
    fn masses_bound_transfer(&self) -> bool {
        self.cuts.masses.beam > 0.0 && !self.is_elastic()
    }

    fn is_elastic(&self) -> bool {
        let masses = self.cuts.masses;
        masses.finals.len() == 2 && masses.finals.iter().all(|&mass| mass == masses.beam)
    }

    /// A massless line on two legs. It is a boson between two fermions, or else it has a photon or a gluon on one of them.
    fn collinear(&self, line: &Propagator) -> Option<String> {
        let cuts = &self.cuts;
        let inner = &self.inner(line)?.name;
        let is_singular = |side: &LegSet| {
            let has_boson = !(*side & cuts.bosons).is_empty();
            let finals = side.finals();
            !has_boson || finals.iter().all(|&place| cuts.masses.finals[place] == 0.0)
        };
        let pairs = self.sides(line).into_iter().filter(|side| side.len() == 2).collect_vec();
        let side = pairs.iter().copied().filter(is_singular).max_by_key(|side| side.finals().len())?;
        match side.finals()[..] {
            [_] if pairs.iter().any(|&side| self.is_off_its_beam(side)) => None,
            [place] => {
                let (angle, cure) = if side.contains(1) { ("0", "min = 1") } else { ("180", "max = 179") };
                let (name, number) = (self.name(place), place + 1);
                Some(format!(
                    "{name} may go to {angle} degrees, where it exchanges a real {inner} with its beam; set e.g. cuts.theta.{number}.{cure}"
                ))
            }
            [i, j] if !self.is_pair_massive(i, j) => {
                let pair = format!("{} and {}", self.name(i), self.name(j));
                let key = format!("cuts.mass.{}-{}.min", i + 1, j + 1);
                Some(format!("the pair {pair} may be massless, like the {inner} that makes it; set e.g. {key} = 5"))
            }
            _ => None,
        }
    }

    /// Whether the transfer from a beam to a final particle, which are the legs of `side`, stays away from zero.
    /// With two final particles, a cut on either keeps both off the beams.
    fn is_off_its_beam(&self, side: LegSet) -> bool {
        let (cuts, beam, place) = (&self.cuts, usize::from(side.contains(1)), side.finals()[0]);
        self.masses_bound_transfer() || cuts.clearance(&[place], beam) > 0.0 || cuts.q2[beam][place].min > 0.0
    }

    fn is_pair_massive(&self, i: usize, j: usize) -> bool {
        let cuts = &self.cuts;
        // Two particles alone have all of ŝ, which only radiation takes to zero.
        let has_all_energy = cuts.count() == 2 && !self.setup.radiates();
        // With one energy held up, the other particle can go soft. That is integrable for a fermion.
        let are_apart = cuts.angle[cuts.pair(i, j)].min > 0.0 && cuts.energy[i].min.max(cuts.energy[j].min) > 0.0;
        has_all_energy || are_apart || cuts.pair_threshold(i, j) > 0.0
    }

    /// A photon or a gluon that an external particle emits.
    fn soft(&self, place: usize, lines: &[&Propagator]) -> Option<String> {
        let (cuts, beams) = (&self.cuts, &self.setup.beams);
        let is_emitted =
            |line: &&Propagator| self.sides(line).iter().any(|side| side.len() == 2 && side.contains(place + 2));
        // At a fixed ŝ, its energy follows from the mass of the others.
        let heaviest_rest = match (0..cuts.count()).filter(|&other| other != place).collect_vec()[..] {
            [other] => cuts.masses.finals[other],
            [i, j] => cuts.mass[cuts.pair(i, j)].max,
            _ => f64::INFINITY,
        };
        let lowest_energy = 2.0 * beams.energy - beams.reach();
        let is_hard = beams.isr == Isr::None && self.setup.spectrum.is_empty() && heaviest_rest < lowest_energy;
        let is_open = self.is_radiation(place) && !is_hard && cuts.least_energy(place, beams.reach()) <= 0.0;
        (is_open && lines.iter().any(is_emitted)).then(|| {
            format!("{} may be arbitrarily soft; set e.g. cuts.energy.{}.min = 1", self.name(place), place + 1)
        })
    }

    /// A massive particle without a width, on a timelike line.
    fn real(&self, line: &Propagator) -> Option<String> {
        let (cuts, beams, process) = (&self.cuts, &self.setup.beams, self.setup.amplitude.process);
        let products = self.sides(line).into_iter().find(|side| !side.contains(0))?.finals();
        let least: f64 = products.iter().map(|&place| cuts.masses.finals[place]).sum();
        let is_energy_fixed = beams.isr == Isr::None && beams.reach() == beams.energy && self.setup.spectrum.is_empty();
        let is_missed = line.legs == LegSet::BEAMS && is_energy_fixed && line.mass != beams.energy;
        let can_decay = line.legs.is_timelike() && line.width == 0.0 && line.mass > least;
        if !can_decay || is_missed || cuts.distance_from(line.mass, &products, beams.reach()) > 0.0 {
            return None;
        }
        let model = process.theory.model();
        let (name, mass) = (&self.inner(line)?.name, line.mass);
        if model.computed_widths().contains(&model.particles.either(Species(line.particle?))) {
            let has_masses = cuts.masses.beam > 0.0;
            let cure =
                if has_masses { "" } else { "set model.fermion_masses = true to close its decays there too, or " };
            return Some(format!(
                "{name} of {mass} GeV has no open decay, and so no width, but could be real in {process}; {cure}write a \
                 positive number as its width"
            ));
        }
        let cure = match products[..] {
            [i, j] => {
                let (i, j, margin) = (i + 1, j + 1, (OFF_THE_POLE * mass).ceil());
                format!(
                    "keep it off its pole, e.g. with cuts.mass.{i}-{j}.min = {}, or with \"abs(mass({i},{j}) - {mass:.1}) > {margin}\" in cuts.where",
                    (mass + margin).round()
                )
            }
            _ => "name the products of the undecayed particle".into(),
        };
        let into = products.iter().map(|&place| self.name(place)).join(" and ");
        let doubt =
            if self.setup.filters.is_empty() { "" } else { " unless a condition excludes it, which wto cannot tell" };
        Some(format!(
            "{name} has no width, but could be real and decay into {into}, which makes σ infinite{doubt}; give it a positive width, or {cure}"
        ))
    }
}

/// Whether a point passes all cuts although it lies on the pole, to the digits that there are.
fn is_reached(probe: &Integrand, legs: LegSet) -> bool {
    let depth = if legs.is_timelike() { 1e-16 } else { 1e-24 };
    let images = probe.symmetries.iter().map(|symmetry| symmetry.propagator(legs));
    let channels = images.unique().flat_map(|legs| {
        let has_pole = move |line: &Propagator| line.legs == legs && line.mass == 0.0;
        probe.routes.iter().positions(move |route| route.lines.iter().any(has_pole)).map(move |channel| (channel, legs))
    });
    let (mut block, mut work) = (Block::default(), Workspace::default());
    let mut generator = Stream::Maxima { cell: 0 }.generator(0);
    channels.collect_vec().iter().cycle().take(PROBES * probe.routes.len()).any(|&(channel, legs)| {
        (block.count, block.values) = (BLOCK, Column([1.0; BLOCK]));
        block.cube.iter_mut().for_each(|column| column.0.fill_with(|| super::unweight::uniform(&mut generator)));
        probe.sample(channel, &block, &mut work);
        let [s, s_hat] = [legs, LegSet::BEAMS].map(|legs| &work.invariants.square(legs).0[..work.points.count]);
        s.iter().zip(s_hat).any(|(s, s_hat)| s.abs() < depth * s_hat)
    })
}
