//! A user edits one file in a copy of the released `diagrams/` folder, and names the copy in `diagram_files`.
//!
//! `tests/stored/edited_diagrams.json` holds the edits, and the values of |M|² that the program of commit 9da4fdd gave
//! with them. Each edit changes some of those values, so an edit that is ignored fails the test.

use serde::Deserialize;
use wto::Momenta;

use super::diagram_files::stored_folder;
use crate::common::*;

#[derive(Deserialize)]
struct Edit {
    /// The purpose of the edit, in words.
    what: String,
    /// The commit whose folder is copied.
    commit: String,
    file: String,
    /// Each old text is replaced by its new text, wherever it stands in the file.
    replacements: Vec<(String, String)>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    settings: String,
    point: Momenta,
    /// The value if `diagram_files` names the whole edited folder.
    m2_with_folder: f64,
    /// The value if `diagram_files` names only the edited file.
    m2_with_file: f64,
}

fn edited_copy(edit: &Edit) -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("cp -r '{}' diagrams", stored_folder(&edit.commit).display()));
    let file = format!("diagrams/{}", edit.file);
    let mut text = folder.read(&file);
    for (old, new) in &edit.replacements {
        assert!(text.contains(old), "{}: {old}", edit.what);
        text = text.replace(old, new);
    }
    folder.write(&file, text);
    folder
}

#[test]
fn an_edited_folder_or_file_gives_the_released_values() {
    let edits: Vec<Edit> = serde_json::from_str(&read("tests/stored/edited_diagrams.json")).unwrap();
    assert!(!edits.is_empty());
    for edit in edits {
        let copy = edited_copy(&edit);
        let folder = copy.path("diagrams");
        let file = folder.join(&edit.file);
        for case in &edit.cases {
            for (overlay, released) in [(&folder, case.m2_with_folder), (&file, case.m2_with_file)] {
                let settings = format!("{}; diagram_files={}", case.settings, overlay.display());
                assert_near(m2(&settings, case.point), released, 1e-10, &format!("{}, with {settings}", edit.what));
            }
        }
    }
}
