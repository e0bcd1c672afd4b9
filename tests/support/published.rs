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

/// A published result for another kind of pattern, a family or a statistic.
#[derive(Deserialize)]
pub struct Kind {
    pub id: String,
    pub patterns: Vec<String>,
    r: Option<Vec<u32>>,
    #[serde(default)]
    pub among: Vec<String>,
    pub by: Option<String>,
    first_n: usize,
    step: Option<usize>,
    #[allow(dead_code, reason = "the benchmarks go further")]
    pub recomputed_to: Option<usize>,
    #[allow(dead_code, reason = "the benchmarks take one spelling")]
    pub also: Option<String>,
    #[serde(default)]
    terms: Vec<String>,
    #[serde(default)]
    rows: Vec<Vec<String>>,
}

pub fn kinds() -> Vec<Kind> {
    let lines = include_str!("../data/kinds.jsonl").lines();
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn words() -> Vec<Kind> {
    let lines = include_str!("../data/words.jsonl").lines();
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

impl Kind {
    /// Each length, with its term or its row.
    fn values(&self) -> impl Iterator<Item = (usize, &[String])> {
        let values = self.terms.chunks(1).chain(self.rows.iter().map(Vec::as_slice));
        (self.first_n..).step_by(self.step.unwrap_or(1)).zip(values)
    }

    pub fn last_n(&self) -> usize {
        self.values().last().unwrap().0
    }

    /// The arguments, quoted for a shell, that print the entry up to length `n`.
    pub fn arguments(&self, n: usize) -> String {
        let mut words = vec![if self.r.is_some() { "seq" } else { "full" }.to_string()];
        words.extend(self.patterns.iter().map(|pattern| format!("-p '{pattern}'")));
        words.extend(self.r.iter().flatten().map(|r| format!("-r {r}")));
        words.extend(self.among.iter().map(|family| format!("--among {family}")));
        words.extend(self.by.iter().map(|statistic| format!("--by {statistic}")));
        format!("{} --from {} -n {n} --format csv", words.join(" "), self.first_n)
    }

    /// Compares what those arguments printed with the entry. Returns the last length compared.
    pub fn check(&self, csv: &str) -> usize {
        let mut printed = std::collections::BTreeMap::<usize, Vec<&str>>::new();
        for line in csv.lines().skip(1) {
            let fields: Vec<&str> = line.split(',').collect();
            let row = printed.entry(fields[0].parse().unwrap()).or_default();
            if !self.rows.is_empty() {
                row.resize(fields[fields.len() - 2].parse().unwrap(), "0");
            }
            row.push(fields[fields.len() - 1]);
        }
        let last = *printed.keys().next_back().unwrap();
        let compared = self.values().take_while(|&(n, _)| n <= last);
        let same = |&(n, value): &(usize, &[String])| {
            // Some sources pad their rows.
            let len = value.iter().rposition(|term| term != "0").map_or(1, |last| last + 1);
            assert_eq!(printed[&n], value[..len], "{} at n = {n}", self.id);
        };
        compared.inspect(same).last().unwrap().0
    }
}
