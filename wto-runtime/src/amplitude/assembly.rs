//! Puts an amplitude together: the kernel of its family, and generated ones for the helicity sets in which that lacks
//! something. With masses, other beams or no family, all is generated.

use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{self as compiler, Extent, Gauge, LegSet, Lines, Model, Request, Species};

use super::kernel::Pole;
use super::listed::Listed;
use super::part::{CouplingProduct, Part, constants, weight};
use super::propagator::completed;
use super::{Amplitude, Physics, Process, Propagator, Term, Widths};
use crate::Error;
use crate::kinematics::Masses;

/// Two ways to the same |M|² agree at least this well at a generic point.
const AGREEMENT: f64 = 1e-10;

#[derive(Clone)]
pub(super) struct Assembly<'a> {
    process: Process,
    physics: &'a Physics,
    model: &'static Model,
    values: Vec<Complex64>,
    active: Vec<bool>,
    subsets: u64,
    pub poles: Arc<[Pole; 256]>,
}

impl<'a> Assembly<'a> {
    pub fn new(process: Process, physics: &'a Physics) -> Result<Self, Error> {
        let (theory, model) = (process.theory, process.theory.model());
        let bit = |name: &String| {
            let place = theory.subsets.iter().position(|other| other == name);
            place.map(|place| 1_u64 << place).ok_or_else(|| Error::UnknownSubset(name.clone()))
        };
        let subsets = physics.subset.iter().chain(&physics.subsets).map(bit).fold_ok(0, |mask, bit| mask | bit)?;
        let given = |name: &str, _, _| physics.values.iter().rfind(|(other, _)| other == name).map(|&(_, value)| value);
        let values = model.evaluate_holding(&given, &physics.held_widths);
        let mut assembly = Self {
            process,
            physics,
            model,
            active: model.active(&given, &physics.varied, &values),
            values,
            subsets,
            poles: Arc::new([Pole::default(); 256]),
        };
        assembly.poles = Arc::new(std::array::from_fn(|index| assembly.pole(Species(index))));
        Ok(assembly)
    }

    fn mass(&self, species: Species) -> f64 {
        let particle = &self.model.particles[species];
        particle
            .mass
            .or(particle.light_mass.filter(|_| self.physics.fermion_masses))
            .map_or(0.0, |slot| self.values[slot].re)
    }

    fn pole(&self, species: Species) -> Pole {
        let Some(particle) = self.model.particles.all.get(species.0) else { return Pole::default() };
        let (mass, width) = (self.mass(species), particle.width.map_or(0.0, |slot| self.values[slot].re));
        let (constant, slope) = match self.physics.widths {
            // A kernel still evaluates the propagators of absent diagrams, and multiplies them by zero.
            _ if !(mass > 0.0 && (mass * width).is_finite()) => return Pole { constant: 1.0, ..Pole::default() },
            Widths::Running if particle.spin == compiler::Spin::Vector => (0.0, width / mass),
            _ => (mass * width, 0.0),
        };
        Pole { mass, mass_squared: mass * mass, constant, slope }
    }

    fn masses(&self) -> Masses {
        let [beam, _, finals @ ..] = self.process.flavours().map(|flavour| self.mass(flavour));
        Masses { beam, finals: finals.into() }
    }

    pub fn amplitude(self) -> Result<Amplitude, Error> {
        let heavy = self.process.particles().into_iter().find(|particle| particle.mass.is_some());
        if let Some(heavy) = heavy.filter(|_| !self.physics.fermion_masses) {
            return Err(Error::BadValue(format!(
                "{} is massive, and so needs model.fermion_masses = true",
                heavy.name
            )));
        }
        let layered = self
            .process
            .listed
            .filter(|_| !self.physics.fermion_masses)
            .map(|listed| self.layered(listed))
            .transpose()?;
        match layered {
            Some(amplitude) if !self.process.to_user.mirrored || self.has_cp_image(&amplitude) => Ok(amplitude),
            _ => self.generated(),
        }
    }

    /// Whether the `amplitude` of the listed state serves its charge conjugate, which is the process.
    fn has_cp_image(&self, amplitude: &Amplitude) -> bool {
        let Some(listed) = self.process.listed else { return false };
        // The rules cannot replace a term that only the family has, nor the choice of a family that is not complete.
        let has_opaque_term = self.model.rules.opaque.iter().any(|(slot, _)| self.values[*slot] != Complex64::ZERO);
        let can_be_generated = listed.family.is_complete && !has_opaque_term;
        let vertices = listed.state.graphs.iter().flat_map(|graph| graph.1);
        let is_allowed =
            !self.physics.without_cp_images && self.model.conserves_cp(vertices, self.subsets, &self.values);
        amplitude.components().is_none() && (is_allowed || !can_be_generated)
    }

    pub fn request(&self, extent: Extent, gauge: Gauge, only: Option<Vec<Lines>>) -> Request {
        let plain = Request::new(self.process.flavours(), self.active.clone(), extent, only);
        Request { with_masses: self.physics.fermion_masses, gauge, subsets: self.subsets, ..plain }
    }

