//! Expands the expression of a term or of a rule into a sum of products.

use indexmap::IndexMap;

use super::limits::{MAX_MONOMIALS, check_size, multiply, too_long};
use super::{Chain, ENDS, Momentum, Monomial, Polynomial, Scalar, Shared, Slot, number, scalar};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Expr, ExprKind, Name};

/// The names that an expression may use.
pub(crate) struct Scope<'a> {
    pub(super) ends: &'a [String],
    pub(super) momenta: IndexMap<String, Momentum>,
    pub(super) bindings: IndexMap<String, Polynomial>,
    /// In a rule, the index of each leg that has one.
    pub(super) indices: Option<Vec<Option<String>>>,
}

impl<'a> Scope<'a> {
    pub fn new(ends: &'a [String], momenta: impl Iterator<Item = (String, Momentum)>) -> Self {
        Self { ends, momenta: momenta.collect(), bindings: IndexMap::new(), indices: None }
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

    pub(super) fn index(&self, name: &Name) -> Slot {
        let leg = self.indices.iter().flatten().position(|index| *index == Some(name.key()));
        leg.map_or_else(|| Slot::Index(name.clone()), Slot::Leg)
    }

    pub(super) fn expand(&self, expr: &Expr) -> Checked<Polynomial> {
        if let Some(polynomial) = self.of_rule(expr)? {
            return Ok(polynomial);
        }
        let polynomial = match &expr.kind {
            ExprKind::Number(value) => vec![number(*value)],
            _ if self.indices.is_some() && expr.constant().is_some() => {
                expr.constant().into_iter().map(number).collect()
            }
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
            ExprKind::If(..) => return Err(expr.mistake("`if` belongs in cards", "write a formula without cases")),
            ExprKind::Component(momentum, index) => {
                vec![Monomial {
                    metrics: vec![[Slot::Momentum(self.momentum(momentum)?), self.index(index)]],
                    ..number(1.0)
                }]
            }
            ExprKind::Chain(left, gammas, right) => {
                let end = |name: &Name| {
                    self.ends.iter().position(|end| *end == name.key()).ok_or_else(|| name.unknown("leg", self.ends))
                };
                let (ends, mut product) = ([end(left)?, end(right)?], vec![number(1.0)]);
                for gamma in gammas {
                    product = multiply(expr, &product, &self.matrix(gamma)?)?;
                }
                product
                    .iter_mut()
                    .for_each(|monomial| monomial.chains.push(Chain { ends, ..std::mem::take(&mut monomial.matrix) }));
                product
            }
            ExprKind::Call(name, arguments) => match (name.key().as_str(), &arguments[..]) {
                ("metric", [mu, nu]) => {
                    vec![Monomial { metrics: vec![[self.index(mu.name()?), self.index(nu.name()?)]], ..number(1.0) }]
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

    fn matrix(&self, expr: &Expr) -> Checked<Polynomial> {
        if self.indices.is_some() {
            return self.expand(expr);
        }
        Ok(vec![Monomial { matrix: Chain { gammas: vec![self.gamma(expr)?], ..Chain::default() }, ..number(1.0) }])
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
            None if self.is_coupling(expr) => vec![Monomial { couplings: vec![(true, expr.clone())], ..number(1.0) }],
            None if self.indices.is_some() => {
                return Err(
                    expr.mistake("a rule is a polynomial in the momenta", "divide by numbers of the model only")
                );
            }
            None => scalar(Scalar::Inverse(self.scalar(expr)?)),
        })
    }

    pub(super) fn momentum(&self, expr: &Expr) -> Checked<Momentum> {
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
        terms.into_iter().try_fold(Momentum([0.0; ENDS]), |sum, (factor, term)| {
            let term = self.momentum(term)?;
            Ok(Momentum(std::array::from_fn(|end| sum.0[end] + factor * term.0[end])))
        })
    }
}

fn sum_of(polynomial: Polynomial) -> Scalar {
    Scalar::Sum(polynomial.into_iter().map(|monomial| (monomial.factor, monomial.scalars)).collect())
}
