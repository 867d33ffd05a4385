//! Looks at data that are formulas before any mesh is made: for their kinks, jumps and narrow peaks, and for how far
//! along a strip they go on changing.

use super::circuit::CLEAR_OF_A_JOINT;
use super::conditions::{Condition, Data, Datum, Kind, Part, Place};
use super::layout::Layout;
use super::plane::{Reach, WIDTHS_KEPT};
use crate::approx::{Sampler, Switch, breaks};
use crate::geometry::{BOUNDARY_SLACK, End, Line, Piece, ROUNDING};
use crate::numeric::{Complex, Failure, Monitor};

/// So many even samples look for peaks on all the parts of a condition together.
const SAMPLES: f64 = 16384.0;
/// A peak shows in a difference of this order that is above this share of the data.
const ORDER: usize = 8;
const ROUGH: f64 = 1e-7;
/// The walls of a strip are sampled at this many points in a width, for so many widths, and then at growing distances.
const PER_WIDTH: usize = 7;
const MOST_WIDTHS: usize = 50;
const GROWING_STEPS: i32 = 60;

/// An endless wall is sampled so many times in each of these decades of distance, both ways.
const DECADES: [i32; 2] = [-10, 6];
const PER_DECADE: i32 = 1200;
/// If the data do their changing elsewhere, a coarse look at all the decades up to one of these finds where.
const WIDEST: [i32; 3] = [300, 150, 50];
const COARSELY: i32 = 8;
/// A layer at the end of a pass is looked for at so many distances, each a quarter of the last. It shows as a difference
/// that is above this share of the data, and this many times those further out.
const QUARTERINGS: i32 = 21;
const LAYER: f64 = 1e-12;
const SUDDEN: f64 = 30.0;
/// The step of a difference quotient across a wall.
const ACROSS: f64 = 1e-9;
/// More peaks than this on one side are an oscillation.
const MOST_PEAKS: usize = 20;

/// A condition's function along a whole wall.
struct OnWall<'a> {
    wall: Line,
    condition: usize,
    data: &'a mut dyn Data,
}

impl OnWall<'_> {
    fn point(&self, x: f64) -> Complex {
        self.wall.nearest(Complex::ZERO).0 + self.wall.direction() * x
    }

    /// Those in which to look closely.
    fn decades(&mut self, breaks: &[f64]) -> [i32; 2] {
        let mut look = |&widest: &i32| {
            let xs = both_ways([-widest, widest], COARSELY);
            Some((changes(&xs, &self.sample(&xs).ok()?, breaks), xs))
        };
        let Some((changes, xs)) = WIDEST.iter().find_map(&mut look) else { return DECADES };
        let total: f64 = changes.iter().sum();
        let outwards = |k: usize| changes[xs.len() / 2 - 1 - k] + changes[xs.len() / 2 - 1 + k];
        let mut sum = 0.0;
        let first = (0..xs.len() / 2).find(|&k| {
            sum += outwards(k);
            sum > 0.25 * total
        });
        let Some(first) = first.filter(|_| outwards(xs.len() / 2 - 1) <= ROUGH * total) else { return DECADES };
        let decade = xs[xs.len() / 2 + first].log10() as i32;
        [DECADES[0].min(decade - 6).max(-WIDEST[0]), DECADES[1].max(decade + 4).min(WIDEST[0])]
    }
}

/// Ascending, with so many distances from 0 in each decade.
fn both_ways([from, to]: [i32; 2], count: i32) -> Vec<f64> {
    let distances: Vec<f64> = (from * count..to * count).map(|k| 10f64.powf(f64::from(k) / f64::from(count))).collect();
    distances.iter().rev().map(|x| -x).chain(distances.iter().copied()).collect()
}

/// Between neighbours, unless a break lies there: a jump has no scale.
fn changes(xs: &[f64], values: &[Complex], breaks: &[f64]) -> Vec<f64> {
    let mut changes: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).re.abs()).collect();
    for at in breaks {
        let around =
            xs.partition_point(|x| x < at).saturating_sub(1)..xs.partition_point(|x| x <= at).min(xs.len() - 1);
        changes[around].fill(0.0);
    }
    changes
}