    pub fn part(&self, request: Request) -> Part {
        let generated = self.process.theory.generate(request);
        let constants = generated.0.slots.iter().map(|&slot| self.values[slot]).collect();
        let product = |(constant, &slot)| CouplingProduct { constant, factor: 1.0, slots: vec![slot] };
        let products = generated.0.slots.iter().enumerate().map(product).collect();
        let weigh = |set| weight(&self.process, self.physics.polarisation, set);
        let part =
            Part::new(generated.1.clone(), constants, products, generated.0.sets().to_vec(), weigh, self.poles.clone());
        Part { generated: Some(generated), ..part }
    }

    /// |M|² of one part at a generic point.
    pub fn probe(&self, part: &Part) -> f64 {
        self.bare(vec![part.clone()]).in_own_order(&[self.masses().generic_point(0, 200.0)])[0]
    }

    fn agree(&self, parts: [&Part; 2]) -> bool {
        let unpolarised = |part: &Part| {
            let weigh = |set| weight(&self.process, [0.0; 2], set);
            let again = Part::new(
                part.code.clone(),
                part.couplings.constants.clone(),
                part.products.clone(),
                part.sets.clone(),
                weigh,
                self.poles.clone(),
            );
            self.probe(&Part { generated: part.generated.clone(), ..again })
        };
        let [a, b] = parts.map(unpolarised);
        (a - b).abs() <= AGREEMENT * b
    }

    fn generated(mut self) -> Result<Amplitude, Error> {
        // A family that is not complete keeps to its diagrams, which are written for its own order of the legs.
        let only = self
            .process
            .listed
            .filter(|listed| !listed.family.is_complete)
            .map(|listed| listed.all(self.process.theory));
        if only.is_none() {
            self.process = self.process.unlisted();
        }
        if let Some((_, name)) = self.model.rules.opaque.iter().find(|(slot, _)| self.values[*slot] != Complex64::ZERO)
        {
            return Err(Error::BadValue(format!(
                "the coupling `{name}` has terms that are no Feynman rule, and so works only in the diagrams that a family lists: \
                 not with fermion masses, with other beams, or in {}; switch it off",
                self.process
            )));
        }
        let mut part = self.part(self.request(Extent::All, Gauge::Feynman, only.clone()));
        let is_exchanged =
            |&(legs, species): &(LegSet, Species)| !legs.is_timelike() && self.model.particles[species].pdg == 22;
        let mut breaks_ward_identity = false;
        if self.physics.fermion_masses && further(&part).iter().flatten().any(is_exchanged) {
            let precise = self.part(self.request(Extent::All, Gauge::LightCone, only));
            breaks_ward_identity = !self.agree([&precise, &part]);
            if !breaks_ward_identity {
                part = precise;
            }
        }
        Ok(Amplitude { breaks_ward_identity, ..self.finish(further(&part), vec![part])? })
    }

    fn layered(&self, listed: Listed) -> Result<Amplitude, Error> {
        let (theory, sets) = (self.process.theory, listed.sets());
        let weigh = |set| weight(&self.process, self.physics.polarisation, set);
        let written = listed.kernel(theory, &self.values, self.subsets);
        let written = written.map(|(code, count, products)| {
            let constants = constants(count, &products, &self.values);
            Part::new(code, constants, products.into(), sets.clone(), weigh, self.poles.clone())
        });
        let (mut diagrams, mut parts) =
            (listed.coupled(theory, &self.values, self.subsets), Vec::from_iter(written.clone()));

        let (all, mut apart) = (listed.all(theory), None);
        let only = (!listed.family.is_complete).then(|| all.clone());
        let beyond = self.model.has_additions().then(|| Extent::Beyond(all.clone(), sets.clone()));
        for extent in beyond.into_iter().chain(self.model.has_defaults(&self.active).then_some(Extent::Defaults)) {
            let (is_default, part) =
                (extent == Extent::Defaults, self.part(self.request(extent, Gauge::Feynman, only.clone())));
            if let Some(written) = written.as_ref().filter(|_| part.sets.iter().any(|set| sets.contains(set))) {
                let again = self.part(self.request(Extent::AsWritten, Gauge::Feynman, Some(all.clone())));
                if !self.agree([&again, written]) {
                    return Err(Error::BadValue(format!(
                        "the terms of the family {} are not the Feynman rules of its vertices, so the diagrams that {} has besides \
                         cannot be added to them; switch those terms off, or list these diagrams in the family",
                        listed.family.name, self.process
                    )));
                }
            }
            let is_scalar = |line: &(LegSet, Species)| self.model.particles[line.1].spin == compiler::Spin::Scalar;
            if is_default && !part.sets.is_empty() && further(&part).iter().all(|lines| lines.iter().any(is_scalar)) {
                apart = Some((parts.clone(), diagrams.len(), further(&part)));
            }
            parts.iter_mut().for_each(|earlier| earlier.give_up(&part.sets));
            let found =
                part.generated.iter().flat_map(|generated| &generated.0.diagrams).filter(|found| found.is_further);
            let new = found
                .filter(|found| found.is_new(self.model, &diagrams))
                .map(|found| found.lines.clone())
                .collect_vec();
            diagrams.extend(new);
            parts.extend(Some(part).filter(|part| !part.sets.is_empty()));
        }
        let mut amplitude = self.finish(diagrams, parts)?;
        if let Some((gauge, count, own)) = apart {
            // The Yukawa couplings of the default files are dear to compute, and have few peaks.
            let difference = amplitude.parts.iter().cloned().chain(gauge.iter().cloned().map(Part::negated)).collect();
            amplitude.terms = vec![
                Term::new(Term::LEADING, gauge, amplitude.diagrams[..count].to_vec()),
                Term::new("yukawa", difference, self.diagrams(own, &mut Vec::new())?),
            ];
        }
        Ok(amplitude)
    }

