//! Parameters, masses and couplings: complex numbers that are formed once a run.

use indexmap::IndexMap;
use num_complex::Complex64;

use super::defaults::Defaults;
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{Expr, ExprKind, Name, ValueKind};

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Sqrt,
    Log,
    Exp,
    Conj,
    /// i x, where the i comes from a width, and so stays in a conjugate vertex.
    Absorptive,
    /// The coupling of the conjugate vertex.
    Hermitian,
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
    /// The sum of the decays of a particle.
    Width(Name),
}

/// Takes the name, the kind and the default of a value, and gives another value if there is one.
pub type Adjust<'a> = &'a dyn Fn(&str, ValueKind, f64) -> Option<f64>;

impl Formula {
    pub(crate) fn hermitian(self) -> Self {
        Self::Call(Function::Hermitian, self.into())
    }

    /// The particles whose widths it takes.
    pub(crate) fn widths(&self) -> Vec<&Name> {
        match self {
            Self::Width(name) => vec![name],
            Self::Sum(terms) => terms.iter().flat_map(|term| term.1.widths()).collect(),
            Self::Product(factors) => factors.iter().flat_map(|factor| factor.1.widths()).collect(),
            Self::Power(base, exponent) => [base.widths(), exponent.widths()].concat(),
            Self::Call(_, argument) => argument.widths(),
            _ => Vec::new(),
        }
    }

    /// The value, and the same with −i for i.
    fn evaluate(&self, slots: &[[Complex64; 2]], width: &dyn Fn(&Name) -> f64) -> [Complex64; 2] {
        let of = |formula: &Self| formula.evaluate(slots, width);
        let both = |a: [Complex64; 2], b: [Complex64; 2], operation: &dyn Fn(_, _) -> Complex64| {
            [operation(a[0], b[0]), operation(a[1], b[1])]
        };
        match self {
            Self::Number(value) => [value.into(); 2],
            Self::ImaginaryUnit => [Complex64::I, -Complex64::I],
            Self::Slot(slot) => slots[*slot],
            Self::Width(name) => [width(name).into(); 2],
            Self::Sum(terms) => {
                terms.iter().fold([Complex64::ZERO; 2], |sum, (sign, term)| both(sum, of(term), &|a, b| a + sign * b))
            }
            Self::Product(factors) => factors.iter().fold([Complex64::ONE; 2], |product, (divides, factor)| {
                both(product, of(factor), &|a, b| if *divides { a / b } else { a * b })
            }),
            Self::Power(base, exponent) => both(of(base), of(exponent), &power),
            Self::Call(function, argument) => match (function, of(argument)) {
                (Function::Sqrt, x) => x.map(Complex64::sqrt),
                (Function::Log, x) => x.map(Complex64::ln),
                (Function::Exp, x) => x.map(Complex64::exp),
                (Function::Conj, x) => x.map(|x| x.conj()),
                (Function::Absorptive, x) => x.map(|x| x * Complex64::I),
                (Function::Hermitian, [plain, conjugate]) => [conjugate, plain],
            },
        }
    }
}

/// Whole powers stay exact, also of zero and of negative numbers.
fn power(base: Complex64, exponent: Complex64) -> Complex64 {
    let whole = exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() < 1e3;
    if whole { base.powi(exponent.re as i32) } else { base.powc(exponent) }
}

/// Formulas in an order in which each needs only earlier ones. The named ones come first.
#[derive(Default)]
pub struct Values {
    pub slots: Vec<Formula>,
    pub named: IndexMap<String, ValueKind>,
    /// The file that declares each named one.
    pub(crate) files: Vec<usize>,
}

/// Gives `charge(f)` and `isospin(f)` their values, where particles are in scope.
pub(crate) type Properties<'a> = &'a dyn Fn(&str, &Name) -> Checked<f64>;

const MAX_VALUES: usize = 10_000;
const MAX_CHAIN: usize = 64;
const MAX_OPERANDS: usize = 200;
const FUNCTIONS: [&str; 8] = ["sqrt", "log", "exp", "conj", "absorptive", "width", "charge", "isospin"];

type Pending<'a> = IndexMap<String, &'a (ValueKind, Name, Expr)>;

impl Values {
    pub(crate) fn new(declared: &[(ValueKind, Name, Expr)], defaults: &mut Defaults) -> Checked<Self> {
        let mut pending = Pending::new();
        for declaration @ (_, name, _) in declared {
            if ["i", "pi"].contains(&name.key().as_str()) || pending.insert(name.key(), declaration).is_some() {
                return Err(name.repeated("name"));
            }
        }
        let mut values = Self::default();
        for (_, name, _) in declared {
            defaults.excuse(name.span, values.define(name, &pending, &mut Vec::new()))?;
        }
        Ok(values)
    }

    /// Defines what `name` needs and then `name`, so that files may come in any order.
    fn define(&mut self, name: &Name, pending: &Pending, chain: &mut Vec<String>) -> Checked<()> {
        let key = name.key();
        if self.named.contains_key(&key) || ["i", "pi"].contains(&key.as_str()) {
            return Ok(());
        }
        let (kind, declared, expr) = pending.get(&key).ok_or_else(|| name.unknown("name", pending.keys()))?;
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
        self.files.push(declared.span.file);
        Ok(())
    }

    /// Gives `expr` a slot.
    pub(crate) fn add(&mut self, expr: &Expr, properties: Properties) -> Checked<usize> {
        self.push(self.resolve(expr, properties)?, expr.span)
    }

    pub(crate) fn push(&mut self, formula: Formula, span: Span) -> Checked<usize> {
        if self.slots.len() == MAX_VALUES {
            return Err(Mistake::new(span, format!("more values than the limit of {MAX_VALUES}"), "split the model"));
        }
        self.slots.push(formula);
        Ok(self.slots.len() - 1)
    }

    /// Each slot, and what it is in a conjugate vertex. `adjust` may replace the value of an input or a parameter.
    pub(crate) fn evaluate(&self, adjust: Adjust<'_>, width: &dyn Fn(&Name) -> f64) -> Vec<[Complex64; 2]> {
        let mut values = Vec::with_capacity(self.slots.len());
        for (slot, formula) in self.slots.iter().enumerate() {
            let value = formula.evaluate(&values, width);
            let settable = self.named.get_index(slot).filter(|(_, kind)| **kind != ValueKind::Derived);
            values.push(
                settable
                    .and_then(|(name, &kind)| adjust(name, kind, value[0].re))
                    .map_or(value, |given| [given.into(); 2]),
            );
        }
        values
    }

    pub(crate) fn resolve(&self, expr: &Expr, properties: Properties) -> Checked<Formula> {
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
                    "absorptive" => Function::Absorptive,
                    "width" => return Ok(Formula::Width(argument.name()?.clone())),
                    key @ ("charge" | "isospin") => return Ok(Formula::Number(properties(key, argument.name()?)?)),
                    _ => return Err(name.unknown("function", FUNCTIONS)),
                };
                Formula::Call(function, resolve(argument)?.into())
            }
            ExprKind::If(..) => return Err(expr.mistake("`if` belongs in cards", "write a formula without cases")),
            ExprKind::Component(..) | ExprKind::Chain(..) => {
                return Err(expr.mistake(
                    "a coupling is a plain number",
                    "write a Lorentz structure as `vertex X[mu] f~ f = ...`",
                ));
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
        ExprKind::Call(name, arguments) if name.key() != "width" => arguments.iter().flat_map(names_in).collect(),
        _ => Vec::new(),
    }
}
