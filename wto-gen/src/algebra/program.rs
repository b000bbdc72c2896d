//! The expression graph of a kernel. Equal nodes are made once, also when they differ by a factor or a conjugation:
//! that is how a parity-flipped structure comes for free.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::components::Ring;
use crate::model::{LegSet, Species};

/// A node, perhaps conjugated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ref {
    pub node: usize,
    pub conjugate: bool,
}

/// A number times a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Value {
    pub factor: f64,
    pub to: Ref,
}

impl Value {
    pub const ONE: Self = Self { factor: 1.0, to: Ref { node: 0, conjugate: false } };

    pub fn scaled(self, factor: f64) -> Self {
        Self { factor: self.factor * factor, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    One,
    /// The square of the momentum of some legs.
    Invariant(LegSet),
    /// The spinor bracket ⟨ij⟩, for i < j.
    Angle(usize, usize),
    /// One over the denominator of a line. The particle is given if it has a mass.
    Propagator(LegSet, Option<Species>),
    /// An entry of the run-time table of coupling products.
    Constant(usize),
    /// One of the columns that [`super::currents::columns`] lays out; the next holds its imaginary part, if it has one.
    Input {
        column: usize,
        is_real: bool,
    },
    Mass(Species),
    /// One over M² − iMΓ.
    OverMassSquared(Species),
    Product(Ref, Ref),
    /// Terms with the bits of their factors.
    Sum(Vec<(Ref, u64)>),
    /// A function of a real node, with the bits of a factor on that.
    Function(Function, Ref, u64),
}

/// A real function of a real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Function {
    Recip,
    Sqrt,
    Ln,
}

impl Function {
    /// The method that computes it in the Rust code of a kernel.
    pub(crate) fn method(self) -> &'static str {
        match self {
            Self::Recip => "recip",
            Self::Sqrt => "sqrt",
            Self::Ln => "ln",
        }
    }
}

pub(crate) struct Program {
    pub nodes: IndexSet<Node, FxBuildHasher>,
    pub is_real: Vec<bool>,
    /// Names for the generated code, and comments.
    pub labels: HashMap<usize, String>,
    pub comments: HashMap<usize, IndexSet<String>>,
}

impl Program {
    pub fn new() -> Self {
        Self {
            nodes: IndexSet::from_iter([Node::One]),
            is_real: vec![true],
            labels: HashMap::new(),
            comments: HashMap::new(),
        }
    }

    pub fn intern(&mut self, node: Node, is_real: bool) -> Value {
        let (node, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.is_real.push(is_real);
        }
        Value { factor: 1.0, to: Ref { node, conjugate: false } }
    }

    fn conjugate(&self, to: Ref, flip: bool) -> Ref {
        Ref { conjugate: to.conjugate != (flip && !self.is_real[to.node]), ..to }
    }

    /// Whether the first complex operand is conjugated, in which case the whole node is stored conjugated.
    fn leads_conjugated(&self, mut operands: impl Iterator<Item = Ref>) -> bool {
        operands.find(|to| !self.is_real[to.node]).is_some_and(|to| to.conjugate)
    }

    pub fn pair_invariant(&mut self, i: usize, j: usize) -> Value {
        self.intern(Node::Invariant(LegSet::of([i, j])), true)
    }

    /// ⟨ij⟩, or [ij] = −⟨ij⟩*.
    pub fn bracket(&mut self, square: bool, i: usize, j: usize) -> Option<Value> {
        // The electron's spinor is real and has one component, so that its brackets are real.
        let angle = (i != j).then(|| self.intern(Node::Angle(i.min(j), i.max(j)), i == 1 || j == 1))?;
        let factor = if (i < j) != square { 1.0 } else { -1.0 };
        Some(Value { factor, to: self.conjugate(angle.to, square) })
    }

    pub fn propagator(&mut self, legs: LegSet, pole: Option<Species>) -> Value {
        self.intern(Node::Propagator(legs, pole), pole.is_none())
    }

    pub fn constant(&mut self, index: usize) -> Value {
        self.intern(Node::Constant(index), false)
    }

    pub fn function(&mut self, function: Function, argument: Value) -> Value {
        self.intern(Node::Function(function, argument.to, argument.factor.to_bits()), true)
    }

    pub fn product(&mut self, a: Value, b: Value) -> Value {
        let [first, second] = [a.to.min(b.to), a.to.max(b.to)];
        if first == Value::ONE.to {
            return Value { factor: a.factor * b.factor, to: second };
        }
        let flip = self.leads_conjugated([first, second].into_iter());
        let node = Node::Product(self.conjugate(first, flip), self.conjugate(second, flip));
        let product = self.intern(node, self.is_real[first.node] && self.is_real[second.node]);
        Value { factor: a.factor * b.factor, to: self.conjugate(product.to, flip) }
    }

    /// Multiplies real factors first, as they are cheap, and the oldest, as they are the likeliest to be shared.
    pub fn product_of(&mut self, mut factors: Vec<Value>) -> Value {
        factors.sort_by_key(|value| (!self.is_real[value.to.node], value.to));
        factors.into_iter().fold(Value::ONE, |product, factor| self.product(product, factor))
    }

    /// `None` if the terms cancel.
    pub fn sum(&mut self, mut terms: Vec<Value>) -> Option<Value> {
        terms.sort_by_key(|term| term.to);
        terms.dedup_by(|term, earlier| {
            let is_same = term.to == earlier.to;
            if is_same {
                earlier.factor += term.factor;
            }
            is_same
        });
        terms.retain(|term| term.factor != 0.0);
        let lead = *terms.first()?;
        if terms.len() == 1 {
            return Some(lead);
        }
        let flip = self.leads_conjugated(terms.iter().map(|term| term.to));
        let node = Node::Sum(
            terms.iter().map(|term| (self.conjugate(term.to, flip), (term.factor / lead.factor).to_bits())).collect(),
        );
        let sum = self.intern(node, terms.iter().all(|term| self.is_real[term.to.node]));
        Some(Value { factor: lead.factor, to: self.conjugate(sum.to, flip) })
    }

    /// How often each node is used on the way to some values.
    pub fn uses(&self, values: impl Iterator<Item = Value>) -> Vec<usize> {
        let mut uses = vec![0; self.nodes.len()];
        let mut pending = values.map(|value| value.to.node).collect_vec();
        while let Some(node) = pending.pop() {
            uses[node] += 1;
            match &self.nodes[node] {
                _ if uses[node] > 1 => {}
                Node::Product(a, b) => pending.extend([a.node, b.node]),
                Node::Sum(terms) => pending.extend(terms.iter().map(|term| term.0.node)),
                Node::Function(_, to, _) => pending.push(to.node),
                _ => {}
            }
        }
        uses
    }

    /// Names a computed node, unless it has a name.
    pub fn label(&mut self, value: Value, label: impl FnOnce() -> String) {
        if matches!(self.nodes[value.to.node], Node::Product(..) | Node::Sum(_)) {
            self.labels.entry(value.to.node).or_insert_with(label);
        }
    }
}

impl Ring for Program {
    type Number = Value;

    const ONE: Value = Value::ONE;

    fn times(&mut self, a: Value, b: Value) -> Value {
        self.product(a, b)
    }

    fn add(&mut self, terms: Vec<Value>) -> Option<Value> {
        self.sum(terms)
    }

    fn scale(a: Value, factor: f64) -> Value {
        a.scaled(factor)
    }

    fn conj(&self, a: Value) -> Value {
        Value { to: self.conjugate(a.to, true), ..a }
    }
}
