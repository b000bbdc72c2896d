//! The keys of a card. Each is declared here, or as a number in `physics/model/numbers.rs`, and nowhere else.

use wto_gen::internal::Unit;

use super::Variables;
use super::key::Fallback::{self, ByPreset, Is, Unset};
use super::key::{Key, Proviso, Slot};
use crate::input::card::Range;
use crate::physics::beams::Radiation;
use crate::physics::loops::ORDERS;
use crate::physics::model::numbers::STANDARD;

const POLARISATION: Range = Range::new(-1.0, 1.0, Unit::None, "give a fraction, as -0.8 for -80%");
const BEAM_ENERGY: Range = Range::new(0.05, 5e5, Unit::GeV, "give the energy of one beam in GeV");
const SPREAD: Range = Range::new(0.0, 0.05, Unit::None, "give a fraction, as 0.001 for 0.1%");
const DRESSING: Range = Range::new(
    0.1,
    180.0,
    Unit::Degree,
    "a massless fermion without its collinear photons is not infrared safe; give degrees, as 5",
);
pub(super) const PRECISION: Range = Range::new(1e-12, 0.5, Unit::None, "give a relative error, as 1e-3 for 0.1%");

const ADAPTIVE: Proviso =
    (|o| o.integration.points == 0, "this does not apply to the fixed rule that `points` asks for; remove one of them");
const FIXED: Proviso =
    (|o| o.integration.points > 0, "this applies only to a fixed rule; give `points` too, or remove this");
const INVARIANTS: Proviso = (
    |o| o.integration.variables == Variables::Invariants,
    "this applies only with phase_space = \"invariants\"; set that, or remove this",
);
const WITH_NLO: Proviso =
    (|o| o.corrections.nlo.is_on(), "this applies only with corrections.nlo; set that, or remove this");
const RADIATING: Proviso =
    (|o| o.beams.isr != Radiation::None, "this applies only with radiation; set beams.isr, or remove this");

const fn special(name: &'static str, fallback: Fallback, help: &'static str) -> Key {
    Key::new(name, fallback, help, |_| Slot::Special)
}

