//! σ as a polynomial in some parameters. It is integrated in as many models as there are monomials, all on the same
//! points, and the coefficients are linear combinations of those.

use crate::physics::model::numbers;
use itertools::Itertools;
use wto_gen::internal::{LightFermions, Rates, Species, total_width};
use wto_runtime::{Setup, Variation};

use super::setup::Tree;
use crate::error::{Result, input};
use crate::settings::Settings;

const HIGHEST_DEGREE: u32 = 8;
const MOST_MONOMIALS: usize = 300;
/// A polynomial must reproduce |M|² this well where it was not fitted.
const EXACT: f64 = 1e-8;
/// A smaller share of |M|² is noise.
const ROUNDING: f64 = 1e-13;
/// The size of a weak |M|², made a pure number by a power of s. It sets the scales of the parameters where there is no term without them.
const WEAK: f64 = 0.1;

pub(super) struct Expansion {
    /// The powers of each monomial, and the weight of each model in its coefficient.
    pub monomials: Vec<(Vec<u32>, Vec<f64>)>,
    pub models: Vec<Variation>,
    /// The cross section where no monomial vanishes.
    pub generic: Setup,
    /// That some widths are held fixed.
    pub caution: Option<String>,
}

/// |M|², summed over a few generic points, as a function of the parameters in units of their scales.
struct Probe<'a> {
    /// The row's, with the widths that are held.
    settings: Settings,
    own: &'a Tree,
    scales: Vec<f64>,
}

impl Probe<'_> {
    fn settings_at(&self, place: &[f64]) -> Settings {
        let mut other = self.settings.clone();
        for ((&number, scale), x) in self.settings.model.expand.iter().zip(&self.scales).zip(place) {
            other.set(number, scale * x);
        }
        other
    }

    fn at(&self, place: &[f64]) -> Result<(Settings, Tree)> {
        let other = self.settings_at(place);
        let tree = Tree::new(&other).map_err(|error| self.refusal(&format!("at other values, {error}")))?;
        self.check_poles(&tree)?;
        let is_moved = self.own.moved_in(&tree);
        if other.has(&is_moved) {
            return Err(
                self.refusal("a cut or an observable changes with it; write a number there, or scan the parameter")
            );
        }
        drop(is_moved);
        Ok((other, tree))
    }

    fn check_poles(&self, tree: &Tree) -> Result<()> {
        let mut particles = tree.massive_particles().into_iter().chain(self.own.massive_particles());
        if particles.all(|species| tree.pole(species) == self.own.pole(species))
            && tree.amplitude.masses() == self.own.amplitude.masses()
        {
            return Ok(());
        }
        Err(self.refusal("a mass or a width changes with it; give that width, or scan the parameter"))
    }

    /// Holds the widths of W, Z and H against the parameters of diagram files, and a `width(X)` whose two-body decays
    /// do not depend on them. Such widths change little, or only where a polynomial is of no use anyway.
    fn hold_widths(&mut self, place: &[f64]) {
        let theory = self.settings.process.theory();
        for number in numbers::declared(theory)
            .filter(|number| self.settings.model.expand.contains(number) || self.settings.ties.has(*number))
            .collect_vec()
        {
            self.settings.model.held.parameters.set(number, self.own.parameters[number]);
        }
        let model = theory.model();
        let computed = model.computed_widths();
        self.settings.model.held.widths =
            computed.iter().map(|&species| (species, self.own.pole(species)[1])).collect();
        let Ok(moved) = Tree::new(&self.settings_at(place)) else { return };
        let two_body = |tree: &Tree, species: Species| {
            total_width(&Rates::new(model, tree.amplitude.values(), LightFermions::Massive).two_body(species))
        };
        let own = self.own;
        self.settings.model.held.widths.retain(|&(species, _)| {
            two_body(own, species) > 0.0 && two_body(own, species) == two_body(&moved, species)
        });
    }

    /// Names the widths that would change if they were not held.
    fn caution(&self, place: &[f64]) -> Option<String> {
        let mut free = self.settings_at(place);
        free.model.held = Default::default();
        let model = self.settings.process.theory().model();
        let names = match Tree::new(&free) {
            Ok(tree) => {
                let changed =
                    self.own.massive_particles().into_iter().filter(|&own| tree.pole(own) != self.own.pole(own));
                changed.map(|species| model.particles[species].name.clone()).reduce(|a, b| format!("{a}, {b}"))?
            }
            Err(_) => "W, Z or H".into(),
        };
        Some(format!(
            "model.expand: the computed width of {names} depends on these parameters, and is held fixed at its value \
             for the card, so the terms leave its change out; scan a parameter to follow it"
        ))
    }

    fn refusal(&self, reason: &str) -> crate::Error {
        let names = self.settings.model.expand.iter().map(|number| number.0).join(", ");
        input!("model.expand: σ of {} is no polynomial in {names}: {reason}", self.settings.process)
    }

    fn points(&self) -> [wto_runtime::Collision; 3] {
        let masses = self.own.amplitude.masses();
        let threshold: f64 = masses.finals.iter().sum();
        let energy = if self.settings.energy > threshold { self.settings.energy } else { 1.5 * threshold };
        [0, 1, 2].map(|number| masses.generic_point(number, energy))
    }

    fn bare_m2(&self, place: &[f64]) -> Result<f64> {
        Ok(self.at(place)?.1.amplitude.m2_at(&self.points()).iter().sum())
    }

    fn setup(&self, place: &[f64]) -> Result<Setup> {
        let (other, tree) = self.at(place)?;
        tree.setup(&other)
    }

    /// With all its corrections, which may depend on the parameters too.
    fn m2(&self, place: &[f64]) -> Result<f64> {
        let model = self.setup(place)?.variation();
        Ok(self.points().iter().map(|point| model.at(point)).sum())
    }

    /// The degree along a line, which is where the finite differences end.
    fn degree(&self, start: &[f64], direction: &[f64]) -> Result<u32> {
        let place =
            |step: u32| start.iter().zip(direction).map(|(x, slope)| x + slope * (f64::from(step) - 4.4)).collect_vec();
        let mut values: Vec<f64> = (0..HIGHEST_DEGREE + 3).map(|step| self.m2(&place(step))).try_collect()?;
        let size = values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        let is_last = |_: &u32| {
            values = values.windows(2).map(|pair| (pair[1] - pair[0]) / 2.0).collect();
            values.iter().all(|value| value.abs() <= ROUNDING * size)
        };
        (0..=HIGHEST_DEGREE)
            .find(is_last)
            .ok_or_else(|| self.refusal("it is in a root, a denominator or a function; scan it instead"))
    }
}

