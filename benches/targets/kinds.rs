//! Patterns of other kinds, families and statistics.

use crate::measure::{measure, report};
use crate::published::{Kind, kinds};
use crate::reach::GIB;
use itertools::Itertools;

/// Published entries, as far as 20 seconds go.
fn reproduce(is_chosen: impl Fn(&Kind) -> bool) {
    for entry in kinds().into_iter().filter(is_chosen) {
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
    reproduce(|entry| entry.among.is_empty() && entry.by.is_none());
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
    reproduce(|entry| !entry.among.is_empty() || entry.by.is_some());
}

pub fn families() {
    let alternating = kinds().into_iter().filter(|entry| entry.among == ["up-down"]);
    for pattern in alternating.map(|entry| entry.patterns[0].clone()).unique() {
        targets(&[&format!("seq --avoid {pattern} --among up-down -n 36")]);
    }
    targets(&[
        "seq --avoid 1324 --among involutions -n 23",
        "seq --avoid 4231 --among involutions -n 23",
        "seq --avoid 132 --among cyclic -n 19",
        "seq --avoid 1324 --among derangements -n 19",
        "seq --avoid 1324 --by des -n 26",
        "seq --avoid 1324 --by maj -n 22",
        "seq --avoid 123 --total 231 -n 25",
    ]);
}
