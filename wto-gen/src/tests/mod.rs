//! Unit tests of the generator, on the Standard Model.

mod colour;
mod diagrams;
mod fierz;
mod registers;
mod signs;

use std::hash::{BuildHasher, Hash};
use std::sync::LazyLock;

use num_complex::Complex64;

use crate::algebra::currents::Request;
use crate::algebra::program::{Function, Node, Program, Ref, Value};
use crate::graph::{Diagram, Graph, HelicityMask, Survival};
use crate::model::Model;
use crate::{Compiled, Source};

fn standard_model() -> &'static Model {
    static FILES: LazyLock<Compiled> = LazyLock::new(|| {
        let model = Source::new("model.wto", include_str!("../../../diagrams/model.wto"));
        let topologies = Source::new("topologies.wto", include_str!("../../../diagrams/topologies.wto"));
        crate::compile(vec![model, topologies]).unwrap()
    });
    FILES.model()
}

/// e⁺ e⁻ into these particles, with the couplings that are not zero by default.
fn request(finals: &str) -> Request {
    let model = standard_model();
    let named = |name| model.particles.named(name).unwrap();
    let outgoing = finals.split(' ').map(|name| model.particles[named(name)].anti);
    let defaults = |_: &str, _, _| None;
    let active = model.active(&defaults, &[], &model.evaluate(&defaults));
    Request::new([named("e+"), named("e-")].into_iter().chain(outgoing).collect(), active)
}

fn graph_and_diagrams(request: &Request) -> (Graph, Vec<Diagram>) {
    let graph = request.graph(standard_model());
    let diagrams = graph.diagrams(&Survival::uniform(&graph, HelicityMask::ALL), standard_model());
    (graph, diagrams)
}

/// A complex number of no special value, the same for equal keys.
fn arbitrary(key: impl Hash) -> Complex64 {
    let bits = rustc_hash::FxBuildHasher.hash_one(key);
    Complex64::from_polar(0.5 + (bits % 1009) as f64 / 1009.0, (bits % 997) as f64)
}

/// The nodes of a program as numbers, one at a time.
struct Numbers(Vec<Complex64>);

impl Numbers {
    fn new(program: &Program, leaf: impl Fn(&Node) -> Complex64) -> Self {
        let mut numbers = Self(Vec::new());
        for (node, &is_real) in program.nodes.iter().zip(&program.is_real) {
            let number = match node {
                Node::One => Complex64::ONE,
                Node::Product(a, b) => numbers.at(*a) * numbers.at(*b),
                Node::Sum(terms) => terms.iter().map(|&(to, bits)| numbers.at(to) * f64::from_bits(bits)).sum(),
                Node::Function(Function::Recip, to, bits) => (numbers.at(*to) * f64::from_bits(*bits)).inv(),
                other => leaf(other),
            };
            numbers.0.push(if is_real { number.re.into() } else { number });
        }
        numbers
    }

    fn at(&self, to: Ref) -> Complex64 {
        if to.conjugate { self.0[to.node].conj() } else { self.0[to.node] }
    }

    fn of(&self, value: Option<Value>) -> Complex64 {
        value.map_or(Complex64::ZERO, |value| self.at(value.to) * value.factor)
    }
}

#[track_caller]
fn assert_close(a: Complex64, b: Complex64) {
    assert!((a - b).norm() <= 1e-10 * a.norm().max(b.norm()), "{a} is not {b}");
}
