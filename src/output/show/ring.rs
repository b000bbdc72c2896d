//! Draws one loop diagram. The legs end on an ellipse, in the order in which they enter the loop. Each vertex of a tree,
//! and the loop as a whole, then lies at the mean of its neighbours, so that no lines cross (Tutte, 1963).

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use itertools::Itertools;
use wto_gen::internal::{LegSet, LoopDiagram, Model, Particle, Species};
use wto_runtime::Process;

use super::drawing::{curve, label, line, vertex};
use super::layout::Point;

pub(super) const CELL: Point = [400.0, 320.0];
/// The half-axes of the ellipse.
const RIM: Point = [170.0, 128.0];
/// The pull of a line that ends on the loop. It is weak, which leaves the loop its room.
const PULL_OF_LOOP: f64 = 0.6;

/// A line of a tree.
type Branch = (LegSet, Species);

struct Layout<'a> {
    diagram: &'a LoopDiagram,
    all: LegSet,
    /// The far end of each line of a tree. The loop stands under all legs.
    places: HashMap<LegSet, Point>,
}

pub(super) fn drawing(diagram: &LoopDiagram, process: &Process, model: &Model) -> String {
    let all = LegSet::all(process.final_count() + 2);
    let behind = diagram.ring.iter().map(|own| own.0).chain([all]);
    let entering = behind.tuple_windows().map(|(before, after)| after.without(before)).collect_vec();
    let layout = Layout::new(diagram, all, &entering);

    let (mut centre, radius) = (layout.places[&all], 21.0 + 5.0 * entering.len() as f64);
    let direction = |legs: LegSet| layout.largest(|own| legs.includes(own))[0].0;
    let mut angles = entering.iter().map(|&legs| bearing(centre, layout.mean_of_branches(legs))).collect_vec();
    if let [legs] = entering[..] {
        // A loop on one vertex hangs beside the line through that.
        angles[0] = bearing(centre, layout.places[&direction(legs)]) + PI / 2.0;
        centre = on_ellipse(centre, angles[0] + PI, [radius; 2]);
    }
    let mut svg = String::new();
    for (place, &(_, species)) in diagram.ring.iter().enumerate() {
        let (to, particle) = (angles[place], &model.particles[species]);
        let span = TAU - (angles[(place + angles.len() - 1) % angles.len()] - to).rem_euclid(TAU);
        let (start, sign) = if particle.is_anti { (to, -1.0) } else { (to - span, 1.0) };
        let on_arc = |along: f64, across: f64| on_ellipse(centre, start + sign * along / radius, [radius + across; 2]);
        svg += &curve(radius * span, 24, on_arc, particle);
        svg += &name(on_ellipse(centre, to - span / 2.0, [radius + 15.0; 2]), particle);
        let root = on_ellipse(centre, to, [radius; 2]);
        svg += &layout.trees(&layout.largest(|own| entering[place].includes(own)), root, model);
    }
    for (leg, particle) in process.beams().into_iter().chain(process.particles()).enumerate() {
        let end = layout.places[&LegSet::single(leg)];
        svg += &label(on_ellipse(end, bearing(middle(), end), [15.0; 2]), &particle.name);
    }
    svg
}

impl<'a> Layout<'a> {
    /// `entering` has the legs of each vertex of the loop.
    fn new(diagram: &'a LoopDiagram, all: LegSet, entering: &[LegSet]) -> Self {
        let inner = diagram.branches.iter().map(|own| own.0).chain([all]);
        let mut layout = Self { diagram, all, places: inner.clone().map(|legs| (legs, middle())).collect() };
        let leaves = entering.iter().flat_map(|&legs| layout.leaves(legs)).collect_vec();
        // The positive beam comes from the upper left.
        let from_beam = leaves.iter().cycle().skip_while(|&&leg| leg != 0).take(leaves.len());
        for (place, &leg) in from_beam.enumerate() {
            let angle = PI + TAU * (place as f64 + 0.5) / leaves.len() as f64;
            layout.places.insert(LegSet::single(leg), on_ellipse(middle(), angle, RIM));
        }
        let nodes = inner.filter(|legs| legs.len() > 1).map(|legs| (legs, layout.neighbours(legs))).collect_vec();
        for (legs, neighbours) in nodes.iter().cycle().take(30 * nodes.len()) {
            let pulled = |&other: &LegSet| {
                (layout.places[&other], if other == all || *legs == all { PULL_OF_LOOP } else { 1.0 })
            };
            layout.places.insert(*legs, mean(neighbours.iter().map(pulled)));
        }
        layout
    }

    /// The lines that pass a test and lie behind no other such line.
    fn largest(&self, is_inside: impl Fn(LegSet) -> bool) -> Vec<Branch> {
        let inside = self.diagram.branches.iter().copied().filter(|own| is_inside(own.0)).collect_vec();
        let is_hidden = |own: &Branch| inside.iter().any(|other| other.0 != own.0 && other.0.includes(own.0));
        inside.iter().copied().filter(|own| !is_hidden(own)).collect()
    }

    /// The lines that make the line of some legs.
    fn children(&self, legs: LegSet) -> Vec<Branch> {
        self.largest(|own| own != legs && legs.includes(own))
    }

    fn neighbours(&self, legs: LegSet) -> Vec<LegSet> {
        let around = self.diagram.branches.iter().map(|own| own.0).chain([self.all]);
        let parent = around.filter(|&other| other != legs && other.includes(legs)).min_by_key(|other| other.len());
        self.children(legs).into_iter().map(|child| child.0).chain(parent).collect()
    }

    /// Some legs in an order in which those of each line stand together.
    fn leaves(&self, legs: LegSet) -> Vec<usize> {
        if legs.len() == 1 {
            return legs.iter().collect();
        }
        self.children(legs).into_iter().flat_map(|child| self.leaves(child.0)).collect()
    }

    fn mean_of_branches(&self, legs: LegSet) -> Point {
        mean(self.largest(|own| legs.includes(own)).iter().map(|own| (self.places[&own.0], 1.0)))
    }

    /// The vertex at `root` and the lines that meet there, with all that lies behind them.
    fn trees(&self, lines: &[Branch], root: Point, model: &Model) -> String {
        let mut svg = vertex(root);
        for &(legs, species) in lines {
            let (end, particle) = (self.places[&legs], &model.particles[species]);
            svg += &if particle.is_anti { line(root, end, particle) } else { line(end, root, particle) };
            if legs.len() > 1 {
                let halfway = mean([(root, 1.0), (end, 1.0)].into_iter());
                svg += &name(on_ellipse(halfway, bearing(root, end) - PI / 2.0, [15.0; 2]), particle);
                svg += &self.trees(&self.children(legs), end, model);
            }
        }
        svg
    }
}

fn middle() -> Point {
    [CELL[0] / 2.0, CELL[1] / 2.0 - 8.0]
}

/// Of some points with their weights.
fn mean(points: impl Iterator<Item = (Point, f64)> + Clone) -> Point {
    let total: f64 = points.clone().map(|own| own.1).sum();
    [0, 1].map(|axis| points.clone().map(|(point, weight)| point[axis] * weight / total).sum())
}

fn bearing(from: Point, to: Point) -> f64 {
    (to[1] - from[1]).atan2(to[0] - from[0])
}

fn on_ellipse(centre: Point, angle: f64, [x, y]: Point) -> Point {
    [centre[0] + x * angle.cos(), centre[1] + y * angle.sin()]
}

/// The label of an inner line, which has no charge.
fn name(place: Point, particle: &Particle) -> String {
    label(place, particle.name.trim_end_matches(['+', '-', '~']))
}
