//! ITCM and OBIN, as expressions. The W⁻ is particles 1 and 2, and the W⁺ 3 and 4.

use super::Translation;
use crate::error::Result;
use crate::input::card::ANGLE;

const SUM: &str = "mass(1,2) + mass(3,4)";
const DIFFERENCE: &str = "mass(1,2) - mass(3,4)";

/// For ITCM from 1. The angles of 3 to 5 are measured from the positron, and that of 10 from the electron.
const OBSERVABLES: [(&str, &str); 10] = [
    ("photon_energy", "photon_energy"),
    ("lepton_energy", "energy(1)"),
    ("lepton_angle", "-cos_theta(1)"),
    ("w_minus_angle", "-cos_theta(1,2)"),
    ("w_plus_angle", "-cos_theta(3,4)"),
    ("w_virtuality", "(mass(1,2) + mass(3,4) - 2 * mw) / sqrt_s"),
    ("mass_sum", SUM),
    ("mass_difference", DIFFERENCE),
    ("w_plus_mass", "mass(3,4)"),
    ("lepton_cosine", "cos_theta(1)"),
];

impl Translation {
    pub(super) fn observables(&mut self) -> Result<()> {
        self.window()?;
        let Some(source) = self.names.take("ITCM") else { return Ok(()) };
        let choice = source.whole(0..=10)? as usize;
        let Some(&(name, expression)) = OBSERVABLES.get(choice.wrapping_sub(1)) else { return Ok(()) };
        let key = |part: &str| format!("observables.{name}.{part}");
        if choice >= 7 {
            let place = self.needed("DIST", &source)?;
            let at = if choice == 10 { place.within(ANGLE)?.to_radians().cos() } else { place.number()? };
            self.put(&source, &key("density"), expression);
            self.put(&place, &key("at"), at);
            return Ok(());
        }
        let order = self.names.take("ITCNM").map_or(Ok(1), |order| order.whole(0..=100))?;
        if (3..=5).contains(&choice) {
            self.put(&source, &key("moment"), format!("chebyshev({order}, {expression})"));
        } else {
            self.put(&source, &key("moment"), expression);
            self.put(&source, &key("order"), order as i64);
        }
        Ok(())
    }

    fn window(&mut self) -> Result<()> {
        let Some(source) = self.names.take("OBIN") else { return Ok(()) };
        if let Some((sign, expression)) =
            source.choice(&[("N", None), ("P", Some(('P', SUM))), ("M", Some(('M', DIFFERENCE)))])?
        {
            let low = self.needed(&format!("AB{sign}"), &source)?.number()?;
            let high = self.needed(&format!("BB{sign}"), &source)?.number()?;
            self.put(&source, "cuts.where", format!("{low} < {expression} < {high}"));
        }
        Ok(())
    }
}