impl Sampler for OnWall<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        let places: Vec<Place> = points.iter().map(|&x| self.point(x).into()).collect();
        Ok(self.data.values(self.condition, &places)?.into_iter().map(Complex::from).collect())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.data.switches(self.condition, &points.iter().map(|&x| self.point(x)).collect::<Vec<_>>())
    }
}

/// Where the formulas on whole walls have their breaks and peaks, however far out; and two points between which they
/// do half of their changing.
pub fn features_of_walls(
    conditions: &[Condition],
    data: &mut dyn Data,
    monitor: &Monitor,
) -> Result<[Vec<Complex>; 2], Failure> {
    let (mut features, mut bulk) = (Vec::new(), Vec::new());
    for (condition, stated) in conditions.iter().enumerate().filter(|pair| pair.1.datum == Datum::Function) {
        for part in &stated.parts {
            let &Part::Wall(wall) = part else { continue };
            let mut along = OnWall { wall, condition, data };
            // Endless breaks, and data that overflow far out, are left to the stretch that is solved.
            let mut found = breaks::locate(&mut along, f64::NEG_INFINITY, f64::INFINITY, monitor).unwrap_or_default();
            monitor.check()?;
            let xs = both_ways(along.decades(&found), PER_DECADE);
            // On a slanted wall the points are rounded off it, and data that are 0 there are all noise.
            let moved: Vec<Place> =
                [-1.0, 1.0].map(|way| (along.point(0.0) + Complex::I * wall.direction() * way * ACROSS).into()).into();
            let is_slanted = wall.direction().re * wall.direction().im != 0.0;
            let beside = if is_slanted { along.data.values(condition, &moved).unwrap_or_default() } else { Vec::new() };
            let size = if let [below, above] = beside[..] { (above - below).abs() / ACROSS } else { 0.0 };
            if let Ok(values) = along.sample(&xs) {
                let changes = changes(&xs, &values, &found).into_iter().scan(0.0, |sum, change| {
                    *sum += change;
                    Some(*sum)
                });
                let changes: Vec<f64> = changes.collect();
                let total = changes[changes.len() - 1];
                let at_share = |share: f64| along.point(xs[changes.partition_point(|&sum| sum < share * total)]);
                bulk.extend([0.25, 0.75].map(at_share).into_iter().filter(|_| total > 0.0));
                let has_settled = |end: &[Complex]| {
                    end.windows(2).all(|pair| {
                        (pair[1] - pair[0]).norm() <= 1e-3 * total / xs.len() as f64 + ROUGH * pair[0].norm()
                    })
                };
                if has_settled(&values[..ORDER]) && has_settled(&values[xs.len() - ORDER..]) {
                    found.extend(
                        Some(peaks(&xs, values, &found, size))
                            .filter(|ends| ends.len() <= 2 * MOST_PEAKS)
                            .unwrap_or_default(),
                    );
                }
            }
            features.extend(found.into_iter().map(|x| along.point(x)));
        }
    }
    Ok([features, bulk])
}

/// A condition's function along an edge.
struct Along<'a> {
    layout: &'a Layout,
    ring: usize,
    piece: &'a Piece,
    condition: usize,
    data: &'a mut dyn Data,
}

impl Along<'_> {
    fn places(&self, parameters: &[f64]) -> Vec<Place> {
        parameters.iter().map(|&t| self.layout.plane.back(self.ring, self.piece.point(t).into())).collect()
    }

    /// A parameter just beyond a layer at an end that is too thin for the first nodes to feel.
    fn layer(&mut self, end: End, size: f64, breaks: &[f64]) -> Result<Option<f64>, Failure> {
        let (plane, anchor) = (&self.layout.plane, self.piece.end(end));
        if !plane.point_back(anchor).is_finite() {
            return Ok(None);
        }
        let least = 10.0 * CLEAR_OF_A_JOINT * plane.magnitude(anchor) / self.piece.length();
        let steps: Vec<f64> = (0..QUARTERINGS).map(|k| 0.5 * 0.25f64.powi(k)).filter(|&step| step > least).collect();
        let place = |&step: &f64| plane.back(self.ring, Place { anchor, offset: self.piece.offset(end, step) });
        let mut values = self.data.values(self.condition, &steps.iter().map(place).collect::<Vec<_>>())?;
        let size = values.iter().fold(size, |size, value| size.max(value.abs()));
        // Richardson's differences leave nothing of a cubic.
        for factor in [1.0, 0.25, 0.0625, 0.015625] {
            values = values.windows(2).map(|pair| pair[1] - factor * pair[0]).collect();
        }
        let is_sudden = |&k: &usize| {
            let further = values[k.saturating_sub(3)..k].iter().fold(0.0f64, |most, value| most.max(value.abs()));
            values[k].abs() > (LAYER * size).max(SUDDEN * further)
        };
        let outside = (1..values.len()).find(is_sudden).map(|k| steps[k + 3]);
        let is_new = |&step: &f64| breaks.iter().all(|t| (t - end.parameter()).abs() > step);
        Ok(outside.filter(is_new).map(|step| end.parameter() + end.inward() * step))
    }
}

