//! Mistakes in diagram files, and how they are shown.

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, NamedSource, Report, Severity, miette};

/// A diagram file.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Whether others are laid over it, so that a clash is their fault.
    pub(crate) is_built_in: bool,
}

impl Source {
    /// A file that messages and generated code call `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), is_built_in: false }
    }

    /// Its name and its text.
    #[doc(hidden)]
    pub fn parts(&self) -> (&str, &str) {
        (&self.name, &self.text)
    }

    /// Whether it begins with `model`, and so needs no other file.
    #[doc(hidden)]
    pub fn is_whole_model(&self) -> bool {
        let mut words =
            self.text.lines().flat_map(|line| line.split('#').next().unwrap_or_default().split_whitespace());
        words.next().is_some_and(|word| word.eq_ignore_ascii_case("model"))
    }

    /// Reads a file in any of the usual encodings.
    pub fn read(path: &std::path::Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let text = crate::text::read_model(path).map_err(|cause| Error(format!("cannot read {name}: {cause}")))?;
        Ok(Self::new(name, text))
    }
}

/// A stretch of one of the sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub(crate) file: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    /// As `file:line`.
    pub(crate) fn cite(self, sources: &[Source]) -> String {
        let source = &sources[self.file];
        format!("{}:{}", source.name, 1 + source.text[..self.start].matches('\n').count())
    }
}

/// What is wrong, where, and what to do about it.
#[derive(Clone, Debug)]
pub struct Mistake {
    pub(crate) span: Span,
    /// The cause.
    pub message: String,
    /// The cure.
    pub hint: String,
}

pub(crate) type Checked<T> = Result<T, Mistake>;

impl Mistake {
    pub(crate) fn new(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: hint.into() }
    }

    pub(crate) fn render(&self, sources: &[Source], severity: Severity) -> String {
        let Some(source) = sources.get(self.span.file) else { return format!("{}: {}", self.message, self.hint) };
        let title = format!("{}: {}", self.span.cite(sources), self.message);
        let line_length = source.text[self.span.start..].find('\n').unwrap_or(source.text.len() - self.span.start);
        if source.text.lines().any(|line| line.len() > 2000) {
            return format!("{title}\n  help: {}", self.hint);
        }
        let label = LabeledSpan::underline((self.span.start, line_length.min(self.span.end - self.span.start)));
        let report: Report = miette!(severity = severity, labels = vec![label], help = &self.hint, "{title}");
        let report = report.with_source_code(NamedSource::new(&source.name, source.text.clone()));
        let mut text = String::new();
        let handler = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor()).with_wrap_lines(false);
        handler.render_report(&mut text, report.as_ref()).map_or(title, |()| text)
    }
}

/// Why diagram files could not be compiled, laid out for a terminal.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) String);

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
