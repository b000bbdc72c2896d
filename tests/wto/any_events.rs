//! Events of states other than four fermions: their helicities, colours and mothers, and their distributions.

use itertools::Itertools;
use wto::Watch;
use wto_runtime::Momentum;

use crate::common::*;
use crate::events::{Particle, distance, file, generate, hepmc, share, total};

const TOP_PAIRS: &str = "process=b b~ mu- vm~ u d~; energy=365; integration.precision=0.02";

/// The first `count` final particles, which are those of the process.
fn finals(event: &[Particle], count: usize) -> Vec<Particle> {
    event.iter().filter(|particle| particle.status == 1).take(count).copied().collect()
}

/// The codes of a particle's mother, of her mother, and so on.
fn ancestors(event: &[Particle], particle: Particle) -> Vec<i32> {
    let mother = |own: &Particle| (own.mother > 2).then(|| event[own.mother - 1]);
    std::iter::successors(mother(&particle), mother).map(|own| own.code).collect()
}

/// In units of e/3.
fn charge(code: i32) -> i32 {
    let own = match code.abs() {
        1 | 3 | 5 => -1,
        2 | 4 | 6 => 2,
        11 | 13 | 15 => -3,
        24 => 3,
        _ => 0,
    };
    own * code.signum()
}

/// The colour lines and the anticolour lines that do not end among some particles.
fn open_lines(particles: &[Particle]) -> [Vec<i32>; 2] {
    [0, 1].map(|side| {
        let is_open = |&line: &i32| line > 0 && particles.iter().all(|other| other.colours[1 - side] != line);
        particles.iter().map(|particle| particle.colours[side]).filter(is_open).collect()
    })
}

/// Momentum, charge and colour are conserved at the collision and at every mother, and all particles are on shell.
fn assert_consistent(event: &[Particle]) {
    let mut vertices = vec![(event[..2].to_vec(), 1)];
    for (particle, place) in event.iter().zip(1..) {
        assert!(particle.mother < place, "{event:?}");
        assert!((particle.p.dot(particle.p) - particle.mass.powi(2)).abs() < 1e-5, "{event:?}");
        let has_lines = [1, -1].map(|sign| particle.code == 21 || (1..=6).contains(&(sign * particle.code)));
        assert_eq!(particle.colours.map(|line| line > 0), has_lines, "{event:?}");
        if particle.status == 2 {
            vertices.push((vec![*particle], place));
        }
    }
    for (incoming, place) in vertices {
        let outgoing = event.iter().filter(|particle| particle.mother == place).copied().collect_vec();
        let momentum = |side: &[Particle]| side.iter().map(|particle| particle.p).sum::<Momentum>();
        let charges = |side: &[Particle]| side.iter().map(|particle| charge(particle.code)).sum::<i32>();
        assert!(distance(momentum(&incoming), momentum(&outgoing)) < 1e-7, "{event:?}");
        assert_eq!(charges(&incoming), charges(&outgoing), "{event:?}");
        assert_eq!(open_lines(&incoming), open_lines(&outgoing), "{event:?}");
    }
    let lines = event.iter().filter(|particle| particle.status == 1).map(|particle| particle.colours[0]);
    assert!(lines.filter(|&line| line > 0).all_unique(), "{event:?}");
}

fn mean(values: impl Iterator<Item = f64>) -> Number {
    let values = values.collect_vec();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() / count)
}

#[test]
fn every_vertex_conserves_momentum_charge_and_colour() {
    for settings in [
        "process=ta- ta+; events.photon_pt=true",
        "process=z h; energy=217; beams.spread=0.01",
        "process=t t~ g; energy=500; beams.crossing_angle_mrad=30",
        "process=b b~ h; beams.spread=0.002",
        "process=b b~ h; model.fermion_masses=true",
        "process=g c~ g c",
        "process=w+ b~ w- b; energy=365; events.photon_pt=true",
        "process=u u~ d d~ s s~; integration.max_points=3e6",
        "process=['ve ve~ a', 'w+ w-', 'ta- vt~ c s~']",
    ] {
        let events = generate(&format!("energy=240; integration.precision=0.05; {settings}"), 500).1;
        for event in &events {
            assert_consistent(event);
            for particle in event.iter().filter(|particle| particle.status == 1) {
                assert_eq!(particle.mass > 1.0, [4, 5, 6, 15, 23, 24, 25].contains(&particle.code.abs()), "{settings}");
            }
        }
    }
}

