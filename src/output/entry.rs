//! A draft of an OEIS entry, in the fields of its form.

use super::{Format, Shape, capitalised};
use crate::num::Poly;
use crate::perm::{Family, Named, Statistic, WordStatistic};
use crate::query::{Query, Relation, Selection, Total};
use itertools::Itertools;
use num_bigint::BigUint;
use std::io::{self, Write};

/// The OEIS asks for about so many characters of data.
const MAX_DATA: usize = 260;

/// Fewer rows cannot show that each has one term more than the last.
const LEAST_REGULAR_ROWS: usize = 3;

pub struct Entry {
    shape: Shape,
    terms: Vec<BigUint>,
    /// The number of terms for each length.
    rows: Vec<usize>,
}

/// How the terms are indexed.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Sequence,
    /// One length's counts, by the value of the variable.
    Row,
    Triangle,
    IrregularTriangle,
}

/// How a name speaks of a statistic.
enum Wording {
    /// It counts these: one, and several.
    Things(String, String),
    /// It is this.
    Value(&'static str),
}

fn wording(statistic: &Statistic) -> Wording {
    let things = |one: &str| Wording::Things(one.into(), format!("{one}s"));
    let records = |kind: &str| Wording::Things(format!("{kind}um"), format!("{kind}a"));
    let Statistic::Named(name) = statistic else {
        let of = |noun: &str| format!("{noun} of {statistic}");
        return Wording::Things(of("occurrence"), of("occurrences"));
    };
    match name {
        Named::Inv => things("inversion"),
        Named::Des => things("descent"),
        Named::Asc => things("ascent"),
        Named::Peaks => things("peak"),
        Named::Valleys => things("valley"),
        Named::Lrmax => records("left-to-right maxim"),
        Named::Lrmin => records("left-to-right minim"),
        Named::Rlmax => records("right-to-left maxim"),
        Named::Rlmin => records("right-to-left minim"),
        Named::Fix => things("fixed point"),
        Named::Exc => things("excedance"),
        Named::Cycles => things("cycle"),
        Named::Ides => things("inverse descent"),
        Named::Components => things("sum component"),
        Named::SkewComponents => things("skew component"),
        Named::Maj => Wording::Value("major index"),
        Named::Imaj => Wording::Value("inverse major index"),
        Named::Den => Wording::Value("Denert index"),
        Named::Depth => Wording::Value("depth"),
        Named::Lis => Wording::Value("longest increasing subsequence length"),
        Named::Lds => Wording::Value("longest decreasing subsequence length"),
        Named::First => Wording::Value("first entry"),
        Named::Last => Wording::Value("last entry"),
        Named::StackSorts => Wording::Value("stack-sorting complexity"),
        Named::PopStackSorts => Wording::Value("pop-stack-sorting complexity"),
        Named::OfWords(name) => match name {
            WordStatistic::Levels => things("level"),
            WordStatistic::Distinct => things("distinct letter"),
            WordStatistic::Zeros => things("zero"),
            WordStatistic::Lrmax => records("strict left-to-right maxim"),
            WordStatistic::Lrmin => records("strict left-to-right minim"),
            WordStatistic::Rlmax => records("strict right-to-left maxim"),
            WordStatistic::Rlmin => records("strict right-to-left minim"),
            WordStatistic::Maj => Wording::Value("major index"),
            WordStatistic::Max => Wording::Value("greatest letter"),
            WordStatistic::Last => Wording::Value("last letter"),
            WordStatistic::Length => Wording::Value("length"),
        },
        Named::Barred(_) => Wording::Value("indicator of the barred pattern"),
    }
}

/// That a statistic has a value, which is a number or a letter.
fn condition(statistic: &Statistic, relation: Relation, value: &str) -> String {
    let how = ["exactly", "at most", "at least"][relation as usize];
    let is_pattern =
        matches!(statistic, Statistic::Occurrences(_) | Statistic::Named(Named::Barred(_)));
    match wording(statistic) {
        _ if is_pattern && value == "0" && relation != Relation::AtLeast => {
            format!("avoid {statistic}")
        }
        Wording::Things(one, _) if value == "1" => format!("have {how} 1 {one}"),
        Wording::Things(_, several) => format!("have {how} {value} {several}"),
        Wording::Value(name) if relation == Relation::Exactly => format!("have {name} {value}"),
        Wording::Value(name) => format!("have {name} {how} {value}"),
    }
}

/// Such as "simple involutions".
fn members(families: &[Family]) -> String {
    let is_noun = |family: &&Family| matches!(family, Family::Involutions | Family::Derangements);
    let (nouns, adjectives): (Vec<&Family>, Vec<&Family>) = families.iter().partition(is_noun);
    let noun = match &nouns.iter().map(ToString::to_string).unique().collect_vec()[..] {
        [] => "permutations".into(),
        [one] => one.clone(),
        _ => "fixed-point-free involutions".into(),
    };
    adjectives.iter().map(ToString::to_string).unique().chain([noun]).join(" ")
}

impl Entry {
    pub fn new(shape: Shape) -> Self {
        Self { shape, terms: Vec::new(), rows: Vec::new() }
    }

