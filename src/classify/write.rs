//! The classes as text, JSON, CSV or LaTeX, and what is said of them on stderr.

use super::Classes;
use super::tree::{Class, Status};
use crate::algebra::latex::inline;
use crate::order::Ordered;
use crate::output::naming::pattern_in_latex;
use crate::perm::Statistic;
use itertools::Itertools;
use serde_json::json;
use std::io::{self, Write};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    /// One class a line: its members, a tab, and its terms
    #[default]
    Text,
    /// One object, with terms as strings
    Json,
    /// A header, then class,set,terms,status for each set
    Csv,
    /// A table, in which a mesh is a small TikZ picture
    Latex,
}

impl Status {
    fn word(self) -> &'static str {
        match self {
            Self::Undecided => "undecided",
            Self::Counted => "counted",
            Self::Proved => "proved",
            Self::Refuted => "refuted",
        }
    }
}

/// As `--avoid` reads it in a list, and with no `; `, which parts a class's members.
fn spell_in_list(pattern: &Statistic) -> String {
    match pattern.to_string() {
        bare if bare.contains(',') && !bare.contains('(') => format!("({bare})"),
        other => other.replace("; ", ";"),
    }
}

impl Classes<'_> {
    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match format {
            Format::Text => self.write_text(out),
            Format::Json => self.write_json(out),
            Format::Csv => self.write_csv(out),
            Format::Latex => self.write_latex(out),
        }
    }

    fn undecided_last(&self) -> impl Iterator<Item = &Class> {
        self.all.iter().ordered_by_key(|class| class.is_undecided())
    }

    fn terms(&self, class: &Class) -> Vec<&str> {
        self.of.tree.terms(class.terms)
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let spell = self.of.sets.speller(spell_in_list);
        for class in self.undecided_last() {
            let members = class.members.iter().map(|&set| spell(set));
            write!(out, "{}\t{}", members.format("; "), self.terms(class).join(", "))?;
            match class.status {
                Status::Counted => writeln!(out)?,
                status => writeln!(out, "\t{}", status.word())?,
            }
        }
        Ok(())
    }

    /// The brackets keep a spreadsheet from reading 1-23-4 as a date, or rounding a term.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let spell = self.of.sets.speller(spell_in_list);
        writeln!(out, "class,set,terms,status")?;
        for (number, class) in (1..).zip(self.undecided_last()) {
            let (terms, status) = (self.terms(class).join(", "), class.status.word());
            for &set in &class.members {
                writeln!(out, r#"{number},"{{{}}}","[{terms}]",{status}"#, spell(set))?;
            }
        }
        Ok(())
    }

    fn write_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        let spell = self.of.sets.speller(|pattern| format!(" {}", pattern_in_latex(pattern, true)));
        let has_status = self.all.iter().any(|class| class.status != Status::Counted);
        let (column, heading) = if has_status { ("l", " & status") } else { ("", "") };
        let from = self.of.request.comparison.query.from;
        writeln!(out, r"\begin{{tabular}}{{rp{{0.3\linewidth}}p{{0.4\linewidth}}{column}}}")?;
        writeln!(out, r"class & patterns & terms from $n = {from}${heading} \\ \hline")?;
        for (number, class) in (1..).zip(self.undecided_last()) {
            let members = class.members.iter().map(|&set| spell(set)).join(";");
            let terms =
                self.terms(class).iter().map(|term| format!("${}$", inline(term))).join(", ");
            let status =
                if has_status { format!(" & {}", class.status.word()) } else { String::new() };
            writeln!(
                out,
                r"{number} & \raggedright{members} & \raggedright {terms}{status} \tabularnewline"
            )?;
        }
        writeln!(out, r"\end{{tabular}}")
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let spell = self.of.sets.speller(|pattern| json!(pattern.to_string()).to_string());
        let object = |class: &Class| {
            let members = class.members.iter().map(|&set| format!("[{}]", spell(set))).join(",");
            let (terms, status) = (json!(self.terms(class)), class.status.word());
            format!(r#"{{"members":[{members}],"terms":{terms},"status":"{status}"}}"#)
        };
        let [classes, undecided] = [false, true].map(|is_undecided| {
            let own = self.all.iter().filter(move |class| class.is_undecided() == is_undecided);
            own.map(object).format(",")
        });
        let (from, n) = self.of.request.comparison.lengths().into_inner();
        writeln!(
            out,
            r#"{{"from":{from},"n":{n},"classes":[{classes}],"undecided":[{undecided}]}}"#
        )
    }

    /// The lines for stderr.
    pub fn summary(&self) -> Vec<String> {
        let (undecided, last) = (self.undecided_sets(), self.of.request.comparison.query.last());
        let with = |status| self.all.iter().filter(|class| class.status == status).count();
        let counted = |count: usize, one: &str, many: &str| {
            format!("{count} {}", if count == 1 { one } else { many })
        };
        let classes = counted(self.all.len() - with(Status::Undecided), "class", "classes");
        let sets = counted(self.of.sets.len() - undecided, "set", "sets");
        let split = self.of.tree.last_split();
        let split = split.map_or("none split".into(), |n| format!("the last split at n = {n}"));
        let mut lines = vec![format!("{classes} of {sets}; {split}")];
        if undecided > 0 {
            let sets = counted(undecided, "more set is", "more sets are");
            lines.push(format!("{sets} undecided, and may join those classes or add others"));
        }
        if let count @ 1.. = with(Status::Proved) {
            lines.push(format!("proved: one generating function in {count} of the classes"));
        }
        if let count @ 1.. = with(Status::Refuted) {
            lines.push(format!("refuted: {count} of the classes split past n = {last}"));
        }
        let others = if with(Status::Proved) > 0 { "for the others, " } else { "" };
        lines.push(format!("{others}agreement up to n = {last} is no proof of equivalence"));
        lines
    }
}
