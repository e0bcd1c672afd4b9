//! The one rule that tells a title from data with a slip in it.

use crate::order::Ordered;
use crate::text::compiled;
use itertools::Itertools;

/// What the lines under a title hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Data {
    Terms,
    /// Patterns or permutations.
    Patterns,
}

/// Whether a line before the data is a title: it has no list of numbers, and more words than numbers
/// that could be data. A row of symbols, such as `n a(n)` or `p1,p2`, is one too.
pub fn is_title(line: &str, data: Data) -> bool {
    // Most lines are data, and an expression takes a millisecond to compile.
    if !line.contains(|c: char| c.is_alphabetic() || "-/.".contains(c)) {
        return false;
    }
    let reads_as_word =
        compiled!(r"\b([Ab]\d{6,}|(19|20)\d\d-\d\d-\d\d|\d\d?[./]\d\d?[./]20\d\d)\b");
    let line = reads_as_word.replace_all(line, "word");
    if has_list(&line) || (data == Data::Patterns && has_spelled_pattern(&line)) {
        return false;
    }
    let opens_with_number = compiled!(r"^\W*\d+($|[^-\d])").is_match(&line);
    let patterns = match data {
        Data::Terms => 0,
        Data::Patterns => {
            let numbers = compiled!(r"\d([-, ]*\d)*").find_iter(&line);
            numbers.filter(|number| may_be_pattern(number.as_str())).count()
        }
    };
    let words = tokens(&line).filter(|token| is_word(token)).count();
    words > patterns.max(opens_with_number.into()) || is_row_of_symbols(&line)
}

fn tokens(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| !c.is_alphanumeric()).filter(|token| !token.is_empty())
}

/// People type I, l and O for 1 and 0.
fn is_plain_letter(c: char) -> bool {
    c.is_alphabetic() && !"IlOo".contains(c)
}

fn is_word(token: &str) -> bool {
    let mut pairs = token.chars().tuple_windows();
    token.contains(is_plain_letter) && pairs.any(|(a, b)| a.is_alphabetic() && b.is_alphabetic())
}

/// Each may have an index or a value. Alone, `x2` may be a mistyped number.
fn is_row_of_symbols(line: &str) -> bool {
    let bare = compiled!(r"= *\d+|_\{?\d+").replace_all(line, "");
    let is_symbol = |token: &str| token.starts_with(is_plain_letter) && token.chars().count() <= 2;
    match tokens(&bare).collect_vec()[..] {
        [] => false,
        [only] => is_symbol(only) && only.chars().count() == 1,
        ref several => several.iter().all(|token| is_symbol(token)),
    }
}

/// A list opens the line, ends it, or starts at its end.
fn has_list(line: &str) -> bool {
    let list = compiled!(concat!(
        r"^\W*\d+ *([,;]|\s-?\d)",
        r#"|((^|[\s,;:=|&(\[{"'$]+)-?\d[\d/]*\.?){3}\W*$"#,
        r"|(:| =) *[(\[{]?-?\d+,( *-?\d+,?)?$",
    ));
    list.is_match(line)
}

fn has_spelled_pattern(line: &str) -> bool {
    let spelled = compiled!(concat!(
        // A call, as in mesh(12; 1,1), and a bar.
        r"[A-Za-z][(\[{]+ *[\d)\]]|[A-Za-z]{2}\([^)]*\d|\bbar *\d",
        // Three entries in a row.
        r"|\b\d\d?([ ,]+\d\d?\b){2}",
        // The names of permutations.
        r"|(?i-u:^ *(e|id|identity|empty|epsilon|none) *$)|ε",
    ));
    let is_pattern = |cell: &str| !cell.contains(char::is_alphabetic) && may_be_pattern(cell);
    spelled.is_match(line) || line.split([',', ';', '\t']).any(is_pattern)
}

/// Whether its digits are those of a permutation, but for a slip. A year's are not.
fn may_be_pattern(text: &str) -> bool {
    let digits = text.chars().filter_map(|c| c.to_digit(10)).map(|digit| digit as usize);
    let digits = digits.ordered().collect_vec();
    match digits[..] {
        [0, 1] | [1, 2] => true,
        [0, _, _, _] => digits == [0, 1, 2, 3],
        [_, _, .., greatest] => greatest <= digits.len() + 1,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_and_slips() {
        for (lines, over_terms, over_patterns) in [
            (
                "Results|Results, 2026|Report 2021|Table 1|n a(n)|p1,p2|,basis|r=1|A000108",
                true,
                true,
            ),
            (
                "Permutations with 2 copies of 1324|Exported 2026-01-05 10:30|2026-01-05|S_5",
                true,
                true,
            ),
            (
                "1324-avoiders|Av(1324)|avoid 123 and 132|consecutive 123|first pair,1234|id",
                true,
                false,
            ),
            ("mesh(l2; 1,1)|{bar 4}1x2|the row 3 1 2 is next|I234 and I243|ε", true, false),
            (
                "I234|l|x2|x1324|12O|l, 2, 5, 14|1 2 x 4|1 2 5 14 and so on|1 one|1.4E+15",
                false,
                false,
            ),
            ("terms 1, 2, 5|a(n) = 1, 2,|1, two, three", false, false),
        ] {
            for line in lines.split('|') {
                let found = [Data::Terms, Data::Patterns].map(|data| is_title(line, data));
                assert_eq!(found, [over_terms, over_patterns], "{line}");
            }
        }
    }
}
