//! Reads the declarations of particles, doublets, beams and classes.

use itertools::Itertools;

use super::{Particle, Particles, Species};
use crate::diagnostic::{Checked, Mistake};
use crate::model::defaults::Defaults;
use crate::model::values::{Formula, Function, Values, no_particles};
use crate::syntax::{self, Declarations, Expr, Name, Spin};

const PROPERTIES: [&str; 9] =
    ["pdg", "charge", "colours", "spin", "mass", "width", "light_mass", "numerator_mass", "width_shift"];
/// Kernels name a particle by one byte.
const MAX_PARTICLES: usize = 254;

impl Particle {
    /// Sets one property of its declaration.
    fn set(&mut self, key: &Name, expr: &Expr, values: &mut Values) -> Checked<()> {
        let number = || {
            let plain = expr.constant().filter(|value| value.abs() < 1e9);
            plain.ok_or_else(|| expr.mistake(format!("`{}` must be a plain number", key.text), "write one like -1/3"))
        };
        let is_fermion = self.spin == Spin::Fermion;
        let mut slot = || values.add(expr, &no_particles).map(Some);
        match key.key().as_str() {
            "pdg" => self.pdg = number()? as i32,
            "charge" => self.charge = number()?,
            "colours" => match number()? {
                colours @ (1.0 | 3.0 | -3.0 | 8.0) => {
                    (self.colours, self.is_antitriplet) = (colours.abs() as u8, colours < 0.0)
                }
                6.0 | -6.0 => (self.colours, self.unsupported) = (6, Some("colour sextets")),
                _ => return Err(expr.mistake("this colour representation is not supported", "write 1, 3, -3 or 8")),
            },
            "spin" => match (number()?, self.spin) {
                (0.0, Spin::Scalar) | (0.5, Spin::Fermion) | (1.0, Spin::Vector) => {}
                (1.5, Spin::Fermion) => self.unsupported = Some("spin 3/2"),
                (2.0, Spin::Scalar | Spin::Vector) => self.unsupported = Some("spin 2"),
                _ => return Err(expr.mistake("this spin does not fit the first word", "leave it out")),
            },
            "mass" => self.mass = slot()?,
            "width" => self.width = slot()?,
            "width_shift" => self.width_shift = slot()?,
            "light_mass" if is_fermion => self.light_mass = slot()?,
            "numerator_mass" if is_fermion => self.numerator_mass = slot()?,
            _ => return Err(key.unknown("property", PROPERTIES)),
        }
        Ok(())
    }
}

impl Particles {
    pub(crate) fn new(declared: &Declarations, values: &mut Values, defaults: &mut Defaults) -> Checked<Self> {
        let mut particles = Self::default();
        for particle in &declared.particles {
            let tells_case = declared.headings.iter().any(|heading| heading.0.span.file == particle.name.span.file);
            particles.declare(particle, tells_case, values)?;
        }
        let is_default = |name: &Name| declared.default_files.contains(&name.span.file);
        // The first to set a property wins. Defaults come last, and the built-in ones, which are read first, last of all.
        let rank = |name: &Name| is_default(name).then_some(std::cmp::Reverse(name.span.file));
        for (name, settings) in declared.amendments.iter().sorted_by_key(|(name, _)| rank(name)) {
            defaults.excuse(name.span, particles.amend(name, settings, is_default(name), values))?;
        }
        for [up, down] in &declared.doublets {
            let (up, down) = (particles.fermion(up, &[], false)?, particles.fermion(down, &[], false)?);
            for (member, partner, isospin) in [(up, down, 0.5), (down, up, -0.5)] {
                let (anti, anti_partner) = (particles[member].anti, particles[partner].anti);
                (particles.all[member.0].partner, particles.all[member.0].isospin) = (Some(partner), isospin);
                (particles.all[anti.0].partner, particles.all[anti.0].isospin) = (Some(anti_partner), -isospin);
            }
        }
        for [positron, electron] in &declared.beams {
            let species = particles.fermion(electron, &[], false)?;
            let unfit = particles[species].colours > 1 || particles[species].mass.is_some();
            if particles.electron.replace(species).is_some()
                || particles.find(positron)? != particles[species].anti
                || unfit
            {
                let hint = "declare one massless, colourless pair, as in `beams e+ e-`";
                return Err(Mistake::new(positron.span, "these cannot be the beams", hint));
            }
        }
        for class in declared.classes.iter().sorted_by_key(|class| class.grows) {
            let key = class.name.key();
            match (particles.classes.contains_key(&key), class.grows) {
                (false, true) => return Err(class.name.unknown("class", particles.classes.keys())),
                (known, false) if known || particles.names.contains_key(&key) => {
                    return Err(class.name.repeated("name"));
                }
                _ => particles.classes.entry(key).or_default().extend(class.members.iter().cloned()),
            }
        }
        for class in &declared.classes {
            if particles.expand(std::slice::from_ref(&class.name))?.is_empty() {
                let hint = "list one that is not the class itself";
                return Err(Mistake::new(class.name.span, "this class has no particle", hint));
            }
        }
        Ok(particles)
    }

