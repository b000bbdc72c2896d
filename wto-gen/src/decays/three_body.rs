//! The diagrams of three-body decays: one propagator between two vertices, or one vertex of four legs.

use itertools::Itertools;
use num_complex::Complex64;

use super::dalitz::{self, Pole};
use super::states::Flight;
use super::vertex::{Flows, Vertex};
use super::{Rates, smooth_step};
use crate::algebra::components::{DUAL, Four, Leg, Ring, as_column};
use crate::algebra::numeric::Numbers;
use crate::graph::fermions::sign_of_order;
use crate::model::{Decay, LegSet, Particle, Species};
use crate::syntax::Spin;

/// If both products of a two-body decay are unstable, either can be the one off its shell, and above the threshold the
/// two cases must share the rate. They begin and end to do so at so many widths above it.
const SHARING: [f64; 2] = [-0.5, 1.0];
/// A vector boson this many times lighter than the parent is radiated like a photon.
const RADIATED: f64 = 3.0;

/// The flows of two quark lines that exchange an octet or a singlet.
fn flows(is_crossed: bool, is_octet: bool) -> Flows {
    // T^a_ij T^a_kl = (δ_il δ_kj − δ_ij δ_kl / 3) / 2
    let [along, across] = if is_octet { [-1.0 / 6.0, 0.5] } else { [1.0, 0.0] };
    if is_crossed { [across, along] } else { [along, across] }
}

/// One of the two vertices of a diagram.
struct End<'a> {
    vertex: &'a Vertex<'a>,
    /// For each leg of the vertex, the leg of the decay on it; `None` for the propagator.
    legs: [Option<usize>; 3],
}

/// A diagram with a propagator. That carries `inner` from the first end into the second.
struct Exchange<'a> {
    ends: [End<'a>; 2],
    inner: Species,
    pole: Pole,
    /// Its share of each colour flow, with its Fermi sign and its part in this form of the decay.
    flows: Flows,
    is_counted: bool,
}

/// A parent and three products. The legs are the particles as they enter, sorted.
struct Channel<'a> {
    rates: &'a Rates<'a>,
    legs: [Species; 4],
    parent: usize,
    products: [usize; 3],
    exchanges: Vec<Exchange<'a>>,
}

impl Rates<'_> {
    pub(super) fn three_body(&self, parent: Species, is_counted: &dyn Fn(&[Species]) -> bool) -> Vec<Decay> {
        let mut candidates: Vec<[Species; 3]> = self.products(parent).collect();
        for [first, second] in self.products(parent) {
            if self.off_shell_share(parent, [first, second]) > 0.0 {
                for (spectator, inner) in [(first, second), (second, first)] {
                    candidates.extend(self.products(inner).map(|[b, c]| [spectator, b, c]));
                }
            }
        }
        candidates.iter_mut().for_each(|products| products.sort());
        let is_open =
            |products: &[Species; 3]| products.iter().map(|&own| self.mass(own)).sum::<f64>() < self.mass(parent);
        let decay = |products: [Species; 3]| {
            let width = Channel::new(self, parent, products, is_counted)?.width();
            Some(Decay { products: products.into(), width })
        };
        candidates.into_iter().unique().filter(is_open).filter_map(decay).collect()
    }

    /// The part that a diagram through `inner` has in the three-body form of a decay.
    fn three_body_share(&self, parent: Species, spectator: Species, inner: Species) -> f64 {
        let own = self.inner_width(inner);
        let other = self.inner_width(spectator);
        let given_up = if other > 0.0 { other / (own + other) } else { 0.0 };
        let sharing = smooth_step(self.excess(parent, [spectator, inner]), SHARING);
        self.off_shell_share(parent, [spectator, inner]) * (1.0 - sharing * given_up)
    }
}

