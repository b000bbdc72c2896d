//! Keeps the imports of each crate in one direction.
//!
//! Each crate has an ordered list of its top-level modules, and a module may use only the modules before it. The
//! check reads the sources as tokens, so it sees paths in `use` items, in expressions and in macros, and none in
//! comments or strings. A name that `lib.rs` re-exports counts for the module that it comes from. What `lib.rs` itself
//! defines stands above all modules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const WTO: &[&str] = &["error", "text", "theory", "input", "physics", "settings", "report", "run", "output", "cli"];
const WTO_RUNTIME: &[&str] =
    &["error", "simd", "kinematics", "amplitude", "integration", "phase_space", "cross_section"];

const WTO_GEN: &[&str] = &[
    "text",
    "diagnostic",
    "syntax",
    "lorentz",
    "model",
    "graph",
    "algebra",
    "family",
    "decays",
    "emit",
    "checks",
    "ahead",
    "overlay",
    "compiled",
    "ufo",
    "script",
    "tests",
];

#[test]
fn the_compiler_imports_in_one_direction() {
    check_crate("wto-gen/src", WTO_GEN);
}

#[test]
fn the_program_imports_in_one_direction() {
    check_crate("src", WTO);
}

#[test]
fn the_runtime_imports_in_one_direction() {
    check_crate("wto-runtime/src", WTO_RUNTIME);
}

fn check_crate(folder: &str, order: &[&str]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut sources = Sources::new();
    read_sources(&root, &root, &mut sources);
    let found = violations(&sources, order);
    assert!(found.is_empty(), "in {folder}, where the order is {order:?}:\n{}", found.join("\n"));
}

/// The text of each file, by its path below `src`.
type Sources = BTreeMap<String, String>;

fn read_sources(root: &Path, folder: &Path, sources: &mut Sources) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            read_sources(root, &path, sources);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let name = path.strip_prefix(root).unwrap().display().to_string();
            sources.insert(name, std::fs::read_to_string(&path).unwrap());
        }
    }
}

/// A message for each path that goes against the order, and for each module that is only in the order or only in the
/// sources.
fn violations(sources: &Sources, order: &[&str]) -> Vec<String> {
    let origins = origins(&tokens(&sources["lib.rs"]));
    let rank = |module: &str| order.iter().position(|listed| *listed == module);
    let mut found = Vec::new();
    let mut present = BTreeSet::new();
    for (file, text) in sources.iter().filter(|(file, _)| !["lib.rs", "main.rs"].contains(&file.as_str())) {
        let module: Vec<&str> = file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
        let own = module[0];
        present.insert(own);
        let Some(own_rank) = rank(own) else {
            found.push(format!("{file}: the module `{own}` is not in the order; add it"));
            continue;
        };
        for path in paths_from_root(&tokens(text), module.len()) {
            let used = origins.get(&path[0]).unwrap_or(&path[0]);
            let path = path.join("::");
            match rank(used) {
                Some(used_rank) if used_rank <= own_rank => {}
                Some(_) => found.push(format!("{file}: `crate::{path}` is in `{used}`, which comes after `{own}`")),
                None => found.push(format!("{file}: `crate::{path}` is in no module of the order")),
            }
        }
    }
    let absent = order.iter().filter(|module| !present.contains(*module));
    found.extend(absent.map(|module| format!("the module `{module}` does not exist; remove it from the order")));
    found
}

fn tokens(text: &str) -> Vec<TokenTree> {
    text.parse::<TokenStream>().expect("the source is Rust").into_iter().collect()
}

fn is(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

/// The tokens after a leading `::`, if there is one.
fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ':');
    let (colons, rest) = tokens.split_at_checked(2)?;
    colons.iter().all(is_colon).then_some(rest)
}

/// A path, and the name under which a `use` item would import it.
struct Import {
    path: Vec<String>,
    name: String,
}

/// The paths with which the tokens begin. Braces give several: `a::{b, c}` is `a::b` and `a::c`.
fn leading_paths(tokens: &[TokenTree]) -> Vec<Import> {
    match tokens {
        [TokenTree::Group(list), ..] if list.delimiter() == Delimiter::Brace => {
            let inner: Vec<TokenTree> = list.stream().into_iter().collect();
            let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ',');
            inner.split(is_comma).flat_map(leading_paths).collect()
        }
        [TokenTree::Punct(glob), ..] if glob.as_char() == '*' => {
            vec![Import { path: vec!["*".into()], name: "*".into() }]
        }
        [TokenTree::Ident(first), rest @ ..] => {
            let mut imports = after_colons(rest).map(leading_paths).unwrap_or_default();
            if imports.is_empty() {
                let name = if is(rest.first(), "as") { rest[1].to_string() } else { first.to_string() };
                imports.push(Import { path: Vec::new(), name });
            }
            imports.iter_mut().for_each(|import| import.path.insert(0, first.to_string()));
            imports
        }
        _ => Vec::new(),
    }
}

