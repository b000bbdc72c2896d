//! Files that earlier releases wrote, or that users wrote for them. They are never regenerated.

use crate::common::*;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("cp '{}'/* .", repository("tests/stored/format1").display()));
    folder
}

#[test]
fn shards_merge_into_the_results_that_were_stored_with_them() {
    let folder = folder();
    for run in ["scan", "rule"] {
        let (merged, stored) = (
            json(&folder.ok(&format!("wto merge {run}.?.json --format json"))),
            json(&folder.read(&format!("{run}.json"))),
        );
        let rows = |report: &serde_json::Value| {
            let fields =
                |row: &serde_json::Value| ["sigma_pb", "error_pb", "points", "observables"].map(|key| row[key].clone());
            report["results"].as_array().unwrap().iter().map(fields).collect::<Vec<_>>()
        };
        assert_eq!(rows(&merged), rows(&stored));
    }
}

#[test]
fn results_open_whole_and_cards_still_give_them() {
    let folder = folder();
    for run in ["scan", "rule"] {
        let text = folder.read(&format!("{run}.json"));
        let stored: wto::Report = serde_json::from_str(&text).unwrap();
        assert_eq!(json(&serde_json::to_string(&stored).unwrap()), json(&text));
        let mut card = wto::Card::read(folder.path(&format!("{run}.toml"))).unwrap();
        let mut today = card.run().unwrap();
        // The stored rule has two shifts, whose pulls follow Cauchy's distribution. wto says so, and names the cure.
        assert_eq!(today.warnings.iter().any(|warning| warning.starts_with("integration.shifts")), run == "rule");
        if run == "rule" {
            card.set("integration.shifts", "16").unwrap();
            today = card.run().unwrap();
        }
        today.results.iter().zip(&stored.results).for_each(|(new, old)| assert_agree(number(new), number(old), run));
    }
    folder.ok("wto plot scan.json rule.json --output plot.svg; wto check --alone *.wto");
}

#[test]
fn a_later_format_is_refused_by_name() {
    let folder = folder();
    folder.write("later.json", r#"{"format": 99}"#);
    folder.refuses("wto merge later.json", &["format 99", "update"]);
}
