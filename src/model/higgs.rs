//! The Higgs width and the Hbb coupling, as in hep-ph/9602302: decays to b, c, τ and gluons.

use std::f64::consts::{PI, SQRT_2};

use super::{Model, Parameters, Preset, TAU_MASS, strong};
use crate::error::{Result, input};

pub(super) fn derive(model: &Model, with_qcd: bool, p: &mut Parameters) -> Result<()> {
    if !with_qcd && p.get("yukawa_mb").is_some() && p.get("gamma_h").is_some() {
        return Ok(());
    }
    let mh = p["mh"];
    let too_strong = || {
        input!("model.alpha_s: {} is too large to be run down to mc and mh; give yukawa_mb and gamma_h", p["alpha_s"])
    };
    let running = strong::at(mh, p["alpha_s"], p["mw"], p["mb"], p["mc"]).ok_or_else(too_strong)?;
    let (a, fermi) = (running.alpha_s / PI, p["gmu"] / SQRT_2);
    // The paper has the sign of the term in the number of flavours wrong, and its preset keeps that.
    let second_order = if model.preset == Preset::Wto { 42.74 } else { 29.15 };
    let qcd = if with_qcd { 1.0 + 5.67 * a + second_order * a * a } else { 1.0 };
    let mb = p.fill("yukawa_mb", running.mb);
    let fermions = fermi * mh / (4.0 * PI) * (3.0 * (mb * mb + running.mc * running.mc) * qcd + TAU_MASS * TAU_MASS);
    let gluons =
        if model.higgs_to_gluons { fermi * mh.powi(3) / (36.0 * PI) * a * a * (1.0 + 17.91667 * a) } else { 0.0 };
    p.fill("gamma_h", fermions + gluons);
    p.set("higgs_qcd", qcd);
    p.set("alpha_s_mh", running.alpha_s);
    p.set("running_mc", running.mc);
    Ok(())
}
