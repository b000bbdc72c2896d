//! σ as a sum of contributions, each of which is integrated on points of its own.

use wto::theory::THEORY;
use wto_runtime::{Amplitude, Beams, Cuts, EventSource, Integrand, Isr, Monitor, Physics, Plan, Setup, Target};

use crate::common::{Number, assert_agree, assert_near, number, row, scalar, sigma};

/// τ pairs beside a Z, of which a Higgs boson makes a good part.
fn integrand(splits_terms: bool) -> Integrand {
    let mut physics = Physics::default();
    physics.values.push(("yukawa_mtau".into(), 1.777));
    let amplitude = Amplitude::new(THEORY.process(["vm", "vm~", "ta-", "ta+"]).unwrap(), &physics).unwrap();
    let mut cuts = Cuts::default();
    cuts.mass[5].min = 100.0;
    let mut setup = Setup::new(amplitude, Beams::new(240.0, Isr::None), cuts);
    setup.splits_terms = splits_terms;
    Integrand::new(setup).unwrap()
}

/// σ, its contributions, and the plan that gave them.
fn integrate(integrand: &Integrand) -> (Number, Vec<(String, Number)>, Plan) {
    let (target, monitor) = (Target::new(1e-3), Monitor::default());
    let mut plan = integrand.adapt(target, &monitor).unwrap();
    let estimate = integrand.refine(&mut plan, target, &monitor).unwrap();
    let parts = integrand.contributions(&plan, &estimate).unwrap();
    let parts = parts.into_iter().map(|(name, sigma)| (name, (sigma.value(), sigma.error()))).collect();
    ((estimate.sigma().value(), estimate.sigma().error()), parts, plan)
}

#[test]
fn contributions_and_their_variances_add_up_to_the_whole() {
    let (whole, only, _) = integrate(&integrand(false));
    assert_eq!(only, [("leading".to_owned(), whole)]);

    let (sum, parts, _) = integrate(&integrand(true));
    assert_agree(sum, whole, "σ from its terms");
    let [(first, leading), (second, yukawa)] = &parts[..] else { panic!("{parts:?}") };
    assert_eq!([first, second], ["leading", "yukawa"]);
    assert!(yukawa.0 > 0.1 * sum.0 && leading.0 > 0.1 * sum.0, "{parts:?}");
    assert_near(leading.0 + yukawa.0, sum.0, 1e-12, "σ");
    assert_near(leading.1.hypot(yukawa.1), sum.1, 1e-12, "its error");
}

#[test]
fn signed_contributions_give_no_events() {
    let split = integrand(true);
    let error = EventSource::new(&split, &integrate(&split).2, 0).err().unwrap();
    assert!(error.to_string().contains("signed weights"), "{error}");
}

#[test]
fn the_flips_of_chirality_are_a_term_apart_that_changes_nothing() {
    let massive = "model.fermion_masses=true; cuts.preset=none; integration.precision=1e-3";
    for state in [
        "process=mu- mu+ ta- ta+; energy=10.58",
        "process=b b~ ta- ta+; energy=240; beams.electron_polarisation=-0.8",
        "process=e- ve~ c s~; energy=190; cuts.mass.3-4.min=45",
        "process=ta- ta+ a; energy=91.2; cuts.energy.3.min=5; cuts.theta.3.min=10; cuts.theta.3.max=170",
    ] {
        let [split, whole] =
            [true, false].map(|own| sigma(&format!("{massive}; {state}; integration.shortcuts={own}")));
        assert_agree(split, whole, state);
    }

    let (sum, parts) = massive_terms(["mu-", "mu+", "ta-", "ta+"], 91.2, Cuts::default());
    // Only pairs near their threshold, and photons along a fermion, have flips.
    assert!(parts[1].0 == "flips" && (0.01..0.33).contains(&(parts[1].1.0 / sum.0)), "{parts:?}");
}

/// σ of a massive state, and its contributions. The leading one is the first.
fn massive_terms(state: [&str; 4], energy: f64, cuts: Cuts) -> (Number, Vec<(String, Number)>) {
    let mut physics = Physics::default();
    physics.fermion_masses = true;
    let amplitude = Amplitude::new(THEORY.process(state).unwrap(), &physics).unwrap();
    let mut setup = Setup::new(amplitude, Beams::new(energy, Isr::None), cuts);
    setup.splits_terms = true;
    let (sum, parts, _) = integrate(&Integrand::new(setup).unwrap());
    (sum, parts)
}

#[test]
fn light_masses_are_a_term_apart_only_where_no_photon_comes_near_them() {
    for state in [["ta-", "vt~", "c", "s~"], ["ta+", "vt", "c~", "s"]] {
        let (_, terms) = massive_terms(state, 240.0, Cuts::default());
        assert!(terms[1].0 == "masses" && (1e-5..1e-2).contains(&(terms[1].1.0 / terms[0].1.0).abs()), "{terms:?}");
    }
    // A massless kernel has no bound on the photon's pole of a forward electron, or of a light pair.
    let mut cuts = Cuts::default();
    cuts.mass[5].min = 45.0;
    for state in [["e-", "ve~", "c", "s~"], ["mu-", "mu+", "ta-", "ta+"]] {
        let (_, terms) = massive_terms(state, 240.0, cuts.clone());
        assert!(terms.iter().all(|term| term.0 != "masses"), "{state:?}");
    }
}

#[test]
fn a_massless_leading_term_changes_nothing() {
    let massive = "model.fermion_masses=true; integration.precision=1e-3; observables.c={mean='cos_theta(1)'}";
    for state in [
        "process=ta- vt~ c s~; energy=161; cuts.preset=none; cuts.energy.1.max=10",
        "process=mu- mu+ b b~; energy=240; cuts.mass.1-2.min=50; cuts.mass.3-4.min=50; model.yukawa_mb=4",
        "process=s c~ vt ta+; energy=500; cuts.preset=none; beams.electron_polarisation=0.8; corrections.coulomb=true",
        "process=e+ ve u~ d; energy=190; cuts.pt.1.min=5; beams.positron_polarisation=0.3",
        "process=ta+ vt c~ s; energy=3000; beams.particle=mu",
    ] {
        let [split, whole] = [true, false].map(|own| row(&format!("{massive}; {state}; integration.shortcuts={own}")));
        assert_agree(number(&split), number(&whole), state);
        assert_agree(scalar(&split, "c"), scalar(&whole, "c"), state);
    }
}

#[test]
fn a_correction_has_the_legs_of_the_amplitude_that_it_corrects() {
    let coulomb = "corrections.coulomb=true; integration.precision=3e-3";
    for (state, masses) in itertools::iproduct!(["mu+ vm u~ d", "u d~ s c~"], [true, false]) {
        let settings = format!("process={state}; model.fermion_masses={masses}; {coulomb}");
        // A subset that the diagram files do not declare gives the kernel another order of its legs.
        assert_agree(sigma(&format!("{settings}; diagrams=without timelike H")), sigma(&settings), &settings);
    }
}
