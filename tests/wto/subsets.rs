//! Subsets of diagrams that a card writes out.

use crate::common::*;

fn count(process: &str, diagrams: &str) -> usize {
    let text = Folder::new().ok(&format!("wto show {process} --set \"diagrams={diagrams}\""));
    let is_row = |line: &&str| line.starts_with(|c: char| c.is_ascii_digit());
    text.lines().filter(is_row).count()
}

#[test]
fn they_select_the_diagrams_that_they_name() {
    for (process, diagrams, expected) in [
        ("e- ve~ u d~", "with spacelike A:Z:W", 10),
        ("e+ ve d u~", "with spacelike A:Z on (1)", 9),
        ("e- ve~ u d~", "without spacelike A:Z:W", 10),
        ("mu+ vm d u~", "cc03", 3),
        ("ve ve~ h", "with spacelike W W", 1),
        ("e- e+ b b~", "['higgs', 'with spacelike Z Z']", 1),
        ("u mu- u~ mu+", "['background', 'with Z:A on (2,4)']", 16),
        ("u mu- u~ mu+", "with Z on (mu-, mu+) A on (u, u~)", 2),
        // Two Z's, or a Z and a photon; the annihilation counts as one.
        ("vm vm~ u u~", "with Z Z:A", 10),
    ] {
        assert_eq!(count(process, diagrams), expected, "{process}: {diagrams}");
    }
}

#[test]
fn a_definition_gives_the_same_in_any_order_and_as_its_name() {
    let point = some_point(190.0);
    let named = m2("process=mu- vm~ u d~; diagrams=cc03", point);
    assert_near(m2("process=mu- vm~ u d~; diagrams='with W on (1,2) W on (3,4)'", point), named, 1e-11, "cc03");
    // A pair of identical particles has no place of its own.
    let [first, second] =
        ["1,2", "3,2"].map(|pair| m2(&format!("process=mu- mu+ mu- mu+; diagrams='with Z on ({pair})'"), point));
    assert_eq!(first, second);
    let swapped = [point[0], point[1], point[4], point[3], point[2], point[5]];
    assert_near(m2("process=mu- mu+ mu- mu+; diagrams='with Z on (1,2)'", swapped), first, 1e-11, "Fermi statistics");
}

/// The sample wzp6_ee_VBF_eeH_Hbb_ecm365 of FCC-ee, from WHIZARD.
#[test]
fn z_fusion_is_that_of_the_fcc_samples() {
    let found = sigma("process=e- e+ b b~; energy=365; diagrams=['higgs', 'with spacelike Z Z']; cuts.preset=none");
    assert_near(found.0, 1.702e-3, 0.03, "Z fusion");
}

#[test]
fn a_subset_that_breaks_gauge_invariance_is_named() {
    let warnings = |settings: &str| card(&format!("integration.precision=3e-2; {settings}")).run().unwrap().warnings;
    for settings in [
        "process=mu- vm~ u d~; energy=240; diagrams='without timelike A Z'",
        "process=w+ w-; energy=500; diagrams='without Z'",
        "process=e- ve~ u d~; energy=1000; diagrams='with spacelike W'",
    ] {
        assert_warned(&warnings(settings), &["breaks gauge invariance"]);
    }
    for settings in [
        "process=e- ve~ u d~; diagrams=cc03",
        "process=mu- mu+ u u~; diagrams=nc02",
        "process=ve ve~ h; energy=500; diagrams='with spacelike W W'",
    ] {
        assert!(!warnings(settings).concat().contains("gauge"), "{settings}");
    }
}

#[test]
fn mistakes_are_named() {
    for (diagrams, words) in [
        ("with spacelike X", "unknown particle `X`"),
        ("with Z on (1,9)", "no particle 9"),
        ("with Z on (1)", "two products"),
        ("wiht Z", "`with`"),
    ] {
        let error = card(&format!("process=2; diagrams='{diagrams}'")).run().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
