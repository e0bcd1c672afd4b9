//! What a plan will cost at some length, from what it cost at shorter ones.

use crate::eval::{Cost, Effort};
use crate::num::rough_factorial;
use serde::{Deserialize, Serialize};

/// Under this much work and this length, fixed costs hide the growth. It is then taken to be
/// at least `USUAL_GROWTH` for each n.
const SLIGHT: f64 = 1e6;
const SHORT: usize = 20;
const USUAL_GROWTH: f64 = 2.5;

/// A file holds only the samples.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
#[serde(from = "Samples", into = "Samples")]
pub struct Forecast {
    samples: Samples,
    /// How each `Part` goes on after them, if there are any. A race asks far more often than it learns.
    tails: Option<[Tail; 4]>,
    /// The power of n that the work is known to settle to.
    pub degree: Option<f64>,
}

/// Costs at rising lengths.
type Samples = Vec<(usize, Sample)>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Sample {
    work: f64,
    bytes: f64,
    /// Part of the work. It grows slowly, and at first hides how the rest grows.
    #[serde(default)]
    setup: f64,
}

#[derive(Clone, Copy)]
enum Part {
    Work,
    Setup,
    WorkAfterSetup,
    Bytes,
}

impl Part {
    const ALL: [Self; 4] = [Self::Work, Self::Setup, Self::WorkAfterSetup, Self::Bytes];

