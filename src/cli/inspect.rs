//! The commands that only look.

use std::path::{Path, PathBuf};

use wto_gen::internal::read_sources;
use wto_runtime::Theory;

use super::{Status, inputs, print};
use crate::error::{Error, Result, input};
use crate::input::card::Card;
use crate::output::file::Destination;
use crate::output::{plot, show};
use crate::report::{Report, read_json};
use crate::run::setup::Tree;
use crate::settings::{Study, files};
use crate::theory::THEORY;

pub(super) fn list(card: &Card) -> Result<Status> {
    let (_, theory) = files::read(card)?;
    Destination::Stdout.write(|out| show::list(theory, out)).map(|()| Status::Done)
}

pub(super) fn show(card: &Card, card_file: Option<&Path>, code: bool, svg: Option<&Path>) -> Result<Status> {
    let states = Study::read(card)?.states;
    let [state] = &states[..] else {
        return Err(input!(
            "process: these are {} states; show one of them, as \"{}\"",
            states.len(),
            states[0].process
        ));
    };
    let amplitude = Tree::new(state)?.amplitude;
    if let Some(path) = svg {
        let inputs = inputs::of_card(card, card_file)?;
        let destination = Destination::svg(path, &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        destination.write(|out| out.write_all(show::svg(&amplitude).as_bytes()))?;
    }
    if code {
        return print(show::code(&amplitude).as_bytes());
    }
    Destination::Stdout.write(|out| show::describe(&amplitude, out)).map(|()| Status::Done)
}

pub(super) fn check(paths: &[PathBuf], alone: bool) -> Result<Status> {
    let is_card = |path: &PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let named =
        paths.iter().map(|path| if is_card(path) { files::paths(&Card::read(path)?) } else { Ok(vec![path.clone()]) });
    let given = read_sources(&named.collect::<Result<Vec<_>>>()?.concat())?;
    let count = given.len();
    let theory = if alone { Theory::interpreted(wto_gen::compile(given)?) } else { THEORY.with_files(given)? };
    let (missing, mistakes) =
        (theory.compiled().missing_diagrams(), [theory.compiled().lints(), theory.ward_violations()].concat());
    match (&missing[..], &mistakes[..]) {
        ([], []) => print(format!("no mistake in {count} file(s), and no diagram is missing\n").as_bytes()),
        (_, []) => Err(Error::Input(format!("diagrams are missing\n{}", missing.concat()))),
        _ => Err(Error::Input(format!("the files have mistakes\n{}{}", mistakes.concat(), missing.concat()))),
    }
}

pub(super) fn plot(files: &[PathBuf], path: &Path, logarithmic: bool) -> Result<Status> {
    let destination = Destination::svg(path, &files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    let reports: Vec<Report> =
        files.iter().map(|file| read_json(file, "the output of `wto run --format json`")).collect::<Result<_>>()?;
    let svg = plot::svg(&reports, logarithmic)?;
    destination.write(|out| out.write_all(svg.as_bytes())).map(|()| Status::Done)
}
