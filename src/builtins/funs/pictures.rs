//! Pictures of how a fun is held: its coefficients, and the region in which it is analytic.

use std::f64::consts::TAU;

use super::value::FunValue;
use crate::approx::fun::Fun;
use crate::builtins::figures::of_each;
use crate::numeric::{Complex, Monitor};
use crate::plot::{Figure, GAP, Layer, Panel};
use crate::runtime::{Argument, Call, Result, Value};
use crate::syntax::Diagnostic;

pub const OPTIONS: &[&str] =
    &["title", "xlabel", "ylabel", "label", "xlim", "ylim", "xlog", "ylog", "color", "style", "width", "size"];

/// Terms below this share of the largest are drawn at this share.
const FLOOR: f64 = 1e-18;
const ELLIPSE_POINTS: u32 = 128;
/// The picture of a region reaches at most this many lengths of the interval from it.
const FARTHEST: f64 = 1.0;

pub fn coefficients(call: &mut Call) -> Result<Value> {
    of_each_fun(call, |fun, _| {
        let largest = fun.magnitudes().flatten().fold(0.0, f64::max);
        if largest == 0.0 {
            return Err(Diagnostic::new("the fun is zero, so a logarithmic axis shows none of its coefficients"));
        }
        let point = |(degree, size): (usize, f64)| [degree as f64, size.max(FLOOR * largest)];
        let points = fun.magnitudes().flat_map(|sizes| sizes.into_iter().enumerate().map(point).chain([GAP]));
        let mut panel = Panel::graph(vec![Layer::points(points.collect())]);
        (panel.x.label, panel.y.label) = (Some("degree".to_owned()), Some("size of the coefficient".to_owned()));
        panel.y.log = true;
        Ok(panel)
    })
}

pub fn region(call: &mut Call) -> Result<Value> {
    of_each_fun(call, |fun, monitor| {
        let singularities = fun.singularities(monitor)?;
        let ellipses = fun.ellipses(&singularities, monitor)?;
        let (Some(&(a, ..)), Some(&(_, b, _))) = (ellipses.first(), ellipses.last()) else {
            return Err(Diagnostic::new("the fun is too rough to show a region in which it is analytic"));
        };
        let outline = |&(left, right, rate): &(f64, f64, f64)| {
            let rate = rate.min((2.0 * FARTHEST * (b - a) / (right - left)).asinh());
            let point = move |k: u32| {
                let angle = TAU * f64::from(k) / f64::from(ELLIPSE_POINTS);
                let z = left.midpoint(right) + (right - left) / 2.0 * Complex::new(rate, angle).cosh();
                [z.re, z.im]
            };
            (0..=ELLIPSE_POINTS).map(point).chain([GAP])
        };
        let mut layers = vec![
            Layer { weight: 0.5, ..Layer::line(ellipses.iter().flat_map(outline).collect()) },
            Layer::line(vec![[a, 0.0], [b, 0.0]]),
        ];
        let is_near = |z: &Complex| (z - z.re.clamp(a, b)).norm() <= FARTHEST * (b - a);
        for (name, points) in [("singularities", singularities), ("tips", fun.tips())] {
            let points: Vec<_> = points.into_iter().filter(is_near).map(|z| [z.re, z.im]).collect();
            if !points.is_empty() {
                layers.push(Layer { label: Some(name.to_owned()), ..Layer::points(points) });
            }
        }
        Ok(Panel::plane(layers))
    })
}

fn of_each_fun(call: &mut Call, draw: impl Fn(&Fun, &Monitor) -> Result<Panel>) -> Result<Value> {
    of_each(call, |item: &Argument, call: &mut Call| {
        let held = item.object::<FunValue>("a fun, or a list of funs,")?.held(call.machine, item.span)?;
        draw(&held.fun, &call.monitor()).map(Figure::from)
    })
}
