//! Particles, their doublets and classes, and patterns such as `f f'~ for f in down`.

use indexmap::IndexMap;
use itertools::Itertools;

use super::defaults::Defaults;
use super::values::{Formula, Function, Values, no_particles};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{self, Declarations, Expr, Name, Ranges, Spin};

/// A particle or an antiparticle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Species(pub usize);

#[derive(Clone, Debug)]
pub struct Particle {
    pub name: String,
    pub aliases: Vec<String>,
    pub spin: Spin,
    pub anti: Species,
    /// The second name of its declaration.
    pub is_anti: bool,
    pub pdg: i32,
    pub charge: f64,
    pub isospin: f64,
    pub colours: u8,
    /// Whether its colours are those of an antiquark.
    pub is_antitriplet: bool,
    pub partner: Option<Species>,
    /// Slots of the values.
    pub mass: Option<usize>,
    pub width: Option<usize>,
    /// The mass of a light fermion, which counts only in runs with masses.
    pub light_mass: Option<usize>,
    /// What stands for the mass in the numerator p̸ + m of a fermion, if that is not `mass` itself.
    pub numerator_mass: Option<usize>,
    /// −iM δΓ, if its propagator is the first-order change of the usual one with the width.
    pub width_shift: Option<usize>,
    /// What wto cannot compute with, as in `spin 2`. Such a particle may be declared, and a process that needs it is refused.
    pub unsupported: Option<&'static str>,
    pub(crate) span: Span,
}

#[derive(Default)]
pub struct Particles {
    pub all: Vec<Particle>,
    /// The flavour of the beams.
    pub electron: Option<Species>,
    names: IndexMap<String, Species>,
    classes: IndexMap<String, Vec<Name>>,
}

/// The particles that the letters of a pattern stand for.
pub(crate) type Binding = Vec<(String, Species)>;

const PROPERTIES: [&str; 9] =
    ["pdg", "charge", "colours", "spin", "mass", "width", "light_mass", "numerator_mass", "width_shift"];
/// Kernels name a particle by one byte.
const MAX_PARTICLES: usize = 254;
const MAX_BINDINGS: usize = 10_000;

impl Particle {
    /// Whether it brings a colour into a vertex, as a quark or a gluon does.
    pub fn has_colour(&self) -> bool {
        self.colours == 8 || self.colours == 3 && !self.is_antitriplet
    }

    /// Whether it brings an anticolour, as an antiquark or a gluon does.
    pub fn has_anticolour(&self) -> bool {
        self.colours == 8 || self.colours == 3 && self.is_antitriplet
    }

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

impl std::ops::Index<Species> for Particles {
    type Output = Particle;

