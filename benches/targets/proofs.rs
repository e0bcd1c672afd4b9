//! `solve` on every small basis, and counting by trees.

use crate::measure::{measure, median, report};
use crate::patterns;
use itertools::Itertools;

/// Compares a theorem's terms with those of a method that shares no rule. Returns the last length.
fn confirm(basis: &str, theorem: &serde_json::Value) -> usize {
    let method = if theorem["method"] == "trees" { "slots" } else { "boxes" };
    let counted =
        measure(&format!("seq --avoid {basis} --from 0 -n 40 --max-time 1s --method {method}"));
    let terms = counted.stdout.trim().split(", ").collect_vec();
    assert!(terms.iter().zip(0..).all(|(term, n)| theorem["terms"][n] == *term), "{basis}");
    terms.len() - 1
}

pub fn small_bases() {
    for (size, target) in [(2, 13), (3, 180), (4, 1276)] {
        let bases = patterns::classes(4, size);
        let (mut solved, mut refused, mut methods, mut confirmed) =
            (vec![], vec![], vec![], vec![]);
        for basis in &bases {
            let measured = measure(&format!("solve --avoid {basis} --format json"));
            if measured.status != 0 {
                assert!(
                    measured.stderr.contains("infinitely many"),
                    "{basis}: {}",
                    measured.stderr
                );
                refused.push(measured.seconds);
                continue;
            }
            let theorem: serde_json::Value = serde_json::from_str(&measured.stdout).unwrap();
            let form = if theorem["equation"].is_null() { " with no equation" } else { "" };
            methods.push(format!("{}{form}", theorem["method"].as_str().unwrap()));
            solved.push(measured.seconds);
            confirmed.push(confirm(basis, &theorem));
        }
        let slowest = |times: &[f64]| times.iter().copied().fold(0.0, f64::max);
        let methods = methods.iter().sorted().dedup_with_count();
        println!(
            "{size} patterns: {} of {} solved (target {target}): {}",
            solved.len(),
            bases.len(),
            methods.map(|(count, method)| format!("{count} by {method}")).join(", ")
        );
        println!(
            "  the median takes {:.3} s (target 0.1), the slowest {:.3} s, and the slowest refusal {:.3} s (target 2)",
            median(solved.clone()),
            slowest(&solved),
            slowest(&refused)
        );
        println!(
            "  {} agree with seq to n = 40, and all to n = {}",
            confirmed.iter().filter(|&&n| n == 40).count(),
            confirmed.iter().min().unwrap()
        );
    }
}

pub fn trees() {
    report("seq --avoid 2413,3142 -n 1000", 1.0, 100.0);
    report("seq -p 132 -r 3 -n 300 --method trees", 10.0, 100.0);
    for r in 1..=5 {
        report(&format!("solve -p 132 -r {r}"), 10.0, 1000.0);
    }
    report("solve -p 123,132 -r 12,12", 60.0, 1000.0);
}
