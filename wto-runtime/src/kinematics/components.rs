//! The momenta, spinors and invariants of two to six final particles with any masses, in light-cone components.
//!
//! Nothing small is formed as a difference of large numbers:
//!
//! - The mass of a cluster of final particles is a sum of the positive products
//!   2 q·k = q⁺ k⁺ (|q⊥/q⁺ − k⊥/k⁺|² + (m_q/q⁺)² + (m_k/k⁺)²).
//! - A spacelike propagator has a beam and a cluster on each side. Of its components p⁺ and p⁻, each comes from the side
//!   on which the beam has almost none of that component. For massless beams t = p⁺p⁻ − p⊥² then has terms of one sign.

use std::sync::LazyLock;

use wto_gen::internal::{MAX_LEGS, columns};

use super::{LegSet, LightCone, MAX_FINALS, Masses, Needs, Points, column};
use crate::simd::{At, Column, Job, Lanes, Twice};

/// Fills those of the [`columns`] that are needed, and the squared momenta of all propagators.
pub(super) struct FillComponents<'a> {
    /// `None` if the spinor brackets have given the squares already.
    pub squares: Option<&'a mut [Column]>,
    pub components: &'a mut [Column],
    pub needs: &'a Needs,
    pub points: &'a Points,
    pub masses: &'a Masses,
}

/// The sum of some final particles. A cluster is named by bits, of which the lowest is the first final particle.
#[derive(Clone, Copy)]
struct Cluster<L> {
    momentum: LightCone<L>,
    /// The sum of 2 q·k over its pairs.
    products: L,
    /// The sum of q⊥² over its particles, which tells how much rounding the transverse momentum has.
    transverse_scale: L,
    /// The sum of m² over its particles.
    squared_masses: f64,
}

impl<L: Lanes> Cluster<L> {
    #[inline(always)]
    fn empty(zero: L) -> Self {
        Self { momentum: LightCone::zero(zero), products: zero, transverse_scale: zero, squared_masses: 0.0 }
    }

    #[inline(always)]
    fn square(&self) -> L {
        self.products + self.squared_masses
    }
}

/// The light-cone components of a beam.
#[derive(Clone, Copy)]
struct Beam<L> {
    /// E + |p|, which is p⁻ for the positive beam and p⁺ for the negative one.
    large: L,
    /// E − |p|
    small: L,
}

/// The components of `q` in which a beam is large, and small.
#[inline(always)]
fn large_and_small<L: Lanes>(q: LightCone<L>, beam: usize) -> (L, L) {
    if beam == 0 { (q.minus, q.plus) } else { (q.plus, q.minus) }
}

