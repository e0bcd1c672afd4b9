//! What a query counts, in the words of the OEIS or of a paper.

use super::diagram::{self, Diagram, INLINE_SCALE};
use crate::perm::{Family, Mesh, Named, Statistic, WordStatistic};
use crate::query::{Query, Relation, Selection};
use itertools::Itertools;

/// How a pattern is written.
pub type Spell<'a> = &'a dyn Fn(&Statistic) -> String;

/// How a name speaks of a statistic.
enum Wording {
    /// It counts these: one, and several.
    Things(String, String),
    /// It is this.
    Value(&'static str),
}

fn wording(statistic: &Statistic, spell: Spell) -> Wording {
    let things = |one: &str| Wording::Things(one.into(), format!("{one}s"));
    let records = |kind: &str| Wording::Things(format!("{kind}um"), format!("{kind}a"));
    let Statistic::Named(name) = statistic else {
        let of = |noun: &str| format!("{noun} of {}", spell(statistic));
        return Wording::Things(of("occurrence"), of("occurrences"));
    };
    match name {
        Named::Inv => things("inversion"),
        Named::Des => things("descent"),
        Named::Asc => things("ascent"),
        Named::Peaks => things("peak"),
        Named::Valleys => things("valley"),
        Named::Lrmax => records("left-to-right maxim"),
        Named::Lrmin => records("left-to-right minim"),
        Named::Rlmax => records("right-to-left maxim"),
        Named::Rlmin => records("right-to-left minim"),
        Named::Fix => things("fixed point"),
        Named::Exc => things("excedance"),
        Named::Cycles => things("cycle"),
        Named::Ides => things("inverse descent"),
        Named::Components => things("sum component"),
        Named::SkewComponents => things("skew component"),
        Named::Maj => Wording::Value("major index"),
        Named::Imaj => Wording::Value("inverse major index"),
        Named::Den => Wording::Value("Denert index"),
        Named::Depth => Wording::Value("depth"),
        Named::Lis => Wording::Value("longest increasing subsequence length"),
        Named::Lds => Wording::Value("longest decreasing subsequence length"),
        Named::First => Wording::Value("first entry"),
        Named::Last => Wording::Value("last entry"),
        Named::StackSorts => Wording::Value("stack-sorting complexity"),
        Named::PopStackSorts => Wording::Value("pop-stack-sorting complexity"),
        Named::OfWords(name) => match name {
            WordStatistic::Levels => things("level"),
            WordStatistic::Distinct => things("distinct letter"),
            WordStatistic::Zeros => things("zero"),
            WordStatistic::Lrmax => records("strict left-to-right maxim"),
            WordStatistic::Lrmin => records("strict left-to-right minim"),
            WordStatistic::Rlmax => records("strict right-to-left maxim"),
            WordStatistic::Rlmin => records("strict right-to-left minim"),
            WordStatistic::Maj => Wording::Value("major index"),
            WordStatistic::Max => Wording::Value("greatest letter"),
            WordStatistic::Last => Wording::Value("last letter"),
            WordStatistic::Length => Wording::Value("length"),
        },
        Named::Barred(_) => Wording::Value("indicator of the barred pattern"),
    }
}

/// That a statistic has a value, which is a number or a letter.
fn condition(statistic: &Statistic, relation: Relation, value: &str, spell: Spell) -> String {
    let how = ["exactly", "at most", "at least"][relation as usize];
    let is_pattern =
        matches!(statistic, Statistic::Occurrences(_) | Statistic::Named(Named::Barred(_)));
    match wording(statistic, spell) {
        _ if is_pattern && value == "0" && relation != Relation::AtLeast => {
            format!("avoid {}", spell(statistic))
        }
        Wording::Things(one, _) if value == "1" => format!("have {how} 1 {one}"),
        Wording::Things(_, several) => format!("have {how} {value} {several}"),
        Wording::Value(name) if relation == Relation::Exactly => format!("have {name} {value}"),
        Wording::Value(name) => format!("have {name} {how} {value}"),
    }
}

/// Such as "simple involutions".
fn members(families: &[Family]) -> String {
    let is_noun = |family: &&Family| matches!(family, Family::Involutions | Family::Derangements);
    let (nouns, adjectives): (Vec<&Family>, Vec<&Family>) = families.iter().partition(is_noun);
    let noun = match &nouns.iter().map(ToString::to_string).unique().collect_vec()[..] {
        [] => "permutations".into(),
        [one] => one.clone(),
        _ => "fixed-point-free involutions".into(),
    };
    adjectives.iter().map(ToString::to_string).unique().chain([noun]).join(" ")
}

/// The permutations of this `length` in which the variable has this `value`.
pub fn counted(query: &Query, length: &str, value: &str, spell: Spell) -> String {
    let zero = query.avoid.iter().map(|own| condition(own, Relation::Exactly, "0", spell));
    let (avoided, mut conditions): (Vec<_>, Vec<_>) =
        zero.partition(|own| own.starts_with("avoid "));
    if !avoided.is_empty() {
        let patterns = avoided.iter().map(|own| own["avoid ".len()..].to_string());
        conditions.insert(0, format!("avoid {}", in_words(patterns)));
    }
    for (at, pattern) in query.patterns.iter().enumerate() {
        conditions.push(match &query.selection {
            Some(Selection { ranges, relation }) => {
                condition(pattern, *relation, &ranges[at].start().to_string(), spell)
            }
            None => condition(pattern, Relation::Exactly, value, spell),
        });
    }
    conditions
        .extend(query.refinements().map(|own| condition(&own, Relation::Exactly, value, spell)));
    let that = if conditions.is_empty() { "" } else { " that " };
    let conditions = in_words(conditions.into_iter());
    match query.object.is_permutations() {
        true => format!("{} of [{length}]{that}{conditions}", members(&query.among)),
        false => format!("{}{that}{conditions}", query.object.in_words(length)),
    }
}

/// With commas, and "and" before the last.
pub fn in_words(items: impl Iterator<Item = String>) -> String {
    match &items.collect_vec()[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        one => one.concat(),
    }
}

/// Such as "the number of descents".
pub fn quantity(statistic: &Statistic, spell: Spell) -> String {
    match wording(statistic, spell) {
        Wording::Things(_, several) => format!("the number of {several}"),
        Wording::Value(name) => format!("the {name}"),
    }
}

/// The set of size n, and the quantity of each refinement.
pub fn in_latex(query: &Query) -> (String, Vec<String>) {
    let spell = &|own: &Statistic| pattern_in_latex(own, false);
    let set =
        counted(&Query { by: Vec::new(), inversions: false, ..query.clone() }, "$n$", "$k$", spell);
    let set = set.replace("[$n$]", "$[n]$").replace("1..$n$", r"$1, \dots, n$");
    (set, query.refinements().map(|own| quantity(&own, spell)).collect())
}

/// Adjacent letters are underlined. Any other shading is a list of cells, or as a picture needs TikZ.
pub fn pattern_in_latex(statistic: &Statistic, has_pictures: bool) -> String {
    let pattern = match statistic {
        Statistic::Occurrences(pattern) => pattern,
        Statistic::Named(Named::Barred(barred)) => {
            let letter = |&(value, has_bar): &(u8, bool)| {
                if has_bar { format!(r"\bar{{{}}}", value + 1) } else { (value + 1).to_string() }
            };
            return format!("${}$", barred.letters().iter().map(letter).join(""));
        }
        Statistic::Named(name) => return name.to_string(),
    };
    if has_pictures && !pattern.members().iter().all(Mesh::is_vincular) {
        let diagrams = Diagram::of_pattern(statistic).into_iter().flatten();
        return diagrams.map(|own| diagram::draw(&[own], None).tikz(INLINE_SCALE)).join(" $+$ ");
    }
    // A pattern of words keeps the least letter that it was typed with.
    let name = pattern.to_string();
    let is_from_zero = pattern.members().iter().all(|own| own.is_vincular() && own.k() < 10)
        && name.contains('0')
        && !name.contains(['[', ';']);
    let members =
        pattern.members().iter().map(|own| mesh_in_latex(own, usize::from(!is_from_zero)));
    format!("${}$", members.format(" + "))
}

fn mesh_in_latex(mesh: &Mesh, first: usize) -> String {
    let letters = mesh.letters().iter().map(|letter| letter + first).collect_vec();
    let separator = if letters.iter().all(|&letter| letter < 10) { "" } else { r"\," };
    if !mesh.is_vincular() {
        let cells = mesh
            .cells()
            .iter()
            .map(|(column, row)| format!("({column},{row})"))
            .join(r",\allowbreak ");
        return format!(r"({}, \{{{cells}\}})", letters.iter().format(separator));
    }
    let (columns, numbered) = (mesh.full_columns(), letters.iter().enumerate().collect_vec());
    let blocks = numbered.chunk_by(|_, next| columns.contains(&next.0)).map(|block| {
        let spelled = block.iter().map(|own| own.1).join(separator);
        if block.len() > 1 { format!(r"\,\underline{{{spelled}}}\,") } else { spelled }
    });
    blocks.format(separator).to_string().trim_start_matches(r"\,").trim_end_matches(r"\,").into()
}
