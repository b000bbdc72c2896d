//! The two back ends give the same loops. `generated/gluon_loop.rs` is one kernel of `wto show u u~ --loop qcd --code`.

mod common;

use num_complex::Complex64;
use wto_gen::internal::tape::Tape;
use wto_loops::Order;
use wto_runtime::kernel::{Couplings, Real};
use wto_runtime::outputs::{Arguments, Sums};
use wto_runtime::simd::{Job, Lanes};
use wto_runtime::{Isa, Masses};

#[allow(unused, clippy::all)]
mod generated {
    include!("generated/gluon_loop.rs");
}

struct Compiled<'a>(&'a Arguments, &'a Couplings, &'a mut [Complex64]);

impl Job for Compiled<'_> {
    fn run<L: Lanes>(self, zero: L) {
        let mut outputs = vec![Real(zero).complex(); self.2.len()];
        generated::outputs(self.0.first(zero), self.1, &mut outputs);
        let first = |part: Real<L>| {
            let mut lanes = vec![0.0; L::WIDTH];
            part.0.store(&mut lanes);
            lanes[0]
        };
        self.2.iter_mut().zip(outputs).for_each(|(value, own)| *value = Complex64::new(first(own.re), first(own.im)));
    }
}

#[test]
fn the_rust_code_of_a_loop_gives_what_its_tape_does() {
    let process = common::RULES.process(&common::codes("u u~"), Order::Qcd).unwrap();
    let one_loop = process.one_loop().unwrap();
    let own = one_loop.loop_kernel(one_loop.sets[0]);
    assert!(own.kernel.code(process.model) == include_str!("generated/gluon_loop.rs"), "write the file anew");

    let values = process.model.evaluate(&|name, _, _| (name == "strong").then_some(1.0));
    let masses: Vec<_> =
        process.model.particles.all.iter().map(|own| own.mass.map_or(0.0.into(), |slot| values[slot])).collect();
    let couplings = Couplings::with_complex_masses(own.slots.iter().map(|&slot| values[slot]).collect(), &masses);
    let places: Vec<usize> = (0..own.outputs.len()).collect();
    for isa in Isa::available() {
        let arguments = Arguments::new(&[common::collision(&common::random_point(1, 2, 100.0))], &Masses::zero(2), isa);
        let mut rows = [vec![Complex64::ZERO; places.len()]];
        let mut compiled = rows[0].clone();
        arguments.run(&Tape::new(&own.kernel), &couplings, Sums { rows: &mut rows, places: &places, weight: 1.0 });
        isa.run(Compiled(&arguments, &couplings, &mut compiled));
        assert!(rows[0].iter().any(|value| value.norm() > 0.0));
        assert!(rows[0].iter().zip(compiled).all(|(a, b)| (a - b).norm() <= 1e-10 * a.norm().max(1e-12)), "{rows:?}");
    }
}
