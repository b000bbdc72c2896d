//! Vertices that name their couplings, and leave the Lorentz structure to the topologies.

use num_complex::Complex64;
use std::collections::HashMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Defaults, Formula, Particles, Rescalings, Species, Values};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{self, Declarations, Name, Spin, Statement};

/// Named couplings, as slots of the values. Those of a fermion pair are `left` and `right`.
pub type Vertex = IndexMap<String, usize>;

/// The boson and the flavours of the fermion and antifermion that it turns into, or three outgoing bosons.
type Key = [Species; 3];

#[derive(Default)]
pub struct Vertices {
    /// Those that the diagrams of families can use.
    pub all: IndexMap<Key, Vertex>,
    /// Those of default files, which no family lists.
    pub(crate) defaults: IndexMap<Key, Vertex>,
    /// Where the coupling in each slot was declared, or last added to.
    pub(crate) spans: HashMap<usize, Span>,
    /// The file that declares the beams, and so the base of the model.
    pub(super) base: Option<usize>,
}

/// One coupling of one declaration.
struct Coupling {
    key: Key,
    name: Name,
    formula: Formula,
    adds: bool,
    is_default: bool,
}

impl Vertices {
    pub(crate) fn new(
        declared: &Declarations,
        particles: &Particles,
        values: &mut Values,
        defaults: &mut Defaults,
    ) -> Checked<Self> {
        let (mut couplings, signatures) = (Vec::new(), listed_signatures(declared, particles));
        for vertex in &declared.vertices {
            let is_default = declared.default_files.contains(&vertex.span.file);
            let own = defaults.excuse(vertex.span, read(vertex, is_default, &signatures, particles, values))?;
            couplings.extend(own.into_iter().flatten());
        }
        couplings.extend(missing_conjugates(&couplings, particles));
        couplings.sort_by_key(|coupling| (coupling.adds, coupling.is_default));

        let mut vertices = Self { base: declared.beams.first().map(|beams| beams[0].span.file), ..Self::default() };
        couplings.into_iter().try_for_each(|coupling| vertices.add(coupling, particles, values))?;
        Ok(vertices)
    }