impl Expansion {
    pub fn new(settings: &Settings, own: &Tree) -> Result<Self> {
        let count = settings.model.expand.len();
        let mut probe = Probe { settings: settings.clone(), own, scales: vec![1.0; count] };
        let along = |axis: usize, x: f64| (0..count).map(|other| if other == axis { x } else { 0.0 }).collect_vec();
        let generic = (0..count).map(|axis| 0.5 + (axis as f64 + 2.0).sqrt().fract() / 3.0).collect_vec();
        probe.hold_widths(&generic);
        // Steps that change |M|² by about itself keep the linear system well conditioned.
        let origin = probe.bare_m2(&vec![0.0; count])?;
        let size = if origin != 0.0 {
            origin.abs()
        } else {
            WEAK / settings.energy.powi(2 * settings.process.final_count() as i32 - 4)
        };
        // Most coefficients of a large model do not enter a given process.
        let everywhere =
            Tree::new(&probe.settings_at(&generic)).ok().filter(|_| settings.process.theory().model().is_whole());
        everywhere.iter().try_for_each(|tree| probe.check_poles(tree))?;
        let enters = |axis: usize| {
            everywhere.as_ref().is_none_or(|tree| tree.amplitude.depends_on(settings.model.expand[axis].0))
        };
        for axis in (0..count).filter(|&axis| enters(axis)) {
            let change = |x: f64| probe.bare_m2(&along(axis, x)).map_or(0.0, |m2| (m2 - origin).abs() / size);
            probe.scales[axis] = scale(change);
        }

        let total = probe.degree(&vec![0.0; count], &generic)?;
        let degree = |axis: usize| match total {
            _ if !enters(axis) => Ok(0),
            // A sum of linear terms has one in each parameter that it changes with.
            1 => probe
                .m2(&along(axis, 1.0))
                .and_then(|m2| Ok(u32::from((m2 - probe.m2(&along(axis, 0.0))?).abs() > ROUNDING * size))),
            _ => probe.degree(&generic, &along(axis, 1.0)),
        };
        let degrees: Vec<u32> = (0..count).map(degree).try_collect()?;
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
        let models = nodes.iter().map(|node| probe.setup(node).map(|setup| setup.variation())).try_collect()?;
        let unscaled = |(powers, weights): (Vec<u32>, Vec<f64>)| {
            let unit = monomial(&powers, &probe.scales);
            (powers, weights.into_iter().map(|weight| weight / unit).collect())
        };
        Ok(Self {
            monomials: powers.into_iter().zip(weights).map(unscaled).collect(),
            models,
            generic: probe.setup(&generic)?,
            caution: probe.caution(&generic),
        })
    }
}

/// The power of 4 at which a parameter first changes |M|² by a good part of itself, or 1 if none does. `change` gives
/// that part, which for a polynomial grows with the parameter.
fn scale(change: impl Fn(f64) -> f64) -> f64 {
    const POWERS: std::ops::Range<i32> = -24..8;
    let is_felt = |power: i32| change(4_f64.powi(power)) > 0.3;
    // A large value may leave the range of the model, so the search goes up from 1, and bisects only below.
    let Some(felt) = (0..POWERS.end)
        .find(|&power| is_felt(power))
        .or_else(|| (POWERS.start..0).rev().step_by(4).find(|&power| is_felt(power)))
    else {
        return 1.0;
    };
    let below = (POWERS.start..if felt > 0 { POWERS.start } else { felt }).collect_vec();
    4_f64.powi(below.get(below.partition_point(|&power| !is_felt(power))).copied().unwrap_or(felt))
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

/// By Gauss and Jordan. The nodes of a lower set of monomials never make the matrix singular. The solver of
/// `wto-integrals` does not serve: it is for complex matrices whose size is known when it is compiled.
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