impl<'a> Channel<'a> {
    /// `None` if there is nothing to add to the two-body decays, or only a radiative correction to one.
    fn new(
        rates: &'a Rates<'a>,
        parent: Species,
        products: [Species; 3],
        is_counted: &dyn Fn(&[Species]) -> bool,
    ) -> Option<Self> {
        let legs: [Species; 4] =
            products.map(|own| rates.anti(own)).into_iter().chain([parent]).sorted().collect_array()?;
        // With two octets, such a decay is a QCD correction to a two-body one.
        if rates.octets(&legs) > 1 {
            return None;
        }
        let parent_leg = legs.iter().position(|&leg| leg == parent)?;
        let product_legs = (0..4).filter(|&leg| leg != parent_leg).collect_array()?;
        let mut channel = Self { rates, legs, parent: parent_leg, products: product_legs, exchanges: Vec::new() };
        let mut has_open_diagram = false;
        for spectator in 0..3 {
            let outgoing = rates.anti(legs[product_legs[spectator]]);
            for inner in rates.products(parent).filter_map(|pair| partner_in(pair, outgoing)) {
                let Some(mut exchange) = channel.exchange(spectator, inner) else { continue };
                let share = rates.three_body_share(parent, outgoing, inner);
                exchange.flows = exchange.flows.map(|flow| flow * share.sqrt());
                exchange.is_counted = is_counted(&[&products[..], &[inner]].concat());
                has_open_diagram |= share == 0.0;
                channel.exchanges.extend((share > 0.0).then_some(exchange));
            }
        }
        // The diagrams that remain of such a correction are not gauge invariant without the others.
        let is_radiated = |&own: &Species| {
            rates.model.particles[own].spin == Spin::Vector && RADIATED * rates.mass(own) < rates.mass(parent)
        };
        let is_correction = has_open_diagram && products.iter().any(is_radiated);
        let is_new = channel.contact().is_some() || channel.exchanges.iter().any(|exchange| !exchange.is_counted);
        (is_new && !is_correction).then_some(channel)
    }

    fn contact(&self) -> Option<&'a Vertex<'a>> {
        self.rates.vertices.get(&self.legs[..])
    }

    fn has_two_quark_lines(&self) -> bool {
        self.legs.iter().all(|&leg| self.rates.model.particles[leg].colours == 3)
    }

