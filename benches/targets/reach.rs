//! How far each method gets, and how fast.

use crate::measure::{Measured, measure, median, report, run};
use crate::patterns::classes;
use crate::published::{entries, paper};
use itertools::Itertools;

pub const GIB: f64 = 1024.0;
const LENGTH_4: [&str; 7] = ["1234", "1243", "1432", "2143", "1324", "1342", "2413"];

fn sequences(targets: &[(&str, &str, usize)]) {
    for (pattern, r, n) in targets {
        report(&format!("seq -p {pattern} -r {r} -n {n}"), 600.0, 16.0 * GIB);
    }
}

pub fn quick() {
    let time = |(arguments, expected): (&str, &str)| {
        let measured = run(&format!("{arguments} --method equations"));
        assert_eq!(measured.stdout.trim_end(), expected);
        measured.seconds
    };
    println!(
        "the paper's 11 outputs by its equations: {:.2} s; target 5 s",
        paper().into_iter().map(time).sum::<f64>()
    );
    for job in ["1243 -r 2 -n 24", "1243 -r 1 -n 40", "12354 -r 1 -n 23", "2341 -r 1 -n 18"] {
        report(&format!("seq -p {job} --method equations"), 60.0, 4.0 * GIB);
    }
    for (arguments, seconds) in [
        ("seq -p 1324 -r 1 -n 20", 1.0),
        ("seq -p 25314 -r 0 -n 18", 1.0),
        ("seq -p 1243 -r 2 -n 28", 1.0),
        ("seq -p 12345 -r 1 -n 40", 20.0),
        ("seq -p 123 -r 1 -n 500", 5.0),
        ("seq -p 132 -r 1 -n 500", 5.0),
        ("full -p 1324 -n 14", 2.0),
        ("seq -p 123 -r 0 -n 60 --inversions", 60.0),
        ("seq -p 231 -r 0 -n 60 --inversions", 60.0),
    ] {
        report(arguments, seconds, GIB);
    }
}

/// Every published entry, as far as a minute goes.
pub fn published() {
    for entry in entries() {
        let last = entry.last_n();
        let measured = measure(&format!("{} --max-time 60s", entry.arguments(last)));
        let n = if measured.status == 0 { last } else { entry.first_n + measured.terms() - 1 };
        assert_eq!(measured.stdout, entry.expected(n), "{}", entry.id);
        println!(
            "{:<28.28} {:<12} {:<14} agrees to n = {n} of {last}, {:.2} s",
            entry.id,
            entry.kind,
            entry.patterns.join(","),
            measured.seconds
        );
    }
}

pub fn slots() {
    for (pattern, one, two) in
        [("1324", 27, 24), ("1432", 28, 24), ("1342", 32, 26), ("2413", 31, 26), ("2143", 45, 32)]
    {
        sequences(&[(pattern, "1", one), (pattern, "2", two)]);
    }
}

pub fn length5() {
    let singles = entries().into_iter().filter(|entry| entry.patterns.len() == 1);
    for pattern in
        singles.map(|entry| entry.patterns[0].clone()).filter(|pattern| pattern.len() == 5).unique()
    {
        sequences(&[(&pattern, "0", 23), (&pattern, "1", 19)]);
    }
}

pub fn scaling() {
    let big = report("seq -p 1324 -r 1 -n 26", 600.0, 16.0 * GIB);
    println!(
        "bytes for each state of the widest layer: {:.1}; target 100",
        big.peak_mib * 1048576.0 / big.widest()
    );
    let time = |threads| run(&format!("seq -p 1324 -r 1 -n 25 --threads {threads}")).seconds;
    let ratios: Vec<f64> = (0..3).map(|_| time(1) / time(2)).collect();
    println!(
        "two threads against one: {:.2}, the median of {ratios:.2?}; target 1.7",
        median(ratios.clone())
    );
}

