//! Rest frames, chosen particles and names, each against a longer way to the same number.

use wto::Measured;
use wto_runtime::Momentum;

use crate::common::*;

const ROUGH: &str = "integration.points=4000";

/// The means of some expressions, all on the same points.
fn means(settings: &str, expressions: &[&str]) -> Vec<f64> {
    let keys: String =
        expressions.iter().enumerate().map(|(n, text)| format!("; observables.m{n}.mean='{text}'")).collect();
    let row = row(&format!("{ROUGH}; {settings}{keys}"));
    (0..expressions.len()).map(|n| scalar(&row, &format!("m{n}")).0).collect()
}

#[test]
fn identities_hold_at_every_point() {
    let pairs = [
        ("px(1)^2 + py(1)^2", "pt(1)^2"),
        ("atan2(py(3), px(3))", "phi(3)"),
        ("acos(cos_theta(2))", "theta(2)"),
        ("in_frame(energy(1), 1, 2)", "mass(1,2) / 2"),
        ("in_frame(angle(3,4), sum(3, 4))", "180"),
        ("in_frame(energy(all), all)", "sqrt_s_hat"),
        ("cos_theta_star(1,2)", "-cos_theta_star(2,1)"),
        ("cos_theta_star(1,2)", "in_frame((energy(1) - energy(2)) / sqrt(energy(1,2)^2 - mass(1,2)^2), all)"),
        ("abs(phi_star(1,2) - phi_star(2,1))", "180"),
        ("energy(by_energy(quark, 1))", "max(energy(3), energy(4))"),
        ("pt(by_pt(quark, 2))", "min(pt(3), pt(4))"),
        ("charge(by_pt(quark, 1))", "if(pt(3) > pt(4), 2/3, 1/3)"),
        ("energy(others(quark, by_pt(quark, 1)))", "energy(by_pt(quark, 2))"),
        ("energy(missing)", "energy(2) + photon_energy"),
        ("px(missing)", "px(invisible)"),
        ("mass(missing)^2", "recoil_mass(lepton, by_pt(quark, 1), by_pt(quark, 2))^2"),
        (
            "angle(sum quark, lepton)",
            "acos((px(3,4)*px(1) + py(3,4)*py(1) + pz(3,4)*pz(1)) / energy(1) / sqrt(energy(3,4)^2 - mass(3,4)^2))",
        ),
        ("if(pt(any quark) > 40, 1, 0)", "if(max(pt(3), pt(4)) > 40, 1, 0)"),
        ("if(not pt(any quark) > 40, 1, 0)", "if(pt(3) < 40 and pt(4) < 40, 1, 0)"),
        ("if(charge(neutrino) > 0 or not charge(lepton) == -1, 1, 0)", "0"),
    ];
    for settings in ["process=mu- vm~ u d~", "process=mu- vm~ u d~; beams.particle=mu; beams.isr_scale=50"] {
        let differences = pairs.map(|(a, b)| format!("abs({a} - ({b}))"));
        for (mean, pair) in means(settings, &differences.each_ref().map(String::as_str)).into_iter().zip(pairs) {
            assert!(mean < 1e-6, "{pair:?}: {mean}");
        }
    }
}

#[test]
fn pairs_are_chosen_by_their_masses() {
    let [a, b] = ["abs(mass(1,2) - mz)", "abs(mass(1,4) - mz)"];
    let nearest = format!(
        "abs(mass(nearest(mz, lepton, anti)) - mz) - min(min({a}, {b}), min(abs(mass(2,3) - mz), abs(mass(3,4) - mz)))"
    );
    assert!(means("process=mu- mu+ mu- mu+", &[&format!("abs({nearest})")])[0] < 1e-9);

    let sum = |[i, j, k, l]: [u8; 4]| format!("(mass({i},{j}) - mw)^2 + (mass({k},{l}) - mw)^2");
    let least = format!("min({}, min({}, {}))", sum([1, 2, 3, 4]), sum([1, 3, 2, 4]), sum([1, 4, 2, 3]));
    let [first, second] = [1, 2].map(|pair| format!("(mass(pairing(quark, mw, mw, {pair})) - mw)^2"));
    let found = means(
        "process=u d~ s c~",
        &[&format!("abs({first} + {second} - {least})"), &format!("if({first} > {second} + 1e-3, 1, 0)")],
    );
    assert!(found[0] < 1e-4 && found[1] == 0.0, "{found:?}");
}

