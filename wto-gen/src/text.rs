//! Text as people save it, and names as people misspell them.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The largest file that a person is taken to have typed, in bytes.
pub const MAX_FILE_SIZE: usize = 1 << 20;

/// The largest file of a model. That of SMEFTsim has 0.6 MiB.
const MAX_MODEL_SIZE: usize = 32 << 20;

/// Reads a typed file of at most [`MAX_FILE_SIZE`] bytes.
pub fn read(path: &Path) -> io::Result<String> {
    read_within(path, MAX_FILE_SIZE, "a typed file")
}

/// Reads a file of a model, which a program may have written.
pub fn read_model(path: &Path) -> io::Result<String> {
    read_within(path, MAX_MODEL_SIZE, "a file of a model")
}

fn read_within(path: &Path, limit: usize, kind: &str) -> io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        let message = format!("it is larger than the limit of {} MiB for {kind}; is it the right one?", limit >> 20);
        return Err(io::Error::other(message));
    }
    Ok(decode(&bytes))
}

/// The lines of a stream of any length, decoded. Each may be as long as a typed file.
pub fn lines(mut stream: impl BufRead) -> io::Result<impl Iterator<Item = io::Result<String>>> {
    let encoding = sniff(stream.fill_buf()?);
    let mut stream = BufReader::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(stream));
    Ok(std::iter::from_fn(move || {
        let mut line = Vec::new();
        match stream.by_ref().take(MAX_FILE_SIZE as u64).read_until(b'\n', &mut line) {
            Ok(0) => None,
            Ok(MAX_FILE_SIZE) => Some(Err(io::Error::other("a line is longer than the limit of 1 MiB; is it text?"))),
            outcome => Some(outcome.map(|_| decode(&line))),
        }
    }))
}

/// The UTF-8 or UTF-16 encoding that the first bytes of a text give away, if they do.
fn sniff(start: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(start).map(|(encoding, _)| encoding).or(match start {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    })
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = match (sniff(bytes), std::str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    };
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ").replace('\u{2212}', "-")
}

/// A number with a decimal point and, if any, an exponent in C's or Fortran's style.
pub fn number(text: &str) -> Option<f64> {
    text.replace(['d', 'D'], "e").parse().ok()
}

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Unit {
    None,
    GeV,
    GeV2,
    Degree,
    Millimetre,
    /// Only keys ask for this.
    Milliradian,
}

impl Unit {
    /// As in "give ...".
    pub fn wanted(self) -> &'static str {
        match self {
            Self::None => "a plain number, without a unit",
            Self::GeV => "GeV, MeV or TeV",
            Self::GeV2 => "GeV^2",
            Self::Degree | Self::Milliradian => "deg, rad or mrad",
            Self::Millimetre => "um, mm, cm or m",
        }
    }

    /// As it follows a number.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::GeV => "GeV",
            Self::GeV2 => "GeV²",
            Self::Degree => "degree",
            Self::Milliradian => "mrad",
            Self::Millimetre => "mm",
        }
    }
}

/// The size of a unit in GeV, GeV², degrees or mm.
pub fn unit(name: &str) -> Option<(f64, Unit)> {
    let name = name.to_lowercase();
    if let Some(base) = name.strip_suffix("^2").or(name.strip_suffix('²')) {
        return unit(base).filter(|base| base.1 == Unit::GeV).map(|(size, _)| (size * size, Unit::GeV2));
    }
    Some(match name.as_str() {
        "kev" => (1e-6, Unit::GeV),
        "mev" => (1e-3, Unit::GeV),
        "gev" => (1.0, Unit::GeV),
        "tev" => (1e3, Unit::GeV),
        "deg" | "degrees" | "°" => (1.0, Unit::Degree),
        "rad" => (1_f64.to_degrees(), Unit::Degree),
        "mrad" => (1e-3_f64.to_degrees(), Unit::Degree),
        "um" | "µm" | "μm" => (1e-3, Unit::Millimetre),
        "mm" => (1.0, Unit::Millimetre),
        "cm" => (10.0, Unit::Millimetre),
        "m" => (1e3, Unit::Millimetre),
        _ => return None,
    })
}

/// A number with a unit after it, in GeV, GeV², degrees or mm.
pub fn quantity(text: &str) -> Option<(f64, Unit)> {
    let reading = |(at, _): (usize, char)| number(text[..at].trim()).zip(unit(&text[at..]));
    let (value, (size, unit)) = text.char_indices().rev().take(8).filter_map(reading).last()?;
    // Rounding to fifteen digits makes 4.1 MeV the same number as 0.0041.
    Some((format!("{:.14e}", value * size).parse().ok()?, unit))
}

/// A hint for an unknown `name`: the nearest of `known` if one is near, or else all of them.
pub fn suggest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let name: String = name.to_lowercase().chars().take(64).collect();
    let distance = |other: &String| {
        let other = other.to_lowercase();
        (strsim::osa_distance(&name, &other), (1e3 * (1.0 - strsim::jaro_winkler(&name, &other))) as u32)
    };
    match known.iter().min_by_key(|other| distance(other)) {
        Some(nearest) if distance(nearest).0 <= 1 + name.chars().count() / 3 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("choose from: {}", known[..known.len().min(40)].join(", ")),
        None => "none is declared".to_owned(),
    }
}

/// The name under which a default declaration lives on if another file declares its own.
pub fn displaced(name: &str) -> String {
    format!("default_{name}")
}
