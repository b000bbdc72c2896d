//! The expression of a Feynman rule. Unlike a term, it can hold couplings, projectors, ε tensors and colour.

use itertools::Itertools;

use super::scope::Scope;
use super::{Chain, ColourTensor, Momentum, Monomial, Polynomial, Slot, number};
use crate::diagnostic::Checked;
use crate::syntax::{Expr, ExprKind};

/// What makes an expression of a rule more than a number.
const MATRICES: [&str; 3] = ["pl", "pr", "gamma5"];
const TENSORS: [&str; 9] = ["gamma", "slash", "sigma", "epsilon", "metric", "dot", "f", "t", "delta"];

/// Expands a rule with these indices on its legs. Legs are numbers, and their incoming momenta `p1`, `p2` and so on.
pub(crate) fn expand(expr: &Expr, indices: Vec<Option<String>>) -> Checked<Polynomial> {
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

impl Scope<'_> {
    /// Whether an expression of a rule is a number of the model.
    pub(super) fn is_coupling(&self, expr: &Expr) -> bool {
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
                ExprKind::If(..) => true,
                ExprKind::Component(..) | ExprKind::Chain(..) => false,
            }
    }

    /// An index or a momentum.
    fn slot(&self, expr: &Expr) -> Checked<Slot> {
        match &expr.kind {
            ExprKind::Name(name) if !self.momenta.contains_key(&name.key()) => Ok(self.index(name)),
            _ => self.momentum(expr).map(Slot::Momentum),
        }
    }

    /// An argument of a colour tensor: the number of a leg, or the name of a summed index.
    fn colour_slot(&self, expr: &Expr) -> Checked<Slot> {
        if let ExprKind::Name(name) = &expr.kind {
            return Ok(Slot::Index(name.clone()));
        }
        let leg = (0..self.ends.len()).find(|&leg| expr.constant() == Some(leg as f64 + 1.0));
        let neither = || {
            expr.mistake("expected a leg or an index here", "write delta(1, 2), T(3, 1, 2), or f(1, 2, x) * f(3, 4, x)")
        };
        leg.map(Slot::Leg).ok_or_else(neither)
    }

    /// Expands what only rules have: couplings, Dirac matrices, ε and colour. `None` for anything else.
    pub(super) fn of_rule(&self, expr: &Expr) -> Checked<Option<Polynomial>> {
        let matrix = |factor: f64, gammas: Vec<Slot>, hand| Monomial {
            matrix: Chain { gammas, hand, ends: [0; 2] },
            ..number(factor)
        };
        let colour = |tensor| vec![Monomial { colours: vec![tensor], ..number(1.0) }];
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
                (tensor @ ("f" | "t"), [a, b, c]) => {
                    let slots = [self.colour_slot(a)?, self.colour_slot(b)?, self.colour_slot(c)?];
                    colour(if tensor == "f" {
                        ColourTensor::StructureConstant(slots)
                    } else {
                        ColourTensor::Generator(slots)
                    })
                }
                ("delta", [a, b]) => colour(ColourTensor::Delta([self.colour_slot(a)?, self.colour_slot(b)?])),
                ("metric" | "dot", [_, _]) => return Ok(None),
                _ => {
                    let hint = "a rule has gamma(mu), slash(p), sigma(mu, nu), epsilon(mu, nu, rho, tau), metric(mu, nu), dot(p, q), \
                                delta(1, 2), T(3, 1, 2) and f(1, 2, 3), and is a polynomial in the momenta";
                    return Err(expr.mistake(format!("`{}` cannot take these arguments", name.text), hint));
                }
            },
            _ => return Ok(None),
        }))
    }
}
