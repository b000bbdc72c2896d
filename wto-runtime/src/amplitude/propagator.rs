//! The lines inside diagrams, from which phase space takes its channels.

use itertools::Itertools;
use wto_gen::internal::{Lines, Particle, Species};

use super::Process;
use super::numbers::Numbers;
use crate::Error;
use crate::kinematics::{LegSet, Masses};

/// A resonance with Γ/M below this is lost unless it is mapped.
pub(crate) const NARROW: f64 = 0.005;
/// Below this Γ/M, the momenta of a point do not have the digits for s − M², and the sampler hands it on.
pub(crate) const VERY_NARROW: f64 = 1e-6;

/// A line between the kernel's legs.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Propagator {
    pub legs: LegSet,
    pub mass: f64,
    /// Zero for a stable particle.
    pub width: f64,
    /// `None` for a line that only shapes a channel.
    pub particle: Option<usize>,
}

/// A propagator in the order of the process.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Line {
    /// The particle or its antiparticle.
    pub particle: &'static Particle,
    pub mass: f64,
    pub width: f64,
    /// The beam on one side of it, 0 the positron and 1 the electron, if it is spacelike.
    pub beam: Option<usize>,
    /// The final particles on that side, or those that it turns into; none for a line in ŝ.
    pub finals: Vec<usize>,
}

impl Line {
    /// The places of the particles that a timelike line turns into, of `count` final ones.
    pub fn products(&self, count: usize) -> Vec<usize> {
        if self.finals.is_empty() { (0..count).collect() } else { self.finals.clone() }
    }
}

impl Propagator {
    /// A line with no peak, flat up to this mass.
    pub fn flat(legs: LegSet, mass: f64) -> Self {
        Self { legs, mass, width: mass, particle: None }
    }

    pub fn in_process(&self, process: &Process) -> Option<Line> {
        let legs = process.to_user.propagator(self.legs);
        let is_recoil = legs.includes(LegSet::BEAMS) && legs != LegSet::BEAMS;
        let legs = if is_recoil { legs.complement(process.to_user.leg_count()) } else { legs };
        let (particle, beam) =
            (&process.theory.particles()[self.particle?], legs.iter().next().filter(|_| !legs.is_timelike()));
        Some(Line { particle, mass: self.mass, width: self.width, beam, finals: legs.finals() })
    }

    /// The legs on its side that is without the positive beam. For a timelike line those are what it turns into.
    pub fn far_from_positive_beam(&self, leg_count: usize) -> LegSet {
        if self.legs.contains(0) { self.legs.complement(leg_count) } else { self.legs }
    }

    pub fn is_resonance(&self) -> bool {
        self.legs.is_timelike() && self.width > 0.0 && self.particle.is_some()
    }

    pub fn is_narrow(&self) -> bool {
        self.is_resonance() && self.width < NARROW * self.mass
    }

    pub fn is_very_narrow(&self) -> bool {
        self.is_resonance() && self.width < VERY_NARROW * self.mass
    }
}

/// A way in which a beam can decay into a real particle and some final ones, which makes σ infinite.
#[derive(Clone, PartialEq)]
pub(crate) struct BeamDecay {
    /// The places of the final ones, in the order of the process.
    pub products: Vec<usize>,
    pub message: String,
}

/// Gives the lines of diagrams their masses and widths, and notes what those mean for a cross section.
pub(super) struct LineReader<'a> {
    process: &'a Process,
    numbers: &'a Numbers,
    masses: Masses,
    /// The lines on which a light fermion with this mass could be real, and decay.
    pub decays: Vec<(LegSet, f64)>,
    pub beam_decays: Vec<BeamDecay>,
}

impl<'a> LineReader<'a> {
    pub fn new(process: &'a Process, numbers: &'a Numbers) -> Self {
        Self { process, numbers, masses: numbers.masses(process), decays: Vec::new(), beam_decays: Vec::new() }
    }

    pub fn diagrams(&mut self, all: &[Lines]) -> Result<Vec<Vec<Propagator>>, Error> {
        let leg_count = self.process.final_count() + 2;
        let mut diagrams = Vec::new();
        for lines in all {
            let propagators = lines.iter().map(|&(legs, species)| self.propagator(legs, species)).try_collect()?;
            diagrams.push(completed(propagators, leg_count));
        }
        Ok(diagrams)
    }

    fn propagator(&mut self, legs: LegSet, species: Species) -> Result<Propagator, Error> {
        let particle = &self.numbers.model.particles[species];
        let mass = self.numbers.mass(species);
        let width = self.numbers.width(species).unwrap_or(0.0);
        let has_usable_mass = particle.mass.is_none() || mass > 0.0 && mass.is_finite();
        if !has_usable_mass || !(0.0..f64::INFINITY).contains(&width) {
            let message = format!("the mass and the width of {} must be positive and finite", particle.name);
            return Err(Error::BadValue(message));
        }
        let Numbers { model, values, .. } = self.numbers;
        let is_computed = model.computed_widths().contains(&model.particles.either(species));
        if let Some(obstacle) = is_computed.then(|| model.obstacle_to_width(species, values)).flatten() {
            return Err(Error::BadValue(format!("the width of {} needs {obstacle}; give that width", particle.name)));
        }
        let mut propagator = Propagator { legs, mass, width, particle: Some(species.0) };
        // The masses of the final particles on the side of the line that it is named by, and on the other.
        let [near, far] = [legs, legs.complement(self.process.final_count() + 2)]
            .map(|side| side.finals().into_iter().map(|place| self.masses.finals[place]).sum::<f64>());
        let products = if legs.includes(LegSet::BEAMS) { far } else { near };
        // An electron decays only into quarks that a model takes as massless, at a rate that no precision can see.
        let is_electron = self.process.beams()[0].pdg.abs() == 11;
        let is_artefact = is_electron && particle.pdg.abs() <= 22 && mass + near.min(far) == 0.0;
        if !legs.is_timelike() && mass + near.min(far) < self.masses.beam && !is_artefact {
            let lighter = if near <= far { legs } else { legs.complement(self.process.final_count() + 2) };
            let message = format!(
                "in {} a beam can decay, and the real {} from that makes σ infinite; run this state without model.fermion_masses, \
                 or give a least mass to each pair of the light particles",
                self.process, particle.name
            );
            let decay = BeamDecay {
                products: lighter.finals().into_iter().map(|leg| self.process.to_user.places[leg]).collect(),
                message,
            };
            self.beam_decays.extend(Some(decay).filter(|decay| !self.beam_decays.contains(decay)));
        } else if legs.is_timelike() && mass > products && particle.mass.is_none() {
            self.decays.extend(Some((legs, mass)).filter(|decay| !self.decays.contains(decay)));
            propagator.mass = 0.0;
        }
        Ok(propagator)
    }
}

/// Splits the vertices of more than three legs with lines that have no peak, as phase space needs a whole tree.
fn completed(mut lines: Vec<Propagator>, leg_count: usize) -> Vec<Propagator> {
    const ABOVE_ALL: f64 = 1e4;
    if lines.len() == leg_count - 3 {
        return lines;
    }
    let candidates = LegSet::shorter_sides(leg_count).filter(|legs| legs.len() > 1);
    for legs in candidates.sorted_by_key(|legs| (!legs.is_timelike(), legs.len())) {
        let fits = |line: &Propagator| line.legs != legs && [0, legs.0, line.legs.0].contains(&(line.legs.0 & legs.0));
        if lines.len() < leg_count - 3 && lines.iter().all(fits) {
            lines.push(Propagator::flat(legs, ABOVE_ALL));
        }
    }
    lines
}
