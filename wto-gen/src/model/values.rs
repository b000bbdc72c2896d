//! Parameters, masses and couplings: complex numbers that are formed once a run.

use indexmap::IndexMap;
use num_complex::Complex64;

use super::defaults::Defaults;
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{Expr, ExprKind, Name, ValueKind};

#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// One that commutes with complex conjugation.
    Analytic(fn(Complex64) -> Complex64),
    /// One whose value is real, and so the same in a conjugate vertex.
    Real(fn(Complex64) -> f64),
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

    pub(crate) fn times(self, other: Self) -> Self {
        Self::Product(vec![(false, self), (false, other)])
    }

    /// The slots that stand in its denominators.
    pub(crate) fn divisors(&self) -> Vec<usize> {
        let slots = |formula: &Self| {
            let mut slots = Vec::new();
            formula.leaves(&mut |leaf| slots.extend(if let Self::Slot(slot) = leaf { Some(*slot) } else { None }));
            slots
        };
        let of_factor = |(divides, factor): &(bool, Self)| if *divides { slots(factor) } else { factor.divisors() };
        match self {
            Self::Sum(terms) => terms.iter().flat_map(|term| term.1.divisors()).collect(),
            Self::Product(factors) => factors.iter().flat_map(of_factor).collect(),
            Self::Power(inner, _) | Self::Call(_, inner) => inner.divisors(),
            _ => Vec::new(),
        }
    }

    /// Shows `visit` each part that has no parts itself.
    pub(crate) fn leaves<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Sum(terms) => terms.iter().for_each(|term| term.1.leaves(visit)),
            Self::Product(factors) => factors.iter().for_each(|factor| factor.1.leaves(visit)),
            Self::Power(base, exponent) => [base, exponent].into_iter().for_each(|part| part.leaves(visit)),
            Self::Call(_, argument) => argument.leaves(visit),
            leaf => visit(leaf),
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
                (Function::Analytic(function), x) => x.map(function),
                (Function::Real(function), [plain, _]) => [function(plain).into(); 2],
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

const MAX_VALUES: usize = 2_000_000;
const MAX_CHAIN: usize = 64;
const MAX_OPERANDS: usize = 5000;
const FUNCTIONS: [(&str, Function); 17] = [
    ("sqrt", Function::Analytic(Complex64::sqrt)),
    ("log", Function::Analytic(Complex64::ln)),
    ("exp", Function::Analytic(Complex64::exp)),
    ("sin", Function::Analytic(Complex64::sin)),
    ("cos", Function::Analytic(Complex64::cos)),
    ("tan", Function::Analytic(|x| of_real(x, f64::tan, Complex64::tan))),
    ("asin", Function::Analytic(|x| of_real(x, f64::asin, Complex64::asin))),
    ("acos", Function::Analytic(|x| of_real(x, f64::acos, Complex64::acos))),
    ("atan", Function::Analytic(|x| of_real(x, f64::atan, Complex64::atan))),
    ("sinh", Function::Analytic(Complex64::sinh)),
    ("cosh", Function::Analytic(Complex64::cosh)),
    ("tanh", Function::Analytic(|x| of_real(x, f64::tanh, Complex64::tanh))),
    ("conj", Function::Analytic(|x| x.conj())),
    ("abs", Function::Real(Complex64::norm)),
    ("re", Function::Real(|x| x.re)),
    ("im", Function::Real(|x| x.im)),
    ("absorptive", Function::Absorptive),
];

/// The complex forms of some functions lose the digits of a small angle, and leave a tiny imaginary part.
fn of_real(x: Complex64, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Complex64 {
    Some(real(x.re)).filter(|value| x.im == 0.0 && value.is_finite()).map_or_else(|| complex(x), Into::into)
}

/// Whether values can call a function of this name.
pub(crate) fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|function| function.0 == name)
}

type Pending<'a> = IndexMap<String, &'a (ValueKind, Name, Expr)>;

impl Values {
    pub(crate) fn new(declared: &[(ValueKind, Name, Expr)], defaults: &mut Defaults) -> Checked<Self> {
        let mut pending = Pending::new();
        for declaration @ (_, name, _) in declared {
            let constant = ["i", "pi"].into_iter().find(|&constant| constant == name.key());
            if let Some(earlier) = constant.or(pending.insert(name.key(), declaration).map(|earlier| &*earlier.1.text))
            {
                return Err(name.taken_by(earlier, "name"));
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

    /// The particles of which some formula takes the width.
    pub(crate) fn widths(&self) -> Vec<&Name> {
        let mut names = Vec::new();
        for formula in &self.slots {
            formula.leaves(&mut |leaf| names.extend(if let Formula::Width(name) = leaf { Some(name) } else { None }));
        }
        names
    }

    /// For each slot, whether the formulas of the `wanted` ones need it, at once or through others.
    pub fn needed_by(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut is_needed = vec![false; self.slots.len()];
        wanted.into_iter().for_each(|slot| is_needed[slot] = true);
        for (slot, formula) in self.slots.iter().enumerate().rev() {
            if is_needed[slot] {
                formula.leaves(&mut |leaf| {
                    if let Formula::Slot(used) = leaf {
                        is_needed[*used] = true;
                    }
                });
            }
        }
        is_needed
    }

    /// The name of the parameter that a slot holds, if it is just that.
    pub fn parameter_in(&self, slot: usize) -> Option<&str> {
        let Formula::Slot(named) = self.slots[slot] else { return None };
        self.named.get_index(named).filter(|own| *own.1 == ValueKind::Parameter).map(|own| own.0.as_str())
    }

    /// Gives `expr` a slot.
    pub(crate) fn add(&mut self, expr: &Expr, properties: Properties) -> Checked<usize> {
        self.push(self.resolve(expr, properties)?, expr.span)
    }

    /// The slot that another only repeats, or else that one itself.
    pub(crate) fn origin(&self, slot: usize) -> usize {
        if let Formula::Slot(other) = self.slots[slot] { self.origin(other) } else { slot }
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
                match name.key().as_str() {
                    "width" => Formula::Width(argument.name()?.clone()),
                    key @ ("charge" | "isospin") => Formula::Number(properties(key, argument.name()?)?),
                    key => {
                        let known = FUNCTIONS.iter().map(|function| function.0).chain(["width", "charge", "isospin"]);
                        let function = FUNCTIONS.iter().find(|function| function.0 == key);
                        Formula::Call(
                            function.ok_or_else(|| name.unknown("function", known))?.1,
                            resolve(argument)?.into(),
                        )
                    }
                }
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
