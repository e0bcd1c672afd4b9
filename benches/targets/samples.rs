//! `sample`, on the classes that people draw.

use crate::measure::report;

pub fn ten_thousand() {
    for query in [
        "--avoid 231 -n 1000",
        "--avoid 2413,3142 -n 1000",
        "--avoid 1234 -n 150",
        "--avoid 1243 -n 150",
        "--avoid 1342 -n 150",
        "--avoid 1432 -n 150",
        "--avoid 2143 -n 150",
        "--avoid 2413 -n 80",
        "--avoid 1324 -n 26",
        "--avoid 1324 --among involutions -n 30",
        "-p 1342 -r 1 -n 70",
    ] {
        let measured = report(&format!("sample {query} --count 10000 --seed 1"), 60.0, 4096.0);
        println!("  {}", measured.stat("samples"));
    }
}

/// The two must take the same memory.
pub fn heat_map() {
    let plot = concat!(env!("CARGO_TARGET_TMPDIR"), "/heat.png");
    for count in [200_000, 1_000_000] {
        let line = format!("sample --avoid 1342 -n 100 --count {count} --seed 1 --plot '{plot}'");
        report(&line, 300.0, 4096.0);
    }
}
