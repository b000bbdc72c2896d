//! The straight-line function of one kernel.

use std::collections::HashSet;

use itertools::Itertools;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::passes::passes;
use super::{comment, identifier, integer, real};
use crate::algebra::currents::columns;
use crate::algebra::kernel::Kernel;
use crate::algebra::program::{Node, Program, Ref, Value};
use crate::model::{Model, Species};

/// Sums longer than this are split over several statements.
const TERMS_PER_STATEMENT: usize = 12;

pub(super) fn function(kernel: &Kernel, model: &Model) -> TokenStream {
    let (constants, sets) = (integer(kernel.legend.len()), integer(kernel.amplitudes.len()));
    let title = format!(" |M|² of {}.", kernel.title);
    let legend = kernel.legend.iter().enumerate().map(|(index, words)| comment(&format!("c[{index}] = {words}")));
    let mut legend = Some(quote!(#(#legend)*));
    let poles = kernel.program.nodes.iter().filter_map(|node| match node {
        Node::Propagator(_, pole) => *pole,
        Node::Mass(pole) | Node::OverMassSquared(pole) => Some(*pole),
        _ => None,
    });
    let poles = poles
        .unique()
        .map(|pole| (pole_name(pole, model), integer(pole.0)))
        .map(|(name, number)| quote!(const #name: u8 = #number;));
    if !kernel.outputs.is_empty() {
        let (title, body) = (format!(" {}.", kernel.title), Writer::write(kernel, model, &[]).0);
        return quote! {
            use wto_runtime::kernel::*;

            #(#poles)*

            #[doc = #title]
            #[inline(always)]
            pub fn outputs<L: Lanes>(x: Invariants<'_, L>, couplings: &Couplings, out: &mut [Complex<L>]) {
                #legend
                let (c, _) = couplings.sized::<#constants, 0>();
                #(#body)*
            }
        };
    }
    let passes = passes(kernel);
    let name = |pass: usize| if passes.len() == 1 { format_ident!("Generated") } else { format_ident!("Pass{pass}") };
    let items = passes.iter().zip(1..).map(|(own, pass)| {
        let (name, legend, body) = (name(pass), legend.take(), Writer::write(kernel, model, own).0);
        quote! {
            #[doc = #title]
            pub struct #name;

            impl Kernel for #name {
                #[inline(always)]
                fn m2<L: Lanes>(x: Invariants<'_, L>, couplings: &Couplings) -> L {
                    #legend
                    let (c, weights) = couplings.sized::<#constants, #sets>();
                    let m2 = x.real(0.0);
                    #(#body)*
                    m2.0
                }
            }
        }
    });
    let calls = passes.iter().zip(1..).map(|(own, pass)| {
        let (name, own) = (name(pass), own.iter().copied().map(integer));
        quote!(add::<#name>(isa, &mut batch, &[#(#own),*]);)
    });
    quote! {
        use wto_runtime::kernel::*;

        #(#poles)*

        #(#items)*

        pub fn run(isa: Isa, mut batch: Batch<'_>) {
            #(#calls)*
        }
    }
}

/// The constant that holds the number of a particle.
fn pole_name(pole: Species, model: &Model) -> Ident {
    let name = identifier(&model.particles[pole].name).to_string();
    let has_twin =
        model.particles.all.iter().filter(|other| !other.is_anti && identifier(&other.name) == name).count() > 1;
    format_ident!("POLE_{}{}", name.to_uppercase(), if has_twin { pole.0.to_string() } else { String::new() })
}

/// Real operations a point, with a fused multiply-add as one; and how many of them are divisions or functions.
pub(crate) fn operations(kernel: &Kernel, model: &Model) -> (usize, usize) {
    let (_, operations, slow) = Writer::write(kernel, model, &(0..kernel.sets.len()).collect_vec());
    (operations, slow)
}

struct Writer<'a> {
    program: &'a Program,
    model: &'a Model,
    uses: Vec<usize>,
    variables: Vec<Option<Ident>>,
    taken: HashSet<String>,
    statements: Vec<TokenStream>,
    operations: usize,
    slow: usize,
}

impl<'a> Writer<'a> {
    fn write(kernel: &'a Kernel, model: &'a Model, sets: &[usize]) -> (Vec<TokenStream>, usize, usize) {
        let (program, size) = (&kernel.program, kernel.program.nodes.len());
        let (uses, variables, taken) = (kernel.uses(sets.iter().copied()), vec![None; size], HashSet::new());
        let mut writer =
            Self { program, model, uses, variables, taken, statements: Vec::new(), operations: 0, slow: 0 };

        for &set in sets {
            let (flows, mut names) = (&kernel.amplitudes[set], Vec::new());
            for (flow, amplitude) in flows.iter().enumerate() {
                let Some(amplitude) = amplitude else { continue };
                let name = format_ident!("amplitude_{}_flow{flow}", kernel.label(kernel.sets[set]).to_lowercase());
                let value = writer.complex(*amplitude);
                writer.statements.push(quote!(let #name = #value;));
                names.push((integer(flow), name));
            }
            let set = integer(set);
            let (square, cost) = match (&names[..], flows.len()) {
                ([], _) => continue,
                ([(flow, name)], ..=2) => (quote!(weights[#set].one_flow(#flow, #name, m2)), 3),
                ([(_, first), (_, second)], 2) => (quote!(weights[#set].two_flows(#first, #second, m2)), 9),
                (all, _) => {
                    let pairs = all.iter().map(|(flow, name)| quote!((#flow, #name)));
                    (quote!(couplings.many_flows(#set, &[#(#pairs),*], m2)), all.len() * (all.len() + 3))
                }
            };
            writer.statements.push(quote!(let m2 = #square;));
            writer.operations += cost;
        }
        for (number, &output) in kernel.outputs.iter().enumerate() {
            let (number, value) = (integer(number), writer.complex(output));
            writer.statements.push(quote!(out[#number] = #value;));
        }
        (writer.statements, writer.operations, writer.slow)
    }

    fn complex(&mut self, value: Value) -> TokenStream {
        let scaled = self.scaled(value.to, value.factor);
        if self.program.is_real[value.to.node] { quote!(#scaled.complex()) } else { scaled }
    }

    /// The number of real parts.
    fn width(&self, to: Ref) -> usize {
        if self.program.is_real[to.node] { 1 } else { 2 }
    }

    fn is_inlined(&self, node: usize) -> bool {
        self.uses[node] == 1 && !self.program.labels.contains_key(&node) && !self.program.comments.contains_key(&node)
    }

    /// An expression that can take a method call, after the statements that it needs.
    fn operand(&mut self, to: Ref) -> TokenStream {
        let value = match (&self.program.nodes[to.node], &self.variables[to.node]) {
            (Node::One, _) => quote!(x.real(1.0)),
            (Node::Constant(index), _) => {
                let index = integer(*index);
                quote!(x.complex(c[#index]))
            }
            (_, Some(variable)) => quote!(#variable),
            (Node::Product(..) | Node::Sum(_), None) if self.is_inlined(to.node) => self.definition(to.node),
            (_, None) => {
                let value = self.definition(to.node);
                let variable = self.bind(to.node, &value);
                self.variables[to.node] = Some(variable.clone());
                quote!(#variable)
            }
        };
        if to.conjugate { quote!(#value.conj()) } else { value }
    }

    fn bind(&mut self, node: usize, value: &TokenStream) -> Ident {
        let base = identifier(&self.name(node)).to_string();
        let mut names = std::iter::once(base.clone()).chain((2..).map(|copy| format!("{base}_v{copy}")));
        let variable = identifier(&names.find(|name| self.taken.insert(name.clone())).expect("there is no last name"));
        let comments = self.program.comments.get(&node).into_iter().flatten().map(|text| comment(text));
        self.statements.push(quote!(#(#comments)* let #variable = #value;));
        variable
    }

    /// A name made of legs.
    fn name(&self, node: usize) -> String {
        if let Some(label) = self.program.labels.get(&node) {
            return label.clone();
        }
        match &self.program.nodes[node] {
            Node::Invariant(legs) => format!("s_{}", legs.label()),
            Node::Angle(i, j) => format!("a_{}{}", i + 1, j + 1),
            Node::Propagator(legs, None) => format!("over_s_{}", legs.label()),
            Node::Propagator(legs, Some(pole)) => format!("{}_{}", self.model.particles[*pole].name, legs.label()),
            Node::Product(a, b) => match [a, b].map(|to| self.variables[to.node].as_ref().map(Ident::to_string)) {
                [Some(a), Some(b)] if a.len() + b.len() < 32 => format!("{a}_{b}"),
                _ => format!("product_{node}"),
            },
            Node::Input { column, .. } => columns::name(*column),
            Node::Mass(pole) => format!("mass_{}", self.model.particles[*pole].name),
            Node::OverMassSquared(pole) => format!("over_m2_{}", self.model.particles[*pole].name),
            Node::Function(function, ..) => format!("{}_{node}", function.method()),
            _ if self.program.is_real[node] => format!("scalar_{node}"),
            _ => format!("sandwich_{node}"),
        }
    }

    fn definition(&mut self, node: usize) -> TokenStream {
        let number = |label: String| integer(label.parse().expect("legs are digits"));
        match &self.program.nodes[node] {
            Node::Invariant(legs) => {
                let legs = number(legs.label());
                quote!(x.s::<#legs>())
            }
            Node::Angle(i, j) => {
                let legs = integer(10 * (i + 1) + j + 1);
                if self.program.is_real[node] { quote!(x.angle::<#legs>().re) } else { quote!(x.angle::<#legs>()) }
            }
            Node::Propagator(legs, pole) => {
                self.slow += 1;
                self.operations += if pole.is_some() { 7 } else { 1 };
                let label = number(legs.label());
                match pole.map(|pole| pole_name(pole, self.model)) {
                    Some(pole) if self.program.is_real[node] => quote!(couplings.pole(#pole).stable(x.s::<#label>())),
                    Some(pole) if legs.is_timelike() => quote!(couplings.pole(#pole).timelike(x.precise_s::<#label>())),
                    Some(pole) => quote!(couplings.pole(#pole).spacelike(x.s::<#label>())),
                    None => quote!(Real(x.s::<#label>().0.recip())),
                }
            }
            Node::Input { column, is_real } => {
                let column = integer(*column);
                let method = format_ident!("{}", if *is_real { "input" } else { "complex_input" });
                quote!(x.#method::<#column>())
            }
            Node::Mass(pole) => {
                let pole = pole_name(*pole, self.model);
                quote!(x.real(couplings.pole(#pole).mass()))
            }
            Node::OverMassSquared(pole) => {
                let pole = pole_name(*pole, self.model);
                quote!(x.complex(couplings.pole(#pole).over_mass_squared()))
            }
            Node::Function(function, to, factor) => {
                (self.slow, self.operations) = (self.slow + 1, self.operations + 1);
                let name = format_ident!("{}", function.method());
                let argument = self.scaled(*to, f64::from_bits(*factor));
                quote!(Real(#argument.0.#name()))
            }
            Node::Product(a, b) => {
                self.operations += self.width(*a) * self.width(*b);
                let (a, b) = (self.operand(*a), self.operand(*b));
                quote!(#a.times(#b))
            }
            Node::Sum(terms) => self.sum(node, terms),
            Node::One | Node::Constant(_) => unreachable!("these are written in place"),
        }
    }

    fn scaled(&mut self, to: Ref, factor: f64) -> TokenStream {
        let value = self.operand(to);
        if factor.abs() == 1.0 {
            return if factor > 0.0 { value } else { quote!(#value.negated()) };
        }
        self.operations += self.width(to);
        let factor = real(factor);
        quote!(#value.times(x.real(#factor)))
    }

    /// Adds the terms up with a fused multiply-add wherever a product is used nowhere else.
    fn sum(&mut self, node: usize, terms: &[(Ref, u64)]) -> TokenStream {
        let program = self.program;
        let mut sum = self.scaled(terms[0].0, f64::from_bits(terms[0].1));
        if program.is_real[terms[0].0.node] && !program.is_real[node] {
            sum = quote!(#sum.complex());
        }
        for (place, &(to, factor)) in terms.iter().enumerate().skip(1) {
            let factor = f64::from_bits(factor);
            let verb = if factor > 0.0 { "plus" } else { "minus" };
            let (plain, fused) = (format_ident!("{verb}"), format_ident!("{verb}_product"));
            sum = match program.nodes[to.node] {
                Node::Product(a, b) if factor.abs() == 1.0 && self.is_inlined(to.node) => {
                    self.operations += self.width(a) * self.width(b);
                    let [a, b] = [a, b].map(|factor| {
                        self.operand(Ref {
                            conjugate: factor.conjugate != (to.conjugate && !program.is_real[factor.node]),
                            ..factor
                        })
                    });
                    quote!(#sum.#fused(#a, #b))
                }
                _ => {
                    self.operations += self.width(to);
                    let (value, size) = (self.operand(to), real(factor.abs()));
                    if factor.abs() == 1.0 {
                        quote!(#sum.#plain(#value))
                    } else {
                        quote!(#sum.#fused(#value, x.real(#size)))
                    }
                }
            };
            if place % TERMS_PER_STATEMENT == 0 {
                let partial = format_ident!("partial_{node}");
                self.statements.push(quote!(let #partial = #sum;));
                sum = quote!(#partial);
            }
        }
        sum
    }
}
