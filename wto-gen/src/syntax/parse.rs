//! From text to the syntax tree.

use itertools::Itertools;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::*;
use crate::diagnostic::Checked;
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/grammar.pest"]
    pub struct Grammar;
}

/// Brackets may nest this deep, which bounds every recursion over the tree.
const MAX_DEPTH: usize = 32;

/// Adds the declarations of one file to `all`.
pub(crate) fn parse_file(file: usize, text: &str, all: &mut Declarations) -> Checked<()> {
    parse(Rule::file, file, text)?.children().try_for_each(|node| declare(node, all))
}

/// Parses one expression.
pub fn parse_expression(text: &str) -> Result<Expr, Mistake> {
    parse(Rule::lone_expression, 0, text)?.child(Rule::sum).expression()
}

/// Parses inequalities that `and`, `or` and `not` join.
pub fn parse_condition(text: &str) -> Result<Logic, Mistake> {
    parse(Rule::lone_condition, 0, text)?.child(Rule::any).logic()
}

/// Parses what follows the `=` of a subset.
pub(crate) fn parse_subset(text: &str) -> Checked<Subset> {
    Ok(parse(Rule::lone_selection, 0, text)?.child(Rule::selection).subset())
}

/// Whether the language keeps a word for itself.
pub(crate) fn is_keyword(word: &str) -> bool {
    Grammar::parse(Rule::keyword, word).is_ok()
}

/// Parses limits on coupling orders.
pub(crate) fn parse_limits(text: &str) -> Checked<Vec<Limit>> {
    Ok(parse(Rule::lone_limits, 0, text)?.child(Rule::limits).limits())
}

fn parse(rule: Rule, file: usize, text: &str) -> Checked<Node<'_>> {
    check_depth(file, text)?;
    match Grammar::parse(rule, text) {
        Ok(mut pairs) => Ok(Node { pair: pairs.next().expect("the rule has matched"), file }),
        Err(error) => Err(syntax_error(file, text, &error)),
    }
}

fn check_depth(file: usize, text: &str) -> Checked<()> {
    let (mut depth, mut in_comment) = (0_usize, false);
    for (start, character) in text.char_indices() {
        match character {
            '#' => in_comment = true,
            '\n' | '\r' => in_comment = false,
            '(' | '{' if !in_comment => depth += 1,
            ')' | '}' if !in_comment => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_DEPTH {
            let message = format!("brackets nest deeper than the limit of {MAX_DEPTH}");
            return Err(Mistake::new(Span { file, start, end: start + 1 }, message, "flatten the expression"));
        }
    }
    Ok(())
}

fn syntax_error(file: usize, text: &str, error: &pest::error::Error<Rule>) -> Mistake {
    const RARE: [Rule; 8] = [
        Rule::unit,
        Rule::k_defaults,
        Rule::k_model,
        Rule::k_if,
        Rule::conditional,
        Rule::k_symmetrised,
        Rule::conjugate,
        Rule::k_order,
    ];
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let end = start + text[start..].find(char::is_whitespace).unwrap_or(text.len() - start);
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => {
            positives.iter().filter(|rule| !RARE.contains(rule)).map(|&rule| describe(rule)).unique().join(", ")
        }
        ErrorVariant::CustomError { message } => message.clone(),
    };
    let digit_before = text[..start].trim_end_matches(',').ends_with(|c: char| c.is_ascii_digit());
    let at_comma = text[start..].starts_with(',') || text[..start].ends_with(',');
    let digit_after = text[start..].trim_start_matches(',').starts_with(|c: char| c.is_ascii_digit());
    let hint = if digit_before && at_comma && digit_after {
        "this looks like a decimal comma: write a point".to_owned()
    } else if expected.is_empty() {
        "a keyword cannot serve as a name; check the line before too".to_owned()
    } else {
        format!("expected {expected}; or a bracket or comma is missing before this")
    };
    let found: String = text[start..end].chars().take(30).collect();
    let place = if start == text.len() { "the end".to_owned() } else { format!("`{found}`") };
    Mistake::new(Span { file, start, end }, format!("syntax error at {place}"), hint)
}

