//! Files for and from other programs: spectra, event samples in parts, and names that promise a format.

use crate::common::*;

const CIRCE: &str = "! a comment\nCIRCE2 FORMAT#1\ndesign, roots\n'TEST' 1.9D2\n#channels, pol.support\n1 'averaged'\nbeams\n11 0 -11 0 1.0\n#bins1, #bins2\n2 1 F
axis\n0.9 0\n0.95 0 1 0 0 1 1\n1.0 0 1 0 0 1 1\naxis\n0.98 0\n1.0 0 1 0 0 1 1\nweights\n0.25\n0.75\nECRIC2\n";

#[test]
fn a_spectrum_is_the_average_over_its_collisions() {
    let (folder, at) =
        (Folder::new(), |energy: f64| sigma(&format!("process=2; cuts.preset=none; beams.isr=none; energy={energy}")));
    let of = |name: &str| {
        sigma(&format!("process=2; cuts.preset=none; beams.isr=none; beams.spectrum={}", folder.path(name).display()))
    };
    // A negative energy is a particle of the other charge, which does not count.
    folder.write("lumi.ee.out", "# E1 E2\r\n20 -95 0\r\n95 95 0\r\n\r\n9.5D1 95 1\r\n95 95 2\r\n70 95 3\r\n");
    assert_agree(
        of("lumi.ee.out"),
        weighted([(0.75, at(190.0)), (0.25, at(2.0 * (70.0_f64 * 95.0).sqrt()))]),
        "GuineaPig",
    );
    folder.write("a.circe", CIRCE);
    assert_agree(
        of("a.circe"),
        weighted([(0.25, 0.925), (0.75, 0.975)].map(|(share, x): (f64, f64)| (share, at(190.0 * (0.99 * x).sqrt())))),
        "CIRCE2",
    );
    folder.write("cut.circe", &CIRCE[..CIRCE.len() - 12]);
    folder.refuses("wto run --process 2 --energy 190 --set beams.spectrum=cut.circe", &["line"]);
}

#[test]
fn the_shards_of_a_sample_are_its_events() {
    let events = "wto events --process 'l- v u d~' --energy 240 --count 9000 --set events.photon_pt=true --set events.weights.high.lambda_z=0.2";
    Folder::new().ok(&format!(
        "{events} -o all.lhe --threads 1; for i in 0 1 2; do {events} --shard $i/3 -o $i.lhe.gz; done
        only() {{ sed -n '/<event>/,/<.event>/p'; }}
        only < all.lhe > whole; gzip -dc 0.lhe.gz 1.lhe.gz 2.lhe.gz | only | cmp - whole; test $(grep -c \"<wgt id=.high\" whole) = 9000"
    ));
}

#[test]
fn weights_give_the_cross_section_of_their_model() {
    let watch = wto::Watch::default();
    let sample = card("process=2; energy=240; events.weights.high.lambda_z=0.3; integration.precision=3e-4")
        .sample(&watch)
        .unwrap();
    let weights: Vec<f64> = sample.events(0..40_000, &watch).unwrap().iter().map(|event| event.weights[0]).collect();
    let [mean, square] = [1, 2].map(|power| weights.iter().map(|weight| weight.powi(power)).sum::<f64>() / 4e4);
    let own = sample.report().results[0].sigma_pb;
    assert_agree(
        (own * mean, own * ((square - mean * mean) / 4e4).sqrt()),
        sigma("process=2; energy=240; model.lambda_z=0.3"),
        "σ",
    );
}

#[test]
fn massive_events_have_the_helicities_of_their_amplitude() {
    let watch = wto::Watch::default();
    let sample = card("process=ta- vt~ u d~; model.fermion_masses=true; model.mtau=40; integration.precision=1e-2")
        .sample(&watch)
        .unwrap();
    let events = sample.events(0..2000, &watch).unwrap();
    assert!(
        events.iter().all(|event| (wto_runtime::Momentum::from(event.momenta[0]).mass() - 40.0).abs() < 1e-6
            && event.helicities[1] == 1)
    );
    assert!((100..1000).contains(&events.iter().filter(|event| event.helicities[0] == 1).count()));
}

#[test]
fn pairs_that_no_shower_takes_are_warned_of() {
    let events = "wto events --process 'b b~ vm vm~' --energy 161 --precision 0.02 --count 200 -o x.lhe";
    for keys in ["", "--set model.fermion_masses=true --set cuts.mass.1-2.max=9.6"] {
        let warning = Folder::new().run(&format!("{events} {keys}")).stderr;
        assert!(warning.contains("NOT FIT FOR A SHOWER") && warning.contains("cuts.mass.1-2.min = 11"), "{warning}");
    }
}

#[test]
fn the_name_decides_the_format() {
    let (folder, run) = (Folder::new(), "wto run --process '[2, 5]' --energy '[170, 190]' --precision 0.05");
    assert!(folder.ok(&format!("{run} -o r.yoda.gz >&2; gzip -dc r.yoda.gz")).contains("YODA_SCATTER2D"));
    folder.ok(&format!("{run} -o r.json.gz; wto plot r.json.gz -o r.svg; {run} -o r.csv; grep -q ^sum r.csv"));
    folder.refuses(&format!("{run} -o r.root"), &[".root"]);
    folder.ok("wto events --process 2 --energy 190 --count 10 -o x.hepmc; head -1 x.hepmc | grep -q HepMC::Version");
    folder.ok(&format!("chmod 600 r.csv; ln -s r.csv link.csv; {run} -o link.csv; test -L link.csv; ls -l r.csv | grep -q '^-rw-------'"));
    let piped = folder.ok(&format!("({run} --precision 1e-7 --set integration.max_points=1e4 --plot p.svg || echo $? > status) | true; cat status; test -s p.svg").replacen("--precision 0.05", "", 1));
    assert_eq!(piped, "3\n");
}

#[test]
fn a_signal_leaves_a_whole_event_file_and_nothing_else() {
    for signal in ["USR1", "XCPU", "TERM"] {
        let folder = Folder::new();
        let outcome = folder.run(&format!(
            "wto events --process 2 --energy 190 --count 1e9 -o x.lhe --threads 1 &
            until [ -n \"$(find . -type f -size +1000)\" ]; do sleep 0.1; done; kill -{signal} $!; wait $!"
        ));
        assert_eq!((outcome.status, folder.names()), (3, vec!["x.lhe".to_owned()]), "{outcome:?}");
        assert!(folder.read("x.lhe").ends_with("</LesHouchesEvents>\n"));
    }
}
