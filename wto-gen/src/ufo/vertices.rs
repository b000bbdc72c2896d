//! The vertices of a UFO model, and the couplings that they use.

use std::collections::HashMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::formula::{Writer, over_i};
use super::names::{Taken, plain};
use super::objects::{File, Object};
use super::parameters::Parameters;
use super::particles::{Particle, Particles};
use super::python::{self, Value};
use super::tensors::{self, INDICES, Lack};
use crate::diagnostic::Error;

/// The colour and the Lorentz factor of a term, or what wto lacks for them. A lack does not stop the import.
type Structure = Result<[String; 2], Lack>;

/// A declaration has no more terms than this, so that it stays within the limits of the language.
const MOST_TERMS: usize = 4;

/// A coupling as the diagram file has it.
#[derive(Clone)]
struct Coupling {
    name: String,
    /// As in `NP = 1, QED = 2`.
    orders: String,
}

pub(super) struct Vertices<'a> {
    pub couplings_file: &'a File,
    pub lorentz_file: &'a File,
    pub parameters: &'a Parameters<'a>,
    pub particles: &'a Particles,
    pub taken: &'a mut Taken,
    pub written: Written,
}

pub(super) struct Declaration {
    pub rule: String,
    pub orders: String,
    /// The file and the line of the vertex that it comes from.
    pub origin: String,
}

#[derive(Default)]
pub(super) struct Written {
    /// The declarations of the couplings.
    pub couplings: Vec<String>,
    pub vertices: Vec<Declaration>,
    known_couplings: HashMap<String, Coupling>,
    known_structures: HashMap<(String, usize), Result<String, Lack>>,
}

impl Vertices<'_> {
    pub fn add(&mut self, vertex: Object<'_>) -> Result<(), Error> {
        let listed =
            vertex.read("particles", "a list of three or more", |value| value.list().filter(|own| own.len() > 2))?;
        let legs: Option<Vec<_>> = listed.iter().map(|own| self.particles.incoming(vertex, own)).try_collect()?;
        let Some(legs) = legs else { return Ok(()) };
        let field = |(leg, (particle, name)): (usize, &(&Particle, &str))| match INDICES
            .get(leg)
            .filter(|_| particle.states == 3)
        {
            Some(index) => format!("{name}[{index}]"),
            None => (*name).to_owned(),
        };
        let fields = legs.iter().enumerate().map(field).join(" ");
        let odd = legs.iter().find_map(|(particle, _)| match particle.states {
            4.. => Some("higher_spins"),
            _ => particle.has_odd_propagator.then_some("custom_propagators"),
        });
        // The couplings, or the terms, of each set of orders and of what wto lacks for them.
        let mut groups: IndexMap<(String, Option<Lack>), Vec<String>> = IndexMap::new();
        let entries = vertex.read("couplings", "a dictionary", |value| {
            if let Value::Dict(entries) = value { Some(entries) } else { None }
        })?;
        for (key, couplings) in entries {
            let structure = odd.map_or(self.structure(vertex, key, legs.len())?, |what| Err(what.into()));
            for reference in couplings.list().unwrap_or(std::slice::from_ref(couplings)) {
                let Coupling { name, orders } = self.coupling(vertex.follow(reference, self.couplings_file)?)?;
                let term = [&name]
                    .into_iter()
                    .chain(structure.iter().flatten().filter(|factor| !factor.is_empty()))
                    .join(" * ");
                groups.entry((orders, structure.clone().err())).or_default().push(term);
            }
        }
        for ((orders, lack), terms) in groups {
            for terms in terms.chunks(if lack.is_some() { terms.len() } else { MOST_TERMS }) {
                let expression = match &lack {
                    Some(lack) => format!("unsupported({lack}, {})", terms.iter().unique().join(", ")),
                    None => terms.join(" + "),
                };
                let rule = format!("vertex {fields} = {expression}");
                self.written.vertices.push(Declaration { rule, orders: orders.clone(), origin: vertex.place() });
            }
        }
        Ok(())
    }

    /// The colour and the Lorentz structure that a key of `couplings` names.
    fn structure(&mut self, vertex: Object<'_>, key: &Value, legs: usize) -> Result<Structure, Error> {
        let chosen = |list: &str, place: usize| {
            let index = usize::try_from(key.list()?.get(place)?.whole()?).ok()?;
            vertex.get(list)?.list()?.get(index)
        };
        let both = chosen("color", 0).and_then(Value::text).zip(chosen("lorentz", 1));
        let (colour, lorentz) =
            both.ok_or_else(|| vertex.error("a key of `couplings` must be a place in `color` and one in `lorentz`"))?;
        let colour = tensors::colour(&python::expression(colour).map_err(|cause| vertex.error(cause))?, legs);
        let lorentz = vertex.follow(lorentz, self.lorentz_file)?;
        let key = (lorentz.variable.to_owned(), legs);
        if !self.written.known_structures.contains_key(&key) {
            let written = tensors::lorentz(&lorentz.expression("structure")?, legs);
            self.written.known_structures.insert(key.clone(), written);
        }
        Ok(colour.and_then(|colour| Ok([colour, self.written.known_structures[&key].clone()?])))
    }

    fn coupling(&mut self, object: Object<'_>) -> Result<Coupling, Error> {
        if let Some(known) = self.written.known_couplings.get(object.variable) {
            return Ok(known.clone());
        }
        let formula = Writer::new(&self.parameters.known).write(&over_i(&object.expression("value")?));
        let formula = formula.map_err(|cause| self.parameters.error(object, &cause))?;
        let orders = object.read("order", "a dictionary of names and small whole numbers", |value| {
            let Value::Dict(entries) = value else { return None };
            let entry = |(name, power): &(Value, Value)| {
                Some(format!("{} = {}", plain(name.text()?), power.whole().filter(|own| own.abs() < 100)?))
            };
            entries.iter().map(entry).collect::<Option<Vec<_>>>()
        })?;
        let orders = if orders.is_empty() { "QED = 0".into() } else { orders.into_iter().sorted().join(", ") };
        let coupling = Coupling { name: self.taken.claim(object.variable), orders };
        self.written.couplings.push(format!("let {} = {formula}", coupling.name));
        self.written.known_couplings.insert(object.variable.into(), coupling.clone());
        Ok(coupling)
    }
}
