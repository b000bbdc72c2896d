//! Coupling orders: the powers of named couplings in a vertex, and the limits that select diagrams by them.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::{Formula, Model, Particles, Species};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{self, Declarations, Name, ValueKind};

/// The places of the two orders that every model has.
const QCD: usize = 0;
const QED: usize = 1;

/// Orders with their powers, sorted. An order goes by its place in [`OrderNames`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Orders(Vec<(usize, i32)>);

impl Orders {
    /// Unless it says otherwise, a vertex of n legs counts as n − 2 gauge couplings, with a strong one for each octet.
    pub(crate) fn counted(legs: &[Species], particles: &Particles) -> Self {
        let total = legs.len() - 2;
        let strong = legs.iter().filter(|&&species| particles[species].colours == 8).count().min(total);
        Self(vec![(QCD, strong as i32), (QED, (total - strong) as i32)])
    }

    pub(crate) fn power(&self, order: usize) -> i32 {
        self.0.iter().filter(|&&(own, _)| own == order).map(|&(_, power)| power).sum()
    }

    /// The powers of the strong and of the electroweak coupling.
    pub fn gauge_powers(&self) -> [i32; 2] {
        [self.power(QCD), self.power(QED)]
    }
}

impl<'a> std::iter::Sum<&'a Self> for Orders {
    fn sum<I: Iterator<Item = &'a Self>>(all: I) -> Self {
        let add = |(a, m): (usize, i32), (b, n)| if a == b { Ok((a, m + n)) } else { Err(((a, m), (b, n))) };
        Self(all.flat_map(|own| own.0.iter().copied()).sorted().coalesce(add).collect())
    }
}

/// The powers of one order that a diagram may have, or the product of two diagrams.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Limit {
    pub(crate) order: usize,
    /// Whether it holds for the terms of |M|², whose sum may then be negative.
    pub is_squared: bool,
    pub(crate) powers: RangeInclusive<i32>,
}

/// The orders of a model, as they were first written.
#[derive(Default)]
pub struct OrderNames {
    names: Vec<String>,
    /// The limits that hold for the orders which a run does not name.
    defaults: Vec<Limit>,
}

impl OrderNames {
    pub(crate) fn new(declared: &Declarations) -> Checked<Self> {
        let limits = declared.headings.iter().flat_map(|heading| &heading.1);
        let written = declared.rules.iter().flat_map(|rule| &rule.orders).map(|order| &order.0);
        let names = ["QCD", "QED"]
            .into_iter()
            .chain(written.chain(limits.clone().map(|limit| &limit.order)).map(|name| &*name.text));
        let mut own = Self {
            names: names.unique_by(|name| name.to_ascii_lowercase()).map(Into::into).collect(),
            defaults: Vec::new(),
        };
        own.defaults = limits.map(|limit| own.limit(limit)).try_collect()?;
        Ok(own)
    }

    /// The place of an order.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known.eq_ignore_ascii_case(name))
    }

    fn place(&self, name: &Name) -> Checked<usize> {
        self.find(&name.text).ok_or_else(|| name.unknown("order", &self.names))
    }

    pub(crate) fn orders(&self, written: &[(Name, i32)]) -> Checked<Orders> {
        if let Some((twin, _)) = written.iter().duplicates_by(|order| order.0.key()).next() {
            return Err(twin.repeated("order"));
        }
        let orders: Vec<_> =
            written.iter().map(|(name, power)| Ok((self.place(name)?, *power))).collect::<Checked<_>>()?;
        Ok(Orders(orders.into_iter().sorted().collect()))
    }

    fn limit(&self, written: &syntax::Limit) -> Checked<Limit> {
        Ok(Limit { order: self.place(&written.order)?, is_squared: written.is_squared, powers: written.powers.clone() })
    }

    /// The limits of a text such as `NP<=1 NP^2==1`, and the model's own for the orders that it does not name.
    pub fn limits(&self, text: &str) -> Result<Vec<Limit>, Mistake> {
        let written = if text.trim().is_empty() { Vec::new() } else { syntax::parse_limits(text)? };
        let given: Vec<Limit> = written.iter().map(|limit| self.limit(limit)).try_collect()?;
        let defaults = self.defaults.iter().filter(|default| given.iter().all(|own| own.order != default.order));
        Ok(defaults.chain(&given).cloned().collect())
    }
}

impl Model {
    /// The parameters that only vertices of some order have, and that can be zero: the coefficients of its operators.
    pub fn coefficients_of(&self, order: usize) -> Vec<&str> {
        let slots = |has_order: bool| {
            let rules = self.rules.all.iter().filter(move |rule| (rule.orders.power(order) != 0) == has_order);
            rules.flat_map(|rule| &rule.terms).map(|term| term.slot)
        };
        let poles = self.particles.all.iter().flat_map(|own| [own.mass, own.light_mass, own.width]).flatten();
        let (inside, outside) = (self.values.needed_by(slots(true)), self.values.needed_by(slots(false).chain(poles)));
        let divisors = self.values.needed_by(self.values.slots.iter().flat_map(Formula::divisors));
        let is_coefficient = |slot: usize| inside[slot] && !outside[slot] && !divisors[slot];
        let parameters = self.values.named.iter().enumerate().filter(|(_, (_, kind))| **kind == ValueKind::Parameter);
        parameters.filter(|(slot, _)| is_coefficient(*slot)).map(|(_, (name, _))| name.as_str()).collect()
    }
}
