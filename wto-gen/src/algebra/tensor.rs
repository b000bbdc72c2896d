//! Lorentz structures as sums of products of fermion chains, metrics and momenta, with the metrics contracted away.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Expr, ExprKind, Name};

const MAX_MONOMIALS: usize = 2000;
const MAX_FACTORS: usize = 24;
const MAX_SLASHES: usize = 6;
const MAX_SCALAR_SIZE: usize = 20_000;
const MAX_SCALAR_DEPTH: usize = 200;

/// A combination of the six outgoing momenta.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Momentum(pub [f64; 6]);

impl Momentum {
    pub fn of(ends: &[usize]) -> Self {
        Self(std::array::from_fn(|end| f64::from(ends.contains(&end))))
    }

    /// The same momentum with `legs` at the ends of the topology.
    pub fn on(self, legs: &[usize; 6]) -> Self {
        let mut moved = [0.0; 6];
        legs.iter().zip(self.0).for_each(|(&leg, coefficient)| moved[leg] = coefficient);
        Self(moved)
    }
}

/// A real function of the invariants.
#[derive(Debug)]
pub(crate) enum Scalar {
    Dot(Momentum, Momentum),
    Sum(Vec<(f64, Vec<Shared>)>),
    Inverse(Shared),
    Sqrt(Shared),
    Log(Shared),
}

#[derive(Clone, Debug)]
pub(crate) struct Shared {
    pub scalar: Rc<Scalar>,
    /// The nodes and the depth of the tree with nothing shared.
    size: usize,
    depth: usize,
}

impl From<Scalar> for Shared {
    fn from(scalar: Scalar) -> Self {
        let operands = match &scalar {
            Scalar::Dot(..) => Vec::new(),
            Scalar::Sum(terms) => terms.iter().flat_map(|(_, factors)| factors).collect(),
            Scalar::Inverse(operand) | Scalar::Sqrt(operand) | Scalar::Log(operand) => vec![operand],
        };
        let size = 1 + operands.iter().map(|operand| operand.size).sum::<usize>();
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { scalar: Rc::new(scalar), size, depth }
    }
}

/// What a γ matrix, or one side of a metric, is contracted with.
#[derive(Clone, Debug)]
pub(crate) enum Slot {
    Index(Name),
    Momentum(Momentum),
}

#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub ends: [usize; 2],
    pub gammas: Vec<Slot>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Monomial {
    pub factor: f64,
    pub scalars: Vec<Shared>,
    pub chains: Vec<Chain>,
    /// `p[mu]` is a metric with a momentum on one side.
    metrics: Vec<[Slot; 2]>,
}

pub(crate) type Polynomial = Vec<Monomial>;

fn number(factor: f64) -> Monomial {
    Monomial { factor, ..Monomial::default() }
}

fn scalar(scalar: Scalar) -> Polynomial {
    vec![Monomial { scalars: vec![scalar.into()], ..number(1.0) }]
}

impl Monomial {
    fn is_scalar(&self) -> bool {
        self.chains.is_empty() && self.metrics.is_empty()
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            factor: self.factor * other.factor,
            scalars: [&self.scalars[..], &other.scalars].concat(),
            chains: [&self.chains[..], &other.chains].concat(),
            metrics: [&self.metrics[..], &other.metrics].concat(),
        }
    }

    fn slots(&mut self) -> impl Iterator<Item = &mut Slot> {
        self.chains.iter_mut().flat_map(|chain| &mut chain.gammas).chain(self.metrics.iter_mut().flatten())
    }

    fn check_indices(&mut self) -> Checked<()> {
        let names =
            self.slots().filter_map(|slot| if let Slot::Index(name) = slot { Some(name.clone()) } else { None });
        let names = names.collect_vec();
        for name in &names {
            let message = match names.iter().filter(|other| other.key() == name.key()).count() {
                1 => format!("free Lorentz index `{}`", name.text),
                2 => continue,
                count => format!("the Lorentz index `{}` stands {count} times in one product", name.text),
            };
            return Err(Mistake::new(name.span, message, "each index must stand exactly twice in each product"));
        }
        Ok(())
    }

    fn contract_metrics(&mut self) {
        while let Some(metric) = self.metrics.pop() {
            match metric {
                [Slot::Momentum(p), Slot::Momentum(q)] => self.scalars.push(Scalar::Dot(p, q).into()),
                [Slot::Index(mu), Slot::Index(nu)] if mu.key() == nu.key() => self.factor *= 4.0,
                [Slot::Index(index), other] | [other, Slot::Index(index)] => {
                    let twin = self.slots().find(|slot| matches!(slot, Slot::Index(name) if name.key() == index.key()));
                    *twin.expect("each index stands twice") = other;
                }
            }
        }
    }
}

