//! α_s and quark masses in the MS-bar scheme, to three loops.

use std::f64::consts::PI;

const ZETA_3: f64 = 1.202_056_903_159_594;
const STEPS: usize = 48;

/// α_s/π at a scale, and the logarithm of the factor by which masses have run on the way there.
#[derive(Clone, Copy)]
struct Point {
    scale: f64,
    a: f64,
    ln_mass: f64,
}

impl Point {
    /// By Runge and Kutta, in ln μ².
    fn run_to(mut self, scale: f64, flavours: f64) -> Self {
        let n = flavours;
        let beta = [
            (11.0 - 2.0 / 3.0 * n) / 4.0,
            (102.0 - 38.0 / 3.0 * n) / 16.0,
            (1428.5 - 5033.0 / 18.0 * n + 325.0 / 54.0 * n * n) / 64.0,
        ];
        let gamma = [
            1.0,
            (202.0 / 3.0 - 20.0 / 9.0 * n) / 16.0,
            (1249.0 - (2216.0 / 27.0 + 160.0 / 3.0 * ZETA_3) * n - 140.0 / 81.0 * n * n) / 64.0,
        ];
        let slope = |c: [f64; 3], a: f64| -a * (c[0] + a * (c[1] + a * c[2]));
        let step = 2.0 * (scale / self.scale).ln() / STEPS as f64;
        for _ in 0..STEPS {
            let (start, mut a) = (self.a, self.a);
            for (weight, reach) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
                self.a += step * weight / 6.0 * a * slope(beta, a);
                self.ln_mass += step * weight / 6.0 * slope(gamma, a);
                a = start + reach * step * a * slope(beta, a);
            }
        }
        Self { scale, ..self }
    }

    /// The running mass of a quark at its pole mass, which is the scale, with so many lighter flavours.
    fn own_mass(self, lighter: f64) -> f64 {
        self.scale * (1.0 - 4.0 / 3.0 * self.a - (14.3323 - 1.0414 * lighter) * self.a * self.a)
    }
}

/// Values at one scale, with five flavours.
pub(super) struct Running {
    pub alpha_s: f64,
    pub mb: f64,
    pub mc: f64,
    pub ms: f64,
}

/// Running masses of the b, the c and the s, each with its scale: those of the LHC Higgs working group, and the PDG's.
const MS_BAR: [(f64, f64); 3] = [(4.18, 4.18), (0.986, 3.0), (0.0935, 2.0)];

/// From α_s(M_W), and from the pole masses of the b and the c or else from [`MS_BAR`]. A pole mass too light to be run
/// stays as it is. `None` if perturbation theory breaks down above the charm quark.
pub(super) fn at(scale: f64, alpha_s: f64, mw: f64, [mb, mc]: [Option<f64>; 2]) -> Option<Running> {
    let start = Point { scale: mw, a: alpha_s / PI, ln_mass: 0.0 };
    let (end, bottom) = (start.run_to(scale, 5.0), start.run_to(mb.filter(|&mb| mb >= 2.5).unwrap_or(4.7), 5.0));
    let square = bottom.a * bottom.a;
    let decoupled = Point {
        a: bottom.a * (1.0 - 7.0 / 24.0 * square),
        ln_mass: bottom.ln_mass + (89.0 / 432.0 * square).ln_1p(),
        ..bottom
    };
    let mass = |pole: Option<f64>, (running, at): (f64, f64), from: Point, flavours: f64| match pole {
        Some(pole) if pole < [1.0, 2.5][flavours as usize - 4] => Some(pole),
        _ => {
            let own = from.run_to(pole.unwrap_or(at), flavours);
            let there = if pole.is_some() { own.own_mass(flavours - 1.0) } else { running };
            [own.a, end.a].iter().all(|a| (0.0..0.22).contains(a)).then(|| there * (end.ln_mass - own.ln_mass).exp())
        }
    };
    let (mb, mc) = (mass(mb, MS_BAR[0], bottom, 5.0)?, mass(mc, MS_BAR[1], decoupled, 4.0)?);
    Some(Running { alpha_s: end.a * PI, mb, mc, ms: mass(None, MS_BAR[2], decoupled, 4.0)? })
}

#[cfg(test)]
mod tests {
    /// The check values are those of RunDec (Herren and Steinhauser, arXiv:1703.03751), with its exact solver.
    #[test]
    fn agrees_with_rundec() {
        let running = super::at(125.0, 0.12, 80.23, [Some(4.7), Some(1.55)]).unwrap();
        for (ours, theirs) in [(running.alpha_s, 0.112351), (running.mb, 2.762875), (running.mc, 0.589899)] {
            assert!((ours / theirs - 1.0).abs() < 1e-5, "{ours} is not {theirs}");
        }
    }
}
