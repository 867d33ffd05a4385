//! The Taylor series on a disc of all that is far from it. Four sources are translated at once, one in each lane.

use std::cmp::Reverse;

use super::plan::{Link, Source};
use super::series::{LOGARITHM, Series};
use crate::numeric::Complex;
use crate::numeric::kernels::vectorised;

const LANES: usize = 4;

/// A complex number in each lane.
type Lanes = Series<LANES>;

/// The links to one disc.
#[derive(Clone, Default)]
pub struct Far {
    batches: Vec<Batch>,
    points: Vec<usize>,
    target_ratios: Vec<Complex>,
}

/// Links from clusters that need about as many terms.
#[derive(Clone)]
struct Batch {
    source_ratios: Lanes,
    target_ratios: Lanes,
    nodes: [u32; LANES],
    /// The other lanes are idle.
    count: u32,
    terms: [u32; 2],
}

impl Far {
    pub fn new(links: &[Link]) -> Self {
        let (mut far, mut clusters) = (Self::default(), Vec::with_capacity(links.len()));
        for link in links {
            match link.source {
                Source::Cluster { node, ratio, terms } => clusters.push((terms, node, -ratio, link.target_ratio)),
                Source::Point(point) => {
                    far.points.push(point);
                    far.target_ratios.push(link.target_ratio);
                }
            }
        }
        clusters.sort_by_key(|&([inputs, outputs], ..)| Reverse(inputs * outputs));
        let batch = |links: &[([usize; 2], usize, Complex, Complex)]| {
            let link = |lane: usize| links[lane.min(links.len() - 1)];
            Batch {
                source_ratios: Lanes::from_fn(|lane| link(lane).2),
                target_ratios: Lanes::from_fn(|lane| link(lane).3),
                nodes: std::array::from_fn(|lane| link(lane).1 as u32),
                count: links.len() as u32,
                terms: [0, 1].map(|side| links.iter().map(|link| link.0[side] as u32).fold(1, u32::max)),
            }
        };
        Self { batches: clusters.chunks(LANES).map(batch).collect(), ..far }
    }

    /// Adds the Taylor series of Σ q_j log(z − z_j), less each source's charge times the logarithm of the vector from it
    /// to the centre. Its error is that of rounding to the power `share`, if there are terms enough.
    pub fn add_to<'a, const N: usize>(
        &self,
        series: &mut Series<N>,
        moments: impl Fn(usize) -> &'a Series<N>,
        strengths: &[Complex],
        share: f64,
    ) {
        if !self.points.is_empty() {
            let sums = Series::<N>::moments(&self.target_ratios, |k| strengths[self.points[k]]);
            series.add(&Series::<N>::from_fn(|n| sums.get(n) * LOGARITHM[0][n]));
        }
        if self.batches.is_empty() {
            return;
        }
        vectorised(
            #[inline(always)]
            || {
                let (mut sums, mut scaled) = ([Lanes::ZERO; N], [Lanes::ZERO; N]);
                for batch in &self.batches {
                    let count = |terms: u32| ((f64::from(terms - 1) * share + 1.999) as usize).min(N);
                    let (inputs, outputs) = (count(batch.terms[0]), count(batch.terms[1]).next_multiple_of(4).min(N));
                    let [a, b, c, d] = batch.nodes;
                    let sources = [moments(a as usize), moments(b as usize), moments(c as usize), moments(d as usize)];
                    let mut power = Lanes::from_fn(|lane| f64::from(lane < batch.count as usize).into());
                    for (k, scaled) in scaled[..inputs].iter_mut().enumerate() {
                        *scaled = Lanes::from_fn(|lane| sources[lane].get(k)).times(&power);
                        power = power.times(&batch.source_ratios);
                    }
                    translate(&scaled[..inputs], &batch.target_ratios, &mut sums[..outputs]);
                }
                series.add(&Series::<N>::from_fn(|n| sums[n].total()));
            },
        );
    }
}

/// Adds the Taylor coefficients, four at a time so that their sums stay in registers.
#[inline(always)]
fn translate(moments: &[Lanes], ratios: &Lanes, sums: &mut [Lanes]) {
    let mut power = Lanes::from_fn(|_| Complex::ONE);
    for (block, sums) in sums.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let mut terms = [Lanes::ZERO; 4];
        for (moment, row) in moments.iter().zip(&LOGARITHM) {
            for (term, &entry) in terms.iter_mut().zip(&row.as_chunks::<4>().0[block]) {
                for lane in 0..LANES {
                    term.re[lane] += entry * moment.re[lane];
                }
                for lane in 0..LANES {
                    term.im[lane] += entry * moment.im[lane];
                }
            }
        }
        for (sum, term) in sums.iter_mut().zip(&terms) {
            sum.add(&term.times(&power));
            power = power.times(ratios);
        }
    }
}
