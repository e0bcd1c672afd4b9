//! Patterns of other kinds, families and statistics.

use crate::measure::{measure, report};
use crate::published::{Kind, kinds};
use crate::reach::GIB;
use itertools::Itertools;

/// Published entries, as far as 20 seconds go.
pub fn reproduce(entries: Vec<Kind>, is_chosen: impl Fn(&Kind) -> bool) {
    for entry in entries.into_iter().filter(is_chosen) {
        let last = entry.last_n();
        let measured = measure(&format!("{} --max-time 20s", entry.arguments(last)));
        let (n, patterns) = (entry.check(&measured.stdout), entry.patterns.join(" "));
        println!(
            "{} {patterns:<40.40} {:<20} agrees to n = {n} of {last}, {:.2} s",
            entry.id,
            entry.among.join(" "),
            measured.seconds
        );
    }
}

fn targets(jobs: &[&str]) {
    for job in jobs {
        report(job, 600.0, 16.0 * GIB);
    }
}

pub fn meshes() {
    reproduce(kinds(), |entry| entry.among.is_empty() && entry.by.is_none());
    for entry in kinds().iter().filter(|entry| entry.patterns[0].contains("bar")) {
        targets(&[&format!("seq --avoid '{}' -n 27", entry.patterns[0])]);
    }
    targets(&[
        "seq --avoid 1-42-3 -n 250",
        "seq --avoid 'mesh(123; 1,1 1,2 2,1 2,2)' -n 19",
        "seq --avoid 23-41 -n 26",
        "seq --avoid consecutive(1324) -n 100",
        "full -p 12-3 --from 1 -n 18",
        "full -p 23-1 --from 1 -n 18",
        "full -p 'mesh(12; 1,1)' --from 1 -n 16",
    ]);
}

pub fn published_families() {
    reproduce(kinds(), |entry| !entry.among.is_empty() || entry.by.is_some());
}

pub fn families() {
    let alternating = kinds().into_iter().filter(|entry| entry.among == ["up-down"]);
    for pattern in alternating.map(|entry| entry.patterns[0].clone()).unique() {
        targets(&[&format!("seq --avoid {pattern} --among up-down -n 36")]);
    }
    targets(&[
        "seq --avoid 1324 --among derangements -n 19",
        "seq --avoid 1324 --by des -n 26",
        "seq --avoid 1324 --by maj -n 22",
        "seq --avoid 123 --total 231 -n 25",
    ]);
}

pub fn boxes() {
    let involutions =
        ["2341", "2431", "3421", "1234"].map(|pattern| (pattern, "involutions", 100, 60.0));
    let others = [
        ("1324", "involutions", 40, 900.0),
        ("4231", "involutions", 43, 900.0),
        ("1342", "involutions", 48, 600.0),
        ("1324", "centrosymmetric", 48, 600.0),
        ("1324", "simple", 23, 600.0),
        ("321", "cyclic", 25, 1800.0),
        ("132", "cyclic", 22, 1800.0),
    ];
    for (pattern, family, n, seconds) in involutions.into_iter().chain(others) {
        let run =
            report(&format!("seq --avoid {pattern} --among {family} -n {n}"), seconds, 8.0 * GIB);
        println!(
            "    {:.0} bytes for each state of the widest layer",
            run.peak_mib * 1048576.0 / run.widest()
        );
    }
    report("seq -p 1324 -r 1 --among involutions -n 32", 600.0, 8.0 * GIB);
}

pub fn statistics() {
    for job in [
        "seq --avoid 1324 --by lis -n 16",
        "full --by stack-sorts -n 12",
        "seq -p stack-sorts -r 2 --at-most -n 40",
    ] {
        report(job, 60.0, 4096.0);
    }
}
