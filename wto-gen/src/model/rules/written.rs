//! The Feynman rules that a diagram file writes out, with their Lorentz structure.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Origin, Rule, RuleTerm};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::lorentz::{self, ENDS, Monomial};
use crate::model::particles::Binding;
use crate::model::{ColourStructure, Formula, Function, Model, Orders, Species, Values};
use crate::syntax::{self, ExprKind, Spin};

/// The rules of one declaration: one for each choice of the letters in it.
pub(super) fn rules(declared: &syntax::Rule, origin: Origin, model: &Model, values: &mut Values) -> Checked<Vec<Rule>> {
    let span = declared.span;
    let indices = declared.fields.iter().map(|(_, index)| index.as_ref());
    if let Some(twin) = indices.flatten().duplicates_by(|index| index.key()).next() {
        return Err(twin.repeated("index"));
    }
    let mut rules = Vec::new();
    for binding in model.particles.bindings(&declared.ranges, span)? {
        let legs: Vec<Species> =
            declared.fields.iter().map(|(name, _)| model.particles.bound(name, &binding)).try_collect()?;
        let (terms, unsupported) = match unsupported(declared, &legs, model, values)? {
            Some((what, size)) => {
                (vec![RuleTerm { slot: values.push(size, span)?, ..RuleTerm::colourless() }], Some(what))
            }
            None => (terms(declared, &legs, &binding, model, values)?, None),
        };
        let orders = match &declared.orders[..] {
            [] => Orders::counted(&legs, &model.particles),
            written => model.orders.orders(written)?,
        };
        rules.push(Rule { legs, terms, origin, named: None, orders, unsupported, span });
    }
    Ok(rules)
}

/// If wto cannot compute a rule: what it lacks, and a number that is zero only if the rule is.
///
/// Such a rule has a particle of an unsupported kind, or is written `unsupported(WHAT, COUPLING, …)`.
fn unsupported(
    declared: &syntax::Rule,
    legs: &[Species],
    model: &Model,
    values: &Values,
) -> Checked<Option<(String, Formula)>> {
    let of_particle = legs.iter().find_map(|&leg| model.particles[leg].unsupported).map(String::from);
    match &declared.expr.kind {
        ExprKind::Call(name, arguments) if name.key() == "unsupported" => {
            let size = |expr| {
                let coupling = values.resolve(expr, &crate::model::values::no_particles)?;
                Checked::Ok((1.0, Formula::Call(Function::Real(num_complex::Complex64::norm), coupling.into())))
            };
            let sizes: Vec<_> = arguments[1..].iter().map(size).try_collect()?;
            let what = of_particle.unwrap_or(arguments[0].name()?.text.replace('_', " "));
            Ok(Some((what, if sizes.is_empty() { Formula::Number(1.0) } else { Formula::Sum(sizes) })))
        }
        _ => Ok(of_particle.map(|what| (what, Formula::Number(1.0)))),
    }
}

fn terms(
    declared: &syntax::Rule,
    legs: &[Species],
    binding: &Binding,
    model: &Model,
    values: &mut Values,
) -> Checked<Vec<RuleTerm>> {
    check_legs(declared, legs, model)?;
    let indices = declared.fields.iter().map(|(_, index)| Some(index.as_ref()?.key()));
    let products = lorentz::rule::expand(&declared.expr, indices.collect())?;
    let particles = legs.iter().map(|&leg| &model.particles[leg]).collect_vec();
    // Terms that share a slot also share the multiplication by its value.
    let mut slots = HashMap::new();
    let mut terms: Vec<RuleTerm> = Vec::new();
    for (place, product) in products.into_iter().enumerate() {
        check_chains(declared, legs, &product, model)?;
        let lines = |own: &Monomial| own.chains.iter().map(|chain| chain.ends).collect_vec();
        let has_its_colour =
            |term: &&RuleTerm| term.structure.colours == product.colours && lines(&term.structure) == lines(&product);
        let colour = match terms.last().filter(has_its_colour) {
            Some(before) => before.colour.clone(),
            None => ColourStructure::of(&product, &particles).map_err(|hint| {
                Mistake::new(declared.span, "the colour structure of this vertex is not supported", hint)
            })?,
        };
        let slot = match slots.get(&source_of_coupling(&product)) {
            Some(&slot) => slot,
            None => values.push(coupling(&product, binding, model, values)?, declared.span)?,
        };
        slots.insert(source_of_coupling(&product), slot);
        let structure = Monomial { couplings: Vec::new(), imaginary: 0, ..product };
        let name = format!("product {}", place + 1);
        terms.push(RuleTerm { slot, structure, colour, shape: 0, name, is_optional: false, has_own_slot: true });
    }
    Ok(if declared.is_symmetrised { symmetrised(&terms, legs) } else { terms })
}

