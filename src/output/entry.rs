//! A draft of an OEIS entry, in the fields of its form.

use super::naming::{counted, in_words, quantity};
use super::{Format, Shape, capitalised};
use crate::eval::{Limits, Runtime};
use crate::num::Poly;
use crate::perm::Statistic;
use crate::query::{Query, Total};
use crate::session;
use crate::solve::{Problem, Theorem};
use itertools::Itertools;
use num_bigint::BigUint;
use std::io::{self, Write};
use std::time::Duration;

/// The OEIS asks for about so many characters of data.
const MAX_DATA: usize = 260;

/// Fewer rows cannot show that each has one term more than the last.
const LEAST_REGULAR_ROWS: usize = 3;

/// An example lists so many members at most, or shows so many rows.
const MOST_MEMBERS: usize = 15;
const MOST_ROWS: usize = 7;
const LONGEST_MEMBER: usize = 30;
/// For an example, and for a proof.
const AT_ONCE: Duration = Duration::from_secs(1);

fn brief_runtime() -> Runtime {
    Runtime::new(Limits { time: Some(AT_ONCE), ..Limits::default() })
}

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

    fn formula(&self) -> Option<String> {
        let query = &self.shape.query;
        let is_taken =
            query.selection.is_some() && query.total.is_none() && self.layout() != Layout::Row;
        let problem = is_taken.then(|| Problem::new(query).ok())??;
        Theorem::prove(problem, &brief_runtime()).ok()?.in_an_entry(query.from)
    }

    fn example(&self) -> Option<String> {
        match self.layout() {
            Layout::Sequence => self.members(),
            Layout::Row => None,
            Layout::Triangle | Layout::IrregularTriangle => {
                let mut rest = &self.terms[..];
                let rows = self.rows.iter().take(MOST_ROWS).map_while(|&len| rest.split_off(..len));
                let lines = rows.map(|row| format!("\n  {};", row.iter().format(", ")));
                Some(format!("Triangle begins:{}\n  ...", lines.format("")))
            }
        }
    }

    /// Those of the first size that has the most, of the sizes that have few.
    fn members(&self) -> Option<String> {
        let (query, object) = (&self.shape.query, self.shape.query.object);
        let sizes = (query.from..)
            .zip(&self.terms)
            .take_while(|&(n, _)| object.length(n) <= LONGEST_MEMBER);
        let few = sizes.filter_map(|(n, term)| Some((n, usize::try_from(term).ok()?)));
        let few = few.filter(|&(n, term)| {
            n > 0 && (1..=MOST_MEMBERS).contains(&term) && query.total.is_none()
        });
        let (n, term) = few.min_by_key(|&(_, term)| std::cmp::Reverse(term))?;
        let conditions = (&query.wanted()[..], &query.among[..]);
        let listed =
            session::listed(conditions, object, n, term, &|_| true, &brief_runtime()).ok()?;
        let spell = |word: &Vec<usize>| match object.spell(word, n).to_string() {
            spelled if spelled.contains(',') => format!("[{spelled}]"),
            spelled => spelled,
        };
        Some(format!("a({n}) = {term} counts {}.", in_words(listed.iter().map(spell))))
    }

    fn name(&self) -> String {
        let (query, layout) = (&self.shape.query, self.layout());
        let members = match layout {
            Layout::Row => counted(query, &query.from.to_string(), "n", &Statistic::to_string),
            _ => counted(query, "n", "k", &Statistic::to_string),
        };
        let counted = match &query.total {
            None => format!("number of {members}"),
            Some(Total { statistic, moment }) => {
                let summed = quantity(statistic, &Statistic::to_string);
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
        self.formula().into_iter().try_for_each(|formula| writeln!(out, "FORMULA: {formula}"))?;
        self.example().into_iter().try_for_each(|example| writeln!(out, "EXAMPLE: {example}"))?;
        writeln!(out, "PROG: (Shell) permcount {query} --format oeis")?;
        writeln!(out, "KEYWORD: nonn{keyword}")
    }
}
