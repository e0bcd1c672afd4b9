//! The classes that alike runs and passages count in polynomial time.

use crate::measure::{Measured, measure, median, report, run};
use crate::patterns::{all, classes};
use crate::reach::GIB;

fn sequences(targets: &[(&str, usize, usize, f64)]) {
    for (patterns, r, n, seconds) in targets {
        report(&format!("seq -p {patterns} -r {r} -n {n}"), *seconds, 16.0 * GIB);
    }
}

pub fn alike() {
    sequences(&[
        ("2143", 1, 150, 600.0),
        ("2143", 2, 70, 600.0),
        ("1342,3142", 0, 500, 0.42),
        ("1324,1342", 0, 500, 10.0),
        ("4123,4312", 0, 350, 600.0),
        ("4231,4123", 0, 160, 600.0),
        ("1234,1324", 0, 160, 600.0),
    ]);
}

pub fn passages() {
    let time = |threads| run(&format!("seq -p 1342 -r 1 -n 80 --threads {threads}")).seconds;
    let ratios: Vec<f64> = (0..5).map(|_| time(1) / time(2)).collect();
    let ratio = median(ratios.clone());
    println!("two threads against one: {ratio:.2}, the median of {ratios:.2?}; target 1.7");
    for (pattern, one, two) in [("1342", 190, 70), ("1432", 125, 48), ("2413", 70, 38)] {
        sequences(&[(pattern, 1, one, 600.0), (pattern, 2, two, 600.0)]);
    }
    sequences(&[("1342", 0, 250, 600.0), ("2413,3142", 0, 70, 600.0)]);
}

pub fn refined() {
    for refinement in ["--among indecomposable -n 150", "--among up-down -n 100", "--by des -n 60"]
    {
        report(&format!("seq --avoid 1342 {refinement}"), 60.0, 8.0 * GIB);
    }
}

/// The avoiders of each class of two patterns of length 4.
pub fn pairs() {
    let (pairs, mut times) = (classes(4, 2), Vec::new());
    for pair in &pairs {
        let measured = measure(&format!("seq -p {pair} -r 0 -n 100 --max-time 10s --stats"));
        let (terms, method) = (measured.terms(), measured.stat("method"));
        println!("{pair} n = {terms:<3} {:5.2} s  [{method}]", measured.seconds);
        times.extend((terms == 100).then_some(measured.seconds));
    }
    let (reached, classes) = (times.len(), pairs.len());
    println!(
        "{reached} of {classes} reach n = 100 in 10 s; target 50. Their median is {:.2} s",
        median(times)
    );
}

/// The powers of n with which passages grow between two lengths.
pub fn powers() {
    let number = |measured: &Measured, stat: &str| -> f64 {
        measured.stat(stat).split(' ').next().unwrap().parse().unwrap()
    };
    for (image, lengths) in [
        ("3241", [80, 40, 27]),
        ("2341", [50, 36, 24]),
        ("2413", [40, 27, 21]),
        ("3412", [50, 36, 24]),
        ("3421", [50, 36, 24]),
        ("4321", [50, 36, 24]),
    ] {
        let mut cells = Vec::new();
        for (r, n) in lengths.into_iter().enumerate() {
            let how = "--method passages --symmetry identity --stats";
            let [a, b] =
                [n, n * 4 / 3].map(|n| run(&format!("seq -p {image} -r {r} -n {n} {how}")));
            let stretch = (n * 4 / 3) as f64 / n as f64;
            let power = |stat| (number(&b, stat) / number(&a, stat)).log(stretch);
            cells.push(format!("{:.1}, {:.1} at {}", power("work"), power("states"), n * 4 / 3));
        }
        println!("| {image} | {} |", cells.join(" | "));
    }
}

/// Passages against weights, which win every race at these lengths, and against the results.
pub fn agreement() {
    let compare = |job: String| {
        let by = |method| run(&format!("seq {job} --method {method} --symmetry identity --stats"));
        let (weights, passages) = (by("slots"), by("passages"));
        assert!(weights.stat("method").starts_with("slots on"), "{job}");
        assert_eq!(passages.stdout, weights.stdout, "{job}");
    };
    for (k, n) in [(3, 14), (4, 12), (5, 11)] {
        all(k).iter().for_each(|pattern| compare(format!("-p {pattern} -r 0..2 -n {n}")));
        println!("every pattern of length {k} agrees for r = 0 to 2, to n = {n}");
    }
    let (mut rng, patterns) =
        (fastrand::Rng::with_seed(1), [all(3), all(4), all(4), all(4), all(5)].concat());
    for _ in 0..100 {
        let [a, b] = [(); 2].map(|()| &patterns[rng.usize(..patterns.len())]);
        compare(format!("-p {a},{b} -r 0..{},0..{} -n 12", rng.usize(..=1), rng.usize(..=1)));
    }
    println!("100 random pairs agree to n = 12");

    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("results");
    for file in std::fs::read_dir(folder).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let Some(job) = text.lines().find_map(|line| line.strip_prefix("# permcount seq ")) else {
            continue;
        };
        let found = measure(&format!("seq {job} --method passages --max-time 5s")).stdout;
        let terms = text.lines().filter(|line| !line.starts_with('#'));
        assert!(terms.zip(found.lines()).all(|(kept, found)| kept == found), "{job}");
        println!("{job}: agrees to n = {}", found.lines().count());
    }
}

/// How far the avoiders of each class of length 5 get in two seconds, with passages and without.
pub fn gains() {
    for pattern in classes(5, 1) {
        let cells = ["slots", "passages"].map(|method| {
            let measured =
                measure(&format!("seq -p {pattern} -r 0 --method {method} --max-time 2s --stats"));
            format!("n = {:<3} {:<55}", measured.terms(), measured.stat("method"))
        });
        println!("{pattern} {}", cells.join(" "));
    }
}
