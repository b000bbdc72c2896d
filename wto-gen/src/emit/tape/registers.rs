//! Lets the values of a tape share registers.

use super::{Load, Register, Step, Tape, Task};

impl Task {
    fn reads(&mut self) -> impl Iterator<Item = &mut Register> {
        let own = match &mut self.step {
            Step::Square(_) => &mut self.amplitudes[..],
            Step::Load(_, Load::Function(_, argument, _)) | Step::Output(argument, _) => std::slice::from_mut(argument),
            _ => &mut [],
        };
        own.iter_mut().chain(self.operands.as_flattened_mut())
    }

    fn writes(&mut self) -> Option<&mut Register> {
        match &mut self.step {
            Step::Sum(to, _) | Step::Load(to, _) => Some(to),
            Step::Square(..) | Step::Output(..) => None,
        }
    }
}

/// The tasks keep their order, depth first, in which a value is used soon after it is made and so stays in the cache.
pub(super) fn allocate(mut tasks: Vec<Task>) -> Tape {
    let mut uses = vec![0; tasks.len() + 1];
    tasks.iter_mut().flat_map(Task::reads).for_each(|from| uses[*from as usize] += 1);
    let mut tape = Tape { registers: 1, ..Tape::default() };
    // The register that each value has got.
    let mut places = vec![Tape::ZERO; uses.len()];
    let mut free = Vec::new();
    for mut task in tasks {
        for from in task.reads().filter(|from| **from != Tape::ZERO) {
            let value = *from as usize;
            *from = places[value];
            uses[value] -= 1;
            if uses[value] == 0 {
                free.push(*from);
            }
        }
        if let Some(to) = task.writes() {
            // The register freed last is the likeliest to be in the cache.
            let place = free.pop().unwrap_or(tape.registers as Register);
            tape.registers = tape.registers.max(place as usize + 1);
            places[*to as usize] = place;
            *to = place;
        }
        tape.steps.push(task.step);
        tape.operands.extend(task.operands);
        tape.amplitudes.extend(task.amplitudes);
    }
    tape
}
