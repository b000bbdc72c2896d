//! A slow evaluator with explicit Dirac and colour matrices. It shares the parsed diagram files with the compiler, and
//! none of its algebra.

use std::collections::HashMap;

use itertools::Itertools;
use num_complex::Complex64 as C;
use proptest::prelude::*;
use wto::Momenta;
use wto_gen::internal::{
    Expr, ExprKind, Hub, Listed, ListedDiagram as Diagram, Model, Realisation, Species, Spin, State, Term, read_sources,
};
use wto_gen::{Compiled, compile};

use crate::common::*;

const METRIC: [f64; 4] = [1.0, -1.0, -1.0, -1.0];

/// Components with upper indices.
#[derive(Clone)]
struct Tensor {
    indices: Vec<String>,
    values: Vec<C>,
}

impl Tensor {
    fn new(indices: Vec<String>, value: impl Fn(&[usize]) -> C) -> Self {
        let values = assignments(indices.len()).map(|at| value(&at)).collect();
        Self { indices, values }
    }

    fn scalar(value: impl Into<C>) -> Self {
        Self { indices: Vec::new(), values: vec![value.into()] }
    }

    fn at(&self, names: &[String], at: &[usize]) -> C {
        let digit = |index| at[names.iter().position(|name| name == index).unwrap()];
        self.values[self.indices.iter().rev().fold(0, |place, index| 4 * place + digit(index))]
    }

    fn plus(&self, sign: f64, other: &Self) -> Self {
        Self::new(self.indices.clone(), |at| self.at(&self.indices, at) + sign * other.at(&self.indices, at))
    }

    fn times(&self, other: &Self) -> Self {
        let all = self.indices.iter().chain(&other.indices).unique().cloned();
        let (summed, free): (Vec<_>, Vec<_>) =
            all.partition(|name| self.indices.contains(name) && other.indices.contains(name));
        let names = [&free[..], &summed].concat();
        Self::new(free, |free| {
            let term = |summed: Vec<usize>| {
                let at = [free, &summed].concat();
                self.at(&names, &at) * other.at(&names, &at) * summed.iter().map(|&mu| METRIC[mu]).product::<f64>()
            };
            assignments(summed.len()).map(term).sum()
        })
    }
}

fn assignments(count: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1 << (2 * count)).map(move |bits| (0..count).map(|index| bits >> (2 * index) & 3).collect())
}

/// γ^μ in the Weyl basis, times a spinor.
fn gamma(mu: usize, [a, b, c, d]: [C; 4]) -> [C; 4] {
    match mu {
        0 => [c, d, a, b],
        1 => [d, c, -b, -a],
        2 => [-C::I * d, C::I * c, C::I * b, -C::I * a],
        _ => [c, -d, -a, b],
    }
}

/// The massless spinor of one chirality: P p̸ on a fixed spinor, normalised.
fn spinor(p: [f64; 4], right: bool) -> [C; 4] {
    let any = [C::new(0.3, 0.4), C::new(-0.8, 0.1), C::new(0.5, -0.2), C::new(0.6, 0.7)];
    let slashed = |row: usize| (0..4).map(|mu| gamma(mu, any)[row] * p[mu] * METRIC[mu]).sum::<C>();
    let u: [C; 4] = std::array::from_fn(|row| if (row >= 2) == right { slashed(row) } else { C::ZERO });
    let norm = (2.0 * p[0] / u.iter().map(C::norm_sqr).sum::<f64>()).sqrt();
    u.map(|component| component * norm)
}

fn dot(p: [f64; 4], q: [f64; 4]) -> f64 {
    (0..4).map(|mu| p[mu] * q[mu] * METRIC[mu]).sum()
}

/// The names of one term in one diagram.
#[derive(Default)]
struct Scope {
    momenta: HashMap<String, [f64; 4]>,
    spinors: HashMap<String, [C; 4]>,
    bindings: HashMap<String, Tensor>,
}

fn key(expr: &Expr) -> String {
    let ExprKind::Name(name) = &expr.kind else { panic!("expected a name") };
    name.key()
}

impl Scope {
    fn momentum(&self, expr: &Expr) -> [f64; 4] {
        let ExprKind::Sum(terms) = &expr.kind else { return self.momenta[&key(expr)] };
        std::array::from_fn(|mu| terms.iter().map(|(sign, term)| sign * self.momentum(term)[mu]).sum())
    }

