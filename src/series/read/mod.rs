//! Reads terms as `seq` prints them and as people paste them. What could be read in two ways is
//! refused, with its line.

mod list;
mod table;

use super::Series;
use crate::error::{limit, quote, usage};
use crate::text::{Lines, plain, uncommented};
use anyhow::Result;
use num_bigint::BigInt;

pub const MAX_BYTES: usize = 16 << 20;
const MAX_TERMS: usize = 100_000;
const MAX_DIGITS: usize = 10_000;
/// Far past any index in use, and far from overflow.
pub const MAX_INDEX: i64 = 1_000_000_000;

/// A line with something on it, in plain characters and without its comment.
struct Line {
    number: usize,
    text: String,
}

impl Line {
    fn refuse(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        usage!("line {}: {cause}", self.number)
    }

    /// Reads a whole number.
    fn integer(&self, text: &str) -> Result<BigInt> {
        // Spreadsheets add decimals. Three of them could be thousands.
        let whole = [".0", ".00"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
        let digits = whole.strip_prefix(['-', '+']).unwrap_or(whole);
        if digits.len() > MAX_DIGITS {
            return Err(limit!(
                "line {}: a term has more than the limit of {MAX_DIGITS} digits",
                self.number
            ));
        }
        let cause = if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let rounded =
                text.contains(['e', 'E']) && text.replace(',', ".").parse::<f64>().is_ok();
            if rounded {
                "has been rounded, as spreadsheets do; give every digit"
            } else {
                "is not a whole number"
            }
        } else if digits.len() > 1 && digits.starts_with('0') {
            "opens with 0, like a piece of a longer number; write each term without separators"
        } else {
            return Ok(whole.parse()?);
        };
        Err(self.refuse(format!("{} {cause}", quote(text))))
    }
}

/// Terms, with the first one's n if the input gives it.
#[derive(Default)]
struct Terms {
    first: Option<i64>,
    terms: Vec<BigInt>,
}

impl Terms {
    fn push(&mut self, term: BigInt) -> Result<()> {
        self.terms.push(term);
        if self.terms.len() > MAX_TERMS {
            Err(limit!("there are more than the limit of {MAX_TERMS} terms"))
        } else {
            Ok(())
        }
    }

    /// Adds a(n), which must follow the last term. `refuse` says where the input is.
    fn push_at(
        &mut self,
        n: &BigInt,
        term: BigInt,
        refuse: impl Fn(String) -> anyhow::Error,
    ) -> Result<()> {
        let n = i64::try_from(n).ok().filter(|n| (-MAX_INDEX..=MAX_INDEX).contains(n));
        let n = n.ok_or_else(|| {
            refuse("this cannot be an index n; part a plain list of terms by commas".into())
        })?;
        let expected = *self.first.get_or_insert(n) + self.terms.len() as i64;
        if n != expected {
            let advice = "give one sequence with each n in turn, or a plain list on one line";
            return Err(refuse(format!("n = {n} stands where n = {expected} should; {advice}")));
        }
        self.push(term)
    }
}

/// `from` is the first n of a list that does not give it; the default is 1.
pub fn series(mut input: Lines, from: Option<i64>) -> Result<Series> {
    let name = input.name().to_string();
    let lines = meaningful_lines(&mut input)?;
    let read = match table::json(&lines).or_else(|| table::csv(&lines)) {
        Some(read) => read,
        None => list::read(&lines),
    };
    let Terms { first, terms } = read.map_err(|error| error.context(name.clone()))?;
    if terms.is_empty() {
        return Err(usage!("{name} has no terms; give whole numbers, as in 1, 2, 5, 14, 42"));
    }
    match (first, from) {
        (Some(first), Some(from)) if first != from => Err(usage!(
            "{name} says that it starts at n = {first}, but --from says {from}; leave out --from"
        )),
        _ => Ok(Series { first: first.or(from).unwrap_or(1), terms }),
    }
}