    /// A rescaled coupling still counts as one of the file that declared it.
    pub(crate) fn rescale(
        &mut self,
        rescalings: &Rescalings,
        particles: &Particles,
        values: &mut Values,
    ) -> Checked<()> {
        for (&key, vertex) in self.all.iter_mut().chain(&mut self.defaults) {
            for slot in vertex.values_mut() {
                let span = self.spans[slot];
                *slot = rescalings.apply(&incoming(key, particles), *slot, values)?;
                self.spans.insert(*slot, span);
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        Coupling { key, name, formula, adds, is_default }: Coupling,
        particles: &Particles,
        values: &mut Values,
    ) -> Checked<()> {
        let known = |table: &IndexMap<Key, Vertex>| table.get(&key).and_then(|vertex| vertex.get(&name.key())).copied();
        let is_written = match (is_default, adds) {
            (true, false) if self.all.contains_key(&key) => return Ok(()),
            (true, false) => false,
            (_, true) => known(&self.all).is_some() || !is_default && known(&self.defaults).is_none(),
            (false, false) => true,
        };
        let table = if is_written { &mut self.all } else { &mut self.defaults };
        let (slot, span) = match known(table) {
            None => (values.push(formula, name.span)?, name.span),
            Some(old) if adds => {
                let sum = Formula::Sum(vec![(1.0, Formula::Slot(old)), (1.0, formula)]);
                (values.push(sum, name.span)?, if is_default { self.spans[&old] } else { name.span })
            }
            Some(_) => {
                let message = format!("the {} coupling `{}` is declared twice", particles.names(key), name.text);
                return Err(Mistake::new(name.span, message, format!("to add to it, write `{} +=`", name.text)));
            }
        };
        table.entry(key).or_default().insert(name.key(), slot);
        self.spans.insert(slot, span);
        Ok(())
    }

    pub(crate) fn coupling_names(&self) -> Vec<&String> {
        self.all.values().flat_map(IndexMap::keys).unique().collect()
    }

    /// Whether the conjugate of a vertex of two fermions has the same couplings. Other vertices are their own.
    pub(super) fn equals_its_conjugate(&self, vertex: usize, particles: &Particles, values: &[Complex64]) -> bool {
        let Some((&key, couplings)) = self.all.get_index(vertex) else { return true };
        let is_equal = |(name, &slot): (&String, &usize)| {
            let (key, name) = conjugate(key, name, particles);
            let other = self.all.get(&key).and_then(|vertex| vertex.get(name));
            other.is_some_and(|&other| (values[other] - values[slot]).norm() <= 1e-13 * values[slot].norm())
        };
        particles[key[1]].spin != Spin::Fermion || couplings.iter().all(is_equal)
    }

    /// Whether the base of the model has a coupling of this vertex.
    pub(crate) fn has_base_coupling(&self, vertex: usize) -> bool {
        self.all[vertex].values().any(|&slot| self.is_base(slot))
    }

    /// Whether the coupling in a slot belongs to the base of the model.
    pub(crate) fn is_base(&self, slot: usize) -> bool {
        self.spans.get(&slot).map(|span| span.file) == self.base
    }
}

/// The particles that enter a vertex. Of a fermion pair, the antifermion is the first.
pub(super) fn incoming(key: Key, particles: &Particles) -> [Species; 3] {
    let anti = |species: Species| particles[species].anti;
    if particles[key[1]].spin == Spin::Fermion { [key[0], anti(key[1]), key[2]] } else { key.map(anti) }
}

/// The vertex and the name of the coupling that is the conjugate of one of a fermion pair.
pub(crate) fn conjugate([boson, fermion, other]: Key, name: &str, particles: &Particles) -> (Key, &'static str) {
    let is_left = (name == "left") != (particles[boson].spin == Spin::Scalar);
    ([particles[boson].anti, other, fermion], if is_left { "left" } else { "right" })
}

/// What a file adds, it adds to the conjugate too, unless it does so itself.
fn missing_conjugates(couplings: &[Coupling], particles: &Particles) -> Vec<Coupling> {
    let origin = |coupling: &Coupling| (coupling.is_default, coupling.adds.then_some(coupling.name.span.file));
    let declared: std::collections::HashSet<_> =
        couplings.iter().map(|own| (own.key, own.name.key(), origin(own))).collect();
    let follow = |coupling: &Coupling| {
        let (key, name) = conjugate(coupling.key, &coupling.name.key(), particles);
        let name = Name { text: name.into(), ..coupling.name };
        let is_missing = !declared.contains(&(key, name.key(), origin(coupling)));
        is_missing.then(|| Coupling { key, name, formula: coupling.formula.clone().hermitian(), ..*coupling })
    };
    couplings.iter().filter(|coupling| particles[coupling.key[1]].spin == Spin::Fermion).filter_map(follow).collect()
}

/// The spins and charges of three bosons.
type Signature = [(Spin, i64); 3];

fn signature(key: Key, particles: &Particles) -> Signature {
    key.map(|boson| (particles[boson].spin, (1e6 * particles[boson].charge).round() as i64))
}

/// The signatures with which the diagrams of all families meet three bosons at a vertex.
fn listed_signatures(declared: &Declarations, particles: &Particles) -> Vec<Signature> {
    let bodies = declared
        .families
        .iter()
        .map(|family| &family.body)
        .chain(declared.extensions.iter().map(|extension| &extension.1));
    let (mut pending, mut signatures) = (bodies.flatten().collect_vec(), Vec::new());
    while let Some(statement) = pending.pop() {
        match statement {
            Statement::Permute { body, .. } => pending.extend(body),
            Statement::Diagram { topology, bosons, .. } if bosons.len() == 3 => {
                let Some(topology) = declared.topologies.iter().find(|known| known.name.key() == topology.key()) else {
                    continue;
                };
                let members = |letter: &Name| {
                    let slot = topology.slots.iter().position(|slot| slot.key() == letter.key());
                    let all = slot.and_then(|slot| particles.expand(bosons.get(slot..=slot)?).ok()).unwrap_or_default();
                    all.into_iter().unique_by(|&boson| signature([boson; 3], particles)).collect_vec()
                };
                let keys =
                    topology.hub.iter().map(members).multi_cartesian_product().filter_map(|key| key.try_into().ok());
                signatures.extend(keys.map(|key| signature(key, particles)));
            }
            _ => {}
        }
    }
    signatures
}

fn read(
    vertex: &syntax::Vertex,
    is_default: bool,
    signatures: &[Signature],
    particles: &Particles,
    values: &Values,
) -> Checked<Vec<Coupling>> {
    let mut couplings = Vec::new();
    for binding in particles.bindings(&vertex.ranges, vertex.span)? {
        let mut key = legs(vertex, particles, &binding)?;
        if !vertex.fermionic {
            // However they are written, three bosons take the places that diagrams give their like.
            let mut arrangements = key.into_iter().permutations(3).filter_map(|key| key.try_into().ok());
            key = arrangements.find(|&key| signatures.contains(&signature(key, particles))).unwrap_or(key);
        }
        for ((name, expr), &adds) in vertex.couplings.iter().zip(&vertex.adds) {
            if vertex.fermionic && !["left", "right"].contains(&name.key().as_str()) {
                return Err(name.unknown("coupling of a fermion pair", ["left", "right"]));
            }
            let formula = values.resolve(expr, &|property, name| particles.property(property, name, &binding))?;
            couplings.push(Coupling { key, name: name.clone(), formula, adds, is_default });
        }
    }
    Ok(couplings)
}

fn legs(vertex: &syntax::Vertex, particles: &Particles, binding: &[(String, Species)]) -> Checked<[Species; 3]> {
    let boson = |name: &Name| match particles.bound(name, binding)? {
        species if particles[species].spin != Spin::Fermion => Ok(species),
        _ => Err(Mistake::new(name.span, "expected a boson here", "write `vertex Z -> f f~` or `vertex Z W- W+`")),
    };
    let [first, second, third] = &vertex.particles;
    let first = boson(first)?;
    let (key, outgoing) = if vertex.fermionic {
        let (fermion, anti) = (particles.fermion(second, binding, false)?, particles.fermion(third, binding, true)?);
        ([first, fermion, anti], [particles[first].anti, fermion, particles[anti].anti])
    } else {
        let key = [first, boson(second)?, boson(third)?];
        (key, key)
    };
    if !particles.conserves_charge(outgoing) {
        let hint = format!("with all three outgoing they are {}", particles.names(outgoing));
        return Err(Mistake::new(vertex.span, "charge is not conserved at this vertex", hint));
    }
    let is_plain = |own: Species| !particles.is_majorana(own) && particles[own].unsupported.is_none();
    let has_line = vertex.fermionic && particles[key[1]].is_antitriplet == particles[key[2]].is_antitriplet;
    let has_plain_colour = match key.map(|species| particles[species].colours) {
        [1 | 8, 3, 3] => has_line,
        colours => colours == [1; 3],
    };
    if !has_plain_colour || !key.into_iter().all(is_plain) {
        let message = "named couplings serve Dirac fermions and colour along a quark line, and not these particles";
        let hint =
            "write the vertex with a structure of its own, as in `vertex W+[mu] N e- = g * <2| gamma(mu) PL |3>`";
        return Err(Mistake::new(vertex.span, message, hint));
    }
    Ok(key)
}