    fn layout(&self) -> Layout {
        let is_regular = self.rows.iter().copied().eq(1..=self.rows.len());
        match self.rows.len() {
            _ if !self.shape.is_triangle() => Layout::Sequence,
            1 => Layout::Row,
            LEAST_REGULAR_ROWS.. if is_regular => Layout::Triangle,
            _ => Layout::IrregularTriangle,
        }
    }

    /// The permutations of this `length` in which the variable has this `value`.
    fn counted(&self, length: &str, value: &str) -> String {
        let query = &self.shape.query;
        let zero = query.avoid.iter().map(|own| condition(own, Relation::Exactly, "0"));
        let (avoided, mut conditions): (Vec<_>, Vec<_>) =
            zero.partition(|own| own.starts_with("avoid "));
        if !avoided.is_empty() {
            let patterns = avoided.iter().map(|own| own["avoid ".len()..].to_string());
            conditions.insert(0, format!("avoid {}", in_words(patterns)));
        }
        for (at, pattern) in query.patterns.iter().enumerate() {
            conditions.push(match &query.selection {
                Some(Selection { ranges, relation }) => {
                    condition(pattern, *relation, &ranges[at].start().to_string())
                }
                None => condition(pattern, Relation::Exactly, value),
            });
        }
        conditions.extend(query.refinements().map(|own| condition(&own, Relation::Exactly, value)));
        let that = if conditions.is_empty() { "" } else { " that " };
        let conditions = in_words(conditions.into_iter());
        match query.object.is_permutations() {
            true => format!("{} of [{length}]{that}{conditions}", members(&query.among)),
            false => format!("{}{that}{conditions}", query.object.in_words(length)),
        }
    }

    fn name(&self) -> String {
        let (query, layout) = (&self.shape.query, self.layout());
        let members = match layout {
            Layout::Row => self.counted(&query.from.to_string(), "n"),
            _ => self.counted("n", "k"),
        };
        let counted = match &query.total {
            None => format!("number of {members}"),
            Some(Total { statistic, moment }) => {
                let summed = match wording(statistic) {
                    Wording::Things(_, several) => format!("the number of {several}"),
                    Wording::Value(name) => format!("the {name}"),
                };
                match moment {
                    1 => format!("sum of {summed} over the {members}"),
                    _ => format!("sum of ({summed})^{moment} over the {members}"),
                }
            }
        };
        match layout {
            Layout::Sequence | Layout::Row => capitalised(&counted) + ".",
            Layout::Triangle => {
                format!("Triangle read by rows: T(n,k), for k >= 0, is the {counted}.")
            }
            Layout::IrregularTriangle => {
                format!("Irregular triangle read by rows: T(n,k), for k >= 0, is the {counted}.")
            }
        }
    }
}

/// With commas, and "and" before the last.
fn in_words(items: impl Iterator<Item = String>) -> String {
    match &items.collect_vec()[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        one => one.concat(),
    }
}

impl Format for Entry {
    fn row(&mut self, _: &mut dyn Write, _: usize, answer: &Poly) -> io::Result<()> {
        let row = self.shape.terms(answer);
        self.rows.push(row.len());
        if self.terms.len() < MAX_DATA {
            self.terms.extend(row);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut data = self.terms[0].to_string();
        for term in self.terms[1..].iter().map(|term| format!(", {term}")) {
            if data.len() + term.len() > MAX_DATA {
                break;
            }
            data += &term;
        }
        // The second number of an offset is the place of the first term over 1.
        let mut shown = self.terms.iter().take(data.split(',').count());
        let place = shown.position(|term| *term > BigUint::from(1u8)).map_or(1, |at| at + 1);
        let from = self.shape.query.from;
        let query = Query { n: Some(from + self.rows.len() - 1), ..self.shape.query.clone() };
        let (offset, keyword) = match self.layout() {
            Layout::Sequence => (from, ""),
            Layout::Row => (0, ",fini"),
            Layout::Triangle => (from, ",tabl"),
            Layout::IrregularTriangle => (from, ",tabf"),
        };
        writeln!(out, "NAME: {}\nDATA: {data}\nOFFSET: {offset},{place}", self.name())?;
        writeln!(out, "PROG: (Shell) permcount {query} --format oeis")?;
        writeln!(out, "KEYWORD: nonn{keyword}")
    }
}
