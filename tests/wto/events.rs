//! Event files. `.ci/shower.py` gives them to pylhe and Pythia, and `.ci/readers.py` to Herwig, Rivet and Delphes.

use wto_runtime::Momentum;

use crate::common::*;

#[derive(Clone, Copy, Debug)]
pub struct Particle {
    pub code: i32,
    pub status: i32,
    pub mother: usize,
    pub colours: [i32; 2],
    pub p: Momentum,
    pub mass: f64,
    pub spin: f64,
}

/// The text of an event file. The settings may name the spectrum `compiled.out`, whose beams have 500 and 31.25 GeV.
pub fn file(settings: &str, count: usize, extension: &str) -> String {
    let folder = Folder::new();
    folder.write("compiled.out", "501 31.2\n500 31.25\n499 31.3\n");
    folder.write("card.toml", card(settings).to_toml());
    folder.ok(&format!("wto events card.toml --count {count} --output events.{extension}"));
    folder.read(&format!("events.{extension}"))
}

/// The numbers on the rest of the line in which `start` first occurs.
fn numbers_after(start: &str, text: &str) -> Vec<f64> {
    let line = text.split_once(start).unwrap_or_else(|| panic!("no {start}")).1.lines().next().unwrap();
    line.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// The cross section of the header, and the events.
pub fn generate(settings: &str, count: usize) -> (Number, Vec<Vec<Particle>>) {
    les_houches(&file(settings, count, "lhe"), count)
}

fn les_houches(text: &str, count: usize) -> (Number, Vec<Vec<Particle>>) {
    let document = roxmltree::Document::parse(text).unwrap();
    let tables = |tag: &'static str| {
        let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
        let nodes = document.descendants().filter(move |node| node.has_tag_name(tag));
        nodes.map(move |node| node.text().unwrap().trim().lines().skip(1).map(numbers).collect::<Vec<_>>())
    };
    let particle = |n: &Vec<f64>| Particle {
        code: n[0] as i32,
        status: n[1] as i32,
        mother: n[2] as usize,
        colours: [n[4] as i32, n[5] as i32],
        p: Momentum::from([n[9], n[6], n[7], n[8]]),
        mass: n[10],
        spin: n[12],
    };
    let events: Vec<_> = tables("event").map(|lines| lines.iter().map(particle).collect()).collect();
    assert_eq!(events.len(), count);
    (weighted(tables("init").flatten().map(|line| (1.0, (line[0], line[1])))), events)
}

/// The events of a HepMC3 file. A particle that comes from a vertex has no mother here, and colours are left out.
pub fn hepmc(text: &str) -> Vec<Vec<Particle>> {
    let event = |text: &str| {
        let particle = |line: &str| {
            let n = numbers_after("P", line);
            let spin = format!("\nA {} spin 0 0", n[0]);
            Particle {
                code: n[2] as i32,
                status: n[8] as i32,
                mother: n[1].max(0.0) as usize,
                colours: [0; 2],
                p: Momentum::from([n[6], n[3], n[4], n[5]]),
                mass: n[7],
                spin: if text.contains(&spin) { numbers_after(&spin, text)[0] } else { 9.0 },
            }
        };
        let particles: Vec<_> = text.lines().filter(|line| line.starts_with('P')).map(particle).collect();
        assert_eq!(numbers_after("", text)[2], particles.len() as f64);
        particles
    };
    text.split("\nE ").skip(1).map(event).collect()
}

pub fn total(event: &[Particle], status: i32) -> Momentum {
    event.iter().filter(|particle| particle.status == status).map(|particle| particle.p).sum()
}

pub fn distance(a: Momentum, b: Momentum) -> f64 {
    let difference = a + b * -1.0;
    difference.e.abs() + difference.length()
}

fn fermions(event: &[Particle]) -> Vec<Particle> {
    event.iter().filter(|particle| particle.status == 1 && particle.code != 22).copied().collect()
}

pub fn share(events: &[Vec<Particle>], has: impl Fn(&[Particle]) -> bool) -> Number {
    let (count, share) =
        (events.len() as f64, events.iter().filter(|event| has(event)).count() as f64 / events.len() as f64);
    (share, (share * (1.0 - share) / count).sqrt())
}

