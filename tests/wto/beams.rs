//! Polarisation and energy spread.

use crate::common::*;

#[test]
fn any_polarisation_is_a_mixture_of_the_four_pure_states() {
    for process in ["mu- vm~ u d~", "e+ ve d u~", "mu- mu+ e- e+"] {
        let polarised = |electron: f64, positron: f64| {
            sigma(&format!(
                "process={process}; integration.precision=2e-3; beams={{electron_polarisation={electron}, positron_polarisation={positron}}}"
            ))
        };
        let pure = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(|[e, p]| (e, p, polarised(e, p)));
        for (electron, positron) in [(0.0, 0.0), (-0.8, 0.3)] {
            let mixture =
                weighted(pure.map(|(e, p, sigma)| ((1.0 + e * electron) * (1.0 + p * positron) / 4.0, sigma)));
            assert_agree(polarised(electron, positron), mixture, process);
        }
    }
}

#[test]
fn w_pairs_need_a_left_handed_electron_and_a_right_handed_positron() {
    let [plain, best] = ["", "beams={electron_polarisation=-1, positron_polarisation=1}"]
        .map(|beams| sigma(&format!("process=2; {beams}")).0);
    assert_near(best, 4.0 * plain, 0.02, "L R");
}

#[test]
fn a_state_that_vanishes_is_zero_with_a_warning() {
    let folder = Folder::new();
    let settings = "process=[2, 4]; beams={electron_polarisation=1, positron_polarisation=1}; corrections.theory_band=true; \
        observables={e={mean='energy(1)'}, d={density='mass(3,4)', at=80}, h={histogram='pt(1)', edges=[0, 9]}}";
    folder.write("card.toml", card(settings).to_toml());
    for options in ["", "--format csv", "--format yoda", "--set integration.points=1000", "--process 2 --plot p.svg"] {
        let Outcome { status, stdout, stderr } = folder.run(&format!("wto run card.toml {options}"));
        assert!(
            status == 0 && stderr.contains("mu- vm~ u d~ couples to these") && !stdout.contains("NaN"),
            "{options}: {stderr}"
        );
    }
    let [zero, other] = &rows(settings)[..] else { panic!("two rows") };
    assert!(number(zero) == (0.0, 0.0) && other.sigma_pb > 0.0);
    folder.ok("wto events card.toml --count 1 --output e.lhe");
    folder.refuses("wto events card.toml --process 2 --count 1 --output e.lhe", &["vanishes"]);
}

#[test]
fn spread_is_a_convolution_of_a_scan() {
    // On the Z, where the spread matters most. The cuts are invariant, so the boost along the beams does not count.
    let settings = "process=mu- mu+ vt vt~; cuts.preset=none; cuts.mass.1-2.min=10; integration.precision=5e-4";
    let (centre, spread) = (91.0, 0.005);
    let step = 0.75 * centre * spread / 2_f64.sqrt();
    let scan = rows(&format!(
        "{settings}; energy={{from={}, to={}, step={step}}}",
        centre - 6.0 * step,
        centre + 6.001 * step
    ));
    let gauss = |index: i32| (-(0.75 * f64::from(index - 6)).powi(2) / 2.0).exp() * 0.75 / std::f64::consts::TAU.sqrt();
    let convolved: f64 = scan.iter().zip(0..).map(|(row, index)| gauss(index) * row.sigma_pb).sum();
    let spread_out = sigma(&format!("{settings}; energy={centre}; beams.spread={spread}"));
    // The rows of a scan share their points, so their mean is no more precise than one.
    assert_agree(spread_out, (convolved, scan[6].error_pb), "spread");
    assert!((spread_out.0 - scan[6].sigma_pb).abs() > 20.0 * spread_out.1);
}
