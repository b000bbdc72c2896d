//! The two stages from momenta to |M|², apart, for benchmarks.

pub use crate::kinematics::generic_event;
use crate::kinematics::{InvariantBlock, Points};
use crate::simd::BLOCK;
use crate::{Amplitude, Collision};

/// One block of points.
pub struct Stages<'a> {
    amplitude: &'a Amplitude,
    points: Points,
    invariants: InvariantBlock,
}

impl<'a> Stages<'a> {
    /// The points of each call.
    pub const POINTS: usize = BLOCK;

    /// Takes as many of `events` as it needs.
    pub fn new(amplitude: &'a Amplitude, events: impl Iterator<Item = impl Into<Collision>>) -> Self {
        let mut stages = Self {
            amplitude,
            points: Points::new(amplitude.process.final_count()),
            invariants: InvariantBlock::default(),
        };
        for (point, event) in events.take(BLOCK).enumerate() {
            stages.points.set_collision(point, &amplitude.process.to_user.inverse().apply(&event.into()));
            stages.points.count += 1;
        }
        stages.invariants();
        stages
    }

    /// From momenta to invariants.
    pub fn invariants(&mut self) {
        self.amplitude.fill(&mut self.invariants, &self.points);
    }

    /// From invariants to |M|², of which it returns the first.
    pub fn kernel(&mut self) -> f64 {
        std::hint::black_box(self.amplitude.evaluate(&self.invariants, self.points.count)).0[0]
    }
}

/// Runs so many fused multiply-adds on one lane, or more, with nothing else in their way, and returns how many.
pub fn peak_rate_loop(isa: crate::Isa, least: usize) -> usize {
    use crate::simd::{Job, Lanes};
    const CHAINS: usize = 12;
    struct Spin<'a>(&'a mut usize);
    impl Job for Spin<'_> {
        #[inline(always)]
        fn run<L: Lanes>(self, zero: L) {
            let rounds = self.0.div_ceil(CHAINS * L::WIDTH);
            let (mut chains, half) = std::hint::black_box(([zero; CHAINS], zero.splat(0.5)));
            for _ in 0..rounds {
                for chain in &mut chains {
                    *chain = chain.mul_add(half, half);
                }
            }
            std::hint::black_box(chains);
            *self.0 = rounds * CHAINS * L::WIDTH;
        }
    }
    let mut count = least;
    isa.run(Spin(&mut count));
    count
}