    fn diagrams(&self, all: Vec<Lines>, decays: &mut Vec<(LegSet, f64)>) -> Result<Vec<Vec<Propagator>>, Error> {
        let diagram = |lines: Lines| {
            lines.into_iter().map(|line| self.propagator(line, decays)).try_collect().map(|lines| completed(lines, 6))
        };
        all.into_iter().map(diagram).collect()
    }

    fn bare(&self, parts: Vec<Part>) -> Amplitude {
        let (diagrams, decays, values) = (Vec::new(), Vec::new(), self.values.clone());
        Amplitude {
            process: self.process,
            parts,
            terms: Vec::new(),
            isa: self.physics.isa,
            masses: self.masses(),
            diagrams,
            decays,
            breaks_ward_identity: false,
            values,
        }
    }

    fn finish(&self, diagrams: Vec<Lines>, parts: Vec<Part>) -> Result<Amplitude, Error> {
        let mut amplitude = self.bare(parts);
        amplitude.diagrams = self.diagrams(diagrams, &mut amplitude.decays)?;
        if !amplitude.parts.iter().flat_map(|part| &part.couplings.constants).all(|constant| constant.is_finite()) {
            return Err(Error::BadValue("a coupling is not finite: check the parameters of the model".into()));
        }
        if !amplitude.masses.finals.iter().all(|mass| (0.0..f64::INFINITY).contains(mass)) {
            return Err(Error::BadValue(format!("the masses of {} must be finite, and not negative", self.process)));
        }
        if amplitude.parts.iter().all(|part| part.sets.is_empty()) {
            return Err(Error::NoDiagrams(self.process.to_string()));
        }
        let last = amplitude.parts.pop();
        amplitude.parts.retain(|part| !part.is_idle());
        amplitude.parts.extend(last);
        Ok(amplitude)
    }

    /// A light fermion that could be real here, and decay, is added to `decays`.
    fn propagator(
        &self,
        (legs, species): (LegSet, Species),
        decays: &mut Vec<(LegSet, f64)>,
    ) -> Result<Propagator, Error> {
        let (declared, masses) = (&self.model.particles[species], self.masses());
        let (mut mass, width) = (self.mass(species), declared.width.map(|slot| self.values[slot].re));
        let (positive, finals) = (|value: f64| value > 0.0 && value.is_finite(), legs.finals());
        let mass_of = |inside: bool| {
            (0..4).filter(|leg| finals.contains(leg) == inside).map(|leg| masses.finals[leg]).sum::<f64>()
        };
        let products = if legs == LegSet::BEAMS { mass_of(false) } else { mass_of(true) };
        let can_be_real = legs.is_timelike() && mass > products;
        let can_decay = can_be_real && width.is_none();
        let is_computed = || self.model.computed_widths().contains(&self.model.particles.either(species));
        if width == Some(0.0) && can_be_real && is_computed() {
            return Err(Error::BadValue(format!(
                "{} of {mass} GeV has no open decay, and so no width, but could be real in {}; set \
                 model.fermion_masses = true to close its decays there too, or give it a width",
                declared.name, self.process
            )));
        }
        let has_usable_width = width.is_none_or(|width| positive(width) || width == 0.0 && is_computed());
        if declared.mass.is_some() && (!positive(mass) || can_decay) || !has_usable_width {
            return Err(Error::BadValue(format!(
                "the mass and the width of {} must be positive and finite",
                declared.name
            )));
        }

        if !legs.is_timelike() && finals.len() == 2 && mass + products.min(mass_of(false)) < masses.beam {
            return Err(Error::BadValue(format!(
                "in {} a beam can decay, and the real {} from that makes σ infinite; run this state without model.fermion_masses",
                self.process, declared.name
            )));
        }
        if can_decay {
            decays.extend(Some((legs, mass)).filter(|decay| !decays.contains(decay)));
            mass = 0.0;
        }
        Ok(Propagator { legs, mass, width: width.unwrap_or(0.0), particle: Some(species.0) })
    }
}

/// The lines of the diagrams that a generated part is there for.
pub(super) fn further(part: &Part) -> Vec<Lines> {
    let found = part.generated.iter().flat_map(|generated| &generated.0.diagrams);
    found.filter(|found| found.is_further).map(|found| found.lines.clone()).collect()
}
