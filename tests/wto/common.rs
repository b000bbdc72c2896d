//! Shorthand for cards, runs and the program.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;
use wto::{Card, Measured, Momenta, Row};
use wto_runtime::Momentum;

/// The model that the reference files call `fixed`.
pub const FIXED: &str =
    "model.preset=wto; model.scheme=gmu; model.widths=fixed; model.gmu=1.16639e-5; model.gamma_w=2.0337";

/// A catalogue number or a state of each family.
pub const FAMILIES: [&str; 16] =
    ["2", "5", "9", "13", "17", "20", "25", "28", "31", "32", "33", "34", "35", "36", "b b~ u u~", "b b~ b b~"];

/// A value and its standard error.
pub type Number = (f64, f64);

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

/// From `KEY=VALUE; KEY=VALUE`, at 190 GeV unless that says otherwise.
pub fn card(settings: &str) -> Card {
    let mut card = Card::parse("energy = 190").unwrap();
    for (key, value) in settings.split(';').filter_map(|setting| setting.split_once('=')) {
        card.set(key, value).unwrap();
    }
    card
}

/// One of the cards in tests/faults, with `KEY=VALUE; KEY=VALUE` over it.
pub fn fault(name: &str, settings: &str) -> Card {
    let mut card = Card::read(repository(&format!("tests/faults/{name}.toml"))).unwrap();
    for (key, value) in settings.split(';').filter_map(|setting| setting.split_once('=')) {
        card.set(key, value).unwrap();
    }
    card
}

#[track_caller]
pub fn first_row(card: Card) -> Row {
    let mut report = card.run().unwrap();
    assert!(report.converged(), "{}", card.to_toml());
    report.results.remove(0)
}

#[track_caller]
pub fn assert_warned(warnings: &[String], words: &[&str]) {
    assert!(warnings.iter().any(|warning| words.iter().all(|word| warning.contains(word))), "{words:?}: {warnings:#?}");
}

pub fn rows(settings: &str) -> Vec<Row> {
    let report = card(settings).run().unwrap_or_else(|error| panic!("{settings}: {error}"));
    assert!(report.converged() && report.results.iter().all(|row| row.not_finite_points == 0), "{settings}");
    report.results
}

pub fn row(settings: &str) -> Row {
    rows(settings).remove(0)
}

pub fn number(row: &Row) -> Number {
    (row.sigma_pb, row.error_pb)
}

pub fn sigma(settings: &str) -> Number {
    number(&row(settings))
}

pub fn scalar(row: &Row, name: &str) -> Number {
    row.observables.get(name).and_then(Measured::scalar).unwrap()
}

/// The underflow, the bins and the overflow.
pub fn bins(row: &Row, name: &str) -> Vec<Number> {
    let Some(Measured::Histogram {
        values_pb,
        errors_pb,
        underflow_pb,
        underflow_error_pb,
        overflow_pb,
        overflow_error_pb,
        ..
    }) = row.observables.get(name).cloned()
    else {
        panic!("{name} is no histogram")
    };
    let inside = values_pb.into_iter().zip(errors_pb);
    [(underflow_pb, underflow_error_pb)].into_iter().chain(inside).chain([(overflow_pb, overflow_error_pb)]).collect()
}

/// A linear combination of independent numbers.
pub fn weighted(terms: impl IntoIterator<Item = (f64, Number)>) -> Number {
    terms.into_iter().fold((0.0, 0.0), |sum, (factor, term)| (sum.0 + factor * term.0, sum.1.hypot(factor * term.1)))
}

/// Within four combined standard errors.
#[track_caller]
pub fn assert_agree(a: Number, b: Number, what: &str) {
    assert!((a.0 - b.0).abs() <= 4.0 * a.1.hypot(b.1), "{what}: {a:?} against {b:?}");
}

#[track_caller]
pub fn assert_near(a: f64, b: f64, relative: f64, what: &str) {
    assert!((a - b).abs() <= relative * b.abs(), "{what}: {a:e} against {b:e}");
}

pub fn m2(settings: &str, point: Momenta) -> f64 {
    card(settings).m2(&[point]).unwrap_or_else(|error| panic!("{settings}: {error}"))[0]
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1996), failure_persistence: None, ..Config::default() }
}

pub fn components(p: Momentum) -> [f64; 4] {
    [p.e, p.x, p.y, p.z]
}

/// Four massless momenta along `vectors`, boosted and scaled to a collision at rest with the electron along +z.
pub fn point_from(vectors: [[f64; 3]; 4], energy: f64) -> Momenta {
    let raw = vectors.map(|[x, y, z]| Momentum { e: (x * x + y * y + z * z).sqrt(), x, y, z });
    let (total, beam) = (raw.into_iter().sum::<Momentum>(), energy / 2.0);
    let [a, b, c, d] = raw.map(|q| components(q.seen_from(total) * (energy / total.mass())));
    [[beam, 0.0, 0.0, -beam], [beam, 0.0, 0.0, beam], a, b, c, d]
}

pub fn points(energy: f64) -> impl Strategy<Value = Momenta> {
    prop::array::uniform4(prop::array::uniform3(-1.0..1.0)).prop_map(move |vectors| point_from(vectors, energy))
}

pub fn some_point(energy: f64) -> Momenta {
    point_from([[0.3, -0.5, 0.4], [-0.7, 0.1, 0.2], [0.2, 0.6, -0.1], [0.4, 0.3, -0.8]], energy)
}

/// A point as `wto m2` reads it.
pub fn line(point: &Momenta) -> String {
    point.as_flattened().iter().map(|value| format!("{value:e} ")).collect::<String>() + "\n"
}

/// An empty folder, in which shell commands find `wto`.
pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, script: &str) -> Command {
        let programs = Path::new(env!("CARGO_BIN_EXE_wto")).parent().unwrap();
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(&self.0).env_remove("WTO_SIMD");
        command.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
        command
    }

    pub fn start(&self, script: &str) -> Child {
        self.command(script).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run(&self, script: &str) -> Outcome {
        let output = finished(self.start(script), 900);
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!stderr.contains("panicked"), "{script}\n{stderr}");
        Outcome { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    /// The standard output of a script that must succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let outcome = self.run(script);
        assert_eq!(outcome.status, 0, "{script}\n{}", outcome.stderr);
        outcome.stdout
    }

    /// Asserts exit status 2, no result, and a message with all these words.
    #[track_caller]
    pub fn refuses(&self, script: &str, words: &[&str]) {
        let outcome = self.run(script);
        let explained = words.iter().all(|word| outcome.stderr.contains(word));
        assert!(outcome.status == 2 && outcome.stdout.is_empty() && explained, "{script}\n{outcome:?}\n{words:?}");
    }
}

pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// What a program has printed. The test fails if it does not end in time.
pub fn finished(child: Child, seconds: u64) -> Output {
    let (id, (sender, receiver)) = (child.id(), std::sync::mpsc::channel());
    std::thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    receiver.recv_timeout(std::time::Duration::from_secs(seconds)).unwrap_or_else(|_| {
        let killed = Command::new("sh").args(["-c", &format!("kill -KILL {id}")]).status();
        panic!("the program has not ended after {seconds} s, and was killed: {killed:?}")
    })
}
