//! The bounds that a condition implies. They close poles and steer the sampling.

use std::f64::consts::PI;

use wto_runtime::{Bounds, CutSet, Masses, pairs};

use super::gaps;
use crate::physics::expression::{Binary, Condition, Expression, Measure, Unary};

const INFINITY: f64 = f64::INFINITY;
/// Each `abs` or even power may double the intervals that pass. Beyond this number the narrowest gaps between them
/// no longer steer the sampling, and the condition only rejects the points there.
const MOST_INTERVALS: usize = 64;

/// What decides whether one quantity follows from another.
pub(crate) struct Context {
    /// The nominal √s, and the largest.
    pub energy: f64,
    pub reach: f64,
    /// The most by which unequal beams raise an energy in the laboratory.
    pub boost: f64,
    pub masses: Masses,
    /// Whether ŝ can differ from s.
    pub varies: bool,
    /// Whether a photon or a gluon may be lost or added to a particle, so that the masses and the balance do not hold.
    pub is_dressed: bool,
}

impl Context {
    /// Some cuts with all bounds that follow from them.
    pub fn implied(&self, cuts: &CutSet) -> CutSet {
        cuts.on(self.masses).boosted(self.boost).implied(self.reach)
    }

    /// The cuts that every point passes.
    pub(super) fn open_cuts(&self) -> CutSet {
        CutSet::open(self.masses.finals.len())
    }
}

/// The tightest bounds found that all passing points obey, and whether they say the same as the condition.
pub(super) fn hull(condition: &Condition, context: &Context) -> (CutSet, bool) {
    let parts = |parts: &[Condition]| parts.iter().map(|part| hull(part, context).0).collect::<Vec<_>>();
    let cuts = match condition {
        Condition::Less(sides) => return of_inequality(sides, context).unwrap_or_else(|| (context.open_cuts(), false)),
        Condition::All(all) => parts(all).into_iter().reduce(intersection),
        Condition::Any(any) => {
            let implied: Vec<CutSet> = parts(any).iter().map(|cuts| context.implied(cuts)).collect();
            let mut union = implied.iter().cloned().reduce(|a, b| merged(a, b, f64::min, f64::max));
            for (pair, gaps) in union.iter_mut().flat_map(|union| &mut union.gaps).enumerate() {
                *gaps = gaps::of_any(&implied, pair);
            }
            union
        }
    };
    (cuts.unwrap_or_else(|| context.open_cuts()), false)
}

pub(super) fn intersection(mut a: CutSet, b: CutSet) -> CutSet {
    a.gaps.iter_mut().zip(&b.gaps).for_each(|(own, theirs)| own.extend(theirs));
    merged(a, b, f64::max, f64::min)
}

fn merged(mut a: CutSet, mut b: CutSet, of_mins: fn(f64, f64) -> f64, of_maxes: fn(f64, f64) -> f64) -> CutSet {
    a.bounds()
        .zip(b.bounds())
        .for_each(|(a, b)| *a = Bounds { min: of_mins(a.min, b.min), max: of_maxes(a.max, b.max) });
    a
}

/// The values of one quantity that pass.
struct Solution<'a> {
    measure: Measure,
    places: &'a [usize],
    bounds: Bounds,
    gaps: Vec<Bounds>,
    /// Whether all values within the bounds pass.
    is_whole: bool,
}

fn solution(sides: &[Expression; 2]) -> Option<Solution<'_>> {
    match sides {
        [Expression::Number(low), of] if low.is_finite() => solve(of, vec![[*low, INFINITY]], true),
        [of, Expression::Number(high)] if high.is_finite() => solve(of, vec![[-INFINITY, *high]], true),
        _ => None,
    }
}

