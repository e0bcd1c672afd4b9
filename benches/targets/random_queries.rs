//! How far `auto` gets on random queries, against the best single plan.
//!
//! `PERMCOUNT_SEED`, `PERMCOUNT_QUERIES` and `PERMCOUNT_SECONDS` replace 1, 200 and `2,8`. Each run has
//! one thread, and each core one run. What single plans reach is kept under `target/`, for the next time.

use crate::measure::{measure, median};
use fastrand::Rng;
use itertools::{Itertools, iproduct};
use std::collections::HashMap;
use std::io::Write;
use std::sync::Mutex;

const CACHE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/single-plans.txt");
const METHODS: &str = "automaton equations runs passages trees slots:weights slots:values slots:promises slots:alike \
    slots:alike-weights boxes walk:prefixes walk:cycles list";
/// The last four give most methods the states of the first four.
const SYMMETRIES: &str = "identity reverse inverse inverse-reverse complement reverse-complement \
    inverse-complement inverse-reverse-complement";
const FAMILIES: &str = "up-down down-up derangements indecomposable skew-indecomposable simple \
    involutions cyclic even odd parity-alternating centrosymmetric";
/// The seconds of the rounds in which the best single plan is looked for.
const HEATS: [f64; 2] = [0.08, 0.4];
/// One query in so many is also run with two values of `-n`.
const N_EVERY: usize = 4;
const MAX_N: usize = 100_000;

/// One to four patterns of length 3 to 5, some with one occurrence, a family or a shading.
fn random_query(rng: &mut Rng) -> String {
    let pattern = |rng: &mut Rng| {
        let mut letters = (1..=rng.usize(3..=5)).collect_vec();
        rng.shuffle(&mut letters);
        letters.iter().join("")
    };
    let mut patterns = (0..rng.usize(1..=4)).map(|_| pattern(rng)).collect_vec();
    if rng.usize(..6) == 0 {
        let (k, first) = (patterns[0].len(), &patterns[0]);
        let tied = rng.usize(1..k);
        let dash =
            |(at, letter)| format!("{}{letter}", if at == 0 || at == tied { "" } else { "-" });
        patterns[0] = match rng.bool() {
            true => first.chars().enumerate().map(dash).join(""),
            false => format!("mesh({first}; {},{})", rng.usize(..=k), rng.usize(..=k)),
        };
    }
    let r = usize::from(rng.usize(..4) == 0);
    let avoided = patterns[1..].iter().map(|pattern| format!(" --avoid {pattern}")).join("");
    let family =
        (rng.usize(..6) == 0).then(|| rng.choice(FAMILIES.split_whitespace().collect_vec()));
    let among = family.flatten().map_or(String::new(), |family| format!(" --among {family}"));
    format!("-p '{}' -r {r}{avoided}{among}", patterns[0])
}

/// The last length that is finished, or 0 if the plan refuses the job.
fn reach(arguments: &str, seconds: f64) -> usize {
    measure(&format!("seq {arguments} --threads 1 --max-time {seconds}s --format bfile"))
        .stdout_lines
}

struct Plans(Mutex<HashMap<String, usize>>);

impl Plans {
    fn load() -> Self {
        let text = std::fs::read_to_string(CACHE).unwrap_or_default();
        let lines = text.lines().filter_map(|line| line.rsplit_once('\t'));
        Self(Mutex::new(lines.map(|(key, n)| (key.into(), n.parse().unwrap())).collect()))
    }

    fn reach(&self, query: &str, plan: &str, seconds: f64) -> usize {
        let key = format!("{query} {plan}\t{seconds}");
        let known = self.0.lock().unwrap().get(&key).copied();
        known.unwrap_or_else(|| {
            let n = reach(&format!("{query} {plan}"), seconds);
            let mut cache = std::fs::File::options().append(true).create(true).open(CACHE).unwrap();
            cache.write_all(format!("{key}\t{n}\n").as_bytes()).unwrap();
            self.0.lock().unwrap().insert(key, n);
            n
        })
    }

