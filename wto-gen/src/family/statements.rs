//! Reads the statements of the families: their states, their helicity sets, and their diagrams with the permutations.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::{Family, State};
use crate::diagnostic::{Checked, Mistake, Source, Span};
use crate::lorentz::ENDS;
use crate::model::{Helicities, Model, Species, topology};
use crate::syntax::{self, Declarations, Name, Ranges, Statement};

const MAX_FAMILIES: usize = 200;
const MAX_STATES: usize = 500;

/// The new number of each leg.
pub(super) type Permutation = [usize; ENDS];
const IDENTITY: Permutation = [0, 1, 2, 3, 4, 5];

/// One line of a family that names diagrams.
#[derive(Clone)]
pub(super) struct DiagramStatement {
    pub topology: usize,
    /// The leg at each end of the topology, under each of the permutations around the statement.
    pub images: Vec<Permutation>,
    /// For each boson of the topology, the particles that it can be.
    pub bosons: Vec<Vec<Species>>,
    /// Whether it is the family's own, and so must give a diagram. One from a parent need not.
    pub is_own: bool,
    pub span: Span,
    /// As `file:line`.
    pub source: String,
}

pub(crate) fn families(declared: &Declarations, model: &Model, sources: &[Source]) -> Checked<Vec<Family>> {
    if let Some(twin) = declared.families.iter().duplicates_by(|family| family.name.key()).next() {
        return Err(twin.name.repeated("family"));
    }
    if let Some(family) = declared.families.get(MAX_FAMILIES) {
        return Err(Mistake::new(
            family.name.span,
            format!("more families than the limit of {MAX_FAMILIES}"),
            "merge some",
        ));
    }
    declared.extensions.iter().try_for_each(|(name, _)| find(declared, name).map(drop))?;
    let mut reader = Reader { declared, model, sources, owners: HashMap::new() };
    declared.families.iter().map(|family| reader.family(family)).collect()
}

/// The numbered final states, in the order of their numbers.
pub(crate) fn catalogue(declared: &Declarations, model: &Model) -> Checked<Vec<(u32, Vec<Species>)>> {
    let mut catalogue: Vec<(u32, Vec<Species>)> = Vec::new();
    for (name, particles) in &declared.processes {
        let finals: Vec<Species> = particles.iter().map(|name| model.particles.find(name)).try_collect()?;
        if !(2..=crate::model::MAX_LEGS - 2).contains(&finals.len()) {
            return Err(Mistake::new(name.span, "a process has two to six final particles", "list that many"));
        }
        let number = name.text.parse().unwrap_or_default();
        if catalogue.iter().any(|(other, _)| *other == number) {
            return Err(name.repeated("process number"));
        }
        catalogue.push((number, finals));
    }
    catalogue.sort();
    Ok(catalogue)
}

fn find<'a>(declared: &'a Declarations, name: &Name) -> Checked<&'a syntax::Family> {
    let family = declared.families.iter().find(|family| family.name.key() == name.key());
    family.ok_or_else(|| name.unknown("family", declared.families.iter().map(|family| &family.name.text)))
}

struct Reader<'a> {
    declared: &'a Declarations,
    model: &'a Model,
    sources: &'a [Source],
    /// The family that has claimed each final state.
    owners: HashMap<Vec<Species>, String>,
}

/// Where a block of statements stands.
#[derive(Clone, Copy)]
struct Context<'a> {
    /// The permutations around it.
    images: &'a [Permutation],
    is_permuted: bool,
    /// Whether it is the family's own, and not a parent's.
    is_own: bool,
}

