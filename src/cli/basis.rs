use super::counting::Reporting;
use super::guard;
use super::members::{MAX_LINE_BYTES, WordReader, for_each_line};
use super::resources::Allowances;
use super::selection::{Occurrences, Subject};
use super::values::{self, TextOrJson};
use crate::basis::{self, MAX_LENGTH, Members, Outcome, Scope};
use crate::error::{CANNOT_WRITE, limit, note, usage};
use crate::eval::Runtime;
use crate::perm::{Object, Pattern, Word, parse};
use crate::query::Query;
use crate::session::{self, costs, stopped};
use crate::text::Lines;
use anyhow::{Context, Result, bail};
use itertools::Itertools;
use std::io::{Write, stdout};
use std::path::PathBuf;

/// Finds patterns whose avoiders are a given set
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount basis members.txt
  permcount basis --pattern stack-sorts --r 2 --at-most --n 7
  permcount basis sequences.txt --among inversion-sequences

Where there are no such patterns the status is 1, and stderr shows what stands in the way.")]
pub struct Basis {
    /// Every member of each length up to the longest, one a line [default: stdin, unless options choose the set]
    file: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    occurrences: Occurrences,
    /// The greatest length of a member [default: that of the list]
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    n: Option<usize>,
    /// The longest pattern to try [default: as short as will do]
    #[arg(long, value_name = "K", value_parser = values::length, allow_hyphen_values = true)]
    length: Option<usize>,
    /// The list has every member up to --n, even if it has none of some lengths
    #[arg(long, requires = "n")]
    complete: bool,
    /// No shaded patterns. Words have none anyway
    #[arg(long)]
    classical: bool,
    #[arg(long, default_value = "text", ignore_case = true, help_heading = "Output")]
    format: TextOrJson,
    #[command(flatten, next_help_heading = "Computing")]
    allowances: Allowances,
    #[command(flatten)]
    reporting: Reporting,
}

impl Basis {
    pub fn run(self) -> Result<()> {
        let query = self.occurrences.add_to(self.subject.parse(true)?)?;
        let runtime = guard::watch(self.allowances.runtime())?;
        let found = self.find(&query, &runtime);
        guard::disarm();
        let (basis, n) =
            found.map_err(|error| stopped(error, &runtime, "no patterns are found"))?;
        let spellings = basis.iter().map(ToString::to_string).collect_vec();
        let text = match self.format {
            TextOrJson::Text => spellings.iter().map(|own| format!("{own}\n")).join(""),
            TextOrJson::Json => {
                format!("{{\"patterns\":{},\"n\":{n}}}\n", serde_json::json!(spellings))
            }
        };
        write!(stdout(), "{text}").context(CANNOT_WRITE)?;
        let claim = if basis.is_empty() {
            "no pattern is needed"
        } else {
            "their avoiders are exactly the set"
        };
        note!("note: {claim} up to n = {n}, as a count confirms; beyond that this is a conjecture");
        costs(&runtime)
            .into_iter()
            .filter(|_| self.reporting.stats)
            .for_each(|line| note!("{line}"));
        Ok(())
    }

    /// The patterns, and the size up to which they hold.
    fn find(&self, query: &Query, runtime: &Runtime) -> Result<(Vec<Pattern>, usize)> {
        let object = query.object;
        let is_listed =
            query.patterns.is_empty() && query.avoid.is_empty() && query.among.is_empty();
        let members = if is_listed { self.read(object)? } else { self.choose(query, runtime)? };
        let (n, is_classical) = (members.n(), self.classical || !object.is_permutations());
        let may_be_cut = is_listed && !self.complete;
        let scope = Scope { longest: self.length.unwrap_or(usize::MAX), is_classical };
        let basis = match basis::find(&members, scope, runtime)? {
            Outcome::Basis(basis) => basis,
            Outcome::Obstacle(word) => {
                let kind = if is_classical { "classical pattern" } else { "pattern" };
                let length = self.length.map_or(String::new(), |k| format!(" of length up to {k}"));
                let is_last = may_be_cut && object.size(&word) == n;
                bail!(
                    "no such patterns: {} is not in the set, but each {kind}{length} that it holds is in some member{}",
                    object.spell(&word, object.size(&word)),
                    if is_last {
                        ". Does the list stop partway through its last length?"
                    } else {
                        ""
                    }
                );
            }
        };
        // Any members that a list lacks at its end would pass for such patterns.
        let longest = basis.iter().filter(|own| own.longest() >= object.length(n)).collect_vec();
        if may_be_cut && self.length.is_none_or(|k| k > object.length(n)) && !longest.is_empty() {
            return Err(usage!(
                "the list seems to stop partway through its last length: no shorter pattern leaves out {}{}. \
                 Give all of length {n}, or type --n {}; if the list is whole, type --complete --n {n}",
                longest[0],
                if longest.len() > 1 {
                    format!(" and {} more", longest.len() - 1)
                } else {
                    String::new()
                },
                n - 1
            ));
        }
        Ok((basis, n))
    }

    fn choose(&self, query: &Query, runtime: &Runtime) -> Result<Members> {
        if self.file.is_some() {
            return Err(usage!(
                "give a file of members, or options that choose them, but not both"
            ));
        }
        let n = self
            .n
            .filter(|&n| n > 0)
            .ok_or_else(|| usage!("give the greatest length, as in --n 7"))?;
        check_size(query.object, n)?;
        let (mut members, wanted) = (Members::new(query.object, n), query.wanted());
        for size in 1..=n {
            let listed = session::listed(
                (&wanted, &query.among),
                query.object,
                size,
                usize::MAX,
                &|_| true,
                runtime,
            )?;
            listed.into_iter().for_each(|word| members.add(word));
        }
        Ok(members)
    }

    fn read(&self, object: Object) -> Result<Members> {
        let lines = Lines::open(self.file.as_deref(), MAX_LINE_BYTES)?;
        let (name, words) = (lines.name().to_string(), WordReader::new(object));
        let read = |text: &str| match object.is_permutations() {
            true => Ok(parse::permutations(text)?.into_iter().map(Word::from).collect()),
            false => Ok(vec![words.read(text)?]),
        };
        let (mut members, mut longest) = (Members::new(object, 0), 0);
        if let Some(n) = self.n.filter(|_| self.complete) {
            check_size(object, n)?;
            members = Members::new(object, n.max(1));
        }
        let lengths = |found: &Vec<Word>| found.iter().map(Vec::len).collect();
        for_each_line(lines, read, lengths, |found| {
            for word in found {
                let size = object.size(&word);
                longest = longest.max(size);
                if self.n.is_none_or(|n| size <= n) {
                    check_size(object, size)?;
                    members.add(word);
                }
            }
            Ok(())
        })?;
        if self.complete {
            return Ok(members);
        } else if longest == 0 {
            return Err(usage!("{name} has no members; give every one of each length, one a line"));
        } else if let Some(n) = self.n.filter(|&n| n > longest) {
            return Err(usage!(
                "{name} has no member of length {n}, for its longest has {longest}; leave out --n"
            ));
        }
        let shortest = (1..=members.n()).find(|&size| !members.of_size(size).is_empty());
        if shortest.is_none_or(|size| size > 2 || (size == 2 && members.n() == 2)) {
            return Err(usage!(
                "{name} lacks the short members; give every one of each length from 1"
            ));
        }
        Ok(members)
    }
}

fn check_size(object: Object, n: usize) -> Result<()> {
    match object.length(n) <= MAX_LENGTH {
        true => Ok(()),
        false => Err(limit!(
            "n = {n} is past the size limit: basis takes members of up to {MAX_LENGTH} entries"
        )),
    }
}
