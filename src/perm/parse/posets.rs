//! Partially ordered patterns: the total of the classical patterns that keep some relations.

use super::{MAX_PATTERN_LEN, Parsed, Pattern, Perm};
use crate::error::quote;
use itertools::Itertools;

/// As many as have length 7.
const MAX_MEMBERS: usize = 5040;
const EXAMPLE: &str = "pop(4; 1>2 1>3)";

/// The positions, from 0, of a greater letter and a lesser one.
type Relation = (usize, usize);

/// Reads `4; 1>2 1>3`.
pub fn read(arguments: &str) -> Parsed<Pattern> {
    let (length, relations) = arguments.split_once([';', ',', ':']).unwrap_or((arguments, ""));
    let k = length.trim().parse().ok().filter(|k| (1..=MAX_PATTERN_LEN).contains(k));
    let k = k.ok_or(format!(
        "type the length, from 1 to {MAX_PATTERN_LEN}, a semicolon, and the relations, as in {EXAMPLE}"
    ))?;
    let relations = read_relations(relations, k)?;
    let spelled = relations.iter().map(|(high, low)| format!(" {}>{}", high + 1, low + 1)).join("");

    let mut members = Vec::new();
    extend(&relations, k, &mut Vec::new(), &mut members)?;
    Ok(Pattern::total(members.into_iter().map(Into::into)).named(format!("pop({k};{spelled})")))
}

fn read_relations(text: &str, k: usize) -> Parsed<Vec<Relation>> {
    let glue = |text: String, sign: &str| text.split(sign).map(str::trim).join(sign);
    let text = glue(glue(text.replace(['{', '}', '[', ']'], " "), ">"), "<");
    let mut relations = Vec::new();
    for chain in text.split([' ', ',', ';']).filter(|chain| !chain.is_empty()) {
        let position = |word: &str| word.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < k);
        let positions: Option<Vec<usize>> = chain.split(['>', '<']).map(position).collect();
        let Some(positions) = positions.filter(|positions| positions.len() > 1) else {
            return Err(format!(
                "{} is no relation; type positions from 1 to {k} with > or < between, as in {EXAMPLE}",
                quote(chain)
            ));
        };
        for (sign, pair) in chain.matches(['>', '<']).zip(positions.windows(2)) {
            relations.push(if sign == ">" { (pair[0], pair[1]) } else { (pair[1], pair[0]) });
        }
    }
    Ok(relations.into_iter().unique().collect())
}

/// Finds the patterns whose least letters stand in the positions `rising`.
fn extend(
    relations: &[Relation],
    k: usize,
    rising: &mut Vec<usize>,
    found: &mut Vec<Perm>,
) -> Parsed<()> {
    if rising.len() == k {
        found.push(Perm::reduce(rising).inverse());
        return match found.len() > MAX_MEMBERS {
            true => Err(format!("it stands for more than {MAX_MEMBERS} patterns, the limit")),
            false => Ok(()),
        };
    }
    let mut is_ready = vec![true; k];
    rising.iter().for_each(|&at| is_ready[at] = false);
    let waiting = relations.iter().filter(|&&(_, low)| is_ready[low]).map(|relation| relation.0);
    waiting.collect_vec().into_iter().for_each(|high| is_ready[high] = false);
    if !is_ready.contains(&true) {
        return Err(format!(
            "its relations form a cycle, so no letters can keep them all; type an order, as in {EXAMPLE}"
        ));
    }
    for at in (0..k).filter(|&at| is_ready[at]) {
        rising.push(at);
        extend(relations, k, rising, found)?;
        rising.pop();
    }
    Ok(())
}
