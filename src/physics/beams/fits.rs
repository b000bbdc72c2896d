//! The fits of Frixione, Mattelaer, Zaro and Zhao (arXiv:2108.10261). Each beam keeps its energy, or has the density
//! (1 − y)^(−2/3) exp[p (1 − y) + q (1 − y)^power].

use std::sync::Arc;

use super::spectrum::{Design, Luminosity, cumulated, pick};

const CELLS: usize = 4096;

/// The name, √s and the power. Then the weights with which neither beam, the negative, the positive and both lose
/// energy; and p and q for the negative alone, the positive alone, and the two together.
type Fit = (&'static str, f64, f64, [f64; 4], [[f64; 2]; 4]);

#[rustfmt::skip]
const FITS: [Fit; 5] = [
    ("fccee240", 240.0, 0.5, [0.8698, 0.2863, 0.2853, 0.1092], [[-901.2, -19.30], [-916.5, -18.70], [-899.2, -18.03], [-918.7, -17.48]]),
    ("fccee365", 365.0, 0.5, [0.7883, 0.4056, 0.4059, 0.2281], [[-714.3, -14.64], [-714.5, -14.69], [-714.7, -12.77], [-717.1, -12.80]]),
    ("cepc240", 240.0, 0.5, [0.8351, 0.3513, 0.3515, 0.1663], [[-910.9, -17.28], [-914.2, -17.27], [-917.9, -15.44], [-918.8, -15.45]]),
    ("ilc250", 250.0, 0.5, [0.4933, 0.2085, 0.2085, 0.1063], [[-21.17, -0.01452], [-21.19, -0.01460], [-20.22, -0.01416], [-20.25, -0.01420]]),
    ("ilc500", 500.0, 1.5, [0.5012, 0.1613, 0.1613, 0.06379], [[-8.514, -5.808], [-8.505, -5.823], [-7.535, -6.790], [-7.481, -6.849]]),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FITS.iter().map(|fit| fit.0)
}

/// The density of one beam, in w = (1 − y)^(1/3), where it is smooth.
struct Loss {
    widest: f64,
    ends: Vec<f64>,
}

impl Loss {
    fn new([p, q]: [f64; 2], power: f64) -> Self {
        let widest = (-40.0 / p).cbrt().min(1.0);
        let cell = |cell: usize| {
            let lost = (widest * (cell as f64 + 0.5) / CELLS as f64).powi(3);
            3.0 * (p * lost + q * lost.powf(power)).exp() * widest / CELLS as f64
        };
        Self { widest, ends: cumulated((0..CELLS).map(cell)) }
    }

    fn draw(&self, u: f64) -> f64 {
        let (cell, inside) = pick(&self.ends, u);
        (1.0 - (self.widest * (cell as f64 + inside) / CELLS as f64).powi(3)).max(1e-9)
    }
}

/// The losses, and the ends of the shares of the four terms.
fn terms(&(_, _, power, weights, shapes): &Fit) -> ([Loss; 4], Vec<f64>) {
    let losses = shapes.map(|shape| Loss::new(shape, power));
    let [a, b, c, d] = losses.each_ref().map(|loss| loss.ends[CELLS - 1]);
    (losses, cumulated([1.0, a, b, c * d].into_iter().zip(weights).map(|(integral, weight)| integral * weight)))
}

pub(super) fn design(name: &str) -> Option<Design> {
    let fit = FITS.iter().find(|fit| fit.0.eq_ignore_ascii_case(name))?;
    let (losses, ends) = terms(fit);
    let draw = Arc::new(move |[u, v]: [f64; 2]| match pick(&ends, u) {
        (0, _) => [1.0; 2],
        (1, u) => [1.0, losses[0].draw(u)],
        (2, u) => [losses[1].draw(1.0 - u), 1.0],
        (_, u) => [losses[3].draw(v), losses[2].draw(u)],
    });
    Some(Design { name: fit.0.into(), energy: Some(fit.1), luminosity: Ok(Luminosity::unpolarised(1.0, draw)) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn have_their_integrals_and_mean_losses() {
        let expected =
            [(0.99978, 1.70e-5), (0.99960, 3.78e-5), (0.99975, 2.24e-5), (0.99899, 4.86e-3), (0.99841, 9.06e-3)];
        for (fit, (integral, loss)) in FITS.iter().zip(expected) {
            let (draw, count) = (design(fit.0).unwrap().luminosity.unwrap().states.remove(0).draw, 400_000);
            let lost = (0..count).map(|k| 1.0 - draw([(f64::from(k) + 0.5) / f64::from(count), 0.5])[1]).sum::<f64>();
            assert!((terms(fit).1[3] - integral).abs() < 1e-5, "{}", fit.0);
            assert!((lost / f64::from(count) / loss - 1.0).abs() < 5e-3, "{}: {lost}", fit.0);
        }
    }
}
