//! Parts of a run for a cluster: a scan is divided by rows, and a single fixed rule by points.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use wto_runtime::{Estimate, FixedRule, Integrand, Piece, Plan};

use super::{Journal, Run, Task, Watch, earlier, integrator};
use crate::error::{Error, Result, input};
use crate::input::card::{Card, Entry};
use crate::input::isa;
use crate::report::{Doubt, FORMAT, Inputs, Outline, Report, Row, read_json};
use crate::settings::Rule;
use crate::settings::files::Texts;

/// Shard `index` of `count`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Share {
    pub index: usize,
    pub count: usize,
}

impl std::str::FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let share = numbers.map(|(index, count)| Self { index, count }).filter(|share| share.is_valid());
        share.ok_or_else(|| "expected I/N, with I from 0 to N - 1 and N up to 100000".into())
    }
}

impl Share {
    fn is_valid(&self) -> bool {
        self.index < self.count && self.count <= 100_000
    }

    fn rows(self, outline: &Outline) -> impl Iterator<Item = usize> + use<> {
        (self.index..outline.rows).step_by(self.count)
    }

    /// Its part of so many things.
    pub fn of(self, count: u64) -> std::ops::Range<u64> {
        let [start, end] =
            [self.index, self.index + 1].map(|edge| (u128::from(count) * edge as u128 / self.count as u128) as u64);
        start..end
    }

    fn pieces(self, rule: FixedRule) -> std::ops::Range<usize> {
        let pieces = self.of(rule.pieces() as u64);
        pieces.start as usize..pieces.end as usize
    }
}

/// What one job writes.
#[derive(Serialize, Deserialize)]
pub(crate) struct Shard {
    format: u32,
    shard: Share,
    fingerprint: String,
    outline: Outline,
    card: Vec<Entry>,
    pub results: Vec<Row>,
    /// For a single row, each of its integrals.
    integrals: Vec<Part>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    doubts: Vec<Doubt>,
    /// Of the program. The first release wrote none.
    #[serde(default)]
    version: Option<String>,
    /// For a single row, what a merge needs of the files that the card names, which may be gone by then.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    diagram_files: Texts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inputs: Option<serde_json::Value>,
    /// For a single row, the step of each derivative.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    steps: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Part {
    pilot_points: u64,
    /// The sums of each piece, and its points in all, passed and not finite.
    pieces: Vec<(Vec<f64>, [u64; 3])>,
}

impl Run {
    pub fn shard(&self, card: &Card, share: Share, watch: &Watch, journal: Option<&mut Journal>) -> Result<Shard> {
        let (mut results, mut integrals, mut fingerprint) = (Vec::new(), Vec::new(), self.fingerprint(&[])?);
        let mut doubts = Vec::new();
        if self.outline.rows > 1 {
            let interrupted;
            (results, interrupted) = self.rows(share.rows(&self.outline), watch, journal)?;
            if interrupted {
                return Err(Error::Interrupted);
            }
        } else {
            // All shards must adapt the very same maps, and arithmetic without fused operations rounds differently.
            fingerprint += if isa()?.name() == "portable" { "-portable" } else { "" };
            (integrals, doubts) = self.parts(share, watch)?;
        }
        let task = (self.outline.rows == 1).then(|| Task::new(self.study.row(0))).transpose()?;
        Ok(Shard {
            format: FORMAT,
            shard: share,
            fingerprint,
            outline: self.outline.clone(),
            card: card.entries.clone(),
            results,
            integrals,
            doubts,
            version: Some(env!("CARGO_PKG_VERSION").into()),
            diagram_files: if self.outline.rows > 1 { Texts::new() } else { self.study.states[0].files.to_vec() },
            inputs: task.as_ref().map(Task::inputs),
            steps: task.iter().flat_map(|task| &task.stencils).map(|stencil| stencil.step).collect(),
        })
    }

    fn fixed_task(&self) -> Result<(Task, FixedRule)> {
        let task = Task::new(self.study.row(0))?;
        let Rule::Fixed(rule) = task.rule else {
            return Err(input!(
                "--shard divides a scan by rows, or a fixed rule by points; for one result set integration.points"
            ));
        };
        Ok((task, rule))
    }

    fn parts(&self, share: Share, watch: &Watch) -> Result<(Vec<Part>, Vec<Doubt>)> {
        let (task, rule) = self.fixed_task()?;
        let part = |integrand: &Integrand, plan: &Plan| {
            let pieces = integrand.pieces(plan, rule, share.pieces(rule), &watch.monitor)?;
            let pieces = pieces.map(|piece| (piece.sums, [piece.points, piece.passed, piece.not_finite])).collect();
            if watch.monitor.is_stopped() {
                Err(Error::Interrupted)
            } else {
                Ok(Part { pilot_points: plan.pilot_points(), pieces })
            }
        };
        if task.main.is_closed() {
            return Err(input!(
                "--shard: below the threshold σ is 0, and there are no points to divide; run without it"
            ));
        }
        let (integrand, plan) = integrator::adapted(&task, &watch.monitor)?.expect("a single row may not be empty");
        let further = task.further.iter().map(|integral| {
            let (integrand, plan, _) = integrator::prepare(integral, (&integrand, &plan), task.rule, &watch.monitor)?;
            part(&integrand, &plan)
        });
        let parts = std::iter::once(part(&integrand, &plan)).chain(further).collect::<Result<_>>()?;
        Ok((parts, task.doubts(&integrand, &plan, &watch.monitor)?))
    }

