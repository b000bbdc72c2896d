//! The compiler as a step of `cargo build`.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::compiled::compile;
use crate::diagnostic::{Error, Source};

/// Compiles the `.wto` files of a folder into `$OUT_DIR/diagrams.rs`. A mistake in them stops the build.
pub fn build(folder: impl AsRef<Path>) {
    build_all([folder]);
}

/// Like [`build`], for several folders and single files.
pub fn build_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) {
    if let Err(error) = generate(&paths.into_iter().map(|path| path.as_ref().to_owned()).collect::<Vec<_>>()) {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

fn generate(paths: &[PathBuf]) -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set: call this from a build script")?);
    paths.iter().for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
    let mut sources = read_sources(paths)?;
    if let Some(model) = sources.iter().find(|source| source.is_whole_model()).filter(|_| sources.len() > 1) {
        println!("cargo::warning={} is a whole model, so the other diagram files are left out", model.name);
        sources.retain(Source::is_whole_model);
    }
    let compiled = compile(sources)?;
    for line in [compiled.missing_diagrams(), compiled.lints()].concat().iter().flat_map(|finding| finding.lines()) {
        println!("cargo::warning={line}");
    }
    for (name, code) in compiled.rust_files() {
        std::fs::write(out.join(name), code)?;
    }
    Ok(())
}

/// Reads files, and the `.wto` files of folders, each once.
pub fn read_sources(paths: &[PathBuf]) -> Result<Vec<Source>, Error> {
    let mut files = Vec::new();
    for path in paths {
        match diagram_files(path).map_err(|cause| Error(format!("cannot list {}: {cause}", path.display())))? {
            found if found.is_empty() => return Err(Error(format!("{} holds no .wto file", path.display()))),
            found => files.extend(found),
        }
    }
    files
        .iter()
        .unique_by(|file| file.canonicalize().unwrap_or_else(|_| file.to_path_buf()))
        .map(|file| Source::read(file))
        .collect()
}

fn diagram_files(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files: Vec<PathBuf> = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    // Editors leave hidden lock files with the same extension.
    let visible = |file: &Path| file.file_name().is_some_and(|name| !name.to_string_lossy().starts_with('.'));
    files.retain(|file| {
        visible(file) && file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wto"))
    });
    Ok(files)
}
