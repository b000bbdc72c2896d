//! Chooses the kernels of an amplitude.
//!
//! A family's compiled kernel covers the diagrams that it lists. If the model allows more diagrams, a kernel from the
//! Feynman rules takes over the helicity sets that those are in. With masses or without a family, the whole amplitude
//! comes from the rules. [`splits`] then looks for terms that are worth integrating apart.

mod splits;

use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Diagram, Gauge, LegSet, Limit, Lines, Listed, Model, Options, Request, Spin, Subset};

use super::numbers::Numbers;
use super::part::{Part, Recipe, Spins};
use super::propagator::LineReader;
use super::theory::FromRules;
use super::{Amplitude, Physics, Process, Skeleton};
use crate::Error;
use crate::kinematics::Relabelling;

pub(super) struct Assembly<'a> {
    pub process: Process,
    physics: &'a Physics,
    pub numbers: Numbers,
    /// A diagram must be in all subsets. These are the ones that the kernels of the families know, as bits.
    subsets: u64,
    /// With any other subset, the whole amplitude comes from the Feynman rules.
    other_subsets: Vec<Subset>,
    /// So it does with limits on the coupling orders.
    limits: Vec<Limit>,
}

/// Kernels that add up to |M|², and their diagrams.
struct Kernels {
    parts: Vec<Part>,
    diagrams: Vec<Lines>,
}

impl<'a> Assembly<'a> {
    pub fn new(process: Process, physics: &'a Physics) -> Result<Self, Error> {
        let numbers = Numbers::new(process.theory, physics)?;
        let Model { subsets: declared, particles, .. } = numbers.model;
        let mut subsets = 0;
        let mut other_subsets = Vec::new();
        for text in physics.subset.iter().chain(&physics.subsets) {
            let subset = declared.get(text).cloned().or_else(|| Subset::parse(text, particles).ok());
            let subset = subset.ok_or_else(|| Error::UnknownSubset(text.clone()))?;
            match declared.values().position(|known| *known == subset && known.suits_families(particles)) {
                Some(place) => subsets |= 1 << place,
                None => other_subsets.push(subset),
            }
        }
        let limits =
            numbers.model.orders.limits(&physics.orders).map_err(|mistake| Error::BadValue(mistake.message))?;
        Ok(Self { process, physics, numbers, subsets, other_subsets, limits })
    }

    pub fn amplitude(self) -> Result<Amplitude, Error> {
        if let Some(obstacle) = self.request().obstacle(self.numbers.model) {
            let cure = "set its coupling to zero, or leave its diagrams out with a subset";
            return Err(Error::BadValue(format!("{} needs {obstacle}; {cure}", self.process)));
        }
        let suits_families = self.other_subsets.is_empty() && self.limits.is_empty();
        let takes_masses = |listed: &Listed| listed.family.is_complete || !self.physics.fermion_masses;
        let Some(listed) = self.process.listed.filter(|listed| suits_families && takes_masses(listed)) else {
            return self.without_family();
        };
        let amplitude = if self.physics.fermion_masses { self.with_masses(listed)? } else { self.of_family(listed)? };
        if !self.process.to_user.mirrored || self.serves_charge_conjugate(listed, &amplitude) {
            return Ok(amplitude);
        }
        // Models that share their points need the same order of the legs, and in a user's file a parameter might decide
        // whether CP holds. So a kernel from the rules serves its charge conjugate only in a built theory.
        let may_be_mirrored =
            amplitude.rule_kernel().is_some() && self.process.theory.is_built() && !self.physics.without_cp_images;
        let direct = self.without_family()?;
        let conserves_cp = || Skeleton::of(&direct).becomes(&Skeleton::of(&amplitude), Relabelling::identity(4));
        Ok(if may_be_mirrored && conserves_cp() { amplitude } else { direct })
    }

    /// Whether the `amplitude` of the listed state is that of its charge conjugate too.
    fn serves_charge_conjugate(&self, listed: Listed, amplitude: &Amplitude) -> bool {
        // The rules cannot replace a term that only the family has, nor the choice of a family that is not complete.
        let rules_can_serve = listed.family.is_complete && self.numbers.opaque_coupling().is_none();
        let vertices = listed.diagrams(0).flat_map(|(_, realisation)| realisation.vertices);
        let conserves_cp = self.numbers.model.conserves_cp(vertices, self.subsets, &self.numbers.values);
        amplitude.rule_kernel().is_none() && (conserves_cp && !self.physics.without_cp_images || !rules_can_serve)
    }