impl FillComponents<'_> {
    #[inline(always)]
    fn set<L: Lanes, const N: usize>(&mut self, at: At<L>, first: usize, values: [L; N]) {
        for (column, value) in self.components[first..first + N].iter_mut().zip(values) {
            at.set(column, value);
        }
    }

    #[inline(always)]
    fn set_momentum<L: Lanes>(&mut self, at: At<L>, first: usize, p: LightCone<L>) {
        self.set(at, first, [p.plus, p.minus, p.x, p.y]);
    }

    #[inline(always)]
    fn set_propagator<L: Lanes>(&mut self, at: At<L>, to: Destination, p: LightCone<L>, square: L) {
        if self.needs.has_momentum(to.legs) {
            self.set_momentum(at, columns::momentum(to.legs), p);
        }
        if let Some(squares) = &mut self.squares {
            at.set(&mut squares[to.square], square);
        }
    }

    /// Sets the momenta and spinors of the beams, and their sum.
    #[inline(always)]
    fn set_beams<L: Lanes>(&mut self, at: At<L>) -> [Beam<L>; 2] {
        let (zero, mass) = (at.zero, self.masses.beam);
        let (minus, plus) = (at.get(&self.points.beams[0]), at.get(&self.points.beams[1]));
        let on_axis = LightCone::zero(zero);
        self.set_propagator(
            at,
            const { Destination::of(LegSet::BEAMS) },
            LightCone { plus: -plus, minus: -minus, ..on_axis },
            plus * minus,
        );

        let share = ((zero.splat(-4.0 * mass * mass) / (plus * minus) + 1.0).sqrt() + 1.0) * 0.5;
        let positive = Beam { large: minus * share, small: (minus * share).recip() * (mass * mass) };
        let negative = Beam { large: plus * share, small: (plus * share).recip() * (mass * mass) };
        if self.needs.legs {
            self.set_legs_of_beams(at, positive, negative);
        }
        [positive, negative]
    }

    #[inline(always)]
    fn set_legs_of_beams<L: Lanes>(&mut self, at: At<L>, positive: Beam<L>, negative: Beam<L>) {
        let (zero, mass) = (at.zero, self.masses.beam);
        let outgoing = |plus: L, minus: L| LightCone { plus, minus, x: zero, y: zero };
        self.set_momentum(at, EXTERNAL[0].momentum, outgoing(-positive.small, -positive.large));
        self.set_momentum(at, EXTERNAL[1].momentum, outgoing(-negative.large, -negative.small));

        // The positive beam has θ = π, and the negative one θ = 0.
        let (large, small) = (positive.large.sqrt(), positive.large.inverse_sqrt() * mass);
        self.set(at, EXTERNAL[0].spinor, [zero, large, zero, zero, small, zero]);
        let (large, small) = (negative.large.sqrt(), negative.large.inverse_sqrt() * mass);
        self.set(at, EXTERNAL[1].spinor, [large, zero, zero, small, zero, zero]);
    }

    /// `q` must be off the axis, which also gives a particle at rest a direction.
    #[inline(always)]
    fn set_spinor<L: Lanes>(&mut self, at: At<L>, leg: usize, q: LightCone<L>, mass: f64) {
        let (z, across) = (q.z(), q.transverse_squared());
        let length = z.mul_add(z, across).sqrt();
        // |q| (1 + cos θ)
        let forward = z.if_below(at.zero, across / (length - z), length + z);
        let normalisation = (length * forward * 2.0).inverse_sqrt();
        let root = (q.energy() + length).sqrt();
        let (large, small) = (root * normalisation, normalisation * mass / root);
        let halves = [large * forward, large * q.x, large * q.y, small * forward, small * q.x, small * q.y];
        self.set(at, EXTERNAL[leg].spinor, halves);
    }

    /// Sets the momenta and spinors of the final particles, and forms all their clusters.
    #[inline(always)]
    fn set_finals<L: Lanes>(&mut self, at: At<L>, clusters: &mut [Cluster<L>]) {
        // q⊥/q⁺ and m/q⁺ of the particles so far.
        let mut slopes = [[at.zero; 3]; MAX_FINALS];
        for (place, &mass) in self.masses.finals.iter().enumerate() {
            let q = self.points.momentum(at, place).on_shell(mass * mass);
            if self.needs.legs {
                self.set_momentum(at, EXTERNAL[place + 2].momentum, q);
                self.set_spinor(at, place + 2, q, mass);
            }

            let over_plus = q.plus.recip();
            let [x, y, m] = [q.x * over_plus, q.y * over_plus, over_plus * mass];
            slopes[place] = [x, y, m];

            // Each cluster of earlier particles gives one that has this particle too. At first `products` has only the
            // pairs with this particle.
            let (earlier, with_this) = clusters.split_at_mut(1 << place);
            with_this[0].products = at.zero;
            for (other, &[other_x, other_y, other_m]) in slopes[..place].iter().enumerate() {
                let (dx, dy) = (x - other_x, y - other_y);
                let distance = dx.mul_add(dx, dy.mul_add(dy, m.mul_add(m, other_m * other_m)));
                let product = distance * q.plus * earlier[1 << other].momentum.plus;
                for bits in 0..1 << other {
                    with_this[bits | 1 << other].products = with_this[bits].products + product;
                }
            }
            let across = q.transverse_squared();
            for (old, new) in earlier.iter().zip(with_this) {
                *new = Cluster {
                    momentum: old.momentum.add(q),
                    products: old.products + new.products,
                    transverse_scale: old.transverse_scale + across,
                    squared_masses: old.squared_masses + mass * mass,
                };
            }
        }
    }

    /// A cluster less a beam, in the component in which that beam is small. `far` is the cluster of all other particles,
    /// and `across` the squared transverse momentum of either.
    #[inline(always)]
    fn small_component<L: Lanes>(
        &self,
        beams: &[Beam<L>; 2],
        beam: usize,
        [near, far]: [&Cluster<L>; 2],
        across: L,
    ) -> L {
        let (large, small) = large_and_small(near.momentum, beam);
        let difference = small - beams[beam].small;
        let beam_square = self.masses.beam * self.masses.beam;
        let can_resemble_beam = 0.5 * beam_square < near.squared_masses && near.squared_masses < 2.0 * beam_square;
        if !can_resemble_beam {
            return difference;
        }
        // Where the cluster is nearly the beam itself, the two mass shells give the difference without cancellation.
        let lost = large_and_small(far.momentum, beam).0 - beams[1 - beam].small;
        let excess = across + near.products + (near.squared_masses - beam_square);
        lost.if_below(large, lost.mul_add(beams[beam].small, excess) / large, difference)
    }

    /// The outgoing momentum of a beam together with the `near` cluster, and its square.
    #[inline(always)]
    fn transfer<L: Lanes>(
        &self,
        beams: &[Beam<L>; 2],
        beam: usize,
        [near, far]: [&Cluster<L>; 2],
    ) -> (LightCone<L>, L) {
        let x = far.transverse_scale.if_below(near.transverse_scale, -far.momentum.x, near.momentum.x);
        let y = far.transverse_scale.if_below(near.transverse_scale, -far.momentum.y, near.momentum.y);
        let across = x.mul_add(x, y * y);
        let small = self.small_component(beams, beam, [near, far], across);
        let large = -self.small_component(beams, 1 - beam, [far, near], across);
        let (plus, minus) = if beam == 0 { (small, large) } else { (large, small) };
        (LightCone { plus, minus, x, y }, plus * minus - across)
    }
}