    /// The diagram in which the parent turns into one of the products and `inner`.
    fn exchange(&self, spectator: usize, inner: Species) -> Option<Exchange<'a>> {
        let (rates, particles) = (self.rates, &self.rates.model.particles);
        let pole = Pole { spectator, mass: rates.mass(inner), width: rates.inner_width(inner) };
        let sides = [[self.parent, self.products[spectator]], [1, 2].map(|step| self.products[(spectator + step) % 3])];
        let end = |side: [usize; 2], open: Species| {
            let mut legs = [(self.legs[side[0]], Some(side[0])), (self.legs[side[1]], Some(side[1])), (open, None)];
            legs.sort();
            Some(End { vertex: rates.vertices.get(&legs.map(|leg| leg.0)[..])?, legs: legs.map(|leg| leg.1) })
        };
        let ends = [end(sides[0], rates.anti(inner))?, end(sides[1], inner)?];
        let fermions = LegSet::of(self.legs.iter().positions(|&leg| particles[leg].spin == Spin::Fermion));
        let sign = sign_of_order(&sides.map(|side| LegSet::of(side) & fermions));
        let first = |has: fn(&Particle) -> bool| self.legs.iter().position(|&leg| has(&particles[leg]));
        let is_near = |leg: Option<usize>| leg.is_some_and(|leg| sides[0].contains(&leg));
        let is_crossed = self.has_two_quark_lines()
            && is_near(first(Particle::has_colour)) != is_near(first(Particle::has_anticolour));
        let is_octet = self.has_two_quark_lines() && particles[inner].colours == 8;
        let flows = flows(is_crossed, is_octet).map(|flow| flow * sign);
        Some(Exchange { ends, inner, pole, flows, is_counted: false })
    }

    fn width(&self) -> f64 {
        let rates = self.rates;
        let mass = rates.mass(self.legs[self.parent]);
        let poles = self.exchanges.iter().map(|exchange| exchange.pole).collect_vec();
        let masses = self.products.map(|leg| rates.mass(self.legs[leg]));
        let counts = self.products.iter().counts_by(|&leg| self.legs[leg]);
        let identical: usize = counts.values().map(|&count| (1..=count).product::<usize>()).product();
        let square = |products: [Flight; 3]| {
            let mut flights = [Flight::at_rest(mass); 4];
            self.products.iter().zip(products).for_each(|(&leg, flight)| flights[leg] = flight);
            self.square(flights)
        };
        dalitz::width(mass, masses, &poles, square) / (rates.states(self.legs[self.parent]) * identical as f64)
    }

    /// Σ |M|² over spins and colours, less that of the diagrams which are counted elsewhere.
    fn square(&self, flights: [Flight; 4]) -> f64 {
        let states = (0..4).map(|leg| self.rates.spin_states(self.legs[leg], flights[leg]));
        let mut sum = 0.0;
        for legs in states.multi_cartesian_product() {
            let mut all = self.contact().map_or([Complex64::ZERO; 2], |vertex| vertex.closed(&legs));
            let mut counted = [Complex64::ZERO; 2];
            for exchange in &self.exchanges {
                let amplitude = self.amplitude(exchange, &legs);
                for flow in 0..2 {
                    all[flow] += amplitude * exchange.flows[flow];
                    if exchange.is_counted {
                        counted[flow] += amplitude * exchange.flows[flow];
                    }
                }
            }
            sum += self.colour_summed(all) - self.colour_summed(counted);
        }
        sum
    }

    fn colour_summed(&self, [first, second]: [Complex64; 2]) -> f64 {
        if self.has_two_quark_lines() {
            9.0 * (first.norm_sqr() + second.norm_sqr()) + 6.0 * (first * second.conj()).re
        } else {
            self.rates.colour_sum(&self.legs) * first.norm_sqr()
        }
    }

    /// The signs are those of the generated amplitudes: each propagator takes the i of one vertex with it.
    fn amplitude(&self, exchange: &Exchange<'_>, legs: &[Leg<Complex64>]) -> Complex64 {
        let entering = exchange.ends[0].legs.iter().flatten().map(|&leg| plain(legs[leg].momentum));
        let momentum = entering.fold([Complex64::ZERO; 4], |sum, own| std::array::from_fn(|k| sum[k] + own[k]));
        let is_fermion = |species: Species| self.rates.model.particles[species].spin == Spin::Fermion;
        let current = |end: &End<'_>, sign: f64| {
            let open = Leg { momentum: momentum.map(|component| Some(component * sign)), wave: [None; 4] };
            let place = end.legs.iter().position(Option::is_none).unwrap_or_default();
            let factors = end.vertex.open(end.legs.map(|leg| leg.map_or(open, |leg| legs[leg])), place);
            // An open fermion counts as standing before the other one.
            let is_passed =
                is_fermion(exchange.inner) && end.legs[..place].iter().flatten().any(|&leg| is_fermion(self.legs[leg]));
            factors.map(|factor| if is_passed { -factor } else { factor })
        };
        let from = current(&exchange.ends[0], -1.0);
        let into = current(&exchange.ends[1], 1.0);
        let Pole { mass, width, .. } = exchange.pole;
        let square = (momentum[0] * momentum[1] - momentum[2] * momentum[3]).re;
        // The width runs, so that a decay far below the pole has Fermi's constant and nothing else.
        let denominator = Complex64::new(square - mass * mass, if width > 0.0 { square * width / mass } else { 0.0 });
        let numerator = match self.rates.model.particles[exchange.inner].spin {
            Spin::Scalar => -from[0] * into[0],
            Spin::Fermion => {
                // This is minus the column that leaves the first vertex.
                let column = as_column::<Numbers>(from.map(Some));
                let slashed = plain(Numbers.slash(momentum.map(Some), column, false));
                product(into, slashed) + product(into, plain(column)) * self.rates.masses[exchange.inner.0]
            }
            Spin::Vector => {
                let transverse = product(into, DUAL.map(|(component, factor)| from[component] * factor));
                let longitudinal = product(from, momentum) * product(into, momentum);
                if mass > 0.0 { transverse - longitudinal / (mass * mass) } else { transverse }
            }
        };
        numerator / denominator
    }
}

/// The other of two particles, if `one` is among them.
fn partner_in([first, second]: [Species; 2], one: Species) -> Option<Species> {
    if first == one { Some(second) } else { (second == one).then_some(first) }
}

fn plain(four: Four<Complex64>) -> [Complex64; 4] {
    four.map(Option::unwrap_or_default)
}

fn product(a: [Complex64; 4], b: [Complex64; 4]) -> Complex64 {
    (0..4).map(|k| a[k] * b[k]).sum()
}