/// The histogram of φ* against the same angle from the momenta of events.
#[test]
fn the_starred_azimuth_has_its_sign() {
    let settings = "process=mu- vm~ u d~; energy=240; model.lambda_z=1; integration.precision=3e-3";
    let of = "cos(phi_star(1,2) - phi_star(3,4)) + cos(phi_star(1,2)) + sin(phi_star(1,2)) * sin(phi_star(3,4))";
    let integrated = scalar(&row(&format!("{settings}; observables.x.mean='{of}'")), "x");
    let events = card(settings).sample(&Default::default()).unwrap().events(0..60_000, &Default::default()).unwrap();
    let values = events.iter().map(|event| {
        let lab = event.momenta.map(Momentum::from);
        let p = lab.map(|own| own.seen_from(lab.into_iter().sum()));
        let azimuth = |i: usize| {
            let z = (p[i] + p[i + 1]).direction();
            let y = Momentum::from([0.0, 0.0, 0.0, 1.0]).cross(z).direction();
            p[i].dot3(y).atan2(p[i].dot3(y.cross(z)))
        };
        (azimuth(0) - azimuth(2)).cos() + azimuth(0).cos() + azimuth(0).sin() * azimuth(2).sin()
    });
    let mean = values.sum::<f64>() / events.len() as f64;
    assert!(integrated.0.abs() > 0.05, "{integrated:?}");
    assert_agree(integrated, (mean, 1.2 / (events.len() as f64).sqrt()), "azimuths");
}

#[test]
fn chosen_particles_mean_the_same_in_every_state() {
    let settings = "energy=240; integration.precision=3e-3; define.w='lepton, neutrino'; define.jet1='by_energy(quark, 1)'; \
                    cuts.where=['pt(any lepton) > 20 and theta(any lepton) > 30', 'pt(jet1) > 25', 'pt(missing) > 10']; \
                    observables.a.mean='-charge(lepton) * cos_theta(w)'; observables.b.mean='cos_theta_star(lepton, neutrino)'";
    let orders =
        ["mu- vm~ u d~", "d~ vm~ u mu-", "s~ c vt~ ta-"].map(|state| row(&format!("process={state}; {settings}")));
    for other in &orders[1..] {
        assert_agree(number(&orders[0]), number(other), &other.process);
        ["a", "b"].into_iter().for_each(|name| assert_agree(scalar(&orders[0], name), scalar(other, name), name));
    }
    let symmetric = settings.replace(" and theta(any lepton) > 30", "");
    let [negative, positive] =
        ["mu- vm~ u d~", "u~ mu+ d vm"].map(|state| row(&format!("process={state}; {symmetric}")));
    ["a", "b"].into_iter().for_each(|name| assert_agree(scalar(&negative, name), scalar(&positive, name), name));
}

#[test]
fn a_state_without_the_chosen_particle_fails_the_cut() {
    for condition in ["pt(any lepton) > 5", "pt(by_pt(lepton, 2)) > 5", "mass(nearest(mz, lepton, anti)) > 5"] {
        let report =
            card(&format!("{ROUGH}; process=['mu- mu+ u u~', 'vm vm~ u u~']; cuts.where='{condition}'")).run().unwrap();
        assert!(report.results[0].sigma_pb > 0.0 && report.results[1].sigma_pb == 0.0, "{condition}");
        assert_warned(&report.warnings, &["no point passes", "vm vm~ u u~"]);
    }
    let error = card("process=vm vm~ u u~; cuts.where='pt(any lepton) > 5'").run().unwrap_err().to_string();
    assert!(error.contains("holds for no event"), "{error}");
}

#[test]
fn a_bound_on_the_softest_closes_a_pole() {
    let settings = "process=mu- mu+ a; cuts.preset=none; cuts.angle.lepton-photon.min=10; cuts.mass.1-2.min=10; integration.precision=3e-3";
    let chosen = sigma(&format!("{settings}; cuts.where='pt(by_pt(all, 3)) > 5'"));
    assert_agree(chosen, sigma(&format!("{settings}; cuts.where='pt(each all) > 5'")), "the softest");
}

#[test]
fn the_invisible_particles_are_the_cards() {
    let of = ["energy(invisible)", "energy(3)", "energy(visible)"];
    let (plain, listed) = (
        means("process=mu- mu+ h; energy=240", &of),
        means("process=mu- mu+ h; energy=240; cuts.invisible=['h']", &of),
    );
    assert!(
        plain[0] == 0.0 && listed[0] == listed[1] && (plain[2] - listed[2] - listed[1]).abs() < 1e-9,
        "{plain:?} {listed:?}"
    );
}

