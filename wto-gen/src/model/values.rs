//! Parameters, masses and couplings: complex numbers that are formed once a run.

use indexmap::IndexMap;

use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Expr, ExprKind, Name, ValueKind};

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Sqrt,
    Log,
    Exp,
    Conj,
}

/// An expression whose names have become slots.
#[derive(Clone, Debug)]
pub enum Formula {
    Number(f64),
    ImaginaryUnit,
    Slot(usize),
    Sum(Vec<(f64, Formula)>),
    Product(Vec<(bool, Formula)>),
    Power(Box<Formula>, Box<Formula>),
    Call(Function, Box<Formula>),
}

/// Formulas in an order in which each needs only earlier ones. The named ones come first.
#[derive(Default)]
pub struct Values {
    pub slots: Vec<Formula>,
    pub named: IndexMap<String, ValueKind>,
}

/// Gives `charge(f)` and `isospin(f)` their values, where particles are in scope.
pub(crate) type Properties<'a> = &'a dyn Fn(&str, &Name) -> Checked<f64>;

const MAX_VALUES: usize = 10_000;
const MAX_CHAIN: usize = 64;
const MAX_OPERANDS: usize = 200;
const FUNCTIONS: [&str; 6] = ["sqrt", "log", "exp", "conj", "charge", "isospin"];

type Pending<'a> = IndexMap<String, &'a (ValueKind, Name, Expr)>;

impl Values {
    pub(crate) fn new(declared: &[(ValueKind, Name, Expr)]) -> Checked<Self> {
        let mut pending = Pending::new();
        for declaration @ (_, name, _) in declared {
            if ["i", "pi"].contains(&name.key().as_str()) || pending.insert(name.key(), declaration).is_some() {
                return Err(name.repeated("name"));
            }
        }
        let mut values = Self::default();
        for (_, name, _) in declared {
            values.define(name, &pending, &mut Vec::new())?;
        }
        Ok(values)
    }

    /// Defines what `name` needs and then `name`, so that files may come in any order.
    fn define(&mut self, name: &Name, pending: &Pending, chain: &mut Vec<String>) -> Checked<()> {
        let key = name.key();
        if self.named.contains_key(&key) || ["i", "pi"].contains(&key.as_str()) {
            return Ok(());
        }
        let (kind, _, expr) = pending.get(&key).ok_or_else(|| name.unknown("name", pending.keys()))?;
        if chain.contains(&key) || chain.len() > MAX_CHAIN {
            let message = format!("`{}` is defined through itself, or through more than {MAX_CHAIN} others", name.text);
            return Err(Mistake::new(name.span, message, format!("break the chain {}", chain.join(" -> "))));
        }
        chain.push(key.clone());
        for needed in names_in(expr) {
            self.define(needed, pending, chain)?;
        }
        chain.pop();
        self.add(expr, &no_particles)?;
        self.named.insert(key, *kind);
        Ok(())
    }

    /// Gives `expr` a slot.
    pub(crate) fn add(&mut self, expr: &Expr, properties: Properties) -> Checked<usize> {
        if self.slots.len() == MAX_VALUES {
            return Err(expr.mistake(format!("more values than the limit of {MAX_VALUES}"), "split the model"));
        }
        self.slots.push(self.resolve(expr, properties)?);
        Ok(self.slots.len() - 1)
    }

    fn resolve(&self, expr: &Expr, properties: Properties) -> Checked<Formula> {
        let resolve = |expr| self.resolve(expr, properties);
        Ok(match &expr.kind {
            ExprKind::Number(value) => Formula::Number(*value),
            ExprKind::Name(name) => match name.key().as_str() {
                "i" => Formula::ImaginaryUnit,
                "pi" => Formula::Number(std::f64::consts::PI),
                key => {
                    Formula::Slot(self.named.get_index_of(key).ok_or_else(|| name.unknown("name", self.named.keys()))?)
                }
            },
            ExprKind::Sum(terms) if terms.len() <= MAX_OPERANDS => {
                Formula::Sum(terms.iter().map(|(sign, term)| Ok((*sign, resolve(term)?))).collect::<Checked<_>>()?)
            }
            ExprKind::Product(factors) if factors.len() <= MAX_OPERANDS => Formula::Product(
                factors.iter().map(|(over, factor)| Ok((*over, resolve(factor)?))).collect::<Checked<_>>()?,
            ),
            ExprKind::Sum(_) | ExprKind::Product(_) => {
                return Err(
                    expr.mistake(format!("more operands than the limit of {MAX_OPERANDS}"), "name parts with `let`")
                );
            }
            ExprKind::Power(base, exponent) => Formula::Power(resolve(base)?.into(), resolve(exponent)?.into()),
            ExprKind::Call(name, arguments) => {
                let [argument] = &arguments[..] else {
                    return Err(expr.mistake(format!("`{}` takes one argument", name.text), "decimals need a point"));
                };
                let function = match name.key().as_str() {
                    "sqrt" => Function::Sqrt,
                    "log" => Function::Log,
                    "exp" => Function::Exp,
                    "conj" => Function::Conj,
                    key @ ("charge" | "isospin") => return Ok(Formula::Number(properties(key, argument.name()?)?)),
                    _ => return Err(name.unknown("function", FUNCTIONS)),
                };
                Formula::Call(function, resolve(argument)?.into())
            }
            ExprKind::Component(..) | ExprKind::Chain(..) => {
                return Err(expr.mistake("a coupling is a plain number", "Lorentz structure belongs in a topology"));
            }
        })
    }
}

pub(crate) fn no_particles(property: &str, name: &Name) -> Checked<f64> {
    Err(Mistake::new(name.span, format!("`{property}` is known only in a vertex"), "write the number"))
}

fn names_in(expr: &Expr) -> Vec<&Name> {
    match &expr.kind {
        ExprKind::Name(name) => vec![name],
        ExprKind::Sum(terms) => terms.iter().flat_map(|(_, term)| names_in(term)).collect(),
        ExprKind::Product(factors) => factors.iter().flat_map(|(_, factor)| names_in(factor)).collect(),
        ExprKind::Power(base, exponent) => [names_in(base), names_in(exponent)].concat(),
        ExprKind::Call(_, arguments) => arguments.iter().flat_map(names_in).collect(),
        _ => Vec::new(),
    }
}