impl<'a> Reader<'a> {
    fn family(&mut self, declared: &'a syntax::Family) -> Checked<Family> {
        let lineage = self.lineage(declared)?;
        let mut family = Family {
            name: declared.name.text.clone(),
            states: Vec::new(),
            is_complete: false,
            is_checked: true,
            helicities: IndexMap::new(),
            span: declared.name.span,
            diagram_statements: Vec::new(),
            listing: Default::default(),
            kernels: Default::default(),
        };
        for statement in self.statements(declared) {
            if let Statement::States { span, particles, ranges } = statement {
                self.add_states(&mut family, *span, particles, ranges)?;
            }
        }
        if family.states.is_empty() {
            return Err(Mistake::new(family.span, "this family has no final state", "add a line `states ...`"));
        }
        for ancestor in lineage {
            let is_own = ancestor.name.key() == declared.name.key();
            let context = Context { images: &[IDENTITY], is_permuted: false, is_own };
            for statement in self.statements(ancestor) {
                self.add(&mut family, statement, context)?;
            }
        }
        Ok(family)
    }

    /// A family after all those that it extends.
    fn lineage(&self, family: &'a syntax::Family) -> Checked<Vec<&'a syntax::Family>> {
        let mut lineage = vec![family];
        while let Some(parent) = &lineage[0].parent {
            if lineage.iter().any(|family| family.name.key() == parent.key()) {
                return Err(Mistake::new(parent.span, "this family extends itself", "break the circle"));
            }
            lineage.insert(0, find(self.declared, parent)?);
        }
        Ok(lineage)
    }

    /// The statements of a family, and those that `extend family` adds.
    fn statements(&self, family: &'a syntax::Family) -> Vec<&'a Statement> {
        let extensions = self.declared.extensions.iter().filter(|(name, _)| name.key() == family.name.key());
        family.body.iter().chain(extensions.flat_map(|(_, body)| body)).collect()
    }

    fn add_states(&mut self, family: &mut Family, span: Span, names: &[Name; 4], ranges: &Ranges) -> Checked<()> {
        let particles = &self.model.particles;
        let electron =
            particles.electron.ok_or_else(|| Mistake::new(span, "no beams are declared", "add `beams e+ e-`"))?;
        for binding in particles.bindings(ranges, span)? {
            let mut flavours = [electron; ENDS];
            for (place, name) in names.iter().enumerate() {
                flavours[place + 2] = particles.fermion(name, &binding, place % 2 == 1)?;
            }
            // Each letter stands for a doublet of its own: the other cases have more diagrams, and families of their own.
            let is_literal =
                |name: &&Name| !binding.iter().any(|(letter, _)| letter == name.key().trim_end_matches(['~', '\'']));
            let literals =
                names.iter().zip(&flavours[2..]).filter(|(name, _)| is_literal(name)).map(|(_, &flavour)| flavour);
            let fixed = literals.chain([electron]).map(|flavour| particles.doublet(flavour)).unique();
            let distinct = fixed.chain(binding.iter().map(|&(_, flavour)| particles.doublet(flavour))).all_unique();
            if !distinct || flavours.iter().any(|&flavour| particles[flavour].mass.is_some()) {
                continue;
            }
            let state = State { flavours };
            let finals = state.finals(self.model);
            let text = particles.names(finals);
            if !particles.conserves_charge(finals) {
                return Err(Mistake::new(
                    span,
                    format!("charge is not conserved in {text}"),
                    "the charges must add up to 0",
                ));
            }
            match self.owners.insert(finals.into_iter().sorted().collect(), family.name.clone()) {
                None if family.states.len() < MAX_STATES => family.states.push(state),
                None => {
                    return Err(Mistake::new(
                        span,
                        format!("more states than the limit of {MAX_STATES}"),
                        "split the family",
                    ));
                }
                Some(owner) if owner == family.name => {}
                Some(owner) => {
                    let hint = format!("to give it more diagrams, write `extend family {owner}`");
                    return Err(Mistake::new(span, format!("{text} already belongs to {owner}"), hint));
                }
            }
        }
        Ok(())
    }

    fn add(&self, family: &mut Family, statement: &Statement, context: Context) -> Checked<()> {
        match statement {
            Statement::States { span, .. } if context.is_permuted => {
                return Err(Mistake::new(*span, "states are not permuted", "move this line up"));
            }
            Statement::States { .. } => {}
            Statement::Complete => family.is_complete |= context.is_own,
            Statement::Helicities { span, hands } => {
                for (set, image) in helicity_sets(hands).into_iter().cartesian_product(context.images) {
                    let bits = (0..ENDS).filter(|&leg| set.is_right(leg)).map(|leg| 1 << image[leg]).sum();
                    family.helicities.entry(Helicities(bits)).or_insert(*span);
                }
            }
            Statement::Permute { span, generators, body } => {
                let inner = group(*span, generators)?;
                let pairs = context.images.iter().cartesian_product(&inner);
                let images = pairs.map(|(outer, inner)| inner.map(|leg| outer[leg])).unique().collect_vec();
                for statement in body {
                    self.add(family, statement, Context { images: &images, is_permuted: true, ..context })?;
                }
            }
            Statement::Diagram { span, topology, legs, bosons } => {
                family.diagram_statements.push(self.diagram(*span, topology, *legs, bosons, context)?);
            }
        }
        Ok(())
    }

    fn diagram(
        &self,
        span: Span,
        name: &Name,
        legs: Permutation,
        bosons: &[Name],
        context: Context,
    ) -> Checked<DiagramStatement> {
        let model = self.model;
        let index = topology::find(&model.topologies, name)?;
        let topology = &model.topologies[index];
        if !legs.iter().all_unique() || legs.iter().enumerate().any(|(end, leg)| end % 2 != leg % 2) {
            return Err(Mistake::new(
                span,
                "these are not three fermion lines",
                "use each leg once, and pair an odd leg with an even one",
            ));
        }
        if bosons.len() != topology.slots.len() {
            let message = format!("`{}` has {} bosons, not {}", topology.name, topology.slots.len(), bosons.len());
            return Err(Mistake::new(span, message, "give one particle or class for each"));
        }
        Ok(DiagramStatement {
            topology: index,
            images: context.images.iter().map(|image| legs.map(|leg| image[leg])).collect(),
            bosons: bosons.chunks(1).map(|name| model.particles.expand(name)).try_collect()?,
            is_own: context.is_own,
            span,
            source: span.cite(self.sources),
        })
    }
}

/// The sets that fit a pattern, in which a letter other than L and R takes both values and `-x` is the opposite of `x`.
fn helicity_sets(pattern: &[Name]) -> Vec<Helicities> {
    let letters = pattern.iter().map(|hand| hand.key().replace('-', "")).collect_vec();
    let fits = |set: &Helicities| {
        let value = |leg: usize| set.is_right(leg) != pattern[leg].text.starts_with('-');
        (0..ENDS).all(|leg| match letters[leg].as_str() {
            "l" => !value(leg),
            "r" => value(leg),
            _ => (0..leg).all(|earlier| letters[earlier] != letters[leg] || value(earlier) == value(leg)),
        })
    };
    (0..1 << ENDS).map(Helicities).filter(fits).collect()
}

/// The group that products of swaps generate.
fn group(span: Span, generators: &[Vec<[usize; 2]>]) -> Checked<IndexSet<Permutation>> {
    if generators.iter().flatten().any(|[i, j]| i % 2 != j % 2) {
        return Err(Mistake::new(
            span,
            "this swaps the two ends of a fermion line",
            "swap odd legs with odd ones, even with even",
        ));
    }
    let mut group = IndexSet::from([IDENTITY]);
    let mut next = 0;
    while let Some(&element) = group.get_index(next) {
        for swaps in generators {
            let swap = |leg, &[i, j]: &[usize; 2]| {
                if leg == i {
                    j
                } else if leg == j {
                    i
                } else {
                    leg
                }
            };
            group.insert(element.map(|leg| swaps.iter().fold(leg, swap)));
        }
        next += 1;
    }
    Ok(group)
}