/// The names that a term may use.
pub(crate) struct Scope<'a> {
    ends: &'a [String],
    momenta: IndexMap<String, Momentum>,
    bindings: IndexMap<String, Polynomial>,
}

/// Expands a term, which must be a Lorentz scalar with one chain for each line.
pub(crate) fn amplitude(expr: &Expr, scope: &Scope) -> Checked<Polynomial> {
    let mut polynomial = scope.expand(expr)?;
    for monomial in &mut polynomial {
        monomial.check_indices()?;
        if monomial.chains.iter().map(|chain| chain.ends).sorted().ne([[0, 1], [2, 3], [4, 5]]) {
            return Err(expr.mistake(
                "this term does not have one chain for each line",
                "each product needs all three <a| ... |b>",
            ));
        }
        monomial.contract_metrics();
        let slashes = monomial.slots().filter(|slot| matches!(slot, Slot::Momentum(_))).count();
        if slashes > MAX_SLASHES {
            return Err(expr
                .mistake(format!("more momenta in the chains than the limit of {MAX_SLASHES}"), "simplify the term"));
        }
    }
    Ok(polynomial)
}

impl<'a> Scope<'a> {
    pub fn new(ends: &'a [String], momenta: impl Iterator<Item = (String, Momentum)>) -> Self {
        Self { ends, momenta: momenta.collect(), bindings: IndexMap::new() }
    }

    pub fn define(&mut self, name: &Name, expr: &Expr) -> Checked<()> {
        let value = self.expand(expr)?;
        if self.momenta.contains_key(&name.key()) || self.bindings.insert(name.key(), value).is_some() {
            return Err(name.repeated("name"));
        }
        if self.bindings.values().map(Vec::len).sum::<usize>() > MAX_MONOMIALS {
            return Err(too_long(expr));
        }
        Ok(())
    }

    fn expand(&self, expr: &Expr) -> Checked<Polynomial> {
        let polynomial = match &expr.kind {
            ExprKind::Number(value) => vec![number(*value)],
            ExprKind::Name(name) if self.momenta.contains_key(&name.key()) => {
                return Err(
                    expr.mistake(format!("`{}` is a momentum", name.text), "use it as p[mu], slash(p) or dot(p, q)")
                );
            }
            ExprKind::Name(name) => match self.bindings.get(&name.key()) {
                Some(value) => value.clone(),
                None => {
                    let mistake = name.unknown("name", self.bindings.keys());
                    return Err(Mistake {
                        hint: format!("{} (parameters belong in couplings)", mistake.hint),
                        ..mistake
                    });
                }
            },
            ExprKind::Sum(terms) => {
                let mut sum = Vec::new();
                for (sign, term) in terms {
                    sum.extend(self.expand(term)?.iter().map(|monomial| monomial.times(&number(*sign))));
                    check_size(expr, &sum[sum.len() - 1..], sum.len())?;
                }
                // A sum of scalars stays factored.
                if sum.len() > 1 && sum.iter().all(Monomial::is_scalar) { scalar(sum_of(sum)) } else { sum }
            }
            ExprKind::Product(factors) => {
                let mut product = vec![number(1.0)];
                for (divides, factor) in factors {
                    let factor = if *divides { self.inverse(factor)? } else { self.expand(factor)? };
                    product = multiply(expr, &product, &factor)?;
                }
                product
            }
            ExprKind::Power(base, exponent) => {
                let power = exponent.constant().filter(|power| power.fract() == 0.0 && power.abs() <= 8.0);
                let power = power.ok_or_else(|| {
                    exponent.mistake("this power is not a whole number up to 8", "use sqrt for roots")
                })?;
                let base = if power < 0.0 { self.inverse(base)? } else { self.expand(base)? };
                (0..power.abs() as usize).try_fold(vec![number(1.0)], |product, _| multiply(expr, &product, &base))?
            }
            ExprKind::Component(momentum, index) => {
                vec![Monomial {
                    metrics: vec![[Slot::Momentum(self.momentum(momentum)?), Slot::Index(index.clone())]],
                    ..number(1.0)
                }]
            }
            ExprKind::Chain(left, gammas, right) => {
                let end = |name: &Name| {
                    self.ends.iter().position(|end| *end == name.key()).ok_or_else(|| name.unknown("leg", self.ends))
                };
                let gammas = gammas.iter().map(|gamma| self.gamma(gamma)).try_collect()?;
                vec![Monomial { chains: vec![Chain { ends: [end(left)?, end(right)?], gammas }], ..number(1.0) }]
            }
            ExprKind::Call(name, arguments) => match (name.key().as_str(), &arguments[..]) {
                ("metric", [mu, nu]) => {
                    vec![Monomial {
                        metrics: vec![[Slot::Index(mu.name()?.clone()), Slot::Index(nu.name()?.clone())]],
                        ..number(1.0)
                    }]
                }
                ("dot", [p, q]) => scalar(Scalar::Dot(self.momentum(p)?, self.momentum(q)?)),
                ("sqrt", [argument]) => scalar(Scalar::Sqrt(self.scalar(argument)?)),
                ("log", [argument]) => scalar(Scalar::Log(self.scalar(argument)?)),
                _ => {
                    return Err(expr.mistake(
                        format!("unknown function `{}`, or wrong arguments", name.text),
                        "there are metric(mu, nu), dot(p, q), sqrt(x) and log(x)",
                    ));
                }
            },
        };
        check_size(expr, &polynomial, polynomial.len())?;
        Ok(polynomial)
    }

