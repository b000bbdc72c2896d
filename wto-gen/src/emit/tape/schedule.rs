//! Puts the tasks in an order that the processor can predict, and lets their values share registers.

use itertools::Itertools;

use super::{Load, Register, Step, Tape, Task, form};

impl Task {
    fn reads(&mut self) -> impl Iterator<Item = &mut Register> {
        let own = match &mut self.step {
            Step::Square(_, flows) => &mut flows[..],
            Step::Load(_, Load::Function(_, argument, _)) => std::slice::from_mut(argument),
            _ => &mut [],
        };
        own.iter_mut().chain(self.operands.as_flattened_mut())
    }

    fn writes(&mut self) -> Option<&mut Register> {
        match &mut self.step {
            Step::Sum(to, _) | Step::Load(to, _) => Some(to),
            Step::Square(..) => None,
        }
    }

    /// The same for tasks that take the same branches.
    fn shape(&self) -> Option<[u32; form::COUNT]> {
        if let Step::Sum(_, counts) = self.step { Some(counts) } else { None }
    }
}

/// Tasks of one shape come together, among those that do not depend on each other.
pub(super) fn schedule(mut tasks: Vec<Task>) -> Tape {
    let (mut depths, mut uses) = (vec![0], vec![0; tasks.len() + 1]);
    for task in &mut tasks {
        task.reads().for_each(|from| uses[*from as usize] += 1);
        depths.push(task.reads().map(|from| depths[*from as usize] + 1).max().unwrap_or(0));
    }
    let (mut tape, mut places, mut free) =
        (Tape { registers: 1, ..Tape::default() }, vec![Tape::ZERO; uses.len()], Vec::new());
    for (mut task, _) in
        tasks.into_iter().zip(&depths[1..]).sorted_by_cached_key(|(task, depth)| (**depth, task.shape()))
    {
        for from in task.reads().filter(|from| **from != Tape::ZERO) {
            let value = *from as usize;
            (*from, uses[value]) = (places[value], uses[value] - 1);
            free.extend((uses[value] == 0).then_some(*from));
        }
        if let Some(to) = task.writes() {
            // The register freed last is the likeliest to be in the cache.
            let place = free.pop().unwrap_or(tape.registers as Register);
            tape.registers = tape.registers.max(place as usize + 1);
            (places[*to as usize], *to) = (place, place);
        }
        tape.steps.push(task.step);
        tape.operands.extend(task.operands);
    }
    tape
}