/// Peels the functions off an expression of one quantity, whose values must lie in one of the `intervals`.
fn solve(of: &Expression, intervals: Vec<[f64; 2]>, is_exact: bool) -> Option<Solution<'_>> {
    if intervals.len() > MOST_INTERVALS {
        return solve(of, gaps::covering(intervals, MOST_INTERVALS), false);
    }
    let through = |inverse: &dyn Fn(f64) -> f64, [least, most]: [f64; 2]| -> Vec<[f64; 2]> {
        let reached =
            intervals.iter().map(|&[low, high]| [low.max(least), high.min(most)]).filter(|ends| ends[0] <= ends[1]);
        reached.map(|ends| ends.map(inverse)).map(|[a, b]| [a.min(b), a.max(b)]).collect()
    };
    let mirrored = |half: Vec<[f64; 2]>, centre: f64| {
        half.iter().flat_map(|&[low, high]| [[2.0 * centre - high, 2.0 * centre - low], [low, high]]).collect()
    };
    // Where a function is undefined the point is to be counted, not cut.
    let or_negative = |intervals: Vec<[f64; 2]>| [intervals, vec![[-INFINITY, 0.0]]].concat();
    let (all, positive) = ([-INFINITY, INFINITY], [0.0, INFINITY]);
    let is_angle =
        |of: &Expression| matches!(of, Expression::Measure(Measure::Theta | Measure::Angle | Measure::DeltaPhi, _));
    match of {
        Expression::Measure(measure, places) => Some(within_range(*measure, places, &intervals, is_exact)),
        Expression::Sum(terms) => {
            let (constants, (sign, term)) = split(terms)?;
            let shift: f64 = constants.iter().map(|(sign, value)| sign * value).sum();
            solve(term, through(&|y| (y - shift) * sign, all), is_exact)
        }
        Expression::Product(factors) => {
            let (constants, (divides, factor)) = split(factors)?;
            let scale: f64 =
                constants.iter().map(|&(divides, value)| if divides { value.recip() } else { value }).product();
            (!divides && scale.is_normal()).then(|| solve(factor, through(&|y| y / scale, all), is_exact))?
        }
        Expression::Unary(function, x) => match function {
            Unary::Abs => solve(x, mirrored(through(&|y| y, positive), 0.0), is_exact),
            Unary::Sqrt => solve(x, or_negative(through(&|y| y * y, positive)), false),
            Unary::Log => solve(x, or_negative(through(&f64::exp, all)), false),
            Unary::Exp => solve(x, through(&f64::ln, positive), is_exact),
            Unary::Cos if is_angle(x) => solve(x, through(&|y| y.acos().to_degrees(), [-1.0, 1.0]), is_exact),
            Unary::Sin if is_angle(x) => {
                solve(x, mirrored(through(&|y| y.asin().to_degrees(), [0.0, 1.0]), 90.0), is_exact)
            }
            Unary::Cos | Unary::Sin | Unary::Acos => None,
        },
        Expression::Binary(Binary::Power, pair) => match &**pair {
            [x, Expression::Number(power)] if *power > 0.0 && power % 2.0 == 0.0 => {
                solve(x, mirrored(through(&|y| y.powf(power.recip()), positive), 0.0), is_exact)
            }
            [x, Expression::Number(power)] if *power > 0.0 => {
                solve(x, or_negative(through(&|y| y.powf(power.recip()), positive)), false)
            }
            _ => None,
        },
        _ => None,
    }
}

type Split<'a, T> = (Vec<(T, f64)>, (T, &'a Expression));

/// The operands that are numbers, and the only one that is not.
fn split<T: Copy>(operands: &[(T, Expression)]) -> Option<Split<'_, T>> {
    let (mut constants, mut others) = (Vec::new(), Vec::new());
    for (mark, operand) in operands {
        match operand {
            Expression::Number(value) if value.is_finite() => constants.push((*mark, *value)),
            other => others.push((*mark, other)),
        }
    }
    others.pop().filter(|_| others.is_empty()).map(|other| (constants, other))
}

fn within_range<'a>(measure: Measure, places: &'a [usize], intervals: &[[f64; 2]], is_exact: bool) -> Solution<'a> {
    let [least, most] = match measure {
        Measure::Theta | Measure::Angle | Measure::DeltaPhi => [0.0, 180.0],
        Measure::CosTheta => [-1.0, 1.0],
        Measure::Px | Measure::Py | Measure::Pz | Measure::Rapidity | Measure::Eta | Measure::Phi => {
            [-INFINITY, INFINITY]
        }
        _ => [0.0, INFINITY],
    };
    let clipped = intervals.iter().map(|&[low, high]| [low.max(least), high.min(most)]);
    let mut parts: Vec<[f64; 2]> = clipped.filter(|[low, high]| low < high).collect();
    parts.sort_by(|a, b| a[0].total_cmp(&b[0]));
    // With no part, the bounds are empty too.
    let (min, max) =
        (parts.first().map_or(least, |part| part[0]), parts.iter().map(|part| part[1]).fold(least, f64::max));
    let gaps = gaps::between(parts);
    Solution { measure, places, bounds: Bounds { min, max }, is_whole: is_exact && gaps.is_empty(), gaps }
}