/// The plan that `auto` picks, against every image under `slots`, at a length that takes seconds.
pub fn auto() {
    let complement = |pattern: &str| {
        pattern.bytes().map(|digit| (b'1' + b'4' - digit) as char).collect::<String>()
    };
    let length_4 = "1234".chars().permutations(4).map(String::from_iter).collect_vec();
    let length_5 =
        ["12453", "35214", "35124", "43251", "34215", "42315", "21534"].map(String::from);
    // The images of a pattern are the same runs for its whole class, so each is timed once.
    let mut times: Vec<(String, usize, f64)> = Vec::new();
    let mut worst: f64 = 0.0;
    for pattern in length_4.iter().chain(&length_5) {
        let images = ["identity", "reverse", "inverse", "inverse-reverse"].map(|symmetry| {
            let named = run(&format!(
                "seq -p {pattern} -r 1 -n 5 --method slots --symmetry {symmetry} --stats"
            ));
            let image = named.stat("method").trim_start_matches("slots on ").to_string();
            if image.len() == 4 { complement(&image).min(image) } else { image }
        });
        let class = |name: &str| images.iter().any(|image| image == name);
        let n = [
            ("1234", 60),
            ("1243", 45),
            ("2143", 40),
            ("2413", 26),
            ("1342", 25),
            ("1432", 24),
            ("1324", 23),
        ];
        let n = n.iter().find(|(name, _)| class(name)).map_or(18, |known| known.1);
        let mut best = f64::INFINITY;
        for image in &images {
            let known =
                times.iter().find(|time| time.0 == *image && time.1 == n).map(|time| time.2);
            let seconds = known.unwrap_or_else(|| {
                measure(&format!("seq -p {image} -r 1 -n {n} --method slots --symmetry identity --max-time 6s --from {n}")).seconds
            });
            times.push((image.clone(), n, seconds));
            best = best.min(seconds);
        }
        let chosen = run(&format!("seq -p {pattern} -r 1 -n {n} --stats"));
        worst = worst.max(chosen.seconds / best);
        println!(
            "{pattern}, n = {n}: {} in {:.2} s, {:.2} times the best image",
            chosen.stat("method"),
            chosen.seconds,
            chosen.seconds / best
        );
    }
    println!("worst: {worst:.2}; target 2");
}

pub fn runs() {
    sequences(&[
        ("1243", "1", 150),
        ("1243", "2", 80),
        ("1234", "1", 200),
        ("1234", "2", 80),
        ("1234", "3", 45),
        ("12345", "1", 60),
        ("12354", "1", 60),
        ("132", "5", 300),
        ("123", "7", 300),
        ("132", "10", 50),
        ("1234,1243", "1,1", 100),
    ]);
}

/// The powers of n with which states, time and memory grow between two lengths.
pub fn growth() {
    let floor = run("seq -p 123 -r 0 -n 30").peak_mib;
    let jobs = [
        ("123", 7, 120),
        ("132", 5, 130),
        ("1234", 1, 90),
        ("1243", 1, 90),
        ("1234", 2, 48),
        ("1243", 2, 48),
    ];
    for (pattern, r, n) in
        jobs.into_iter().chain([("1234", 3, 30), ("12345", 1, 38), ("12354", 1, 38)])
    {
        let [a, b] =
            [n, n * 3 / 2].map(|n| run(&format!("seq -p {pattern} -r {r} -n {n} --stats")));
        let states = |measured: &Measured| {
            measured.stat("states").split(' ').next().unwrap().parse::<f64>().unwrap()
        };
        let power = |ratio: f64| ratio.ln() / ((n * 3 / 2) as f64 / n as f64).ln();
        println!(
            "| {pattern} | {r} | {n} to {} | n^{:.1} | n^{:.1} | n^{:.1} |",
            n * 3 / 2,
            power(states(&b) / states(&a)),
            power(b.cpu_seconds / a.cpu_seconds),
            power((b.peak_mib - floor) / (a.peak_mib - floor))
        );
    }
}

fn distributions(n: usize, seconds: f64) {
    for pattern in LENGTH_4 {
        let row = report(&format!("full -p {pattern} -n {n} --format oeis"), seconds, 256.0).stdout;
        let columns = run(&format!("seq -p {pattern} -r 0..3 --from {n} -n {n}")).stdout;
        assert!(
            columns.lines().map(|line| line.split(' ').nth(1).unwrap()).eq(row.split(", ").take(4))
        );
    }
}

pub fn halves() {
    distributions(15, 60.0);
    let times = classes(5, 1)
        .into_iter()
        .map(|pattern| (run(&format!("full -p {pattern} -n 13")).seconds, pattern))
        .collect_vec();
    let (seconds, slowest) = times.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!(
        "the {} classes of length 5 at n = 13: at most {seconds:.2} s, for {slowest}; target 60 s",
        times.len()
    );
    report("full -p 132 -n 24", 600.0, 8.0 * GIB);
    report("full -p 123 -n 24", 600.0, 8.0 * GIB);
    for (n, seconds) in [(11, 60.0), (12, f64::INFINITY)] {
        let six = report(&format!("full -p 123,132,213,231,312,321 -n {n}"), seconds, 16.0 * GIB);
        println!("  its output: {} MB", six.stdout_bytes / 1_000_000);
    }
}

pub fn halves16() {
    distributions(16, 900.0);
}
