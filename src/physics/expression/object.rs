//! Particles as a detector sees them, which are chosen point by point, and the frames in which they can be seen.

use wto_runtime::Momentum;
use wto_runtime::simd::{BLOCK, Column};

use super::{Expression, Measure, Scene};
use crate::physics::model::Parameters;

/// A share of the beams' energy below which a difference of momenta is noise.
const ROUNDING: f64 = 1e-13;

/// A momentum for each point of a block.
pub(super) type Momenta = [Momentum; BLOCK];

/// Something that has a momentum.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Object {
    /// The sum of the particles in these places.
    Particles(Vec<usize>),
    /// The nominal beams less the particles in these places.
    Recoil(Vec<usize>),
    /// The candidate whose score is exceeded by those of `rank` others.
    Picked {
        candidates: Vec<Candidate>,
        rank: usize,
    },
    Sum(Vec<Self>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub object: Object,
    pub score: Expression,
}

/// A frame of reference.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Frame {
    Laboratory,
    /// The rest frame of an object, reached from the laboratory without a rotation.
    AtRest(Object),
    /// Its helicity frame. In the rest frame of the whole final state, z is the direction in which the object flies,
    /// and y is along the electron beam × z. From there the frame is boosted along z.
    Helicity(Object),
}

/// A measure that fixed places cannot give: of the sum of some objects or between two of them, in any frame.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ObjectMeasure {
    pub measure: Measure,
    pub objects: Vec<Object>,
    pub frame: Frame,
}

impl Object {
    /// The scores of all its candidates.
    pub(super) fn scores(&self) -> Vec<&Expression> {
        match self {
            Self::Particles(_) | Self::Recoil(_) => Vec::new(),
            Self::Picked { candidates, .. } => {
                candidates.iter().flat_map(|own| own.object.scores().into_iter().chain([&own.score])).collect()
            }
            Self::Sum(parts) => parts.iter().flat_map(Self::scores).collect(),
        }
    }

    /// Whether it is all of so many particles together, or what recoils against those.
    pub(super) fn is_whole(&self, count: usize) -> bool {
        matches!(self, Self::Particles(places) | Self::Recoil(places) if places.len() == count)
    }

    pub(super) fn with_values(&self, parameters: &Parameters) -> Self {
        let candidate = |own: &Candidate| Candidate {
            object: own.object.with_values(parameters),
            score: own.score.with_values(parameters),
        };
        match self {
            Self::Particles(_) | Self::Recoil(_) => self.clone(),
            Self::Picked { candidates, rank } => {
                Self::Picked { candidates: candidates.iter().map(candidate).collect(), rank: *rank }
            }
            Self::Sum(parts) => Self::Sum(parts.iter().map(|part| part.with_values(parameters)).collect()),
        }
    }

    pub(super) fn momenta(&self, scene: &Scene<'_>) -> Momenta {
        let [positive, negative] = scene.nominal.beams.map(|twice| twice / 2.0);
        let beams = Momentum { e: positive + negative, x: 0.0, y: 0.0, z: negative - positive };
        let momenta = self.added_up(&|place| scene.events.momenta(place), beams, scene);
        if !matches!(self, Self::Recoil(seen) if seen.len() == scene.events.final_count()) {
            return momenta;
        }
        // Only radiation is missing then, which goes along a beam however soft it is. Rounding must not turn it.
        let least = ROUNDING * beams.e;
        momenta.map(|p| {
            // At next-to-leading order a lost photon can have any direction.
            if p.x.hypot(p.y) > 1e3 * least {
                return p;
            }
            let is_soft = p.z.abs() < least;
            Momentum {
                e: if is_soft { p.e.max(least) } else { p.e },
                x: 0.0,
                y: 0.0,
                z: if is_soft { least } else { p.z },
            }
        })
    }

    /// `charges` has that of the particle in each place.
    pub(super) fn charge(&self, charges: &[f64], scene: &Scene<'_>) -> Column {
        Column(self.added_up(&|place| [charges[place]; BLOCK], charges.iter().sum(), scene))
    }

