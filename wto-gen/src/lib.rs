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
//! The stages are `syntax` (pest), `model` (names and checks), `algebra` (the expression graph, from Fierz
//! identities or from currents) and `emit` (Rust, or a tape for the interpreter).

mod ahead;
mod algebra;
mod decays;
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
    pub use crate::algebra::currents::{Extent, Found, Gauge, Generated, Lines, Request, columns};
    pub use crate::algebra::kernel::Kernel;
    pub use crate::decays::{Decay, LightFermions, Rates, total_width};
    pub use crate::diagnostic::Mistake;
    pub use crate::emit::tape;
    pub use crate::model::*;
    pub use crate::overlay::overlay;
    pub use crate::script::read_sources;
    pub use crate::syntax::{Expr, ExprKind, Logic, Name, Spin, ValueKind, parse_condition, parse_expression};
    pub use crate::text::*;

    /// The checked model behind some compiled files.
    pub fn model(compiled: &crate::Compiled) -> &Model {
        &compiled.model
    }

    /// Their model without its families, which is quick to get.
    pub fn rules(sources: Vec<crate::Source>) -> Result<Model, crate::Error> {
        crate::staged(sources, |declared, _| Model::of_rules(declared)).map(|(model, _)| model)
    }

    /// The kernels of each family, and the files in the order in which they were read.
    pub fn parts(compiled: &crate::Compiled) -> (&[Vec<Kernel>], &[crate::Source]) {
        (&compiled.kernels, &compiled.sources)
    }

    impl Kernel {
        /// As Rust.
        pub fn code(&self, model: &Model) -> String {
            crate::emit::code(self, model)
        }

        /// Its real operations, and how many of them are divisions or functions.
        pub fn operations(&self, model: &Model) -> (usize, usize) {
            crate::emit::kernel::operations(self, model)
        }
    }

    impl Generated {
        /// For either back end.
        pub fn kernel(&self) -> &Kernel {
            &self.kernel
        }
    }

    impl crate::Compiled {
        /// Where a diagram is written, as `file:line`.
        pub fn cite(&self, diagram: &Diagram) -> String {
            diagram.span.cite(&self.sources)
        }

        /// Whether a particle is declared in a file that is not built in.
        pub fn is_own(&self, particle: &Particle) -> bool {
            !self.sources[particle.span.file].is_built_in
        }

        /// A message about a particle, laid out at its declaration.
        pub fn about(&self, particle: &Particle, message: String, hint: &str) -> String {
            Mistake::new(particle.span, message, hint).render(&self.sources, miette::Severity::Warning)
        }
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
    lints: Vec<diagnostic::Mistake>,
}

/// Checks a set of diagram files, and does their algebra. Their order does not matter.
pub fn compile(sources: Vec<Source>) -> Result<Compiled, Error> {
    let ((model, kernels, lints), sources) = staged(sources, |declared, sources| {
        let model = model::Model::new(declared)?;
        let lints = model::lints(&model)?;
        let kernels = model.families.iter().map(|family| algebra::kernel::build(family, &model, sources));
        let kernels = kernels.collect::<Checked<_>>()?;
        Ok((model, kernels, lints))
    })?;
    Ok(Compiled { sources, model, kernels, lints })
}

/// Parses the files, and hands their declarations to the further stages.
fn staged<T>(
    mut sources: Vec<Source>,
    stages: impl FnOnce(&syntax::Declarations, &[Source]) -> Checked<T>,
) -> Result<(T, Vec<Source>), Error> {
    // The base comes first, so that a clash is blamed on the file that adds to it, and its particles keep their numbers.
    let is_base = |source: &Source| {
        source.text.lines().any(|line| line.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("beams ")))
    };
    sources.sort_by_cached_key(|source| (!is_base(source), !source.is_built_in, source.name.clone()));
    let mut declared = syntax::Declarations::default();
    let parsed =
        sources.iter().enumerate().try_for_each(|(file, source)| syntax::parse_file(file, &source.text, &mut declared));
    model::give_way(&mut declared);
    match parsed.and_then(|()| stages(&declared, &sources)) {
        Ok(result) => Ok((result, sources)),
        Err(mistake) => Err(Error(mistake.render(&sources, Severity::Error))),
    }
}

impl Compiled {
    /// A message for each family that lacks diagrams which the declared vertices allow.
    pub fn missing_diagrams(&self) -> Vec<String> {
        let findings = model::missing_diagrams(&self.model);
        findings.iter().map(|finding| finding.render(&self.sources, Severity::Warning)).collect()
    }

    /// A message for each mistake that does not stop a build.
    #[doc(hidden)]
    pub fn lints(&self) -> Vec<String> {
        self.lints.iter().map(|lint| lint.render(&self.sources, Severity::Warning)).collect()
    }

    /// The names and contents of the Rust files. The same sources give the same bytes.
    pub fn rust_files(&self) -> Vec<(String, String)> {
        emit::files(&self.model, &self.kernels, &ahead::kernels(&self.model, &self.kernels), &self.sources)
    }
}
