//! Users' copies of the released `diagrams/` folder, laid over the built-in files. They are never regenerated.
//!
//! Beside each folder `tests/stored/diagrams_COMMIT` lies a JSON file with the values of |M|² that the program of
//! commit 9da4fdd gave with that folder as its `diagram_files`. The program of b222edf did not have that key.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use wto::Momenta;

use crate::common::*;

pub const COMMITS: [&str; 2] = ["9da4fdd", "b222edf"];

#[derive(Deserialize)]
struct Case {
    settings: String,
    points: Vec<Momenta>,
    /// The values with the whole folder.
    m2: Vec<f64>,
    /// The values with a single file of the folder, by its name, where they differ from `m2`.
    #[serde(default)]
    m2_with_one_file: HashMap<String, Vec<f64>>,
}

pub fn stored_folder(commit: &str) -> PathBuf {
    repository(&format!("tests/stored/diagrams_{commit}"))
}

pub fn stored_files(commit: &str) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = stored_folder(commit).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 9, "the folder of {commit} has lost files");
    files
}

/// Compares all stored values of a commit with those that a file or a folder gives today.
fn assert_released_values(commit: &str, overlay: &Path) {
    let cases: Vec<Case> = serde_json::from_str(&read(&format!("tests/stored/diagrams_{commit}.json"))).unwrap();
    let name = overlay.file_name().unwrap().to_str().unwrap();
    for case in cases {
        let what = format!("{name} of {commit} with {}", case.settings);
        let mut card = card(&case.settings);
        card.set("diagram_files", overlay.to_str().unwrap()).unwrap();
        let today = card.m2(&case.points).unwrap_or_else(|error| panic!("{what}: {error}"));
        let released = case.m2_with_one_file.get(name).unwrap_or(&case.m2);
        assert_eq!(today.len(), released.len());
        for (&today, &released) in today.iter().zip(released) {
            assert_near(today, released, 1e-10, &what);
        }
    }
}

#[test]
fn a_whole_folder_gives_the_released_values() {
    for commit in COMMITS {
        assert_released_values(commit, &stored_folder(commit));
    }
}

#[test]
fn each_file_by_itself_gives_the_released_values() {
    for commit in COMMITS {
        for file in stored_files(commit) {
            assert_released_values(commit, &file);
        }
    }
}

#[test]
fn a_whole_folder_passes_the_check_with_and_without_the_built_in_files() {
    for option in ["", "--alone"] {
        Folder::new().ok(&format!("wto check {option} '{}'", stored_folder("9da4fdd").display()));
    }
}

/// The triple vertex of b222edf is shortened by current conservation, which holds only for massless fermions. The
/// program of 9da4fdd already found that this folder breaks the photon's Ward identity. No other finding is allowed.
#[test]
fn the_older_folder_fails_no_check_but_the_ward_identity() {
    for option in ["", "--alone"] {
        let outcome = Folder::new().run(&format!("wto check {option} '{}'", stored_folder("b222edf").display()));
        let findings: Vec<&str> = outcome.stderr.lines().filter(|line| line.contains(['⚠', '×'])).collect();
        assert!(findings.iter().all(|finding| finding.contains("Ward identity")), "{}", outcome.stderr);
        assert_eq!(outcome.status, if findings.is_empty() { 0 } else { 2 }, "{}", outcome.stderr);
    }
}

#[test]
fn each_file_by_itself_passes_the_check() {
    let folder = Folder::new();
    for file in COMMITS.into_iter().flat_map(stored_files) {
        folder.ok(&format!("wto check '{}'", file.display()));
    }
}
