//! The quantum numbers (arXiv:0712.3311), masses and decays (hep-ph/0311123) of new particles, for a header.

use std::io::{Result, Write};

use itertools::Itertools;
use wto_gen::internal::Spin;

use crate::run::events::NewParticle;

pub(super) fn write(all: &[NewParticle], out: &mut dyn Write) -> Result<()> {
    if all.is_empty() {
        return Ok(());
    }
    writeln!(out, "<slha>")?;
    for NewParticle { particle, anti, .. } in all {
        let names = [Some(*particle), *anti].into_iter().flatten().map(|own| &own.name).join(" ");
        let states = match particle.spin {
            Spin::Scalar => 1,
            Spin::Fermion => 2,
            Spin::Vector => 3,
        };
        let colours = if particle.is_antitriplet { -3 } else { i32::from(particle.colours) };
        writeln!(out, "BLOCK QNUMBERS {} # {names}", particle.pdg)?;
        writeln!(out, "  1 {} # 3 times the charge", (3.0 * particle.charge).round() as i32)?;
        writeln!(out, "  2 {states} # 2S + 1\n  3 {colours} # colours")?;
        writeln!(out, "  4 {} # 1 if it has an antiparticle", u8::from(anti.is_some()))?;
    }
    writeln!(out, "BLOCK MASS")?;
    all.iter().try_for_each(|own| writeln!(out, "  {} {:e}", own.particle.pdg, own.mass))?;
    for own in all {
        writeln!(out, "DECAY {} {:e}", own.particle.pdg, own.width)?;
        for (ratio, products) in &own.decays {
            writeln!(out, "  {ratio:e} {} {}", products.len(), products.iter().join(" "))?;
        }
    }
    writeln!(out, "</slha>")
}
