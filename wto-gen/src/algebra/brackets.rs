//! Turns products of fermion chains into spinor brackets.
//!
//! A chain is a row of brackets, ⟨a|γ^μ|b] = ⟨a μ⟩[μ b], as if each γ matrix were a massless momentum. The Fierz
//! identity removes a repeated index: ⟨a μ⟩[b μ] ⟨c μ⟩[d μ] = −2 ⟨a c⟩[b d]. Slashed momenta are then summed over legs.

use itertools::Itertools;

use super::program::{Function, Program, Value};
use crate::lorentz::{ENDS, Momentum, Monomial, Scalar, Shared, Slot};
use crate::model::Helicities;

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Leg(usize),
    /// The γ matrix with this number.
    Gamma(usize),
}

#[derive(Clone, Copy, Debug)]
struct Bracket {
    square: bool,
    ends: [End; 2],
}

/// The value of a term with `legs` at its ends; `None` if it vanishes.
pub(crate) fn evaluate(
    term: &[Monomial],
    legs: &[usize; ENDS],
    helicities: Helicities,
    program: &mut Program,
) -> Option<Value> {
    let monomials = term.iter().filter_map(|monomial| self::monomial(monomial, legs, helicities, program)).collect();
    program.sum(monomials)
}

fn monomial(monomial: &Monomial, legs: &[usize; ENDS], helicities: Helicities, program: &mut Program) -> Option<Value> {
    let (mut brackets, gammas) = brackets(monomial, legs, helicities)?;
    let mut factor = monomial.factor;
    for ((i, first), (j, second)) in gammas.iter().enumerate().tuple_combinations() {
        if matches!((first, second), (Slot::Index(mu), Slot::Index(nu)) if mu.key() == nu.key()) {
            factor *= -2.0 * join(&mut brackets, false, i, j) * join(&mut brackets, true, i, j);
        }
    }
    let mut factors = Vec::new();
    while let Some(first) = brackets.pop() {
        let string = connected(first, &mut brackets);
        factors.push(sum_over_legs(&string, &gammas, legs, program)?);
    }
    let spinors = program.product_of(factors);
    let scalars: Vec<Value> =
        monomial.scalars.iter().map(|factor| scalar(factor, legs, program)).collect::<Option<_>>()?;
    let scalars = program.product_of(scalars);
    Some(program.product(scalars, spinors).scaled(factor))
}

/// The brackets of all chains, and their γ matrices; `None` if the chiralities do not fit a chain.
fn brackets<'a>(
    monomial: &'a Monomial,
    legs: &[usize; ENDS],
    helicities: Helicities,
) -> Option<(Vec<Bracket>, Vec<&'a Slot>)> {
    let (mut brackets, mut gammas) = (Vec::new(), Vec::new());
    for chain in &monomial.chains {
        let [left, right] = chain.ends.map(|end| legs[end]);
        if (helicities.is_right(left) == helicities.is_right(right)) != (chain.gammas.len() % 2 == 1) {
            return None;
        }
        let inner = (gammas.len()..gammas.len() + chain.gammas.len()).map(End::Gamma);
        let row = [End::Leg(left)].into_iter().chain(inner).chain([End::Leg(right)]);
        for (place, (from, to)) in row.tuple_windows().enumerate() {
            brackets.push(Bracket { square: helicities.is_right(left) != (place % 2 == 1), ends: [from, to] });
        }
        gammas.extend(&chain.gammas);
    }
    Some((brackets, gammas))
}

/// Replaces (a i)(c j) by (a c) among the brackets of one kind, and gives the factor that arises.
fn join(brackets: &mut Vec<Bracket>, square: bool, i: usize, j: usize) -> f64 {
    let mut open = |gamma| {
        let place =
            brackets.iter().position(|bracket| bracket.square == square && bracket.ends.contains(&End::Gamma(gamma)));
        let [first, second] = brackets.remove(place.expect("each γ matrix has a bracket of each kind")).ends;
        if second == End::Gamma(gamma) { (first, 1.0) } else { (second, -1.0) }
    };
    let (a, sign) = open(i);
    if a == End::Gamma(j) {
        return -2.0 * sign;
    }
    let (c, other_sign) = open(j);
    brackets.push(Bracket { square, ends: [a, c] });
    sign * other_sign
}

