//! Words with repeated letters.

use crate::kinds::reproduce;
use crate::measure::{Measured, measure, measure_with, report, run};
use crate::published::words;
use std::process::Command;

/// The least of three times, and what the last run printed.
fn quickest(run: impl Fn() -> Measured) -> Measured {
    let seconds = run().seconds.min(run().seconds);
    let last = run();
    Measured { seconds: seconds.min(last.seconds), ..last }
}

/// `PERMCOUNT_RIVAL` may name a program that takes `inversion|ascent 0 N PATTERN`, to compare with.
pub fn against_a_program() {
    let idle = run("seq --among rgfs -n 1").peak_mib;
    let jobs = [
        ("inversion", "3012", 30),
        ("inversion", "1-01", 26),
        ("ascent", "0000", 22),
        ("ascent", "0120", 28),
    ];
    for (object, pattern, n) in jobs {
        let job = |n| format!("seq --among {object}-sequences --avoid {pattern} -n {n} --stats");
        let (ours, longer) = (quickest(|| run(&job(n))), run(&job(n + 7)));
        for (n, run) in [(n, &ours), (n + 7, &longer)] {
            let (bytes, widest) = ((run.peak_mib - idle) * 1048576.0 / run.widest(), run.widest());
            println!(
                "{}: {:.2} s, {widest} states of {bytes:.0} bytes (target 100)",
                job(n),
                run.seconds
            );
        }
        if let Ok(rival) = std::env::var("PERMCOUNT_RIVAL") {
            let theirs = quickest(|| {
                measure_with(Command::new(&rival), &format!("{object} 0 {n} {pattern}"))
            });
            assert_eq!(theirs.stdout, ours.stdout);
            println!(
                "    {:.1} times as fast as the rival (target 15)",
                theirs.seconds / ours.seconds
            );
        }
    }
}

pub fn published() {
    reproduce(words(), |_| true);
}

pub fn classes() {
    for (among, counts) in [
        ("inversion", [11, 48, 137, 212, 219]),
        ("ascent", [9, 35, 62, 74, 61]),
        ("weak-ascent", [13, 59, 151, 228, 231]),
    ] {
        for (size, count) in (1..).zip(counts) {
            classify(&format!("--all 3 --size {size} --among {among}-sequences"), count);
        }
    }
    classify("--all-relations --among inversion-sequences", 63);
}

fn classify(arguments: &str, classes: usize) {
    let measured = run(&format!("classify {arguments} -n 11"));
    assert_eq!(measured.stdout_lines, classes, "{arguments}");
    println!("{arguments:<50} {classes} classes, {:.2} s (target 10)", measured.seconds);
}

pub fn reach() {
    const MIB: f64 = 8192.0;
    for pattern in ["000", "100", "101", "110", "201", "210"] {
        report(&format!("seq --among inversion-sequences --avoid {pattern} -n 300"), 60.0, MIB);
    }
    for (object, pattern) in [("inversion", "010"), ("inversion", "120"), ("ascent", "120")] {
        report(&format!("seq --among {object}-sequences --avoid {pattern} -n 100"), 600.0, MIB);
    }
}

/// Of the published counts of inversion and ascent sequences, those that get to n = 100 in 10 s.
pub fn hundred_terms() {
    let kinds = ["inversion-sequences", "ascent-sequences"];
    let (mut entries, mut reached) = (words(), 0);
    entries.retain(|entry| entry.among.iter().any(|among| kinds.contains(&among.as_str())));
    for entry in &entries {
        let measured = measure(&format!("{} --max-time 10s --stats", entry.arguments(100)));
        entry.check(&measured.stdout);
        reached += usize::from(measured.status == 0);
        let outcome = match measured.status {
            0 => format!("{:.2} s", measured.seconds),
            _ => measured.stderr.lines().last().unwrap_or("").into(),
        };
        let (patterns, method) = (entry.patterns.join(" "), measured.stat("method"));
        println!("{} {} {patterns}, by {method}: {outcome}", entry.id, entry.among[0]);
    }
    println!("{reached} of {} get to n = 100 (target 70%)", entries.len());
}