#[test]
fn every_event_balances_and_is_on_shell() {
    for settings in
        ["process=ta+ vt s c~; beams.spread=0.002", "process=9", "process=b b~ c c~; energy=240", "process=[1, 21]"]
    {
        let (header, events) = generate(settings, 3000);
        assert_agree(header, weighted(rows(settings).iter().map(|row| (1.0, number(row)))), settings);
        for event in events {
            let sum =
                |keep: &dyn Fn(&Particle) -> bool| event.iter().filter(|p| keep(p)).map(|p| p.p).sum::<Momentum>();
            let is_zero = |p: Momentum| p.e.abs() + p.length() < 1e-7;
            assert!(event[0].code == 11 && event[0].p.z > 0.0 && event[1].code == -11);
            assert!(is_zero(sum(&|p| p.status == 1) + sum(&|p| p.status == -1) * -1.0), "{event:?}");
            for (particle, place) in event.iter().zip(1..) {
                assert!((particle.p.dot(particle.p) - particle.mass.powi(2)).abs() < 1e-5, "{event:?}");
                assert_eq!(particle.mass > 1.0, particle.status == 2 || [4, 5, 15].contains(&particle.code.abs()));
                assert!(particle.status != 2 || is_zero(sum(&|p| p.mother == place) + particle.p * -1.0));
                assert_eq!(
                    particle.colours.map(|tag| tag > 0),
                    [(1..6).contains(&particle.code), (-5..0).contains(&particle.code)]
                );
                assert!(
                    particle.colours[0] == 0
                        || event.iter().filter(|p| p.colours[1] == particle.colours[0]).count() == 1
                );
            }
        }
    }
}

#[test]
fn distributions_are_the_histograms() {
    type Quantity = fn(&[Particle]) -> f64;
    let quantities: [(&str, [f64; 3], Quantity); 4] = [
        ("pz(1)", [-10.0, 10.0, 40.0], |event| fermions(event)[0].p.z),
        ("mass(3,4)", [30.0, 79.0, 82.0], |event| (fermions(event)[2].p + fermions(event)[3].p).mass()),
        ("energy(4)", [20.0, 40.0, 60.0], |event| fermions(event)[3].p.e),
        ("photon_energy", [1e-3, 1.0, 20.0], |event| event.iter().filter(|p| p.code == 22).map(|p| p.p.e).sum()),
    ];
    for process in ["mu+ vm d u~", "u u~ u u~", "u u~ e- e+"] {
        let events = generate(&format!("process={process}"), 30_000).1;
        let histograms = quantities
            .iter()
            .zip(0..)
            .map(|((of, edges, _), name)| format!("; observables.{name}={{histogram='{of}', edges={edges:?}}}"));
        let row = row(&format!("process={process}{}", histograms.collect::<String>()));
        for ((expression, edges, quantity), name) in quantities.into_iter().zip(0..) {
            for (index, bin) in bins(&row, &name.to_string()).into_iter().enumerate() {
                let seen = share(&events, |event| edges.partition_point(|&edge| edge <= quantity(event)) == index);
                assert_agree(seen, weighted([(1.0 / row.sigma_pb, bin)]), &format!("{process}: {expression}"));
            }
        }
        assert_agree(share(&events, |event| fermions(event)[0].p.x > 0.0), (0.5, 0.0), "azimuth");
    }
}

#[test]
fn the_sign_of_epsilon_is_the_likelier_one_as_often_as_it_should_be() {
    for process in ["e- ve~ u d~", "e+ ve u~ d"] {
        let settings = format!("process={process}; beams.isr=none; model={{gamma_w=40, gamma_z=40}}; energy=120");
        let events = generate(&settings, 20_000).1;
        let points: Vec<wto::Momenta> = events
            .iter()
            .map(|event| {
                std::array::from_fn(|leg| {
                    components(if leg < 2 { event[1 - leg].p } else { fermions(event)[leg - 2].p })
                })
            })
            .collect();
        let mirrored: Vec<_> = points.iter().map(|point| point.map(|[e, x, y, z]| [e, x, -y, z])).collect();
        let [own, other] = [points, mirrored].map(|points| card(&settings).m2(&points).unwrap());
        // With the true sign the mean asymmetry equals its mean square; with a random one it is zero.
        let asymmetries = || own.iter().zip(&other).map(|(a, b)| (a - b) / (a + b));
        let squares: f64 = asymmetries().map(|a| a * a).sum();
        assert!(squares > 50.0, "{squares}");
        assert_agree((asymmetries().sum(), squares.sqrt()), (squares, 0.0), process);
    }
}

