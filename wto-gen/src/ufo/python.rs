//! Reads the Python of a UFO file as data. Nothing in it is run.

use indexmap::IndexMap;
use itertools::Itertools;
use pest::Parser;
use pest::iterators::Pair;

use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "ufo/grammar.pest"]
    pub struct Grammar;
}

/// Brackets may nest this deep, which bounds every recursion over a value.
const MAX_DEPTH: usize = 28;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    /// A name, perhaps with dots, as in `Param.MZ`.
    Name(String),
    /// A function with its arguments, each with its keyword or with an empty one.
    Call(String, Vec<(String, Value)>),
    /// A list or a tuple.
    List(Vec<Value>),
    Dict(Vec<(Value, Value)>),
    /// Each term with whether it is subtracted.
    Sum(Vec<(bool, Value)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Value)>),
    Power(Box<Value>, Box<Value>),
}

impl Value {
    /// The value of an expression of plain numbers. Division is true division, also in Python 2.
    pub fn number(&self) -> Option<f64> {
        let value = match self {
            Self::Number(value) => *value,
            Self::Sum(terms) => terms
                .iter()
                .map(|(minus, term)| Some(if *minus { -term.number()? } else { term.number()? }))
                .sum::<Option<f64>>()?,
            Self::Product(factors) => factors.iter().try_fold(1.0, |product, (divides, factor)| {
                factor.number().map(|value| if *divides { product / value } else { product * value })
            })?,
            Self::Power(base, exponent) => base.number()?.powf(exponent.number()?),
            _ => return None,
        };
        value.is_finite().then_some(value)
    }

    pub fn whole(&self) -> Option<i32> {
        self.number().filter(|value| value.fract() == 0.0 && value.abs() < 2e9).map(|value| value as i32)
    }

    /// The last part of a name: `MZ` of `Param.MZ`.
    pub fn member(&self) -> Option<&str> {
        if let Self::Name(path) = self { path.rsplit('.').next() } else { None }
    }