#[test]
fn a_top_quark_is_the_mother_of_its_w() {
    let events = generate(TOP_PAIRS, 1000).1;
    events.iter().for_each(|event| assert_consistent(event));
    let is_top_pair = |event: &[Particle]| {
        let ancestors = finals(event, 6).into_iter().map(|particle| ancestors(event, particle)).collect_vec();
        ancestors == [&[6][..], &[-6], &[-24, -6], &[-24, -6], &[24, 6], &[24, 6]]
    };
    assert!(share(&events, is_top_pair).0 > 0.8, "{:?}", share(&events, is_top_pair));
}

#[test]
fn a_higgs_boson_keeps_its_mass_while_its_products_get_theirs() {
    let settings = "process=mu- mu+ ta- vt~ c s~; energy=240; diagrams=higgs; model.mh=125; integration.precision=0.02";
    let events = generate(settings, 1000).1;
    events.iter().for_each(|event| assert_consistent(event));
    let has_peak = |event: &[Particle]| event.iter().any(|own| own.code == 25 && (own.mass - 125.0).abs() < 0.05);
    assert!(share(&events, has_peak).0 > 0.9, "{:?}", share(&events, has_peak));
    // Either W is the real one in half of the decays.
    for (place, code) in [(2, -24), (4, 24)] {
        let nested = share(&events, |event| ancestors(event, finals(event, 6)[place]) == [code, 25]);
        assert!((0.4..0.65).contains(&nested.0), "{code}: {nested:?}");
    }
}

#[test]
fn helicities_follow_angular_momentum() {
    let [energy, mz, mh] = [240.0_f64, 91.0, 125.0];
    let settings = format!("energy={energy}; model.mz={mz}; model.mh={mh}; beams.isr=none; cuts.preset=none");
    // An annihilation has J_z = ±1. Where the helicities of the pair differ by 1, the first goes as (1 ± cos θ)².
    for process in ["z h", "mu- mu+", "t~ t; energy=500"] {
        let events = generate(&format!("{settings}; process={process}"), 10_000).1;
        let aligned = events.iter().filter(|event| event[2].spin != 0.0 && event[2].spin != event[3].spin);
        let forward = aligned.map(|event| event[0].spin * event[2].spin * event[2].p.z / event[2].p.length());
        assert_agree(mean(forward), (0.5, 0.0), process);
    }
    let events = generate(&format!("{settings}; process=z h"), 10_000).1;
    let [z, h] = [mz, mh].map(|mass| (mass / energy).powi(2));
    let lambda = (1.0 - z - h).powi(2) - 4.0 * z * h;
    let longitudinal = (lambda + 4.0 * z) / (lambda + 12.0 * z);
    assert_agree(share(&events, |event| event[2].spin == 0.0), (longitudinal, 0.0), "longitudinal Z bosons");
    assert!(events.iter().all(|event| event[3].spin == 9.0 && event[3].mass == mh));
}

#[test]
fn a_gluon_is_closer_to_the_quark_whose_colour_it_takes() {
    let events = generate("process=u u~ g g; energy=240; integration.precision=0.01", 5000).1;
    let is_closer = |event: &[Particle]| {
        let [quark, antiquark, first, second] = finals(event, 4).try_into().unwrap();
        let [near, far] = if first.colours[1] == quark.colours[0] { [first, second] } else { [second, first] };
        assert_eq!([near.colours[0], far.colours[0]], [far.colours[1], antiquark.colours[1]], "{event:?}");
        quark.p.dot(near.p) * antiquark.p.dot(far.p) < quark.p.dot(far.p) * antiquark.p.dot(near.p)
    };
    assert!(share(&events, is_closer).0 > 0.8, "{:?}", share(&events, is_closer));
}

