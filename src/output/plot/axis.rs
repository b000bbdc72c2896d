//! Linear and logarithmic axes, with round ticks.

use super::notation::sup;
use crate::text::plain;

pub(super) struct Axis {
    /// Of the logarithm, if the axis is logarithmic.
    ends: [f64; 2],
    logarithmic: bool,
    /// Where the ends are drawn.
    pub pixels: [f64; 2],
}

/// A value, with a label if the tick is a major one.
pub(super) type Tick = (f64, Option<String>);

impl Axis {
    /// Holds the values, and this share of their span more at each end.
    pub fn new(values: impl Iterator<Item = f64>, logarithmic: bool, margin: f64, pixels: [f64; 2]) -> Self {
        let scaled =
            values.map(|value| if logarithmic { value.log10() } else { value }).filter(|value| value.abs() < 1e150);
        let (low, high) = scaled.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = match high - low {
            span if span > 1e-12 * high.abs().max(1e-100) => (low, high),
            0.0.. => (low - 0.5 * low.abs().max(1e-30), high + 0.5 * high.abs().max(1e-30)),
            _ => (0.0, 1.0),
        };
        let from_zero = margin > 0.0 && !logarithmic && low >= 0.0 && low < high / 2.0;
        let ends = [if from_zero { 0.0 } else { low - margin * (high - low) }, high + margin * (high - low)];
        Self { ends, logarithmic, pixels }
    }

    /// One that spans some rising values exactly. It is logarithmic if their ratios are even, or if that is `wanted` and
    /// they span decades.
    pub fn along(values: &[f64], wanted: bool, pixels: [f64; 2]) -> Self {
        let is_wide = values.first().zip(values.last()).is_some_and(|(&low, &high)| low > 0.0 && high > 30.0 * low);
        Self::new(values.iter().copied(), wanted && is_wide || has_even_ratios(values), 0.0, pixels)
    }

    /// Values beyond the axis land on its ends.
    pub fn pixel(&self, value: f64) -> f64 {
        let ([low, high], [start, end]) = (self.ends, self.pixels);
        let scaled = if self.logarithmic { value.log10() } else { value };
        start + (end - start) * (scaled.max(low).min(high) - low) / (high - low)
    }

    /// With about so many labels.
    pub fn ticks(&self, labels: f64) -> Vec<Tick> {
        let [low, high] = self.ends;
        match self.logarithmic {
            false => even(low, high, labels),
            true if high - low < 0.7 => even(10_f64.powf(low), 10_f64.powf(high), labels),
            true => {
                let every = ((high - low) / labels).ceil() as i32;
                let all = (low.floor() as i32..=high as i32).flat_map(|power| (1..10).map(move |digit| (power, digit)));
                let tick = |(power, digit): (i32, i32)| {
                    let decade = sup("10", &power.to_string().replace('-', "−"));
                    let label = match digit {
                        1 if power % every == 0 => Some(decade),
                        2 | 5 if high - low < 2.0 => Some(format!("{digit}×{decade}")),
                        _ => None,
                    };
                    (f64::from(digit) * 10_f64.powi(power), label)
                };
                let wanted = all.filter(|&(_, digit)| digit == 1 || every == 1);
                wanted.map(tick).filter(|(value, _)| (low..=high).contains(&value.log10())).collect()
            }
        }
    }
}

/// Whether some rising values are in geometric progression, and far from an arithmetic one.
pub(super) fn has_even_ratios(values: &[f64]) -> bool {
    let [first, second, .., last] = *values else { return false };
    let is_even = values.windows(2).all(|pair| (pair[1] / pair[0] * first / second - 1.0).abs() < 1e-3);
    first > 0.0 && last > 3.0 * first && is_even
}

fn even(low: f64, high: f64, labels: f64) -> Vec<Tick> {
    let rough = (high - low) / labels;
    let decade = 10_f64.powf(rough.log10().floor());
    let (step, parts) =
        [(1.0, 5), (2.0, 4), (5.0, 5)].into_iter().find(|&(step, _)| step * decade >= rough).unwrap_or((10.0, 5));
    let small = step * decade / parts as f64;
    let tick = |index: i64| (index as f64 * small, (index % parts == 0).then(|| number(index as f64 * small)));
    ((low / small - 1e-9).ceil() as i64..=(high / small + 1e-9).floor() as i64).take(200).map(tick).collect()
}

fn number(value: f64) -> String {
    let text = plain(&value.into()).replace('-', "−");
    text.split_once('e').map_or(text.clone(), |(digits, power)| sup(&format!("{digits}×10"), power))
}
