//! What kernels read from a block of points. Nothing else is formed: all columns of six legs would overflow the cache.

use wto_gen::internal::tape::{Load, Step, Tape};
use wto_gen::internal::{MAX_LEGS, columns};

use super::LegSet;

/// The inputs of some kernels, besides the squared momenta of the propagators. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Needs {
    /// The spinor brackets, which the kernels of the families take.
    pub brackets: bool,
    /// The components of the spinors, and of the momenta of the legs.
    pub legs: bool,
    /// Those of the momentum of each [`LegSet`], as bits.
    momenta: [u64; (1 << MAX_LEGS) / 64],
}

impl Needs {
    /// All that a kernel from the Feynman rules can read.
    pub const COMPONENTS: Self = Self { brackets: false, legs: true, momenta: [u64::MAX; _] };

    /// Those of one kernel.
    pub fn of(tape: &Tape) -> Self {
        let mut needs = Self::default();
        for step in &tape.steps {
            match *step {
                Step::Load(_, Load::Angle(_)) => needs.brackets = true,
                Step::Load(_, Load::Input(column, _)) => {
                    needs.legs = true;
                    if let Some(LegSet(bits)) = columns::legs_of_momentum(column) {
                        needs.momenta[usize::from(bits / 64)] |= 1 << (bits % 64);
                    }
                }
                _ => {}
            }
        }
        needs
    }

    /// What either needs.
    pub fn and(self, other: Self) -> Self {
        Self {
            brackets: self.brackets || other.brackets,
            legs: self.legs || other.legs,
            momenta: std::array::from_fn(|word| self.momenta[word] | other.momenta[word]),
        }
    }

    #[inline(always)]
    pub fn has_momentum(&self, LegSet(bits): LegSet) -> bool {
        self.momenta[usize::from(bits / 64)] >> (bits % 64) & 1 == 1
    }
}

impl FromIterator<Self> for Needs {
    fn from_iter<T: IntoIterator<Item = Self>>(all: T) -> Self {
        all.into_iter().fold(Self::default(), Self::and)
    }
}
