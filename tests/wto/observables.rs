//! Moments, histograms, densities and derivatives, each against another.

use crate::common::*;

#[test]
fn bins_add_up_to_the_cross_section_in_every_family() {
    for process in FAMILIES {
        let row = row(&format!(
            "process={process}; energy=240; integration.precision=1e-2; observables.h={{histogram='pt(1) - pz(2,3)', range=[-20,60], bins=7}}"
        ));
        let bins = bins(&row, "h");
        assert_near(bins.iter().map(|bin| bin.0).sum(), row.sigma_pb, 1e-12, process);
        assert!(bins.iter().all(|bin| bin.1 > 0.0 && bin.1 < bin.0), "{process}");
    }
}

#[test]
fn a_bin_is_the_cross_section_in_its_window() {
    // The second state is folded by its symmetries, and the window is not symmetric.
    for (process, expression, [low, high]) in
        [(2, "mass(1,2) + mass(3,4)", [150, 162]), (26, "theta(1) - energy(4)", [0, 50])]
    {
        let whole =
            row(&format!("process={process}; observables.h={{histogram='{expression}', edges=[{low},{high}]}}"));
        let window =
            sigma(&format!("process={process}; integration.precision=3e-3; cuts.where={low} < {expression} < {high}"));
        assert_agree(bins(&whole, "h")[1], window, expression);
    }
}

#[test]
fn moments_obey_their_identities() {
    let row = row("process=5; observables={\
        total={mean='energy(1,2,3,4) + photon_energy'}, mean={mean='cos_theta(3,4)', order=2}, \
        square={moment='cos_theta(3,4)', order=2}, t2={moment='chebyshev(2, cos_theta(quark))'}}");
    assert_near(scalar(&row, "total").0, 190.0, 1e-10, "energy");
    assert!(scalar(&row, "total").1 < 1e-8, "a constant has no error");
    assert_near(scalar(&row, "mean").0 * row.sigma_pb, scalar(&row, "square").0, 1e-12, "normalisation");
    assert_near(scalar(&row, "t2").0, 2.0 * scalar(&row, "square").0 - row.sigma_pb, 1e-9, "Chebyshev");
}

#[test]
fn densities_agree_with_narrow_bins() {
    let cases = [
        ("2", "mass(1,2) + mass(3,4)", 158.0, 0.2),
        ("2", "mass(1,2) - mass(3,4)", 3.0, 0.2),
        ("u mu- vm~ d~", "mass(1,4)", 84.0, 0.2),
        ("e+ ve d u~", "cos_theta(1)", -0.5, 0.02),
        ("34", "theta(4)", 150.0, 1.0),
        ("20", "mass(1,4)", 89.0, 0.2),
        ("10", "mass(1,3)", 60.0, 2.0),
    ];
    for (process, expression, at, half) in cases {
        let settings = format!("process={process}; integration.precision=3e-3");
        let density = scalar(&row(&format!("{settings}; observables.d={{density='{expression}', at={at}}}")), "d");
        let histogram = format!(
            "integration.precision=1.5e-4; observables.h={{histogram='{expression}', edges=[{}, {}]}}",
            at - half,
            at + half
        );
        let bin = weighted([(0.5 / half, bins(&row(&format!("{settings}; {histogram}")), "h")[1])]);
        assert!(bin.1 < 0.03 * bin.0, "{expression}: {bin:?}");
        assert_agree(density, bin, expression);
    }
}

#[test]
fn a_derivative_by_a_light_mass_has_an_honest_error_although_few_points_cross_a_cut() {
    let settings = "process=ta+ vt c~ s; energy=240; model.fermion_masses=true; observables.d.derivative=mtau";
    let slope = |keys: String| scalar(&row(&format!("{settings}; {keys}")), "d");
    let precise = slope("integration.precision=1e-4".into());
    for seed in 2..=12 {
        assert_agree(slope(format!("integration.precision=3e-3; integration.seed={seed}")), precise, "dσ/dm");
    }
}

#[test]
fn derivatives_are_the_slopes_of_a_scan() {
    let settings =
        "process=2; energy=161; cuts.preset=none; integration.precision=2e-4; model.mw=80.4; model.gamma_w=2.1";
    for (name, centre) in [("mw", 80.4), ("gamma_w", 2.1)] {
        let slope = scalar(&row(&format!("{settings}; observables.slope.derivative={name}")), "slope");
        let scan = rows(&format!("{settings}; model.{name}=[{}, {}]", centre - 0.02, centre + 0.02));
        assert_near((scan[1].sigma_pb - scan[0].sigma_pb) / 0.04, slope.0, 2e-3, name);
        assert!(slope.1 > 0.0 && slope.1 < 2e-3 * slope.0.abs(), "{slope:?}");
    }
}