#[test]
fn helicities_mothers_and_colour_follow_the_weights() {
    let events = generate("process=e+ ve d u~", 20_000).1;
    let [left, plain] =
        [-1, 0].map(|degree| sigma(&format!("process=e+ ve d u~; beams.electron_polarisation={degree}")).0);
    assert_agree(share(&events, |event| event[0].spin == -1.0), (left / plain / 2.0, 1e-3), "left-handed electrons");
    assert!(events.iter().all(|event| fermions(event)[1..].iter().map(|p| p.spin).eq([-1.0, -1.0, 1.0])));
    assert!(share(&events, |event| event[fermions(event)[2].mother - 1].code == -24).0 > 0.9);
    // A gluon connects each quark with the other antiquark, and a Z with its own.
    let crossed = |subset: &str| {
        let events = generate(&format!("process=s s~ u u~; diagrams={subset}"), 5000).1;
        share(&events, |event| fermions(event)[0].colours[0] == fermions(event)[3].colours[1]).0
    };
    assert!(crossed("electroweak") == 0.0 && crossed("all") > 0.5);
}

#[test]
fn a_file_depends_on_the_seed_alone() {
    let folder = Folder::new();
    let events = "wto events --process 2 --energy 200 --count 9000";
    folder.ok(&format!("{events} --threads 1 -o a.lhe; {events} --threads 3 -o b.lhe.gz; gzip -d b.lhe.gz; {events} --set integration.seed=2 -o c.lhe"));
    let last = |name: &str| folder.read(name).rsplit("<event>").next().unwrap().to_owned();
    assert!(folder.read("a.lhe") == folder.read("b.lhe") && last("a.lhe") != last("c.lhe"));
    assert!(last("a.lhe").contains("above the maximum weight") && last("a.lhe").contains("mass shells"));
}

const VARYING_BEAMS: [&str; 4] = [
    "beams.spread=0.002",
    "beams.electron_spread=0.01; beams.crossing_angle_mrad=30",
    "beams.spectrum=ilc250; beams.positron_spread=0.003",
    "beams.spectrum=compiled.out",
];

#[test]
fn no_beam_exceeds_its_declared_energy() {
    for beams in VARYING_BEAMS.into_iter().chain(["beams.crossing_angle_mrad=30"]) {
        let text = file(&format!("process=2; energy=250; {beams}"), 1000, "lhe");
        let declared = &numbers_after("<init>\n", &text)[2..4];
        for event in les_houches(&text, 1000).1 {
            assert!([0, 1].iter().all(|&beam| event[beam].p.e <= declared[beam] * (1.0 + 1e-12)), "{beams}: {event:?}");
            // This is Pythia's check, which must pass every event.
            let [sum, difference] = [declared[0] + declared[1], declared[0] - declared[1]];
            let p = total(&event, 1);
            let deviation = (p.e - sum).abs() + p.x.abs() + p.y.abs() + (p.z - difference).abs();
            assert!(deviation < numbers_after("Check:epTolErr =", &text)[0] * p.e.max(sum), "{beams}: {event:?}");
        }
    }
    // A beam without spread declares its own energy.
    let text = file("process=2; beams.electron_spread=0.01", 1, "lhe");
    assert_eq!(numbers_after("<init>\n", &text)[3], 95.0);
}

#[test]
fn the_header_has_what_herwig_and_delphes_look_for() {
    let text = file("process=[2, 5]; events.weights.high.lambda_z=0.5", 7, "lhe");
    assert!(text.contains("\n<weight id=\"high\"> lambda_z=0.5 </weight>\n"), "{text}");
    assert!(text.contains("\nset /Herwig/Shower/ShowerHandler:Interactions QCD\n"), "{text}");
    let document = roxmltree::Document::parse(&text).unwrap();
    let tag = document.descendants().find(|node| node.has_tag_name("xsecinfo")).unwrap();
    assert!(tag.parent().unwrap().has_tag_name("init") && tag.attribute("neve") == Some("7"));
    assert_near(tag.attribute("totxsec").unwrap().parse().unwrap(), les_houches(&text, 7).0.0, 1e-12, "σ");
}

#[test]
fn pythia_is_left_to_correlate_the_taus_of_a_scalar() {
    for (settings, has_scalar) in [
        ("process=vm vm~ ta- ta+; energy=240", true),
        ("process=['ta- vt~ u d~', 'ta- ta+ u u~']; energy=240", true),
        ("process=vm vm~ ta- ta+; energy=240; diagrams=background", false),
        ("process=vm vm~ ta- ta+; energy=110", false),
        ("process=ta- vt~ u d~; energy=240", false),
        ("process=mu- mu+ h; energy=240", true),
        ("process=ta- ta+; energy=240", false),
    ] {
        let text = file(&format!("{settings}; integration.precision=0.02"), 1, "lhe");
        assert_eq!(text.contains("TauDecays:externalMode = 0"), !has_scalar, "{settings}");
        assert!(text.contains("\nTimeShower:allowBeamRecoil = off\n"), "{settings}");
    }
}