#[test]
fn distributions_are_the_histograms() {
    type Quantity = fn(&[Particle]) -> f64;
    let quantities: [(&str, [f64; 3], Quantity); 3] = [
        ("pz(1)", [-20.0, 10.0, 40.0], |finals| finals[0].p.z),
        ("energy(2)", [30.0, 50.0, 80.0], |finals| finals[1].p.e),
        ("mass(1,2)", [80.0, 91.0, 120.0], |finals| (finals[0].p + finals[1].p).mass()),
    ];
    for process in ["mu+ mu-", "e- e+ h", "g u g u~", "u d~ mu- vm~ a"] {
        let settings = format!("process={process}; energy=240; integration.precision=3e-3");
        let events = generate(&settings, 10_000).1;
        let histograms = quantities
            .iter()
            .enumerate()
            .map(|(name, (of, edges, _))| format!("; observables.{name}={{histogram='{of}', edges={edges:?}}}"));
        let row = row(&format!("{settings}{}", histograms.collect::<String>()));
        for (name, (expression, edges, quantity)) in quantities.into_iter().enumerate() {
            for (index, bin) in bins(&row, &name.to_string()).into_iter().enumerate() {
                let bin_of = |event: &[Particle]| edges.partition_point(|&edge| edge <= quantity(&finals(event, 2)));
                let seen = share(&events, |event| bin_of(event) == index);
                assert_agree(seen, weighted([(1.0 / row.sigma_pb, bin)]), &format!("{process}: {expression}"));
            }
        }
        assert_agree(share(&events, |event| finals(event, 1)[0].p.x > 0.0), (0.5, 0.0), "azimuth");
    }
}

#[test]
fn hepmc_has_the_events_of_the_les_houches_file() {
    let settings = "process=['z h', 'b b~ w+ w-']; energy=365; integration.precision=0.02";
    let events = hepmc(&file(settings, 300, "hepmc"));
    assert_eq!(events.len(), 300);
    for (event, other) in events.iter().zip(generate(settings, 300).1) {
        assert!(event.iter().map(|p| (p.code, p.spin)).eq(other.iter().map(|p| (p.code, p.spin))), "{event:?}");
        assert!(event.iter().zip(&other).all(|(a, b)| a.mother == if b.mother > 2 { b.mother } else { 0 }));
        assert!(distance(total(event, 4), total(event, 1)) < 1e-7, "{event:?}");
    }
}

#[test]
fn a_sum_of_states_gives_each_its_share() {
    let sample = card("process=['z h', 'vm vm~ h']; energy=240").sample(&Watch::default()).unwrap();
    let arrays = sample.arrays(0..10_000, &Watch::default()).unwrap();
    let (codes, rest) = arrays.codes.as_chunks::<3>();
    assert!(rest.is_empty() && codes.len() == 10_000);
    assert!(codes.iter().all(|codes| [[23, 25, 0], [14, -14, 25]].contains(codes)));
    let [short, long] = [0, 1].map(|state| sample.report().results[state].sigma_pb);
    assert_agree(mean(codes.iter().map(|codes| f64::from(codes[2] == 0))), (short / (short + long), 0.0), "z h");

    let refusal = sample.events(0..1, &Watch::default()).unwrap_err().to_string();
    assert!(refusal.contains("four final particles"), "{refusal}");
}

#[test]
fn a_weight_has_the_mean_of_its_cross_section() {
    let settings = "process=w+ w-; energy=240";
    let sample = card(&format!("{settings}; events.weights.high.lambda_z=0.5")).sample(&Watch::default()).unwrap();
    let weights = sample.arrays(0..10_000, &Watch::default()).unwrap().weights;
    let expected = weighted([(1.0 / sigma(settings).0, sigma(&format!("{settings}; model.lambda_z=0.5")))]);
    assert_agree(mean(weights.into_iter()), expected, "the mean weight");
}
