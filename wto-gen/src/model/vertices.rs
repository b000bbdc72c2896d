//! Vertices and their couplings.

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Particles, Species, Values};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{self, Name, Spin};

/// Named couplings, as slots of the values. Those of a fermion pair are `left` and `right`.
pub type Vertex = IndexMap<String, usize>;

#[derive(Default)]
pub struct Vertices {
    /// By the boson and the flavours of the fermion and antifermion that it turns into, or by three outgoing bosons.
    pub all: IndexMap<[Species; 3], Vertex>,
}

impl Vertices {
    pub(crate) fn new(declared: &[syntax::Vertex], particles: &Particles, values: &mut Values) -> Checked<Self> {
        let mut vertices = Self::default();
        for vertex in declared {
            for binding in particles.bindings(&vertex.ranges, vertex.span)? {
                let key = legs(vertex, particles, &binding)?;
                let property = |property: &str, name: &Name| {
                    let particle = &particles[particles.bound(name, &binding)?];
                    Ok(if property == "charge" { particle.charge } else { particle.isospin })
                };
                for (name, expr) in &vertex.couplings {
                    if vertex.fermionic && !["left", "right"].contains(&name.key().as_str()) {
                        return Err(name.unknown("coupling of a fermion pair", ["left", "right"]));
                    }
                    if vertices.all.entry(key).or_default().insert(name.key(), values.add(expr, &property)?).is_some() {
                        return Err(name.repeated(&format!("{} coupling", particles.names(key))));
                    }
                }
            }
        }
        Ok(vertices)
    }

    pub(crate) fn find(&self, key: [Species; 3]) -> Option<usize> {
        self.all.get_index_of(&key)
    }

    pub(crate) fn coupling_names(&self) -> Vec<&String> {
        self.all.values().flat_map(IndexMap::keys).unique().collect()
    }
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
    match outgoing.map(|species| particles[species].colours) {
        [1, 1, 1] | [1 | 8, 3, 3] => Ok(key),
        _ => {
            Err(Mistake::new(vertex.span, "this vertex has no colour structure", "colour runs along quark lines only"))
        }
    }
}
