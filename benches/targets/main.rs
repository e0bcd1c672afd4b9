//! The speed and memory targets, measured on the built binary.
//!
//! `cargo bench` runs the group `quick`; `cargo bench -- NAME…` runs others. docs/methods/performance.md
//! lists them.

mod baseline;
mod classes;
#[path = "../../tests/support/kills.rs"]
mod kills;
mod kinds;
mod long_runs;
mod measure;
#[path = "../../tests/support/mpirun.rs"]
mod mpirun;
mod past_memory;
mod patterns;
mod planner;
mod polynomial;
mod proofs;
#[path = "../../tests/support/published.rs"]
mod published;
mod random_queries;
mod reach;
mod samples;
mod series;
mod words;

use itertools::Itertools;

const GROUPS: &[(&str, fn())] = &[
    ("quick", reach::quick),
    ("published", reach::published),
    ("slots", reach::slots),
    ("length5", reach::length5),
    ("scaling", reach::scaling),
    ("auto", reach::auto),
    ("first", planner::first_terms),
    ("ladder", planner::ladder),
    ("random", random_queries::auto_against_single_plans),
    ("work", planner::work),
    ("runs", reach::runs),
    ("alike", polynomial::alike),
    ("passages", polynomial::passages),
    ("refined", polynomial::refined),
    ("pairs", polynomial::pairs),
    ("powers", polynomial::powers),
    ("agreement", polynomial::agreement),
    ("gains", polynomial::gains),
    ("classes", classes::published),
    ("small", classes::against_a_loop),
    ("all-sets", classes::all_sets),
    ("solve", proofs::small_bases),
    ("solve4", proofs::bases_of_four),
    ("classics", proofs::classics),
    ("trees", proofs::trees),
    ("samples", samples::ten_thousand),
    ("heat-map", samples::heat_map),
    ("meshes", kinds::meshes),
    ("families", kinds::families),
    ("statistics", kinds::statistics),
    ("boxes", kinds::boxes),
    ("members", kinds::published_families),
    ("words", words::against_a_program),
    ("published-words", words::published),
    ("word-reach", words::reach),
    ("word-hundreds", words::hundred_terms),
    ("word-classes", words::classes),
    ("growth", reach::growth),
    ("halves", reach::halves),
    ("halves16", reach::halves16),
    ("memory", long_runs::memory),
    ("time", long_runs::time),
    ("kills", long_runs::kills),
    ("checkpoints", long_runs::checkpoints),
    ("shards", long_runs::shards),
    ("scratch", past_memory::scratch),
    ("scratch-kills", past_memory::scratch_kills),
    ("ranks", past_memory::ranks),
    ("series", series::series),
];

fn main() {
    let mut names: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if names.is_empty() {
        names.push("quick".into());
    }
    for name in names {
        let Some((_, group)) = GROUPS.iter().find(|group| group.0 == name) else {
            eprintln!(
                "no group '{name}'; the groups are {}",
                GROUPS.iter().map(|group| group.0).join(", ")
            );
            std::process::exit(2);
        };
        println!("## {name}");
        group();
    }
}
