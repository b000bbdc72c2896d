//! The quantities that expressions are made of, for a block of points.

use std::f64::consts::PI;

use wto_gen::internal::Unit;
use wto_runtime::simd::math::angle;
use wto_runtime::simd::{At, BLOCK, Column, Job, Lanes};
use wto_runtime::{Events, LightCone, Momentum};

const DEGREES: f64 = 180.0 / PI;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Measure {
    // Of the summed momentum of some particles.
    Mass,
    Energy,
    Pt,
    Px,
    Py,
    Pz,
    Theta,
    CosTheta,
    Rapidity,
    Eta,
    Phi,
    RecoilMass,
    /// Of one particle, against this beam.
    Q2(usize),
    // Of two particles.
    Angle,
    DeltaPhi,
    DeltaR,
    // Of the beams.
    PhotonEnergy,
    SqrtSHat,
}

pub(super) const MEASURES: [(&str, Measure); 16] = [
    ("mass", Measure::Mass),
    ("energy", Measure::Energy),
    ("pt", Measure::Pt),
    ("px", Measure::Px),
    ("py", Measure::Py),
    ("pz", Measure::Pz),
    ("theta", Measure::Theta),
    ("cos_theta", Measure::CosTheta),
    ("rapidity", Measure::Rapidity),
    ("eta", Measure::Eta),
    ("phi", Measure::Phi),
    ("recoil_mass", Measure::RecoilMass),
    ("q2", Measure::Q2(0)),
    ("angle", Measure::Angle),
    ("delta_phi", Measure::DeltaPhi),
    ("delta_r", Measure::DeltaR),
];

/// The beams before any radiation or spread, which measures need besides the momenta.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NominalBeams {
    /// Twice the nominal energies of the positive and the negative beam.
    pub beams: [f64; 2],
    pub beam_mass: f64,
}

impl Measure {
    pub fn unit(self) -> Unit {
        match self {
            Self::Theta | Self::Phi | Self::Angle | Self::DeltaPhi => Unit::Degree,
            Self::CosTheta | Self::Rapidity | Self::Eta | Self::DeltaR => Unit::None,
            Self::Q2(_) => Unit::GeV2,
            _ => Unit::GeV,
        }
    }

    pub fn is_between_two(self) -> bool {
        matches!(self, Self::Angle | Self::DeltaPhi | Self::DeltaR)
    }

    pub(super) fn is_azimuthal(self) -> bool {
        matches!(self, Self::Phi | Self::Px | Self::Py)
    }

    /// Whether it depends only on directions, and so jumps where a momentum passes through zero.
    pub(super) fn is_direction(self) -> bool {
        matches!(self, Self::Theta | Self::CosTheta | Self::Eta | Self::Phi) || self.is_between_two()
    }

    /// Whether it is the same in all frames.
    pub(super) fn is_invariant(self) -> bool {
        matches!(self, Self::Mass | Self::RecoilMass | Self::Q2(_))
    }

    pub fn of(self, places: &[usize], events: &Events<'_>, nominal: &NominalBeams) -> Column {
        self.of_source(Source::Places(places), events, nominal)
    }

    /// Of one momentum for each point, or of two.
    pub(super) fn of_momenta(
        self,
        momenta: &[[Momentum; BLOCK]],
        events: &Events<'_>,
        nominal: &NominalBeams,
    ) -> Column {
        let columns = |momenta: &[Momentum; BLOCK]| {
            [momenta.map(|p| p.e + p.z), momenta.map(|p| p.e - p.z), momenta.map(|p| p.x), momenta.map(|p| p.y)]
                .map(Column)
        };
        self.of_source(Source::Components(&momenta.iter().map(columns).collect::<Vec<_>>()), events, nominal)
    }

    fn of_source(self, source: Source<'_>, events: &Events<'_>, nominal: &NominalBeams) -> Column {
        let mut values = Column::default();
        events.isa.run(Measuring { measure: self, source, events, nominal, values: &mut values });
        values
    }
}

