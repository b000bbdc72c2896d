//! The released items of the crate `wto-gen`.
//!
//! Rustdoc also listed `Compiled::cite`, `is_own` and `about`. They are written in the hidden module `internal` and
//! take its types, so no client of the public items can call them.

use std::fmt::{Debug, Display};
use std::path::Path;

use wto_gen::{Compiled, Error, Source};

use super::AutoTraits;

fn build_scripts(folder: impl AsRef<Path>, folders: impl IntoIterator<Item = impl AsRef<Path>>) {
    let () = wto_gen::build(folder);
    let () = wto_gen::build_all(folders);
}

fn source(name: impl Into<String>, text: impl Into<String>) -> Source {
    implements!(Source: AutoTraits + Clone + Debug);
    let _: fn(&Path) -> Result<Source, Error> = Source::read;
    Source::new(name, text)
}

fn compiled() {
    implements!(Compiled: AutoTraits);
    let _: fn(Vec<Source>) -> Result<Compiled, Error> = wto_gen::compile;
    let _: fn(&Compiled) -> Vec<String> = Compiled::missing_diagrams;
    let _: fn(&Compiled) -> Vec<(String, String)> = Compiled::rust_files;
}

fn error() {
    implements!(Error: AutoTraits + Clone + Debug + Display + std::error::Error);
}
