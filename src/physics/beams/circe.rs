//! The files of T. Ohl's CIRCE2: a grid of probabilities for each pair of particles, with a map for each bin.

use itertools::Itertools;
use std::sync::Arc;
use wto_runtime::BeamState;

use wto_gen::internal::number;

use super::spectrum::{Design, Lines, Luminosity, cumulated, pick, words};

const MOST_BINS: f64 = 1e6;
const MOST_CHANNELS: f64 = 1000.0;

/// A stretch of x, and how that gives the fraction of the energy.
#[derive(Clone, Copy)]
struct Bin {
    edges: [f64; 2],
    map: u8,
    /// α, ξ, η, a and b.
    constants: [f64; 5],
}

impl Bin {
    fn fraction(&self, u: f64) -> f64 {
        let ([alpha, xi, eta, a, b], x) = (self.constants, self.edges[0] + u * (self.edges[1] - self.edges[0]));
        match self.map {
            0 => x,
            1 => (a * (x - xi)).max(0.0).powf(alpha) / b + eta,
            _ => a * (a * (x - xi) / (b * b)).tan() + eta,
        }
    }

    fn ends(&self) -> [f64; 2] {
        [0.0, 1.0].map(|u| self.fraction(u))
    }
}

#[derive(Clone)]
struct Channel {
    /// Of the positive and the negative beam; 0 for a sum over both.
    helicities: [i8; 2],
    /// Whether the first beam is the negative one.
    is_negative_first: bool,
    is_triangle: bool,
    axes: [Vec<Bin>; 2],
}

impl Channel {
    /// Of the positive and the negative beam.
    fn fractions(&self, bins: [u32; 2], [u, v]: [f64; 2]) -> [f64; 2] {
        let (swaps, v) = if self.is_triangle { (v < 0.5, (2.0 * v - 1.0).abs()) } else { (false, v) };
        let (first, second) = (self.axes[0][bins[0] as usize].fraction(u), self.axes[1][bins[1] as usize].fraction(v));
        let pair =
            [first, if self.is_triangle { first * second } else { second }].map(|fraction| fraction.clamp(1e-9, 2.0));
        if swaps != self.is_negative_first { [pair[1], pair[0]] } else { pair }
    }
}

/// A bin of a channel's grid, and its luminosity.
type Cell = (u16, [u32; 2], f64);

/// `line` is the first of the file.
pub(super) fn read(mut line: String, lines: &mut Lines<'_>) -> Result<Vec<Design>, String> {
    let mut designs = Vec::new();
    loop {
        if line.starts_with("CIRCE2") {
            if !words(&line).eq(["CIRCE2", "FORMAT#1"]) {
                return Err(lines.error("only CIRCE2 FORMAT#1 can be read"));
            }
            designs.extend(design(lines)?);
        }
        let Some(next) = lines.next()? else { break };
        line = next;
    }
    let neither = || {
        lines.error("this is neither a CIRCE2 file with an e+ e- channel, nor GuineaPig's list of two energies a line")
    };
    if designs.is_empty() { Err(neither()) } else { Ok(designs) }
}

/// The line after a label. One that begins with `#`, as some do, has already been skipped as a comment.
fn labelled(lines: &mut Lines<'_>) -> Result<String, String> {
    let line = lines.data()?;
    let is_data = line.starts_with(['\'', '"']) || words(&line).next().and_then(number).is_some();
    if is_data { Ok(line) } else { lines.data() }
}

fn count(value: f64, most: f64, lines: &Lines<'_>) -> Result<usize, String> {
    let large = || lines.error(format!("{value} is no count from 1 to the limit of {most}"));
    if value.fract() == 0.0 && (1.0..=most).contains(&value) { Ok(value as usize) } else { Err(large()) }
}

/// One block of the file; `None` if it has no collisions of electrons and positrons.
fn design(lines: &mut Lines<'_>) -> Result<Option<Design>, String> {
    let line = labelled(lines)?;
    let energy = words(&line).last().and_then(number).filter(|energy| energy.is_finite() && *energy > 0.0);
    let energy = energy.ok_or_else(|| lines.error("expected the name of a design, and its energy"))?;
    let name = line.trim_end().rsplit_once([' ', '\t', ',']).map_or("", |parts| parts.0);
    let name = name.trim_matches([' ', '\t', ',', '\'', '"']).to_owned();
    Ok(luminosity(lines).transpose().map(|luminosity| Design { name, energy: Some(energy), luminosity }))
}