impl Job for FillComponents<'_> {
    #[inline(always)]
    fn run<L: Lanes>(mut self, zero: L) {
        let finals = self.masses.finals.len();
        let is_wanted = |own: &&Propagator| self.squares.is_some() || self.needs.has_momentum(own.columns.legs);
        let propagators: Vec<&Propagator> = PROPAGATORS[finals].iter().filter(is_wanted).collect();
        let mut clusters = vec![Cluster::empty(Twice(zero, zero)); 1 << finals];
        for at in At::interleaved(zero, self.points.count) {
            let beams = self.set_beams(at);
            self.set_finals(at, &mut clusters);
            for propagator in &propagators {
                let (near, far) = (&clusters[propagator.near], &clusters[propagator.far]);
                let (p, square) = match propagator.beams {
                    [false, false] => (near.momentum, near.square()),
                    [true, true] => (far.momentum.times(at.zero.splat(-1.0)), far.square()),
                    [true, false] => self.transfer(&beams, 0, [near, far]),
                    [false, true] => self.transfer(&beams, 1, [near, far]),
                };
                self.set_propagator(at, propagator.columns, p, square);
            }
        }
    }
}

/// Where the momentum of a propagator and its square go.
#[derive(Clone, Copy)]
struct Destination {
    legs: LegSet,
    square: usize,
}

impl Destination {
    const fn of(legs: LegSet) -> Self {
        Self { legs, square: column(legs) }
    }
}

/// A propagator, by what lies on its shorter side.
struct Propagator {
    /// Whether the positive and the negative beam do.
    beams: [bool; 2],
    /// The cluster on that side, and the one on the other.
    near: usize,
    far: usize,
    columns: Destination,
}

/// For each number of final particles, all propagators but that in ŝ.
static PROPAGATORS: LazyLock<[Vec<Propagator>; MAX_FINALS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|finals| {
        let cluster = |legs: LegSet| usize::from(legs.0 >> 2);
        let propagator = |legs: LegSet| Propagator {
            beams: [legs.contains(0), legs.contains(1)],
            near: cluster(legs),
            far: cluster(legs.complement(finals + 2)),
            columns: Destination::of(legs),
        };
        let all = LegSet::shorter_sides(finals + 2);
        all.filter(|&legs| legs.len() > 1 && legs != LegSet::BEAMS).map(propagator).collect()
    })
});

/// The first columns of the momentum and of the spinor of each leg.
const EXTERNAL: [External; MAX_LEGS] = {
    let mut all = [External { momentum: 0, spinor: 0 }; MAX_LEGS];
    let mut leg = 0;
    while leg < MAX_LEGS {
        all[leg] = External { momentum: columns::momentum(LegSet::single(leg)), spinor: columns::spinor(leg, 0) };
        leg += 1;
    }
    all
};

#[derive(Clone, Copy)]
struct External {
    momentum: usize,
    spinor: usize,
}
