//! Cuts and histograms of decay lengths, against the exponential law written out.

use crate::common::*;

fn lepton(settings: &str) -> String {
    let file = repository("examples/displaced_lepton.wto");
    format!(
        "process=mu- vm~ u d~; energy=91.2; diagram_files='{}'; diagrams='with timelike N'; cuts.preset=none; \
         integration.precision=5e-3; model.v_left=3e-5; {settings}",
        file.display()
    )
}

/// The mean decay length of the N, as an expression.
fn mean_length(particles: &str) -> String {
    let ctau = row(&lepton("integration.precision=0.1")).input("particles.N.ctau_mm").unwrap();
    format!("({ctau} * sqrt(pt({particles})^2 + pz({particles})^2) / m_n)")
}

#[test]
fn cuts_and_bins_weigh_by_the_probability() {
    let scale = mean_length("1,3,4");
    let survives = |length: f64| format!("exp(-{length} / {scale})");
    let across = format!("exp(-30 / {scale} / sin(theta(1,3,4)))");
    let written = row(&lepton(&format!(
        "observables.window.moment='{} - {}'; observables.bin.moment='{} - {}'; observables.across.moment='{across}'; \
         observables.either.moment='1 - {} + {}'; observables.scale.mean='{scale}'; observables.length.mean='decay_length(N)'",
        survives(10.0),
        survives(200.0),
        survives(10.0),
        survives(50.0),
        survives(10.0),
        survives(200.0)
    )));
    assert_near(scalar(&written, "length").0, scalar(&written, "scale").0, 1e-4, "the mean");
    let cut = row(&lepton(
        "cuts.where='1 cm < decay_length(N) < 0.2 m'; observables.l={histogram='decay_length(N)', edges=[0, 5, 50, 500]}",
    ));
    assert_agree(number(&cut), scalar(&written, "window"), "a window");
    let found = bins(&cut, "l");
    assert!(found[1].0 == 0.0 && found[4].0 == 0.0, "{found:?}");
    assert_agree(found[2], scalar(&written, "bin"), "a bin that the cut divides");
    assert_near(found[2].0 + found[3].0, cut.sigma_pb, 1e-9, "all bins");
    assert_agree(sigma(&lepton("cuts.where='decay_length_xy(N) > 30'")), scalar(&written, "across"), "across");
    assert_agree(
        sigma(&lepton("cuts.where='not 10 < decay_length(N, 1, 3, 4) < 200'")),
        scalar(&written, "either"),
        "a veto",
    );
}

#[test]
fn an_undecayed_particle_flies_too() {
    let settings = "process=N vm~; diagrams=all";
    let written = row(&lepton(&format!("{settings}; observables.p.moment='exp(-50 / {})'", mean_length("1"))));
    assert_agree(sigma(&lepton(&format!("{settings}; cuts.where='decay_length(N) > 50'"))), scalar(&written, "p"), "N");
}

#[test]
fn other_models_have_their_own_lifetime() {
    let cut = "cuts.where='decay_length(N) > 100'";
    let scan = rows(&lepton(&format!("{cut}; model.v_left=[3e-5, 3.1e-5, 1e-2]; model.m_n=[20, 100]")));
    assert_agree(number(&scan[1]), sigma(&lepton(&format!("{cut}; model.v_left=3.1e-5"))), "a scan");
    assert!(scan[2].sigma_pb < 1e-40 && scan[3].sigma_pb == 0.0, "a prompt decay, and a virtual N");
    let slope = scalar(&row(&lepton(&format!("{cut}; observables.d.derivative=v_left"))), "d");
    let [low, high] = ["2.9e-5", "3.1e-5"]
        .map(|value| sigma(&lepton(&format!("{cut}; model.v_left={value}; integration.precision=2e-4"))));
    assert_agree(slope, weighted([(-0.5e6, low), (0.5e6, high)]), "a derivative");
}

#[test]
fn events_have_lengths_that_pass_the_cut() {
    let folder = Folder::new();
    let settings = lepton("cuts.where='300 < decay_length(N) < 500'; observables.l.mean='decay_length(N)'");
    folder.write("card.toml", card(&settings).to_toml());
    folder.ok("wto events card.toml --count 2000 -o a.lhe; wto events card.toml --count 20 -o a.hepmc");
    let file = folder.read("a.lhe");
    assert!(file.contains("BLOCK QNUMBERS 9900014") && file.contains("DECAY 9900014"));
    let length = |line: &str| {
        let numbers: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        numbers[11] * numbers[6].hypot(numbers[7]).hypot(numbers[8]) / numbers[10]
    };
    let lengths: Vec<f64> = file.lines().filter(|line| line.starts_with(" 9900014 2")).map(length).collect();
    assert!(lengths.len() == 2000 && lengths.iter().all(|length| (299.99..500.01).contains(length)));
    assert_agree(
        (lengths.iter().sum::<f64>() / 2000.0, 60.0 / 2000_f64.sqrt()),
        scalar(&row(&settings), "l"),
        "the mean",
    );
    assert!(folder.read("a.hepmc").matches("] @ ").count() >= 20);
}

#[test]
fn what_cannot_be_weighed_is_refused() {
    for (settings, words) in [
        ("cuts.where='decay_length(N) > 1'; diagrams=all", "add \"with timelike N\""),
        ("cuts.where='log(decay_length(N)) > 1'", "`log = true`"),
        ("cuts.where='decay_length(N) > 1 GeV'", "um, mm, cm or m"),
        ("cuts.where='decay_length(mu-) > 1'", "no width"),
        ("cuts.where='decay_length(N, 1, 2) > 1'", "name its products"),
        ("observables.l={mean='decay_length(N)', order=2}", "higher moments"),
    ] {
        let error = card(&lepton(settings)).run().unwrap_err().to_string();
        assert!(error.contains(words), "{settings}: {error}");
    }
}
