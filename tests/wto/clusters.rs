//! Shards, and their merger.

use crate::common::*;

const SCAN: &str = "wto run --process '[2, 4]' --energy '[170, 175, 180, 240]' --precision 5e-3";
const RULE: &str = "wto run --process 5 --energy 190 --set integration.points=5003 --set 'observables={e={mean=\"energy(1)\"}, \
    d={density=\"mass(3,4)\", at=80}, s={derivative=\"mw\"}, h={histogram=\"pt(1)\", range=[0,50], bins=3}}'";

#[test]
fn merged_shards_are_the_bits_of_the_whole() {
    for (command, counts) in [(SCAN, &[1, 3, 11][..]), (RULE, &[2, 7])] {
        let wholes =
            ["json", "csv", "text"].map(|format| (format, Folder::new().ok(&format!("{command} --format {format}"))));
        for count in counts {
            let folder = Folder::new();
            for index in 0..*count {
                folder.ok(&format!("{command} --shard {index}/{count} --output {}.json", count - index));
            }
            for (format, whole) in &wholes {
                assert!(folder.ok(&format!("wto merge *.json --format {format}")) == *whole);
            }
        }
    }
}

#[test]
fn merge_refuses_what_is_not_one_whole_run() {
    for command in [SCAN, RULE] {
        let folder = Folder::new();
        folder.ok(&format!(
            "{command} --shard 0/2 -o a; {command} --shard 1/2 -o b; {command} --shard 1/3 -o third; {command} --format json -o whole
            {command} --shard 1/2 --set model.mz=91 -o other; {command} --shard 1/2 --set integration.seed=2 -o seed"
        ));
        folder.write("short", &folder.read("b").as_bytes()[..900]);
        let mut thinned = json(&folder.read("b"));
        thinned
            .pointer_mut(if command == SCAN { "/results" } else { "/integrals/0/pieces" })
            .unwrap()
            .as_array_mut()
            .unwrap()
            .pop();
        folder.write("thinned", thinned.to_string());
        let cases = [
            ("a", "missing: 1"),
            ("a b b", "repeated"),
            ("a short", "cut short"),
            ("a thinned", "cut short"),
            ("a other", "different inputs"),
            ("a seed", "different inputs"),
            ("a third", "shard 1 of 3"),
            ("whole", "--shard"),
        ];
        cases.into_iter().for_each(|(files, cause)| folder.refuses(&format!("wto merge {files}"), &[cause]));
    }
}

#[test]
fn one_adaptive_result_cannot_be_sharded() {
    Folder::new().refuses("wto run --process 2 --energy 190 --shard 0/2", &["integration.points"]);
    Folder::new().refuses(&format!("{SCAN} --shard 2/2"), &["I from 0"]);
}
