//! Times a job against another build, which `PERMCOUNT_BASELINE` names. Several are parted by commas.

use crate::measure::{Measured, binary, measure, measure_with};
use itertools::Itertools;
use std::process::Command;

/// A longer job is cut to the lengths that take this long.
const MOST_SECONDS: f64 = 4.0;
/// The builds take turns until each has had this time and this many runs. The least time of each counts.
const ENOUGH_SECONDS: f64 = 2.0;
const LEAST_TURNS: usize = 3;

pub fn builds() -> Option<Vec<String>> {
    Some(std::env::var("PERMCOUNT_BASELINE").ok()?.split(',').map(String::from).collect())
}

/// Prints our time as a multiple of each build's, and checks that the outputs agree.
pub fn compare(arguments: &str, others: &[String]) -> Measured {
    let arguments = shortened(arguments);
    let builds = [&[binary()], others].concat();
    let (mut least, mut spent) = (vec![f64::INFINITY; builds.len()], 0.0);
    let mut turns = 0;
    loop {
        let with = |build| measure_with(Command::new(build), &format!("{arguments} --stats"));
        let mut runs = builds.iter().map(with).collect_vec();
        assert!(runs.iter().map(|run| &run.stdout).all_equal(), "{arguments}");
        least.iter_mut().zip(&runs).for_each(|(least, run)| *least = least.min(run.seconds));
        spent += runs[0].seconds;
        turns += 1;
        if turns >= LEAST_TURNS && spent >= ENOUGH_SECONDS {
            let ratios = least[1..].iter().map(|other| least[0] / other);
            let plans = runs.iter().map(|run| run.stat("method")).dedup().join(" | ");
            println!("{arguments:<58} {:6.3} s  {:.2}  [{plans}]", least[0], ratios.format(" "));
            return runs.swap_remove(0);
        }
    }
}

fn shortened(arguments: &str) -> String {
    let trial = measure(&format!("{arguments} --max-time {MOST_SECONDS}s"));
    match arguments.rsplit_once(" -n ") {
        Some((job, rest)) if trial.status != 0 && trial.terms() > 0 => {
            format!("{job} -n {}{}", trial.terms(), rest.trim_start_matches(char::is_numeric))
        }
        _ => arguments.into(),
    }
}