    /// Refuses a run that cannot be divided.
    pub fn check_division(&self) -> Result<()> {
        if self.outline.rows > 1 { Ok(()) } else { self.fixed_task().map(drop) }
    }
}

/// Joins shards into the report of the undivided run.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<Report> {
    let read =
        |path: &PathBuf| Ok((path.display().to_string(), read_json::<Shard>(path, "the output of `wto run --shard`")?));
    let mut shards: Vec<(String, Shard)> = paths.iter().map(read).collect::<Result<_>>()?;
    shards.sort_by_key(|(_, shard)| shard.shard.index);
    check_set(&shards)?;
    let outline = shards[0].1.outline.clone();
    if outline.rows == 1 {
        return merge_points(&shards);
    }
    if let Some((name, _)) = shards
        .iter()
        .find(|(_, shard)| shard.results.len() != shard.shard.rows(&outline).take(shard.results.len() + 1).count())
    {
        return Err(input!("{name} is cut short: rows are missing from it; run its job again"));
    }
    let rows = (0..outline.rows).map(|row| shards[row % shards.len()].1.results[row / shards.len()].clone()).collect();
    Ok(Report::new(&outline, rows, false))
}

fn check_set(shards: &[(String, Shard)]) -> Result<()> {
    let (first_name, first) = shards.first().ok_or_else(|| input!("no shard is given; name their files"))?;
    let count = first.shard.count;
    for (name, shard) in shards {
        if shard.fingerprint != first.fingerprint {
            return Err(input!(
                "{name} and {first_name} come from different inputs, programs or instruction sets; merge the shards of one run"
            ));
        }
        if shard.shard.count != count || !shard.shard.is_valid() {
            return Err(input!(
                "{name} is shard {} of {}, and {first_name} one of {count}; merge the shards of one run",
                shard.shard.index,
                shard.shard.count
            ));
        }
    }
    if let Some([(first, shard), (second, _)]) =
        shards.windows(2).find(|pair| pair[0].1.shard.index == pair[1].1.shard.index)
    {
        return Err(input!("shard {} is repeated, in {first} and {second}; give it once", shard.shard.index));
    }
    let missing =
        (0..count).filter(|index| shards.binary_search_by_key(index, |(_, shard)| shard.shard.index).is_err());
    match missing.take(20).map(|index| index.to_string()).collect::<Vec<_>>() {
        missing if missing.is_empty() => Ok(()),
        missing => Err(input!(
            "of {count} shards, these are missing: {}; run their jobs, and give all files",
            missing.join(", ")
        )),
    }
}

fn merge_points(shards: &[(String, Shard)]) -> Result<Report> {
    let entries = shards[0]
        .1
        .card
        .iter()
        .filter(|entry| !entry.path.is_empty() && !entry.key().starts_with("beams.spectrum"))
        .cloned()
        .collect();
    let mut card = Card { entries, kept_files: Some(shards[0].1.diagram_files.clone()), ..Card::default() };
    if shards[0].1.version.is_none() {
        earlier::restore_defaults(&mut card)?;
    }
    let run = Run::new(&card)?;
    let (mut task, rule) = run.fixed_task()?;
    for (number, stencil) in task.stencils.iter_mut().enumerate() {
        let stored = shards[0].1.steps.get(number).copied();
        stencil.step = stored.unwrap_or_else(|| earlier::derivative_step(stencil.by, stencil.centre, &task.tree));
    }
    let slots = |integral: usize| {
        if integral == 0 { task.main.all_slots() } else { task.further[integral - 1].setup().all_slots() }
    };
    for (name, shard) in shards {
        let is_whole = |(integral, part): (usize, &Part)| {
            part.pieces.len() == shard.shard.pieces(rule).len()
                && part.pieces.iter().all(|piece| piece.0.len() == slots(integral))
        };
        if shard.integrals.len() != 1 + task.further.len() || !shard.integrals.iter().enumerate().all(is_whole) {
            return Err(input!("{name} is cut short: points are missing from it; run its job again"));
        }
    }
    let estimate = |integral: usize| {
        let pieces = shards.iter().flat_map(|(_, shard)| shard.integrals[integral].pieces.iter().cloned());
        let pieces = pieces.map(|(sums, [points, passed, not_finite])| Piece { sums, points, passed, not_finite });
        rule.assemble(pieces, shards[0].1.integrals[integral].pilot_points)
    };
    let estimates: Vec<Estimate> = (0..=task.further.len()).map(estimate).collect::<Result<_, _>>()?;
    let mut row = task.row(&estimates[0], &estimates[1..], shards[0].1.doubts.clone())?;
    if let Some(record) = &shards[0].1.inputs {
        row.inputs = Inputs::new(record, row.inputs.beams);
    }
    Ok(Report::new(&shards[0].1.outline, vec![row], false))
}
