//! The command `events`.

use std::path::{Path, PathBuf};

use super::args::CardArgs;
use super::compute::precision_status;
use super::terminal::{interruptible, say, warn, with_progress};
use super::{Status, inputs};
use crate::error::Result;
use crate::output::events::EventFormat::{HepMc, LesHouches};
use crate::output::file::Destination;
use crate::output::{Format, format};
use crate::run::Run;
use crate::run::events::{Counts, Generator};
use crate::run::shard::Share;

pub(super) fn write(card_args: &CardArgs, count: u64, path: &Path, share: Option<Share>) -> Result<Status> {
    let card = card_args.card()?;
    let run = Run::new(&card)?;
    let formats = [("lhe", LesHouches), ("lhef", LesHouches), ("xml", LesHouches), ("hepmc", HepMc), ("hepmc3", HepMc)];
    let format = format::promised(path, &formats)?.unwrap_or(LesHouches);
    let numbers = share.map_or(0..count, |share| share.of(count));
    let count = numbers.end - numbers.start;
    let inputs = inputs::of_card(&card, card_args.path.as_deref())?;
    let destination = Destination::new(Some(path), &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    warn(&run.outline.warnings);
    let first = &run.study.states[0];
    if !first.observables.is_empty() || first.corrections.theory_band || !first.model.expand.is_empty() {
        warn(&["observables, expansions and the theory band are computed by `wto run`, not with events".into()]);
    }
    let watch = interruptible();
    let generator = with_progress(&watch, 1, || Generator::new(&run, &watch.monitor))?;
    warn(&generator.report.warnings[run.outline.warnings.len()..]);

    let mut counts = Counts::default();
    let write =
        || destination.write(|out| generator.write(numbers, format, &watch, out).map(|written| counts = written));
    match with_progress(&watch, count, write) {
        Err(error) if error.is_closed_pipe() => return Ok(precision_status(generator.report.converged())),
        outcome => outcome?,
    }
    if matches!(destination, Destination::File(..)) {
        Destination::Stdout.offer(|out| generator.report.write(Format::Text, out))?;
    }
    say(&counts.to_string());
    warn(&counts.warnings());
    if counts.events < count {
        say(&format!("interrupted: the file is whole, with {} of the {count} events", counts.events));
        return Ok(Status::Imprecise);
    }
    Ok(precision_status(generator.report.converged()))
}