#[test]
fn hepmc_has_the_same_beams_in_every_event() {
    for (beams, electron) in VARYING_BEAMS.into_iter().zip([125.0, 125.0 / 0.015_f64.cos(), 125.0, 500.0]) {
        let text = file(&format!("process=2; energy=250; {beams}"), 200, "hepmc");
        let events = hepmc(&text);
        assert_near(events[0][0].p.e, electron, 1e-9, beams);
        assert_near(total(&events[0], 4).mass(), 250.0, 1e-9, beams);
        for event in &events {
            let first: Vec<_> = event[..4].iter().map(|p| (p.code, p.status, p.mother)).collect();
            assert_eq!(first, [(11, 4, 0), (-11, 4, 0), (11, 21, 1), (-11, 21, 2)]);
            assert!([0, 1].iter().all(|&beam| distance(event[beam].p, events[0][beam].p) == 0.0));
            assert!(distance(total(event, 21), total(event, 1)) < 1e-7, "{event:?}");
            for (resonance, place) in event.iter().zip(1..).filter(|(particle, _)| particle.status == 22) {
                let daughters = event.iter().filter(|p| p.mother == place).map(|p| p.p).sum();
                assert!(distance(resonance.p, daughters) < 1e-7, "{event:?}");
            }
        }
        assert!(events.iter().any(|event| (event[2].p.e - event[0].p.e).abs() > 0.1), "{beams}");
    }
}

#[test]
fn hepmc_has_the_same_events_with_spins_and_true_masses() {
    for settings in ["process=mu- mu+ e- e+; integration.precision=0.02", "process=mu- vm~ c s~; events.photon_pt=true"]
    {
        let events = hepmc(&file(settings, 500, "hepmc"));
        assert_eq!(events.len(), 500);
        for (event, other) in events.iter().zip(generate(settings, 500).1) {
            assert!(event.iter().map(|p| (p.code, p.spin)).eq(other.iter().map(|p| (p.code, p.spin))), "{event:?}");
            assert!(distance(total(event, 4), total(event, 1)) < 1e-7, "{event:?}");
            for (particle, other) in event.iter().zip(&other) {
                let mass = match particle.code.abs() {
                    11 => 0.000_510_998_95,
                    13 => 0.105_658_375_5,
                    _ => other.mass,
                };
                assert!(particle.status == 22 || particle.mass == mass, "{event:?}");
                assert!((particle.p.dot(particle.p) - particle.mass.powi(2)).abs() < 2e-8, "{event:?}");
            }
        }
    }
}

#[test]
fn hepmc_has_a_cross_section_for_each_weight() {
    let settings = "process=[2, 5]; energy=240";
    let text = file(&format!("{settings}; events.weights.a.lambda_z=0.5; events.weights.b.mw=79"), 1, "hepmc");
    let numbers = numbers_after("GenCrossSection", &text);
    assert_eq!(numbers.len(), 8);
    for (place, model) in [(0, ""), (4, "model.lambda_z=0.5"), (6, "model.mw=79")] {
        let direct = rows(&format!("{settings}; {model}; integration.seed=2"));
        assert_agree(
            (numbers[place], numbers[place + 1]),
            weighted(direct.iter().map(|row| (1.0, number(row)))),
            model,
        );
        assert!(numbers[place + 1] < 0.003 * numbers[place], "{numbers:?}");
    }
}

#[test]
fn no_attribute_misleads_delphes() {
    let text = file("process=2; energy=250; beams.spectrum=compiled.out", 1, "hepmc");
    assert!(!text.contains("mpi"), "{text}");
    let inputs = text.lines().find_map(|line| line.strip_prefix("A wto_process_1 ")).unwrap();
    assert!(json(&inputs.replace("\\\\", "\\")).to_string().contains("compiled.out"), "{inputs}");
}

#[test]
fn photons_stay_below_the_scale_of_the_radiation() {
    let hardest = |scale: &str| {
        let events = generate(&format!("process=2; energy=240; events.photon_pt=true; {scale}"), 5000).1;
        events.iter().flatten().filter(|p| p.code == 22).map(|photon| photon.p.x.hypot(photon.p.y)).fold(0.0, f64::max)
    };
    assert!(hardest("") > 20.0);
    assert!((0.5..2.0).contains(&hardest("beams.isr_scale=2")));
}
