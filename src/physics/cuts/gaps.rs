//! The holes in the masses that a pair may have, such as a veto on the Z leaves.

use wto_runtime::{Bounds, CutSet};

/// Those between some intervals.
pub(super) fn between(mut intervals: Vec<[f64; 2]>) -> Vec<Bounds> {
    intervals.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut gaps, mut reached) = (Vec::new(), None::<f64>);
    for [low, high] in intervals {
        gaps.extend(reached.filter(|&end| end < low).map(|end| Bounds { min: end, max: low }));
        reached = Some(reached.map_or(high, |end| end.max(high)));
    }
    gaps
}

/// At most `most` intervals that cover the given ones, and leave only their widest gaps open.
pub(super) fn covering(intervals: Vec<[f64; 2]>, most: usize) -> Vec<[f64; 2]> {
    let mut start = intervals.iter().map(|ends| ends[0]).fold(f64::INFINITY, f64::min);
    let end = intervals.iter().map(|ends| ends[1]).fold(f64::NEG_INFINITY, f64::max);
    let mut gaps = between(intervals);
    gaps.sort_by(|a, b| (b.max - b.min).total_cmp(&(a.max - a.min)));
    gaps.truncate(most - 1);
    gaps.sort_by(|a, b| a.min.total_cmp(&b.min));
    let mut cover = Vec::new();
    for gap in gaps {
        cover.push([start, gap.min]);
        start = gap.max;
    }
    cover.push([start, end]);
    cover
}

/// Those that remain if a point may pass any of several cuts.
pub(super) fn of_any(all: &[CutSet], pair: usize) -> Vec<Bounds> {
    let allowed = |cuts: &CutSet| {
        // Gaps that overlap are merged by taking what lies between them.
        let Bounds { min, max } = cuts.mass[pair];
        let outside = [[f64::NEG_INFINITY, min], [max, f64::INFINITY]];
        between(cuts.gaps[pair].iter().map(|gap| [gap.min, gap.max]).chain(outside).collect())
    };
    between(all.iter().flat_map(allowed).map(|bounds| [bounds.min, bounds.max]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_remains_where_no_alternative_fills_it() {
        let (mut low, mut high) = (CutSet::open(4), CutSet::open(4));
        (low.mass[0].max, high.mass[0].min) = (70.0, 110.0);
        high.gaps[0] = between(vec![[130.0, 200.0], [0.0, 120.0], [50.0, 60.0]]);
        assert_eq!(
            of_any(&[low.clone(), high], 0),
            [Bounds { min: 70.0, max: 110.0 }, Bounds { min: 120.0, max: 130.0 }]
        );
        assert_eq!(of_any(&[low, CutSet::open(4)], 0), []);
    }
}
