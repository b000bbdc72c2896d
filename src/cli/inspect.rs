//! The commands that only look.

use std::path::{Path, PathBuf};

use wto_gen::Source;
use wto_gen::internal::{overlay, read_sources};

use super::{Status, print};
use crate::error::{Error, Result, input};
use crate::output::file::Destination;
use crate::output::plot;
use crate::output::read_json;
use crate::report::Report;
use crate::theory::SOURCES;
use crate::{particles, show};

pub(super) fn show(process: &str, code: bool, svg: Option<&Path>) -> Result<Status> {
    let process = particles::process(&crate::theory::THEORY, process).map_err(|cause| input!("process: {cause}"))?;
    if let Some(path) = svg {
        Destination::svg(path, &[])?.write(|out| out.write_all(show::svg(&process).as_bytes()))?;
    }
    if code {
        return print(process.tables().0.variants[0].code.as_bytes());
    }
    Destination::Stdout.write(|out| show::describe(&process, out)).map(|()| Status::Done)
}

pub(super) fn check(files: &[PathBuf], alone: bool) -> Result<Status> {
    let given = read_sources(files)?;
    let built_in = SOURCES.iter().filter(|_| !alone).map(|&(name, text)| Source::new(name, text)).collect();
    let count = given.len();
    match wto_gen::compile(overlay(given, built_in))?.missing_diagrams() {
        findings if findings.is_empty() => {
            print(format!("no mistake in {count} file(s), and no diagram is missing\n").as_bytes())
        }
        findings => Err(Error::Input(format!("diagrams are missing\n{}", findings.concat()))),
    }
}

pub(super) fn plot(files: &[PathBuf], path: &Path, logarithmic: bool) -> Result<Status> {
    let destination = Destination::svg(path, &files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    let reports: Vec<Report> =
        files.iter().map(|file| read_json(file, "the output of `wto run --format json`")).collect::<Result<_>>()?;
    let svg = plot::svg(&reports, logarithmic)?;
    destination.write(|out| out.write_all(svg.as_bytes())).map(|()| Status::Done)
}