fn describe(rule: Rule) -> String {
    match rule {
        Rule::plus | Rule::minus | Rule::times | Rule::over => "an operator".into(),
        Rule::signed
        | Rule::power
        | Rule::component
        | Rule::number
        | Rule::chain
        | Rule::quantity
        | Rule::quantified => "a value".into(),
        Rule::species | Rule::field | Rule::wanted => "a particle".into(),
        Rule::less | Rule::greater | Rule::equal => "`<`, `>`".into(),
        Rule::relation | Rule::squared => "`<=`, `==`, `>`, `^2`".into(),
        Rule::whole => "a whole number".into(),
        Rule::selection => "`with`, `without`".into(),
        Rule::negated | Rule::comparison => "an inequality".into(),
        Rule::leg => "a leg from 1 to 6".into(),
        Rule::legs => "six legs, as in `1 2, 3 4, 5 6`".into(),
        Rule::ends => "six letters, as in `a b, c d, e f`".into(),
        Rule::slots => "a letter for each boson".into(),
        Rule::hand => "L, R or a letter".into(),
        Rule::arrow => "`->`".into(),
        Rule::grows => "`=`, `+=`".into(),
        Rule::settings | Rule::block => "`{`".into(),
        Rule::value_kind => "`parameter`, `input`, `let`".into(),
        Rule::spin => "`fermion`, `vector`, `scalar`".into(),
        Rule::EOI => "the end".into(),
        Rule::file => "a declaration, such as `parameter`, `vertex`, `topology` or `family`".into(),
        other => {
            let name = format!("{other:?}");
            name.strip_prefix("k_").map_or(format!("a {name}"), |keyword| format!("`{keyword}`"))
        }
    }
}

/// A match of a rule. The grammar guarantees the children that the methods expect.
#[derive(Clone)]
struct Node<'a> {
    pair: pest::iterators::Pair<'a, Rule>,
    file: usize,
}

impl<'a> Node<'a> {
    fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    fn span(&self) -> Span {
        let start = self.pair.as_span().start();
        Span { file: self.file, start, end: start + self.pair.as_str().trim_end().len() }
    }

    fn children(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let file = self.file;
        self.pair.clone().into_inner().map(move |pair| Node { pair, file })
    }

    fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.children().filter(move |node| node.rule() == rule)
    }

    fn find(&self, rule: Rule) -> Option<Node<'a>> {
        self.all(rule).next()
    }

    fn child(&self, rule: Rule) -> Node<'a> {
        self.find(rule).expect("the grammar requires this child")
    }

    fn word(&self) -> Name {
        Name { text: self.pair.as_str().to_owned(), span: self.span() }
    }

    fn name(&self) -> Name {
        self.child(Rule::name).word()
    }

    fn words(&self, rule: Rule) -> Vec<Name> {
        self.all(rule).map(|node| node.word()).collect()
    }

    fn array<const N: usize>(&self, rule: Rule) -> [Name; N] {
        self.words(rule).try_into().expect("the grammar fixes the count")
    }

    fn list(&self) -> Vec<Name> {
        self.child(Rule::list).words(Rule::species)
    }

    fn legs(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.all(Rule::leg).map(|leg| usize::from(leg.pair.as_str().as_bytes()[0] - b'1'))
    }

    fn ranges(&self) -> Ranges {
        self.child(Rule::ranges).all(Rule::range).map(|range| (range.name(), range.list())).collect()
    }

    /// Each with whether it adds.
    fn assignments(&self) -> Checked<(Settings, Vec<bool>)> {
        let (settings, mut adds) = (self.child(Rule::settings), Vec::new());
        for (node, next) in settings.children().tuple_windows() {
            adds.extend((node.rule() == Rule::name).then(|| next.rule() == Rule::grows));
        }
        let sums: Vec<Expr> = settings.all(Rule::sum).map(|sum| sum.expression()).try_collect()?;
        Ok((settings.words(Rule::name).into_iter().zip(sums).collect(), adds))
    }

    fn settings(&self) -> Checked<Settings> {
        match self.child(Rule::settings).find(Rule::grows) {
            Some(grows) => Err(Mistake::new(grows.span(), "only a coupling can be added to", "write `=`")),
            None => Ok(self.assignments()?.0),
        }
    }

    fn terms(&self) -> Checked<Terms> {
        let mut terms = Terms::default();
        for node in self.child(Rule::terms).children() {
            let expression = node.child(Rule::sum).expression()?;
            match node.rule() {
                Rule::binding => terms.bindings.push((node.name(), expression)),
                _ => terms.terms.push((node.find(Rule::name).map(|name| name.word()), expression)),
            }
        }
        Ok(terms)
    }

    fn block(&self) -> Vec<Statement> {
        self.child(Rule::block).children().flat_map(|node| node.statements()).collect()
    }

    fn statements(&self) -> Vec<Statement> {
        let span = self.span();
        match self.rule() {
            Rule::k_complete => vec![Statement::Complete],
            Rule::states => {
                vec![Statement::States { span, particles: self.array(Rule::species), ranges: self.ranges() }]
            }
            Rule::helicities => self
                .all(Rule::pattern)
                .map(|pattern| Statement::Helicities { span: pattern.span(), hands: pattern.words(Rule::hand) })
                .collect(),
            Rule::permute => {
                let swaps = |node: Node| node.legs().tuples().map(|(i, j)| [i, j]).collect();
                vec![Statement::Permute {
                    span,
                    generators: self.all(Rule::swaps).map(swaps).collect(),
                    body: self.block(),
                }]
            }
            _ => {
                let legs = self.child(Rule::legs).legs().collect_array().expect("the grammar fixes the count");
                vec![Statement::Diagram { span, topology: self.name(), legs, bosons: self.list() }]
            }
        }
    }

    /// The operands of a sum or product, each with whether `inverse` stands before it.
    fn operands(&self, direct: Rule, inverse: Rule) -> Checked<Vec<(bool, Expr)>> {
        let (mut operands, mut inverted) = (Vec::new(), false);
        for node in self.children() {
            match node.rule() {
                rule if rule == direct || rule == inverse => inverted = rule == inverse,
                _ => operands.push((inverted, node.expression()?)),
            }
        }
        Ok(operands)
    }

    fn whole(&self) -> i32 {
        self.pair.as_str().parse().expect("the grammar allows only a few digits")
    }

    fn limits(&self) -> Vec<Limit> {
        let limit = |node: Node| {
            let power = node.child(Rule::whole).whole();
            let powers = match node.child(Rule::relation).pair.as_str() {
                "==" => power..=power,
                "<" => i32::MIN..=power - 1,
                ">" => power + 1..=i32::MAX,
                ">=" | "≥" => power..=i32::MAX,
                // As in MadGraph, `=` is an upper limit.
                _ => i32::MIN..=power,
            };
            Limit { order: node.name(), is_squared: node.find(Rule::squared).is_some(), powers }
        };
        self.all(Rule::limit).map(limit).collect()
    }

    fn feynman_rule(&self) -> Checked<super::Rule> {
        let field = |field: Node| (field.child(Rule::species).word(), field.find(Rule::name).map(|index| index.word()));
        let orders =
            |node: Node<'a>| node.words(Rule::name).into_iter().zip(node.all(Rule::whole).map(|own| own.whole()));
        Ok(super::Rule {
            span: self.span(),
            fields: self.all(Rule::field).map(field).collect(),
            ranges: self.ranges(),
            expr: self.child(Rule::sum).expression()?,
            is_symmetrised: self.find(Rule::k_symmetrised).is_some(),
            adds_conjugate: self.find(Rule::conjugate).is_some(),
            orders: self.all(Rule::orders).flat_map(orders).collect(),
        })
    }

    fn subset(&self) -> Subset {
        let kind = match (self.find(Rule::k_timelike), self.find(Rule::k_spacelike)) {
            (Some(_), _) => LineKind::Timelike,
            (_, Some(_)) => LineKind::Spacelike,
            _ => LineKind::Any,
        };
        let wanted = |node: Node| Wanted {
            alternatives: node.words(Rule::species),
            products: if node.find(Rule::k_on).is_some() { node.list() } else { Vec::new() },
        };
        let without = self.find(Rule::k_without).is_some();
        Subset { without, kind, wanted: self.all(Rule::wanted).map(wanted).collect() }
    }

    fn logic(&self) -> Checked<Logic> {
        match self.rule() {
            Rule::negated => {
                let inner = self.find(Rule::comparison).unwrap_or_else(|| self.child(Rule::any)).logic()?;
                Ok(if self.all(Rule::k_not).count() % 2 == 1 { Logic::Not(inner.into()) } else { inner })
            }
            Rule::comparison => self.comparison(),
            rule => {
                let parts = self.all(if rule == Rule::any { Rule::all } else { Rule::negated });
                let mut parts: Vec<Logic> = parts.map(|part| part.logic()).try_collect()?;
                Ok(match parts.len() {
                    1 => parts.remove(0),
                    _ if rule == Rule::all => Logic::All(parts),
                    _ => Logic::Any(parts),
                })
            }
        }
    }

    fn comparison(&self) -> Checked<Logic> {
        if self.find(Rule::equal).is_some() {
            return Ok(Logic::Equal(self.two_sums()?));
        }
        let falls = self.find(Rule::greater).is_some();
        if falls && self.find(Rule::less).is_some() {
            let hint = "write one like 70 < mass(3,4) < 90, or join two with `and`";
            return Err(Mistake::new(self.span(), "this is not an inequality in one direction", hint));
        }
        let mut sides: Vec<Expr> = self.all(Rule::sum).map(|sum| sum.expression()).try_collect()?;
        let signs = self.all(if falls { Rule::greater } else { Rule::less });
        let mut is_strict = signs.map(|sign| ["<", ">"].contains(&sign.pair.as_str())).collect_vec();
        if falls {
            sides.reverse();
            is_strict.reverse();
        }
        Ok(Logic::Rising { sides, is_strict })
    }

    fn two_sums(&self) -> Checked<Box<[Expr; 2]>> {
        let [first, second] = self.all(Rule::sum).collect_array().expect("the grammar fixes the count");
        Ok([first.expression()?, second.expression()?].into())
    }

    fn expression(&self) -> Checked<Expr> {
        let span = self.span();
        let signed = |(negative, term): (bool, Expr)| (if negative { -1.0 } else { 1.0 }, term);
        let kind = match self.rule() {
            Rule::sum | Rule::signed | Rule::product => {
                let is_product = self.rule() == Rule::product;
                let (direct, inverse) = if is_product { (Rule::times, Rule::over) } else { (Rule::plus, Rule::minus) };
                let mut operands = self.operands(direct, inverse)?;
                match operands[..] {
                    [(false, _)] => return Ok(operands.remove(0).1),
                    _ if is_product => ExprKind::Product(operands),
                    _ => ExprKind::Sum(operands.into_iter().map(signed).collect()),
                }
            }
            Rule::power => {
                let mut operands = self.operands(Rule::plus, Rule::minus)?;
                let base = operands.remove(0).1;
                let Some(exponent) = operands.pop() else { return Ok(base) };
                ExprKind::Power(
                    base.into(),
                    Expr { kind: ExprKind::Sum(vec![signed(exponent)]), unit: None, span }.into(),
                )
            }
            Rule::component => {
                let parts: Vec<Node> = self.children().collect();
                let atom = parts[0].expression()?;
                let Some(index) = parts.get(1) else { return Ok(atom) };
                ExprKind::Component(atom.into(), index.word())
            }
            Rule::chain => {
                let ends = self.children().filter(|node| node.rule() != Rule::power).map(|node| node.word());
                let [left, right] = ends.collect_array().expect("the grammar fixes the count");
                ExprKind::Chain(left, self.all(Rule::power).map(|factor| factor.expression()).try_collect()?, right)
            }
            Rule::call => ExprKind::Call(self.name(), self.children().skip(1).map(|a| a.expression()).try_collect()?),
            Rule::conditional => ExprKind::If(self.child(Rule::any).logic()?.into(), self.two_sums()?),
            Rule::quantified => {
                ExprKind::Call(self.child(Rule::quantifier).word(), vec![self.child(Rule::species).expression()?])
            }
            Rule::quantity => match crate::text::quantity(
                &[Rule::number, Rule::unit].map(|part| self.child(part).pair.as_str()).concat(),
            ) {
                Some((value, unit)) if value.is_finite() => {
                    return Ok(Expr { kind: ExprKind::Number(value), unit: Some(unit), span });
                }
                _ => return Err(Mistake::new(span, "this number is not finite", "numbers end near 1e308")),
            },
            Rule::number => match crate::text::number(self.pair.as_str()) {
                Some(value) if value.is_finite() => ExprKind::Number(value),
                _ => return Err(Mistake::new(span, "this number is not finite", "numbers end near 1e308")),
            },
            _ => ExprKind::Name(self.word()),
        };
        Ok(Expr { kind, unit: None, span })
    }
}