impl Sampler for Along<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        Ok(self.data.values(self.condition, &self.places(points))?.into_iter().map(Complex::from).collect())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        // Next to an end the point would be rounded onto it, and that may be at infinity.
        let inner: Vec<f64> =
            points.iter().map(|t| t.clamp(0.1 * BOUNDARY_SLACK, 1.0 - 0.1 * BOUNDARY_SLACK)).collect();
        self.data.switches(self.condition, &self.places(&inner).into_iter().map(Place::point).collect::<Vec<_>>())
    }
}

/// Cuts the passes where their formulas change branch, and round their peaks. Gives the points of the first kind.
pub fn cut_at_features(
    layout: &mut Layout,
    conditions: &[Condition],
    data: &mut dyn Data,
    monitor: &Monitor,
) -> Result<Vec<Complex>, Failure> {
    let piece = |ring: usize, pass: usize| {
        let edge = layout.boundary.rings[ring].passes[pass].edge;
        (edge, &layout.boundary.edges[edge].piece)
    };
    let formulas = || {
        layout.passes().filter_map(|(ring, pass, owner)| {
            Some((ring, pass, owner.filter(|&k| conditions[k].datum == Datum::Function)?))
        })
    };
    let mut lengths = vec![0.0; conditions.len()];
    formulas().for_each(|(ring, pass, condition)| lengths[condition] += piece(ring, pass).1.length());
    let (mut cuts, mut kinks) = (vec![Vec::<(f64, Complex)>::new(); layout.boundary.edges.len()], Vec::new());
    for (ring, pass, condition) in formulas() {
        let (edge, piece) = piece(ring, pass);
        let mut along = Along { layout, ring, piece, condition, data };
        let found = breaks::locate(&mut along, 0.0, 1.0, monitor).map_err(|failure| match failure.hint {
            Some(_) => {
                Failure::no_convergence(format!("the data of condition {} have too many kinks or jumps", condition + 1))
            }
            None => failure,
        })?;
        let count = (SAMPLES * piece.length() / lengths[condition]) as usize;
        let parameters: Vec<f64> = (0..count).map(|k| (k as f64 + 0.5) / count as f64).collect();
        let mut brackets = Vec::new();
        if count > 4 * ORDER {
            let values = along.sample(&parameters)?;
            let size = values.iter().map(|value| value.re.abs()).fold(0.0, f64::max);
            brackets = peaks(&parameters, values, &found, 0.0);
            for end in [End::Start, End::Finish] {
                brackets.extend(along.layer(end, size, &found)?);
            }
        }
        kinks.extend(found.iter().map(|&t| piece.point(t)));
        for t in found.into_iter().chain(brackets) {
            if [0.0, 1.0]
                .into_iter()
                .chain(cuts[edge].iter().map(|cut| cut.0))
                .all(|old| (old - t).abs() > 1e-3 * BOUNDARY_SLACK)
            {
                cuts[edge].push((t, piece.point(t)));
            }
        }
    }
    layout.cut(cuts);
    Ok(kinks)
}

