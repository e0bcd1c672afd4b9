//! `guess` and `lookup`.

use crate::measure::{measure, run};
use flate2::{Compression, write::GzEncoder};
use itertools::Itertools;
use std::io::{BufWriter, Write};

pub fn series() {
    for n in [100, 1000] {
        let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/catalan.txt");
        std::fs::write(file, run(&format!("seq --avoid 132 -n {n}")).stdout).unwrap();
        println!(
            "guess on {n} Catalan numbers: {:.3} s",
            run(&format!("guess '{file}'")).cpu_seconds
        );
    }
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let path = |name: &str| folder.path().join(name).display().to_string();
    let mut number = |digits: usize| {
        std::iter::repeat_with(|| rng.char('1'..='9')).take(digits).collect::<String>()
    };

    // Noise is the worst case, since every order and degree is tried.
    std::fs::write(path("noise"), (1..=200).map(&mut number).join(", ")).unwrap();
    let noise = measure(&format!("guess {}", path("noise")));
    assert_eq!(noise.status, 1);
    println!("guess on 200 random terms: {:.2} s; target 10 s", noise.seconds);

    let terms = run("seq -p 1243 -r 1 -n 30").stdout;
    std::fs::write(path("terms"), &terms).unwrap();
    let create = |name| {
        BufWriter::new(GzEncoder::new(
            std::fs::File::create(path(name)).unwrap(),
            Compression::fast(),
        ))
    };
    let (mut stripped, mut names) = (create("stripped.gz"), create("names.gz"));
    for id in 1..=400_000 {
        let data = match id {
            399_000 => terms.split(", ").take(20).join(","),
            _ => (0..50).map(|i| number(1 + i / 8)).join(","),
        };
        writeln!(stripped, "A{id:06} ,{data},").unwrap();
        writeln!(names, "A{id:06} Number of ways to do the thing that is numbered {}.", number(30))
            .unwrap();
    }
    drop((stripped, names));
    let found = run(&format!("lookup {} --db {}", path("terms"), path("stripped.gz")));
    assert!(found.stdout.starts_with("A399000 Number"));
    println!("lookup in 400,000 entries, gzipped: {:.2} s; target 3 s", found.seconds);
}