/// The terms once for each way to exchange identical particles. The signs for fermions follow from the chains.
fn symmetrised(terms: &[RuleTerm], legs: &[Species]) -> Vec<RuleTerm> {
    let keeps_particles = |places: &Vec<usize>| places.iter().zip(legs).all(|(&place, &leg)| legs[place] == leg);
    let exchanged = |(places, term): (Vec<usize>, &RuleTerm)| {
        let places = std::array::from_fn(|leg| places.get(leg).copied().unwrap_or(leg));
        RuleTerm { structure: term.structure.on(&places), colour: term.colour.on(&places), ..term.clone() }
    };
    (0..legs.len()).permutations(legs.len()).filter(keeps_particles).cartesian_product(terms).map(exchanged).collect()
}

/// The number that multiplies the Lorentz and colour structure of a product.
fn coupling(product: &Monomial, binding: &Binding, model: &Model, values: &Values) -> Checked<Formula> {
    let property = |property: &str, name: &_| model.particles.property(property, name, binding);
    let mut factors = Vec::new();
    for (divides, expr) in &product.couplings {
        factors.push((*divides, values.resolve(expr, &property)?));
    }
    let powers_of_i = usize::from(product.imaginary) + product.structure_constants();
    factors.extend((0..powers_of_i).map(|_| (false, Formula::ImaginaryUnit)));
    // In light-cone components ε is −i times a real determinant. That i keeps its sign in the conjugate vertex.
    let minus_i = Formula::Call(Function::Absorptive, Formula::Number(-1.0).into());
    factors.extend(product.epsilons.iter().map(|_| (false, minus_i.clone())));
    Ok(Formula::Product(factors))
}

/// The places in the text of a rule from which a product takes its coupling, and the plain factors beside those.
fn source_of_coupling(product: &Monomial) -> (Vec<(bool, Span)>, u64, [usize; 3]) {
    let places = product.couplings.iter().map(|(divides, expr)| (*divides, expr.span)).collect();
    (
        places,
        product.factor.abs().to_bits(),
        [product.imaginary.into(), product.epsilons.len(), product.structure_constants()],
    )
}

fn check_legs(declared: &syntax::Rule, legs: &[Species], model: &Model) -> Checked<()> {
    let particles = &model.particles;
    let mistake = |message: &str, hint: &str| Err(Mistake::new(declared.span, message, hint));
    if legs.len() > ENDS {
        return mistake(&format!("more legs than the limit of {ENDS} a vertex"), "remove it");
    }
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
    if legs.iter().filter(|&&leg| particles[leg].spin == Spin::Fermion).count() % 2 == 1 {
        return mistake("this vertex has an odd number of fermions", "fermions come in pairs");
    }
    if !particles.conserves_charge(legs.iter().copied()) {
        return mistake(
            "charge is not conserved at this vertex",
            "all particles are incoming, as the fields of a Lagrangian are",
        );
    }
    Ok(())
}

/// Each fermion stands at one end of a chain. Where a chain joins a fermion with an antifermion, the antifermion is ψ̄.
/// The other order would mean the charge conjugates of both, which outside an imported model is far likelier a slip.
fn check_chains(declared: &syntax::Rule, legs: &[Species], monomial: &Monomial, model: &Model) -> Checked<()> {
    let particle = |leg: usize| &model.particles[legs[leg]];
    let fermions = (0..legs.len()).filter(|&leg| particle(leg).spin == Spin::Fermion);
    let is_reversed = |[bra, ket]: [usize; 2]| {
        !particle(bra).is_anti && !model.particles.is_majorana(legs[bra]) && particle(ket).is_anti
    };
    let ends = || monomial.chains.iter().map(|chain| chain.ends);
    let is_slip = ends().any(is_reversed) && !model.is_in_whole_file(declared.span);
    if is_slip || ends().flatten().sorted().ne(fermions.clone()) {
        let order = fermions.sorted_by_key(|&leg| !particle(leg).is_anti).collect_vec();
        let (bras, kets) = order.split_at(order.len() / 2);
        let chains = bras.iter().zip(kets).map(|(bra, ket)| format!("<{}| ... |{}>", bra + 1, ket + 1)).join(" * ");
        let hint = if chains.is_empty() {
            "a vertex of bosons has none".into()
        } else {
            format!("each product needs {chains}")
        };
        return Err(declared.expr.mistake("the chains do not lead from each antifermion to a fermion", hint));
    }
    Ok(())
}
