//! Terms that are polynomials: as `seq --by` and `full` print them, or in a list if they have one variable.

use super::{Line, MAX_TERMS, Rows, compiled, power_series, skip_titles, table};
use crate::algebra::multivariate::MAX_STATISTICS;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::spell::variables;
use crate::error::{note, quote};
use crate::order::Ordered;
use crate::text;
use anyhow::Result;
use itertools::Itertools;
use num_bigint::BigInt;
use serde_json::Value;

const ONE_VARIABLE: &str = "these terms have several variables; write each after its n, in q1, q2 and so on, as in 2: q1*q2 + q2^2";
const ONE_R: &str = "these terms have several r; give one";

/// Each count comes with its line, its n, and its power of each variable.
type Counts<'a> = Vec<(&'a Line, usize, Vec<usize>, BigInt)>;

/// Says what the variables stand for, if there are several.
fn name_variables(line: &Line, names: &[&str]) -> Result<()> {
    if names.len() > MAX_STATISTICS {
        return Err(line.refuse(format!("these terms have more than {MAX_STATISTICS} variables")));
    }
    let ours = &variables(names.len())[1..];
    if names.len() > 1 && ours != names {
        note!("note: {} stand for {}", ours.join(", "), names.join(", "));
    }
    Ok(())
}

/// `None` unless some line is `n: ` and a polynomial with a variable.
pub fn listed(lines: &[Line]) -> Option<Result<Rows>> {
    let row = compiled!(r#"^"?(?:r=[\d,]+: *)?(\d+) *: *([-+*^() \dqt]+?)[",;\t ]*$"#);
    let has_variable =
        |line: &Line| row.captures(&line.text).is_some_and(|row| row[2].contains(['q', 't']));
    lines.iter().any(has_variable).then(|| {
        let start = lines.iter().position(|line| row.is_match(&line.text)).unwrap_or(0);
        let mut counts = Counts::new();
        skip_titles(&lines[..start])?;
        let names =
            lines[start..].iter().flat_map(|line| compiled!(r"[qt]\d*").find_iter(&line.text));
        let names = names.map(|name| name.as_str()).unique();
        let names =
            names.ordered_by_key(|name| (name.starts_with('q'), name.len(), *name)).collect_vec();
        name_variables(&lines[start], &names)?;
        let mut last = None;
        for line in &lines[start..] {
            let found = row.captures(&line.text);
            let found = found.ok_or_else(|| {
                line.refuse("this is no polynomial with its n, as in 3: q^2 + 4*q + 1")
            })?;
            let n = index(line, &found[1])?;
            if let Some(expected) =
                last.replace(n).map(|last| last + 1).filter(|&expected| expected != n)
            {
                return Err(line.refuse(format!(
                    "n = {n} stands where n = {expected} should; give one sequence"
                )));
            }
            match names.len() {
                1 => add_polynomial(line, n, &found[2], &mut counts)?,
                _ => add_in_several(line, n, &found[2], &names, &mut counts)?,
            }
        }
        gather(counts)
    })
}

/// `None` unless the input is titles and then polynomials in one letter, with commas or lines between.
pub fn bare(lines: &[Line]) -> Option<Result<Rows>> {
    let is_title = |line: &&Line| line.is_title() && !line.text.contains(['+', '^']);
    let (titles, body) = lines.split_at(lines.iter().take_while(is_title).count());
    let text = body.iter().map(|line| &line.text).join("\n");
    let text = compiled!(r"^[A-Za-z]\w* *:?= *").replace(&text, "");
    let separator = if text.contains(',') { ',' } else { '\n' };
    let (mut items, mut at) = (Vec::new(), 0);
    for item in text.split_inclusive(separator) {
        let own = item.trim_matches(|c: char| c.is_whitespace() || ",;.[]\"".contains(c));
        let own = own.replace('\n', " ").replace(['{', '}'], "");
        let before = item.len() - item.trim_start().len();
        items.extend(
            (!own.is_empty()).then(|| (&body[at + item[..before].matches('\n').count()], own)),
        );
        at += item.matches('\n').count();
    }
    let is_sum = |item: &str| compiled!(r"^[-+*^() \d[a-z]&&[^elo]]*[\da-z)]$").is_match(item);
    let with_variable = items.iter().filter(|(_, item)| item.contains(char::is_alphabetic)).count();
    let is_list = items.len() > 2 && 2 * with_variable >= items.len();
    (is_list && items.iter().all(|(_, item)| is_sum(item))).then(|| {
        skip_titles(titles)?;
        if !text.chars().filter(char::is_ascii_alphabetic).all_equal() {
            return Err(body[0].refuse(ONE_VARIABLE));
        }
        let mut counts = Counts::new();
        for (n, (line, item)) in items.iter().enumerate() {
            add_polynomial(line, n, item, &mut counts)?;
        }
        Ok(Rows { first: None, ..gather(counts)? })
    })
}

fn add_polynomial<'a>(line: &'a Line, n: usize, text: &str, counts: &mut Counts<'a>) -> Result<()> {
    let text = text.replace("**", "^");
    if compiled!(r"q.*t|t.*q|[a-z]\d").is_match(&text) {
        return Err(line.refuse(ONE_VARIABLE));
    }
    if compiled!(r"[-*^] *\(|\) *[*^(\da-z]|[\da-z] *\(|\d[ *]+\d|[a-z][ *]+\d").is_match(&text) {
        return Err(line.refuse("write each polynomial as a sum of powers, as in q^2 + 4*q + 1"));
    }
    let terms = power_series::coefficients(line, &text.replace([' ', '*', '(', ')'], ""))?;
    let powers = terms.first.unwrap_or(0) as usize..;
    counts.extend(powers.zip(terms.terms).map(|(power, c)| (line, n, vec![power], c.to_integer())));
    Ok(())
}