/// The ends of each short run of samples that is rough, unless a known break explains that.
fn peaks(parameters: &[f64], mut values: Vec<Complex>, breaks: &[f64], least_size: f64) -> Vec<f64> {
    let size = values.iter().map(|value| value.re.abs()).fold(least_size, f64::max);
    for _ in 0..ORDER {
        values = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    let rough: Vec<usize> = (0..values.len()).filter(|&k| values[k].re.abs() > ROUGH * size).collect();
    let runs = rough.chunk_by(|a, b| b - a <= 2 * ORDER).map(|run| [run[0], run[run.len() - 1] + ORDER]);
    let is_inner = |run: &[usize; 2]| run[0] > 0 && run[1] + 1 < parameters.len();
    let is_new = |[from, to]: &[f64; 2]| !breaks.iter().any(|t| (from..=to).contains(&t));
    runs.filter(is_inner).map(|run| run.map(|k| parameters[k])).filter(is_new).flatten().collect()
}

/// The reach of a strip, widened until the data on its walls are constant, or by the most that is tried.
pub fn reach(layout: &Layout, conditions: &[Condition], data: &mut dyn Data) -> Result<Option<Reach>, Failure> {
    let Some((wall, width, mut reach)) = layout.plane.strip() else { return Ok(None) };
    let even = (0..=PER_WIDTH * MOST_WIDTHS).map(|k| k as f64 / PER_WIDTH as f64);
    let distances: Vec<f64> = even.chain((1..=GROWING_STEPS).map(|k| MOST_WIDTHS as f64 * 1.05f64.powi(k))).collect();
    let (passes, start) = (&layout.boundary.rings[0].passes, reach.range);
    let cuts: Vec<usize> = (0..passes.len()).filter(|&k| layout.plane.is_cut(0, passes[k].piece)).collect();
    for (end, cut) in [(End::Finish, cuts[0]), (End::Start, cuts[1])] {
        let mut walls = Vec::new();
        for pass in [layout.before(0, cut), (cut + 1) % passes.len()] {
            let (height, owner) = (wall.height(layout.start(0, pass)), layout.owners[0][pass]);
            let point = |distance: &f64| {
                wall.point()
                    + wall.direction() * Complex::new(start[end as usize] - end.inward() * distance * width, height)
            };
            let points: Vec<Complex> = distances.iter().map(point).collect();
            let (kind, datum) =
                owner.map_or((Kind::Neumann, Datum::Constant(0.0)), |k| (conditions[k].kind, conditions[k].datum));
            let given =
                datum.values(owner.unwrap_or(0), &points.iter().map(|&z| z.into()).collect::<Vec<_>>(), data)?;
            let along = if height > 0.5 * width { -wall.direction() } else { wall.direction() };
            let terms = given.iter().zip(data.background(&points)?).map(|(&given, (value, gradient))| match kind {
                Kind::Dirichlet => [given, value],
                Kind::Floating => [0.0, value],
                Kind::Neumann => [given, (gradient * (-Complex::I * along).conj()).re],
                Kind::Tangential => [given, (gradient * along.conj()).re],
            });
            let terms: Vec<[f64; 2]> = terms.collect();
            walls.push((kind, terms));
        }
        let near = walls.iter().flat_map(|(_, terms)| terms[..=PER_WIDTH * WIDTHS_KEPT as usize].as_flattened());
        let size = near.fold(0.0f64, |size, term| size.max(term.abs()));
        // On a slanted wall the points are rounded off it, the more the farther out they are.
        let offset = (wall.point().norm() + start[end as usize].abs()) / width + MOST_WIDTHS as f64;
        let last_change = |(kind, terms): &(Kind, Vec<[f64; 2]>)| {
            let last = if *kind == Kind::Tangential { [0.0; 2] } else { terms[PER_WIDTH * MOST_WIDTHS] };
            let differs = |(distance, [a, b]): &(&f64, &[f64; 2])| {
                ((a - b) - (last[0] - last[1])).abs() > ROUNDING * (offset + *distance) * size.max(a.abs())
            };
            distances.iter().zip(terms).rfind(differs).map_or(0.0, |found| *found.0)
        };
        let last_change = walls.iter().map(last_change).fold(0.0, f64::max);
        let is_held = walls.iter().any(|(kind, _)| *kind != Kind::Neumann);
        reach.is_settled[end as usize] = last_change < MOST_WIDTHS as f64 - 1.0;
        reach.range[end as usize] -= end.inward() * last_change.min(MOST_WIDTHS as f64) * width;
        if !reach.is_settled[end as usize] && !is_held {
            return Err(Failure::invalid(
                "the flux through the walls of the strip does not settle, and no wall has a potential",
            )
            .hint("let the neumann data die away, or give them on finite parts of the walls"));
        }
    }
    Ok(Some(reach))
}
