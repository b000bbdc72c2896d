//! Expands the expression of a term or of a rule into a sum of products.

use indexmap::IndexMap;
use itertools::Itertools;

use super::tensor::{Chain, Momentum, Monomial, Polynomial, Scalar, Shared, Slot, number, scalar};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Expr, ExprKind, Name};

const MAX_MONOMIALS: usize = 2000;
const MAX_FACTORS: usize = 24;
const MAX_SLASHES: usize = 6;
const MAX_SCALAR_SIZE: usize = 20_000;
const MAX_SCALAR_DEPTH: usize = 200;

/// What makes an expression of a rule more than a number.
const MATRICES: [&str; 3] = ["pl", "pr", "gamma5"];
const TENSORS: [&str; 6] = ["gamma", "slash", "sigma", "epsilon", "metric", "dot"];

/// The names that a term may use.
pub(crate) struct Scope<'a> {
    ends: &'a [String],
    momenta: IndexMap<String, Momentum>,
    bindings: IndexMap<String, Polynomial>,
    /// In a rule, the index of each leg that has one.
    indices: Option<Vec<Option<String>>>,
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

/// Expands a rule with these indices on its legs. Legs are numbers, and their incoming momenta `p1`, `p2` and so on.
pub(crate) fn rule(expr: &Expr, indices: Vec<Option<String>>) -> Checked<Polynomial> {
    let ends = (1..=indices.len()).map(|leg| leg.to_string()).collect_vec();
    let momenta = (0..indices.len()).map(|leg| (format!("p{}", leg + 1), Momentum::of(&[leg])));
    let mut polynomial = Scope { indices: Some(indices.clone()), ..Scope::new(&ends, momenta) }.expand(expr)?;
    polynomial.retain(|monomial| monomial.factor != 0.0);
    for monomial in &mut polynomial {
        if !monomial.matrix.is_unit() {
            return Err(expr
                .mistake("a Dirac matrix stands outside the chains", "put it inside one, as in <2| gamma(mu) PL |3>"));
        }
        for (leg, index) in indices.iter().enumerate().filter_map(|(leg, index)| Some((leg, index.as_ref()?))) {
            if monomial.slots().filter(|slot| matches!(slot, Slot::Leg(own) if *own == leg)).count() != 1 {
                let message = format!("the index `{index}` of leg {} does not stand once in each product", leg + 1);
                return Err(expr.mistake(message, "every product must be linear in each vector"));
            }
        }
        monomial.check_indices()?;
        monomial.contract_metrics();
        if monomial.slots().filter(|slot| matches!(slot, Slot::Index(_))).count() > 8 {
            return Err(expr
                .mistake("more than the limit of 4 summed indices between chains and ε tensors", "simplify the rule"));
        }
    }
    Ok(polynomial)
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

    /// Whether it is a number of the model, in a rule.
    fn is_coupling(&self, expr: &Expr) -> bool {
        let is_plain = |part: &Expr| self.is_coupling(part);
        self.indices.is_some()
            && match &expr.kind {
                ExprKind::Number(_) => true,
                ExprKind::Name(name) => {
                    !MATRICES.contains(&name.key().as_str()) && !self.momenta.contains_key(&name.key())
                }
                ExprKind::Sum(terms) => terms.iter().map(|term| &term.1).all(is_plain),
                ExprKind::Product(factors) => factors.iter().map(|factor| &factor.1).all(is_plain),
                ExprKind::Power(base, exponent) => is_plain(base) && is_plain(exponent),
                ExprKind::Call(name, arguments) => {
                    !TENSORS.contains(&name.key().as_str()) && arguments.iter().all(is_plain)
                }
                ExprKind::Component(..) | ExprKind::Chain(..) => false,
            }
    }

    fn index(&self, name: &Name) -> Slot {
        let leg = self.indices.iter().flatten().position(|index| *index == Some(name.key()));
        leg.map_or_else(|| Slot::Index(name.clone()), Slot::Leg)
    }

    /// An index or a momentum.
    fn slot(&self, expr: &Expr) -> Checked<Slot> {
        match &expr.kind {
            ExprKind::Name(name) if !self.momenta.contains_key(&name.key()) => Ok(self.index(name)),
            _ => self.momentum(expr).map(Slot::Momentum),
        }
    }

    /// What only rules have.
    fn of_rule(&self, expr: &Expr) -> Checked<Option<Polynomial>> {
        let matrix = |factor: f64, gammas: Vec<Slot>, hand| Monomial {
            matrix: Chain { gammas, hand, ends: [0; 2] },
            ..number(factor)
        };
        Ok(Some(match &expr.kind {
            _ if self.indices.is_none() || expr.constant().is_some() => return Ok(None),
            _ if self.is_coupling(expr) => vec![Monomial { couplings: vec![(false, expr.clone())], ..number(1.0) }],
            ExprKind::Name(name) => match name.key().as_str() {
                "pl" => vec![matrix(1.0, Vec::new(), Some(false))],
                "pr" => vec![matrix(1.0, Vec::new(), Some(true))],
                "gamma5" => vec![matrix(1.0, Vec::new(), Some(true)), matrix(-1.0, Vec::new(), Some(false))],
                _ => return Ok(None),
            },
            ExprKind::Call(name, arguments) => match (name.key().as_str(), &arguments[..]) {
                ("gamma" | "slash", [argument]) => vec![matrix(1.0, vec![self.slot(argument)?], None)],
                ("sigma", [mu, nu]) => {
                    let (mu, nu) = (self.slot(mu)?, self.slot(nu)?);
                    let orders = [matrix(0.5, vec![mu.clone(), nu.clone()], None), matrix(-0.5, vec![nu, mu], None)];
                    orders.map(|order| Monomial { imaginary: 1, ..order }).into()
                }
                ("epsilon", [a, b, c, d]) => {
                    vec![Monomial {
                        epsilons: vec![[self.slot(a)?, self.slot(b)?, self.slot(c)?, self.slot(d)?]],
                        ..number(1.0)
                    }]
                }
                ("metric" | "dot", [_, _]) => return Ok(None),
                _ => {
                    let hint = "a rule has gamma(mu), slash(p), sigma(mu, nu), epsilon(mu, nu, rho, tau), metric(mu, nu) and dot(p, q), \
                                and is a polynomial in the momenta";
                    return Err(expr.mistake(format!("`{}` cannot take these arguments", name.text), hint));
                }
            },
            _ => return Ok(None),
        }))
    }

    fn expand(&self, expr: &Expr) -> Checked<Polynomial> {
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
        gammas
            + monomial.matrix.gammas.len()
            + monomial.epsilons.len()
            + monomial.couplings.len() / 4
            + monomial.metrics.len()
            + monomial.scalars.len()
            > MAX_FACTORS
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
