//! Where output goes. A file appears under its name only once it is complete.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::format::is_compressed;
use super::gzip::Gzip;
use crate::error::{Error, Result, input};

#[derive(Clone, Debug)]
pub(crate) enum Destination {
    Stdout,
    /// With all links followed, and whether its name asks for compression.
    File(PathBuf, bool),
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

        let (compressed, path) = (is_compressed(path), resolved(path));
        if inputs.iter().any(|other| resolved(other) == path) {
            return Err(input!(
                "{name} is also an input or another output, and would be overwritten; name another file"
            ));
        }
        match temporary(&path) {
            Ok(_) => Ok(Self::File(path, compressed)),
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

    /// Like [`Self::write`], but a reader that has closed its pipe has all that it wants.
    pub fn offer(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.write(content).or_else(|error| if error.is_closed_pipe() { Ok(()) } else { Err(error) })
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
            Self::File(path, compressed) => {
                let whole = temporary(path).and_then(|mut file| {
                    if *compressed {
                        let mut gzip = Gzip::new(file.as_file_mut())?;
                        buffered(&mut gzip).and_then(|()| gzip.finish())?;
                    } else {
                        buffered(file.as_file_mut())?;
                    }
                    if let Ok(old) = path.metadata() {
                        file.as_file().set_permissions(old.permissions())?;
                    }
                    file.as_file().sync_all()?;
                    file.persist(path).map(drop).map_err(|failure| failure.error)
                });
                (path.display().to_string(), whole)
            }
        };
        outcome.map_err(|cause| cause.downcast::<Error>().unwrap_or_else(|cause| Error::Output(name, cause)))
    }
}

/// The file that a name leads to, also through links to one that does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for _ in 0..40 {
        let Ok(target) = path.read_link() else { break };
        path = path.with_file_name("").join(target);
    }
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    in_folder().unwrap_or(path)
}

fn temporary(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(
        path.metadata().map_or(std::os::unix::fs::PermissionsExt::from_mode(0o666), |old| old.permissions()),
    );
    builder.prefix(".wto-").suffix(".tmp").tempfile_in(path.parent().unwrap_or(Path::new(".")))
}