fn luminosity(lines: &mut Lines<'_>) -> Result<Option<Luminosity>, String> {
    let line = labelled(lines)?;
    let channels = count(lines.numbers::<1>(&line, "the number of channels")?[0], MOST_CHANNELS, lines)?;
    let support = words(&line).nth(1).unwrap_or_default().trim_matches(['\'', '"']);
    if !support.starts_with(['a', 'A', 'h', 'H']) {
        return Err(lines.error("only spectra that are averaged over helicities, or given for each, can be read"));
    }
    let mut kept = Vec::new();
    let mut cells = Vec::new();
    for _ in 0..channels {
        kept.extend(channel(lines, kept.len() as u16, &mut cells)?);
        if cells.len() as f64 > MOST_BINS {
            return Err(lines.error(format!("the channels have more bins than the limit of {MOST_BINS}")));
        }
    }
    if !lines.data()?.starts_with("ECRIC2") {
        return Err(lines.error("expected ECRIC2, which ends a design; its counts do not fit its lines"));
    }
    let total: f64 = cells.iter().map(|cell| cell.2).sum();
    if !total.is_normal() {
        return Ok(None);
    }
    // In the order of ŝ, the cross section is smooth along the coordinate that picks a cell.
    let size =
        |&(channel, bins, _): &Cell| kept[usize::from(channel)].fractions(bins, [0.5, 0.75]).iter().product::<f64>();
    cells.sort_by_cached_key(|cell| size(cell).to_bits());
    let highest = kept.iter().flat_map(|channel| channel.axes.iter().flatten()).flat_map(Bin::ends).fold(1.0, f64::max);
    let highest = highest.powi(if kept.iter().any(|channel| channel.is_triangle) { 2 } else { 1 });
    let helicities_of = |cell: &Cell| kept[usize::from(cell.0)].helicities;
    let state = |helicities: [i8; 2]| {
        let own = cells.iter().filter(|cell| helicities_of(cell) == helicities).copied().collect_vec();
        BeamState {
            share: own.iter().map(|cell| cell.2).sum::<f64>() / total,
            helicities,
            draw: draw(kept.clone(), own),
        }
    };
    Ok(Some(Luminosity { highest, states: cells.iter().map(helicities_of).unique().sorted().map(state).collect() }))
}

fn draw(channels: Vec<Channel>, cells: Vec<Cell>) -> wto_runtime::Spectrum {
    let ends = cumulated(cells.iter().map(|cell| cell.2));
    Arc::new(move |[u, v]: [f64; 2]| {
        let (index, u) = pick(&ends, u);
        let (channel, bins, _) = cells[index];
        channels[usize::from(channel)].fractions(bins, [u, v])
    })
}

/// If it is one of an electron and a positron, its cells are added under this index.
fn channel(lines: &mut Lines<'_>, index: u16, cells: &mut Vec<Cell>) -> Result<Option<Channel>, String> {
    let line = labelled(lines)?;
    let [first, first_helicity, second, second_helicity, luminosity] =
        lines.numbers(&line, "two particles with their helicities, and a luminosity")?;
    let line = labelled(lines)?;
    let [columns, rows] = lines.numbers(&line, "two numbers of bins, and T or F")?;
    let sizes = [count(columns, MOST_BINS, lines)?, count(rows, (MOST_BINS / columns).floor(), lines)?];
    let is_triangle = words(&line).nth(2).is_some_and(|flag| flag.trim_start_matches('.').starts_with(['t', 'T']));
    let axes = [axis(lines, sizes[0])?, axis(lines, sizes[1])?];
    let is_wanted = first.abs() == 11.0 && second == -first && luminosity > 0.0;
    for cell in 0..sizes[0] * sizes[1] {
        let line = if cell == 0 { labelled(lines)? } else { lines.data()? };
        match lines.numbers(&line, "a probability")? {
            [..0.0] => return Err(lines.error("a probability is negative")),
            [weight] if is_wanted && weight > 0.0 => {
                cells.push((index, [cell % sizes[0], cell / sizes[0]].map(|bin| bin as u32), weight * luminosity))
            }
            _ => {}
        }
    }
    let mut helicities = [first_helicity, second_helicity].map(|helicity| (helicity as i8).signum());
    if first > 0.0 {
        helicities.reverse();
    }
    Ok(is_wanted.then_some(Channel { helicities, is_negative_first: first > 0.0, is_triangle, axes }))
}

fn axis(lines: &mut Lines<'_>, bins: usize) -> Result<Vec<Bin>, String> {
    let line = labelled(lines)?;
    let [mut low] = lines.numbers(&line, "the lowest edge")?;
    let bin = |_| {
        let line = lines.data()?;
        let [high, map, alpha, xi, eta, a, b] = lines.numbers(&line, "an edge, a map and its five constants")?;
        let bin =
            Bin { edges: [std::mem::replace(&mut low, high), high], map: map as u8, constants: [alpha, xi, eta, a, b] };
        let is_sound =
            [0.0, 0.5, 1.0].iter().all(|&u| (-1e-6..2.0).contains(&bin.fraction(u))) && (map != 1.0 || alpha > 0.0);
        match [0.0, 1.0, 2.0].contains(&map) && bin.edges[0] <= high && is_sound {
            true => Ok(bin),
            false => Err(lines.error("edges must rise, and a map must be 0, 1 or 2 and give fractions from 0 to 2")),
        }
    };
    (0..bins).map(bin).collect()
}
