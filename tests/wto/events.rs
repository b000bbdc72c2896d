//! Les Houches files. `.ci/shower.py` gives them to pylhe and Pythia.

use wto_runtime::Momentum;

use crate::common::*;

#[derive(Clone, Copy, Debug)]
struct Particle {
    code: i32,
    status: i32,
    mother: usize,
    colours: [i32; 2],
    p: Momentum,
    mass: f64,
    spin: f64,
}

/// The cross section of the header, and the events.
fn generate(settings: &str, count: usize) -> (Number, Vec<Vec<Particle>>) {
    let folder = Folder::new();
    folder.write("card.toml", card(settings).to_toml());
    folder.ok(&format!("wto events card.toml --count {count} --output events.lhe"));
    let text = folder.read("events.lhe");
    let document = roxmltree::Document::parse(&text).unwrap();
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

fn fermions(event: &[Particle]) -> Vec<Particle> {
    event.iter().filter(|particle| particle.status == 1 && particle.code != 22).copied().collect()
}

fn share(events: &[Vec<Particle>], has: impl Fn(&[Particle]) -> bool) -> Number {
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
