//! What a theory works out from its diagram files while the program runs, each thing once.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use wto_gen::internal::tape::Tape;
use wto_gen::internal::{self, Generated, Kernel, Model, Request};
use wto_gen::{Compiled, Source};

use super::kernel::{Batch, Isa};
use super::tables::Theory;

const CHECKED: &str = "the build has checked these files";

type Memo<K, V> = LazyLock<Mutex<HashMap<K, Arc<V>>>>;

/// Starts empty.
pub struct Cache {
    rules: OnceLock<Model>,
    pub(super) compiled: OnceLock<&'static Compiled>,
    generated: Memo<Request, (Generated, Code)>,
    /// By family and variant.
    listed: Memo<(&'static str, usize), Code>,
}

/// A kernel for both back ends.
#[derive(Clone)]
pub(super) struct Code {
    pub compiled: Option<fn(Isa, Batch<'_>)>,
    pub tape: Option<Arc<Tape>>,
}

impl Cache {
    #[allow(missing_docs, clippy::new_without_default)]
    pub const fn new() -> Self {
        Self {
            rules: OnceLock::new(),
            compiled: OnceLock::new(),
            generated: LazyLock::new(Mutex::default),
            listed: LazyLock::new(Mutex::default),
        }
    }
}

fn recall<K: Eq + std::hash::Hash, V>(memo: &Memo<K, V>, key: K, make: impl FnOnce(&K) -> V) -> Arc<V> {
    memo.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with_key(|key| make(key).into()).clone()
}

impl Theory {
    pub(super) fn files(&self) -> Vec<Source> {
        self.sources.iter().map(|&(name, text)| Source::new(name, text)).collect()
    }

    /// Its particles, values and Feynman rules.
    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        match self.cache.compiled.get() {
            Some(compiled) => internal::model(compiled),
            None => self.cache.rules.get_or_init(|| internal::rules(self.files()).expect(CHECKED)),
        }
    }

    /// The same with the algebra of its families, which takes longer.
    #[doc(hidden)]
    pub fn compiled(&self) -> &Compiled {
        self.cache.compiled.get_or_init(|| Box::leak(wto_gen::compile(self.files()).expect(CHECKED).into()))
    }

    /// One of the kernels of a family.
    #[doc(hidden)]
    pub fn kernel(&self, family: &str, variant: usize) -> &Kernel {
        let place = self.families.iter().position(|known| known.name == family).expect("the family is the theory's");
        &internal::parts(self.compiled()).0[place][variant]
    }

    fn code(&self, kernel: &Kernel) -> Code {
        let tape = Tape::new(kernel);
        let fingerprint = (!self.generated.is_empty()).then(|| tape.fingerprint());
        let compiled = self.generated.iter().find(|known| Some(known.0) == fingerprint).map(|known| known.1);
        Code { compiled, tape: Some(tape.into()) }
    }

    pub(super) fn generate(&self, request: Request) -> Arc<(Generated, Code)> {
        recall(&self.cache.generated, request, |request| {
            let generated = self.model().generate(request);
            let code = self.code(generated.kernel());
            (generated, code)
        })
    }

    pub(super) fn listed_code(&self, family: &'static str, variant: usize) -> Code {
        Code::clone(&recall(&self.cache.listed, (family, variant), |_| self.code(self.kernel(family, variant))))
    }
}
