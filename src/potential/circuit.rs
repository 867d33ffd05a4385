//! How the data of neighbouring passes meet: which passes share an unknown constant, and where the solution is rough.

use super::conditions::{Condition, Data, Datum, Kind, Place};
use super::far_ends::{ends_at_two_heights, horizon};
use super::layout::Layout;
use crate::boundary::{Classes, Joint, Role, Roughness};
use crate::geometry::{BOUNDARY_SLACK, End};
use crate::numeric::{Complex, Failure, real_text};

/// Rounding cannot put a point on the wrong side of a joint if it is this share of the coordinates away.
pub const CLEAR_OF_A_JOINT: f64 = 32.0 * f64::EPSILON;
/// The data are probed that near to each end of a pass, this many times as far, and at this share of the pass.
const FURTHER: f64 = 100.0;
const FOR_A_SLOPE: f64 = 1e-5;
/// Two values differ if they do by this share of the data, and two slopes if by the second.
const DIFFERENT: f64 = 1e-13;
const DIFFERENT_SLOPE: f64 = 1e-3;
/// The place at which two curves are tangent is known to this share of their size.
const CONTACT_SLACK: f64 = 1e-6;

pub struct Circuit {
    pub roles: Vec<Vec<Role>>,
    /// The flux of each floating conductor.
    pub fluxes: Vec<f64>,
    /// The ring and the pass at whose start the potential jumps.
    pub jumps: Vec<(usize, usize)>,
    /// The runs of passes with tangential data, each as its ring, its first pass and their number.
    pub runs: Vec<[usize; 3]>,
    /// A constant that is taken from the given potentials, since they are far from 0 beside their range.
    pub level: f64,
    /// A point of a side that two curves share. No density is determined there, so only totals such as the energy hold.
    pub shared_side: Option<Complex>,
    /// Set if a far field along a wall or a coast is followed only so far, as `far_ends` says.
    pub horizon: Option<f64>,
}

impl Circuit {
    /// Not if an electrode would have to take the flux that is lost there.
    fn can_have_horizon(&self) -> bool {
        let ends = [self.roles[0][0], self.roles[0][self.roles[0].len() - 1]];
        ends == [Role::Value; 2]
            || ends == [Role::Outflow; 2] && !self.roles.iter().flatten().any(|&role| role == Role::Value)
    }
}

/// The data at the three distances from the start of a pass and from its end, and the length up to the third.
#[derive(Clone, Copy, Default)]
struct Probe {
    ends: [[f64; 3]; 2],
    step: f64,
}

/// Also sets the joints of the layout's boundary, and grades it. The kinks are points at which a formula changes branch.
pub fn connect(
    layout: &mut Layout,
    conditions: &[Condition],
    kinks: &[Complex],
    wants_horizon: bool,
    data: &mut dyn Data,
) -> Result<Circuit, Failure> {
    let contacts = cut_at_contacts(layout)?;
    let shared_side = contacts.iter().find_map(|&sides| shared_side(layout, sides));
    let probes = probe(layout, conditions, data)?;
    let size = probes.iter().flatten().flat_map(|probe| probe.ends).map(|end| end[2].abs()).fold(0.0, f64::max);
    let mut wires = Wires { layout, conditions, probes, size, classes: Classes::new(conditions.len()) };
    let mut joints = wires.layout.for_each_pass(Joint::default());
    for (ring, pass, _) in wires.layout.passes().collect::<Vec<_>>() {
        joints[ring][pass] = wires.joint(ring, pass, kinks)?;
    }
    for sides in contacts {
        wires.touch(sides)?;
        let is_tangent = sides.iter().all(|&(ring, pass)| wires.layout.boundary.rings[ring].passes[pass].angle == 1.0);
        for (ring, pass) in sides {
            // Grading into a cusp would bring nodes within rounding of the other curve.
            let roughness = &mut joints[ring][pass].roughness;
            *roughness = if is_tangent { Roughness::Varying.min(*roughness) } else { Roughness::Kink.max(*roughness) };
        }
    }
    let mut circuit = Circuit { shared_side, ..wires.circuit()? };
    let at_infinity = layout.plane.is_inverted() && layout.start(0, 0) == Complex::ZERO;
    if let Some(joint) = at_infinity.then(|| &mut joints[0][0])
        && data.has_background()
        && circuit.can_have_horizon()
        && (wants_horizon || joint.roughness == Roughness::Jump || ends_at_two_heights(layout))
    {
        (circuit.horizon, joint.roughness) = (Some(horizon(layout)), Roughness::Jump);
    }
    for (ring, on_ring) in layout.boundary.rings.iter_mut().enumerate() {
        for (k, (pass, joint)) in on_ring.passes.iter_mut().zip(&joints[ring]).enumerate() {
            let least = if data.has_background() { Roughness::Varying } else { Roughness::Constant };
            pass.joint = Joint { roughness: joint.roughness.max(least), ..*joint };
            circuit.jumps.extend((joint.roughness == Roughness::Jump).then_some((ring, k)));
        }
    }
    layout.boundary.grade();
    Ok(circuit)
}

