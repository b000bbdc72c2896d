//! A block of phase-space points in the laboratory frame, in the leg order of the kernel. The electron runs along +z.

use super::{Collision, Event, Finals, Momentum, Relabelling};
use crate::simd::{At, BLOCK, Column, Isa, Lanes};

/// A momentum as E + p_z, E − p_z, p_x, p_y.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct LightCone<L> {
    pub plus: L,
    pub minus: L,
    pub x: L,
    pub y: L,
}

#[allow(missing_docs, clippy::should_implement_trait)]
impl<L: Lanes> LightCone<L> {
    #[inline(always)]
    pub fn zero(zero: L) -> Self {
        Self { plus: zero, minus: zero, x: zero, y: zero }
    }

    #[inline(always)]
    pub fn get(at: At<L>, [plus, minus, x, y]: &[Column; 4]) -> Self {
        Self { plus: at.get(plus), minus: at.get(minus), x: at.get(x), y: at.get(y) }
    }

    #[inline(always)]
    pub(crate) fn set(self, at: At<L>, [plus, minus, x, y]: &mut [Column; 4]) {
        at.set(plus, self.plus);
        at.set(minus, self.minus);
        at.set(x, self.x);
        at.set(y, self.y);
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        Self { plus: self.plus + other.plus, minus: self.minus + other.minus, x: self.x + other.x, y: self.y + other.y }
    }

    #[inline(always)]
    pub fn times(self, factor: L) -> Self {
        Self { plus: self.plus * factor, minus: self.minus * factor, x: self.x * factor, y: self.y * factor }
    }

    /// `self + factor * other`
    #[inline(always)]
    pub fn add_times(self, factor: L, other: Self) -> Self {
        Self {
            plus: factor.mul_add(other.plus, self.plus),
            minus: factor.mul_add(other.minus, self.minus),
            x: factor.mul_add(other.x, self.x),
            y: factor.mul_add(other.y, self.y),
        }
    }

    #[inline(always)]
    pub fn transverse_squared(self) -> L {
        self.x.mul_add(self.x, self.y * self.y)
    }

    #[inline(always)]
    pub fn energy(self) -> L {
        (self.plus + self.minus) * 0.5
    }

    #[inline(always)]
    pub fn z(self) -> L {
        (self.plus - self.minus) * 0.5
    }

    /// The product of the spatial parts.
    #[inline(always)]
    pub fn dot3(self, other: Self) -> L {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z() * other.z()))
    }

    /// Minus the square of a beam's momentum less this one, from terms of one sign. Both have the squared mass `square`,
    /// and `total` is the component of all momentum along that beam.
    #[inline(always)]
    pub fn transfer(self, beam: usize, total: L, square: f64) -> L {
        let kept = if beam == 1 { self.plus } else { self.minus };
        let lost = (total - kept) / total;
        (lost * lost).mul_add(lost.splat(square), self.transverse_squared()) * total / kept
    }

    /// Moves a momentum off the axis by a negligible amount. Exactly along a beam the azimuth, and so the phase of the
    /// spinor, is ours to choose.
    #[inline(always)]
    pub(crate) fn off_axis(self) -> Self {
        Self { x: self.transverse_squared().if_below(self.x.splat(1e-200), self.x.splat(1e-100), self.x), ..self }
    }

    /// Takes the smaller light-cone component from the mass shell, so that it is precise however close to a beam. The
    /// result is [off the axis](Self::off_axis).
    #[inline(always)]
    pub(crate) fn on_shell(self, square: f64) -> Self {
        let q = self.off_axis();
        let smaller = (q.transverse_squared() + square) / q.plus.max(q.minus);
        Self { plus: q.plus.if_below(q.minus, smaller, q.plus), minus: q.plus.if_below(q.minus, q.minus, smaller), ..q }
    }

    /// Twice the Minkowski product.
    #[inline(always)]
    pub fn twice_dot(self, other: Self) -> L {
        self.plus.mul_add(other.minus, self.minus * other.plus) - self.x.mul_add(other.x, self.y * other.y) * 2.0
    }
}

#[derive(Clone)]
pub(crate) struct Points {
    pub count: usize,
    /// Twice the energies of the positron and the electron that annihilate.
    pub beams: [Column; 2],
    /// The energies that they have radiated.
    pub photons: [Column; 2],
    /// The components of a [`LightCone`] for each final particle.
    pub finals: Finals<[Column; 4]>,
    pub weight: Column,
    /// Where in the block each point stood before [`Self::compact`].
    pub origin: [usize; BLOCK],
}

impl Default for Points {
    fn default() -> Self {
        let (beams, photons, finals, weight) = Default::default();
        Self { count: 0, beams, photons, finals, weight, origin: [0; BLOCK] }
    }
}

impl Points {
    /// An empty block for points with so many final particles.
    pub fn new(finals: usize) -> Self {
        let mut points = Self::default();
        points.finals.set_len(finals);
        points
    }

    #[inline(always)]
    pub fn momentum<L: Lanes>(&self, at: At<L>, leg: usize) -> LightCone<L> {
        LightCone::get(at, &self.finals[leg])
    }