    fn value(&self, expr: &Expr) -> Tensor {
        let scalar = |expr| self.value(expr).values[0];
        match &expr.kind {
            ExprKind::Number(value) => Tensor::scalar(value),
            ExprKind::Name(name) => self.bindings[&name.key()].clone(),
            ExprKind::Sum(terms) => {
                let first = self.value(&terms[0].1).times(&Tensor::scalar(terms[0].0));
                terms[1..].iter().fold(first, |sum, (sign, term)| sum.plus(*sign, &self.value(term)))
            }
            ExprKind::Product(factors) => factors.iter().fold(Tensor::scalar(1.0), |product, (divides, factor)| {
                product.times(&if *divides { Tensor::scalar(scalar(factor).inv()) } else { self.value(factor) })
            }),
            ExprKind::Power(base, exponent) => Tensor::scalar(scalar(base).powi(scalar(exponent).re as i32)),
            ExprKind::Component(p, index) => Tensor::new(vec![index.key()], |at| self.momentum(p)[at[0]].into()),
            ExprKind::If(..) => unreachable!(),
            ExprKind::Chain(left, matrices, right) => {
                self.chain(self.spinors[&left.key()], matrices, self.spinors[&right.key()])
            }
            ExprKind::Call(name, arguments) => match (name.key().as_str(), &arguments[..]) {
                ("metric", [mu, nu]) => {
                    Tensor::new(vec![key(mu), key(nu)], |at| (f64::from(at[0] == at[1]) * METRIC[at[0]]).into())
                }
                ("dot", [p, q]) => Tensor::scalar(dot(self.momentum(p), self.momentum(q))),
                ("sqrt", [x]) => Tensor::scalar(scalar(x).sqrt()),
                (_, arguments) => Tensor::scalar(scalar(&arguments[0]).ln()),
            },
        }
    }

    fn chain(&self, left: [C; 4], matrices: &[Expr], right: [C; 4]) -> Tensor {
        let (mut indices, mut slashed) = (Vec::new(), Vec::new());
        for (place, matrix) in matrices.iter().enumerate() {
            let ExprKind::Call(name, arguments) = &matrix.kind else { panic!("expected a matrix") };
            indices.push(if name.key() == "gamma" { key(&arguments[0]) } else { place.to_string() });
            if name.key() == "slash" {
                slashed.push(Tensor::new(vec![place.to_string()], |at| self.momentum(&arguments[0])[at[0]].into()));
            }
        }
        let open = Tensor::new(indices, |at| {
            let column = gamma(0, at.iter().rev().fold(right, |column, &mu| gamma(mu, column)));
            (0..4).map(|row| left[row].conj() * column[row]).sum()
        });
        slashed.iter().fold(open, |chain, momentum| chain.times(momentum))
    }
}

/// Half of a Gell-Mann matrix, numbered by a pair of colours; the ninth is zero.
fn generator([a, b]: [usize; 2], i: usize, j: usize) -> C {
    let diagonal = [[1.0, -1.0, 0.0], [1.0, 1.0, -2.0].map(|x| x / 3_f64.sqrt()), [0.0; 3]];
    let (upper, lower) = (f64::from([i, j] == [a, b]), f64::from([j, i] == [a, b]));
    0.5 * match a.cmp(&b) {
        std::cmp::Ordering::Less => C::from(upper + lower),
        std::cmp::Ordering::Greater => C::I * (upper - lower),
        std::cmp::Ordering::Equal => C::from(f64::from(i == j) * diagonal[a][i]),
    }
}

fn lines(diagram: &Diagram) -> Vec<[usize; 2]> {
    diagram.legs.as_chunks().0.into()
}

/// One state of a model at one point.
struct Evaluator<'a> {
    model: &'a Model,
    state: &'a State,
    values: Vec<C>,
    point: Momenta,
    running_widths: bool,
}