/// Gives the ring and the pass that start at each contact, on both curves.
fn cut_at_contacts(layout: &mut Layout) -> Result<Vec<[(usize, usize); 2]>, Failure> {
    let (contacts, mut cuts) =
        (layout.plane.solved.contacts()?, vec![Vec::<(f64, Complex)>::new(); layout.boundary.edges.len()]);
    for (ring, z) in contacts.iter().flat_map(|&(rings, z)| rings.map(|ring| (ring, z))) {
        let (edges, ring) = (&layout.boundary.edges, &layout.boundary.rings[ring]);
        let nearest = ring.edges.clone().map(|edge| (edge, edges[edge].piece.nearest(z)));
        let Some((edge, (t, _))) = nearest.min_by(|a, b| a.1.1.total_cmp(&b.1.1)) else { continue };
        let mut known = edges[edge].piece.ends().into_iter().chain(cuts[edge].iter().map(|cut| cut.1));
        if known.all(|old| (old - z).norm() > CONTACT_SLACK * ring.size) {
            cuts[edge].push((t, edges[edge].piece.point(t)));
        }
    }
    layout.cut(cuts);
    let side = |ring: usize, z: Complex| {
        let distance = |pass: usize| (layout.start(ring, pass) - z).norm();
        (ring, (0..layout.owners[ring].len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0))
    };
    Ok(contacts.into_iter().map(|(rings, z)| rings.map(|ring| side(ring, z))).collect())
}

/// The middle of a pass that leaves a contact, if it lies on the other curve.
fn shared_side(layout: &Layout, [one, other]: [(usize, usize); 2]) -> Option<Complex> {
    [[one, other], [other, one]].into_iter().find_map(|[(ring, pass), (beside, theirs)]| {
        let (piece, size) = (layout.piece(ring, pass), layout.boundary.rings[ring].size);
        let middle = piece.point(0.5);
        let is_on = |pass| layout.piece(beside, pass).nearest(middle).1 <= CLEAR_OF_A_JOINT * (size + middle.l1_norm());
        let is_shared = [theirs, layout.before(beside, theirs)].into_iter().any(is_on);
        (is_shared && piece.length() > FURTHER * CONTACT_SLACK * size).then_some(middle)
    })
}

pub fn shares_a_side(layout: &Layout, place: Complex) -> Failure {
    Failure::invalid(format!(
        "two curves share a side at {}, where they should touch only at points",
        layout.place_text(place)
    ))
    .hint("give their outline as one curve; a block on a wall is the open curve of its other sides")
}

fn probe(layout: &Layout, conditions: &[Condition], data: &mut dyn Data) -> Result<Vec<Vec<Probe>>, Failure> {
    let (mut probes, mut batches) =
        (layout.for_each_pass(Probe::default()), vec![(Vec::new(), Vec::new()); conditions.len()]);
    for (ring, pass, owner) in layout.passes() {
        let Some(owner) = owner.filter(|&owner| conditions[owner].kind != Kind::Floating) else { continue };
        let piece = layout.piece(ring, pass);
        probes[ring][pass].step = FOR_A_SLOPE * piece.length();
        batches[owner].0.push((ring, pass));
        for end in [End::Start, End::Finish] {
            let (anchor, first) = (piece.end(end), piece.offset(end, FOR_A_SLOPE));
            let nearest = CLEAR_OF_A_JOINT * (layout.plane.magnitude(anchor) + piece.length()) / first.norm();
            let offsets =
                [nearest, FURTHER * nearest, 1.0].map(|share| piece.offset(end, FOR_A_SLOPE * share.min(1.0)));
            batches[owner].1.extend(offsets.map(|offset| layout.plane.back(ring, Place { anchor, offset })));
        }
    }
    for (number, (passes, places)) in batches.into_iter().enumerate() {
        let values = conditions[number].datum.values(number, &places, data)?;
        for ((ring, pass), ends) in passes.into_iter().zip(values.as_chunks::<3>().0.as_chunks::<2>().0) {
            probes[ring][pass].ends = *ends;
        }
    }
    Ok(probes)
}