    /// The request for all diagrams of the process that are in the chosen subsets.
    pub fn request(&self) -> Request {
        let active = self.numbers.active.clone();
        let mut request = match self.process.listed {
            Some(listed) => listed.request(active, 0),
            None => Request::new(self.process.incoming(), active),
        };
        let Process { particles: finals, to_user, .. } = self.process;
        let legs = to_user.inverse().places.map(|place| place + 2);
        let subsets = self.numbers.model.chosen_subsets(self.subsets).chain(&self.other_subsets);
        let particles = &self.numbers.model.particles;
        request.selection.subsets =
            subsets.map(|own| own.in_process(&finals, &legs, to_user.mirrored, particles)).collect();
        request.selection.limits.clone_from(&self.limits);
        let negative_masses = LegSet::of(request.incoming.iter().positions(|&leg| self.numbers.signed_mass(leg) < 0.0));
        Request { with_masses: self.physics.fermion_masses, negative_masses, ..request }
    }

    /// One part for each run of a kernel from the rules.
    pub fn parts(&self, kernel: &Arc<FromRules>, spins: &Spins) -> Vec<Part> {
        let part = |&run| Part::new(Recipe::of_rules(kernel, run), &self.process, spins, &self.numbers);
        kernel.rules.runs.iter().map(part).collect()
    }

    fn without_family(mut self) -> Result<Amplitude, Error> {
        // A family that is not complete keeps to its diagrams, which are written for its own order of the legs.
        if self.process.listed.is_none_or(|listed| listed.family.is_complete) {
            self.process = self.process.unlisted();
        }
        self.of_rules()
    }

    /// The kernel comes from the rules, but has the legs of the family's, so that both can serve the same points.
    fn with_masses(&self, listed: Listed<'static>) -> Result<Amplitude, Error> {
        let amplitude = self.of_rules()?;
        Ok(Amplitude { terms_for_light_masses: self.split_off_masses(listed, &amplitude)?, ..amplitude })
    }

    fn of_rules(&self) -> Result<Amplitude, Error> {
        if let Some(name) = self.numbers.opaque_coupling() {
            return Err(Error::BadValue(format!(
                "the coupling `{name}` has terms that are no Feynman rule, and so works only in the diagrams that a family lists: \
                 not with fermion masses, with a subset that the diagram files do not declare, or in {}; switch it off",
                self.process
            )));
        }
        let model = self.numbers.model;
        let mut kernel = self.process.theory.rule_kernel(self.request());
        let diagrams = kernel.rules.diagrams(model).iter().map(|diagram| diagram.lines.clone()).collect_vec();
        let beam_exchanges_photon =
            diagrams.iter().flatten().any(|&(legs, own)| !legs.is_timelike() && Some(own) == model.particles.photon());
        let (mut breaks_ward_identity, mut gauge) = (false, Gauge::Feynman);
        if self.physics.fermion_masses && beam_exchanges_photon {
            let precise = self.process.theory.rule_kernel(Request { gauge: Gauge::LightCone, ..self.request() });
            breaks_ward_identity = !self.is_gauge_invariant(&kernel, &precise);
            if !breaks_ward_identity {
                (kernel, gauge) = (precise, Gauge::LightCone);
            }
        }
        let parts = self.parts(&kernel, &Spins::of(self.physics));
        let amplitude = self.finish(Kernels { parts, diagrams })?;
        let terms = self.split_off_flips(&amplitude, gauge).unwrap_or_default();
        Ok(Amplitude { breaks_ward_identity, terms, ..amplitude })
    }

    fn of_family(&self, listed: Listed<'static>) -> Result<Amplitude, Error> {
        let options = listed.needed_options(self.subsets, &self.numbers.values);
        let supplement = self.process.theory.supplement(listed, options, self.request());
        let amplitude = self.finish(self.family_kernels(listed, options, supplement.as_ref())?)?;
        let terms = supplement.map(|own| self.split_off_yukawas(listed, options, &own, &amplitude)).transpose()?;
        Ok(Amplitude { terms: terms.unwrap_or_default(), family_subsets: Some(self.subsets), ..amplitude })
    }

