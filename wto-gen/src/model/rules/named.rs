//! The Feynman rules of vertices that only name their couplings.
//!
//! A fermion pair has γ^μ or 1, times a projector. Three bosons have the Lorentz structure of the term of a topology
//! that carries the coupling, without the three fermion currents of that term.

use itertools::Itertools;

use super::{Origin, Rule, RuleTerm, Rules};
use crate::lorentz::{Chain, Momentum, Monomial, Scalar, Shared, Slot, number};
use crate::model::{ColourStructure, Model, Orders, Species, Topology, Vertex, vertices};
use crate::syntax::Spin;

impl Rules {
    /// Adds a rule for each coupling of a vertex. `named` is its place among those that families can use.
    pub(super) fn add_named(&mut self, key: [Species; 3], couplings: &Vertex, named: Option<usize>, model: &Model) {
        let legs = vertices::incoming(key, &model.particles);
        let particles = legs.map(|leg| &model.particles[leg]);
        let orders = Orders::counted(&legs, &model.particles);
        let origin = if named.is_some() { Origin::Named } else { Origin::Default };
        for (name, &slot) in couplings {
            let term = |(structure, is_optional): (Monomial, bool)| {
                let colour = ColourStructure::of(&structure, &particles).ok()?;
                Some(RuleTerm {
                    slot,
                    structure,
                    colour,
                    shape: 0,
                    name: name.clone(),
                    is_optional,
                    has_own_slot: false,
                })
            };
            let terms = structures(key, name, model).and_then(|all| all.into_iter().map(term).collect());
            let span = model.vertices.spans[&slot];
            match terms {
                Some(terms) => self.all.push(Rule {
                    legs: legs.into(),
                    terms,
                    origin,
                    named,
                    orders: orders.clone(),
                    unsupported: None,
                    span,
                }),
                None => self.opaque.push((slot, name.clone())),
            }
        }
    }
}

/// The structures of one coupling, each with whether it is optional. `None` if no term of a topology makes it a rule.
fn structures(key: [Species; 3], name: &str, model: &Model) -> Option<Vec<(Monomial, bool)>> {
    let spins = key.map(|species| model.particles[species].spin);
    if spins[1] == Spin::Fermion {
        let gammas = if spins[0] == Spin::Vector { vec![Slot::Leg(0)] } else { Vec::new() };
        let chain = Chain { ends: [1, 2], gammas, hand: Some(name == "right") };
        return Some(vec![(Monomial { chains: vec![chain], ..number(1.0) }, false)]);
    }
    model.topologies.iter().find_map(|topology| of_topology(topology, name, spins))
}

/// The structures that one topology gives to a coupling of three bosons.
pub(crate) fn of_topology(topology: &Topology, name: &str, spins: [Spin; 3]) -> Option<Vec<(Monomial, bool)>> {
    let mut structures = Vec::new();
    for term in topology.terms.iter().filter(|term| term.coupling.as_deref() == Some(name)) {
        // A rule is the same in every diagram.
        if !term.families.is_empty() || term.spacelike.is_some() {
            return None;
        }
        for monomial in &term.polynomial {
            structures.push((without_currents(monomial, topology, spins)?, term.option.is_some()));
        }
    }
    (!structures.is_empty()).then_some(structures)
}

/// What is left of a term without its three currents, if that is a polynomial in the momenta of the bosons.
fn without_currents(monomial: &Monomial, topology: &Topology, spins: [Spin; 3]) -> Option<Monomial> {
    let lines: [usize; 3] = topology.hub.iter().map(|&slot| topology.decays[slot]).collect_array()?;
    let incoming = |Momentum(ends): Momentum| {
        let of_leg = |leg: usize| lines.get(leg).map_or(0.0, |&line| -ends[2 * line]);
        ends.chunks(2).all(|line| line[0] == line[1]).then(|| Momentum(std::array::from_fn(of_leg)))
    };
    // A diagram is −i times its term, and the propagator of a scalar has the other sign than that of a vector.
    let scalars = spins.iter().filter(|&&spin| spin == Spin::Scalar).count();
    let mut structure = number(monomial.factor * if scalars % 2 == 1 { 1.0 } else { -1.0 });
    structure.scalars = monomial.scalars.iter().map(|factor| in_momenta(factor, &incoming)).collect::<Option<_>>()?;
    for (leg, line) in lines.into_iter().enumerate() {
        let chain = monomial.chains.iter().find(|chain| chain.ends[0] == 2 * line)?;
        match (&chain.gammas[..], spins[leg]) {
            ([], Spin::Scalar) => {}
            ([Slot::Momentum(momentum)], Spin::Vector) => {
                structure.metrics.push([Slot::Leg(leg), Slot::Momentum(incoming(*momentum)?)])
            }
            ([index], Spin::Vector) => structure.metrics.push([Slot::Leg(leg), index.clone()]),
            _ => return None,
        }
    }
    structure.contract_metrics();
    Some(structure)
}

fn in_momenta(shared: &Shared, map: &impl Fn(Momentum) -> Option<Momentum>) -> Option<Shared> {
    let product = |(factor, scalars): &(f64, Vec<Shared>)| {
        Some((*factor, scalars.iter().map(|own| in_momenta(own, map)).collect::<Option<_>>()?))
    };
    match &*shared.scalar {
        Scalar::Dot(p, q) => Some(Scalar::Dot(map(*p)?, map(*q)?).into()),
        Scalar::Sum(terms) => Some(Scalar::Sum(terms.iter().map(product).collect::<Option<_>>()?).into()),
        _ => None,
    }
}