impl Evaluator<'_> {
    fn outgoing(&self, legs: impl IntoIterator<Item = usize> + Clone) -> [f64; 4] {
        std::array::from_fn(|mu| {
            legs.clone().into_iter().map(|leg| self.point[leg][mu] * if leg < 2 { -1.0 } else { 1.0 }).sum()
        })
    }

    fn denominator(&self, species: Species, p: [f64; 4]) -> C {
        let particle = &self.model.particles[species];
        let [mass, width] = [particle.mass, particle.width].map(|slot| slot.map_or(0.0, |slot| self.values[slot].re));
        let runs = self.running_widths && mass > 0.0 && particle.spin == Spin::Vector;
        C::new(dot(p, p) - mass * mass, if runs { dot(p, p).max(0.0) * width / mass } else { mass * width })
    }

    fn couplings(&self, diagram: &Diagram, way: &Realisation, term: &Term, right: [bool; 6]) -> C {
        let hand = |right: bool| if right { "right" } else { "left" };
        let mut names = diagram.tree.branches.iter().map(|(_, line)| hand(right[line[1]])).collect_vec();
        if let Hub::Line([first, last]) = diagram.tree.hub {
            let flips = self.model.particles[diagram.tree.branches[0].0].spin == Spin::Scalar;
            names.extend([hand(right[first] != flips), hand(right[last])]);
        }
        names.extend(term.coupling.as_deref());
        let coupling = |(&vertex, name): (&usize, &str)| {
            self.model.vertices.all[vertex].get(name).map_or(C::ZERO, |&slot| self.values[slot])
        };
        way.vertices.iter().zip(names).map(coupling).product()
    }

    fn structure(&self, diagram: &Diagram, term: &Term, right: [bool; 6]) -> C {
        let (topology, mut scope) = (&self.model.topologies[diagram.topology], Scope::default());
        for (name, leg) in topology.ends.iter().zip(diagram.legs) {
            scope.momenta.insert(name.clone(), self.outgoing([leg]));
            scope.spinors.insert(name.clone(), spinor(self.point[leg], right[leg]));
        }
        for (name, line) in topology.slots.iter().zip(&topology.decays) {
            scope.momenta.insert(name.clone(), self.outgoing([diagram.legs[2 * line], diagram.legs[2 * line + 1]]));
        }
        for (name, expr) in &term.bindings {
            scope.bindings.insert(name.key(), scope.value(expr));
        }
        scope.value(&term.expr).values[0]
    }

    fn amplitude(&self, diagram: &Diagram, way: &Realisation, right: [bool; 6]) -> C {
        let graph = &diagram.tree;
        let mut denominator: C =
            graph.branches.iter().map(|&(boson, line)| self.denominator(boson, self.outgoing(line))).product();
        if let (Hub::Line([first, _]), Some(inner)) = (graph.hub, way.inner) {
            denominator *= self.denominator(inner, self.outgoing(graph.branches[0].1.into_iter().chain([first])));
        }
        let terms = diagram.terms(self.model);
        let coupled =
            terms.map(|term| (term, self.couplings(diagram, way, term, right))).filter(|term| term.1 != C::ZERO);
        let crossings =
            lines(diagram).iter().tuple_combinations().filter(|(a, b)| (a[0] < b[0]) != (a[1] < b[1])).count();
        let sum: C = coupled.map(|(term, couplings)| couplings * self.structure(diagram, term, right)).sum();
        sum / denominator * (-1_f64).powi(crossings as i32)
    }

    fn is_quark(&self, leg: usize) -> bool {
        self.model.particles[self.state.flavours[leg]].colours == 3
    }

    fn colour(&self, diagram: &Diagram, colours: &[usize]) -> C {
        let lines = lines(diagram).into_iter().filter(|line| self.is_quark(line[0])).collect_vec();
        if diagram.tree.bosons().all(|(_, boson)| self.model.particles[boson].colours == 1) {
            return f64::from(lines.iter().all(|&[a, b]| colours[a] == colours[b])).into();
        }
        let through = |(i, j)| lines.iter().map(|&[a, b]| generator([i, j], colours[a], colours[b])).product::<C>();
        (0..3).cartesian_product(0..3).map(through).sum()
    }

    fn m2(&self, ways: &[(&Diagram, &Realisation)]) -> f64 {
        let colourings = (0..6).map(|leg| 0..if self.is_quark(leg) { 3 } else { 1 }).multi_cartesian_product();
        let colours =
            colourings.map(|colours| ways.iter().map(|way| self.colour(way.0, &colours)).collect_vec()).collect_vec();
        let mut sum = 0.0;
        for bits in 0..64 {
            let right = std::array::from_fn(|leg| bits >> leg & 1 == 1);
            let amplitudes = ways.iter().map(|(diagram, way)| self.amplitude(diagram, way, right)).collect_vec();
            let square = |factors: &Vec<C>| factors.iter().zip(&amplitudes).map(|(a, b)| a * b).sum::<C>().norm_sqr();
            sum += colours.iter().map(square).sum::<f64>();
        }
        let identical = (2..4).filter(|&leg| self.state.flavours[leg] == self.state.flavours[leg + 2]).count();
        sum / 4.0 / 2_f64.powi(identical as i32)
    }
}