struct Wires<'a> {
    layout: &'a Layout,
    conditions: &'a [Condition],
    probes: Vec<Vec<Probe>>,
    /// Of the data.
    size: f64,
    /// The floating conditions that touch.
    classes: Classes,
}

impl Wires<'_> {
    fn kind(&self, (ring, pass): (usize, usize)) -> Kind {
        self.layout.owners[ring][pass].map_or(Kind::Neumann, |owner| self.conditions[owner].kind)
    }

    fn joint(&mut self, ring: usize, pass: usize, kinks: &[Complex]) -> Result<Joint, Failure> {
        let sides = [self.layout.before(ring, pass), pass].map(|pass| (ring, pass));
        let (kinds, owners) = (sides.map(|side| self.kind(side)), sides.map(|side| self.layout.owners[ring][side.1]));
        let [before, after] = [1, 0].map(|end| self.probes[ring][sides[1 - end].1].ends[end]);
        let has_formula = owners.iter().flatten().any(|&owner| self.conditions[owner].datum == Datum::Function);
        let slope = |side: usize, [near, _, far]: [f64; 3]| match kinds[side] {
            Kind::Dirichlet => (far - near) / self.probes[ring][sides[side].1].step,
            Kind::Floating => 0.0,
            Kind::Tangential if side == 0 => -near,
            Kind::Neumann | Kind::Tangential => near,
        };
        let slopes = [slope(0, before), slope(1, after)];
        let (angle, changes_kind) = (
            self.layout.boundary.rings[ring].passes[pass].angle,
            (kinds[0] == Kind::Neumann) != (kinds[1] == Kind::Neumann),
        );
        if kinds.contains(&Kind::Floating) && !changes_kind {
            self.touch(sides)?;
        }
        let (gap, start) = (after[0] - before[0], self.layout.start(ring, pass));
        let is_jump = gap.abs() > DIFFERENT * self.size && (after[1] - before[1] - gap).abs() < 0.1 * gap.abs();
        // A term r log r arises where two conditions ask for different values of the same derivative.
        let clash = if kinds == [Kind::Neumann; 2] { slopes[0] - slopes[1] } else { slopes[0] + slopes[1] };
        let is_same_derivative = (angle - if changes_kind { 0.5 } else { 1.0 }).abs() < BOUNDARY_SLACK;
        // A difference quotient of smooth data is off by its step times their bend.
        let step = sides.map(|side| self.probes[ring][side.1].step).into_iter().fold(0.0, f64::max);
        let doubt = if has_formula { DIFFERENT_SLOPE * self.size * FOR_A_SLOPE / step } else { 0.0 };
        let is_kink = is_same_derivative && clash.abs() > DIFFERENT_SLOPE * (slopes[0].abs() + slopes[1].abs()) + doubt;
        let roughness = match kinds {
            [Kind::Dirichlet, Kind::Dirichlet] if is_jump => Roughness::Jump,
            _ if is_kink || kinks.contains(&start) => Roughness::Kink,
            _ if has_formula || slopes != [0.0; 2] => Roughness::Varying,
            _ => Roughness::Constant,
        };
        Ok(Joint { changes_kind, roughness })
    }

    /// Two passes that meet must be able to have one potential there.
    fn touch(&mut self, sides: [(usize, usize); 2]) -> Result<(), Failure> {
        let place = self.layout.place_text(self.layout.start(sides[1].0, sides[1].1));
        let values = sides.map(|(ring, pass)| self.probes[ring][pass].ends[0][0]);
        match (sides.map(|side| self.kind(side)), sides.map(|(ring, pass)| self.layout.owners[ring][pass])) {
            ([Kind::Floating, Kind::Floating], [Some(one), Some(other)]) => self.classes.join(one, other),
            ([Kind::Dirichlet, Kind::Dirichlet], _)
                if (values[0] - values[1]).abs() <= 10.0 * CONTACT_SLACK * self.size => {}
            ([Kind::Dirichlet, Kind::Dirichlet], _) => {
                let [one, other] = values.map(real_text);
                return Err(Failure::invalid(format!(
                    "electrodes at the potentials {one} and {other} touch at {place}, so the flux between them is infinite"
                ))
                .hint("leave a gap between them"));
            }
            (kinds, _) if kinds.contains(&Kind::Neumann) || !kinds.contains(&Kind::Floating) => {
                return Err(Failure::invalid(format!(
                    "two curves touch at {place}, but they do not carry one potential there"
                ))
                .hint("make both dirichlet with one value, or both floating; or give their outline as one curve"));
            }
            _ => {
                return Err(Failure::invalid(format!("a floating part touches a part of another kind at {place}"))
                    .hint("leave an insulated gap between them, or give both the same kind of condition"));
            }
        }
        Ok(())
    }

    /// A run of tangential data takes its constant from a Dirichlet neighbour. With none it floats, and has no flux.
    fn circuit(mut self) -> Result<Circuit, Failure> {
        let layout = self.layout;
        let (mut roles, mut fluxes, mut runs) = (layout.for_each_pass(Role::Outflow), Vec::new(), Vec::new());
        let mut numbers = vec![None; self.conditions.len()];
        for (ring, pass, owner) in layout.passes() {
            let count = layout.owners[ring].len();
            let is_tangential = |pass: usize| self.kind((ring, pass % count)) == Kind::Tangential;
            match self.kind((ring, pass)) {
                Kind::Dirichlet => roles[ring][pass] = Role::Value,
                Kind::Floating => {
                    let number = numbers[self.classes.find(owner.unwrap_or(0))].get_or_insert(fluxes.len());
                    fluxes.resize(fluxes.len().max(*number + 1), 0.0);
                    roles[ring][pass] = Role::Floating(*number);
                }
                Kind::Tangential if !is_tangential(pass + count - 1) || pass == 0 && (0..count).all(is_tangential) => {
                    let length = (0..count).take_while(|k| is_tangential(pass + k)).count();
                    let is_held =
                        [count - 1, length].iter().any(|k| self.kind((ring, (pass + k) % count)) == Kind::Dirichlet);
                    let role = if is_held { Role::Value } else { Role::Floating(fluxes.len()) };
                    fluxes.extend((!is_held).then_some(0.0));
                    (0..length).for_each(|k| roles[ring][(pass + k) % count] = role);
                    runs.push([ring, pass, length]);
                }
                Kind::Tangential | Kind::Neumann => {}
            }
        }
        for (number, condition) in self.conditions.iter().enumerate() {
            if let (Kind::Floating, Datum::Constant(flux), Some(k)) =
                (condition.kind, condition.datum, numbers[self.classes.find(number)])
            {
                fluxes[k] += flux;
            }
        }
        let mut first_roles = vec![None; layout.boundary.edges.len()];
        for (ring, pass, _) in layout.passes().filter(|&(ring, pass, _)| roles[ring][pass] != Role::Outflow) {
            if *first_roles[layout.boundary.rings[ring].passes[pass].edge].get_or_insert(roles[ring][pass])
                != roles[ring][pass]
            {
                let place = layout.place_text(layout.piece(ring, pass).point(0.5));
                return Err(Failure::invalid(format!(
                    "at {place} one bank of a slit floats, and the other has another potential"
                ))
                .hint("give the slit a thickness"));
            }
        }
        let is_cut = |pass: usize| layout.plane.is_cut(0, layout.boundary.rings[0].passes[pass % roles[0].len()].piece);
        if (0..roles[0].len()).any(|pass| {
            matches!(roles[0][pass], Role::Floating(_)) && (is_cut(pass + 1) || is_cut(layout.before(0, pass)))
        }) {
            return Err(Failure::invalid(
                "the endless wall of a strip cannot float, since no finite flux changes its potential",
            )
            .hint("give it a potential with dirichlet"));
        }
        let given = layout.passes().filter(|&(ring, pass, _)| self.kind((ring, pass)) == Kind::Dirichlet);
        let values = given.flat_map(|(ring, pass, _)| self.probes[ring][pass].ends.map(|end| end[2]));
        let [low, high] = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], u| [low.min(u), high.max(u)]);
        let are_constant = self
            .conditions
            .iter()
            .all(|condition| condition.kind != Kind::Dirichlet || condition.datum != Datum::Function);
        let level = if are_constant && low <= high && high - low < 0.5 * low.abs() { low } else { 0.0 };
        Ok(Circuit { roles, fluxes, jumps: Vec::new(), runs, level, shared_side: None, horizon: None })
    }
}
