//! A tape must compute its kernel, though its values share registers.

use super::*;
use crate::algebra::currents::RuleKernel;
use crate::emit::tape::{Load, Step, Tape, form};
use crate::model::Species;

fn node_of(load: Load) -> (Node, bool) {
    let species = |number: u8| Species(number.into());
    match load {
        Load::Propagator(legs, pole) => (Node::Propagator(legs, pole.map(species)), pole.is_none()),
        Load::RealPropagator(legs, pole) => (Node::Propagator(legs, Some(species(pole))), true),
        Load::Constant(index) => (Node::Constant(index), false),
        Load::Input(column, is_complex) => (Node::Input { column, is_real: !is_complex }, !is_complex),
        Load::Mass(particle) => (Node::Mass(species(particle)), true),
        Load::OverMassSquared(particle) => (Node::OverMassSquared(species(particle)), false),
        other => panic!("a kernel in components has no {other:?}"),
    }
}

/// The amplitudes of each square, with arbitrary numbers for all that is loaded.
fn run(tape: &Tape) -> Vec<Complex64> {
    let mut registers = vec![Complex64::new(f64::NAN, f64::NAN); tape.registers];
    registers[Tape::ZERO as usize] = Complex64::ZERO;
    let (mut operands, mut squares) = (tape.operands.iter(), tape.amplitudes.chunks(tape.flows));
    let mut amplitudes = Vec::new();
    for step in &tape.steps {
        let (to, number) = match *step {
            Step::Square(_) => {
                amplitudes.extend(squares.next().unwrap().iter().map(|&from| registers[from as usize]));
                continue;
            }
            Step::Output(from, _) => {
                amplitudes.push(registers[from as usize]);
                continue;
            }
            Step::Load(to, Load::Number(number)) => (to, number.get().into()),
            Step::Load(to, Load::Function(_, from, factor)) => (to, (registers[from as usize] * factor.get()).inv()),
            Step::Load(to, load) => match node_of(load) {
                (node, true) => (to, arbitrary(&node).re.into()),
                (node, false) => (to, arbitrary(&node)),
            },
            Step::Sum(to, counts) => {
                let forms = (0..form::COUNT).flat_map(|own| std::iter::repeat_n(own, counts[own] as usize));
                let product = |(own, [a, b]): (usize, &[u32; 2])| {
                    let conjugated = |from: u32, bits: usize| {
                        if own & bits != 0 { registers[from as usize].conj() } else { registers[from as usize] }
                    };
                    let product =
                        conjugated(*a, form::CONJUGATE | form::BOTH_CONJUGATE) * conjugated(*b, form::BOTH_CONJUGATE);
                    if own & form::MINUS != 0 { -product } else { product }
                };
                (to, forms.zip(&mut operands).map(product).sum())
            }
        };
        assert_ne!(to, Tape::ZERO);
        registers[to as usize] = number;
    }
    amplitudes
}

#[test]
fn no_register_is_overwritten_while_its_value_is_needed() {
    for finals in ["W+ W- H", "u u~ d d~ G", "t t~ mu- mu+"] {
        let kernel = RuleKernel::new(&request(finals), standard_model()).kernel;
        let numbers = Numbers::new(&kernel.program, |node| arbitrary(node));
        let tape = Tape::new(&kernel);
        for (computed, &expected) in itertools::zip_eq(run(&tape), &kernel.amplitudes.concat()) {
            assert_close(computed, numbers.of(expected));
        }
        assert!(2 * tape.registers < tape.steps.len(), "{finals}: {} of {}", tape.registers, tape.steps.len());
    }
}

#[test]
fn a_fingerprint_tells_kernels_apart_but_not_flavours() {
    let fingerprint = |finals| Tape::new(&RuleKernel::new(&request(finals), standard_model()).kernel).fingerprint();
    assert_eq!(fingerprint("mu- mu+ H"), fingerprint("ta- ta+ H"));
    assert_ne!(fingerprint("mu- mu+ H"), fingerprint("e- e+ H"));
}
