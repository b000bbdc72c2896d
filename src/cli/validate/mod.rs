//! Recomputes the samples and tables of G. Passarino, hep-ph/9602302, from which all reference numbers here come.

mod table;

use table::{Number, Table, Tolerance};

use crate::error::Result;
use crate::input::card::Card;
use crate::report::{Measured, Row};

pub(crate) const SECTIONS: [fn() -> Result<Table>; 7] =
    [samples, table_2, fermion_loop, table_5, table_6, tables_7_and_8, naive_qcd];

/// The columns of tables 6 to 8: IOS and IOSF.
const COLUMNS: [(&str, &str, &str); 6] = [
    ("1-1", "alpha", "beta"),
    ("1-2", "alpha", "eta"),
    ("1-3", "alpha", "mixed"),
    ("2-1", "gmu", "beta"),
    ("2-2", "gmu", "eta"),
    ("2-3", "gmu", "mixed"),
];

/// The energy, ⟨E_γ⟩ in GeV, and σ in pb.
const TABLES_7_AND_8: [(u32, [f64; 6], [f64; 6]); 4] = [
    (161, [0.4688, 0.4673, 0.4674, 0.4685, 0.4669, 0.4670], [0.13206, 0.13204, 0.13250, 0.13201, 0.13198, 0.13244]),
    (175, [1.1250, 1.1219, 1.1221, 1.1251, 1.1220, 1.1222], [0.49207, 0.49186, 0.49358, 0.49177, 0.49156, 0.49329]),
    (190, [2.1579, 2.1484, 2.1489, 2.1583, 2.1488, 2.1493], [0.60240, 0.60192, 0.60404, 0.60188, 0.60139, 0.60352]),
    (205, [3.2317, 3.2119, 3.2129, 3.2324, 3.2126, 3.2135], [0.62828, 0.62754, 0.62977, 0.62764, 0.62691, 0.62913]),
];

/// A process of the catalogue with the paper's defaults, and `settings` as `KEY=VALUE` with spaces between.
fn compute(process: u32, precision: f64, settings: &str) -> Result<Row> {
    let mut card = Card::parse(&format!(
        "process = {process}\nenergy = 190\nmodel.preset = 'wto'\nintegration.precision = {precision}"
    ))?;
    for (key, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        card.set(key, value)?;
    }
    Ok(card.run()?.results.remove(0))
}

fn sigma(process: u32, precision: f64, settings: &str) -> Result<Number> {
    compute(process, precision, settings).map(|row| (row.sigma_pb, row.error_pb))
}

fn samples() -> Result<Table> {
    let mut table = Table::new("The samples, and final-state radiation: sigma in pb at 190 GeV", "paper");
    let cases = [
        ("Sample 1, mu- vm~ u d~", 2, 3e-5, "", (0.591925, 4e-5)),
        ("Sample 2, d d~ e- e+", 25, 2e-4, "beams.isr=none", (0.043047, 5.7e-5)),
        ("Sample 3, mu- vm~ vm mu+", 20, 1e-4, "", (0.20468, 1.7e-4)),
        ("Sample 1 with a cone of 5 degrees", 2, 7e-5, "corrections.fsr_cone=5", (0.59165, 4e-5)),
    ];
    for (case, process, precision, settings, paper) in cases {
        table.compare(case, paper, sigma(process, precision, settings)?, Tolerance::CrossSection);
    }
    Ok(table)
}

fn single_w(degrees: f64, widths: &str) -> Result<Number> {
    sigma(4, 7e-5, &format!("model.widths={widths} cuts.theta.1.min={degrees} cuts.theta.1.max={}", 180.0 - degrees))
}