    fn index(&self, species: Species) -> &Particle {
        &self.all[species.0]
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
        declared.classes.iter().try_for_each(|class| particles.expand(&class.members).map(drop))?;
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

    /// The particle with exactly this name.
    pub fn named(&self, name: &str) -> Option<Species> {
        self.all.iter().position(|particle| particle.name == name).map(Species)
    }

    /// The massless particle with the photon's PDG code.
    pub fn photon(&self) -> Option<Species> {
        self.all.iter().position(|particle| particle.pdg == 22 && particle.mass.is_none()).map(Species)
    }

    /// The particle with this PDG code.
    pub fn with_code(&self, pdg: i32) -> Option<Species> {
        self.all.iter().position(|particle| particle.pdg == pdg).map(Species)
    }

    /// Whether it is a fermion that is its own antiparticle.
    pub fn is_majorana(&self, species: Species) -> bool {
        self[species].spin == Spin::Fermion && self[species].anti == species
    }

    /// The places of some final particles in the order of their kernel: fermions and antifermions in turn, leptons
    /// before quarks, and then the bosons.
    pub fn kernel_order(&self, finals: &[Species]) -> Vec<usize> {
        let particle = |place: usize| &self[finals[place]];
        let order = (0..finals.len()).sorted_by_key(|&place| (particle(place).colours, particle(place).pdg.abs()));
        let (fermions, bosons): (Vec<_>, Vec<_>) = order.partition(|&place| particle(place).spin == Spin::Fermion);
        let (antifermions, fermions): (Vec<_>, Vec<_>) =
            fermions.into_iter().partition(|&place| particle(place).is_anti);
        let bosons = bosons.into_iter().sorted_by_key(|&place| finals[place]);
        fermions.into_iter().interleave(antifermions).chain(bosons).collect()
    }

    /// One label for a particle and its antiparticle.
    pub fn either(&self, species: Species) -> Species {
        species.min(self[species].anti)
    }

    /// The numbers that `charge(f)` and `isospin(f)` stand for.
    pub(crate) fn property(&self, property: &str, name: &Name, binding: &[(String, Species)]) -> Checked<f64> {
        let particle = &self[self.bound(name, binding)?];
        Ok(if property == "charge" { particle.charge } else { particle.isospin })
    }

    pub(crate) fn find(&self, name: &Name) -> Checked<Species> {
        self.bound(name, &[])
    }

    /// Reads a name, a PDG code or a letter of `binding`, with `'` for the doublet partner and `~` for the antiparticle.
    pub(crate) fn bound(&self, name: &Name, binding: &[(String, Species)]) -> Checked<Species> {
        let key = name.key();
        if let Some(exact) = self.named(&name.text).filter(|_| binding.is_empty()) {
            return Ok(exact);
        }
        let plain = |key: &str| {
            let letter = binding.iter().find(|(letter, _)| letter == key).map(|&(_, species)| species);
            let code = || self.all.iter().position(|p| p.pdg != 0 && key.parse() == Ok(p.pdg)).map(Species);
            letter.or_else(|| self.names.get(key).copied()).or_else(code)
        };
        let unbarred = key.strip_suffix('~').or(key.strip_suffix("bar")).filter(|_| plain(&key).is_none());
        let stem = unbarred.unwrap_or(&key);
        let unknown = || name.unknown("particle", self.all.iter().map(|p| &p.name).chain(self.classes.keys()));
        let mut species = plain(stem.trim_end_matches('\'')).ok_or_else(unknown)?;
        if stem.ends_with('\'') {
            let alone = || {
                Mistake::new(name.span, format!("`{}` has no partner", self[species].name), "list it under `doublets`")
            };
            species = self[species].partner.ok_or_else(alone)?;
        }
        Ok(if unbarred.is_some() { self[species].anti } else { species })
    }

    /// Reads a fermion, or an antifermion, and gives its flavour: the fermion in both cases.
    pub(crate) fn fermion(&self, name: &Name, binding: &[(String, Species)], anti: bool) -> Checked<Species> {
        let species = self.bound(name, binding)?;
        if self[species].spin != Spin::Fermion || self[species].is_anti != anti {
            let message = format!(
                "expected {} here, not `{}`",
                if anti { "an antifermion" } else { "a fermion" },
                self[species].name
            );
            return Err(Mistake::new(
                name.span,
                message,
                "pairs are written fermion first, as in `mu- mu+` or `u d~`; write other vertices with a structure of their own",
            ));
        }
        Ok(if anti { self[species].anti } else { species })
    }

    /// The particles in a list of particles and classes.
    pub(crate) fn expand(&self, names: &[Name]) -> Checked<Vec<Species>> {
        let (mut species, mut opened) = (Vec::new(), Vec::new());
        let mut stack: Vec<&Name> = names.iter().rev().collect();
        while let Some(name) = stack.pop() {
            match self.classes.get_full(&name.key()) {
                Some((class, _, _)) if opened.contains(&class) => {}
                Some((class, _, members)) => {
                    opened.push(class);
                    stack.extend(members.iter().rev());
                }
                None => species.push(self.find(name)?),
            }
        }
        Ok(species.into_iter().unique().collect())
    }

    /// Every way to give the letters of `ranges` a particle each.
    pub(crate) fn bindings(&self, ranges: &Ranges, span: Span) -> Checked<Vec<Binding>> {
        let mut bindings = vec![Binding::new()];
        for (letter, members) in ranges {
            let members = self.expand(members)?;
            if bindings.len() * members.len() > MAX_BINDINGS || ranges.len() > 4 {
                return Err(Mistake::new(
                    span,
                    format!("more than 4 letters or {MAX_BINDINGS} cases"),
                    "use smaller classes",
                ));
            }
            let extend =
                |(binding, &species): (&Binding, &Species)| [&binding[..], &[(letter.key(), species)]].concat();
            bindings = bindings.iter().cartesian_product(&members).map(extend).collect();
        }
        Ok(bindings)
    }

    /// One label for both members of a doublet.
    pub(crate) fn doublet(&self, flavour: Species) -> Species {
        self[flavour].partner.map_or(flavour, |partner| partner.min(flavour))
    }

    /// One label for particles with the same propagator; `None` for the massless ones.
    pub fn pole(&self, species: Species) -> Option<Species> {
        self[species].mass.map(|_| self.either(species))
    }

    pub(crate) fn names(&self, species: impl IntoIterator<Item = Species>) -> String {
        species.into_iter().map(|species| &self[species].name).join(" ")
    }

    pub fn conserves_charge(&self, outgoing: impl IntoIterator<Item = Species>) -> bool {
        outgoing.into_iter().map(|species| self[species].charge).sum::<f64>().abs() < 1e-9
    }
}