/// The momenta that are measured.
#[derive(Clone, Copy)]
enum Source<'a> {
    Places(&'a [usize]),
    /// Each as the columns of a [`LightCone`].
    Components(&'a [[Column; 4]]),
}

impl Source<'_> {
    fn len(self) -> usize {
        match self {
            Self::Places(places) => places.len(),
            Self::Components(all) => all.len(),
        }
    }

    #[inline(always)]
    fn momentum<L: Lanes>(self, index: usize, at: At<L>, events: &Events<'_>) -> LightCone<L> {
        match self {
            Self::Places(places) => events.momentum(at, places[index]),
            Self::Components(all) => LightCone::get(at, &all[index]),
        }
    }
}

struct Measuring<'a> {
    measure: Measure,
    source: Source<'a>,
    events: &'a Events<'a>,
    nominal: &'a NominalBeams,
    values: &'a mut Column,
}

impl Job for Measuring<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { measure, source, events, nominal, values } = self;
        for vector in 0..events.count.div_ceil(L::WIDTH) {
            let at = At::new(zero, vector);
            let (mut p, mut q) = (LightCone::zero(zero), LightCone::zero(zero));
            for index in 0..source.len() {
                q = source.momentum(index, at, events);
                p = p.add(q);
            }
            if measure.is_between_two() {
                p = source.momentum(0, at, events);
            }
            let value = match measure {
                Measure::Mass => mass(p),
                Measure::Energy => p.energy(),
                Measure::Pt => p.transverse_squared().sqrt(),
                Measure::Px => p.x,
                Measure::Py => p.y,
                Measure::Pz => p.z(),
                Measure::Theta => angle(p.z(), p.transverse_squared().sqrt()) * DEGREES,
                Measure::CosTheta => p.z() / p.dot3(p).sqrt(),
                Measure::Rapidity => (p.plus / p.minus).ln() * 0.5,
                Measure::Eta => eta(p),
                Measure::Phi => angle(p.x, p.y.abs()) * p.y.if_below(zero, zero.splat(-DEGREES), zero.splat(DEGREES)),
                Measure::RecoilMass => {
                    mass(LightCone { plus: -p.plus + nominal.beams[1], minus: -p.minus + nominal.beams[0], ..p })
                }
                Measure::Q2(beam) => p.transfer(beam, events.beam(at, beam), nominal.beam_mass.powi(2)),
                Measure::Angle => {
                    let (x, y, z) = (p.y * q.z() - p.z() * q.y, p.z() * q.x - p.x * q.z(), p.x * q.y - p.y * q.x);
                    angle(p.dot3(q), (x * x + y * y + z * z).sqrt()) * DEGREES
                }
                Measure::DeltaPhi => delta_phi(p, q) * DEGREES,
                Measure::DeltaR => {
                    let (along, around) = (eta(p) - eta(q), delta_phi(p, q));
                    along.mul_add(along, around * around).sqrt()
                }
                Measure::PhotonEnergy => events.photon(at, 0) + events.photon(at, 1),
                Measure::SqrtSHat => (events.beam(at, 0) * events.beam(at, 1)).sqrt(),
            };
            at.set(values, value);
        }
    }
}

/// Zero if the square is negative.
#[inline(always)]
fn mass<L: Lanes>(p: LightCone<L>) -> L {
    (p.plus * p.minus - p.transverse_squared()).max(p.x.splat(0.0)).sqrt()
}

#[inline(always)]
fn eta<L: Lanes>(p: LightCone<L>) -> L {
    let size = ((p.dot3(p).sqrt() + p.z().abs()) / (p.transverse_squared() + 1e-200).sqrt()).ln();
    p.z().if_below(size.splat(0.0), -size, size)
}

/// In radians, from 0 to π.
#[inline(always)]
fn delta_phi<L: Lanes>(p: LightCone<L>, q: LightCone<L>) -> L {
    angle(p.x * q.x + p.y * q.y, (p.x * q.y - p.y * q.x).abs())
}