    pub fn list(&self) -> Option<&[Self]> {
        if let Self::List(elements) = self { Some(elements) } else { None }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn imaginary_unit() -> Self {
        Self::Call("complex".into(), [0.0, 1.0].map(|part| (String::new(), Self::Number(part))).into())
    }
}

/// The expression in a string.
pub(super) fn expression(text: &str) -> Result<Value, String> {
    check_depth(text)?;
    let unreadable =
        |error: pest::error::Error<Rule>| format!("cannot read the expression at `{}`", excerpt(text, &error));
    Ok(value(Grammar::parse(Rule::lone_sum, text).map_err(unreadable)?.next().expect("the rule has matched")))
}

fn position(error: &pest::error::Error<Rule>) -> usize {
    let (pest::error::InputLocation::Pos(start) | pest::error::InputLocation::Span((start, _))) = error.location;
    start
}

fn excerpt(text: &str, error: &pest::error::Error<Rule>) -> String {
    text[position(error)..].chars().take_while(|&c| c != '\n').take(30).collect()
}

fn check_depth(text: &str) -> Result<(), String> {
    let step = |depth: &mut usize, byte: u8| {
        *depth = (*depth + usize::from(b"([{".contains(&byte))).saturating_sub(usize::from(b")]}".contains(&byte)));
        Some(*depth)
    };
    let code = super::statements::code(text).map(|(_, byte)| byte);
    match code.scan(0, step).any(|depth| depth > MAX_DEPTH) {
        true => Err(format!("brackets nest deeper than the limit of {MAX_DEPTH}")),
        false => Ok(()),
    }
}

/// An atom, and whether a minus sign stands before it.
fn signed(pair: Pair<'_, Rule>) -> (bool, Value) {
    let mut parts = pair.into_inner().peekable();
    let signs = parts.peeking_take_while(|part| [Rule::plus, Rule::minus].contains(&part.as_rule()));
    (signs.filter(|sign| sign.as_rule() == Rule::minus).count() % 2 == 1, atom(parts))
}

fn value(pair: Pair<'_, Rule>) -> Value {
    let rule = pair.as_rule();
    let mut parts = pair.into_inner();
    match rule {
        Rule::sum | Rule::product => {
            let (mut operands, mut is_inverse) = (Vec::new(), false);
            for part in parts {
                match part.as_rule() {
                    Rule::plus | Rule::times => is_inverse = false,
                    Rule::minus | Rule::over => is_inverse = true,
                    _ => operands.push((is_inverse, value(part))),
                }
            }
            match operands.len() {
                1 => operands.remove(0).1,
                _ if rule == Rule::sum => Value::Sum(operands),
                _ => Value::Product(operands),
            }
        }
        Rule::power => {
            let with_sign = |(is_negative, own)| if is_negative { Value::Sum(vec![(true, own)]) } else { own };
            let (is_negative, base) = signed(parts.next().expect("the grammar requires a base"));
            let own = match parts.next() {
                Some(exponent) => Value::Power(base.into(), with_sign(signed(exponent)).into()),
                None => base,
            };
            with_sign((is_negative, own))
        }
        Rule::dict => Value::Dict(parts.map(value).tuples().collect()),
        _ => {
            let (commas, elements): (Vec<_>, Vec<_>) = parts.partition(|part| part.as_rule() == Rule::comma);
            let mut elements = elements.into_iter().map(value).collect_vec();
            let is_bracket = rule == Rule::group && commas.is_empty() && elements.len() == 1;
            if is_bracket { elements.remove(0) } else { Value::List(elements) }
        }
    }
}

fn atom<'a>(mut parts: impl Iterator<Item = Pair<'a, Rule>>) -> Value {
    let first = parts.next().expect("the grammar requires an atom");
    match first.as_rule() {
        Rule::number => {
            let digits = first.as_str().trim_end_matches(['j', 'J']);
            let number = Value::Number(digits.parse().unwrap_or(f64::NAN));
            if digits == first.as_str() {
                number
            } else {
                Value::Product(vec![(false, number), (false, Value::imaginary_unit())])
            }
        }
        Rule::string => Value::Text(
            [first].into_iter().chain(parts).map(|own| own.into_inner().as_str().replace("\\\n", "")).collect(),
        ),
        Rule::path => match parts.next() {
            Some(list) => Value::Call(first.as_str().into(), arguments(list)),
            None => Value::Name(first.as_str().into()),
        },
        _ => value(first),
    }
}

fn arguments(list: Pair<'_, Rule>) -> Vec<(String, Value)> {
    let (mut arguments, mut keyword) = (Vec::new(), String::new());
    for part in list.into_inner() {
        match part.as_rule() {
            Rule::keyword => keyword = part.into_inner().as_str().into(),
            _ => arguments.push((std::mem::take(&mut keyword), value(part))),
        }
    }
    arguments
}

/// `NAME = VALUE`, with the line on which it begins.
pub(super) struct Assignment {
    pub line: usize,
    pub value: Value,
}

/// The assignments of a file, by name. `Err` has the line of what cannot be read, and the cause.
pub(super) fn assignments(text: &str) -> Result<IndexMap<String, Assignment>, (usize, String)> {
    let mut all = IndexMap::new();
    for (line, statement) in super::statements::split(text) {
        if super::statements::is_skipped(statement) {
            continue;
        }
        check_depth(statement).map_err(|cause| (line, cause))?;
        let at = |position: usize| line + statement[..position].matches('\n').count();
        let refusal = |position: usize| {
            let found: String =
                statement[position..].trim_start().lines().next().unwrap_or("the end").chars().take(40).collect();
            (
                at(position),
                format!(
                    "cannot read `{found}`; wto reads a model as data, and takes only NAME = Class(key = value, ...)"
                ),
            )
        };
        let mut parsed = Grammar::parse(Rule::lone_assignment, statement).map_err(|error| refusal(position(&error)))?;
        let (name, sum) = parsed.next_tuple().expect("the grammar requires both sides");
        all.insert(name.as_str().to_owned(), Assignment { line, value: value(sum) });
    }
    Ok(all)
}
