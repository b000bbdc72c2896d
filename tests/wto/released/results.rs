//! Results and shards that the program of commit 9da4fdd wrote. They are never regenerated.
//!
//! `rule` is a fixed rule with a histogram, a derivative and an expansion. `class` is a scan over a class of states.

use serde_json::Value;

use crate::common::*;

const RUNS: [&str; 2] = ["rule", "class"];

fn folder() -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("cp '{}'/* .", repository("tests/stored/results_9da4fdd").display()));
    folder
}

/// Asserts that every field of `stored` is in `today` with the same value. A later release may add fields.
#[track_caller]
fn assert_kept(stored: &Value, today: &Value, path: &str) {
    match (stored, today) {
        (Value::Object(fields), Value::Object(_)) => {
            for (name, field) in fields {
                assert_kept(field, &today[name], &format!("{path}.{name}"));
            }
        }
        (Value::Array(stored), Value::Array(today)) if stored.len() == today.len() => {
            for (index, (stored, today)) in stored.iter().zip(today).enumerate() {
                assert_kept(stored, today, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(stored, today, "{path}"),
    }
}

#[test]
fn shards_merge_into_the_stored_results() {
    let folder = folder();
    for run in RUNS {
        let merged = json(&folder.ok(&format!("wto merge {run}.?.json.gz --format json")));
        let mut stored = json(&folder.read(&format!("{run}.json")));
        // A later release may warn of more, or in other words.
        stored.as_object_mut().unwrap().remove("warnings");
        assert_kept(&stored, &merged, run);
    }
}

#[test]
fn results_are_read_and_written_whole() {
    let folder = folder();
    for run in RUNS {
        let text = folder.read(&format!("{run}.json"));
        let report: wto::Report = serde_json::from_str(&text).unwrap();
        let mut written = Vec::new();
        report.write(wto::Format::Json, &mut written).unwrap();
        assert_eq!(json(std::str::from_utf8(&written).unwrap()), json(&text), "{run}");
        folder.ok(&format!("wto plot {run}.json --output {run}.svg"));
    }
}

#[test]
fn the_card_of_the_class_still_gives_the_stored_cross_sections() {
    let folder = folder();
    let stored: wto::Report = serde_json::from_str(&folder.read("class.json")).unwrap();
    let today = wto::Card::read(folder.path("class.toml")).unwrap().run().unwrap();
    assert_eq!(today.results.len(), stored.results.len());
    for (new, old) in today.results.iter().zip(&stored.results) {
        assert_eq!((&new.process, new.energy), (&old.process, old.energy));
        assert_agree(number(new), number(old), &old.process);
    }
}
