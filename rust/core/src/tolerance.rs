//! The one rule for when two totals count as the same, and the margins that keep rounding out of a proof.
//!
//! Totals are the same if they differ by under a billionth of their size *and* by under 0.0001. Past 2.5e10 a float
//! cannot promise that, and its last five bits are forgiven instead, but never more than a quarter. So whole numbers
//! are compared exactly for as long as a float holds them, up to 2^53. `tolerance.py` is the same rule in Python.

pub(crate) const RELATIVE: f64 = 1e-9;
const ABSOLUTE: f64 = 1e-4;
const LAST_BITS: f64 = 4e-15;
const BELOW_A_UNIT: f64 = 0.25;
/// Floats hold every whole number up to here.
pub(crate) const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// A bound gives up this share of the magnitudes that it adds, which exceeds what rounding can cost it.
pub(crate) const MARGIN: f64 = 2e-11;
/// The order of a sum changes it by less than this share.
pub(crate) const REORDERING: f64 = 1e-12;
/// A change in an oracle's value below this share of it is taken for rounding in the function.
const ORACLE_ROUNDING: f64 = 1e-14;
/// Gains that a caller gives in bulk are trusted to this share, so that single precision will do for them.
pub(crate) const BULK_GAINS: f64 = 1e-5;
/// A unit vector that is closer than this to the span of others depends on them.
pub(crate) const DEPENDENT: f64 = RELATIVE;

/// How far another total may be from this one, and be the same.
#[inline]
pub fn slack(total: f64) -> f64 {
    let size = total.abs();
    let forgiven = if size < EXACT { (LAST_BITS * size).clamp(ABSOLUTE, BELOW_A_UNIT) } else { LAST_BITS * size };
    (RELATIVE * size).min(forgiven)
}

/// The part of the slack that the order of a sum can explain. Ties are broken with it, so that no order decides one.
#[inline]
pub(crate) fn noise(total: f64) -> f64 {
    let share = REORDERING * total.abs();
    if share <= ABSOLUTE { share } else { slack(total) }
}

/// What an oracle's value rose by, or zero if rounding in the function can explain it.
pub(crate) fn rise(before: f64, after: f64) -> f64 {
    if after - before > (ORACLE_ROUNDING * after).min(slack(after)) { after - before } else { 0.0 }
}

/// Whether a value is below another by more than any rounding explains.
pub(crate) fn clearly_below(value: f64, other: f64) -> bool {
    value < other - RELATIVE * other.abs()
}

/// The least bound that proves a loss optimal. It takes a tenth of the slack, and leaves the rest to the caller's sums.
pub(crate) fn closing(loss: f64) -> f64 {
    loss - 0.1 * slack(loss)
}

pub(crate) fn all_whole(values: impl IntoIterator<Item = f64>) -> bool {
    values.into_iter().all(|value| value.fract() == 0.0)
}

/// The greatest common divisor, at least 1; or 0 if a value is not a whole number that sums exactly.
pub(crate) fn common_divisor(values: impl Iterator<Item = f64>) -> f64 {
    let mut divisor = 0_u64;
    for value in values {
        if value.fract() != 0.0 || value > 0.1 * EXACT {
            return 0.0;
        }
        let mut other = value as u64;
        while other != 0 && divisor != 1 {
            (divisor, other) = (other, divisor % other);
        }
    }
    divisor.max(1) as f64
}

/// A running sum that keeps what each addition rounds away (Neumaier), so that a huge term costs the small ones nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CompensatedSum {
    sum: f64,
    lost: f64,
}

impl CompensatedSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let sum = self.sum + term;
        let from_term = sum - self.sum;
        self.lost += (self.sum - (sum - from_term)) + (term - from_term);
        self.sum = sum;
    }

    #[inline]
    pub fn absorb(&mut self, other: Self) {
        self.add(other.sum);
        self.lost += other.lost;
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.sum + self.lost
    }
}

#[cfg(test)]
mod tests {
    use super::{CompensatedSum, closing, noise, slack};

    #[test]
    fn whole_numbers_differ_at_every_size() {
        for whole in (0..53).map(|bits| (1_u64 << bits) as f64) {
            assert!(whole + slack(whole) < whole + 1.0 && whole + noise(whole) < whole + 1.0);
            assert!(closing(whole) > whole - 1.0);
        }
    }

    #[test]
    fn tenths_make_their_sum_at_every_size() {
        for scale in [1e-30, 1e-3, 1.0, 1e9 + 1.0, 1e12 + 1.0, 1e30] {
            assert!(0.1 * scale + 0.2 * scale <= 0.3 * scale + slack(0.3 * scale));
        }
    }

    #[test]
    fn a_huge_term_that_cancels_leaves_the_small_ones_whole() {
        let mut sum = CompensatedSum::default();
        for term in [0.3, 1e18, 1.0, -1e18] {
            sum.add(term);
        }
        assert_eq!(sum.value(), 1.3);
    }
}