/// In the order in which they are read.
#[rustfmt::skip]
pub(crate) const KEYS: &[Key] = &[
    special("process", Unset("required"), "two to six particles or classes, in any order; a number of `wto list`; or a list, which is summed"),
    special("energy", Unset("required"), "√s, unless the beams have energies of their own"),
    special("diagrams", Is("all"), "a subset: `cc03`, `nc02`, `electroweak`, `gluon`, `higgs`, `background`, or one written out; a list keeps what is in all").shown(),
    special("diagram_files", Unset("none"), "files or folders that are laid over the built-in ones; relative to the card").example("[\"zprime.wto\"]"),

    Key::new("model.preset", Is("pdg"), "the PDG's inputs, or those of hep-ph/9602302", |o| Slot::Choice(&mut o.model.preset)).shown(),
    Key::new("model.scheme", ByPreset(["gmu", "alpha"]), "what fixes the mixing angle", |o| Slot::Choice(&mut o.model.scheme)).example("alpha"),
    Key::new("model.widths", ByPreset(["complex-mass", "running"]), "the propagators", |o| Slot::Choice(&mut o.model.widths)).example("fixed"),
    Key::new("model.mass_convention", Is("propagator"), "what given masses and widths of W and Z mean", |o| Slot::Choice(&mut o.model.mass_convention)),
    Key::new("model.branching_ratios", Is("free"), "whether a given width of W or Z changes their branching ratios", |o| Slot::Choice(&mut o.model.branching_ratios)),
    Key::new("model.fermion_masses", Is("false"), "gives all fermions their masses, so that four fermions need no cut", |o| Slot::Flag(&mut o.model.fermion_masses)).shown(),
    Key::new("model.ckm", Is("diagonal"), "quark mixing", |o| Slot::Choice(&mut o.model.ckm)).shown(),
    special("model.expand", Unset("none"), "parameters in which σ and the bins are given as a polynomial; a coupling order stands for all its coefficients"),
    special("model.orders", Unset("the model's own limits"), "limits on coupling orders, as in `NP<=1` or `NP^2==1`"),
    special("model.ufo", Unset("none"), "the folder of a [UFO model](ufo.md), which replaces the built-in one; relative to the card"),
    special("model.restriction", Unset("`default`, if there is one"), "NAME of a `restrict_NAME.dat` in that folder, or `none`"),
    special("model.param_card", Unset("none"), "an SLHA card, which wins over the restriction; a key of `[model]` wins over both"),
    Key::new("model.higgs_to_gluons", Is("true"), "whether Γ_H has H → gg", |o| Slot::Flag(&mut o.model.higgs_to_gluons)),

    Key::new("beams.particle", Is("e"), "electrons or muons, with their antiparticles or alike. Of two alike, the keys for the positron mean the first, and those for the electron the second", |o| Slot::Choice(&mut o.beams.particle)),
    Key::new("beams.electron_energy", Unset("half of `energy`"), "with the next, in place of `energy`: that of the negative beam", |o| Slot::Optional(&mut o.beams.energies[1], BEAM_ENERGY)).scannable(),
    Key::new("beams.positron_energy", Unset("half of `energy`"), "that of the positive beam", |o| Slot::Optional(&mut o.beams.energies[0], BEAM_ENERGY)).scannable(),
    Key::new("beams.isr", Is("beta"), "the structure function", |o| Slot::Choice(&mut o.beams.isr)).shown(),
    Key::new("beams.isr_alpha_inverse", Unset("1/α(0)"), "1/α of the radiation",
        |o| Slot::Optional(&mut o.beams.isr_alpha_inverse, Range::new(100.0, 200.0, Unit::None, "give 1/alpha, about 137"))).only_if(RADIATING),
    Key::new("beams.isr_scale", Unset("√s"), "the scale of the radiation",
        |o| Slot::Optional(&mut o.beams.isr_scale, Range::new(1e-2, 1e6, Unit::GeV, "give a scale in GeV"))).only_if(RADIATING),
    Key::new("beams.electron_polarisation", Is("0"), "of the negative beam: −1 is left-handed", |o| Slot::Number(&mut o.beams.polarisation[1], POLARISATION)).scannable().shown(),
    Key::new("beams.positron_polarisation", Is("0"), "of the positive beam: +1 is right-handed", |o| Slot::Number(&mut o.beams.polarisation[0], POLARISATION)).scannable().shown(),
    Key::new("beams.spread", Is("0"), "the relative Gaussian spread of each beam; 0.1% is 0.001", |o| Slot::Number(&mut o.beams.spread, SPREAD)).scannable().shown(),
    Key::new("beams.electron_spread", Unset("`spread`"), "that of the negative beam", |o| Slot::Optional(&mut o.beams.spreads[1], SPREAD)).scannable(),
    Key::new("beams.positron_spread", Unset("`spread`"), "that of the positive beam", |o| Slot::Optional(&mut o.beams.spreads[0], SPREAD)).scannable(),
    special("beams.spectrum", Unset("none"), "beamstrahlung: `fccee240`, `fccee365`, `cepc240`, `ilc250`, `ilc500`, or a file of CIRCE2, GuineaPig or energy fractions"),
    special("beams.spectrum_design", Unset("the nearest in energy"), "one of several designs in a CIRCE2 file"),
    Key::new("beams.spectrum_energy", Unset("that of its peak"), "the nominal √s of a GuineaPig file", |o| Slot::Optional(&mut o.beams.spectrum_energy, Range::new(0.1, 1e6, Unit::GeV, "give the total energy in GeV"))),
    Key::new("beams.crossing_angle_mrad", Is("0"), "the full angle, by which events are boosted",
        |o| Slot::Number(&mut o.beams.crossing_angle_mrad, Range::new(0.0, 500.0, Unit::Milliradian, "give the full angle in mrad, as 30"))),

    Key::new("corrections.nlo", Unset("none"), "the complete corrections of [next-to-leading order](nlo.md)",
        |o| Slot::Several(&mut o.corrections.nlo.0, ORDERS.map(|order| order.0).into())),
    Key::new("corrections.coulomb", Is("false"), "the Coulomb attraction of a W pair", |o| Slot::Flag(&mut o.corrections.coulomb)).shown(),
    Key::new("corrections.naive_qcd", Is("false"), "QCD factors on widths and on quark pairs", |o| Slot::Flag(&mut o.corrections.naive_qcd)).shown(),
    Key::new("corrections.real_photon_alpha", Is("false"), "α(0) for a final photon, and α(Q²) for that of a scattered beam", |o| Slot::Flag(&mut o.corrections.real_photon_alpha)),
    Key::new("corrections.theory_band", Is("false"), "σ under other schemes and structure functions, which is only a part of the theory error", |o| Slot::Flag(&mut o.corrections.theory_band)),
    Key::new("corrections.fsr_cone", Unset("off"), "the half-opening angle for final-state radiation",
        |o| Slot::Optional(&mut o.corrections.fsr_cone, Range::new(1e-3, 45.0, Unit::Degree, "give a small angle in degrees"))),

    Key::new("cuts.preset", Is("canonical"), "the cuts that the others start from", |o| Slot::Choice(&mut o.cuts.preset)).shown(),
    Key::new("cuts.dressing", Is("5"), "with `nlo`, the angle within which a photon is added to a fermion", |o| Slot::Number(&mut o.dressing, DRESSING)).only_if(WITH_NLO),
    special("cuts.where", Unset(""), "conditions").example("[\"pt(each quark) > 10\", \"abs(mass(3,4) - mw) < 20\"]"),
    special("cuts.invisible", Unset("the new neutral ones"), "the particles that escape besides the neutrinos, for `visible` and `missing`"),

    Key::new("integration.points", Unset(""), "a fixed rule of this size, in place of a precision", |o| Slot::Whole(&mut o.integration.points, 100..=1 << 40)),
    Key::new("integration.shifts", Is("6"), "of a fixed rule", |o| Slot::Whole(&mut o.integration.shifts, 2..=1000)).only_if(FIXED),
    Key::new("integration.precision", Is("1e-3"), "the relative standard error of σ", |o| Slot::Number(&mut o.integration.precision, PRECISION)).only_if(ADAPTIVE).shown(),
    Key::new("integration.max_points", Is("1e11"), "where to give up", |o| Slot::Whole(&mut o.integration.max_points, 1..=1 << 60)).only_if(ADAPTIVE).example("1e9"),
    Key::new("integration.seed", Is("1"), "chooses the shifts", |o| Slot::Whole(&mut o.integration.seed, 0..=i64::MAX as u64)).shown(),
    Key::new("integration.shortcuts", Is("true"), "whether symmetries are used, small terms are integrated apart and rows share their work; `false` checks them", |o| Slot::Flag(&mut o.integration.shortcuts)),
    Key::new("integration.dipole_reach", Is("1"), "with `nlo`, how far from their limits the dipoles are subtracted; a smaller value checks them",
        |o| Slot::Number(&mut o.integration.dipole_reach, Range::new(1e-3, 1.0, Unit::None, "give a share, as 0.1"))).only_if(WITH_NLO),
    Key::new("integration.phase_space", Is("multichannel"), "the second is the paper's, for four massless fermions", |o| Slot::Choice(&mut o.integration.variables)),
    Key::new("integration.resonance_map", Is("true"), "for `invariants`", |o| Slot::Flag(&mut o.integration.resonance_map)).only_if(INVARIANTS),
    Key::new("integration.backward_propagation", Is("true"), "for `invariants`", |o| Slot::Flag(&mut o.integration.backward_propagation)).only_if(INVARIANTS),

    Key::new("events.photon_pt", Is("false"), "gives the radiated photons their transverse momentum", |o| Slot::Flag(&mut o.events.photon_pt)),
    special("events.weights", Unset("none"), "`weights.NAME = { KEY = VALUE }` is a further weight, for other numbers of `[model]`"),
];

