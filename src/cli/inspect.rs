//! The commands that only look.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use wto_gen::internal::read_sources;
use wto_loops::Order;
use wto_runtime::Theory;

use super::{Status, inputs, print};
use crate::error::{Error, Result, input};
use crate::input::card::Card;
use crate::output::file::Destination;
use crate::output::{plot, show};
use crate::report::{Report, read_json};
use crate::run::loops;
use crate::run::setup::Tree;
use crate::settings::{Study, files, ufo};
use crate::theory::THEORY;

pub(super) fn list(card: &Card) -> Result<Status> {
    let theory = files::read(card)?.theory;
    Destination::Stdout.write(|out| show::list(theory, out)).map(|()| Status::Done)
}

pub(super) fn show(
    card: &Card,
    card_file: Option<&Path>,
    order: Option<Order>,
    code: bool,
    svg: Option<&Path>,
) -> Result<Status> {
    let states = Study::read(card)?.states;
    let [state] = &states[..] else {
        return Err(input!(
            "process: these are {} states; show one of them, as \"{}\"",
            states.len(),
            states[0].process
        ));
    };
    let tree = Tree::new(state)?;
    let loops = order.map(|order| loops::diagrams(state, &tree, order)).transpose()?;
    let loops = loops.as_ref().map(|(process, one_loop)| show::Loops::new(&state.process, process, one_loop));
    if let Some(path) = svg {
        let inputs = inputs::of_card(card, card_file)?;
        let destination = Destination::svg(path, &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        let svg = loops.as_ref().map_or_else(|| show::svg(&tree.amplitude), show::Loops::svg);
        destination.write(|out| out.write_all(svg.as_bytes()))?;
    }
    match (loops, code) {
        (Some(loops), true) => print(loops.code().as_bytes()),
        (Some(loops), false) => Destination::Stdout.write(|out| loops.describe(out)).map(|()| Status::Done),
        (None, true) => print(show::code(&tree.amplitude).as_bytes()),
        (None, false) => Destination::Stdout.write(|out| show::describe(&tree.amplitude, out)).map(|()| Status::Done),
    }
}

pub(super) fn check(paths: &[PathBuf], alone: bool) -> Result<Status> {
    let is_card = |path: &PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let of_card = |path: &PathBuf| {
        let card = Card::read(path)?;
        let import = ufo::import(&card)?.map(|import| import.source);
        Ok(import.into_iter().chain(read_sources(&files::paths(&card)?)?).collect::<Vec<_>>())
    };
    let (cards, others): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(is_card);
    let given = [cards.iter().map(of_card).collect::<Result<Vec<_>>>()?.concat(), read_sources(&others)?].concat();
    let given: Vec<_> = given.into_iter().unique_by(|source| source.parts().1.to_owned()).collect();
    let count = given.len();
    let theory = if alone { Theory::interpreted(wto_gen::compile(given)?) } else { THEORY.with_files(given)? };
    theory.compiled().check_all_families()?;
    let (missing, mistakes) =
        (theory.compiled().missing_diagrams(), [theory.compiled().lints(), theory.ward_violations()].concat());
    match (&missing[..], &mistakes[..]) {
        ([], []) => print(format!("no mistake in {count} file(s), and no diagram is missing\n").as_bytes()),
        (_, []) => Err(Error::Input(format!("diagrams are missing\n{}", missing.concat()))),
        _ => Err(Error::Input(format!("the files have mistakes\n{}{}", mistakes.concat(), missing.concat()))),
    }
}

/// Prints a UFO model as a diagram file, once it has compiled.
pub(super) fn import(
    folder: &Path,
    restriction: Option<&str>,
    param_card: Option<&Path>,
    output: Option<&Path>,
) -> Result<Status> {
    let mut card = Card::default();
    let values = [Some(folder.to_string_lossy()), restriction.map(Into::into), param_card.map(Path::to_string_lossy)];
    for (key, value) in ufo::KEYS.into_iter().zip(values) {
        value.map(|value| card.set(key, &toml::Value::from(&*value).to_string())).transpose()?;
    }
    let inputs = ufo::paths(&card)?;
    let destination = Destination::new(output, &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    let loaded = files::read(&card)?;
    super::terminal::warn(&loaded.warnings);
    destination.write(|out| out.write_all(loaded.texts[0].1.as_bytes())).map(|()| Status::Done)
}

pub(super) fn plot(files: &[PathBuf], path: &Path, logarithmic: bool) -> Result<Status> {
    let destination = Destination::svg(path, &files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    let reports: Vec<Report> =
        files.iter().map(|file| read_json(file, "the output of `wto run --format json`")).collect::<Result<_>>()?;
    let svg = plot::svg(&reports, logarithmic)?;
    destination.write(|out| out.write_all(svg.as_bytes())).map(|()| Status::Done)
}
