//! σ as a sum of contributions, each of which is integrated on points of its own.

use wto::theory::THEORY;
use wto_runtime::{Amplitude, Beams, Cuts, EventSource, Integrand, Isr, Monitor, Physics, Plan, Setup, Target};

use crate::common::{Number, assert_agree, assert_near};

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
