//! The Feynman rules that a diagram file writes out, with their Lorentz structure.

use itertools::Itertools;

use super::{Origin, Rule, RuleTerm};
use crate::diagnostic::{Checked, Mistake};
use crate::lorentz::{self, Chain, ENDS, Monomial};
use crate::model::particles::Binding;
use crate::model::{ColourStructure, Formula, Function, Model, Species, Values};
use crate::syntax::{self, Spin};

/// The rules of one declaration: one for each choice of the letters in it.
pub(super) fn rules(declared: &syntax::Rule, origin: Origin, model: &Model, values: &mut Values) -> Checked<Vec<Rule>> {
    let span = declared.span;
    if declared.fields.len() > ENDS {
        return Err(Mistake::new(span, format!("more legs than the limit of {ENDS} a vertex"), "remove it"));
    }
    let indices = declared.fields.iter().map(|(_, index)| index.as_ref());
    if let Some(twin) = indices.clone().flatten().duplicates_by(|index| index.key()).next() {
        return Err(twin.repeated("index"));
    }
    let polynomial = lorentz::rule::expand(&declared.expr, indices.map(|index| Some(index?.key())).collect());
    let mut rules = Vec::new();
    for binding in model.particles.bindings(&declared.ranges, span)? {
        let legs: Vec<Species> =
            declared.fields.iter().map(|(name, _)| model.particles.bound(name, &binding)).try_collect()?;
        check_legs(declared, &legs, model)?;
        let colours = legs.iter().map(|&leg| model.particles[leg].colours).collect_vec();
        let products = polynomial.clone()?;
        let mut terms: Vec<RuleTerm> = Vec::new();
        for (place, product) in products.iter().enumerate() {
            check_chains(declared, &legs, product, model)?;
            let unsupported = |hint| Mistake::new(span, "the colour structure of this vertex is not supported", hint);
            let colour = ColourStructure::of(product, &colours).map_err(unsupported)?;
            // Terms that share a slot also share the multiplication by its value.
            let slot = match products[..place].iter().position(|earlier| has_coupling_of(earlier, product)) {
                Some(earlier) => terms[earlier].slot,
                None => values.push(coupling(product, &binding, model, values)?, span)?,
            };
            let structure = Monomial { couplings: Vec::new(), imaginary: 0, ..product.clone() };
            let name = format!("product {}", place + 1);
            terms.push(RuleTerm { slot, structure, colour, shape: 0, name, is_optional: false, has_own_slot: true });
        }
        rules.push(Rule { legs, terms, origin, named: None, span });
    }
    Ok(rules)
}

/// The number that multiplies the Lorentz and colour structure of a product.
fn coupling(product: &Monomial, binding: &Binding, model: &Model, values: &Values) -> Checked<Formula> {
    let property = |property: &str, name: &_| model.particles.property(property, name, binding);
    let mut factors = Vec::new();
    for (divides, expr) in &product.couplings {
        factors.push((*divides, values.resolve(expr, &property)?));
    }
    let powers_of_i = usize::from(product.imaginary) + product.structure_constants.len();
    factors.extend((0..powers_of_i).map(|_| (false, Formula::ImaginaryUnit)));
    // In light-cone components ε is −i times a real determinant. That i keeps its sign in the conjugate vertex.
    let minus_i = Formula::Call(Function::Absorptive, Formula::Number(-1.0).into());
    factors.extend(product.epsilons.iter().map(|_| (false, minus_i.clone())));
    Ok(Formula::Product(factors))
}

/// Whether two products of one rule take their coupling from the same places in its text.
fn has_coupling_of(first: &Monomial, second: &Monomial) -> bool {
    let summary = |product: &Monomial| {
        let places = product.couplings.iter().map(|(divides, expr)| (*divides, expr.span)).collect_vec();
        (places, product.factor.abs(), product.imaginary, product.epsilons.len(), product.structure_constants.len())
    };
    summary(first) == summary(second)
}

fn check_legs(declared: &syntax::Rule, legs: &[Species], model: &Model) -> Checked<()> {
    let particles = &model.particles;
    let mistake = |message: &str, hint: &str| Err(Mistake::new(declared.span, message, hint));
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
    let fermions = legs.iter().map(|&leg| &particles[leg]).filter(|leg| leg.spin == Spin::Fermion).collect_vec();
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
    Ok(())
}
