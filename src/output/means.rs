//! The mean and the variance of a statistic, for each length.

use super::{Format, FormatName, Shape};
use crate::num::Poly;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use serde_json::json;
use std::io::{self, Write};

pub struct Means {
    pub shape: Shape,
    /// CSV or JSON. Otherwise it is text.
    pub name: Option<FormatName>,
}

/// From the sums of the statistic's powers 0, 1 and 2. `None` if there is no permutation.
fn mean_and_variance([count, sum, squares]: [BigInt; 3]) -> Option<[BigRational; 2]> {
    (!count.is_zero()).then(|| {
        let mean = BigRational::new(sum, count.clone());
        let variance = BigRational::new(squares, count) - &mean * &mean;
        [mean, variance]
    })
}

fn decimal(fraction: &BigRational) -> f64 {
    fraction.to_f64().unwrap_or(f64::INFINITY)
}

impl Format for Means {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let (by_power, query) = (self.shape.terms(answer), &self.shape.query);
        let sums = [0, 1, 2].map(|power| by_power.get(power).cloned().unwrap_or_default().into());
        let (count, found) = (BigInt::to_string(&sums[0]), mean_and_variance(sums));
        let is_first = n == query.from;
        match (self.name, &found) {
            (Some(FormatName::Json), _) => {
                if is_first {
                    let statistic = query.mean.as_ref().map(ToString::to_string);
                    write!(out, r#"{{"statistic":{},"means":["#, json!(statistic))?;
                }
                let [mean, variance] = [0, 1].map(|at| found.as_ref().map(|found| &found[at]));
                let record = json!({
                    "n": n,
                    "count": count,
                    "mean": mean.map(ToString::to_string),
                    "mean_decimal": mean.map(decimal),
                    "variance": variance.map(ToString::to_string),
                    "variance_decimal": variance.map(decimal),
                });
                write!(out, "{}{record}", if is_first { "" } else { "," })
            }
            (Some(_), _) => {
                if is_first {
                    writeln!(out, "n,count,mean,mean_decimal,variance,variance_decimal")?;
                }
                // A spreadsheet would take a bare 3/2 for a date.
                let cells = |value: &BigRational| {
                    format!("{} / {},{}", value.numer(), value.denom(), decimal(value))
                };
                let [mean, variance] =
                    found.map_or([",".into(), ",".into()], |found| found.each_ref().map(cells));
                writeln!(out, "{n},{count},{mean},{variance}")
            }
            (None, Some([mean, variance])) => {
                writeln!(
                    out,
                    "{n}: mean {mean} ({}), variance {variance} ({})",
                    decimal(mean),
                    decimal(variance)
                )
            }
            (None, None) => writeln!(out, "{n}: no permutations"),
        }
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.name == Some(FormatName::Json) { writeln!(out, "]}}") } else { Ok(()) }
    }
}
