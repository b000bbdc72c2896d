//! Where output goes. A file appears under its name only once it is complete.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result, input};

#[derive(Clone, Debug)]
pub(crate) enum Destination {
    Stdout,
    File(PathBuf),
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
}

impl Destination {
    /// Makes sure, before any computing, that the file can be made and is none of the `inputs`.
    pub fn new(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else { return Ok(Self::Stdout) };
        let name = path.display();
        match path.metadata() {
            Ok(metadata) if metadata.is_dir() => return Err(input!("{name} is a folder; name a file")),
            Ok(metadata) if !metadata.is_file() || path.starts_with("/dev") && !path.starts_with("/dev/shm") => {
                return Ok(Self::Stream(path.to_owned()));
            }
            Ok(metadata) if metadata.permissions().readonly() => {
                return Err(input!("{name} is read-only; name another file"));
            }
            _ => {}
        }
        let resolved = |path: &Path| {
            path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
        };
        let path = resolved(path);
        if inputs.iter().any(|other| resolved(other) == path) {
            return Err(input!(
                "{name} is also an input or another output, and would be overwritten; name another file"
            ));
        }
        match temporary(&path) {
            Ok(_) => Ok(Self::File(path)),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                Err(input!("cannot create {name}: its folder does not exist; make it first"))
            }
            Err(cause) => Err(Error::Output(name.to_string(), cause)),
        }
    }

    /// Like [`Self::new`], for a drawing.
    pub fn svg(path: &Path, inputs: &[&Path]) -> Result<Self> {
        match path.extension() {
            Some(other) if !other.eq_ignore_ascii_case("svg") => {
                Err(input!("{}: drawings are SVG; end the name in .svg", path.display()))
            }
            _ => Self::new(Some(path), inputs),
        }
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(1 << 16, out);
            content(&mut out).and_then(|()| out.flush())
        };
        let (name, outcome) = match self {
            Self::Stdout => ("the standard output".into(), buffered(&mut io::stdout().lock())),
            Self::Stream(path) => (
                path.display().to_string(),
                std::fs::File::options().append(true).open(path).and_then(|mut file| buffered(&mut file)),
            ),
            Self::File(path) => {
                let whole = temporary(path).and_then(|mut file| {
                    buffered(file.as_file_mut())?;
                    file.as_file().sync_all()?;
                    file.persist(path).map(drop).map_err(|failure| failure.error)
                });
                (path.display().to_string(), whole)
            }
        };
        outcome.map_err(|cause| cause.downcast::<Error>().unwrap_or_else(|cause| Error::Output(name, cause)))
    }
}

fn temporary(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(
        path.metadata().map_or(std::os::unix::fs::PermissionsExt::from_mode(0o666), |old| old.permissions()),
    );
    builder.prefix(".wto-").suffix(".tmp").tempfile_in(path.parent().unwrap_or(Path::new(".")))
}
