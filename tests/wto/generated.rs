//! The code that the compiler writes for the Standard Model.

use std::fmt::Write;

use wto::theory::THEORY;

use crate::common::*;
use crate::dirac::compiled;

#[test]
fn the_kernel_of_w_pairs() {
    insta::assert_snapshot!(Folder::new().ok("wto show 2 --code"));
}

#[test]
fn the_diagrams_of_single_w() {
    insta::assert_snapshot!(Folder::new().ok("wto show e- ve~ u d~"));
}

#[test]
fn the_size_of_every_kernel() {
    let mut table = String::from("family  states  diagrams  helicities  constants  operations  divisions  options\n");
    let model = THEORY.model();
    for family in THEORY.compiled().families() {
        for kernel in family.kernels(model) {
            assert!(THEORY.is_compiled(&kernel.kernel));
            let (operations, divisions) = kernel.kernel.operations(model);
            let diagrams = family.listing(model).diagrams.len();
            let counts = [family.states.len(), diagrams, kernel.kernel.sets.len(), kernel.kernel.constant_count()];
            let [states, diagrams, helicities, constants] = counts;
            let line = format!(
                "{:6}{states:8}{diagrams:10}{helicities:12}{constants:11}{:12}{:11}  {}",
                family.name,
                operations,
                divisions,
                kernel.options.join(" ")
            );
            writeln!(table, "{}", line.trim_end()).unwrap();
        }
    }
    insta::assert_snapshot!(table);
}

#[test]
fn the_same_files_give_the_same_bytes_and_lack_no_diagram() {
    let [first, second] = [(); 2].map(|()| compiled(repository("diagrams")));
    assert!(first.rust_files() == second.rust_files());
    assert_eq!(first.missing_diagrams(), [""; 0]);
}

#[test]
fn check_names_a_missing_diagram_and_a_mistake() {
    let (folder, charged) = (Folder::new(), read("diagrams/charged.wto"));
    folder.write("charged.wto", &charged);
    folder.ok("wto check charged.wto");
    folder.write("charged.wto", charged.replacen("emission(3 4, 5 6, 1 2; W+, neutral)", "", 1));
    folder.refuses("wto check charged.wto", &["missing", "CC11", "(3 4)"]);
    folder.write("charged.wto", charged.replacen("triple", "tripel", 1));
    folder.refuses("wto check charged.wto", &["charged.wto:10", "did you mean `triple`"]);
}