    pub fn collision(&self, point: usize) -> Collision {
        let momentum = |columns: &[Column; 4]| {
            let [plus, minus, x, y] = columns.each_ref().map(|column| column.0[point]);
            Momentum { e: (plus + minus) / 2.0, x, y, z: (plus - minus) / 2.0 }
        };
        let finals = self.finals.iter().map(momentum).collect();
        let beams = self.beams.each_ref().map(|column| column.0[point] / 2.0);
        Collision { beams, photons: self.photons.each_ref().map(|column| column.0[point]), finals }
    }

    pub fn set_collision(&mut self, point: usize, event: &Collision) {
        assert_eq!(event.finals.len(), self.finals.len(), "a point must have the final particles of its process");
        for beam in 0..2 {
            (self.beams[beam].0[point], self.photons[beam].0[point]) = (2.0 * event.beams[beam], event.photons[beam]);
        }
        for (columns, q) in self.finals.iter_mut().zip(&event.finals) {
            for (column, value) in columns.iter_mut().zip([q.e + q.z, q.e - q.z, q.x, q.y]) {
                column.0[point] = value;
            }
        }
    }

    /// Leaves q⁺ and q⁻, which a [`Collision`] holds less precisely.
    pub fn set_transverse(&mut self, point: usize, event: &Collision) {
        for ([_, _, x, y], q) in self.finals.iter_mut().zip(&event.finals) {
            (x.0[point], y.0[point]) = (q.x, q.y);
        }
    }

    /// Drops the points of weight zero, by moving the last ones into their places, so that no kernel lane idles.
    /// The `others` move with them.
    pub fn compact(&mut self, others: &mut [Column]) {
        self.origin = std::array::from_fn(|point| point);
        let alive =
            self.weight.0.iter().enumerate().fold(0, |bits, (point, &weight)| bits | u64::from(weight != 0.0) << point);
        let first = |count: usize| u64::MAX.checked_shr(u64::BITS - count as u32).unwrap_or(0);
        let alive = alive & first(self.count);
        self.count = alive.count_ones() as usize;
        let (mut holes, mut movers) = (!alive & first(self.count), alive & !first(self.count));
        while holes != 0 {
            let (hole, mover) = (holes.trailing_zeros() as usize % BLOCK, movers.trailing_zeros() as usize % BLOCK);
            for columns in [self.finals.as_flattened_mut(), &mut self.beams, &mut self.photons, others] {
                columns.iter_mut().for_each(|column| column.0[hole] = column.0[mover]);
            }
            (self.weight.0[hole], self.origin[hole]) = (self.weight.0[mover], mover);
            (holes, movers) = (holes & (holes - 1), movers & (movers - 1));
        }
    }
}

/// A block of points as cuts and observables see it: in the order of the process.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Events<'a> {
    points: &'a Points,
    /// From the order of the process to that of the points.
    back: Relabelling,
    pub count: usize,
    pub isa: Isa,
}

impl<'a> Events<'a> {
    pub(crate) fn new(points: &'a Points, to_user: Relabelling, isa: Isa) -> Self {
        Self { points, back: to_user.inverse(), count: points.count, isa }
    }

    /// Shows `look` a block that has just this point.
    pub fn of_one<T>(point: &Collision, isa: Isa, look: impl FnOnce(&Events<'_>) -> T) -> T {
        let mut points = Points { count: 1, ..Points::new(point.finals.len()) };
        points.set_collision(0, point);
        look(&Events::new(&points, Relabelling::identity(point.finals.len()), isa))
    }

    /// Of the final particle in this place.
    #[inline(always)]
    pub fn momentum<L: Lanes>(&self, at: At<L>, place: usize) -> LightCone<L> {
        let q = self.points.momentum(at, self.back.places[place]);
        if self.back.mirrored { LightCone { plus: q.minus, minus: q.plus, ..q } } else { q }
    }

    /// The momenta of the final particle in this place, point by point.
    pub fn momenta(&self, place: usize) -> [Momentum; BLOCK] {
        let [plus, minus, x, y] = &self.points.finals[self.back.places[place]];
        let forward = if self.back.mirrored { -0.5 } else { 0.5 };
        std::array::from_fn(|point| {
            let (plus, minus) = (plus.0[point], minus.0[point]);
            Momentum { e: (plus + minus) * 0.5, x: x.0[point], y: y.0[point], z: (plus - minus) * forward }
        })
    }

    /// Twice the energy with which the positron, 0, or the electron, 1, annihilates.
    #[inline(always)]
    pub fn beam<L: Lanes>(&self, at: At<L>, beam: usize) -> L {
        at.get(&self.points.beams[self.back.leg(beam)])
    }

    /// The energy that it has radiated.
    #[inline(always)]
    pub fn photon<L: Lanes>(&self, at: At<L>, beam: usize) -> L {
        at.get(&self.points.photons[self.back.leg(beam)])
    }

    /// The number of final particles.
    pub fn final_count(&self) -> usize {
        self.back.places.len()
    }

    /// One of the points.
    pub fn collision(&self, point: usize) -> Collision {
        self.back.inverse().apply(&self.points.collision(point))
    }

    /// One of the points, which must have four final particles.
    pub fn event(&self, point: usize) -> Event {
        self.collision(point).event().expect("functions of an `Event` need four final particles")
    }
}
