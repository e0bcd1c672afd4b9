use super::guard::guard;
use super::values;
use crate::error::{CANNOT_WRITE, limit, note, quote, usage};
use crate::eval::Limits;
use crate::output::diagram::{self, Diagram, FIGURE_SCALE};
use crate::output::picture::Picture;
use crate::perm::{Mesh, Object, Statistic, parse};
use anyhow::{Context, Result};
use itertools::Itertools;
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::time::Duration;

/// Of a word's length, and of its greatest letter.
const MAX_SIZE: usize = 100_000;
const MAX_DIAGRAMS: usize = 200;

/// Draws a permutation, a word, or a pattern with its shading: as TikZ, SVG or PNG
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount draw 25314 --pattern 231
  permcount draw 'mesh(3241; 1,4)' --plot west.svg
  permcount draw 0,1,0,3,2 --title 'An inversion sequence'")]
pub struct Draw {
    /// A permutation, a word, or any pattern. Several are drawn side by side
    what: String,
    /// Ring the first occurrence of this pattern
    #[arg(short, long, value_name = "PATTERN")]
    pattern: Option<String>,
    /// Write SVG or PNG, by the file's ending, in place of printing TikZ
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Put this text over it
    #[arg(long, value_name = "TEXT", value_parser = values::title, allow_hyphen_values = true)]
    title: Option<String>,
    /// Stop looking for the pattern after this long, as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = values::time, allow_hyphen_values = true)]
    max_time: Option<Duration>,
    #[command(flatten)]
    memory: super::guard::MaxMemory,
    /// These are taken as in the other commands, and change nothing here
    #[arg(short, long, hide = true)]
    quiet: bool,
    #[arg(long, hide = true)]
    threads: Option<usize>,
}

impl Draw {
    pub fn run(self) -> Result<()> {
        guard(Limits { time: self.max_time, ..self.memory.limits() })?;
        let picture = self.plot.as_deref().map(|path| Picture::new(path, None)).transpose()?;
        let mut diagrams = read(&self.what)?;
        let size = diagrams
            .iter()
            .flat_map(|own| own.heights().iter().copied().chain([own.heights().len()]))
            .max();
        if size > Some(MAX_SIZE) || diagrams.len() > MAX_DIAGRAMS {
            return Err(limit!(
                "draw takes up to {MAX_DIAGRAMS} patterns, and lengths and letters up to {MAX_SIZE}"
            ));
        }
        if let Some(text) = &self.pattern {
            diagrams.iter_mut().try_for_each(|diagram| ring(diagram, text))?;
        }
        super::guard::disarm();
        let canvas = diagram::draw(&diagrams, self.title.as_deref());
        match picture {
            Some(picture) => picture.write(&canvas),
            None => writeln!(stdout(), "{}", canvas.tikz(FIGURE_SCALE)).context(CANNOT_WRITE),
        }
    }
}

/// Those of permutations if it reads so, and else those of words.
fn patterns(text: &str) -> Result<Vec<Statistic>> {
    let of_words = |error| parse::avoided(text, Object::Words(None)).map_err(|_| error);
    parse::avoided(text, Object::Permutations).or_else(of_words)
}

fn read(text: &str) -> Result<Vec<Diagram>> {
    if let Ok(perms) = parse::permutations(text) {
        return Ok(perms.into_iter().map(|perm| Diagram::of_word(perm.into())).collect());
    }
    let as_word = |error| {
        let word = parse::words::one_word(text, Object::Permutations, None).map_err(|_| error)?;
        let lowest = usize::from(!word.contains(&0));
        Ok(vec![Diagram::of_word(word.iter().map(|letter| letter - lowest).collect())])
    };
    patterns(text).map_or_else(as_word, |found| {
        let each = found.iter().map(|own| {
            Diagram::of_pattern(own)
                .ok_or_else(|| usage!("{own} is no pattern, and has no picture"))
        });
        each.flatten_ok().collect()
    })
}

fn ring(diagram: &mut Diagram, text: &str) -> Result<()> {
    let [statistic] = &patterns(text)?[..] else {
        return Err(usage!(
            "--pattern rings one pattern; for the first of several, join them with +"
        ));
    };
    let pattern =
        statistic.pattern().ok_or_else(|| usage!("{statistic} has no occurrence to ring"))?;
    let word = diagram.heights();
    if !word.iter().all_unique() && !pattern.members().iter().all(Mesh::is_vincular) {
        return Err(usage!(
            "a value is repeated, and {pattern} has no one meaning then; give a permutation"
        ));
    }
    match pattern.members().iter().filter_map(|mesh| mesh.first_occurrence(word)).min() {
        Some(positions) => diagram.ringed = positions,
        None => note!("note: {} does not occur, so nothing is ringed", quote(text)),
    }
    Ok(())
}
