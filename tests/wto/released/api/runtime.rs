//! The released items of the crate `wto-runtime`.

use std::fmt::{Debug, Display};
use std::iter::Sum;
use std::ops::{Add, Mul, Range};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use num_complex::Complex64;
use wto_runtime::{
    Amplitude, Beams, Bounds, Cuts, Error, Estimate, Event, EventBatch, EventFunction, EventSource, FixedRule,
    Integrand, InvariantMaps, Isa, Isr, Momentum, Monitor, Observer, PAIRS, PhaseSpace, Physics, Piece, Pin, Plan,
    Process, Quantity, Setup, Seven, Target, Theory, UnweightedEvent, Widths,
};

use super::{AutoTraits, ThreadSafe};

fn error() {
    implements!(Error: AutoTraits + Clone + Debug + PartialEq + Display + std::error::Error);
    let _: [fn(String) -> Error; 8] = [
        Error::UnknownProcess,
        Error::UnknownParameter,
        Error::UnknownSubset,
        Error::NoDiagrams,
        Error::BadValue,
        Error::OpenPole,
        Error::UnsurePole,
        Error::NoPhaseSpace,
    ];
    let _: Error = Error::Interrupted;
}

fn theory(theory: &'static Theory) -> impl Iterator<Item = (u32, Process)> {
    implements!(Theory: AutoTraits);
    let _: fn(&'static Theory, [&str; 4]) -> Result<Process, Error> = Theory::process;
    theory.catalogue()
}

fn process() {
    implements!(Process: AutoTraits + Copy + Debug + Display);
    let _: fn(&Process) -> &'static str = Process::family;
    let _: fn(&Process) -> usize = Process::diagram_count;
}

fn physics() -> [Widths; 2] {
    implements!(Physics: AutoTraits + Clone + Debug + Default);
    has_fields!(Physics {
        values: Vec<(String, f64)>,
        subset: Option<String>,
        widths: Widths,
        polarisation: [f64; 2],
        isa: Isa,
    });
    implements!(Widths: AutoTraits + Copy + Debug + Default + Eq);
    [Widths::Fixed, Widths::Running]
}

fn isa() {
    implements!(Isa: AutoTraits + Copy + Debug + Default);
    let _: fn() -> Vec<Isa> = Isa::available;
    let _: fn(Isa) -> &'static str = Isa::name;
}

fn amplitude() {
    implements!(Amplitude: AutoTraits + Clone);
    let _: fn(Process, &Physics) -> Result<Amplitude, Error> = Amplitude::new;
    let _: fn(&Amplitude) -> usize = Amplitude::diagram_count;
    let _: fn(&Amplitude) -> bool = Amplitude::vanishes;
    let _: fn(&Amplitude, &str) -> Option<Complex64> = Amplitude::value;
    let _: fn(&Amplitude, &[Event]) -> Vec<f64> = Amplitude::m2;
}

fn momentum() {
    implements!(Momentum: AutoTraits + Copy + Debug + Default + PartialEq + From<[f64; 4]>);
    implements!(Momentum: Add<Output = Momentum> + Mul<f64, Output = Momentum> + Sum);
    let _: fn(f64, f64, f64, f64) -> Momentum = |e, x, y, z| Momentum { e, x, y, z };
    let _: [fn(Momentum, Momentum) -> f64; 2] = [Momentum::dot3, Momentum::dot];
    let _: [fn(Momentum) -> f64; 2] = [Momentum::length, Momentum::mass];
    let _: [fn(Momentum, Momentum) -> Momentum; 2] = [Momentum::boosted_by, Momentum::seen_from];
}

fn event() {
    implements!(Event: AutoTraits + Copy + Debug + Default + PartialEq);
    has_fields!(Event { beams: [f64; 2], photons: [f64; 2], finals: [Momentum; 4] });
    let _: fn([Momentum; 6]) -> Event = Event::from_momenta;
    let _: fn(&Event) -> f64 = Event::s_hat;
}

fn beams() -> [Isr; 5] {
    implements!(Beams: AutoTraits + Copy + Debug + PartialEq);
    has_fields!(Beams { energy: f64, isr: Isr, spread: f64 });
    let _: fn(f64, Isr) -> Beams = Beams::new;
    implements!(Isr: AutoTraits + Copy + Debug + Eq);
    [Isr::None, Isr::Beta, Isr::Eta, Isr::Mixed, Isr::ThirdOrder]
}

fn cuts() {
    implements!(Cuts: AutoTraits + Clone + Debug + Default + PartialEq);
    has_fields!(Cuts { energy: [Bounds; 4], theta: [Bounds; 4], mass: [Bounds; 6], angle: [Bounds; 6] });
    implements!(Bounds: AutoTraits + Copy + Debug + PartialEq);
    let _: fn(f64, f64) -> Bounds = |min, max| Bounds { min, max };
}

/// The cuts on pairs are indexed in this order, so the value of the constant is released too.
#[test]
fn pairs_keep_their_order() {
    const RELEASED: [[usize; 2]; 6] = PAIRS;
    assert_eq!(RELEASED, [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]);
}

fn phase_space() {
    implements!(PhaseSpace: AutoTraits + Copy + Debug + Default + PartialEq);
    let _: PhaseSpace = PhaseSpace::Multichannel;
    let _: fn(InvariantMaps) -> PhaseSpace = PhaseSpace::Invariants;

    implements!(InvariantMaps: AutoTraits + Copy + Debug + Default + PartialEq);
    has_fields!(InvariantMaps { resonances: bool, backward_propagation: bool, pin: Option<Pin> });

    implements!(Pin: AutoTraits + Copy + Debug + PartialEq);
    let _: fn([usize; 2], f64, f64, f64) -> Pin = |pair, own, other, value| Pin::Masses { pair, own, other, value };
    let _: fn(usize, f64) -> Pin = |particle, cos| Pin::Angle { particle, cos };
}

fn seven([m_minus2, m_plus2, big_m02, m02, m2, t_w, t_1]: [f64; 7], root: bool, epsilon: bool) -> Seven {
    implements!(Seven: AutoTraits + Copy + Debug + PartialEq);
    let _: fn(&Seven, [f64; 2]) -> Event = Seven::event;
    Seven { m_minus2, m_plus2, big_m02, m02, m2, t_w, t_1, root, epsilon }
}

fn setup() {
    implements!(Setup: ThreadSafe + Clone);
    has_fields!(Setup {
        amplitude: Amplitude,
        beams: Beams,
        cuts: Cuts,
        phase_space: PhaseSpace,
        factor: f64,
        weights: Vec<EventFunction>,
        extra: Option<(Amplitude, EventFunction)>,
        observer: Option<Arc<dyn Observer>>,
    });
    let _: fn(Amplitude, Beams, Cuts) -> Setup = Setup::new;
    let _: fn(&Setup) -> Result<(), Error> = Setup::check;
    let _: fn(Arc<dyn Fn(&Event) -> f64 + Send + Sync>) -> EventFunction = |function| function;
    let _: fn(EventFunction) -> Arc<dyn Fn(&Event) -> f64 + Send + Sync> = |function| function;
}

/// A user's observer has these two methods and no others.
struct UsersObserver;

impl Observer for UsersObserver {
    fn slots(&self) -> usize {
        implements!(Arc<dyn Observer>: Send + Sync);
        0
    }

    fn record(&self, _: &Event, _: f64, _: &mut [f64]) {}
}

fn integrand<'a>(
    integrand: &'a Integrand,
    plan: &'a Plan,
    rule: FixedRule,
    range: Range<usize>,
    monitor: &'a Monitor,
) -> Result<impl Iterator<Item = Piece> + 'a, Error> {
    implements!(Integrand: ThreadSafe);
    let _: fn(Setup) -> Result<Integrand, Error> = Integrand::new;
    let _: fn(&Integrand, Target, &Monitor) -> Result<Estimate, Error> = Integrand::integrate;
    let _: fn(&Integrand, Target, &Monitor) -> Result<Plan, Error> = Integrand::adapt;
    let _: fn(&Integrand, &mut Plan, Target, &Monitor) -> Result<Estimate, Error> = Integrand::refine;
    Integrand::pieces(integrand, plan, rule, range, monitor)
}