fn add_in_several<'a>(
    line: &'a Line,
    n: usize,
    text: &str,
    names: &[&str],
    counts: &mut Counts<'a>,
) -> Result<()> {
    let text = text.replace("**", "^").replace('-', "+-");
    for term in text.split('+').map(str::trim).filter(|term| !term.is_empty()) {
        let form = compiled!(r"^(-?) *(\d*)((?:[ *]*[qt]\d*(?:\^\d+)?)*)$");
        let parts = form.captures(term).filter(|parts| parts[2].len() + parts[3].len() > 0);
        let parts = parts
            .ok_or_else(|| line.refuse(format!("{} is no term like 2*q1*q2^3", quote(term))))?;
        let mut powers = vec![0; names.len()];
        for factor in compiled!(r"([qt]\d*)(?:\^(\d+))?").captures_iter(&parts[3]) {
            let variable = names.iter().position(|&name| *name == factor[1]).expect("it was met");
            powers[variable] += factor.get(2).map_or(Ok(1), |power| index(line, power.as_str()))?;
        }
        let size = if parts[2].is_empty() { "1" } else { &parts[2] };
        counts.push((line, n, powers, line.integer(&format!("{}{size}", &parts[1]))?));
    }
    Ok(())
}

/// `None` unless it is the CSV or JSON of counts by statistics.
pub fn tabled(lines: &[Line]) -> Option<Result<Rows>> {
    json(lines).or_else(|| csv(lines)).map(|counts| gather(counts?))
}

fn is_r(name: &str) -> bool {
    compiled!(r"^r\d*$").is_match(name)
}

fn index(line: &Line, text: &str) -> Result<usize> {
    let index = usize::try_from(line.integer(text)?).ok().filter(|&index| index <= MAX_TERMS);
    index.ok_or_else(|| line.refuse(format!("{text} is no length and no power")))
}