fn declare(node: Node, all: &mut Declarations) -> Checked<()> {
    let has = |rule| node.find(rule).is_some();
    match node.rule() {
        Rule::value => {
            let kind = match node.child(Rule::value_kind).word().key().as_str() {
                "input" => ValueKind::Input,
                "parameter" => ValueKind::Parameter,
                _ => ValueKind::Derived,
            };
            all.values.push((kind, node.name(), node.child(Rule::sum).expression()?));
        }
        Rule::particle => {
            let spin = match node.child(Rule::spin).word().key().as_str() {
                "fermion" => Spin::Fermion,
                "vector" => Spin::Vector,
                _ => Spin::Scalar,
            };
            let settings_start = node.child(Rule::settings).span().start;
            let (mut names, aliases): (Vec<_>, _) =
                node.words(Rule::species).into_iter().partition(|name| name.span.start < settings_start);
            let name = names.remove(0);
            all.particles.push(Particle { spin, name, anti: names.pop(), settings: node.settings()?, aliases });
        }
        Rule::doublets => all.doublets.extend(node.words(Rule::species).into_iter().tuples().map(|(u, d)| [u, d])),
        Rule::beams => all.beams.push(node.array(Rule::species)),
        Rule::class => all.classes.push(Class { name: node.name(), grows: has(Rule::grows), members: node.list() }),
        Rule::vertex if has(Rule::orders) => {
            let hint = "write it with a structure of its own, as in `vertex Z[mu] e+ e- = c * <2| gamma(mu) PL |3> order NP = 1`";
            return Err(Mistake::new(node.child(Rule::orders).span(), "named couplings cannot have an `order`", hint));
        }
        Rule::vertex => {
            let (particles, (couplings, adds)) = (node.array(Rule::species), node.assignments()?);
            all.vertices.push(Vertex {
                span: node.span(),
                particles,
                fermionic: has(Rule::arrow),
                ranges: node.ranges(),
                couplings,
                adds,
            });
        }
        Rule::feynman_rule => all.rules.push(node.feynman_rule()?),
        Rule::rescaling => all.rescalings.push(Rescaling {
            span: node.span(),
            particles: node.words(Rule::species),
            has_arrow: has(Rule::arrow),
            ranges: node.ranges(),
            factor: node.child(Rule::sum).expression()?,
        }),
        Rule::heading => {
            let limits = node.find(Rule::limits).map(|limits| limits.limits());
            all.headings.push((node.child(Rule::title).word(), limits.unwrap_or_default()));
        }
        Rule::amendment => all.amendments.push((node.child(Rule::species).word(), node.settings()?)),
        Rule::k_defaults => all.default_files.push(node.file),
        Rule::subset => all.subsets.push((node.name(), node.child(Rule::selection).subset())),
        Rule::topology => all.topologies.push(Topology {
            name: node.name(),
            ends: node.child(Rule::ends).words(Rule::name),
            slots: node.child(Rule::slots).words(Rule::name),
            hub: node.find(Rule::line).unwrap_or_else(|| node.child(Rule::hub)).words(Rule::name),
            decays: node.all(Rule::decay).map(|decay| decay.array(Rule::name)).collect(),
            terms: node.terms()?,
        }),
        Rule::option => {
            let [name, topology] = node.array(Rule::name);
            let families = node.find(Rule::within).map(|within| within.words(Rule::name)).unwrap_or_default();
            let spacelike = node.find(Rule::provided).map(|provided| provided.name());
            all.options.push(OptionalTerms { name, topology, families, spacelike, terms: node.terms()? });
        }
        Rule::family => {
            let parent = node.words(Rule::name).into_iter().nth(1);
            all.families.push(Family { name: node.name(), parent, body: node.block() });
        }
        Rule::extension => all.extensions.push((node.name(), node.block())),
        Rule::process => all.processes.push((node.child(Rule::integer).word(), node.list())),
        _ => {}
    }
    Ok(())
}
