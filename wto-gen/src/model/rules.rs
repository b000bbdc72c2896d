//! Feynman rules: every vertex with its Lorentz structure, whichever way it was written. Generated diagrams use these.
//!
//! All particles of a rule are incoming, and the vertex is i times its terms.

use indexmap::IndexSet;
use itertools::Itertools;

use super::{Formula, Model, Species, Topology, Values};
use crate::algebra::scope;
use crate::algebra::tensor::{Chain, Momentum, Monomial, Scalar, Shared, Slot, number};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{self, Declarations, Spin};

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A vertex with named couplings, which the diagrams of families have too.
    Named,
    /// One with a structure of its own, or the conjugate that was missing.
    Own,
    Default,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleTerm {
    pub slot: usize,
    pub structure: Monomial,
    /// The same for equal structures.
    pub shape: usize,
    /// For legends.
    pub name: String,
    /// Whether it belongs to an `option`, and so counts only while its coupling is not zero.
    pub is_optional: bool,
    /// Whether no other term has its slot, as in a vertex that is written with its structure.
    pub has_own_slot: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub legs: Vec<Species>,
    pub terms: Vec<RuleTerm>,
    pub origin: Origin,
    pub span: Span,
}

#[derive(Default)]
pub struct Rules {
    pub(crate) all: Vec<Rule>,
    /// The couplings whose terms are no Feynman rule, as those of a loop, with their names.
    pub opaque: Vec<(usize, String)>,
    /// Each rule that a file has written out, as its place in `all`, and its conjugate.
    pub(crate) written: Vec<(usize, Rule)>,
}

impl Rule {
    /// Its particles, in an order that does not depend on how they were written.
    pub fn particles(&self) -> Vec<Species> {
        self.legs.iter().copied().sorted().collect()
    }

    /// The place of each leg in [`Self::particles`].
    pub fn sorted_places(&self) -> Vec<usize> {
        let mut places = vec![0; self.legs.len()];
        for (place, leg) in (0..self.legs.len()).sorted_by_key(|&leg| self.legs[leg]).enumerate() {
            places[leg] = place;
        }
        places
    }
}

impl Rules {
    /// Each slot that holds the coupling of a written-out term, with the plain number that the term keeps beside it.
    pub fn own_factors(&self) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.all.iter().flat_map(|rule| &rule.terms).filter(|term| term.has_own_slot);
        terms.map(|term| (term.slot, term.structure.factor))
    }

    /// Whether only options use the coupling in a slot.
    pub(crate) fn is_optional(&self, slot: usize) -> bool {
        self.all.iter().flat_map(|rule| &rule.terms).filter(|term| term.slot == slot).all(|term| term.is_optional)
    }

    pub(crate) fn new(declared: &Declarations, model: &Model, values: &mut Values) -> Checked<Self> {
        let mut rules = Self::default();
        let tables = [(&model.vertices.all, Origin::Named), (&model.vertices.defaults, Origin::Default)];
        for (&key, vertex, origin) in
            tables.iter().flat_map(|(table, origin)| table.iter().map(|(key, vertex)| (key, vertex, *origin)))
        {
            for (name, &slot) in vertex {
                let span = model.vertices.spans[&slot];
                match named(key, name, slot, model) {
                    Some((legs, terms)) => rules.all.push(Rule { legs, terms, origin, span }),
                    None => rules.opaque.push((slot, name.clone())),
                }
            }
        }
        let of_bosons =
            rules.all.iter().positions(|rule| model.particles[rule.legs[1]].spin != Spin::Fermion).collect_vec();
        let first_own = rules.all.len();
        for rule in &declared.rules {
            let origin = if declared.default_files.contains(&rule.span.file) { Origin::Default } else { Origin::Own };
            rules.all.extend(own(rule, origin, model, values)?);
        }
        let mut following = Vec::new();
        for index in of_bosons.into_iter().chain(first_own..rules.all.len()) {
            let rule = &rules.all[index];
            let antiparticles = rule.legs.iter().map(|&leg| model.particles[leg].anti).sorted().collect_vec();
            let is_peer =
                |other: &&Rule| other.origin == rule.origin && (index < first_own || other.span.file == rule.span.file);
            let is_declared = rules.all.iter().filter(is_peer).any(|other| other.particles() == antiparticles);
            match (is_declared, index < first_own) {
                (false, _) => following.push(conjugate(rule, model, values)?),
                (true, false) => rules.written.push((index, conjugate(rule, model, values)?)),
                (true, true) => {}
            }
        }
        rules.all.extend(following);

        let mut shapes = IndexSet::new();
        for term in rules.all.iter_mut().flat_map(|rule| &mut rule.terms) {
            term.shape = shapes.insert_full(format!("{:?}", term.structure)).0;
        }
        Ok(rules)
    }
}