fn target() {
    implements!(Target: AutoTraits + Copy + Debug + PartialEq);
    has_fields!(Target { precision: f64, max_points: u64, seed: u64 });
    let _: fn(f64) -> Target = Target::new;
}

fn monitor() {
    implements!(Monitor: AutoTraits + Clone + Debug + Default);
    let _: fn(&Monitor) = Monitor::stop;
    let _: fn(&Monitor) -> Arc<AtomicBool> = Monitor::stop_flag;
    let _: fn(&Monitor) -> bool = Monitor::is_stopped;
    let _: fn(&Monitor) -> (u64, u64) = Monitor::progress;
}

fn plan() {
    implements!(Plan: AutoTraits + Clone + Debug);
    let _: fn(&Plan, &Integrand) -> bool = Plan::fits;
    let _: fn(&Plan) -> u64 = Plan::pilot_points;
}

fn fixed_rule(rule: &FixedRule, pieces: impl Iterator<Item = Piece>, pilot_points: u64) -> Result<Estimate, Error> {
    implements!(FixedRule: AutoTraits + Copy + Debug + Eq);
    let _: fn(u64, usize, u64) -> FixedRule = |points, shifts, seed| FixedRule { points, shifts, seed };
    let _: fn(&FixedRule) -> usize = FixedRule::pieces;
    FixedRule::assemble(rule, pieces, pilot_points)
}

fn piece(sums: Vec<f64>, points: u64, passed: u64, not_finite: u64) -> Piece {
    implements!(Piece: AutoTraits + Clone + Debug + PartialEq);
    Piece { sums, points, passed, not_finite }
}

fn estimate() {
    implements!(Estimate: AutoTraits + Clone + Debug);
    has_fields!(Estimate {
        points: u64,
        passed: u64,
        not_finite: u64,
        pilot_points: u64,
        interrupted: bool,
        trusted: bool,
    });
    let _: fn(&Estimate) -> Quantity = Estimate::sigma;
    let _: fn(&Estimate, usize) -> Quantity = Estimate::observed;
}

fn quantity() {
    implements!(Quantity: AutoTraits + Clone + Debug);
    let _: [fn(&Quantity) -> f64; 2] = [Quantity::value, Quantity::error];
    let _: fn(&Quantity, f64, &Quantity, f64) -> Quantity = Quantity::combined;
    let _: fn(&Quantity, &Quantity) -> Quantity = Quantity::over;
}

fn event_source<'a>(integrand: &'a Integrand, plan: &'a Plan, seed: u64) -> Result<EventSource<'a>, Error> {
    implements!(EventSource<'static>: ThreadSafe);
    let _: fn(&EventSource<'a>, u64) -> EventBatch = EventSource::batch;
    EventSource::new(integrand, plan, seed)
}

fn events() {
    implements!(EventBatch: AutoTraits + Clone + Debug + Default);
    has_fields!(EventBatch { events: Vec<UnweightedEvent>, trials: u64, unusable: u64 });
    implements!(UnweightedEvent: AutoTraits + Clone + Debug);
    has_fields!(UnweightedEvent {
        event: Event,
        helicities: [i8; 6],
        colour_pairs: [[usize; 2]; 2],
        resonances: Vec<(i32, [usize; 2])>,
        is_repeat: bool,
    });
}
