//! The check of a polygon against one that looks at every pair of sides, in whole numbers.

use std::collections::HashSet;
use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;
use crate::geometry::sweep::find_meetings;

type Spot = (i64, i64);

fn turn(a: Spot, b: Spot, c: Spot) -> i64 {
    (b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)
}

fn lies_on(z: Spot, (a, b): (Spot, Spot)) -> bool {
    turn(a, b, z) == 0 && a.min(b) <= z && z <= a.max(b)
}

fn cross((a, b): (Spot, Spot), (c, d): (Spot, Spot)) -> bool {
    turn(a, b, c).signum() * turn(a, b, d).signum() < 0 && turn(c, d, a).signum() * turn(c, d, b).signum() < 0
}

fn sides(ring: &[Spot]) -> Vec<(Spot, Spot)> {
    (0..ring.len()).map(|k| (ring[k], ring[(k + 1) % ring.len()])).collect()
}

fn twice_area(ring: &[Spot]) -> i64 {
    sides(ring).iter().map(|&(a, b)| turn((0, 0), a, b)).sum()
}

/// Cut at every vertex, the sides must make a plane graph with one cycle, and go once round its bounded face.
fn is_valid(listed: &[Spot]) -> bool {
    let nodes: HashSet<Spot> = listed.iter().copied().collect();
    let mut walk = Vec::new();
    for (a, b) in sides(listed) {
        let mut stops: Vec<Spot> = nodes.iter().copied().filter(|&z| z != b && lies_on(z, (a, b))).collect();
        stops.sort_by_key(|z| (z.0 - a.0).abs() + (z.1 - a.1).abs());
        walk.extend(stops);
    }
    if twice_area(&walk) < 0 {
        walk.reverse();
    }
    let steps = sides(&walk);
    let edges: HashSet<_> = steps.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
    let direction = |from: Spot, to: Spot| ((to.1 - from.1) as f64).atan2((to.0 - from.0) as f64);
    let keeps_to_the_face = |k: usize| {
        let (from, here) = steps[k];
        let exits = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).filter(|edge| edge.0 == here);
        let clockwise = |to| (direction(here, from) - direction(here, to) - 1e-13).rem_euclid(TAU);
        exits.min_by(|a, b| clockwise(a.1).total_cmp(&clockwise(b.1))) == Some(steps[(k + 1) % steps.len()])
    };
    twice_area(&walk) > 0
        && edges.len() == nodes.len()
        && steps.iter().collect::<HashSet<_>>().len() == steps.len()
        && !steps.iter().any(|&first| steps.iter().any(|&second| cross(first, second)))
        && (0..steps.len()).all(keeps_to_the_face)
}

fn complex(spots: &[Spot]) -> Vec<Complex> {
    spots.iter().map(|&(x, y)| Complex::new(x as f64, y as f64)).collect()
}

/// Compares the verdicts, and for a valid polygon checks what is made of it.
fn judge(listed: &[Spot]) -> Option<Polygon> {
    let verdict = Polygon::new(complex(listed));
    assert_eq!(verdict.is_ok(), is_valid(listed), "{listed:?}: {verdict:?}");
    let polygon = verdict.ok()?;
    let vertices = polygon.vertices();
    assert_eq!(2.0 * polygon.area(), twice_area(listed).abs() as f64, "{listed:?}");
    assert_eq!(polygon.is_clockwise(), twice_area(listed) < 0, "{listed:?}");
    assert!((polygon.angles().iter().map(|angle| 1.0 - angle).sum::<f64>() - 2.0).abs() < 1e-12, "{listed:?}");
    let numbered: Vec<_> = polygon.listed_indices().iter().map(|&k| vertices[k]).collect();
    assert_eq!((numbered.as_slice(), polygon.listed_indices()[0]), (polygon.listed(), 0), "{listed:?}");
    for (k, &z) in vertices.iter().enumerate() {
        let twice = vertices.iter().filter(|&&other| other == z).count() > 1;
        assert_eq!(polygon.is_on_two_banks(crate::geometry::Location { side: k, fraction: 0.0 }), twice, "{listed:?}");
    }
    Some(polygon)
}

fn random_spot(random: &mut Rng, width: i64) -> Spot {
    (random.i64(0..width), random.i64(0..width))
}

#[test]
fn random_lists_on_small_grids_get_the_right_verdict() {
    let mut random = Rng::with_seed(1);
    let mut valid = 0;
    for _ in 0..60_000 {
        let (width, count) = (random.i64(2..6), random.usize(1..9));
        let listed: Vec<_> = (0..count).map(|_| random_spot(&mut random, width)).collect();
        valid += usize::from(judge(&listed).is_some());
    }
    assert!(valid > 5000, "{valid}");
}