    /// The family's kernel, without the helicity sets that a supplement takes over, and that supplement.
    fn family_kernels(
        &self,
        listed: Listed<'static>,
        options: Options,
        supplement: Option<&Arc<FromRules>>,
    ) -> Result<Kernels, Error> {
        let Numbers { model, values, active, .. } = &self.numbers;
        let kernel = listed.family.kernel(options, model);
        let mut products = listed.products(kernel, self.subsets);
        products.retain(|product| product.value(values) != Complex64::ZERO);
        let mut kernels = Kernels { parts: Vec::new(), diagrams: listed.coupled_diagrams(self.subsets, values) };
        if !products.is_empty() {
            let code = self.process.theory.family_code(listed, options);
            let (sets, colour) = (kernel.kernel.sets.clone(), listed.colour_basis().into());
            let recipe = Recipe { code, products: products.into(), sets, colour, from_rules: None };
            kernels.parts.push(Part::new(recipe, &self.process, &Spins::of(self.physics), &self.numbers));
        }
        let Some(supplement) = supplement else { return Ok(kernels) };

        let taken_over = &supplement.rules.kernel.sets;
        let overlaps = kernels.parts.iter().flat_map(|part| &part.recipe.sets).any(|set| taken_over.contains(set));
        let in_use = || active.iter().zip(values).map(|(&own, &value)| own && value != Complex64::ZERO).collect_vec();
        if overlaps && !listed.follows_the_rules(kernel, self.subsets, &in_use()) {
            return Err(Error::BadValue(format!(
                "the terms of the family {} are not the Feynman rules of its vertices, so the diagrams that {} has besides \
                 cannot be added to them; switch those terms off, or list these diagrams in the family, or leave them out \
                 (diagrams = \"background\" does so for those with a Higgs boson)",
                listed.family.name, self.process
            )));
        }
        kernels.parts.iter_mut().for_each(|part| part.give_up(taken_over));
        kernels.parts.retain(|part| !part.is_idle());
        kernels.parts.extend(self.parts(supplement, &Spins::of(self.physics)));
        let is_new = |diagram: &&Diagram| diagram.has_own_vertex || !kernels.diagrams.contains(&diagram.lines);
        let new = supplement.rules.diagrams(model).iter().filter(is_new).map(|own| own.lines.clone()).collect_vec();
        kernels.diagrams.extend(new);
        Ok(kernels)
    }

    /// An amplitude that can only be evaluated.
    pub fn bare(&self, parts: Vec<Part>) -> Amplitude {
        Amplitude {
            process: self.process,
            parts,
            terms: Vec::new(),
            terms_for_light_masses: Vec::new(),
            isa: self.physics.isa,
            masses: self.numbers.masses(&self.process),
            diagrams: Vec::new(),
            decays: Vec::new(),
            beam_decays: Vec::new(),
            breaks_ward_identity: false,
            values: self.numbers.values.clone(),
            family_subsets: None,
        }
    }

    fn finish(&self, kernels: Kernels) -> Result<Amplitude, Error> {
        let mut reader = LineReader::new(&self.process, &self.numbers);
        let diagrams = reader.diagrams(&kernels.diagrams)?;
        let amplitude =
            Amplitude { diagrams, decays: reader.decays, beam_decays: reader.beam_decays, ..self.bare(kernels.parts) };
        if !amplitude.parts.iter().flat_map(|part| &part.couplings.constants).all(|constant| constant.is_finite()) {
            let mut named = self.numbers.model.values.named.keys().zip(self.numbers.values.iter());
            let first = named.find(|(_, value)| !value.is_finite());
            let cause = first.map_or(String::new(), |(name, _)| format!(", beginning with those in `{name}`"));
            return Err(Error::BadValue(format!("a coupling is not finite: check the parameters of the model{cause}")));
        }
        if !amplitude.masses.finals.iter().all(|mass| (0.0..f64::INFINITY).contains(mass)) {
            return Err(Error::BadValue(format!("the masses of {} must be finite, and not negative", self.process)));
        }
        let is_weightless =
            |&leg: &_| self.numbers.model.particles[leg].mass.is_some() && self.numbers.mass(leg) == 0.0;
        if let Some(vector) = self
            .process
            .incoming()
            .into_iter()
            .filter(is_weightless)
            .map(|leg| &self.numbers.model.particles[leg])
            .find(|own| own.spin == Spin::Vector)
        {
            return Err(Error::BadValue(format!("the mass of {} must be positive, or not be declared", vector.name)));
        }
        if amplitude.parts.iter().all(|part| part.recipe.sets.is_empty()) {
            return Err(Error::NoDiagrams(self.process.to_string()));
        }
        Ok(amplitude)
    }
}
