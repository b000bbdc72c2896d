//! Files in the names of hep-ph/9602302.

use wto::Card;

use crate::common::*;

fn run(text: &str) -> wto::Row {
    Card::parse(text).and_then(|card| card.run()).unwrap_or_else(|error| panic!("{text}: {error}")).results.remove(0)
}

#[test]
fn the_samples_agree_with_the_paper_on_a_smaller_rule() {
    for (sample, paper) in [(1, (0.591925, 4e-5)), (2, (0.043047, 5.7e-5)), (3, (0.20468, 1.7e-4))] {
        let mut card = Card::read(repository(&format!("examples/sample{sample}.inp"))).unwrap();
        let row = card.set("integration.points", "99991").unwrap().run().unwrap().results.remove(0);
        assert!(row.error_pb < 5e-3 * row.sigma_pb);
        assert_agree(number(&row), paper, &row.process);
    }
}

#[test]
fn each_name_means_its_key() {
    let cases = [
        ("IPR=2 IPR0=1 IOS=2 IOSF=3", "process=2; diagrams=cc03; model.scheme=gmu; beams.isr=mixed"),
        (
            "IPR=2 WM=80.5 ZM=91 ZG=2.5 ALS=0.11 OQCD='Y' OCOUL='Y'",
            "process=2; model.mw=80.5; model.mz=91; model.gamma_z=2.5; model.alpha_s=0.11; corrections={naive_qcd=true, coulomb=true}",
        ),
        ("IPR=2 ORAL='R' OFSR='Y' OCUTS='CC'", "process=2; model.alpha_inverse=running; corrections.fsr_cone=5"),
        ("IPR=4 OFL='Y' ORAL='F' ALWI=129.D0", "process=4; model.widths=fermion-loop; model.alpha_inverse=129"),
        (
            "IPR=2 NPTS=2 NRAND=4 OPEAK='N' OCUTS='EX'",
            "process=2; cuts.preset=none; integration={points=5003, shifts=4, phase_space='invariants', resonance_map=false}",
        ),
        ("IPR=9 OCUTS='SC' STHG=30", "process=9; cuts.preset=none; cuts.mass.1-2.min=30; cuts.mass.3-4.min=30"),
        (
            "IPR=31 HMI=80 OGLU='N' OCUTS='SC' ZCUT=25 BCUT=50",
            "process=31; model.mh=80; model.higgs_to_gluons=false; cuts.preset=none; cuts.mass.1-2={min=66.1888, max=116.1888}; cuts.mass.3-4.min=50",
        ),
        (
            "IPR=2 OCUTS='FC' AEM(1)=20 AIMM(6)=70 BIMM(6)=90 ASAM(1)=-0.5 BFSAM(2)=0.5",
            "process=2; cuts.preset=none; cuts.energy.1.min=20; cuts.mass.3-4={min=70, max=90}; cuts.theta.1.min=60; cuts.angle.1-3.min=60",
        ),
        ("IPR=2 OBIN='M' ABM=-2 BBM=5", "process=2; cuts.where=-2 < mass(1,2) - mass(3,4) < 5"),
    ];
    for (names, keys) in cases {
        let ours = run(&format!("RS = 190 {names}"));
        assert_near(ours.sigma_pb, sigma(&format!("model.preset=wto; {keys}")).0, 1e-9, names);
        let translated = run(&Card::parse(&format!("RS = 190 {names}")).unwrap().to_toml());
        assert_eq!(translated.sigma_pb, ours.sigma_pb, "{names}");
    }
}

#[test]
fn itcm_selects_an_observable() {
    let cases = [
        ("ITCM=1", "moment='photon_energy'"),
        ("ITCM=2 ITCNM=3", "moment='energy(1)^3'"),
        ("ITCM=3 ITCNM=2", "moment='cos(2 * theta(1))'"),
        ("ITCM=4", "moment='cos(180 - theta(1,2))'"),
        ("ITCM=5 ITCNM=3", "moment='cos(3 * (180 - theta(3,4)))'"),
        ("ITCM=6", "moment='(mass(1,2) + mass(3,4) - 160.46) / 190'"),
        ("ITCM=7 DIST=160", "density='mass(1,2) + mass(3,4)', at=160"),
        ("ITCM=8 DIST=2", "density='mass(1,2) - mass(3,4)', at=2"),
        ("ITCM=9 DIST=81", "density='mass(3,4)', at=81"),
        ("ITCM=10 DIST=60", "density='cos_theta(1)', at=0.5"),
    ];
    for (names, keys) in cases {
        let ours = run(&format!("IPR=2 RS=190 {names}")).observables.iter().next().unwrap().1.scalar().unwrap();
        assert_near(
            ours.0,
            scalar(&row(&format!("process=2; model.preset=wto; observables.x={{{keys}}}")), "x").0,
            1e-8,
            names,
        );
    }
}

#[test]
fn mistakes_name_the_line_and_the_name() {
    let folder = Folder::new();
    let cases = [
        ("IOSG = 1", "did you mean"),
        ("NPTS = 11", "1 to 10"),
        ("WM = 80,23", "decimal comma"),
        ("AEM(5) = 1", "1 to 4"),
        ("AEM(1) = 1", "OCUTS = 'FC'"),
        ("ITCM = 7", "DIST"),
        ("RS = 200", "another value"),
        ("OFL = 'Y'", "CC20"),
    ];
    for (line, cause) in cases {
        folder.write("input", format!("IPR = 2  RS = 190\n{line}"));
        folder.refuses("wto run input", &["input:2", cause]);
    }
}