/// The table of all keys, as the manual has it.
pub(crate) fn table() -> String {
    let row = |name: &str, default: String, help: &str| format!("| `{name}` | {default} | {help} |\n");
    let by_preset = |[pdg, wto]: [String; 2]| if pdg == wto { pdg } else { format!("{pdg}; `wto`: {wto}") };
    let key = |key: &Key| {
        let default = match key.fallback {
            Is(value) => format!("`{value}`"),
            ByPreset(values) => by_preset(values.map(|value| format!("`{value}`"))),
            Unset(words) => words.into(),
        };
        row(key.name, default, &key.described())
    };
    let numbers = STANDARD.iter().map(|standard| {
        let plain = |value: f64| crate::text::plain(&value.into());
        let default = by_preset(standard.presets.map(|value| value.map_or("computed".into(), plain)));
        row(&format!("model.{}", standard.number.0), default, standard.help)
    });
    let (first, last) = KEYS.split_at(KEYS.iter().position(|key| key.name.starts_with("beams.")).unwrap_or_default());
    let rows = first.iter().map(key).chain(numbers).chain(last.iter().map(key));
    format!("| key | default | meaning |\n|---|---|---|\n{}", rows.collect::<String>())
}

/// The commented card of `wto init`. Its template has a line `{SECTION}` where the keys of a section go.
pub(crate) fn commented_card() -> String {
    let line = |key: &Key| {
        let (mark, value) = match (key.shown?, key.fallback) {
            (None, Is(value)) => ("", value),
            (example, _) => ("# ", example?),
        };
        let is_word = value.starts_with(char::is_alphabetic) && !["true", "false"].contains(&value);
        let quote = if is_word { "\"" } else { "" };
        let setting = format!("{mark}{} = {quote}{value}{quote}", key.name.rsplit('.').next()?);
        Some(format!("{setting:29} # {}\n", key.described().replace('`', "")))
    };
    let filled = |text: &str| match text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
        Some(section) => {
            let own = KEYS.iter().filter(|key| key.name.rsplit_once('.').map_or("", |parts| parts.0) == section);
            own.filter_map(line).collect()
        }
        None => format!("{text}\n"),
    };
    include_str!("card.toml").lines().map(filled).collect()
}
