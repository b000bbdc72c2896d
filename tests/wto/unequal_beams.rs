//! Beams of unequal energy, against equal ones whose cuts are boosted by hand.

use crate::common::*;

/// Cuts in the laboratory, and the same for a collision at rest that is seen with the rapidity y.
#[test]
fn cuts_and_observables_hold_in_the_laboratory() {
    for (state, [electron, positron], further) in [
        ("mu- vm~ u d~", [400.0, 36.0], ""),
        ("e+ ve d u~", [36.0, 400.0], "beams.spread=0.01"),
        ("u u~ mu- mu+", [300.0, 30.0], "integration.phase_space=invariants"),
        ("e- e+ mu- mu+", [7.0, 4.0], "model.fermion_masses=true"),
        ("mu- mu+ a", [1000.0, 10.0], ""),
        ("mu- mu+ h", [500.0, 31.0], "beams.isr=none"),
    ] {
        let (energy, y) = (2.0 * f64::sqrt(electron * positron), f64::ln(electron / positron) / 2.0);
        let (pt, least) = (energy / 30.0, energy / 10.0);
        let common = format!("process={state}; {further}; integration.precision=5e-3; cuts.preset=none");
        let invariant = format!(
            "'pt(each visible) > {pt}', 'mass(each visible, each visible) > {pt}', 'recoil_mass(1) > {}'",
            energy / 3.0
        );
        let boosted = |of: &str, other: &str| format!("({} * {of}(1) + {} * {other}(1))", y.cosh(), y.sinh());
        let (e, z) = (boosted("energy", "pz"), boosted("pz", "energy"));
        let at_rest = row(&format!(
            "{common}; energy={energy}; cuts.where=[{invariant}, '{e} > {least}', '20 < atan2(pt(1), {z}) < 150']; \
             observables.z.mean='{z}'; observables.e.mean='energy(2)'; observables.m.mean='energy(missing)'"
        ));
        let mut moving =
            wto::Card::parse(&format!("beams = {{ electron_energy = {electron}, positron_energy = {positron} }}"))
                .unwrap();
        let keys = format!(
            "{common}; cuts.where=[{invariant}]; cuts.energy.1.min={least}; cuts.theta.1={{min=20, max=150}}; observables.z.mean='pz(1)'; \
             observables.e.mean='in_frame(energy(2), cms)'; observables.m.mean='in_frame(energy(missing), cms) + 1e-3'"
        );
        for (key, value) in keys.split(';').filter_map(|setting| setting.split_once('=')) {
            moving.set(key, value).unwrap();
        }
        let moving = first_row(moving);
        assert_agree(number(&moving), number(&at_rest), state);
        ["z", "e"].into_iter().for_each(|name| assert_agree(scalar(&moving, name), scalar(&at_rest, name), state));
        let missing = scalar(&moving, "m");
        assert_agree((missing.0 - 1e-3, missing.1 + 1e-9), scalar(&at_rest, "m"), state);
    }
}

#[test]
fn an_energy_above_the_centre_of_mass_is_within_reach() {
    let folder = Folder::new();
    let beams = "--set beams.electron_energy=1000 --set beams.positron_energy=10";
    folder.ok(&format!("wto events --process 'mu- mu+' {beams} --set cuts.energy.1.min=300 --set cuts.theta.lepton.min=1 --count 50 -o a.lhe"));
    let file = folder.read("a.lhe");
    let init: Vec<&str> = file.split("<init>").nth(1).unwrap().split_whitespace().collect();
    assert_near(init[2].parse().unwrap(), 1000.0, 1e-12, "the electron");
    assert_near(init[3].parse().unwrap(), 10.0, 1e-12, "the positron");
    let energies = file
        .lines()
        .filter(|line| line.starts_with(" 13 1 "))
        .map(|line| line.split_whitespace().nth(9).unwrap().parse::<f64>().unwrap());
    assert_eq!(energies.filter(|&energy| energy > 300.0).count(), 50);

    folder.refuses(&format!("wto run --process 2 {beams} --energy 200"), &["√s = 200.0000 GeV already"]);
    folder.refuses("wto run --process 2 --set beams.electron_energy=100", &["give both"]);
    folder.refuses(&format!("wto run --process 2 {beams} --set beams.spectrum=ilc250"), &["spectrum"]);
}
