//! `classify`, and small queries.

use crate::measure::{report, run};
use crate::patterns;

pub fn published() {
    for (options, classes) in [
        ("--all 5 -n 13", 16),
        ("--all 6 -n 13", 91),
        ("--all 7 -n 13", 595),
        ("--all 4 --size 2 -n 16", 38),
        ("--all 4 --size 3 -n 16", 242),
        ("--all 4 --size 4 -n 16", 1100),
        ("--all-shadings 12 --distribution -n 8", 105),
        ("--all-vincular 4 -n 10", 27),
    ] {
        assert_eq!(report(&format!("classify {options}"), 5.0, 4096.0).stdout_lines, classes);
    }
}

/// 2,000 random sets of 9 to 15 patterns of length 4.
pub fn against_a_loop() {
    let (mut rng, mut all) = (fastrand::Rng::with_seed(1), patterns::all(4));
    let mut random_set = |_| {
        rng.shuffle(&mut all);
        all[..rng.usize(9..=15)].join(",")
    };
    let sets: Vec<String> = (0..2000).map(&mut random_set).collect();
    let one_by_one: f64 =
        sets.iter().map(|set| run(&format!("seq --avoid {set} -n 16")).seconds).sum();
    println!("a loop of seq: {one_by_one:.2} s");
    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/sets.txt");
    std::fs::write(file, sets.join("\n")).unwrap();
    println!("classify: {:.2} s", run(&format!("classify '{file}' -n 16 --all-terms")).seconds);
}

pub fn all_sets() {
    let measured = report("classify --all 4 --size 5..24 --from 5 -n 16", 3600.0, 4096.0);
    print!("{}", measured.stderr);
}
