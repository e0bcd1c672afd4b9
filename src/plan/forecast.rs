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
    /// Whether the last sample is a guess for a length that was not finished.
    ends_in_guess: bool,
    /// How each `Part` goes on after the samples.
    trends: [Trend; 3],
}

/// Costs at rising lengths.
type Samples = Vec<(usize, Sample)>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sample {
    pub work: f64,
    pub bytes: f64,
    /// Part of the work. It levels off, and at first hides how the rest grows.
    #[serde(default)]
    pub setup: f64,
}

#[derive(Clone, Copy)]
enum Part {
    Setup,
    OtherWork,
    Bytes,
}

impl Part {
    fn of(self, sample: &Sample) -> f64 {
        match self {
            Self::Setup => sample.setup + 1.0,
            Self::OtherWork => sample.work - sample.setup,
            Self::Bytes => sample.bytes,
        }
    }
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

impl Forecast {
    pub fn record(&mut self, n: usize, effort: &Effort) {
        let (work, bytes) = (effort.work as f64 + 1e3, effort.bytes as f64 + 1e3);
        self.add(n, Sample { work, bytes, setup: effort.setup as f64 }, false);
    }

    /// Learns that length `n` was not finished with this much work.
    pub fn record_unfinished(&mut self, n: usize, work: f64) {
        let work = (2.0 * work).max(self.work(n));
        let setup_share = self.last().map_or(0.0, |(_, last)| last.setup / last.work);
        self.add(n, Sample { work, bytes: self.at(n).bytes, setup: setup_share * work }, true);
    }

    fn add(&mut self, n: usize, sample: Sample, is_guess: bool) {
        if self.last().is_none_or(|(last, _)| last < n) {
            self.samples.truncate(self.finished().len());
            self.samples.push((n, sample));
            self.ends_in_guess = is_guess;
            self.fit();
        }
    }

    fn finished(&self) -> &[(usize, Sample)] {
        &self.samples[..self.samples.len() - usize::from(self.ends_in_guess)]
    }

    /// The last length that was finished.
    pub fn last(&self) -> Option<(usize, Sample)> {
        self.finished().last().copied()
    }

    pub fn last_n(&self) -> usize {
        self.last().map_or(0, |(n, _)| n)
    }

    /// Whether it knows too little to show a trend.
    pub fn is_slight(&self) -> bool {
        self.samples.len() < 2
            || self.samples.last().is_some_and(|&(n, cost)| cost.work < SLIGHT && n < SHORT)
    }

    pub fn work(&self, n: usize) -> f64 {
        self.work_by(n, self.trends)
    }

    /// The likely cost.
    pub fn at(&self, n: usize) -> Cost {
        Cost { work: self.work(n), bytes: self.bytes_by(n, self.trends) }
    }

    /// The cost if growth turns out as slow as it plausibly can.
    pub fn at_least(&self, n: usize) -> Cost {
        if self.samples.is_empty() {
            return Cost { work: 0.0, bytes: 0.0 };
        }
        let trends = self.trends.map(Trend::slowest);
        Cost { work: self.work_by(n, trends), bytes: self.bytes_by(n, trends) }
    }

    fn work_by(&self, n: usize, trends: [Trend; 3]) -> f64 {
        if self.samples.is_empty() {
            return 1e5 + 30.0 * rough_factorial(n.min(100));
        }
        let setup =
            if self.samples[0].1.setup > 0.0 { self.part(n, Part::Setup, trends) } else { 0.0 };
        setup + self.part(n, Part::OtherWork, trends)
    }

    /// The widest layer swings from one length to the next, and the work does not. So past the samples,
    /// the bytes grow as the power of the work that they have over its last tenfold rise.
    fn bytes_by(&self, n: usize, trends: [Trend; 3]) -> f64 {
        let Some((last_n, last)) = self.samples.last() else { return 0.0 };
        let work = Part::OtherWork.of(last);
        let earlier = self.samples.iter().rfind(|own| 10.0 * Part::OtherWork.of(&own.1) <= work);
        let Some((_, earlier)) = earlier.filter(|_| *last_n < n && !self.is_slight()) else {
            return self.part(n, Part::Bytes, trends);
        };
        let power = (last.bytes / earlier.bytes).log(work / Part::OtherWork.of(earlier));
        last.bytes * (self.part(n, Part::OtherWork, trends) / work).powf(power.clamp(0.0, 1.0))
    }