/// The legs and terms of one named coupling; `None` if no term of a topology makes it a rule.
fn named(key: [Species; 3], name: &str, slot: usize, model: &Model) -> Option<(Vec<Species>, Vec<RuleTerm>)> {
    let particles = &model.particles;
    let term = |structure, is_optional| RuleTerm {
        slot,
        structure,
        shape: 0,
        name: name.into(),
        is_optional,
        has_own_slot: false,
    };
    if particles[key[1]].spin == Spin::Fermion {
        let gammas = if particles[key[0]].spin == Spin::Vector { vec![Slot::Leg(0)] } else { Vec::new() };
        let chain = Chain { ends: [1, 2], gammas, hand: Some(name == "right") };
        return Some((
            vec![key[0], particles[key[1]].anti, key[2]],
            vec![term(Monomial { chains: vec![chain], ..number(1.0) }, false)],
        ));
    }
    let spins = key.map(|boson| particles[boson].spin);
    let of_topology = |topology: &Topology| {
        let own = topology.terms.iter().filter(|term| term.coupling.as_deref() == Some(name));
        let each =
            own.flat_map(|own| own.polynomial.iter().map(move |monomial| (own, monomial))).map(|(own, monomial)| {
                let is_everywhere = own.families.is_empty() && own.spacelike.is_none();
                Some(term(without_currents(monomial, topology, spins).filter(|_| is_everywhere)?, own.option.is_some()))
            });
        each.collect::<Option<Vec<_>>>().filter(|terms| !terms.is_empty())
    };
    Some((key.map(|boson| particles[boson].anti).into(), model.topologies.iter().find_map(of_topology)?))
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

/// The rules of one declaration.
fn own(declared: &syntax::Rule, origin: Origin, model: &Model, values: &mut Values) -> Checked<Vec<Rule>> {
    let (particles, span) = (&model.particles, declared.span);
    if declared.fields.len() > 6 {
        return Err(Mistake::new(span, "six fermions cannot use a vertex with so many legs", "remove it"));
    }
    let indices = declared.fields.iter().map(|(_, index)| index.as_ref());
    if let Some(twin) = indices.clone().flatten().duplicates_by(|index| index.key()).next() {
        return Err(twin.repeated("index"));
    }
    let polynomial = scope::rule(&declared.expr, indices.map(|index| index.map(|index| index.key())).collect());
    let mut rules = Vec::new();
    for binding in particles.bindings(&declared.ranges, span)? {
        let legs: Vec<Species> =
            declared.fields.iter().map(|(name, _)| particles.bound(name, &binding)).try_collect()?;
        check_legs(declared, &legs, model)?;
        let mut terms = Vec::new();
        for (monomial, place) in polynomial.clone()?.into_iter().zip(1..) {
            check_chains(declared, &legs, &monomial, model)?;
            let property = |property: &str, name: &_| particles.property(property, name, &binding);
            let couplings =
                monomial.couplings.iter().map(|(divides, expr)| Ok((*divides, values.resolve(expr, &property)?)));
            let mut factors: Vec<(bool, Formula)> = couplings.try_collect()?;
            factors.extend((0..monomial.imaginary).map(|_| (false, Formula::ImaginaryUnit)));
            // In light-cone components ε is −i times a real determinant. That i is no part of the coupling.
            let minus_i = Formula::Call(super::Function::Absorptive, Formula::Number(-1.0).into());
            factors.extend(monomial.epsilons.iter().map(|_| (false, minus_i.clone())));
            let (slot, structure) = (
                values.push(Formula::Product(factors), span)?,
                Monomial { couplings: Vec::new(), imaginary: 0, ..monomial },
            );
            terms.push(RuleTerm {
                slot,
                structure,
                shape: 0,
                name: format!("product {place}"),
                is_optional: false,
                has_own_slot: true,
            });
        }
        rules.push(Rule { legs, terms, origin, span });
    }
    Ok(rules)
}

fn check_legs(declared: &syntax::Rule, legs: &[Species], model: &Model) -> Checked<()> {
    let (particles, mistake) =
        (&model.particles, |message: &str, hint: &str| Err(Mistake::new(declared.span, message, hint)));
    for ((name, index), &leg) in declared.fields.iter().zip(legs) {
        if index.is_some() != (particles[leg].spin == Spin::Vector) {
            let written = if index.is_some() { name.text.clone() } else { format!("{}[mu]", name.text) };
            return Err(Mistake::new(
                name.span,
                "a vector has an index, and nothing else has",
                format!("write `{written}`"),
            ));
        }
    }
    let (fermions, bosons): (Vec<_>, Vec<_>) =
        legs.iter().map(|&leg| &particles[leg]).partition(|leg| leg.spin == Spin::Fermion);
    if 2 * fermions.iter().filter(|leg| leg.is_anti).count() != fermions.len() {
        return mistake(
            "vertices that break fermion number are not supported",
            "all particles are incoming, so half of the fermions are antifermions",
        );
    }
    if !particles.conserves_charge(legs.iter().copied()) {
        return mistake(
            "charge is not conserved at this vertex",
            "all particles are incoming, as the fields of a Lagrangian are",
        );
    }
    if fermions.len() + 2 * bosons.len() > 6 {
        return mistake("six fermions cannot use a vertex with so many legs", "remove it");
    }
    let octets = bosons.iter().filter(|leg| leg.colours == 8).count();
    if octets > 1 || octets == 1 && (fermions.len() != 2 || fermions[0].colours != 3) {
        return mistake(
            "the colour structure of this vertex is not supported",
            "an octet couples to one quark line, and colour runs along such lines only",
        );
    }
    Ok(())
}

fn check_chains(declared: &syntax::Rule, legs: &[Species], monomial: &Monomial, model: &Model) -> Checked<()> {
    let particle = |leg: usize| &model.particles[legs[leg]];
    let fermions = (0..legs.len()).filter(|&leg| particle(leg).spin == Spin::Fermion);
    let is_directed = |chain: &Chain| particle(chain.ends[0]).is_anti && !particle(chain.ends[1]).is_anti;
    if monomial.chains.iter().flat_map(|chain| chain.ends).sorted().ne(fermions.clone())
        || !monomial.chains.iter().all(is_directed)
    {
        let (bras, kets): (Vec<_>, Vec<_>) = fermions.partition(|&leg| particle(leg).is_anti);
        let chains = bras.iter().zip(kets).map(|(bra, ket)| format!("<{}| ... |{}>", bra + 1, ket + 1)).join(" * ");
        let hint = if chains.is_empty() {
            "a vertex of bosons has none".into()
        } else {
            format!("each product needs {chains}")
        };
        return Err(declared.expr.mistake("the chains do not lead from each antifermion to a fermion", hint));
    }
    if monomial.chains.iter().any(|chain| particle(chain.ends[0]).colours != particle(chain.ends[1]).colours) {
        return Err(declared.expr.mistake(
            "the colour structure of this vertex is not supported",
            "colour runs along each chain, so join quarks with quarks",
        ));
    }
    Ok(())
}

/// The rule of the Hermitian conjugate: derivatives change their sign, and chains are read backwards.
fn conjugate(rule: &Rule, model: &Model, values: &mut Values) -> Checked<Rule> {
    let term = |term: &RuleTerm| {
        let mut structure = term.structure.clone();
        let momenta = structure.slots().filter(|slot| matches!(slot, Slot::Momentum(_))).count();
        structure.factor *= if momenta % 2 == 1 { -1.0 } else { 1.0 };
        for chain in &mut structure.chains {
            chain.ends.reverse();
            chain.gammas.reverse();
            chain.hand = chain.hand.map(|hand| hand == (chain.gammas.len() % 2 == 1));
        }
        Ok(RuleTerm { slot: values.push(Formula::Slot(term.slot).hermitian(), rule.span)?, structure, ..term.clone() })
    };
    let (legs, terms) =
        (rule.legs.iter().map(|&leg| model.particles[leg].anti).collect(), rule.terms.iter().map(term).try_collect()?);
    Ok(Rule {
        legs,
        terms,
        origin: if rule.origin == Origin::Named { Origin::Own } else { rule.origin },
        span: rule.span,
    })
}