    /// With `tells_case`, its names may differ from earlier ones only by letter case, as those of a UFO model may.
    fn declare(&mut self, declared: &syntax::Particle, tells_case: bool, values: &mut Values) -> Checked<()> {
        let name = &declared.name;
        if self.all.len() >= MAX_PARTICLES {
            return Err(Mistake::new(
                name.span,
                format!("more particles than the limit of {MAX_PARTICLES}"),
                "remove some",
            ));
        }
        let own = Species(self.all.len());
        let mut particle = Particle {
            name: name.text.clone(),
            aliases: declared.aliases.iter().map(Name::key).collect(),
            spin: declared.spin,
            anti: Species(own.0 + usize::from(declared.anti.is_some())),
            is_anti: false,
            pdg: 0,
            charge: 0.0,
            isospin: 0.0,
            colours: 1,
            is_antitriplet: false,
            partner: None,
            mass: None,
            width: None,
            light_mass: None,
            numerator_mass: None,
            width_shift: None,
            unsupported: None,
            span: name.span,
        };
        for (key, expr) in &declared.settings {
            particle.set(key, expr, values)?;
        }
        if declared.anti.is_none() && (particle.charge != 0.0 || particle.colours == 3) {
            let hint = "give a second name; only a neutral singlet or octet can be its own";
            return Err(Mistake::new(name.span, format!("`{}` needs an antiparticle", name.text), hint));
        }
        if let Some(shift) = &mut particle.width_shift {
            let lacking = || Mistake::new(name.span, "a `width_shift` needs a `mass` and a `width`", "give both");
            let (mass, _) = particle.mass.zip(particle.width).ok_or_else(lacking)?;
            let product = Formula::Number(-1.0).times(Formula::Slot(mass)).times(Formula::Slot(*shift));
            *shift = values.push(Formula::Call(Function::Absorptive, product.into()), name.span)?;
        }
        if declared.spin != Spin::Fermion && particle.mass.is_some() != particle.width.is_some() {
            return Err(Mistake::new(name.span, "a massive boson needs a mass and a width", "give both or neither"));
        }
        if particle.numerator_mass.is_some() && particle.mass.is_none() {
            return Err(Mistake::new(name.span, "a `numerator_mass` needs a `mass`", "give the real mass too"));
        }
        let names = std::iter::once(name).chain(&declared.aliases).map(|name| (name, own));
        for (name, species) in names.chain(declared.anti.iter().map(|anti| (anti, particle.anti))) {
            let Some(&earlier) = self.names.get(&name.key()) else {
                self.names.insert(name.key(), species);
                continue;
            };
            let earlier = self.all.get(earlier.0).map_or(&declared.name.text, |particle| &particle.name);
            if !tells_case || *earlier == name.text || self.named(&name.text).is_some() {
                return Err(name.taken_by(earlier, "particle"));
            }
        }
        self.all.push(particle.clone());
        self.all.extend(declared.anti.as_ref().map(|anti| Particle {
            name: anti.text.clone(),
            aliases: Vec::new(),
            anti: own,
            is_anti: true,
            is_antitriplet: particle.colours == 3 && !particle.is_antitriplet,
            pdg: -particle.pdg,
            charge: -particle.charge,
            ..particle
        }));
        Ok(())
    }

    /// `extend fermion` gives a light mass to a fermion without any mass, or a width to one with a `mass`. A default
    /// stops at the first property that the fermion has already.
    fn amend(
        &mut self,
        name: &Name,
        settings: &syntax::Settings,
        is_default: bool,
        values: &mut Values,
    ) -> Checked<()> {
        let species = self.fermion(name, &[], false)?;
        for (key, expr) in settings {
            let has_mass = self[species].mass.is_some();
            let taken = |what: &str| if is_default { Ok(()) } else { Err(key.repeated(what)) };
            let property: fn(&mut Particle) -> &mut Option<usize> = match key.key().as_str() {
                "light_mass" if has_mass => return taken("mass"),
                "light_mass" => |particle| &mut particle.light_mass,
                "width" if has_mass => |particle| &mut particle.width,
                "numerator_mass" if has_mass => |particle| &mut particle.numerator_mass,
                _ if has_mass => return Err(key.unknown("property to add", ["width", "numerator_mass"])),
                _ => return Err(key.unknown("property to add", ["light_mass"])),
            };
            if property(&mut self.all[species.0]).is_some() {
                return taken(if has_mass { "property" } else { "mass" });
            }
            let slot = values.add(expr, &no_particles)?;
            for own in [species, self[species].anti] {
                *property(&mut self.all[own.0]) = Some(slot);
            }
        }
        Ok(())
    }
}
