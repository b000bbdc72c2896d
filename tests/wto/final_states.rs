//! The names and the number of the particles in `process`.

use crate::common::*;

/// A state whose charges do not add up is refused under the names of the diagram files, which shows how it was read.
#[test]
fn bosons_are_read_by_name_and_by_code() {
    let folder = Folder::new();
    for (typed, read) in [
        ("w+ z", "W+ Z"),
        ("a g h z w- t~", "A G H Z W- t~"),
        ("gamma gluon higgs z0 wp", "A G H Z W+"),
        ("22 21 25 23 -24", "A G H Z W-"),
        ("e+ e- > mu- mu+ W⁻", "mu- mu+ W-"),
    ] {
        let expected = format!("charge is not conserved in {read}:");
        folder.refuses(&format!("wto m2 --process '{typed}' < /dev/null"), &[&expected]);
    }
    folder.refuses("wto m2 --set \"process=['mu-', 'mu+', 'w+']\" < /dev/null", &["in mu- mu+ W+:"]);
}

#[test]
fn a_boson_of_a_diagram_file_is_read() {
    let folder = Folder::new();
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models/charged_scalar.wto");
    folder.refuses(&format!("wto m2 --process 'H+ z' --set diagram_files={file} < /dev/null"), &["in H+ Z:"]);
}

#[test]
fn a_state_has_two_to_six_particles() {
    let folder = Folder::new();
    folder.refuses("wto m2 --process mu- < /dev/null", &["two to six", "this has 1"]);
    folder.refuses("wto m2 --process 'u u~ d d~ g g g' < /dev/null", &["two to six", "this has 7"]);
}

#[test]
fn a_shorthand_is_spelled_out() {
    let folder = Folder::new();
    folder.refuses("wto run --process z --energy 240", &["two to six", "\"z z\"", "mu- mu+ u u~"]);
    folder.refuses("wto run --process zh --energy 240", &["\"z h\"", "mu- mu+ b b~"]);
}