    /// A conserved quantity, from that of each particle and that of the beams.
    fn added_up<T>(&self, of_place: &dyn Fn(usize) -> [T; BLOCK], of_beams: T, scene: &Scene<'_>) -> [T; BLOCK]
    where
        T: Copy + Default + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
    {
        let sum = |parts: &mut dyn Iterator<Item = [T; BLOCK]>| {
            let add = |sum: [T; BLOCK], part: [T; BLOCK]| std::array::from_fn(|point| sum[point] + part[point]);
            parts.reduce(add).unwrap_or([T::default(); BLOCK])
        };
        match self {
            Self::Particles(places) => sum(&mut places.iter().map(|&place| of_place(place))),
            Self::Recoil(places) => {
                sum(&mut places.iter().map(|&place| of_place(place))).map(|own| of_beams + own * -1.0)
            }
            Self::Sum(parts) => sum(&mut parts.iter().map(|part| part.added_up(of_place, of_beams, scene))),
            Self::Picked { candidates, rank } => {
                let chosen = choose(candidates, *rank, scene);
                let mut values = [T::default(); BLOCK];
                for (number, candidate) in candidates.iter().enumerate().filter(|(number, _)| chosen.contains(number)) {
                    let own = candidate.object.added_up(of_place, of_beams, scene);
                    (0..BLOCK).filter(|&point| chosen[point] == number).for_each(|point| values[point] = own[point]);
                }
                values
            }
        }
    }
}

/// For each point, the number of the candidate that has this rank.
fn choose(candidates: &[Candidate], rank: usize, scene: &Scene<'_>) -> [usize; BLOCK] {
    let mut scores: Vec<Column> = candidates.iter().map(|candidate| candidate.score.at(scene)).collect();
    let mut best = [0; BLOCK];
    for _ in 0..=rank {
        let mut highest = [f64::NEG_INFINITY; BLOCK];
        for (number, score) in scores.iter().enumerate() {
            for point in 0..BLOCK {
                let is_better = score.0[point] > highest[point];
                highest[point] = if is_better { score.0[point] } else { highest[point] };
                best[point] = if is_better { number } else { best[point] };
            }
        }
        (0..BLOCK).for_each(|point| scores[best[point]].0[point] = f64::NEG_INFINITY);
    }
    best
}

impl Frame {
    fn object(&self) -> Option<&Object> {
        match self {
            Self::Laboratory => None,
            Self::AtRest(object) | Self::Helicity(object) => Some(object),
        }
    }

    /// Takes momenta from the laboratory to this frame.
    fn transform(&self, all: &mut [Momenta], scene: &Scene<'_>) {
        let Some(origin) = self.object().map(|object| object.momenta(scene)) else { return };
        let whole = matches!(self, Self::Helicity(_))
            .then(|| Object::Particles((0..scene.events.final_count()).collect()).momenta(scene));
        for momenta in all {
            for (point, p) in momenta[..scene.events.count].iter_mut().enumerate() {
                *p = match &whole {
                    None => p.seen_from(origin[point]),
                    Some(whole) => in_helicity_frame(p.seen_from(whole[point]), origin[point].seen_from(whole[point])),
                };
            }
        }
    }
}

/// Both momenta are in the rest frame of the whole final state, where the electron beam still runs along z.
fn in_helicity_frame(p: Momentum, parent: Momentum) -> Momentum {
    let z = parent.direction();
    let y = Momentum { e: 0.0, x: -z.y, y: z.x, z: 0.0 }.direction();
    let at_rest = p.seen_from(parent);
    Momentum { e: at_rest.e, x: at_rest.dot3(y.cross(z)), y: at_rest.dot3(y), z: at_rest.dot3(z) }
}

impl ObjectMeasure {
    pub(super) fn scores(&self) -> Vec<&Expression> {
        self.objects.iter().chain(self.frame.object()).flat_map(Object::scores).collect()
    }

    pub(super) fn with_values(&self, parameters: &Parameters) -> Self {
        let frame = match &self.frame {
            Frame::Laboratory => Frame::Laboratory,
            Frame::AtRest(object) => Frame::AtRest(object.with_values(parameters)),
            Frame::Helicity(object) => Frame::Helicity(object.with_values(parameters)),
        };
        Self {
            measure: self.measure,
            objects: self.objects.iter().map(|own| own.with_values(parameters)).collect(),
            frame,
        }
    }

    pub(super) fn at(&self, scene: &Scene<'_>) -> Column {
        let mut momenta: Vec<Momenta> = self.objects.iter().map(|object| object.momenta(scene)).collect();
        self.frame.transform(&mut momenta, scene);
        self.measure.of_momenta(&momenta, scene.events, scene.nominal)
    }

    /// If it measures the very score by which its particle was picked: all scores, and the rank.
    pub(super) fn as_ranked(&self) -> Option<(Vec<&Expression>, usize)> {
        let ([Object::Picked { candidates, rank }], Frame::Laboratory) = (&self.objects[..], &self.frame) else {
            return None;
        };
        let is_own_score = |candidate: &Candidate| match (&candidate.object, &candidate.score) {
            (Object::Particles(places), Expression::Measure(measure, of)) => *measure == self.measure && of == places,
            _ => false,
        };
        candidates.iter().all(is_own_score).then(|| (candidates.iter().map(|own| &own.score).collect(), *rank))
    }
}