fn meaningful_lines(input: &mut Lines) -> Result<Vec<Line>> {
    let (mut lines, mut bytes, mut continued) = (Vec::<Line>::new(), 0, false);
    while let Some(raw) = input.read()? {
        bytes += raw.len() + 1;
        if bytes > MAX_BYTES || lines.len() > 10 * MAX_TERMS {
            return Err(limit!(
                "{} is past the size limit of {} MiB or {MAX_TERMS} terms",
                input.name(),
                MAX_BYTES >> 20
            ));
        }
        // Tabs stay, since they part the cells of a table.
        let text = raw.split('\t').map(plain).collect::<Vec<_>>().join("\t");
        let text = uncommented(&text).trim_matches(' ');
        if text.chars().all(|c| " \t,;\"".contains(c)) && text != "," {
            continue;
        }
        // Maple breaks a long number with a backslash.
        let piece = text.trim_end_matches('\\');
        match lines.last_mut().filter(|_| continued) {
            Some(line) => line.text += piece,
            None => lines.push(Line { number: input.number(), text: piece.into() }),
        }
        continued = piece.len() + 1 == text.len();
    }
    Ok(lines)
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    fn read(text: &str) -> String {
        let input = Lines::new(std::io::Cursor::new(text.to_string()), "input", MAX_BYTES).unwrap();
        series(input, None).map_or_else(
            |e| format!("{e:#}"),
            |s| format!("{}: {}", s.first, s.terms.iter().join(" ")),
        )
    }

    #[test]
    fn lists_as_people_paste_them() {
        for text in [
            "1, -2, 132, 1430",
            "1 -2 132 1430\n",
            "1\n-2\n\n132\n1430",
            "1,-2,\r\n132,1430,",
            "1, -2\n132, 1430, ...",
            "[1, \u{2212}2,\u{a0}132, 1430, …]",
            "{1; \u{2013}2; 132; 1430}.",
            "(1, -2, 132, 1430, . . .)",
            "\u{feff}# terms\n1, -2, 132, 1430 # so far",
            "Permutations with 2 copies of 1324\n1, -2, 132, 1430",
            "1324-avoiders\n1\n-2\n132\n1430",
            "r=0,3: 1, -2, 132, 1430",
            "a(n) = 1, -2, 132, 1430",
            "A000108 ,1,-2,132,1430,",
            "[\"1\", \"-2\", \"132\", \"1430\"]",
            "1, -2, 132, 14\\\n30",
            "$1, -2, 132, 1430, \\ldots$",
        ] {
            assert_eq!(read(text), "1: 1 -2 132 1430", "{text}");
        }
    }

    #[test]
    fn tables_give_their_own_first_n() {
        for text in [
            "# b-file\n0 1\n1 5\n2 1430\n",
            "n a(n)\n0\t1\n1\t5\n2\t1430",
            "0: 1\n1: 5\n2: 1430",
            "```csv\nn,r,count\n0,2,1\n1,2,5\n2,2,1430\n```",
            "0,1\n1,5\n2,1430",
            "a(0) = 1\na(1) = 5\na(2) = 1430",
            "n,r,count\n0,2,1\n1,2,5\n2,2,1430\n,,\n",
            "Results, 2026\n\"N\";\"r1\";\"r2\";\"Count\"\n0;1;1;1\n1;1;1;5.00\n2;1;1;1430",
            "count,n\n1,0\n5,1\n\"1,430\",2",
            r#"{"patterns":["12"],"counts":[{"n":0,"r":[2],"count":"1"},{"n":1,"r":[2],"count":5},
               {"n":2,"r":[2],"count":"1430"}]}"#,
        ] {
            assert_eq!(read(text), "0: 1 5 1430", "{text}");
        }
    }

    #[test]
    fn what_is_ambiguous_names_its_line() {
        for (text, cause) in [
            ("1, 2, 429,\n1,430, 4,862", "line 2: '1,430' could be one term or two"),
            ("132\n429\n1 430", "line 3: '1 430' could be one term or two"),
            ("1,2,58,078", "line 1: '078' opens with 0"),
            ("1 1\n2 2\n4 14", "line 3: n = 4 stands where n = 3"),
            ("1 1\n2 2\n3 5\n4\n5 42", "line 4: the other lines are `n a(n)`"),
            ("1,0,1\n2,0,2\n3,0,5", "line 1: this looks like a table"),
            ("1, 2\n5, 1.4E+15", "line 2: '1.4E+15' has been rounded"),
            ("1, 2, 5, ..., 42", "line 1: terms are left out"),
            ("1, 2, , 14", "line 1: a term is missing"),
            ("1, 2, 5\nand so on", "line 2: 'and' is not a whole number"),
            ("l, 2, 5, 14\n42", "line 1: 'l' is not a whole number"),
            ("r=0: 1, 2, 5\nr=1: 0, 0, 1", "line 2: a second sequence"),
            ("[1, 2, 5]\n[0, 0, 1]", "line 2: a second sequence"),
            ("n,r,count\n1,0,1\n1,1,0", "line 3: a second sequence"),
            ("n,r,inversions,count\n1,0,0,1", "line 1: counts by inversions"),
            ("1.234, 5", "line 1: '1.234' is not a whole number"),
            ("1-2-5", "line 1: '1-2-5' is not a whole number"),
            ("{\"counts\":[\n{\"n\":1", "line 2"),
            ("# nothing", "no terms"),
            ("n,r,count\n#REF!,0,1\n2,0,2", "line 2: '#REF!' is not a whole number"),
            ("1\n2\n#N/A\n14", "line 3: '#N/A' is not a whole number"),
            ("n,r\n1,0\n2,0", "line 1: there is no column 'count'"),
        ] {
            assert!(read(text).contains(cause), "{text}: {}", read(text));
        }
    }
}