    fn part(&self, n: usize, part: Part, trends: [Trend; 3]) -> f64 {
        let after = self.samples.partition_point(|sample| sample.0 < n);
        match (self.samples[..after].last(), self.samples.get(after)) {
            (Some((low_n, low)), Some((high_n, high))) => {
                let rise = |to: usize| ((to + 1) as f64 / (low_n + 1) as f64).ln();
                part.of(low) * (part.of(high) / part.of(low)).powf(rise(n) / rise(*high_n))
            }
            (Some((last_n, last)), None) => {
                part.of(last) * trends[part as usize].growth((*last_n).max(1) as f64, n as f64)
            }
            _ => part.of(&self.samples[0].1),
        }
    }

    fn fit(&mut self) {
        // Odd and even lengths differ a little, so it takes the last three that are well apart.
        let mut recent: Vec<(f64, &Sample)> = Vec::new();
        for (n, sample) in self.samples.iter().rev().filter(|sample| sample.0 > 0) {
            let n = *n as f64;
            if recent.len() < 3
                && recent.last().is_none_or(|&(to, _)| n <= (to - 2.0).min(0.92 * to))
            {
                recent.push((n, sample));
            }
        }
        self.trends = [Part::Setup, Part::OtherWork, Part::Bytes].map(|part| {
            let between = |at: usize| {
                let (&(to, later), &(from, earlier)) = recent.get(at).zip(recent.get(at + 1))?;
                let exponent = (part.of(later) / part.of(earlier)).log(to / from);
                Some(((from + to) / 2.0, exponent.max(1.0)))
            };
            match (between(0), between(1)) {
                (Some(late), Some(early)) if !self.is_slight() => Trend::through(late, early),
                (late, _) => Trend::unseen(late),
            }
        });
    }
}

/// The local exponent d ln(cost) / d ln(n), as `power` + `rate`·n + `lag`/n. It rises for exponential growth,
/// and falls for a polynomial that starts late.
#[derive(Clone, Copy, Debug, Default)]
struct Trend {
    power: f64,
    rate: f64,
    lag: f64,
    /// The `power` and the `rate` if it slows down as much as it plausibly can.
    least: (f64, f64),
}

impl Trend {
    /// From the exponent at one length at most.
    fn unseen(measured: Option<(f64, f64)>) -> Self {
        let (n, exponent) = measured.unwrap_or((1.0, 0.0));
        let least = (exponent.max(1.0), 0.0);
        Self { rate: (exponent / n).max(USUAL_GROWTH.ln()), least, ..Self::default() }
    }

    /// From the exponents at two lengths.
    fn through((n, exponent): (f64, f64), (early_n, early_exponent): (f64, f64)) -> Self {
        let slope = (exponent - early_exponent) / (n - early_n);
        let rate = slope.clamp(0.0, 1.2 * exponent / n);
        let fall = (-slope * n).clamp(0.0, (exponent - 2.0).max(0.0) / 2.0);
        // An exponent that rises more slowly than an exponential's may stop, and a steeper one may slow down.
        let least_rate = if rate * n >= 0.8 * exponent { rate / 2.0 } else { 0.0 };
        let least = (exponent - least_rate * n - fall, least_rate);
        Self { power: exponent - rate * n - fall, rate, lag: fall * n, least }
    }

    fn slowest(self) -> Self {
        Self { power: self.least.0, rate: self.least.1, ..self }
    }

    fn growth(self, from: f64, to: f64) -> f64 {
        let rise = self.power * (to / from).ln() + self.rate * (to - from);
        (rise + self.lag * (1.0 / from - 1.0 / to)).clamp(0.0, 600.0).exp()
    }
}
