//! Particles, their doublets and classes, and patterns such as `f f'~ for f in down`.

mod declare;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{Name, Ranges, Spin};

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
}

impl std::ops::Index<Species> for Particles {
    type Output = Particle;

    fn index(&self, species: Species) -> &Particle {
        &self.all[species.0]
    }
}

impl Particles {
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
