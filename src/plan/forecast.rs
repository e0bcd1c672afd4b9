//! What a plan will cost at some length, from what it cost at shorter ones.

use crate::eval::{Cost, Effort};
use crate::num::rough_factorial;
use serde::{Deserialize, Serialize};

/// Costs at rising lengths.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Forecast(Vec<(usize, Cost)>);

#[derive(Clone, Copy, PartialEq)]
enum Outlook {
    Likely,
    Hopeful,
    Power(f64),
}

impl FromIterator<(usize, Cost)> for Forecast {
    fn from_iter<I: IntoIterator<Item = (usize, Cost)>>(points: I) -> Self {
        Self(points.into_iter().collect())
    }
}

impl Forecast {
    pub fn record(&mut self, n: usize, effort: &Effort) {
        if self.last_n().is_none_or(|last| last < n) {
            self.0.push((
                n,
                Cost { work: effort.work as f64 + 1e3, bytes: effort.bytes as f64 + 1e3 },
            ));
        }
    }

    pub fn points(&self) -> usize {
        self.0.len()
    }

    pub fn last_n(&self) -> Option<usize> {
        self.0.last().map(|point| point.0)
    }

    /// The likely cost.
    pub fn at(&self, n: usize) -> Cost {
        let likely = |part| self.extend(n, part, Outlook::Likely);
        Cost { work: likely(|cost| cost.work), bytes: likely(|cost| cost.bytes) }
    }

    /// The cost if growth were to turn out as kind as it plausibly can.
    /// `degree` is the power of n that the states are known to settle to, if there is one.
    pub fn at_best(&self, n: usize, degree: Option<f64>) -> Cost {
        // One layer has a power less.
        let outlook =
            |less: f64| degree.map_or(Outlook::Hopeful, |degree| Outlook::Power(degree - less));
        Cost {
            work: self.extend(n, |cost| cost.work, outlook(0.0)),
            bytes: self.extend(n, |cost| cost.bytes, outlook(1.0)),
        }
    }

    /// Extends the local exponent e = d ln(cost) / d ln(n) along a line. For a power of n it is
    /// constant, and for exponential growth it is proportional to n.
    fn extend(&self, n: usize, part: fn(&Cost) -> f64, outlook: Outlook) -> f64 {
        if let Some((_, cost)) = self.0.iter().find(|point| point.0 >= n) {
            return part(cost);
        }
        // Odd and even lengths differ a little, so the points are taken well apart.
        let mut recent: Vec<(f64, f64)> = Vec::new();
        for (at, cost) in self.0.iter().rev().map(|(at, cost)| (*at as f64, cost)) {
            if at >= 1.0
                && recent.last().is_none_or(|&(later, _)| at <= (later - 2.0).min(0.92 * later))
            {
                recent.push((at, part(cost).ln()));
            }
        }
        let x = n as f64;
        let exponent = |a: (f64, f64), b: (f64, f64)| {
            (((a.1 - b.1) / (a.0 / b.0).ln()).max(1.0), (a.0 + b.0) / 2.0)
        };
        let (last, (e, middle), slope) = match recent[..] {
            [] | [_] | [_, _] if outlook != Outlook::Likely => return 0.0,
            [] => return 30.0 * rough_factorial(n.min(100)),
            [a] => (a, (a.0 * a.0.ln(), a.0), a.0.ln()),
            [a, b] => (a, exponent(a, b), exponent(a, b).0 / exponent(a, b).1),
            [a, b, c, ..] => {
                let (late, early) = (exponent(a, b), exponent(b, c));
                (
                    a,
                    late,
                    ((late.0 - early.0) / (late.1 - early.1)).clamp(0.0, 1.2 * late.0 / late.1),
                )
            }
        };
        let (e, slope) = match outlook {
            Outlook::Likely => (e, slope),
            Outlook::Power(degree) => (e.min(degree), 0.0),
            // An exponent that has stopped rising may go on to fall.
            Outlook::Hopeful if slope < 0.3 * e / middle => (e.min(2.0), 0.0),
            Outlook::Hopeful if slope < 0.8 * e / middle => (e, 0.0),
            Outlook::Hopeful => (e, slope / 2.0),
        };
        (last.1 + (e - slope * middle) * (x / last.0).ln() + slope * (x - last.0))
            .clamp(last.1, 600.0)
            .exp()
    }

    /// The greatest length up to `most` whose likely cost fits.
    pub fn reach(&self, most: usize, fits: impl Fn(Cost) -> bool) -> usize {
        let (mut low, mut high) = (0, most);
        while low < high {
            let middle = (low + high).div_ceil(2);
            if fits(self.at(middle)) { low = middle } else { high = middle - 1 }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(cost: fn(f64) -> f64) -> Forecast {
        Forecast([10, 12, 14, 16].map(|n| (n, Cost { work: cost(n as f64), bytes: 1.0 })).to_vec())
    }

    #[test]
    fn follows_powers_and_exponentials() {
        for cost in
            [(|n| n.powi(5)) as fn(f64) -> f64, |n| 2f64.powf(n), |n| n * n * 1.5f64.powf(n)]
        {
            let forecast = of(cost);
            assert!((forecast.at(30).work / cost(30.0) - 1.0).abs() < 0.1);
            assert!(forecast.at_best(30, None).work <= cost(30.0));
            assert_eq!(forecast.reach(1000, |c| c.work <= cost(25.5)), 25);
        }
    }
}
