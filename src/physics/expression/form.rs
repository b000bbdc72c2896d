//! A normal form, in which expressions and conditions are equal if they differ only in the order of their operands.
//!
//! Sums, products, `min`, `max`, `and` and `or` are flattened and sorted. Signs are pulled outwards, so that
//! `abs(a - b)` equals `abs(b - a)`, and `a < b` equals `b > a`. Brackets are not multiplied out.

use wto_gen::internal::Species;

use super::object::Candidate;
use super::{Binary, Condition, Expression, Frame, Measure, Object, Projection, Unary};

/// An expression up to its sign, or a condition.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    /// The bits of a number that is not negative.
    Number(u64),
    Parameter(&'static str),
    Particles(Vec<usize>),
    Operation(Operator, Vec<Signed>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operator {
    Sum,
    Product,
    Reciprocal,
    Unary(Unary),
    Binary(Binary),
    If,
    Measure(Measure),
    Charge,
    DecayLength(Species, Projection),
    Recoil,
    Picked(usize),
    Candidate,
    AtRest,
    HelicityFrame,
    /// The condition that the operand is not negative.
    NotNegative,
    All,
    Any,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signed {
    form: Form,
    is_negative: bool,
}

impl Form {
    /// The form of a condition whose particles are renumbered, with place `i` becoming `places[i]`.
    pub fn of(condition: &Condition, places: &[usize]) -> Self {
        let (operator, parts) = match condition {
            Condition::Less([low, high]) => {
                let difference = sum([signed(high, places), signed(low, places).negated_if(true)]);
                return Self::Operation(Operator::NotNegative, vec![difference]);
            }
            Condition::All(parts) => (Operator::All, parts),
            Condition::Any(parts) => (Operator::Any, parts),
        };
        set(operator, parts.iter().map(|part| Self::of(part, places).positive())).form
    }

    /// The smallest parts of a condition that must all hold.
    pub fn conjuncts(self) -> Vec<Self> {
        self.operands(Operator::All).into_iter().map(|part| part.form).collect()
    }

    fn positive(self) -> Signed {
        Signed { form: self, is_negative: false }
    }

    /// The operands if this is such an operation, and else the form itself.
    fn operands(self, operator: Operator) -> Vec<Signed> {
        match self {
            Self::Operation(own, operands) if own == operator => operands,
            other => vec![other.positive()],
        }
    }
}

impl Signed {
    fn negated_if(self, negate: bool) -> Self {
        Self { form: self.form, is_negative: self.is_negative != negate }
    }
}

fn signed(expression: &Expression, places: &[usize]) -> Signed {
    let operand = |operand: &Expression| signed(operand, places);
    match expression {
        Expression::Number(value) => Form::Number(value.abs().to_bits()).positive().negated_if(*value < 0.0),
        Expression::Parameter(number) => Form::Parameter(number.0).positive(),
        Expression::Measure(measure, own) => applied(Operator::Measure(*measure), vec![particles(own, places)]),
        Expression::ObjectMeasure(measured) => {
            let mut operands: Vec<Signed> = measured.objects.iter().map(|own| object(own, places)).collect();
            operands.sort();
            operands.extend(match &measured.frame {
                Frame::Laboratory => None,
                Frame::AtRest(origin) => Some(applied(Operator::AtRest, vec![object(origin, places)])),
                Frame::Helicity(origin) => Some(applied(Operator::HelicityFrame, vec![object(origin, places)])),
            });
            applied(Operator::Measure(measured.measure), operands)
        }
        Expression::Charge(own, _) => applied(Operator::Charge, vec![object(own, places)]),
        Expression::DecayLength(flight, projection) => {
            applied(Operator::DecayLength(flight.particle, *projection), vec![particles(&flight.products, places)])
        }
        Expression::If(condition, cases) => {
            applied(Operator::If, vec![Form::of(condition, places).positive(), operand(&cases[0]), operand(&cases[1])])
        }
        Expression::Sum(terms) => sum(terms.iter().map(|(sign, term)| operand(term).negated_if(*sign < 0.0))),
        Expression::Product(factors) => {
            let mut all = Vec::new();
            let mut is_negative = false;
            for (divides, factor) in factors {
                let factor = operand(factor);
                is_negative ^= factor.is_negative;
                for part in factor.form.operands(Operator::Product) {
                    all.push(if *divides { applied(Operator::Reciprocal, vec![part]) } else { part });
                }
            }
            sorted(Operator::Product, all).negated_if(is_negative)
        }
        Expression::Unary(function @ (Unary::Abs | Unary::Cos), argument) => {
            applied(Operator::Unary(*function), vec![operand(argument).form.positive()])
        }
        Expression::Unary(function, argument) => applied(Operator::Unary(*function), vec![operand(argument)]),
        Expression::Binary(function, arguments) => {
            let operator = Operator::Binary(*function);
            let [first, second] = arguments.each_ref().map(operand);
            match (function, &arguments[1]) {
                (Binary::Min | Binary::Max, _) => set(operator, [first, second]),
                (Binary::Power, Expression::Number(power)) if power % 2.0 == 0.0 => {
                    applied(operator, vec![first.form.positive(), second])
                }
                _ => applied(operator, vec![first, second]),
            }
        }
    }
}

fn applied(operator: Operator, operands: Vec<Signed>) -> Signed {
    Form::Operation(operator, operands).positive()
}

fn particles(own: &[usize], places: &[usize]) -> Signed {
    let mut renumbered: Vec<usize> = own.iter().map(|&place| places[place]).collect();
    renumbered.sort_unstable();
    Form::Particles(renumbered).positive()
}

fn object(own: &Object, places: &[usize]) -> Signed {
    let candidate =
        |own: &Candidate| applied(Operator::Candidate, vec![object(&own.object, places), signed(&own.score, places)]);
    match own {
        Object::Particles(own) => particles(own, places),
        Object::Recoil(own) => applied(Operator::Recoil, vec![particles(own, places)]),
        Object::Picked { candidates, rank } => {
            sorted(Operator::Picked(*rank), candidates.iter().map(candidate).collect())
        }
        Object::Sum(parts) => sum(parts.iter().map(|part| object(part, places))),
    }
}

/// A sum whose first term is positive, with the overall sign in front of it.
fn sum(terms: impl IntoIterator<Item = Signed>) -> Signed {
    let mut all = Vec::new();
    for Signed { form, is_negative } in terms {
        all.extend(form.operands(Operator::Sum).into_iter().map(|term| term.negated_if(is_negative)));
    }
    let is_negative = all.iter().min().is_some_and(|first| first.is_negative);
    let terms = all.into_iter().map(|term| term.negated_if(is_negative)).collect();
    sorted(Operator::Sum, terms).negated_if(is_negative)
}

/// An operation to which neither the order of its operands matters, nor their grouping, nor their repetition.
fn set(operator: Operator, operands: impl IntoIterator<Item = Signed>) -> Signed {
    let flattened = |operand: Signed| if operand.is_negative { vec![operand] } else { operand.form.operands(operator) };
    let distinct: std::collections::BTreeSet<Signed> = operands.into_iter().flat_map(flattened).collect();
    sorted(operator, distinct.into_iter().collect())
}

/// A commutative operation. With one operand, it is that operand.
fn sorted(operator: Operator, mut operands: Vec<Signed>) -> Signed {
    operands.sort();
    if operands.len() == 1 { operands.remove(0) } else { Form::Operation(operator, operands).positive() }
}