    fn of(self, sample: &Sample) -> f64 {
        match self {
            Self::Work => sample.work,
            Self::Setup => sample.setup + 1.0,
            Self::WorkAfterSetup => sample.work - sample.setup,
            Self::Bytes => sample.bytes,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Tail {
    last: Point,
    trend: Trend,
    /// Whether the trend was seen, and not only supposed.
    is_seen: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Outlook {
    Likely,
    Hopeful,
    Power(f64),
}

impl From<Samples> for Forecast {
    fn from(samples: Samples) -> Self {
        let mut forecast = Self { samples, ..Self::default() };
        forecast.fit();
        forecast
    }
}

impl From<Forecast> for Samples {
    fn from(forecast: Forecast) -> Self {
        forecast.samples
    }
}

impl FromIterator<(usize, Cost)> for Forecast {
    fn from_iter<I: IntoIterator<Item = (usize, Cost)>>(points: I) -> Self {
        let sample = |(n, Cost { work, bytes })| (n, Sample { work, bytes, setup: 0.0 });
        points.into_iter().map(sample).collect::<Samples>().into()
    }
}

impl Forecast {
    pub fn record(&mut self, n: usize, effort: &Effort) {
        if self.last_n().is_none_or(|last| last < n) {
            let (work, bytes) = (effort.work as f64 + 1e3, effort.bytes as f64 + 1e3);
            self.samples.push((n, Sample { work, bytes, setup: effort.setup as f64 }));
            self.fit();
        }
    }

    pub fn points(&self) -> usize {
        self.samples.len()
    }

    pub fn last_n(&self) -> Option<usize> {
        self.samples.last().map(|point| point.0)
    }

    /// The part of the last known work that does not grow with the number of states.
    pub fn setup(&self) -> f64 {
        self.samples.last().map_or(0.0, |(_, sample)| sample.setup)
    }

    /// Whether it knows too little to show a trend.
    pub fn is_slight(&self) -> bool {
        self.samples.last().is_none_or(|&(n, cost)| cost.work < SLIGHT && n < SHORT)
    }

    /// The likely cost.
    pub fn at(&self, n: usize) -> Cost {
        Cost { work: self.work(n), bytes: self.bytes(n) }
    }

    pub fn bytes(&self, n: usize) -> f64 {
        self.extend(n, Part::Bytes, Outlook::Likely)
    }

    pub fn work(&self, n: usize) -> f64 {
        let likely = |part| self.extend(n, part, Outlook::Likely);
        match self.setup() == 0.0 {
            true => likely(Part::Work),
            false => likely(Part::WorkAfterSetup) + likely(Part::Setup),
        }
    }

    /// The cost if growth were to turn out as kind as it plausibly can.
    pub fn at_best(&self, n: usize) -> Cost {
        // One layer has a power less.
        let outlook = |less: f64| {
            self.degree.map_or(Outlook::Hopeful, |degree| Outlook::Power(degree - less))
        };
        Cost {
            work: self.extend(n, Part::Work, outlook(0.0)),
            bytes: self.extend(n, Part::Bytes, outlook(1.0)),
        }
    }

    fn fit(&mut self) {
        let tails: Option<Vec<Tail>> = Part::ALL.iter().map(|&part| self.tail(part)).collect();
        self.tails = tails.and_then(|tails| tails.try_into().ok());
    }

    fn tail(&self, part: Part) -> Option<Tail> {
        let recent = self.recent(part);
        let (trend, is_seen) = match recent[..] {
            [last, before, earlier] if !self.is_slight() => {
                (Trend::through(last, before, earlier), true)
            }
            [last, before, ..] => {
                let seen = (last.log_cost - before.log_cost) / (last.n - before.n);
                (Trend::at_least_usual(last, seen), false)
            }
            [last] => (Trend::at_least_usual(last, 0.0), false),
            [] => return None,
        };
        Some(Tail { last: recent[0], trend, is_seen })
    }

    /// The last points, latest first. Odd and even lengths differ a little, so they are well apart.
    fn recent(&self, part: Part) -> Vec<Point> {
        let mut recent: Vec<Point> = Vec::with_capacity(3);
        for (n, sample) in self.samples.iter().rev() {
            let n = *n as f64;
            let is_apart =
                recent.last().is_none_or(|later| n <= (later.n - 2.0).min(0.92 * later.n));
            if n >= 1.0 && is_apart {
                recent.push(Point { n, log_cost: part.of(sample).ln() });
            }
            if recent.len() == 3 {
                break;
            }
        }
        recent
    }

    fn extend(&self, n: usize, part: Part, outlook: Outlook) -> f64 {
        let after = self.samples.partition_point(|point| point.0 < n);
        match (after.checked_sub(1).map(|before| &self.samples[before]), self.samples.get(after)) {
            (Some(low), Some(high)) if high.0 > n => {
                let share = ((n + 1) as f64 / (low.0 + 1) as f64)
                    .log((high.0 + 1) as f64 / (low.0 + 1) as f64);
                return part.of(&low.1) * (part.of(&high.1) / part.of(&low.1)).powf(share);
            }
            (_, Some(high)) => return part.of(&high.1),
            (_, None) => {}
        }
        let tail = self.tails.as_ref().map(|tails| &tails[part as usize]);
        if outlook != Outlook::Likely && !tail.is_some_and(|tail| tail.is_seen) {
            return 0.0;
        }
        let Some(&Tail { last, trend, .. }) = tail else {
            return 1e5 + 30.0 * rough_factorial(n.min(100));
        };
        let by_trend = trend.seen_with(outlook).extend(last, n as f64);
        let Some(degree) = self.degree else { return by_trend };
        // Where a polynomial's local exponent is over its degree, the excess falls like 1/n.
        let excess = if self.is_slight() { 0.0 } else { (trend.exponent - degree).max(0.0) };
        let rise =
            degree * (n as f64 / last.n).ln() + excess * trend.n * (1.0 / last.n - 1.0 / n as f64);
        by_trend.min((last.log_cost + rise).exp())
    }
}

#[derive(Clone, Copy, Debug)]
struct Point {
    n: f64,
    log_cost: f64,
}

/// The local exponent d ln(cost) / d ln(n), as a line in n. For a power of n it is constant, and
/// for exponential growth it is proportional to n.
#[derive(Clone, Copy, Debug)]
struct Trend {
    /// A length, and the exponent there.
    n: f64,
    exponent: f64,
    slope: f64,
}

impl Trend {
    /// `seen` is the logarithm of the growth for each n so far.
    fn at_least_usual(last: Point, seen: f64) -> Self {
        let slope = seen.max(USUAL_GROWTH.ln());
        Self { n: last.n, exponent: last.n * slope, slope }
    }

    fn exponential(last: Point, before: Point) -> Self {
        let exponent = ((last.log_cost - before.log_cost) / (last.n / before.n).ln()).max(1.0);
        let n = (last.n + before.n) / 2.0;
        Self { n, exponent, slope: exponent / n }
    }

    fn through(last: Point, before: Point, earlier: Point) -> Self {
        let late = Self::exponential(last, before);
        let early = Self::exponential(before, earlier);
        let slope = (late.exponent - early.exponent) / (late.n - early.n);
        Self { slope: slope.clamp(0.0, 1.2 * late.slope), ..late }
    }

    fn seen_with(self, outlook: Outlook) -> Self {
        let power = |exponent| Self { exponent, slope: 0.0, ..self };
        // 0 for a power of n, and 1 for exponential growth.
        let steepness = self.slope * self.n / self.exponent;
        match outlook {
            Outlook::Likely => self,
            Outlook::Power(degree) => power(self.exponent.min(degree)),
            // An exponent that has stopped rising may go on to fall.
            Outlook::Hopeful if steepness < 0.3 => power(self.exponent.min(2.0)),
            Outlook::Hopeful if steepness < 0.8 => power(self.exponent),
            Outlook::Hopeful => Self { slope: self.slope / 2.0, ..self },
        }
    }

    fn extend(self, last: Point, n: f64) -> f64 {
        let power = self.exponent - self.slope * self.n;
        let rise = power * (n / last.n).ln() + self.slope * (n - last.n);
        (last.log_cost + rise).clamp(last.log_cost, 600.0).exp()
    }
}

/// The greatest length up to `most` that fits, where the lengths that fit come first.
pub fn greatest(most: usize, fits: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = (low + high).div_ceil(2);
        if fits(middle) { low = middle } else { high = middle - 1 }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(cost: fn(f64) -> f64) -> Forecast {
        [10, 12, 14, 16]
            .map(|n| (n, Cost { work: cost(n as f64), bytes: 1.0 }))
            .into_iter()
            .collect()
    }

    #[test]
    fn flat_costs_at_short_lengths_promise_nothing() {
        assert!(of(|n| 1e5 + n).at(40).work > 1e12);
    }

    #[test]
    fn setup_that_levels_off_does_not_hide_the_growth() {
        let mut forecast = Forecast::default();
        for n in [17u64, 19, 21, 23] {
            let effort =
                Effort { work: 20_000_000 + n.pow(5), setup: 20_000_000, ..Effort::default() };
            forecast.record(n as usize, &effort);
        }
        assert!((forecast.at(100).work / 1e10 - 1.0).abs() < 0.2);
    }

    #[test]
    fn a_known_degree_brings_a_steep_start_down() {
        let cost = |n: f64| 1e8 * (n - 8.0).powi(2);
        let forecast = Forecast { degree: Some(2.0), ..of(cost) };
        assert!((1.0..2.0).contains(&(forecast.work(100) / cost(100.0))));
    }

    #[test]
    fn follows_powers_and_exponentials() {
        for cost in
            [(|n| n.powi(6)) as fn(f64) -> f64, |n| 3f64.powf(n), |n| n.powi(3) * 1.5f64.powf(n)]
        {
            let forecast = of(cost);
            assert!((forecast.at(30).work / cost(30.0) - 1.0).abs() < 0.1);
            assert!(forecast.at_best(30).work <= cost(30.0));
            assert_eq!(greatest(1000, |n| forecast.at(n).work <= cost(25.5)), 25);
        }
    }
}
