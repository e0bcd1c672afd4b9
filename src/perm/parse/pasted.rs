//! Rewrites what other programs and papers print into our own spellings.

use super::{classical, meshes};
use crate::error::{note, quote};
use crate::text::{compiled, plain};
use itertools::Itertools;
use regex::Captures;

/// Whether it has nothing to rewrite. Most text has not, and an expression takes a millisecond to compile.
pub fn is_bare(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_digit() || " ,-+".contains(c))
}

/// The text without the quotation marks, dollars, `Av` or `Basis` around it.
pub fn unquoted(text: &str) -> String {
    let text = plain(text);
    if is_bare(&text) {
        return text.trim().into();
    }
    // A percent sign parts whole patterns, whose entries stand apart.
    if text.contains('%') && is_bare(&text.replace('%', "")) {
        return text.split('%').map(|pattern| format!("[{pattern}]")).join(",");
    }
    let text = text.replace(r"\{", "{").replace(r"\}", "}");
    let text = compiled!(r"\\emptyset|\\varnothing|[∅Ø]").replace_all(&text, "{}");
    let text = compiled!(r"<class '[a-z_.]*MeshBasis'>").replace(&text, "Basis");
    // From length 11 Permuta prints each entry in brackets.
    let long = compiled!(r"(\([0-9]+\)){11,}");
    let text = long.replace_all(&text, |found: &Captures| found[0].replace(")(", ","));
    let mut text = compiled!(r",? and ").replace_all(&text, ", ").into_owned();
    // A prime after a digit marks a barred letter; anywhere else it opens a quotation.
    if text
        .split_once('\'')
        .is_some_and(|(before, _)| !before.ends_with(|c: char| c.is_ascii_digit()))
    {
        text = text.replace('\'', "\"");
    }
    let text = text.trim().trim_matches(['"', '$']).trim().trim_end_matches('.');
    let basis = compiled!(r"^(?:Av\((?:Mesh)?Basis(\(.*\))\)|(?:Mesh)?Basis(\(.*\)))$");
    if let Some(found) = basis.captures(text) {
        let (_, [list]) = found.extract();
        let inner = &list[1..list.len() - 1];
        return if super::inside(inner).is_some() { inner } else { list }.into();
    }
    let named = text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("av"));
    if named { text[2..].into() } else { text.into() }
}

/// Babson and Steingrímsson tie an end of a pattern with a square bracket, and write adjacent letters with no dash.
pub fn with_tied_ends(text: &str) -> String {
    if let Some(found) = compiled!(r"\[([0-9]-)*[0-9][0-9]+(-[0-9]+)*\]")
        .find_iter(text)
        .find(|found| found.as_str().contains('-') && found.len() < 20)
    {
        let letters = found.as_str().trim_matches(['[', ']']);
        note!(
            "note: the brackets of {} are dropped; if they tie both ends, type |{letters}|",
            quote(found.as_str())
        );
    }
    let tied = |found: &Captures| {
        let (_, [letters]) = found.extract();
        let is_block = letters.len() > 1 && !letters.contains('-');
        let letters = if is_block { format!(r"\underline{{{letters}}}") } else { letters.into() };
        if found[0].starts_with('[') { format!("|{letters}") } else { format!("{letters}|") }
    };
    compiled!(r"\[([-0-9]+)\)|\(([-0-9]+)\]").replace_all(text, tied).into_owned()
}

/// A text such as `(12, 106)`, which may be a mesh pattern by its number.
pub struct NumberedMesh {
    /// In a way that has no other reading.
    pub spelled: String,
    pub letters: usize,
    /// Whether the number is a pattern too.
    pub may_be_list: bool,
}

impl NumberedMesh {
    pub fn of(text: &str) -> Option<Self> {
        let pair = compiled!(r#"^[ "]*\( *([0-9]{1,3}) *, *([0-9]{1,5}) *\)[ "]*$"#);
        let (_, [perm, number]) = pair.captures(text)?.extract();
        meshes::with_cells(&format!("{perm}; {number}")).ok()?;
        Some(Self {
            spelled: format!("mesh({perm}; {number})"),
            letters: perm.len(),
            may_be_list: classical::list(text, 0).is_ok(),
        })
    }
}

/// Alone, it is a mesh unless it may be a list.
pub fn with_numbered_mesh(text: &str) -> String {
    match NumberedMesh::of(text) {
        Some(NumberedMesh { spelled, may_be_list: false, .. }) => {
            note!("note: {} is read as {spelled}", quote(text));
            spelled
        }
        Some(NumberedMesh { spelled, letters: 2, .. }) => {
            note!(
                "note: {} is read as classical; for a shading by its number, type {spelled}",
                quote(text)
            );
            text.into()
        }
        _ => text.into(),
    }
}