/// Random changes to a valid polygon reach long boundaries with bent and branched slits, and their near misses.
#[test]
fn polygons_grown_at_random_get_the_right_verdict() {
    let mut random = Rng::with_seed(2);
    let mut most_tips = 0;
    for round in 0..240 {
        let width = [5, 7, 13, 1000][round % 4];
        let mut listed = vec![(0, 0), (width - 1, 0), (width - 1, width - 1), (0, width - 1)];
        for _ in 0..200 {
            let mut next = listed.clone();
            next.rotate_left(random.usize(..listed.len()));
            let (a, b, new) = (next[0], next[1], random_spot(&mut random, width));
            match random.u8(..6) {
                0 => next.insert(1, new),
                1 | 2 => drop(next.splice(1..1, [new, a])),
                3 => next.insert(1, (a.0.midpoint(b.0), a.1.midpoint(b.1))),
                4 => drop(next.remove(0)),
                _ => next.reverse(),
            }
            if let Some(polygon) = judge(&next) {
                most_tips = most_tips.max(polygon.angles().iter().filter(|&&angle| angle == 2.0).count());
                listed = next;
            }
        }
    }
    assert!(most_tips >= 8, "{most_tips}");
}

#[test]
fn the_sweep_finds_a_meeting_of_loose_edges_if_there_is_one() {
    let mut random = Rng::with_seed(3);
    for round in 0..400 {
        let (width, mut kept) = ([6, 12, 40][round % 3], Vec::<(Spot, Spot)>::new());
        for _ in 0..100 {
            let a = random_spot(&mut random, width);
            let new = (a, (a.0 + random.i64(-3..4), a.1 + random.i64(1..4) * random.i64(-1..2)));
            let touches = |(a, b): (Spot, Spot), other| lies_on(a, other) || lies_on(b, other);
            let meets = kept.iter().any(|&old| cross(old, new) || touches(old, new) || touches(new, old));
            if new.0 == new.1 {
                continue;
            }
            let nodes: Vec<_> = kept.iter().chain([&new]).flat_map(|&(a, b)| [a, b]).collect();
            let edges: Vec<_> = (0..=kept.len()).map(|k| [2 * k, 2 * k + 1]).collect();
            let meeting = find_meetings(&complex(&nodes), &edges, 1).pop();
            assert_eq!(meeting.is_some_and(|meeting| meeting.edges.contains(&kept.len())), meets, "{nodes:?}");
            kept.extend((!meets).then_some(new));
        }
    }
}

#[test]
fn faults_name_the_sides_and_the_place() {
    let message = |list: &[(f64, f64)]| polygon(list).unwrap_err().message;
    assert_eq!(
        message(&[(0., 0.), (1., 1.), (1., 0.), (0., 1.)]),
        "the side from vertex 1 to 2 crosses the side from vertex 3 to 4 at 0.5+0.5i"
    );
    assert_eq!(
        message(&[(4., 2.), (2., 0.), (0., 2.), (0., 0.), (4., 0.)]),
        "the side from vertex 2 to 3 touches the side from vertex 4 to 5 at 2"
    );
    assert!(message(&[(0., 0.), (1., 0.), (2., 0.)]).contains("no area"));
    assert!(message(&[(0., 0.), (2., 0.), (3., -1.), (2., 0.), (0., 2.)]).contains("at 2 touch along a spike"));
    assert!(message(&[(0., 0.), (1., 0.), (f64::NAN, 0.)]).contains("vertex 3 is nan"));
    assert!(message(&[]).contains("at least 3"));
}

/// A sweep line through the teeth cuts half of all the sides.
fn comb(teeth: usize) -> Vec<Complex> {
    let tooth = |k: usize| [(1.0, 0.0), (1e6, 0.5), (1e6, 1.0), (1.0, 1.5)].map(|(x, y)| (x, y + 2.0 * k as f64));
    points(&(0..teeth).flat_map(tooth).chain([(0.0, 2.0 * teeth as f64), (0.0, 0.0)]).collect::<Vec<_>>())
}

#[test]
fn one_fault_is_found_among_two_hundred_thousand_sides() {
    let mut vertices = comb(50_000);
    assert!(Polygon::new(vertices.clone()).is_ok());
    vertices[123_458].im += 1.5;
    let message = Polygon::new(vertices).unwrap_err().message;
    assert!(message.contains("123459") && message.contains("touches"), "{message}");
}
