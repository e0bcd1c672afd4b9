//! The published values, for the tests and the benchmarks.

use serde::Deserialize;

/// The paper's outputs, each after the arguments that give it.
pub fn paper() -> Vec<(&'static str, &'static str)> {
    include_str!("../data/nakamura-2013.txt")
        .lines()
        .filter_map(|line| line.split_once(" => "))
        .collect()
}

#[derive(Deserialize)]
pub struct Entry {
    pub id: String,
    pub kind: String,
    pub patterns: Vec<String>,
    #[serde(default)]
    r: Vec<u32>,
    pub first_n: usize,
    #[serde(default)]
    terms: Vec<String>,
    #[serde(default)]
    rows: Vec<Vec<u64>>,
}

pub fn entries() -> Vec<Entry> {
    include_str!("../data/published.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

impl Entry {
    pub fn last_n(&self) -> usize {
        self.first_n + self.terms.len() + self.rows.len() - 1
    }

    /// The arguments that print the entry up to length `n`.
    pub fn arguments(&self, n: usize) -> String {
        let r = self.r.iter().map(u32::to_string).collect::<Vec<_>>().join(",");
        let command = match self.kind.as_str() {
            "sequence" => format!("seq -r {r}"),
            "inversions" => "seq -r 0 --inversions --format oeis".into(),
            _ => "full --format oeis".into(),
        };
        format!("{command} -p {} --from {} -n {n}", self.patterns.join(","), self.first_n)
    }

    /// What those arguments print.
    pub fn expected(&self, n: usize) -> String {
        let lengths = n + 1 - self.first_n;
        let rows = self.rows.iter().take(lengths).flatten().map(u64::to_string);
        self.terms.iter().take(lengths).cloned().chain(rows).collect::<Vec<_>>().join(", ") + "\n"
    }
}
