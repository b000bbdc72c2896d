//! The commands that compute.

use std::path::{Path, PathBuf};

use super::args::{CardArgs, OutputArgs};
use super::terminal::{interruptible, say, warn, with_progress};
use super::{Status, inputs, validate};
use crate::error::{Result, input};
use crate::input::isa;
use crate::output::file::Destination;
use crate::output::{self, Format, format, plot};
use crate::physics::observables::Kind;
use crate::report::Report;
use crate::run::loops;
use crate::run::shard::{self, Share};
use crate::run::{Journal, Run, m2};

/// Where a report goes.
struct Outputs {
    format: Format,
    report: Destination,
    plot: Option<Destination>,
    is_logarithmic: bool,
    has_only_totals: bool,
}

impl Outputs {
    fn new(args: &OutputArgs, inputs: &[PathBuf]) -> Result<Self> {
        let mut taken: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
        let report = Destination::new(args.output.as_deref(), &taken)?;
        taken.extend(args.output.as_deref());
        Ok(Self {
            format: args.format()?,
            report,
            is_logarithmic: args.log,
            has_only_totals: args.totals,
            plot: args.plot.as_deref().map(|path| Destination::svg(path, &taken)).transpose()?,
        })
    }

    fn journal(&self, run: &Run) -> Result<Option<Journal>> {
        let (Destination::File(path, _), 2..) = (&self.report, run.outline.rows) else { return Ok(None) };
        let journal = Journal::open(path, &run.fingerprint(&build())?)?;
        if journal.finished_rows() > 0 {
            say(&format!("resuming with {} finished rows from {}", journal.finished_rows(), journal.path.display()));
        }
        Ok(Some(journal))
    }

    /// `told` is the number of warnings that were shown before the run.
    fn deliver(&self, report: &Report, told: usize) -> Result<Status> {
        warn(&report.warnings[told..]);
        let totals = self.has_only_totals.then(|| report.of_totals());
        let report = totals.as_ref().unwrap_or(report);
        let write = |destination: &Destination| destination.offer(|out| report.write(self.format, out));
        if report.interrupted {
            say("interrupted: this is the estimate so far, and no file is written");
            return write(&Destination::Stdout).map(|()| Status::Imprecise);
        }
        if let Err(error) = write(&self.report) {
            if matches!(self.report, Destination::File(..)) {
                say("the file cannot be written, so the results go to the standard output");
                write(&Destination::Stdout)?;
            }
            return Err(error);
        }
        if let Some(destination) = &self.plot {
            let svg = plot::svg(std::slice::from_ref(report), self.is_logarithmic)?;
            destination.offer(|out| out.write_all(svg.as_bytes()))?;
        }
        Ok(precision_status(report.converged()))
    }
}

/// Tells this build from others, whose rows would have other bits.
fn build() -> Vec<u8> {
    let program = std::fs::read(super::program()).unwrap_or_default();
    [program, isa().map(|isa| isa.name() == "portable").unwrap_or_default().to_string().into()].concat()
}

pub(super) fn precision_status(converged: bool) -> Status {
    if converged {
        return Status::Done;
    }
    say("warning: the precision was not reached; raise integration.max_points, or ask for less");
    Status::Imprecise
}

pub(super) fn run(card_args: &CardArgs, args: &OutputArgs, share: Option<Share>, only_check: bool) -> Result<Status> {
    let card = card_args.card()?;
    let run = Run::new(&card)?;
    let has_histogram =
        run.study.states[0].observables.iter().any(|observable| matches!(observable.kind, Kind::Histogram { .. }));
    if args.plot.is_some() && run.outline.scanned.is_empty() && !has_histogram {
        return Err(input!("--plot: {}", plot::NOTHING_TO_PLOT));
    }
    if share.is_some() {
        if args.format.is_some_and(|format| format != Format::Json) {
            return Err(input!("--format: a shard is always JSON; choose the format in `wto merge`"));
        }
        args.output
            .as_deref()
            .filter(|_| args.format.is_none())
            .map(|path| format::promised(path, &[("json", ())]))
            .transpose()?;
        run.check_division()?;
    }
    let outputs = Outputs::new(args, &inputs::of_card(&card, card_args.path.as_deref())?)?;
    warn(&run.outline.warnings);
    if only_check {
        return super::print(format!("no mistake found in this run of {} row(s)\n", run.outline.rows).as_bytes());
    }
    let (watch, mut journal) = (interruptible(), outputs.journal(&run)?);
    if let Some(share) = share {
        let rows = run.outline.rows.div_ceil(share.count) as u64;
        let shard = with_progress(&watch, rows, || run.shard(&card, share, &watch, journal.as_mut()))?;
        outputs.report.offer(|out| output::json(&shard, out))?;
        journal.into_iter().for_each(Journal::close);
        return Ok(precision_status(shard.results.iter().all(|row| row.converged)));
    }
    let report = with_progress(&watch, run.outline.rows as u64, || run.report(&watch, journal.as_mut()))?;
    let status = outputs.deliver(&report, run.outline.warnings.len())?;
    match journal {
        Some(journal) if report.interrupted => {
            say(&format!("the same command resumes from {}", journal.path.display()))
        }
        Some(journal) => journal.close(),
        None => {}
    }
    Ok(status)
}

pub(super) fn merge(files: &[PathBuf], args: &OutputArgs) -> Result<Status> {
    Outputs::new(args, files)?.deliver(&shard::merge(files)?, 0)
}

pub(super) fn m2(card: &CardArgs) -> Result<Status> {
    let (amplitude, warnings) = m2::amplitude(&card.card()?)?;
    warn(&warnings);
    let values = m2::of_lines(&amplitude, std::io::stdin().lock())?;
    print_points(values.into_iter().map(|value| [value]))
}

pub(super) fn loops(card: &CardArgs, order: &str, scale: Option<f64>) -> Result<Status> {
    let (loops, warnings) = loops::points::Loops::new(&card.card()?, order, scale)?;
    warn(&warnings);
    let values = loops.of_lines(std::io::stdin().lock())?;
    warn(loops::points::of_accuracy(&values).as_slice());
    print_points(values.iter().map(loops::points::columns))
}

/// Prints a line of numbers for each point.
fn print_points<const N: usize>(mut points: impl ExactSizeIterator<Item = [f64; N]>) -> Result<Status> {
    if points.len() == 0 {
        say("warning: the standard input holds no momenta");
    }
    let line = |numbers: [f64; N]| numbers.map(|number| format!("{number:.16e}")).join(" ");
    Destination::Stdout.write(|out| points.try_for_each(|numbers| writeln!(out, "{}", line(numbers))))?;
    Ok(Status::Done)
}

pub(super) fn validate() -> Result<Status> {
    let mut failures = 0;
    for section in validate::SECTIONS {
        let table = section()?;
        failures += table.failures();
        Destination::Stdout.write(|out| table.write(out))?;
    }
    let verdict = if failures == 0 {
        "All agree with the paper, apart from its two known discrepancies.".into()
    } else {
        format!("{failures} comparisons FAILED.")
    };
    Destination::Stdout.write(|out| writeln!(out, "{verdict}"))?;
    Ok(if failures == 0 { Status::Done } else { Status::Failed })
}