pub fn compiled(folder: std::path::PathBuf) -> Compiled {
    compile(read_sources(&[folder]).unwrap()).unwrap()
}

/// The settings under which a card has the defaults of the diagram files.
pub const DEFAULTS: [(&str, f64); 10] = [
    ("mw", 80.362),
    ("mz", 91.1879),
    ("gamma_z", 2.4955),
    ("gamma_w", 2.0439),
    ("gamma_h", 0.0041),
    ("yukawa_mb", 2.9),
    ("yukawa_mc", 0.0),
    ("yukawa_ms", 0.0),
    ("yukawa_mtau", 0.0),
    ("yukawa_mmu", 0.0),
];

/// |M|² of a state in the order of its family. The fermion loop brings running widths.
pub fn slow_m2(compiled: &Compiled, process: &str, given: &[(&str, f64)], point: Momenta) -> f64 {
    let model = compiled.model();
    let values = model.evaluate(&|name, _, _| given.iter().find(|own| own.0 == name).map(|own| own.1));
    let state = |listed: Listed<'_>| listed.family.states[listed.state];
    let listed = compiled.states().find(|&listed| name(model, &state(listed)) == process).unwrap();
    let running_widths = given.contains(&("fermion_loop", 1.0));
    Evaluator { model, state: &state(listed), values, point, running_widths }.m2(&listed.diagrams(0).collect_vec())
}

fn name(model: &Model, state: &State) -> String {
    state.finals(model).map(|species| model.particles[species].name.as_str()).join(" ")
}

fn settings(process: &str, given: &[(&str, f64)]) -> String {
    DEFAULTS
        .iter()
        .chain(given)
        .fold(format!("process={process}"), |all, (name, value)| format!("{all}; model.{name}={value}"))
}

#[test]
fn the_kernels_agree_with_dirac_matrices() {
    let compiled = compiled(repository("diagrams"));
    let model = compiled.model();
    proptest!(seeded(2), |(point in points(250.0))| {
        for family in compiled.families() {
            for state in [&family.states[0], &family.states[family.states.len() - 1]] {
                let process = name(model, state);
                assert_near(m2(&settings(&process, &[]), point), slow_m2(&compiled, &process, &[], point), 1e-10, &process);
            }
        }
    });
}

#[test]
fn so_do_those_with_anomalous_couplings() {
    let compiled = compiled(repository("diagrams"));
    let names = ["delta_g1_z", "delta_kappa_gamma", "delta_kappa_z", "lambda_gamma", "lambda_z"];
    proptest!(seeded(3), |(point in points(500.0), couplings in prop::array::uniform5(-1.0..1.0))| {
        let given = names.into_iter().zip(couplings).collect_vec();
        for process in ["mu- vm~ u d~", "e- ve~ u d~", "d u~ u d~", "e- ve~ ve e+", "mu- mu+ ve ve~"] {
            let ours = m2(&settings(process, &given), point);
            assert_near(ours, slow_m2(&compiled, process, &given, point), 1e-10, process);
            prop_assert!((ours / m2(&settings(process, &[]), point) - 1.0).abs() > 1e-6);
        }
    });
}

#[test]
fn so_does_the_fermion_loop() {
    let (compiled, process) = (compiled(repository("diagrams")), "e- ve~ u d~");
    proptest!(seeded(8), |(point in points(190.0))| {
        let ours = m2(&(settings(process, &[]) + "; model.widths=fermion-loop"), point);
        assert_near(ours, slow_m2(&compiled, process, &[("fermion_loop", 1.0), ("complex_mass", 0.0)], point), 1e-10, process);
    });
}
