//! The six legs, and sets of them.

use super::{Event, Momentum, Relabelling, generic_event};

/// The six pairs of final particles, in the order of [`Cuts::mass`](crate::Cuts::mass) and
/// [`Cuts::angle`](crate::Cuts::angle).
pub const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The place of a pair in [`PAIRS`].
pub(crate) fn pair(i: usize, j: usize) -> usize {
    PAIRS.iter().position(|&pair| pair == [i.min(j), i.max(j)]).expect("two different final particles")
}

/// The masses of the legs, in GeV.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Masses {
    pub beam: f64,
    pub finals: [f64; 4],
}

impl Masses {
    /// Whether any is not zero.
    pub fn any(&self) -> bool {
        *self != Self::default()
    }

    /// Four momenta with these masses and of no special shape, at this energy or well above the threshold.
    pub fn generic_event(&self, number: u32, energy: f64) -> Event {
        let energy = energy.max(1.5 * self.finals.iter().sum::<f64>()).max(3.0 * self.beam);
        let event = generic_event(number, energy);
        let shrunk = |factor: f64| {
            let on_shell = |leg: usize| Momentum {
                e: (factor * event.finals[leg].e).hypot(self.finals[leg]),
                ..event.finals[leg] * factor
            };
            [0, 1, 2, 3].map(on_shell)
        };
        let halved = |[low, high]: [f64; 2], _| {
            let middle = (low + high) / 2.0;
            if shrunk(middle).iter().map(|q| q.e).sum::<f64>() < energy { [middle, high] } else { [low, middle] }
        };
        if self.any() { Event { finals: shrunk((0..60).fold([0.0, 1.0], halved)[1]), ..event } } else { event }
    }

    pub(crate) fn relabelled(self, relabelling: Relabelling) -> Self {
        Self { finals: relabelling.inverse().places.map(|old| self.finals[old]), ..self }
    }
}

/// Some of the six legs, as bits: the positron, the electron, then the final state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Legs(pub u8);

/// The column of each set of two legs, and of three legs without the positron.
pub(super) const COLUMNS: [usize; 64] = {
    let (mut columns, mut pairs, mut triples, mut bits) = ([0; 64], 0, 15, 0_usize);
    while bits < 64 {
        match (bits.count_ones(), bits & 1) {
            (2, _) => (columns[bits], pairs) = (pairs, pairs + 1),
            (3, 0) => (columns[bits], triples) = (triples, triples + 1),
            _ => {}
        }
        bits += 1;
    }
    columns
};

impl Legs {
    pub const BEAMS: Self = Self(0b11);

    /// The legs on one side of a propagator. Of two halves, it is the one without the positron.
    pub fn of(legs: impl IntoIterator<Item = usize>) -> Self {
        let bits = legs.into_iter().fold(0_u8, |bits, leg| bits | 1 << leg);
        Self(if bits.count_ones() == 3 && bits & 1 == 1 { bits ^ 0b11_1111 } else { bits })
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..6).filter(move |leg| self.0 >> leg & 1 == 1)
    }

    /// The final particles among them, counted from 0.
    pub fn finals(self) -> Vec<usize> {
        self.iter().filter_map(|leg| leg.checked_sub(2)).collect()
    }

    pub fn relabelled(self, relabelling: Relabelling) -> Self {
        Self::of(self.iter().map(|leg| relabelling.leg(leg)))
    }

    pub fn is_timelike(self) -> bool {
        (self.0 & 0b11).count_ones() != 1
    }

    pub fn column(self) -> usize {
        COLUMNS[usize::from(self.0)]
    }
}

/// The column of the legs that the digits of `number` name, counted from 1.
pub(super) const fn column(mut number: usize) -> usize {
    let mut bits = 0;
    while number > 0 {
        (bits, number) = (bits | 1 << (number % 10 - 1), number / 10);
    }
    COLUMNS[bits]
}
