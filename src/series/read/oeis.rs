//! An OEIS entry: its page, its internal format, its JSON, or our draft of one. Only its data and its offset are read.

use super::{Line, MAX_INDEX, Terms, compiled};
use anyhow::Result;
use itertools::Itertools;
use serde_json::Value;

const SECOND_ENTRY: &str = "a second entry starts here; give one at a time";

/// `None` if the input is no entry.
pub fn entry(lines: &[Line]) -> Option<Result<Terms>> {
    internal(lines).or_else(|| json(lines)).or_else(|| page(lines)).or_else(|| draft(lines))
}

/// Each piece of the data comes with its line. An offset is two numbers, and the first is the first n.
fn terms(data: &[(&Line, &str)], offset: Option<(&Line, &str)>) -> Result<Terms> {
    let mut terms = Terms::default();
    for (line, text) in data {
        for word in text.split([',', ' ', '\t']).filter(|word| !word.is_empty()) {
            terms.push(line.term(word)?)?;
        }
    }
    if let Some((line, text)) = offset {
        let first = text.split(',').next().and_then(|first| first.trim().parse().ok());
        let first = first.filter(|first| (-MAX_INDEX..=MAX_INDEX).contains(first));
        terms.first = Some(first.ok_or_else(|| line.refuse("this is no offset"))?);
    }
    Ok(terms)
}

fn internal(lines: &[Line]) -> Option<Result<Terms>> {
    let mut fields = Vec::new();
    for line in lines.iter().filter(|line| line.text.starts_with('%')) {
        if let Some(field) = compiled!(r"^%([A-Za-z]) (A\d{6,}) ?(.*)").captures(&line.text) {
            let (_, [tag, id, rest]) = field.extract();
            fields.push((line, tag, id, rest));
        } else if let Some(field) = compiled!(r"^%([STUVWXO]) ([-\d, ]+)$").captures(&line.text) {
            // A new entry has no number yet.
            let (_, [tag, rest]) = field.extract();
            fields.push((line, tag, "", rest));
        }
    }
    let tagged = |tags: &str| {
        let chosen = fields.iter().filter(|field| tags.contains(field.1));
        chosen.map(|field| (field.0, field.3)).collect_vec()
    };
    // Old entries give their signs apart.
    let data = [tagged("VWX"), tagged("STU")].into_iter().find(|data| !data.is_empty())?;
    if let Some(line) =
        lines.iter().find(|line| compiled!(r"^[-\d, ]*\d[, ]*$").is_match(&line.text))
    {
        return Some(Err(line.refuse(
            "other lines of terms have a tag such as %S, and this has none; give all or none a tag",
        )));
    }
    let numbered = fields.iter().filter(|field| !field.2.is_empty()).dedup_by(|a, b| a.2 == b.2);
    let openings = fields.iter().filter(|field| field.1 == "S");
    Some(match numbered.skip(1).chain(openings.skip(1)).next() {
        Some(other) => Err(other.0.refuse(SECOND_ENTRY)),
        None => terms(&data, tagged("O").pop()),
    })
}

fn draft(lines: &[Line]) -> Option<Result<Terms>> {
    let fields =
        |name| lines.iter().filter_map(move |line| Some((line, line.text.strip_prefix(name)?)));
    let (data, offset) = (fields("DATA:").next()?, fields("OFFSET:").next()?);
    Some(match fields("DATA:").nth(1) {
        Some((line, _)) => Err(line.refuse(SECOND_ENTRY)),
        None => terms(&[data], Some(offset)),
    })
}

fn json(lines: &[Line]) -> Option<Result<Terms>> {
    let line = lines.iter().find(|line| line.text.contains("\"data\""))?;
    let text =
        lines.iter().map(|line| &line.text).filter(|text| !text.starts_with("```")).join("\n");
    let document: Value = serde_json::from_str(&text).ok()?;
    let found = document.get("results").unwrap_or(&document);
    let entries = found.as_array().map_or(std::slice::from_ref(found), Vec::as_slice);
    let [entry] = entries else {
        return Some(Err(line.refuse(format!("there are {} entries; give one", entries.len()))));
    };
    let field = |name: &str| Some((line, entry.get(name)?.as_str()?));
    Some(terms(&[field("data")?], field("offset")))
}

/// The data ends where the page offers `(list; graph; …)`.
fn page(lines: &[Line]) -> Option<Result<Terms>> {
    let offer = compiled!(r"\( ?list ?;");
    let mut ends = lines.iter().positions(|line| offer.is_match(&line.text));
    let end = ends.next()?;
    if let Some(second) = ends.next() {
        return Some(Err(lines[second].refuse(SECOND_ENTRY)));
    }
    let last = offer.split(&lines[end].text).next().unwrap_or_default();
    let mut data = vec![(&lines[end], last)];
    for line in lines[..end].iter().rev() {
        let is_list = compiled!(r"^(-?\d+, ?)+(-?\d+)?$").is_match(&line.text);
        if !is_list && !data[0].1.trim().is_empty() {
            break;
        }
        data.insert(0, (line, &line.text));
    }
    let heading = lines[end..].iter().position(|line| line.text.starts_with("OFFSET"));
    let offset = heading.and_then(|at| {
        let texts =
            lines[end + at..].iter().map(|line| (line, line.text.trim_start_matches("OFFSET")));
        texts.take(2).find(|(_, text)| !text.trim().is_empty())
    });
    Some(terms(&data, offset))
}
