use super::guard::guard;
use super::members::{MAX_LINE_BYTES, WordReader, for_each_line};
use super::selection::{self, Among, PATTERN_HELP};
use crate::error::{CANNOT_WRITE, limit, note, quote, usage};
use crate::eval::{Limits, Runtime};
use crate::perm::{Mesh, Named, Object, Statistic, Text, WordStatistic, longest_text, parse};
use crate::text::Lines;
use anyhow::{Context, Result};
use itertools::Itertools;
use std::io::{Write, stdout};

/// The occurrences of a pattern, or the value of a statistic, in each given permutation or word
#[derive(clap::Args)]
#[command(mut_arg("among", |arg| arg.help("Read words of this kind, as for seq. A pattern with equal letters needs none")))]
#[command(after_help = "\
Examples:
  permcount count --pattern 123 52134 53412
  permcount count --pattern maj,stack-sorts 52134
  permcount count --pattern 010 0,1,0,2,0
  permcount list --pattern 132 --r 0 --n 4 | permcount count --pattern 123,21")]
pub struct Count {
    #[arg(short, long, required = true, value_name = "PATTERN", allow_negative_numbers = true)]
    #[arg(help = PATTERN_HELP)]
    pattern: Vec<String>,
    #[command(flatten)]
    among: Among,
    /// Spelled like classical patterns [default: one on each line of stdin]
    #[arg(value_name = "PERMUTATION")]
    permutations: Vec<String>,
}

impl Count {
    pub fn run(self) -> Result<()> {
        let counter = Counter::new(&self.pattern, &self.among)?;
        let read = |text: &str| counter.read(text);
        let runtime = guard(Limits::default())?;
        if self.permutations.is_empty() || self.permutations == ["-"] {
            let (lines, lengths) = (Lines::open(None, MAX_LINE_BYTES)?, |input: &Input| {
                input.texts.iter().map(Text::len).collect()
            });
            return for_each_line(lines, read, lengths, |input| counter.print(&input, &runtime));
        }
        // Entries typed without quotes arrive as separate arguments. Two lone digits are entries.
        let together = || read(&self.permutations.join(" ")).map(|one| vec![one]);
        let lone_digits = self.permutations.iter().filter(|text| text.trim_matches(',').len() == 1);
        let inputs = match lone_digits.count() {
            0 | 1 => {
                let each: Result<_> = self.permutations.iter().map(|text| read(text)).collect();
                each.or_else(|error| together().map_err(|_| error))?
            }
            _ => together()?,
        };
        inputs.iter().try_for_each(|input| counter.print(input, &runtime))
    }
}

/// One argument or line.
struct Input {
    texts: Vec<Text>,
    /// What to say if it is no permutation.
    note: Option<String>,
}

/// What is asked of each input. The statistics are resolved.
struct Counter {
    words: WordReader,
    /// `None` if the inputs are read as words.
    of_permutations: Option<Vec<Statistic>>,
    /// `None` if one of them has no meaning for words.
    of_words: Option<Vec<Statistic>>,
}

impl Counter {
    fn new(texts: &[String], among: &Among) -> Result<Self> {
        let (object, families) = among.parse()?;
        if let Some(family) = families.first() {
            return Err(usage!(
                "count takes a kind of word for --among, and no family; leave out {family}"
            ));
        }
        let resolved = |object| {
            let listed = selection::listed(texts, parse::statistics, object)?;
            anyhow::Ok(listed.iter().map(Statistic::resolved).collect_vec())
        };
        let of_words = resolved(Object::Words(None));
        let (of_permutations, of_words) = match object.is_permutations().then(|| resolved(object)) {
            None => (None, Some(of_words?)),
            Some(Ok(found)) => (Some(found), of_words.ok()),
            Some(Err(error)) => (None, Some(of_words.map_err(|_| error)?)),
        };
        Ok(Self { words: WordReader::new(object), of_permutations, of_words })
    }

    fn read(&self, typed: &str) -> Result<Input> {
        if self.of_permutations.is_some() {
            return read_permutations(typed);
        }
        let word = self.words.read(typed)?;
        Ok(Input { texts: vec![Text::of_word(&word)], note: None })
    }

    fn statistics_for(&self, text: &Text) -> Result<&[Statistic]> {
        let Some(own) = &self.of_permutations else {
            return Ok(self.of_words.as_deref().unwrap_or_default());
        };
        let takes_repeats = |statistic: &&Statistic| match statistic {
            Statistic::Occurrences(pattern) => pattern.members().iter().all(Mesh::is_vincular),
            Statistic::Named(_) => false,
        };
        let Some(other) = own.iter().find(|own| !takes_repeats(own) && text.has_repeats()) else {
            return Ok(own);
        };
        match &self.of_words {
            // A permutation's last entry counts from 1, however it is typed.
            Some(of_words)
                if of_words.contains(&Statistic::Named(Named::OfWords(WordStatistic::Last))) =>
            {
                Err(usage!(
                    "a value is repeated; to read words, type --among, as in --among inversion-sequences"
                ))
            }
            Some(of_words) => Ok(of_words),
            None => Err(usage!(
                "a value is repeated, and {other} has no one meaning then; give a permutation"
            )),
        }
    }

    fn print(&self, input: &Input, runtime: &Runtime) -> Result<()> {
        for text in &input.texts {
            let statistics = self.statistics_for(text)?;
            for statistic in statistics.iter().filter(|_| text.is_long()) {
                let (len, most) = (text.len(), longest_text(statistic));
                if len > most {
                    return Err(limit!(
                        "a {} has {len} entries; the limit for {statistic} is {most}",
                        self.words.object.noun()
                    ));
                }
            }
            input.note.iter().for_each(|note| note!("note: {note}"));
            let count = |statistic| text.value(statistic, runtime.memory / 2);
            let all = || statistics.iter().map(count).join(",");
            let counts = if text.is_long() { runtime.threads.install(all) } else { all() };
            writeln!(stdout(), "{counts}").context(CANNOT_WRITE)?;
        }
        Ok(())
    }
}

fn read_permutations(typed: &str) -> Result<Input> {
    let error = match parse::permutations(typed) {
        Ok(perms) => {
            return Ok(Input {
                texts: perms.iter().map(|perm| Text::new(perm)).collect(),
                note: None,
            });
        }
        Err(error) => error,
    };
    let text = Text::new(&parse::word(typed).ok_or(error)?);
    let how = match text.has_repeats() {
        true => "equal values play no two letters of one occurrence",
        false => "the order of its values is used",
    };
    Ok(Input {
        texts: vec![text],
        note: Some(format!("{} is no permutation; {how}", quote(typed))),
    })
}
