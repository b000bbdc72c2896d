//! Users' copies of the released `diagrams/` folder, compiled through the public items of `wto-gen`.
//!
//! The crate `tests/user_crate` goes on to build the generated Rust, and compares its values with the released ones.

use wto_gen::{Source, compile};

use super::diagram_files::{COMMITS, stored_files};

fn sources(commit: &str) -> Vec<Source> {
    stored_files(commit).iter().map(|file| Source::read(file).unwrap()).collect()
}

/// The files of 9da4fdd, in which a text of `charged.wto` is replaced wherever it stands.
fn with_edited_charged_families(old: &str, new: &str) -> Vec<Source> {
    let mut sources = Vec::new();
    for file in stored_files("9da4fdd") {
        let name = file.file_name().unwrap().to_str().unwrap();
        let mut text = std::fs::read_to_string(&file).unwrap();
        if name == "charged.wto" {
            assert!(text.contains(old));
            text = text.replace(old, new);
        }
        sources.push(Source::new(name, text));
    }
    sources
}

#[test]
fn a_whole_folder_lacks_no_diagram_and_gives_the_same_rust_in_any_order() {
    for commit in COMMITS {
        let compiled = compile(sources(commit)).unwrap();
        assert_eq!(compiled.missing_diagrams(), Vec::<String>::new(), "{commit}");

        let files = compiled.rust_files();
        let root = files.iter().find(|(name, _)| name == "diagrams.rs").expect("users include this file by its name");
        assert!(root.1.contains("THEORY"), "{commit}");

        let reversed = sources(commit).into_iter().rev().collect();
        assert!(compile(reversed).unwrap().rust_files() == files, "{commit}");
    }
}

#[test]
fn a_family_that_lacks_a_diagram_is_named() {
    // Without `complete`, a family has exactly the diagrams that it lists.
    let old = "complete\n    helicities (x x, L L, L L)\n\n    # CC03: both W's can resonate.\n    emission(1 2, 5 6, 3 4; W+, W-)";
    let sources = with_edited_charged_families(old, "helicities (x x, L L, L L)");
    let findings = compile(sources).unwrap().missing_diagrams();
    // Mix43 extends CC11, and so lacks the diagram too.
    assert_eq!(findings.len(), 2, "{findings:#?}");
    assert!(findings[0].contains("CC11") && findings[1].contains("Mix43"), "{findings:#?}");
}

#[test]
fn a_mistake_is_an_error_that_names_its_file() {
    let error = compile(with_edited_charged_families("triple(", "tripel(")).err().unwrap().to_string();
    assert!(error.contains("charged.wto") && error.contains("tripel"), "{error}");
}
