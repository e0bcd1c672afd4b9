//! A draft of an OEIS entry, in the fields of its form.

use super::{Format, Shape};
use crate::num::Poly;
use crate::query::{Query, Relation, Selection, Total};
use itertools::Itertools;
use num_bigint::BigUint;
use std::io::{self, Write};

/// The OEIS asks for about so many characters of data.
const MAX_DATA: usize = 260;

pub struct Entry {
    shape: Shape,
    terms: Vec<BigUint>,
    last: usize,
}

impl Entry {
    pub fn new(shape: Shape) -> Self {
        Self { shape, terms: Vec::new(), last: 0 }
    }

    fn name(&self) -> String {
        let query = &self.shape.query;
        let mut conditions = Vec::new();
        if !query.avoid.is_empty() {
            conditions
                .push(format!("avoid {}", in_words(query.avoid.iter().map(ToString::to_string))));
        }
        let mut counted = query.patterns.iter().map(ToString::to_string).collect_vec();
        if let Some(Selection { ranges, relation }) = &query.selection {
            let each =
                counted.drain(..).zip(ranges).map(|(pattern, r)| match (relation, *r.start()) {
                    (_, r) if !pattern.contains(char::is_numeric) => {
                        format!("have {pattern} {} {r}", ["=", "<=", ">="][*relation as usize])
                    }
                    (Relation::Exactly | Relation::AtMost, 0) => format!("avoid {pattern}"),
                    (_, r) => {
                        let how = ["exactly", "at most", "at least"][*relation as usize];
                        format!(
                            "have {how} {r} occurrence{} of {pattern}",
                            if r == 1 { "" } else { "s" }
                        )
                    }
                });
            conditions.extend(each);
        }
        counted.extend(query.refinement_names());
        conditions.extend(counted.iter().map(|name| match name.contains(char::is_numeric) {
            true => format!("have exactly k occurrences of {name}"),
            false => format!("have {name} = k"),
        }));
        let families = query.among.iter().map(ToString::to_string);
        let among = if query.among.is_empty() {
            String::new()
        } else {
            format!(" ({})", in_words(families))
        };
        let that = if conditions.is_empty() { "" } else { " that " };
        let members =
            format!("permutations of [n]{among}{that}{}", in_words(conditions.into_iter()));
        let counted = match &query.total {
            None => format!("number of {members}"),
            Some(Total { statistic, moment }) => {
                let power = if *moment == 1 { String::new() } else { format!("^{moment}") };
                let statistic = statistic.to_string();
                match statistic.contains(char::is_numeric) {
                    true => format!(
                        "sum of (the number of occurrences of {statistic}){power} over the {members}"
                    ),
                    false => format!("sum of {statistic}{power} over the {members}"),
                }
            }
        };
        match self.shape.is_triangle() {
            true => {
                format!("Irregular triangle read by rows: T(n,k), for k >= 0, is the {counted}.")
            }
            false => format!("{}{}.", counted[..1].to_uppercase(), &counted[1..]),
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
    fn row(&mut self, _: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        if self.terms.len() < MAX_DATA {
            self.terms.extend(self.shape.terms(answer));
        }
        self.last = n;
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
        let query = Query { n: Some(self.last), ..self.shape.query.clone() };
        writeln!(out, "NAME: {}\nDATA: {data}\nOFFSET: {},{place}", self.name(), query.from)?;
        writeln!(out, "PROG: (Shell) permcount {query} --format oeis")?;
        writeln!(out, "KEYWORD: nonn{}", if self.shape.is_triangle() { ",tabf" } else { "" })
    }
}
