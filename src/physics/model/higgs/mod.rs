//! The Higgs boson's couplings to fermions, and its width.

pub(super) mod bosons;

use super::decays::Decays;
use std::f64::consts::{PI, SQRT_2};

use super::numbers::*;
use super::{Context, Model, Parameters, Preset, TAU_MASS, strong};

/// The factors that QCD gives the rates of H → b b̄, c c̄ and s s̄. Diagram files take them.
pub(super) const QCD: [Number; 3] = [Number("higgs_qcd"), Number("higgs_qcd_c"), Number("higgs_qcd_s")];
const ALPHA_S_MH: Number = Number("alpha_s_mh");
const RUNNING_MC: Number = Number("running_mc");

/// All that matters only if a diagram has the Higgs boson.
pub(crate) const NUMBERS: [Number; 11] =
    [GAMMA_H, YUKAWA_MB, YUKAWA_MC, YUKAWA_MS, YUKAWA_MTAU, YUKAWA_MMU, QCD[0], QCD[1], QCD[2], ALPHA_S_MH, RUNNING_MC];

/// Fills in the couplings and the width. If that fails, they get values that only a process without the Higgs boson,
/// or one with all of them given, can use.
pub(super) fn derive(
    model: &Model,
    given: &Parameters,
    context: Context,
    p: &mut Parameters,
) -> Result<Decays, String> {
    let decays = decays(model, given, context, p);
    for (_, yukawa) in YUKAWAS {
        p.fill(yukawa, if yukawa == YUKAWA_MB { 2.9 } else { 0.0 });
    }
    p.fill(GAMMA_H, decays.as_ref().map_or(1e-4 * p[MH], Decays::total));
    decays
}

fn decays(model: &Model, given: &Parameters, context: Context, p: &mut Parameters) -> Result<Decays, String> {
    let (mh, is_paper) = (p[MH], model.preset == Preset::Wto);
    let pole = |mass| Some(p[mass]).filter(|_| is_paper || given.get(mass).is_some());
    let running = strong::at(mh, p[ALPHA_S], p[MW], [pole(MB), pole(MC)]).ok_or_else(|| {
        format!(
            "model.alpha_s: {} is too large to be run down to the quark masses and mh; give yukawa_mb and gamma_h",
            p[ALPHA_S]
        )
    })?;
    let a = running.alpha_s / PI;
    let to_pair = |mass: f64| p[GMU] * mh * mass * mass / (4.0 * SQRT_2 * PI);
    let unit = to_pair(1.0);
    let mut widths = Vec::new();
    let quarks = [("bb", YUKAWA_MB, running.mb), ("cc", YUKAWA_MC, running.mc), ("ss", YUKAWA_MS, running.ms)];
    for ((name, yukawa, computed), factor) in quarks.into_iter().zip(QCD) {
        let mass = p.fill(yukawa, computed);
        // The paper has the sign of the term in the number of flavours wrong, and its preset keeps that.
        let qcd = match (is_paper, context.naive_qcd || !is_paper && given.get(yukawa).is_none()) {
            (_, false) => 1.0,
            (true, true) => 1.0 + 5.67 * a + 42.74 * a * a,
            (false, true) => 1.0 + 5.67 * a + (29.15 + through_top(mass, mh, p[MT])) * a * a,
        };
        p.set(factor, qcd / if context.on_every_pair { 1.0 + p[ALPHA_S] / PI } else { 1.0 });
        // The paper's width has the c and the τ, though its diagrams do not.
        let mass = if is_paper && yukawa == YUKAWA_MC && given.get(yukawa).is_none() { computed } else { mass };
        widths.push((name, 3.0 * unit * mass * mass * qcd));
    }
    let tau = if is_paper { given.get(YUKAWA_MTAU).unwrap_or(TAU_MASS) } else { p[YUKAWA_MTAU] };
    widths.extend([("tautau", unit * tau * tau), ("mumu", unit * p[YUKAWA_MMU].powi(2))]);

    let gluons = p[GMU] * mh.powi(3) / (36.0 * SQRT_2 * PI) * a * a * f64::from(model.higgs_to_gluons);
    if is_paper {
        widths.push(("gg", gluons * (1.0 + 17.91667 * a)));
    } else {
        widths.push(("gg", gluons * bosons::quark_loops(p) * (1.0 + 17.91667 * a + 156.8 * a * a)));
        widths.extend(bosons::widths(p));
        let speed = (1.0 - (2.0 * p[MT] / mh).powi(2)).max(0.0).sqrt();
        widths.push(("tt", 3.0 * unit * p[MT].powi(2) * speed.powi(3)));
    }
    p.set(ALPHA_S_MH, running.alpha_s);
    p.set(RUNNING_MC, running.mc);
    widths.retain(|decay| decay.1 > 0.0);
    Ok(Decays(widths.into_iter().map(|(name, width)| (name.to_owned(), width)).collect()))
}

/// What the top loop adds to H → q q̄, over (α_s/π)² (Chetyrkin and Kwiatkowski, Nucl. Phys. B461 (1996) 3).
fn through_top(mass: f64, mh: f64, mt: f64) -> f64 {
    1.57 - 4.0 / 3.0 * (mh / mt).ln() + 4.0 / 9.0 * (mass.max(1e-3) / mh).ln().powi(2)
}
