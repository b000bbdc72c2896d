//! Expressions: of couplings, of Lorentz structures, and of observables.

use super::Name;
use crate::diagnostic::{Mistake, Span};
use crate::text::Unit;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Of a number that was typed with one. The number is then in GeV, GeV² or degrees.
    pub unit: Option<Unit>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(f64),

    Name(Name),
    /// Each term with its sign, +1 or −1.
    Sum(Vec<(f64, Expr)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Expr)>),
    Power(Box<Expr>, Box<Expr>),
    Call(Name, Vec<Expr>),
    /// `momentum[mu]`
    Component(Box<Expr>, Name),
    /// `<a| gamma(mu) slash(p) |b>`
    Chain(Name, Vec<Expr>, Name),
    /// `if(condition, a, b)`, which only cards have.
    If(Box<Logic>, Box<[Expr; 2]>),
}

/// A cut. `All` and `Any` have two parts or more.
#[derive(Clone, Debug)]
pub enum Logic {
    /// Each side is below the next.
    Rising {
        sides: Vec<Expr>,
        /// For each link, whether equal sides fail it.
        is_strict: Vec<bool>,
    },
    Equal(Box<[Expr; 2]>),
    Not(Box<Logic>),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

impl Expr {
    /// The value of an expression of plain numbers.
    pub fn constant(&self) -> Option<f64> {
        match &self.kind {
            ExprKind::Number(value) => Some(*value),
            ExprKind::Sum(terms) => terms.iter().map(|(sign, term)| Some(sign * term.constant()?)).sum(),
            ExprKind::Product(factors) => factors.iter().try_fold(1.0, |product, (divides, factor)| {
                factor.constant().map(|value| if *divides { product / value } else { product * value })
            }),
            ExprKind::Power(base, exponent) => Some(base.constant()?.powf(exponent.constant()?)),
            _ => None,
        }
    }

    /// Shows `visit` every name in it that is not that of a function.
    pub(crate) fn names_mut(&mut self, visit: &mut impl FnMut(&mut Name)) {
        match &mut self.kind {
            ExprKind::Name(name) => visit(name),
            ExprKind::Sum(terms) => terms.iter_mut().for_each(|term| term.1.names_mut(visit)),
            ExprKind::Product(factors) => factors.iter_mut().for_each(|factor| factor.1.names_mut(visit)),
            ExprKind::Power(base, exponent) => [base, exponent].into_iter().for_each(|part| part.names_mut(visit)),
            ExprKind::Call(_, parts) | ExprKind::Chain(_, parts, _) => {
                parts.iter_mut().for_each(|part| part.names_mut(visit))
            }
            ExprKind::Number(_) | ExprKind::Component(..) | ExprKind::If(..) => {}
        }
    }

    pub(crate) fn name(&self) -> Result<&Name, Mistake> {
        match &self.kind {
            ExprKind::Name(name) => Ok(name),
            _ => Err(self.mistake("expected a name here", "write one name, with no arithmetic")),
        }
    }

    pub(crate) fn mistake(&self, message: impl Into<String>, hint: impl Into<String>) -> Mistake {
        Mistake::new(self.span, message, hint)
    }
}
