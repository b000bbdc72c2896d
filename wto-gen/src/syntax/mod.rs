//! Diagram files as written: the syntax tree, before any name is looked up.
#![allow(missing_docs)]

mod expression;
mod parse;

pub use expression::{Expr, ExprKind, Logic};
pub(crate) use parse::{is_keyword, parse_file, parse_limits, parse_subset};
pub use parse::{parse_condition, parse_expression};

use crate::diagnostic::{Mistake, Span};

/// A name and where it stands.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub(crate) span: Span,
}

impl Name {
    /// The form under which names are compared.
    pub fn key(&self) -> String {
        self.text.to_ascii_lowercase()
    }

    pub(crate) fn unknown<S: AsRef<str>>(&self, what: &str, known: impl IntoIterator<Item = S>) -> Mistake {
        Mistake::new(self.span, format!("unknown {what} `{}`", self.text), crate::text::suggest(&self.text, known))
    }

    /// The mistake of a name that an `earlier` one has taken.
    pub(crate) fn taken_by(&self, earlier: &str, what: &str) -> Mistake {
        if earlier == self.text || !earlier.eq_ignore_ascii_case(&self.text) {
            return self.repeated(what);
        }
        let message = format!("the {what} `{}` differs from `{earlier}` only by letter case", self.text);
        Mistake::new(self.span, message, "names ignore case, so choose another")
    }

    pub(crate) fn repeated(&self, what: &str) -> Mistake {
        Mistake::new(self.span, format!("the {what} `{}` is declared twice", self.text), "rename or remove one of them")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    /// Set by the program that runs the kernels.
    Input,
    /// Set by the user, from the card.
    Parameter,
    /// Follows from the others.
    Derived,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spin {
    Scalar,
    Fermion,
    Vector,
}

pub(crate) type Settings = Vec<(Name, Expr)>;
/// `for f in lepton quark, h in down`
pub(crate) type Ranges = Vec<(Name, Vec<Name>)>;

/// The declarations of all files, by kind.
#[derive(Default)]
pub(crate) struct Declarations {
    /// The name of each file that is a whole model, and the limits on its orders.
    pub headings: Vec<(Name, Vec<Limit>)>,
    pub values: Vec<(ValueKind, Name, Expr)>,
    pub particles: Vec<Particle>,
    pub doublets: Vec<[Name; 2]>,
    pub beams: Vec<[Name; 2]>,
    pub classes: Vec<Class>,
    pub vertices: Vec<Vertex>,
    pub rules: Vec<Rule>,
    pub rescalings: Vec<Rescaling>,
    /// `extend fermion`
    pub amendments: Vec<(Name, Settings)>,
    /// The files that begin with `defaults`.
    pub default_files: Vec<usize>,
    pub subsets: Vec<(Name, Subset)>,
    pub topologies: Vec<Topology>,
    pub options: Vec<OptionalTerms>,
    pub families: Vec<Family>,
    pub extensions: Vec<(Name, Vec<Statement>)>,
    pub processes: Vec<(Name, Vec<Name>)>,
}

impl Declarations {
    /// The files that declare or extend a family or a topology, or add to a class.
    pub fn files_of_families(&self) -> Vec<usize> {
        let names = (self.families.iter().map(|family| &family.name))
            .chain(self.extensions.iter().map(|(name, _)| name))
            .chain(self.topologies.iter().map(|topology| &topology.name))
            .chain(self.options.iter().map(|option| &option.name))
            .chain(self.classes.iter().filter(|class| class.grows).map(|class| &class.name));
        names.map(|name| name.span.file).collect()
    }
}

pub(crate) struct Particle {
    pub spin: Spin,
    pub name: Name,
    pub anti: Option<Name>,
    pub settings: Settings,
    pub aliases: Vec<Name>,
}

pub(crate) struct Class {
    pub name: Name,
    pub grows: bool,
    pub members: Vec<Name>,
}

pub(crate) struct Vertex {
    pub span: Span,
    pub particles: [Name; 3],
    /// Written with an arrow: a boson and a fermion pair.
    pub fermionic: bool,
    pub ranges: Ranges,
    pub couplings: Settings,
    /// For each coupling, whether it is written with `+=`.
    pub adds: Vec<bool>,
}

/// A vertex with its Lorentz structure.
pub(crate) struct Rule {
    pub span: Span,
    /// The incoming particles, each with its index if it has one.
    pub fields: Vec<(Name, Option<Name>)>,
    pub ranges: Ranges,
    pub expr: Expr,
    /// Whether the expression is to be summed over the exchanges of identical particles.
    pub is_symmetrised: bool,
    /// Whether it ends with `+ h.c.`
    pub adds_conjugate: bool,
    /// Empty if it names no coupling order.
    pub orders: Vec<(Name, i32)>,
}

/// `vertex H Z Z *= kappa`
pub(crate) struct Rescaling {
    pub span: Span,
    pub particles: Vec<Name>,
    /// Whether all particles but the first are outgoing.
    pub has_arrow: bool,
    pub ranges: Ranges,
    pub factor: Expr,
}

/// `NP <= 1`, or `NP^2 == 1`
pub(crate) struct Limit {
    pub order: Name,
    pub is_squared: bool,
    pub powers: std::ops::RangeInclusive<i32>,
}

pub(crate) struct Subset {
    pub without: bool,
    pub kind: LineKind,
    pub wanted: Vec<Wanted>,
}

/// The lines that a subset looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LineKind {
    Any,
    Timelike,
    Spacelike,
}

/// `Z:A on (1,2)`
pub(crate) struct Wanted {
    pub alternatives: Vec<Name>,
    pub products: Vec<Name>,
}

pub(crate) struct Topology {
    pub name: Name,
    pub ends: Vec<Name>,
    pub slots: Vec<Name>,
    /// The four names of `line a V W b`, or the three of `vertex U V W`.
    pub hub: Vec<Name>,
    pub decays: Vec<[Name; 3]>,
    pub terms: Terms,
}

#[derive(Clone, Default)]
pub(crate) struct Terms {
    pub bindings: Settings,
    pub terms: Vec<(Option<Name>, Expr)>,
}

pub(crate) struct OptionalTerms {
    pub name: Name,
    pub topology: Name,
    pub families: Vec<Name>,
    pub spacelike: Option<Name>,
    pub terms: Terms,
}

pub(crate) struct Family {
    pub name: Name,
    pub parent: Option<Name>,
    pub body: Vec<Statement>,
}

pub(crate) enum Statement {
    Complete,
    States { span: Span, particles: [Name; 4], ranges: Ranges },
    Helicities { span: Span, hands: Vec<Name> },
    Permute { span: Span, generators: Vec<Vec<[usize; 2]>>, body: Vec<Statement> },
    Diagram { span: Span, topology: Name, legs: [usize; 6], bosons: Vec<Name> },
}