fn of_inequality(sides: &[Expression; 2], context: &Context) -> Option<(CutSet, bool)> {
    let Solution { measure, places, bounds, gaps, is_whole } = solution(sides)?;
    let (mut cuts, mut is_exact) = (context.open_cuts(), true);
    let count = cuts.count();
    let rest: Vec<usize> = (0..count).filter(|place| !places.contains(place)).collect();
    let pair = |places: &[usize]| pairs(count).position(|pair| pair == places);
    let angles = |degrees: &dyn Fn(f64) -> f64| Bounds { min: degrees(bounds.max), max: degrees(bounds.min) };
    let of_eta = angles(&|eta| 2.0 * (-eta).exp().atan().to_degrees());
    match (measure, places) {
        (Measure::Rapidity | Measure::RecoilMass, [_]) | (Measure::Pt, [_, _, ..]) if context.is_dressed => {
            return None;
        }
        (Measure::Energy, &[place]) => cuts.energy[place] = bounds,
        (Measure::Theta, &[place]) => cuts.theta[place] = bounds,
        (Measure::CosTheta, &[place]) => cuts.theta[place] = angles(&|cos| cos.acos().to_degrees()),
        (Measure::Eta, &[place]) => cuts.theta[place] = of_eta,
        (Measure::Rapidity, &[place]) if context.masses.finals[place] == 0.0 => cuts.theta[place] = of_eta,
        (Measure::Pt, &[place]) => cuts.pt[place] = bounds,
        (Measure::Pt, _) if rest.len() == 1 => cuts.pt[rest[0]] = bounds,
        (Measure::Q2(beam), &[place]) => cuts.q2[beam][place] = bounds,
        (Measure::Mass, [_, _]) => (cuts.mass[pair(places)?], cuts.gaps[pair(places)?]) = (bounds, gaps),
        (Measure::Angle, _) => cuts.angle[pair(places)?] = bounds,
        (Measure::RecoilMass, [_, _, ..]) if rest.len() == 2 && !context.varies => {
            (cuts.mass[pair(&rest)?], cuts.gaps[pair(&rest)?]) = (bounds, gaps);
        }
        (Measure::RecoilMass, [_, _, ..]) if rest.len() == 2 => {
            (cuts.recoil[pair(&rest)?], is_exact) = (bounds, false);
            if context.reach <= context.energy {
                // What the beams lose only adds to the recoil.
                cuts.mass[pair(&rest)?].max = bounds.max;
            }
        }
        (Measure::RecoilMass, &[place]) if context.boost == 1.0 => {
            let squares = context.energy.powi(2) + context.masses.finals[place].powi(2);
            let energy = |recoil: f64| ((squares - recoil * recoil) / (2.0 * context.energy)).max(0.0);
            let max = if bounds.min > 0.0 { energy(bounds.min) } else { INFINITY };
            cuts.energy[place] = Bounds { min: energy(bounds.max), max };
        }
        (Measure::Energy | Measure::Mass, _) => {
            is_exact = false;
            let inside =
                pairs(count).zip(&mut cuts.mass).filter(|(pair, _)| pair.iter().all(|place| places.contains(place)));
            inside.for_each(|(_, mass)| mass.max = bounds.max);
        }
        _ => return None,
    }
    Some((cuts, is_exact && is_whole))
}

/// A least ΔR or Δφ between particles with a least p_T is a least mass: m² ≥ 4 p_T p_T′ sin²(Δ/2).
pub(super) fn add_separations(cuts: &mut CutSet, conditions: &[Condition], context: &Context) {
    let implied = context.implied(cuts);
    let least_pt = |place: usize| {
        let (theta, mass) = (implied.theta[place], context.masses.finals[place]);
        let momentum = (implied.energy[place].min.powi(2) - mass * mass).max(0.0).sqrt();
        implied.pt[place].min.max(momentum * theta.min.min(180.0 - theta.max).to_radians().sin())
    };
    for condition in conditions {
        let Condition::Less(sides) = condition else { continue };
        let Some(Solution { measure, places: &[i, j], bounds, .. }) = solution(sides) else { continue };
        let apart = match measure {
            Measure::DeltaR => bounds.min.min(PI),
            Measure::DeltaPhi => bounds.min.to_radians(),
            _ => continue,
        };
        for (_, mass) in pairs(cuts.count()).zip(&mut cuts.mass).filter(|(pair, _)| *pair == [i, j]) {
            mass.min = mass.min.max(2.0 * (least_pt(i) * least_pt(j)).sqrt() * (apart / 2.0).sin());
        }
    }
}
