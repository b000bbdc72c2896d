//! Spectra scale with the energy, and keep their helicities and their designs apart.

use wto::Watch;

use crate::common::*;

#[test]
fn a_spectrum_scales_with_the_energy() {
    let report = fault("flat_scan", "").run().unwrap();
    for (row, expected) in report.results.iter().zip([0.083, 0.115, 0.154]) {
        assert_near(row.sigma_pb, expected, 0.01, "σ");
        assert_eq!(row.input("beams.spectrum_energy"), Some(161.0));
    }
    assert_eq!(report.warnings, [""; 0]);
    assert_warned(&fault("flat_scan", "energy=170").run().unwrap().warnings, &["161 GeV", "5%"]);
    let stated = first_row(fault("flat_scan", "energy=162; beams.spectrum_energy=162"));
    assert_agree(number(&stated), number(&report.results[1]), "at the energy that is stated as its own");
}

#[test]
fn a_file_of_fractions_serves_any_energy() {
    let report = fault("fractions", "").run().unwrap();
    assert_near(report.results[0].sigma_pb, 0.271, 0.01, "σ");
    assert_eq!(report.warnings, [""; 0]);
}

/// A design whose channels are the helicities of e⁻ and e⁺, a luminosity, and the fraction that both beams keep.
fn design(name: &str, energy: f64, support: &str, channels: &[(i8, i8, f64, f64)]) -> String {
    let channel = |&(electron, positron, luminosity, kept): &(i8, i8, f64, f64)| {
        let axis = format!("x\n{} 0 1 0 0 1 1\n{kept} 0 1 0 0 1 1\n", kept - 1e-9);
        format!("pid\n11 {electron} -11 {positron} {luminosity}\nbins\n1 1 F\n{axis}{axis}weights\n1\n")
    };
    let body: String = channels.iter().map(channel).collect();
    format!("CIRCE2 FORMAT#1\ndesign\n'{name}' {energy}\nchannels\n{} '{support}'\n{body}ECRIC2\n", channels.len())
}

#[test]
fn each_helicity_has_its_own_spectrum() {
    assert_near(first_row(fault("polarised_spectrum", "")).sigma_pb, 2.32, 5e-3, "σ");
    let folder = Folder::new();
    folder.write("own.circe", design("X", 200.0, "helicities", &[(-1, 1, 1.0, 0.85), (1, -1, 3.0, 1.0)]));
    for process in ["mu+ vm u~ d", "mu- mu+ u u~"] {
        let common = format!("process={process}; beams.isr=none; energy=200");
        let pure = |energy: f64, helicity: i8| {
            sigma(&format!(
                "{common}; energy={energy}; beams.electron_polarisation={helicity}; beams.positron_polarisation={}",
                -helicity
            ))
        };
        let settings = format!("{common}; beams.spectrum={}", folder.path("own.circe").display());
        assert_agree(sigma(&settings), weighted([(0.25, pure(170.0, -1)), (0.75, pure(200.0, 1))]), process);
    }
    let run = "wto run --process 2 --energy 200 --set beams.spectrum=own.circe";
    folder.refuses(&format!("{run} --set beams.electron_polarisation=0.5"), &["polarisation"]);
    fault("polarised_spectrum", "").sample(&Watch::default()).unwrap().events(0..100, &Watch::default()).unwrap();
}

#[test]
fn the_nearest_or_the_named_design_is_taken() {
    let folder = Folder::new();
    let designs = [
        ("A", 200.0, "averaged", 1.0),
        ("B", 200.0, "averaged", 0.9),
        ("C", 300.0, "density", 1.0),
        ("A", 210.0, "averaged", 0.95),
    ];
    folder.write(
        "own.circe",
        designs.map(|(name, energy, support, kept)| design(name, energy, support, &[(0, 0, 1.0, kept)])).concat(),
    );
    let common = format!(
        "process=2; beams.isr=none; beams.spectrum={}; observables.e.mean=sqrt_s_hat",
        folder.path("own.circe").display()
    );
    for (settings, expected) in
        [("energy=201", 201.0), ("energy=208", 0.95 * 208.0), ("energy=208; beams.spectrum_design=b", 0.9 * 208.0)]
    {
        assert_near(scalar(&row(&format!("{common}; {settings}")), "e").0, expected, 1e-6, settings);
    }
    assert_warned(&card(&format!("{common}; energy=200")).run().unwrap().warnings, &["spectrum_design"]);
    let run = "wto run --process 2 --set beams.spectrum=own.circe";
    folder.refuses(&format!("{run} --energy 300"), &["averaged"]);
    folder.refuses(&format!("{run} --energy 200 --set beams.spectrum_design=D"), &["no design"]);
}