#[test]
fn a_plane_adds_up_to_its_projections() {
    let row = row(&format!(
        "{ROUGH}; process=2; observables.p={{histogram=['mass(3,4)', 'cos_theta(1)'], range=[[70, 90], [-1, 1]], bins=[4, 3]}}; \
         observables.x={{histogram='mass(3,4)', range=[70, 90], bins=4}}"
    ));
    let Some(Measured::Histogram2d { values_pb, outside_pb, .. }) = row.observables.get("p") else { panic!() };
    let projection = bins(&row, "x");
    for (line, bin) in values_pb.iter().zip(&projection[1..]) {
        assert_near(line.iter().sum(), bin.0, 1e-12, "a line");
        assert!(line.len() == 3 && line[2] > line[0]);
    }
    assert_near(*outside_pb, projection[0].0 + projection[5].0, 1e-12, "the outside");
}

#[test]
fn helicities_add_up_and_give_the_tau_polarisation() {
    for settings in
        ["process=ta- ta+; energy=91.2", "process=ta+ vt d u~", "process=u u~ ta- ta+; model.fermion_masses=true"]
    {
        let settings = format!("{settings}; integration.precision=5e-3");
        let parts = card(&format!("{settings}; cuts.helicity.lepton+=[-1, 1]")).run().unwrap().results;
        assert_agree(weighted(parts.iter().map(|own| (1.0, number(own)))), sigma(&settings), &settings);
        assert!(parts[1].sigma_pb > parts[0].sigma_pb, "an antilepton is rather right-handed: {settings}");
    }
    let parts = rows(
        "process=ta- ta+; energy=91.188; diagrams='without A'; beams.isr=none; cuts.preset=none; cuts.helicity.ta-=[-1, 1]",
    );
    let sine = parts[0].input("model.sin2_theta").unwrap();
    let [left, right] = [sine - 0.5, sine].map(|coupling| coupling * coupling);
    let found = (parts[1].sigma_pb - parts[0].sigma_pb) / (parts[1].sigma_pb + parts[0].sigma_pb);
    assert_near(found, (right - left) / (right + left), 5e-3, "the polarisation");
    let polarised = rows("process=z h; energy=240; cuts.helicity.z=[-1, 0, 1]");
    assert_agree(weighted(polarised.iter().map(|own| (1.0, number(own)))), sigma("process=z h; energy=240"), "Z");
}

#[test]
fn mistakes_are_named() {
    for (settings, words) in [
        ("observables.x.mean='pt(any quark)'", "belongs in a condition"),
        ("observables.x.mean='by_pt(quark, 1)'", "gives particles"),
        ("observables.x.mean='pt(by_pt(quark, 3))'", "too few particles"),
        ("observables.x.mean='pt(by_pt(quark, 0))'", "rank from 1"),
        ("observables.x.mean='in_frame(pt(3), 1)'", "no rest frame"),
        ("observables.x.mean='pt(by_pt(missing))'", "unknown particle"),
        ("cuts.where='pt(1) == 3'", "no point has exactly"),
        ("define.one='two + 1'; define.two='one'", "defined by itself"),
        ("define.mw='3'", "means a particle, a number or a function already"),
        ("cuts.helicity.1=0", "has the helicities -1, 1"),
        ("observables.x={histogram=['pt(1)', 'pt(2)'], range=[0, 9], bins=3}", "[[min, max], [min, max]]"),
        ("observables.x={histogram='pt(1)', range=[0, 9], bins=3, log=true}", "positive min"),
    ] {
        let error = card(&format!("process=2; {settings}")).run().unwrap_err().to_string();
        assert!(error.contains(words), "{settings}: {error}");
    }
}

#[test]
fn no_particle_is_counted_twice_in_a_sum() {
    let mean = |text: &str| card(&format!("process=2; integration.precision=0.1; observables.x.mean={text}")).run();
    for text in
        ["cos_theta_star(by_energy(quark,1), sum quark)", "mass(by_energy(quark,1), 3)", "mass(missing, neutrino)"]
    {
        assert!(mean(text).err().unwrap().to_string().contains("twice"), "{text}");
    }
    for text in [
        "mass(by_pt(quark,1), by_pt(quark,2))",
        "mass(by_pt(quark), others(quark, by_pt(quark)))",
        "angle(3, sum quark)",
    ] {
        assert!(mean(text).is_ok(), "{text}");
    }
}

#[test]
fn what_is_missing_of_a_visible_state_points_along_a_beam() {
    for isr in ["beta", "none"] {
        let row = row(&format!(
            "process=mu- mu+ u u~; beams.isr={isr}; integration.precision=0.1; observables.x.mean=abs(cos_theta(missing))"
        ));
        assert_near(scalar(&row, "x").0, 1.0, 1e-12, isr);
    }
}
