//! Writes the expression of a parameter or of a coupling in the diagram language.

use std::collections::HashMap;

use itertools::Itertools;

use super::python::Value;
use crate::model::is_function;

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

type Written = Result<(String, Binding), String>;

/// A parameter as the diagram file has it.
pub(super) struct Known {
    pub name: String,
    pub is_real: bool,
}

/// Writes one formula, and notes what it has met.
pub(super) struct Writer<'a> {
    parameters: &'a HashMap<String, Known>,
    /// Whether the value may have an imaginary part.
    pub may_be_complex: bool,
}

/// A number with all its digits, and no more.
pub(super) fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// The same as a ratio of small whole numbers, if it is one.
pub(super) fn fraction(value: f64) -> String {
    let is_denominator = |&below: &f64| (value * below).round() / below == value && value.abs() < 1e6;
    match (2..=36).map(f64::from).find(is_denominator).filter(|_| value.fract() != 0.0) {
        Some(below) => format!("{}/{below}", (value * below).round()),
        None => number(value),
    }
}

/// A coupling over i. Nearly all have it as a factor of each term.
pub(super) fn over_i(value: &Value) -> Value {
    let minus_i = || Value::Sum(vec![(true, Value::imaginary_unit())]);
    without_i(value).unwrap_or_else(|| Value::Product(vec![(false, minus_i()), (false, value.clone())]))
}

fn without_i(value: &Value) -> Option<Value> {
    match value {
        Value::Sum(terms) => {
            terms.iter().map(|(minus, term)| Some((*minus, without_i(term)?))).collect::<Option<_>>().map(Value::Sum)
        }
        Value::Product(factors) => {
            let mut above = factors.iter().enumerate().filter(|(_, factor)| !factor.0);
            let (place, rest) = above.find_map(|(place, factor)| Some((place, without_i(&factor.1)?)))?;
            let mut factors = factors.clone();
            factors[place].1 = rest;
            if factors[place].1 == Value::Number(1.0) && (place > 0 || factors.get(1).is_some_and(|next| !next.0)) {
                factors.remove(place);
            }
            Some(if factors.len() == 1 { factors.remove(0).1 } else { Value::Product(factors) })
        }
        _ => (*value == Value::imaginary_unit()).then_some(Value::Number(1.0)),
    }
}

impl<'a> Writer<'a> {
    pub fn new(parameters: &'a HashMap<String, Known>) -> Self {
        Self { parameters, may_be_complex: false }
    }

    pub fn write(&mut self, value: &Value) -> Result<String, String> {
        self.within(value, Binding::Sum)
    }

    /// In brackets, unless it holds together this tightly.
    fn within(&mut self, value: &Value, needed: Binding) -> Result<String, String> {
        let (text, binding) = self.written(value)?;
        Ok(if binding < needed { format!("({text})") } else { text })
    }

    fn written(&mut self, value: &Value) -> Written {
        match value {
            Value::Number(value) if value.is_finite() => {
                Ok((number(*value), if *value < 0.0 { Binding::Sum } else { Binding::Atom }))
            }
            Value::Name(name) if name == "cmath.pi" || name == "math.pi" => Ok(("pi".into(), Binding::Atom)),
            Value::Name(name) => {
                let known =
                    self.parameters.get(name).ok_or_else(|| format!("no parameter above is called `{name:.40}`"))?;
                self.may_be_complex |= !known.is_real;
                Ok((known.name.clone(), Binding::Atom))
            }
            Value::Sum(terms) => self.sum(terms),
            Value::Product(factors) => self.product(factors),
            Value::Power(base, exponent) => {
                self.may_be_complex |= exponent.whole().is_none();
                Ok((
                    format!("{}^{}", self.within(base, Binding::Atom)?, self.within(exponent, Binding::Atom)?),
                    Binding::Power,
                ))
            }
            Value::Call(function, arguments) => self.call(function, &arguments.iter().map(|own| &own.1).collect_vec()),
            _ => Err("this is no formula of finite numbers and parameters".into()),
        }
    }

    fn sum(&mut self, terms: &[(bool, Value)]) -> Written {
        let mut text = String::new();
        for (place, (minus, term)) in terms.iter().enumerate() {
            let (own, binding) = self.written(term)?;
            text += match (place, minus) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            text += &if binding == Binding::Sum && (place > 0 || *minus) { format!("({own})") } else { own };
        }
        Ok((text, Binding::Sum))
    }

    fn product(&mut self, factors: &[(bool, Value)]) -> Written {
        let mut text = String::new();
        for (place, (divides, factor)) in factors.iter().enumerate() {
            text += if *divides {
                " / "
            } else if place > 0 {
                " * "
            } else {
                ""
            };
            // The sign of a first factor needs no brackets.
            let is_signed = place == 0 && matches!(factor, Value::Sum(terms) if terms.len() == 1);
            text += &self.within(
                factor,
                if is_signed {
                    Binding::Sum
                } else if *divides {
                    Binding::Power
                } else {
                    Binding::Product
                },
            )?;
        }
        let binding = if text.starts_with('-') { Binding::Sum } else { Binding::Product };
        Ok((text, binding))
    }

    fn call(&mut self, function: &str, arguments: &[&Value]) -> Written {
        let name = function.trim_start_matches("cmath.").trim_start_matches("math.");
        let unknown = || format!("wto does not know the function `{function:.40}` of {} arguments", arguments.len());
        if let ("complex", [real, imaginary]) = (name, arguments) {
            self.may_be_complex = true;
            return Ok(match (real.number(), imaginary.number()) {
                (Some(0.0), Some(1.0)) => ("i".into(), Binding::Atom),
                _ => {
                    (format!("{} + i * {}", self.write(real)?, self.within(imaginary, Binding::Product)?), Binding::Sum)
                }
            });
        }
        let [argument] = arguments else { return Err(unknown()) };
        let was_complex = self.may_be_complex;
        let x = self.write(argument)?;
        match name {
            "abs" | "re" | "im" => self.may_be_complex = was_complex,
            "sqrt" | "log" | "asin" | "acos" | "asec" | "acsc" => {
                self.may_be_complex |= argument.number().is_none_or(|own| own < 0.0 || name != "sqrt")
            }
            _ => {}
        }
        Ok(match name {
            "complexconjugate" => (format!("conj({x})"), Binding::Atom),
            "sec" => (format!("1 / cos(re({x}))"), Binding::Product),
            "csc" => (format!("1 / sin(re({x}))"), Binding::Product),
            "cot" => (format!("1 / tan(re({x}))"), Binding::Product),
            "asec" => (format!("acos(1 / re({x}))"), Binding::Atom),
            "acsc" => (format!("asin(1 / re({x}))"), Binding::Atom),
            _ if is_function(name) && name != "absorptive" => (format!("{name}({x})"), Binding::Atom),
            _ => return Err(unknown()),
        })
    }
}
