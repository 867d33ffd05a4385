//! Cells tell their coarser neighbours what they have found.
//!
//! A narrow peak or ridge that one cell has resolved may reach into the next, and there pass between all the nodes.
//! So a point just beyond each face of a fine cell is sampled, and the cell that holds it must explain that sample.

use super::cell::Cell;
use super::refine::Root;
use super::{Nodes, Source};
use crate::numeric::Failure;

/// So many cells speak at a time, those with most of the integral first.
const MOST_SPEAKERS: usize = 400;
/// A cell is fine along an axis after this many splits, if they were not made towards an end.
const FINE: u32 = 3;
/// How far inside a face, as a share of the cell, the point lies whose mirror image is sampled.
const STEP: f64 = 0.01;

/// Says whether some cell was surprised. Cells that hold less than `negligible` of ∫|f| keep quiet.
pub(super) fn compare(roots: &mut [Root], source: &mut Source, negligible: f64) -> Result<bool, Failure> {
    let is_fine = |cell: &Cell, axis: usize| {
        let span = &cell.plan.spans[axis];
        span.splits >= FINE && (1e-9..0.2).contains(&span.narrowness())
    };
    let mut speakers = Vec::new();
    for Root { region, cells, .. } in roots.iter_mut() {
        let has_news = |cell: &&mut Cell| {
            !cell.has_spoken && cell.magnitude > negligible && (0..region.sides.len()).any(|axis| is_fine(cell, axis))
        };
        speakers.extend(cells.iter_mut().filter(has_news).map(|cell| (cell, &*region)));
    }
    speakers.sort_by(|a, b| b.0.magnitude.total_cmp(&a.0.magnitude));
    let mut probes = Vec::new();
    for (cell, region) in speakers.into_iter().take(MOST_SPEAKERS) {
        cell.has_spoken = true;
        let count = region.sides.len();
        for axis in (0..count).filter(|&axis| (0..count).any(|other| other != axis && is_fine(cell, other))) {
            let point = |u: f64| -> Vec<f64> {
                cell.plan
                    .spans
                    .iter()
                    .enumerate()
                    .map(|(k, span)| span.point(if k == axis { u } else { 0.5 }))
                    .collect()
            };
            for [inner, face] in [[STEP, 0.0], [1.0 - STEP, 1.0]].map(|pair| pair.map(point)) {
                if face[axis].is_finite() && (face[axis] - inner[axis]).abs() > 1e-12 * region.sides[axis].unit() {
                    probes.extend(
                        source.integrand.mirror(region.patch, &inner, &face).map(|probe| (probe, cell.splits())),
                    );
                }
            }
        }
    }
    let mut is_surprised = false;
    for Root { region, cells, .. } in roots {
        let own: Vec<_> = probes.iter().filter(|((patch, _), _)| *patch == region.patch).collect();
        for cell in cells.iter_mut().filter(|_| !own.is_empty()) {
            let mut plan = None;
            for ((_, point), _) in
                own.iter().filter(|((_, point), splits)| cell.splits() + 1 < *splits && cell.holds(point))
            {
                let grid: Vec<Nodes> = point.iter().map(|&x| Nodes::plain(vec![x])).collect();
                let samples = source.sample(region.patch, &grid)?;
                plan.get_or_insert_with(|| cell.plan.clone()).call_witness(grid, samples);
            }
            if let Some(plan) = plan
                && let Ok(again) = plan.sample(source, region)?
                && again.error > cell.error.max(negligible)
            {
                (*cell, is_surprised) = (again, true);
            }
        }
    }
    Ok(is_surprised)
}