/// Takes the brackets that slashed momenta link to `first`.
fn connected(first: Bracket, rest: &mut Vec<Bracket>) -> Vec<Bracket> {
    let mut string = vec![first];
    let linked = |string: &[Bracket], other: &Bracket| {
        other
            .ends
            .iter()
            .any(|end| matches!(end, End::Gamma(_)) && string.iter().any(|bracket| bracket.ends.contains(end)))
    };
    while let Some(place) = rest.iter().position(|other| linked(&string, other)) {
        string.push(rest.remove(place));
    }
    string
}

fn sum_over_legs(string: &[Bracket], gammas: &[&Slot], legs: &[usize; ENDS], program: &mut Program) -> Option<Value> {
    let slashed = string.iter().flat_map(|bracket| bracket.ends).find_map(|end| match end {
        End::Gamma(gamma) => {
            if let Slot::Momentum(momentum) = gammas[gamma] {
                Some((end, momentum.on(legs)))
            } else {
                None
            }
        }
        End::Leg(_) => None,
    });
    let Some((slot, momentum)) = slashed else {
        let value = |bracket: &Bracket| match bracket.ends {
            [End::Leg(i), End::Leg(j)] => program.bracket(bracket.square, i, j),
            _ => unreachable!("every index is contracted"),
        };
        let factors = string.iter().map(value).collect::<Option<_>>()?;
        return Some(program.product_of(factors));
    };
    let neighbours =
        string.iter().filter(|bracket| bracket.ends.contains(&slot)).flat_map(|bracket| bracket.ends).collect_vec();
    let candidates = (0..ENDS).filter(|&leg| !neighbours.contains(&End::Leg(leg))).collect_vec();
    let mut terms = Vec::new();
    for (leg, coefficient) in shortest(momentum, &candidates) {
        let put = |bracket: &Bracket| Bracket {
            ends: bracket.ends.map(|end| if end == slot { End::Leg(leg) } else { end }),
            ..*bracket
        };
        // Spinors belong to physical momenta, and the beams' outgoing momenta are minus those.
        let sign = if leg < 2 { -1.0 } else { 1.0 };
        let term = sum_over_legs(&string.iter().map(put).collect_vec(), gammas, legs, program);
        terms.extend(term.map(|term| term.scaled(sign * coefficient)));
    }
    program.sum(terms)
}

/// Uses momentum conservation to write `momentum` with the fewest of `legs`; the others are known to drop out.
fn shortest(momentum: Momentum, legs: &[usize]) -> Vec<(usize, f64)> {
    let shifted =
        |shift: f64| legs.iter().map(|&leg| (leg, momentum.0[leg] - shift)).filter(|&(_, c)| c != 0.0).collect_vec();
    let forms = legs.iter().map(|&leg| shifted(momentum.0[leg]));
    forms.min_by_key(|form| (form.len(), form.first().map(|&(leg, _)| leg))).unwrap_or_default()
}

fn scalar(shared: &Shared, legs: &[usize; ENDS], program: &mut Program) -> Option<Value> {
    let mut operand = |operand| scalar(operand, legs, program).unwrap_or(Value::ONE.scaled(0.0));
    match &*shared.scalar {
        Scalar::Dot(p, q) => {
            let [p, q] = [p, q].map(|momentum| shortest(momentum.on(legs), &[0, 1, 2, 3, 4, 5]));
            let pairs = p.iter().cartesian_product(&q).filter(|((i, _), (j, _))| i != j);
            let terms = pairs.map(|(&(i, a), &(j, b))| program.pair_invariant(i, j).scaled(a * b / 2.0)).collect();
            program.sum(terms)
        }
        Scalar::Sum(terms) => {
            let product = |(factor, scalars): &(f64, Vec<Shared>)| {
                let factors = scalars.iter().map(|factor| scalar(factor, legs, program)).collect::<Option<_>>()?;
                Some(program.product_of(factors).scaled(*factor))
            };
            let terms = terms.iter().filter_map(product).collect();
            program.sum(terms)
        }
        Scalar::Inverse(argument) => Some(operand(argument)).map(|value| program.function(Function::Recip, value)),
        Scalar::Sqrt(argument) => Some(operand(argument)).map(|value| program.function(Function::Sqrt, value)),
        Scalar::Log(argument) => Some(operand(argument)).map(|value| program.function(Function::Ln, value)),
    }
}
