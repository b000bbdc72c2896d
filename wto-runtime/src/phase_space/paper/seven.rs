//! The seven invariants, and the point that they fix.

use crate::{Event, Momentum};

/// The paper's invariants, in units of ŝ, with the two discrete choices that complete them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seven {
    /// m₋², of particles 1 and 2.
    pub m_minus2: f64,
    /// m₊², of particles 3 and 4.
    pub m_plus2: f64,
    /// M₀², of particles 2 and 3.
    pub big_m02: f64,
    /// m₀², of particles 1 and 4.
    pub m02: f64,
    /// m², of particles 1 and 3.
    pub m2: f64,
    /// 2 p₊·(q₁ + q₂)
    pub t_w: f64,
    /// 2 p₊·q₁
    pub t_1: f64,
    /// Whether t₃ is the larger root of its quadratic.
    pub root: bool,
    /// Whether (q₁ × q₂) points along the electron, which is the sign of ε(p₊, p₋, q₁, q₂).
    pub epsilon: bool,
}

impl Seven {
    /// The paper's e_i: the energies in the centre-of-mass frame, in units of √ŝ/2.
    pub(super) fn energies(&self) -> [f64; 4] {
        let (first, third) = (self.m_minus2 + self.m02 + self.m2, self.m_plus2 + self.big_m02 + self.m2);
        let difference = self.m_minus2 - self.m_plus2;
        [first, 1.0 + difference - first, third, 1.0 - difference - third]
    }

    /// The point for a positron and an electron of these energies, with the first particle in the x-z plane.
    pub fn event(&self, beams: [f64; 2]) -> Event {
        let e = self.energies();
        let sine = |cos: f64| ((1.0 - cos) * (1.0 + cos)).max(0.0).sqrt();
        let sign = |positive: bool| if positive { 1.0 } else { -1.0 };
        let cos = |x: f64, i: usize, j: usize| (1.0 - 2.0 * x / (e[i] * e[j])).clamp(-1.0, 1.0);
        // The cosine of the angle at one corner of a spherical triangle.
        let corner =
            |a: f64, b: f64, opposite: f64| ((opposite - a * b) / (sine(a) * sine(b)).max(1e-300)).clamp(-1.0, 1.0);
        let (z_1, z_2) = ((2.0 * self.t_1 / e[0] - 1.0).clamp(-1.0, 1.0), 2.0 * (self.t_w - self.t_1) / e[1] - 1.0);
        let (c_12, c_13) = (cos(self.m_minus2, 0, 1), cos(self.m2, 0, 2));

        // Azimuths around q₁: of q₂ from the electron, and of q₃ from q₂.
        let (second, step) = (corner(z_1, c_12, z_2), corner(c_12, c_13, cos(self.big_m02, 1, 2)));
        let (sin_second, sin_step) = (sign(self.epsilon) * sine(second), -sign(self.epsilon == self.root) * sine(step));
        let third = (second * step - sin_second * sin_step, sin_second * step + second * sin_step);
        let place = |leg: usize, polar: f64, (cos, sin): (f64, f64)| {
            let (towards, across) = (sine(polar) * cos, sine(polar) * sin);
            Momentum { e: 1.0, x: polar * sine(z_1) - towards * z_1, y: across, z: polar * z_1 + towards * sine(z_1) }
                * e[leg]
        };
        let three = [place(0, 1.0, (0.0, 0.0)), place(1, c_12, (second, sin_second)), place(2, c_13, third)];
        let fourth = Momentum { e: e[3], ..three.into_iter().sum::<Momentum>() * -1.0 };

        let [positron, electron] = beams;
        let to_laboratory = |q: Momentum| {
            let (forward, backward) = (electron * (q.e + q.z) / 2.0, positron * (q.e - q.z) / 2.0);
            Momentum { e: forward + backward, z: forward - backward, ..q * (positron * electron).sqrt() }
        };
        Event { beams, photons: [0.0; 2], finals: [three[0], three[1], three[2], fourth].map(to_laboratory) }
    }
}
