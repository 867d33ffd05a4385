//! How the unknowns are shared among the polynomials of (p + Σ r_j λ_j)/q.

/// Higher degrees of q gain nothing in double precision, so further data go to p.
pub const USEFUL_DEGREE: usize = 48;
/// The coefficients that all the r_j have between them, unless the user asks for more.
const USEFUL_UNKNOWNS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct Degrees {
    pub numerator: usize,
    pub denominator: usize,
    /// One for each jump.
    pub factors: Vec<usize>,
}

impl Degrees {
    /// The paper's rule: q is the largest, with 40% for one jump, and the others are about equal.
    pub fn sharing(total: usize, jumps: usize) -> Option<Self> {
        let free = total.checked_sub(jumps)?;
        let share = if jumps == 0 { total / 2 } else { (8 * total + 7 + 3 * jumps) / (14 + 6 * jumps) };
        let denominator = share.min(free).min(USEFUL_DEGREE);
        let factor =
            ((free - denominator) / (jumps + 1)).min(USEFUL_DEGREE * 3 / 4).min(USEFUL_UNKNOWNS / jumps.max(1));
        Self::filling(total, denominator, vec![factor; jumps])
    }

    /// With p taking what is left of the total.
    fn filling(total: usize, denominator: usize, factors: Vec<usize>) -> Option<Self> {
        let degrees = Self { numerator: 0, denominator, factors };
        Some(Self { numerator: total.checked_sub(degrees.total())?, ..degrees })
    }

    /// One less than the number of data that they match.
    pub fn total(&self) -> usize {
        self.numerator + self.denominator + self.factors.iter().map(|degree| degree + 1).sum::<usize>()
    }

    /// With a share of the degrees of q and the r_j, and a share of the total.
    pub(super) fn shrunk(&self, share: f64, of_total: f64) -> Option<Self> {
        let part = |degree: usize, share: f64| (degree as f64 * share) as usize;
        let factors = self.factors.iter().map(|&degree| part(degree, share)).collect();
        let shrunk = Self::filling(part(self.total(), of_total), part(self.denominator, share), factors)?;
        (of_total == 1.0 || self.total() > 0).then_some(shrunk)
    }
}

#[cfg(test)]
mod tests {
    use super::Degrees;

    #[test]
    fn the_default_degrees_follow_the_papers_rule() {
        let shared = |total, jumps| Degrees::sharing(total, jumps).map(|d| (d.numerator, d.denominator, d.factors));
        assert_eq!(shared(32, 0), Some((16, 16, vec![])));
        assert_eq!(shared(32, 1), Some((9, 13, vec![9])));
        assert_eq!(shared(48, 1), Some((14, 19, vec![14])));
        assert_eq!(shared(2, 1), Some((0, 1, vec![0])));
        assert_eq!(shared(4, 2), Some((1, 1, vec![0, 0])));
        assert_eq!(shared(1, 2), None);
    }
}
