//! σ as a polynomial in some parameters. It is integrated in as many models as there are monomials, all on the same
//! points, and the coefficients are linear combinations of those.

use itertools::Itertools;
use wto_runtime::Variation;

use super::setup::Tree;
use crate::error::{Result, input};
use crate::settings::Settings;

const HIGHEST_DEGREE: u32 = 8;
const MOST_MONOMIALS: usize = 300;
/// A polynomial must reproduce |M|² this well where it was not fitted.
const EXACT: f64 = 1e-8;

pub(super) struct Expansion {
    /// The powers of each monomial, and the weight of each model in its coefficient.
    pub monomials: Vec<(Vec<u32>, Vec<f64>)>,
    pub models: Vec<Variation>,
}

/// |M|², summed over a few generic points, as a function of the parameters in units of their scales.
struct Probe<'a> {
    settings: &'a Settings,
    own: &'a Tree,
    scales: Vec<f64>,
}

impl Probe<'_> {
    fn at(&self, place: &[f64]) -> Result<(Settings, Tree)> {
        let mut other = self.settings.clone();
        for ((&number, scale), x) in self.settings.model.expand.iter().zip(&self.scales).zip(place) {
            other.set(number, scale * x);
        }
        let peaks =
            |tree: &Tree| tree.features.lines().map(|line| (line.particle.name, line.mass, line.width)).collect_vec();
        let keeps_peaks =
            |tree: &Tree| peaks(tree).iter().cartesian_product(&peaks(self.own)).all(|(a, b)| a.0 != b.0 || a == b);
        let refusal = || self.refusal("a mass or a width changes with it; give that width, or scan the parameter");
        Ok((other.clone(), Tree::new(&other).ok().filter(keeps_peaks).ok_or_else(refusal)?))
    }

    fn refusal(&self, reason: &str) -> crate::Error {
        let names = self.settings.model.expand.iter().map(|number| number.0).join(", ");
        input!("model.expand: σ of {} is no polynomial in {names}: {reason}", self.settings.process)
    }

    fn m2(&self, place: &[f64]) -> Result<f64> {
        let amplitude = self.at(place)?.1.amplitude;
        Ok(amplitude
            .m2(&[0, 1, 2].map(|number| amplitude.masses().generic_event(number, self.settings.energy)))
            .iter()
            .sum())
    }

    /// The degree along a line, which is where the finite differences end.
    fn degree(&self, start: &[f64], direction: &[f64]) -> Result<u32> {
        let place =
            |step: u32| start.iter().zip(direction).map(|(x, slope)| x + slope * (f64::from(step) - 4.4)).collect_vec();
        let mut values: Vec<f64> = (0..HIGHEST_DEGREE + 3).map(|step| self.m2(&place(step))).try_collect()?;
        let size = values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        let is_last = |_: &u32| {
            values = values.windows(2).map(|pair| (pair[1] - pair[0]) / 2.0).collect();
            values.iter().all(|value| value.abs() <= 1e-13 * size)
        };
        (0..=HIGHEST_DEGREE)
            .find(is_last)
            .ok_or_else(|| self.refusal("it is in a root, a denominator or a function; scan it instead"))
    }
}

impl Expansion {
    pub fn new(settings: &Settings, own: &Tree) -> Result<Self> {
        let count = settings.model.expand.len();
        let mut probe = Probe { settings, own, scales: vec![1.0; count] };
        let along = |axis: usize, x: f64| (0..count).map(|other| if other == axis { x } else { 0.0 }).collect_vec();
        // Steps that change |M|² by about itself keep the linear system well conditioned.
        let origin = probe.m2(&vec![0.0; count])?;
        for axis in 0..count {
            let is_felt =
                |&x: &f64| origin > 0.0 && probe.m2(&along(axis, x)).is_ok_and(|m2| (m2 - origin).abs() > 0.3 * origin);
            probe.scales[axis] = (-24..8).map(|power| 4_f64.powi(power)).find(is_felt).unwrap_or(1.0);
        }
        let generic = (0..count).map(|axis| 0.5 + (axis as f64 + 2.0).sqrt().fract() / 3.0).collect_vec();
        let degrees: Vec<u32> = (0..count).map(|axis| probe.degree(&generic, &along(axis, 1.0))).try_collect()?;
        let total = probe.degree(&vec![0.0; count], &generic)?;
        let powers = monomials(&degrees, total).ok_or_else(|| {
            input!("model.expand: more monomials than the limit of {MOST_MONOMIALS}; name fewer parameters")
        })?;

        // A monomial's node has the coordinates 0, 1, −1, 2, … for the powers 0, 1, 2, 3, …
        let node = |powers: &Vec<u32>| {
            powers
                .iter()
                .map(|&power| f64::from(power.div_ceil(2)) * if power % 2 == 1 { 1.0 } else { -1.0 })
                .collect_vec()
        };
        let monomial = |powers: &[u32], place: &[f64]| {
            place.iter().zip(powers).map(|(x, &power)| x.powi(power as i32)).product::<f64>()
        };
        let nodes = powers.iter().map(node).collect_vec();
        let weights =
            inverse(nodes.iter().map(|node| powers.iter().map(|powers| monomial(powers, node)).collect()).collect());
        let values: Vec<f64> = nodes.iter().map(|node| probe.m2(node)).try_collect()?;
        let coefficient =
            |weights: &Vec<f64>| weights.iter().zip(&values).map(|(weight, value)| weight * value).sum::<f64>();
        let terms =
            powers.iter().zip(&weights).map(|(powers, weights)| coefficient(weights) * monomial(powers, &generic));
        if (terms.clone().sum::<f64>() - probe.m2(&generic)?).abs() > EXACT * terms.map(f64::abs).sum::<f64>() {
            return Err(probe.refusal("it is in a root, a denominator or a function; scan it instead"));
        }
        let models = nodes
            .iter()
            .map(|node| probe.at(node).and_then(|(other, tree)| Ok(tree.setup(&other)?.variation())))
            .try_collect()?;
        let unscaled = |(powers, weights): (Vec<u32>, Vec<f64>)| {
            let unit = monomial(&powers, &probe.scales);
            (powers, weights.into_iter().map(|weight| weight / unit).collect())
        };
        Ok(Self { monomials: powers.into_iter().zip(weights).map(unscaled).collect(), models })
    }
}

/// All powers up to these degrees, the lowest first; `None` if they are too many.
fn monomials(degrees: &[u32], total: u32) -> Option<Vec<Vec<u32>>> {
    let mut all = vec![Vec::new()];
    for &degree in degrees {
        let longer = all.iter().cartesian_product(0..=degree).map(|(powers, power)| [&powers[..], &[power]].concat());
        all = longer.filter(|powers| powers.iter().sum::<u32>() <= total).collect();
        if all.len() > MOST_MONOMIALS {
            return None;
        }
    }
    Some(all.into_iter().rev().sorted_by_key(|powers| powers.iter().sum::<u32>()).collect())
}

/// By Gauss and Jordan. The nodes of a lower set of monomials never make the matrix singular.
fn inverse(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let size = rows.len();
    rows.iter_mut().enumerate().for_each(|(index, row)| row.extend((0..size).map(|column| f64::from(column == index))));
    for column in 0..size {
        let largest =
            (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs())).unwrap_or(column);
        rows.swap(column, largest);
        let pivot = rows[column].iter().map(|entry| entry / rows[column][column]).collect_vec();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|row| row[size..].to_vec()).collect()
}
