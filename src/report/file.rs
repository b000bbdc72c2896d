//! Reads the JSON files that this program has written.

use std::io::{self, BufReader};
use std::path::Path;

use crate::error::{Result, input};
use crate::input::open;

/// The version of the JSON files: results, shards and journals.
pub(crate) const FORMAT: u32 = 1;

/// Reads a file after checking the version of its format. `what` names the expected content in a message.
pub(crate) fn read_json<T: serde::de::DeserializeOwned>(path: &Path, what: &str) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Header {
        format: u32,
    }
    let name = path.display();
    let open = || open(path).map(BufReader::new).map_err(|cause| input!("cannot read {name}: {cause}"));
    let broken = |cause: serde_json::Error| match cause.is_eof()
        || cause.io_error_kind() == Some(io::ErrorKind::UnexpectedEof)
    {
        true => input!("{name} is cut short; run its job again"),
        false => input!("{name} is not {what}: {cause}"),
    };
    match serde_json::from_reader(open()?).map_err(broken)? {
        Header { format: FORMAT } => serde_json::from_reader(open()?).map_err(broken),
        Header { format } => {
            Err(input!("{name} has format {format}, and this program reads format {FORMAT}; update wto"))
        }
    }
}
