//! How soon terms come, and what that costs.

use crate::measure::{arrivals, median, run};
use crate::patterns;

/// The time of a run that counts length `n` alone.
fn direct(job: &str, n: usize) -> f64 {
    run(&format!("seq {job} --from {n} -n {n}")).seconds
}

pub fn first_terms() {
    let pairs = patterns::classes(4, 2).into_iter().map(|pair| format!("-p {pair} -r 0"));
    let singles =
        itertools::iproduct!(patterns::all(5), 0..3).map(|(p, r)| format!("-p {p} -r {r}"));
    let jobs: Vec<String> = pairs.chain(singles).collect();
    for options in ["", " -n 22", " -n 60 --max-time 1h", " --verify"] {
        let tenth = |job: &String| (arrivals(&format!("seq {job}{options}"), 10)[9], job.clone());
        let (seconds, job) = jobs.iter().map(tenth).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let count = jobs.len();
        println!(
            "the slowest of {count}: ten terms of {job}{options} in {seconds:.3} s; target 0.5 s"
        );
    }
}

/// Each term's wait as a multiple of its direct run, and the whole run's.
pub fn ladder() {
    for (job, last) in [
        ("-p 32541 -r 0", 22),
        ("-p 1432 -r 1", 55),
        ("-p 1324 -r 1", 23),
        ("-p 52341 -r 1", 17),
        ("-p 4123,4312 -r 0", 400),
        ("-p 1243 -r 1", 110),
        ("-p 132 -r 3", 400),
        ("-p 2341 -r 1 --method equations", 17),
    ] {
        let (mut overheads, mut runs) = (Vec::new(), Vec::new());
        for _ in 0..3 {
            let times = arrivals(&format!("seq {job} -n {last}"), last);
            overheads.push(times[last - 1] / direct(job, last));
            runs.push(times);
        }
        let arrival = |n: usize| median(runs.iter().map(|times| times[n - 1]).collect());
        // The longest waits are for the terms that follow a pause.
        let after_pauses = (2..=last).filter(|&n| arrival(n) > 1.2 * arrival(n - 1));
        let waits = after_pauses.map(|n| (arrival(n) / direct(job, n), n));
        let (wait, n) = waits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((1.0, last));
        println!(
            "{job:<34} n = {last:<3} {:5.2} s, {:.2} times a direct run (target 1.2); term {n} waits {wait:.1} times its own (target 12)",
            arrival(last),
            median(overheads),
        );
    }
}

/// CPU time over counted work, at the sizes of probes and above.
pub fn work() {
    let mut ratios = Vec::new();
    for (method, command, lengths) in [
        ("equations", "seq -p 1243 -r 2", [17, 23]),
        ("equations", "seq -p 2341 -r 1", [12, 16]),
        ("equations", "seq -p 132 -r 0 --inversions", [35, 60]),
        ("slots", "seq -p 1342,3142 -r 0", [400, 1000]),
        ("slots", "seq -p 1324 -r 1", [17, 22]),
        ("slots", "seq -p 2143 -r 2", [20, 30]),
        ("slots", "seq -p 25314 -r 0", [18, 22]),
        ("slots", "seq -p 2461357 -r 1", [14, 16]),
        ("slots", "seq -p 2143 -r 1", [50, 90]),
        ("slots", "seq -p 2413 -r 1", [24, 28]),
        ("passages", "seq -p 3241 -r 1", [24, 50]),
        ("passages", "seq -p 2413 -r 2", [13, 22]),
        ("passages", "seq -p 2413,3142 -r 0", [18, 34]),
        ("runs", "seq -p 1243 -r 1", [35, 70]),
        ("runs", "seq -p 132 -r 5", [30, 100]),
        ("halves", "full -p 1324", [12, 14]),
        ("halves", "full -p 132", [16, 19]),
        ("slots", "seq --avoid 23-41", [18, 22]),
        ("slots", "seq --avoid 1-42-3", [60, 120]),
        ("slots", "seq --avoid 1324 --by des", [18, 22]),
        ("slots", "seq --avoid 1324 --among derangements", [15, 18]),
        ("slots", "seq --avoid 123 --total 231", [25, 40]),
        ("walk", "seq --avoid 1324 --among involutions", [15, 18]),
        ("walk", "seq --avoid 132 --among cyclic", [13, 15]),
        ("walk", "seq --avoid 1-32 --among simple", [11, 13]),
        ("brute", "full -p 1324", [9, 10]),
    ] {
        for n in lengths {
            let how = format!("--method {method} --symmetry identity --threads 1 --stats");
            let measured = run(&format!("{command} --from {n} -n {n} {how}"));
            let work: f64 = measured.stat("work").split(' ').next().unwrap().parse().unwrap();
            let ratio = 1e9 * measured.cpu_seconds / work;
            let plan = measured.stat("method");
            println!(
                "{command:<30} n = {n:<3} {:6.3} s, {ratio:.2} ns a unit, {plan}",
                measured.cpu_seconds
            );
            ratios.push(ratio);
        }
    }
    ratios.sort_by(f64::total_cmp);
    println!("from {:.2} to {:.2}; target 0.33 to 3", ratios[0], ratios[ratios.len() - 1]);
}