    fn gamma(&self, expr: &Expr) -> Checked<Slot> {
        match &expr.kind {
            ExprKind::Call(name, arguments) if arguments.len() == 1 && name.key() == "gamma" => {
                Ok(Slot::Index(arguments[0].name()?.clone()))
            }
            ExprKind::Call(name, arguments) if arguments.len() == 1 && name.key() == "slash" => {
                Ok(Slot::Momentum(self.momentum(&arguments[0])?))
            }
            _ => Err(expr.mistake("this cannot stand in a chain", "a chain holds gamma(mu) and slash(p)")),
        }
    }

    fn scalar(&self, expr: &Expr) -> Checked<Shared> {
        let polynomial = self.expand(expr)?;
        if !polynomial.iter().all(Monomial::is_scalar) {
            return Err(expr.mistake("expected a function of invariants here", "build it from numbers and dot(p, q)"));
        }
        Ok(sum_of(polynomial).into())
    }

    fn inverse(&self, expr: &Expr) -> Checked<Polynomial> {
        Ok(match expr.constant() {
            Some(value) => vec![number(1.0 / value)],
            None => scalar(Scalar::Inverse(self.scalar(expr)?)),
        })
    }

    fn momentum(&self, expr: &Expr) -> Checked<Momentum> {
        let not_linear =
            || expr.mistake("expected a momentum here", "add up legs and bosons, as in `a + V` or `2 * V - W`");
        let terms = match &expr.kind {
            ExprKind::Name(name) => {
                return self
                    .momenta
                    .get(&name.key())
                    .copied()
                    .ok_or_else(|| name.unknown("momentum", self.momenta.keys()));
            }
            ExprKind::Sum(terms) => terms.iter().map(|(sign, term)| (*sign, term)).collect(),
            ExprKind::Product(factors) => match &factors[..] {
                [(false, factor), (false, momentum)] => {
                    vec![(factor.constant().filter(|factor| factor.abs() < 1e6).ok_or_else(not_linear)?, momentum)]
                }
                _ => return Err(not_linear()),
            },
            _ => return Err(not_linear()),
        };
        terms.into_iter().try_fold(Momentum([0.0; 6]), |sum, (factor, term)| {
            let term = self.momentum(term)?;
            Ok(Momentum(std::array::from_fn(|end| sum.0[end] + factor * term.0[end])))
        })
    }
}

fn sum_of(polynomial: Polynomial) -> Scalar {
    Scalar::Sum(polynomial.into_iter().map(|monomial| (monomial.factor, monomial.scalars)).collect())
}

fn multiply(expr: &Expr, left: &[Monomial], right: &[Monomial]) -> Checked<Polynomial> {
    check_size(expr, &[], left.len() * right.len())?;
    let product = left.iter().cartesian_product(right).map(|(left, right)| left.times(right)).collect_vec();
    check_size(expr, &product, product.len())?;
    Ok(product)
}

fn check_size(expr: &Expr, monomials: &[Monomial], count: usize) -> Checked<()> {
    let too_large = |monomial: &Monomial| {
        let gammas: usize = monomial.chains.iter().map(|chain| 1 + chain.gammas.len()).sum();
        gammas + monomial.metrics.len() + monomial.scalars.len() > MAX_FACTORS
            || monomial.scalars.iter().any(|scalar| scalar.size > MAX_SCALAR_SIZE || scalar.depth > MAX_SCALAR_DEPTH)
    };
    if monomials.iter().any(|monomial| !monomial.factor.is_finite()) {
        return Err(expr.mistake("a factor here is not finite", "look for a division by zero"));
    }
    if count > MAX_MONOMIALS || monomials.iter().any(too_large) { Err(too_long(expr)) } else { Ok(()) }
}

fn too_long(expr: &Expr) -> Mistake {
    let message = format!("this expands past the limit of {MAX_MONOMIALS} products of {MAX_FACTORS} factors");
    expr.mistake(message, "split it into several terms")
}
