//! The compiler of wto: diagram files in, straight-line SIMD functions out.
//!
//! Call [`build`] from a build script, and include what it writes:
//!
//! ```no_run
//! // build.rs
//! wto_gen::build("diagrams");
//! ```
//!
//! ```text
//! // src/main.rs: defines `THEORY`, a `wto_runtime::Theory`
//! include!(concat!(env!("OUT_DIR"), "/diagrams.rs"));
//! ```
//!
//! Each stage uses only those before it:
//!
//! | stage | what it does |
//! |---|---|
//! | `syntax` | parses diagram files, with pest |
//! | `lorentz` | expands Lorentz structures into products |
//! | `model` | looks up the names: particles, values and Feynman rules |
//! | `graph` | finds all tree and loop diagrams of a process, as off-shell currents with their colour flows and signs |
//! | `algebra` | lowers those to straight-line arithmetic, in components or in spinor brackets |
//! | `family` | selects the diagrams that a family lists, and makes its kernels |
//! | `decays` | computes widths from the rules |
//! | `emit` | writes a kernel as Rust, or as a tape for the interpreter |
//! | `checks` | finds the mistakes that are more than an unknown name |
//! | `ufo` | writes a UFO model as a diagram file |

mod ahead;
mod algebra;
mod checks;
mod compiled;
mod decays;
mod diagnostic;
mod emit;
mod family;
mod graph;
mod lorentz;
mod model;
mod overlay;
mod script;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod ufo;

pub use compiled::{Compiled, compile};
pub use diagnostic::{Error, Source};
pub use script::{build, build_all};

/// What the other wto crates and their tests share. Not covered by the promise of compatibility.
#[doc(hidden)]
pub mod internal {
    pub use crate::algebra::currents::{Gauge, LoopKernel, OneLoop, Output, Request, RuleKernel, columns};
    pub use crate::algebra::kernel::{CouplingProduct, Kernel};
    pub use crate::decays::{LightFermions, Rates};
    pub use crate::diagnostic::Mistake;
    pub use crate::emit::tape;
    pub use crate::family::{Family, FamilyKernel, Listed, ListedDiagram, Listing, Options, Realisation, State};
    pub use crate::graph::{ColourBasis, Diagram, Flow, LoopDiagram, LoopLine, Selection};
    pub use crate::model::*;
    pub use crate::overlay::overlay;
    pub use crate::script::read_sources;
    pub use crate::syntax::{Expr, ExprKind, Logic, Name, Spin, ValueKind, parse_condition, parse_expression};
    pub use crate::text::*;
    pub use crate::ufo::{Import, ParamCard, Ufo};
}
