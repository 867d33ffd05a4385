//! Figures of one walk, and of a polyhedron.

use std::f64::consts::TAU;

use crate::builtins::figures::of_domain;
use crate::geometry::Domain;
use crate::numeric::Complex;
use crate::plot::{Color, Figure, GAP, Layer, Panel, Point, Style};
use crate::potential::walk::{Arena, Hop, Polyhedron, Vector, in_space};

const CHORDS_IN_A_CIRCLE: usize = 96;
/// Circles smaller than this share of the largest cannot be seen.
const LEAST_CIRCLE: f64 = 1e-4;
/// A shift by less than this share of the step is rounding, and no reflection.
const LEAST_REFLECTION: f64 = 1e-3;
const GRAY: Color = Color(0x99, 0x99, 0x99);

/// The directions across and up the page.
type View = [Vector; 2];

/// From the front, a little to the right and above, with z upwards.
fn oblique() -> View {
    let (turn, tilt) = (Complex::cis(0.5), Complex::cis(0.35));
    [in_space(turn), in_space(turn * Complex::I) * tilt.im + Vector::z() * tilt.re]
}

fn seen(view: View, point: Vector) -> Point {
    view.map(|direction| direction.dot(&point))
}

pub fn of_polyhedron(shape: &Polyhedron) -> Figure {
    let view = oblique();
    let edges = shape.wireframe().flat_map(|[from, to]| [seen(view, from), seen(view, to), GAP]);
    Panel::plane(vec![Layer::line(edges.collect())]).into()
}

pub fn of_walk_in_plane(domain: &Domain, arena: &dyn Arena, hops: &[Hop], exit: Vector) -> Figure {
    of_domain(domain).overlay(&of_walk(arena, [Vector::x(), Vector::y()], hops, exit))
}

pub fn of_walk_in_space(shape: &Polyhedron, arena: &dyn Arena, hops: &[Hop], exit: Vector) -> Figure {
    of_polyhedron(shape).overlay(&of_walk(arena, oblique(), hops, exit))
}

fn of_walk(arena: &dyn Arena, view: View, hops: &[Hop], exit: Vector) -> Figure {
    let at = |point: Vector| seen(view, arena.restore(point));
    let radius = |hop: &Hop| hop.drawn.map_or(0.0, |drawn| (drawn - hop.from).norm());
    let largest = hops.iter().map(radius).fold(0.0, f64::max);
    let [mut circles, mut steps, mut reflections, mut leaps] = [(); 4].map(|()| Vec::new());
    for hop in hops {
        let Some(drawn) = hop.drawn else {
            leaps.extend([at(hop.from), at(hop.to), GAP]);
            continue;
        };
        steps.extend([at(hop.from), at(drawn), GAP]);
        if radius(hop) > LEAST_CIRCLE * largest {
            let spoke = |k: usize| Complex::from_polar(radius(hop), TAU * k as f64 / CHORDS_IN_A_CIRCLE as f64);
            let rim = (0..=CHORDS_IN_A_CIRCLE).map(spoke).map(|z| at(hop.from + view[0] * z.re + view[1] * z.im));
            circles.extend(rim.chain([GAP]));
            if (hop.to - drawn).norm() > LEAST_REFLECTION * radius(hop) {
                reflections.extend([at(drawn), at(hop.to), GAP]);
            }
        }
    }
    let layer = |points, label: &str, color, style| Layer {
        label: Some(label.to_owned()),
        color: Some(color),
        style,
        ..Layer::line(points)
    };
    let layers = [
        Layer { color: Some(GRAY), weight: 0.5, fine: true, ..Layer::line(circles) },
        layer(steps, "steps", Color::BLACK, Style::Solid),
        layer(reflections, "reflections", Color::ORANGE, Style::Dashed),
        layer(leaps, "leaps", Color::BLACK, Style::Dotted),
        layer(vec![at(hops.first().map_or(exit, |hop| hop.from))], "start", Color::BLUE, Style::Points),
        layer(vec![at(exit)], "exit", Color::ORANGE, Style::Points),
    ];
    Panel::plane(layers.into_iter().filter(|layer| !layer.points.is_empty()).collect()).into()
}
