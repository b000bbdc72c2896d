//! The released items of the crate `wto`.

use std::fmt::{Debug, Display};
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wto::{Card, Error, Event, Fit, Format, Measured, Momenta, Observables, Report, Row, Sample, Sum, Term, Watch};

use super::{AutoTraits, ThreadSafe};

fn card(path: impl AsRef<Path>) -> Result<Card, Error> {
    implements!(Card: AutoTraits + Clone + Debug + Default);
    let _: fn(&str) -> Result<Card, Error> = Card::parse;
    let _: for<'a> fn(&'a mut Card, &str, &str) -> Result<&'a mut Card, Error> = Card::set;
    let _: fn(&Card) -> String = Card::to_toml;
    let _: fn(&Card) -> Result<Report, Error> = Card::run;
    let _: fn(&Card, &Watch) -> Result<Report, Error> = Card::run_watched;
    let _: fn(&Card, &Watch) -> Result<Sample, Error> = Card::sample;
    let _: fn(&Card, &Watch) -> Result<Fit, Error> = Card::fit;
    let _: fn(&Card, &[Momenta]) -> Result<Vec<f64>, Error> = Card::m2;
    let _: fn(Momenta) -> [[f64; 4]; 6] = |momenta| momenta;
    Card::read(path)
}

fn error() {
    implements!(Error: ThreadSafe + Debug + Display + std::error::Error);
    implements!(Error: From<wto_runtime::Error> + From<wto_gen::Error>);
    let _: fn(String) -> Error = Error::Input;
    let _: fn(String, io::Error) -> Error = Error::Output;
    let _: Error = Error::Interrupted;
}

fn watch() {
    implements!(Watch: AutoTraits + Default);
    let _: fn(&Watch) = Watch::stop;
    let _: fn(&Watch) -> f64 = Watch::progress;
}

fn fit() {
    implements!(Fit: ThreadSafe);
    let _: fn(&Fit, &[(&str, f64)], &Watch) -> Result<Report, Error> = Fit::at;
}

fn sample(sample: &Sample) -> impl Iterator<Item = &str> {
    implements!(Sample: ThreadSafe);
    let _: fn(&Sample) -> &Report = Sample::report;
    let _: fn(&Sample, Range<u64>, &Watch) -> Result<Vec<Event>, Error> = Sample::events;
    sample.weight_names()
}

fn event() {
    implements!(Event: AutoTraits + Clone + Debug);
    has_fields!(Event { momenta: [[f64; 4]; 4], codes: [i32; 4], helicities: [i8; 4], weights: Vec<f64> });
}

fn format() -> [Format; 4] {
    implements!(Format: AutoTraits + Copy + Debug + Eq + clap::ValueEnum);
    [Format::Text, Format::Json, Format::Csv, Format::Yoda]
}

fn report(report: &Report, format: Format, out: impl Write) -> io::Result<()> {
    implements!(Report: AutoTraits + Clone + Debug + Serialize + DeserializeOwned);
    has_fields!(Report {
        results: Vec<Row>,
        sums: Vec<Sum>,
        scanned: Vec<String>,
        interrupted: bool,
        warnings: Vec<String>,
    });
    let _: fn(&Report) -> Result<String, Error> = Report::plot;
    let _: fn(&Report) -> bool = Report::converged;
    Report::write(report, format, out)
}

fn row() {
    implements!(Row: AutoTraits + Clone + Debug + Serialize + DeserializeOwned);
    has_fields!(Row {
        process: String,
        energy: f64,
        sigma_pb: f64,
        error_pb: f64,
        points: u64,
        converged: bool,
        pilot_points: u64,
        passed_points: u64,
        not_finite_points: u64,
        observables: Observables,
        expansion: Vec<Term>,
    });
    let _: fn(&Row, &str) -> Option<f64> = Row::input;
}

fn sum() {
    implements!(Sum: AutoTraits + Clone + Debug + Serialize + DeserializeOwned);
    has_fields!(Sum { energy: f64, sigma_pb: f64, error_pb: f64, rows: Vec<usize> });
}

fn term(term: &Term) -> impl Iterator<Item = (&str, u32)> {
    implements!(Term: AutoTraits + Clone + Debug + Serialize + DeserializeOwned);
    has_fields!(Term { sigma_pb: f64, error_pb: f64, observables: Observables });
    term.powers()
}

fn observables(observables: &Observables) -> impl Iterator<Item = (&str, &Measured)> {
    implements!(Observables: AutoTraits + Clone + Debug + Default + Serialize + DeserializeOwned);
    let _: for<'a> fn(&'a Observables, &str) -> Option<&'a Measured> = Observables::get;
    observables.iter()
}

fn measured(measured: Measured) {
    implements!(Measured: AutoTraits + Clone + Debug + PartialEq + Serialize + DeserializeOwned);
    let _: fn(&Measured) -> Option<(f64, f64)> = Measured::scalar;
    let _: Vec<f64> = match measured {
        Measured::Mean { mean, error, .. } => vec![mean, error],
        Measured::Moment { moment, error, .. } => vec![moment, error],
        Measured::Density { density, error, at, .. } => vec![density, error, at],
        Measured::Derivative { derivative, error, .. } => vec![derivative, error],
        Measured::Histogram {
            edges,
            values_pb,
            errors_pb,
            underflow_pb,
            overflow_pb,
            underflow_error_pb,
            overflow_error_pb,
            ..
        } => {
            let _: [Vec<f64>; 3] = [edges, values_pb, errors_pb];
            vec![underflow_pb, overflow_pb, underflow_error_pb, overflow_error_pb]
        }
        _ => Vec::new(),
    };
}