    /// For each time, the best plan and its reach. Every plan runs the first heat, and the best image of
    /// each method the second, with two for passages. From then on the plans run that may be best by
    /// the next time, if they gain as they did.
    fn best(&self, query: &str, times: &[f64]) -> Vec<(usize, String)> {
        let mut field = Vec::new();
        for method in METHODS.split_whitespace() {
            let has_eight = ["passages", "runs"].contains(&method) || query.contains("--among");
            let images = if ["trees", "list"].contains(&method) {
                1
            } else if has_eight {
                8
            } else {
                4
            };
            let symmetries = SYMMETRIES.split_whitespace().take(images);
            let plans =
                symmetries.map(|symmetry| format!("--method {method} --symmetry {symmetry}"));
            let tried = plans.map(|plan| (self.reach(query, &plan, HEATS[0]), plan));
            let best = tried.filter(|(n, _)| *n > 0).sorted().rev();
            field.extend(best.take(if method == "passages" { 2 } else { 1 }));
        }
        let mut bests = Vec::new();
        for &seconds in HEATS[1..].iter().chain(times) {
            let run = |(before, plan): (usize, String)| {
                let n = self.reach(query, &plan, seconds);
                (n * n.max(before) / before.max(1), n, plan)
            };
            let outlooks = field.into_iter().map(run).sorted().rev().collect_vec();
            bests.extend(outlooks.iter().map(|(_, n, plan)| (*n, plan.clone())).max());
            // The one in front, and the one that would pass it.
            let in_front = |plan: &String| bests.last().is_some_and(|best| best.1 == *plan);
            let kept =
                outlooks.into_iter().enumerate().filter(|(at, row)| *at == 0 || in_front(&row.2));
            field = kept.map(|(_, (_, n, plan))| (n, plan)).collect();
        }
        bests.split_off(1)
    }
}

pub fn auto_against_single_plans() {
    let setting = |name: &str, usual: &str| std::env::var(name).unwrap_or(usual.into());
    let mut rng = Rng::with_seed(setting("PERMCOUNT_SEED", "1").parse().unwrap());
    let count: usize = setting("PERMCOUNT_QUERIES", "200").parse().unwrap();
    let times: Vec<f64> =
        setting("PERMCOUNT_SECONDS", "2,8").split(',').map(|t| t.parse().unwrap()).collect();
    let queries = Mutex::new(
        (0..count).map(|_| random_query(&mut rng)).collect_vec().into_iter().enumerate(),
    );
    let (plans, found) = (Plans::load(), Mutex::new(Vec::new()));
    let with_greater_n = Mutex::new(Vec::new());
    let work = || {
        while let Some((at, query)) = { queries.lock().unwrap().next() } {
            let bests = plans.best(&query, &times);
            let autos = times.iter().map(|&seconds| reach(&query, seconds)).collect_vec();
            let cell = |(auto, (best, plan)): (&usize, &(usize, String))| {
                format!(
                    "{auto} of {best} by {}",
                    plan.replace("--method ", "").replace("--symmetry ", "")
                )
            };
            if at % N_EVERY == 0 {
                let (best, seconds) = (bests[bests.len() - 1].0, times[times.len() - 1]);
                let with_n = |n: usize| reach(&format!("{query} -n {}", n.min(MAX_N)), seconds);
                let [less, more] = [best, 2 * best].map(with_n);
                println!("{query:<72} {less} with -n {best}, and {more} with twice that");
                with_greater_n.lock().unwrap().push(more as f64 / less as f64);
            }
            println!("{query:<72} {}", autos.iter().zip(&bests).map(cell).join("; "));
            found.lock().unwrap().push((autos, bests));
        }
    };
    std::thread::scope(|scope| {
        (0..std::thread::available_parallelism().unwrap().get())
            .for_each(|_| drop(scope.spawn(work)));
    });
    let found = found.into_inner().unwrap();
    for (at, seconds) in times.iter().enumerate() {
        let ratios =
            found.iter().map(|(autos, bests)| autos[at] as f64 / bests[at].0 as f64).collect_vec();
        let good =
            100.0 * ratios.iter().filter(|&&ratio| ratio >= 0.7).count() as f64 / count as f64;
        let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
        println!(
            "{seconds} s: {good:.1}% reach 0.7 of the best (target 98%); the least is {least:.2} (target 0.4), the median {:.2}",
            median(ratios)
        );
    }
    let least = with_greater_n.into_inner().unwrap().into_iter().fold(f64::INFINITY, f64::min);
    println!("twice the -n gives at least {least:.2} of the terms (target 0.9)");
    let steps = iproduct!(&found, 1..times.len());
    let least = steps
        .map(|((autos, _), at)| autos[at] as f64 / autos[at - 1] as f64)
        .fold(f64::INFINITY, f64::min);
    if times.len() > 1 {
        println!("more time gives at least {least:.2} of the terms (target 0.9)");
    }
}