fn csv(lines: &[Line]) -> Option<Result<Counts<'_>>> {
    itertools::iproduct!(0..lines.len().min(20), [',', ';', '\t']).find_map(|(at, delimiter)| {
        let header = lines[at].text.to_lowercase();
        let names = text::cells(&header, delimiter);
        let column = |name| names.iter().position(|&known| known == name);
        let (n, count) = (column("n")?, column("count")?);
        let is_statistic = |name: &&str| !["n", "count", ""].contains(name) && !is_r(name);
        let powers = Some(names.iter().positions(is_statistic).collect_vec())
            .filter(|own| !own.is_empty())?;
        if let Err(error) =
            name_variables(&lines[at], &powers.iter().map(|&own| names[own]).collect_vec())
        {
            return Some(Err(error));
        }
        let rows = lines[at + 1..].iter().map(|line| (line, text::cells(&line.text, delimiter)));
        let rows = rows.collect_vec();
        let r = |cells: &[&str]| {
            names.iter().zip(cells).filter(|(name, _)| is_r(name)).map(|(_, r)| r).join(",")
        };
        let read = rows.iter().map(|(line, cells)| {
            if r(cells) != r(&rows[0].1) {
                return Err(line.refuse(ONE_R));
            }
            if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
                return Err(line.refuse("it has more cells than the header"));
            }
            let cell = |column: usize| table::ungrouped(cells.get(column).unwrap_or(&""));
            Ok((
                *line,
                index(line, &cell(n))?,
                powers.iter().map(|&power| index(line, &cell(power))).collect::<Result<_>>()?,
                line.integer(&cell(count))?,
            ))
        });
        Some(read.collect())
    })
}

fn json(lines: &[Line]) -> Option<Result<Counts<'_>>> {
    let text = lines.iter().map(|line| &line.text).join("\n");
    let document: Value = serde_json::from_str(&text).ok()?;
    let (line, records) = (&lines[0], document.get("counts")?.as_array()?);
    let is_statistic = |name: &&String| !["n", "r", "count"].contains(&name.as_str());
    // The variables are in the order of the text, which a `Value` forgets.
    let place = |name: &&str| text.rfind(&Value::from(*name).to_string());
    let statistics = records.first()?.as_object()?.keys().filter(is_statistic).map(String::as_str);
    let statistics =
        Some(statistics.ordered_by_key(place).collect_vec()).filter(|own| !own.is_empty())?;
    if let Err(error) = name_variables(line, &statistics) {
        return Some(Err(error));
    }
    let read = records.iter().map(|record| {
        if record["r"] != records[0]["r"] {
            return Err(line.refuse(ONE_R));
        }
        let field = |name: &str| record[name].to_string().replace('"', "");
        Ok((
            line,
            index(line, &field("n"))?,
            statistics.iter().map(|name| index(line, &field(name))).collect::<Result<_>>()?,
            line.integer(&field("count"))?,
        ))
    });
    Some(read.collect())
}

/// A table leaves out the counts that are zero.
fn gather(counts: Counts) -> Result<Rows> {
    let first = counts.iter().map(|count| count.1).min().unwrap_or(0);
    let (mut terms, mut size) = (Vec::<Polynomial>::new(), 0);
    let mut seen = rustc_hash::FxHashSet::default();
    let base =
        |variable: usize| counts.iter().map(|count| count.2[variable] + 1).max().unwrap_or(1);
    let mut bases = (0..counts.first().map_or(1, |count| count.2.len())).map(base).collect_vec();
    for (line, n, powers, count) in counts {
        let digits = powers.iter().zip(&bases).rev();
        let power = digits
            .fold(0usize, |high, (digit, &base)| high.saturating_mul(base).saturating_add(*digit));
        let power = power.min(100 * MAX_TERMS);
        if !seen.insert((n, power)) {
            return Err(line.refuse(format!(
                "the power {} comes twice for n = {n}",
                powers.iter().format(", ")
            )));
        }
        terms.resize(terms.len().max(n - first + 1), Polynomial::new());
        let term = &mut terms[n - first];
        size += (power + 1).saturating_sub(term.len());
        if size > 100 * MAX_TERMS {
            return Err(line.refuse("these polynomials have too many powers; give fewer"));
        }
        term.resize(term.len().max(power + 1), BigInt::ZERO);
        term[power] = count;
    }
    bases.pop();
    Ok(Rows { first: Some(first), rows: terms, bases })
}
