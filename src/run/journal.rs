//! The finished rows of a scan, a line each, from which an interrupted or killed run resumes.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::report::{FORMAT, Row};

pub(crate) struct Journal {
    pub path: PathBuf,
    file: File,
    rows: HashMap<usize, Row>,
}

impl Journal {
    /// The name holds the fingerprint, so that a run with other inputs neither uses nor destroys the file.
    pub fn open(output: &Path, fingerprint: &str) -> Result<Self> {
        let path = output.with_added_extension(format!("{fingerprint}.partial"));
        let failed = |cause| Error::Output(path.display().to_string(), cause);
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(&path).map_err(failed)?;
        // A line that a kill has cut short is not JSON, and its row is computed again.
        let lines = BufReader::new(&file).split(b'\n').map_while(std::io::Result::ok);
        let entries = lines.filter_map(|line| serde_json::from_slice::<(u32, usize, Row)>(&line).ok());
        let rows = entries.filter(|entry| entry.0 == FORMAT).map(|(_, index, row)| (index, row)).collect();
        file.write_all(b"\n").map_err(failed)?;
        Ok(Self { path, file, rows })
    }

    pub fn finished_rows(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn take(&mut self, index: usize) -> Option<Row> {
        self.rows.remove(&index)
    }

    pub(super) fn add(&mut self, index: usize, row: &Row) -> Result<()> {
        let line = serde_json::to_string(&(FORMAT, index, row)).expect("a row can be written") + "\n";
        self.file.write_all(line.as_bytes()).map_err(|cause| Error::Output(self.path.display().to_string(), cause))
    }

    /// Removes the file, once the results are safe.
    pub fn close(self) {
        // A leftover journal does no harm.
        let _ = std::fs::remove_file(self.path);
    }
}
