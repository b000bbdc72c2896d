//! A set of diagram files, with the kernels that a build has compiled for them.
//!
//! The build embeds the text of the files, and the compiler reads it again when the program runs. So the model is
//! described once. A kernel is made when a process first needs it, and if the build has compiled one with the same
//! fingerprint, that takes the place of the interpreter.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use wto_gen::internal::tape::Tape;
use wto_gen::internal::{Import, Kernel, Listed, Model, Options, Particle, Request, RuleKernel, Species, ValueKind};
use wto_gen::{Compiled, Source};

use super::kernel::{Batch, Isa};
use crate::kinematics::Needs;

/// The fingerprint of a kernel, and its compiled function.
type BuiltKernel = (u64, fn(Isa, Batch<'_>));

/// The particles, couplings and compiled families of a set of diagram files.
pub struct Theory {
    /// The name and the text of each diagram file of a build.
    sources: &'static [(&'static str, &'static str)],
    built_kernels: &'static [BuiltKernel],
    files: OnceLock<Compiled>,
    /// By the name of the family, and the particle of the negative beam.
    family_codes: Memo<(&'static str, Species, Options), Code>,
    rule_kernels: Memo<Request, Arc<FromRules>>,
    supplements: Memo<(Request, Options), Option<Arc<FromRules>>>,
}

/// A kernel for both back ends.
#[derive(Clone)]
pub(super) struct Code {
    pub compiled: Option<fn(Isa, Batch<'_>)>,
    pub tape: Arc<Tape>,
    pub needs: Needs,
}

/// A kernel from the Feynman rules, ready to run.
pub(super) struct FromRules {
    pub rules: RuleKernel,
    pub code: Code,
}

/// Results that are worked out once.
struct Memo<K, V>(LazyLock<Mutex<HashMap<K, V>>>);

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    const fn new() -> Self {
        Self(LazyLock::new(Mutex::default))
    }

    fn recall(&self, key: K, make: impl FnOnce(&K) -> V) -> V {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with_key(make).clone()
    }
}

#[doc(hidden)]
impl Theory {
    /// What the code that `wto-gen` writes calls.
    pub const fn built(sources: &'static [(&'static str, &'static str)], kernels: &'static [BuiltKernel]) -> Self {
        Self {
            sources,
            built_kernels: kernels,
            files: OnceLock::new(),
            family_codes: Memo::new(),
            rule_kernels: Memo::new(),
            supplements: Memo::new(),
        }
    }

    /// This theory with further files laid over it. Kernels that they leave as they are stay compiled.
    pub fn with_files(&self, files: Vec<Source>) -> Result<&'static Self, wto_gen::Error> {
        let compiled = self.compiled().with_files(files)?;
        Ok(Self::kept(compiled, self.built_kernels))
    }

    /// An imported model, with further files laid over it. It has the kernels that the build has compiled for the same.
    pub fn with_import(&self, import: &Import, files: Vec<Source>) -> Result<&'static Self, wto_gen::Error> {
        Ok(Self::kept(import.compile(files)?, self.built_kernels))
    }

    /// A theory of which every kernel is interpreted.
    pub fn interpreted(compiled: Compiled) -> &'static Self {
        Self::kept(compiled, &[])
    }

    /// Processes are `Copy`, and so a theory lives as long as the program.
    fn kept(compiled: Compiled, kernels: &'static [BuiltKernel]) -> &'static Self {
        Box::leak(Box::new(Self { files: compiled.into(), ..Self::built(&[], kernels) }))
    }

    /// Its diagram files, as the compiler has read them.
    pub fn compiled(&self) -> &Compiled {
        self.files.get_or_init(|| {
            let sources = self.sources.iter().map(|&(name, text)| Source::new(name, text)).collect();
            Compiled::read(sources).expect("the build has checked these files")
        })
    }

    /// Its particles, values and Feynman rules.
    pub fn model(&self) -> &Model {
        self.compiled().model()
    }

    /// All particles and antiparticles.
    pub fn particles(&self) -> &[Particle] {
        &self.model().particles.all
    }

    /// The negative one of the beams that the families are written for.
    pub fn beam(&self) -> Option<&Particle> {
        let particles = &self.model().particles;
        particles.electron.map(|beam| &particles[beam])
    }

    /// Whether the diagram files declare a name as an input, a parameter or a `let`.
    pub fn kind_of(&self, name: &str) -> Option<ValueKind> {
        self.model().values.named.get(name).copied()
    }

    /// The mistakes in its files that do not stop a run.
    pub fn findings(&self) -> Vec<String> {
        [self.compiled().lints(), self.compiled().missing_diagrams()].concat()
    }

    /// Whether it is that of a build, with no files laid over it.
    pub(super) fn is_built(&self) -> bool {
        !self.sources.is_empty()
    }

    /// Whether the build has compiled a kernel.
    pub fn is_compiled(&self, kernel: &Kernel) -> bool {
        self.code(kernel).compiled.is_some()
    }
}

impl Theory {
    fn code(&self, kernel: &Kernel) -> Code {
        let tape = Tape::new(kernel);
        let fingerprint = tape.fingerprint();
        let built = self.built_kernels.iter().find(|(known, _)| *known == fingerprint);
        Code { compiled: built.map(|&(_, run)| run), needs: Needs::of(&tape), tape: tape.into() }
    }

    fn with_code(&self, rules: RuleKernel) -> Arc<FromRules> {
        FromRules { code: self.code(&rules.kernel), rules }.into()
    }

    pub(super) fn family_code(&self, listed: Listed<'static>, options: Options) -> Code {
        let make = |_: &_| self.code(&listed.family.kernel(options, listed.model).kernel);
        self.family_codes.recall((&listed.family.name, listed.incoming()[1], options), make)
    }

    pub(super) fn rule_kernel(&self, request: Request) -> Arc<FromRules> {
        self.rule_kernels.recall(request, |request| self.with_code(RuleKernel::new(request, self.model())))
    }

    /// The kernel for what the request has beyond the family's kernel with these options.
    pub(super) fn supplement(&self, listed: Listed, options: Options, request: Request) -> Option<Arc<FromRules>> {
        self.supplements.recall((request, options), |(request, _)| {
            let rules = listed.supplement(listed.family.kernel(options, listed.model), request)?;
            Some(self.with_code(rules))
        })
    }
}