/// For each name that `lib.rs` imports or re-exports, the module from which it comes.
fn origins(lib: &[TokenTree]) -> BTreeMap<String, String> {
    let items = (0..lib.len()).filter(|&place| is(lib.get(place), "use"));
    let imports = items.flat_map(|place| leading_paths(&lib[place + 1..]));
    let origin = |import: Import| {
        let module = import.path.into_iter().find(|part| part != "crate" && part != "self")?;
        Some((import.name, module))
    };
    imports.filter_map(origin).collect()
}

/// The paths that pass through the root of the crate, by `crate::` or by enough `super::`, without that beginning.
/// `depth` is the number of modules between the tokens and the root.
fn paths_from_root(tokens: &[TokenTree], depth: usize) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    for (place, token) in tokens.iter().enumerate() {
        let two_before = place.checked_sub(2).map(|start| &tokens[start..place]);
        if let TokenTree::Group(group) = token {
            let is_inline_module = two_before.is_some_and(|before| is(before.first(), "mod"));
            let inner: Vec<TokenTree> = group.stream().into_iter().collect();
            paths.extend(paths_from_root(&inner, depth + usize::from(is_inline_module)));
        }
        let continues_a_path = two_before.and_then(after_colons).is_some();
        if continues_a_path || !(is(Some(token), "crate") || is(Some(token), "super")) {
            continue;
        }
        for Import { path, .. } in leading_paths(&tokens[place..]) {
            let steps_up = path.iter().take_while(|part| *part == "super").count();
            let from_root = match path[0].as_str() {
                "crate" => &path[1..],
                _ if steps_up == depth => &path[steps_up..],
                _ => &[],
            };
            // The word alone, as in `pub(crate)`, names nothing.
            if !from_root.is_empty() {
                paths.push(from_root.to_vec());
            }
        }
    }
    paths
}

/// The violations in a made-up crate with the order `low`, `high`, after one file is added to it.
fn violations_with(file: &str, text: &str) -> Vec<String> {
    let files = [
        ("lib.rs", "mod high; mod low; pub use high::{Top, inner::Old as New}; pub use low::Base; fn own() {}"),
        ("low/mod.rs", "pub struct Base;"),
        ("high.rs", "use crate::{Base, low}; use super::low::Base as Same; pub struct Top;"),
        (file, text),
    ];
    violations(&files.into_iter().map(|(file, text)| (file.into(), text.into())).collect(), &["low", "high"])
}

#[test]
fn the_check_finds_each_way_to_reach_a_later_module() {
    for (file, text, path) in [
        ("low/a.rs", "use crate::high::Top;", "high::Top"),
        ("low/a.rs", "use crate::{low::Base, high::{Top}};", "high::Top"),
        ("low/a.rs", "use crate::high::*;", "high::*"),
        ("low/a.rs", "use crate::Top;", "Top"),
        ("low/a.rs", "use crate::New;", "New"),
        ("low/a.rs", "fn f(top: crate::high::Top) {}", "high::Top"),
        ("low/a.rs", "fn f() { println!(\"{}\", crate::high::g::<u8>()); }", "high::g"),
        ("low/a.rs", "macro_rules! m { () => { $crate::high::g() } }", "high::g"),
        ("low/a.rs", "use super::super::high;", "high"),
        ("low/mod.rs", "use super::high;", "high"),
        ("low/mod.rs", "mod tests { use super::super::Top; }", "Top"),
    ] {
        let expected = format!("{file}: `crate::{path}` is in `high`, which comes after `low`");
        assert_eq!(violations_with(file, text), [expected], "{text}");
    }
    assert_eq!(
        violations_with("high/a.rs", "use crate::own;"),
        ["high/a.rs: `crate::own` is in no module of the order"]
    );
}

#[test]
fn the_check_allows_earlier_modules_comments_and_strings() {
    for (file, text) in [
        ("low/a.rs", "/// See [`crate::high::Top`].\npub(crate) const A: &str = \"crate::high\"; // crate::high"),
        ("low/a.rs", "use crate::low::Base; use super::high; pub(super) fn f() {}"),
        ("low/mod.rs", "mod tests { use super::*; use super::high; }"),
    ] {
        assert_eq!(violations_with(file, text), [""; 0], "{text}");
    }
}

#[test]
fn the_order_must_list_exactly_the_modules_that_exist() {
    assert_eq!(violations_with("new.rs", ""), ["new.rs: the module `new` is not in the order; add it"]);
    let sources = Sources::from([("lib.rs".into(), String::new())]);
    assert_eq!(violations(&sources, &["gone"]), ["the module `gone` does not exist; remove it from the order"]);
}
