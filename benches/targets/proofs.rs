//! `solve` on every small basis, and counting by trees.

use crate::measure::{measure, median, report};
use crate::patterns;
use itertools::Itertools;

/// Compares a theorem's terms with those of a method that shares no rule. Returns the last length.
fn confirm(basis: &str, theorem: &serde_json::Value) -> usize {
    // Each of these shares no rule with the proof.
    let methods: &[&str] = match theorem["method"].as_str() {
        Some("automaton") => &["boxes", "slots:promises"],
        Some("trees") => &["passages", "slots"],
        Some("counter") => &["slots:weights", "boxes"],
        _ => &["slots:weights", "slots:alike-weights"],
    };
    let mut furthest = 0;
    for method in methods {
        furthest = if furthest < 40 { furthest.max(agrees_to(basis, theorem, method)) } else { 40 };
    }
    furthest
}

fn agrees_to(basis: &str, theorem: &serde_json::Value, method: &str) -> usize {
    let counted =
        measure(&format!("seq --avoid {basis} --from 0 -n 40 --max-time 2s --method {method}"));
    let terms = counted.stdout.trim().split(", ").collect_vec();
    assert!(terms.iter().zip(0..).all(|(term, n)| theorem["terms"][n] == *term), "{basis}");
    terms.len() - 1
}

pub fn small_bases() {
    bases(&[(2, 30), (3, 285)]);
}

pub fn bases_of_four() {
    bases(&[(4, 1276)]);
}

/// Each number of patterns comes with how many bases are to be solved.
fn bases(sizes: &[(usize, usize)]) {
    for &(size, target) in sizes {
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
            let n = confirm(basis, &theorem);
            if n < 40 {
                println!("{basis}, by {}, agrees to n = {n}", theorem["method"]);
            }
            confirmed.push(n);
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

pub fn classics() {
    for r in 0..=5 {
        report(&format!("solve -p 123 -r {r}"), 300.0, 8192.0);
    }
    for basis in ["123,321", "132,213", "231,312"] {
        report(&format!("solve --avoid {basis} --among cayley-permutations"), 0.2, 100.0);
    }
}
