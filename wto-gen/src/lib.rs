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
//! The stages are `syntax` (pest), `model` (names and checks), `algebra` (Fierz identities and the expression graph)
//! and `emit` (quote and syn).

mod algebra;
mod diagnostic;
mod emit;
mod model;
mod overlay;
mod script;
mod syntax;
mod text;

pub use diagnostic::{Error, Source};
pub use script::{build, build_all};

/// What the other wto crates and their tests share. Not covered by the promise of compatibility.
#[doc(hidden)]
pub mod internal {
    pub use crate::diagnostic::Mistake;
    pub use crate::model::*;
    pub use crate::overlay::overlay;
    pub use crate::script::read_sources;
    pub use crate::syntax::{Expr, ExprKind, Logic, Name, Spin, ValueKind, parse_condition, parse_expression};
    pub use crate::text::*;

    /// The checked model behind some compiled files.
    pub fn model(compiled: &crate::Compiled) -> &Model {
        &compiled.model
    }
}

use miette::Severity;

use algebra::kernel::Kernel;
use diagnostic::Checked;

/// Diagram files that have passed every check that stops a build.
pub struct Compiled {
    sources: Vec<Source>,
    model: model::Model,
    kernels: Vec<Vec<Kernel>>,
}

/// Checks a set of diagram files, and does their algebra. Their order does not matter.
pub fn compile(mut sources: Vec<Source>) -> Result<Compiled, Error> {
    sources.sort_by(|a, b| a.name.cmp(&b.name));
    let stages = || -> Checked<_> {
        let mut declared = syntax::Declarations::default();
        for (file, source) in sources.iter().enumerate() {
            syntax::parse_file(file, &source.text, &mut declared)?;
        }
        let model = model::Model::new(&declared)?;
        let kernels = model.families.iter().map(|family| algebra::kernel::build(family, &model, &sources));
        let kernels = kernels.collect::<Checked<_>>()?;
        Ok((model, kernels))
    };
    let (model, kernels) = stages().map_err(|mistake| Error(mistake.render(&sources, Severity::Error)))?;
    Ok(Compiled { sources, model, kernels })
}

impl Compiled {
    /// A message for each family that lacks diagrams which the declared vertices allow.
    pub fn missing_diagrams(&self) -> Vec<String> {
        let findings = model::missing_diagrams(&self.model);
        findings.iter().map(|finding| finding.render(&self.sources, Severity::Warning)).collect()
    }

    /// The names and contents of the Rust files. The same sources give the same bytes.
    pub fn rust_files(&self) -> Vec<(String, String)> {
        emit::files(&self.model, &self.kernels, &self.sources)
    }
}