fn table_2() -> Result<Table> {
    let mut table = Table::new("Table 2: sigma in pb of e- ve~ vm mu+, by the smallest angle of the electron", "paper");
    let cases = [
        (10.0, (0.20140, 4e-5), (0.20143, 4e-5)),
        (5.0, (0.20653, 3e-5), (0.20643, 3e-5)),
        (1.0, (0.21554, 2.1e-4), (0.21014, 3e-5)),
    ];
    for (degrees, running, with_loop) in cases {
        table.compare(
            format!("{degrees} degrees, running widths"),
            running,
            single_w(degrees, "running")?,
            Tolerance::CrossSection,
        );
        let tolerance = if degrees < 10.0 { Tolerance::KnownDiscrepancy } else { Tolerance::CrossSection };
        table.compare(
            format!("{degrees} degrees, fermion loop"),
            with_loop,
            single_w(degrees, "fermion-loop")?,
            tolerance,
        );
    }
    Ok(table)
}

fn fermion_loop() -> Result<Table> {
    let mut table = Table::new("The evidence on table 2: our fermion loop beside our fixed widths", "fixed widths");
    for degrees in [5.0, 1.0, 0.1] {
        table.compare(
            format!("{degrees} degrees"),
            single_w(degrees, "fixed")?,
            single_w(degrees, "fermion-loop")?,
            Tolerance::Schemes,
        );
    }
    table.note = "Both schemes keep the photon's Ward identity, and they agree. The paper's value at 1 degree lies 1.5% below both.";
    Ok(table)
}

fn table_5() -> Result<Table> {
    let mut table = Table::new("Table 5: sigma in fb of mu- mu+ ta- ta+, by the smallest pair mass", "paper");
    for (mass, paper) in [(5, (10.29, 0.08)), (10, (6.61, 0.03)), (30, (3.130, 0.002)), (50, (2.226, 0.001))] {
        let (value, error) =
            sigma(9, 1.5e-4, &format!("cuts.preset=none cuts.mass.1-2.min={mass} cuts.mass.3-4.min={mass}"))?;
        table.compare(format!("{mass} GeV"), paper, (1e3 * value, 1e3 * error), Tolerance::CrossSection);
    }
    Ok(table)
}

fn table_6() -> Result<Table> {
    let mut table = Table::new("Table 6: sigma in pb of mu- vm~ vt ta+, by IOS and IOSF", "paper");
    for ((column, scheme, isr), paper) in
        COLUMNS.into_iter().zip([0.19411, 0.19395, 0.19464, 0.19394, 0.19378, 0.19447])
    {
        table.compare(
            column,
            (paper, 2e-5),
            sigma(1, 4e-5, &format!("model.scheme={scheme} beams.isr={isr}"))?,
            Tolerance::CrossSection,
        );
    }
    Ok(table)
}

fn tables_7_and_8() -> Result<Table> {
    let mut table =
        Table::new("Tables 7 and 8: mu- vm~ u d~ with the Coulomb factor, by energy, IOS and IOSF", "paper");
    for (energy, photons, sigmas) in TABLES_7_AND_8 {
        for (index, (column, scheme, isr)) in COLUMNS.into_iter().enumerate() {
            let settings = format!(
                "energy={energy} model.scheme={scheme} beams.isr={isr} corrections.coulomb=true observables.photons.mean=photon_energy"
            );
            let row = compute(2, 5e-5, &settings)?;
            let mean = row.observables.get("photons").and_then(Measured::scalar).unwrap_or((f64::NAN, 0.0));
            table.compare(
                format!("{energy} GeV, {column}, <E_gamma> in GeV"),
                (photons[index], 0.0),
                mean,
                Tolerance::PhotonEnergy,
            );
            table.compare(
                format!("{energy} GeV, {column}, sigma in pb"),
                (sigmas[index], 0.0),
                (row.sigma_pb, row.error_pb),
                Tolerance::CrossSection,
            );
        }
    }
    Ok(table)
}

fn naive_qcd() -> Result<Table> {
    let mut table = Table::new("The evidence on tables 7 and 8: column 1-1 with naive QCD, sigma in pb", "paper");
    for (energy, _, sigmas) in TABLES_7_AND_8 {
        let ours = sigma(2, 2e-4, &format!("energy={energy} corrections.coulomb=true corrections.naive_qcd=true"))?;
        table.compare(format!("{energy} GeV"), (sigmas[0], 0.0), ours, Tolerance::KnownDiscrepancy);
    }
    table.note =
        "The paper says that these tables include naive QCD. All their numbers are met without it, and missed with it.";
    Ok(table)
}
