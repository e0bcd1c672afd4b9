//! The counts themselves: published values, known formulas and the edges.

use crate::published::{entries, paper};
use crate::{Shell, output, prints};
use itertools::Itertools;
use num_bigint::BigUint;

const METHODS: [&str; 8] =
    ["auto", "equations", "slots", "runs", "passages", "halves", "walk", "brute"];

#[test]
fn the_papers_outputs() {
    assert_eq!(paper().len(), 11);
    for (arguments, expected) in paper() {
        for how in ["--method equations --symmetry identity", "--method equations", "--method auto"]
        {
            assert_eq!(
                output(&format!("{arguments} {how}")).trim_end(),
                expected,
                "{arguments} {how}"
            );
        }
    }
}

#[test]
fn the_start_of_every_published_entry() {
    for entry in entries() {
        let n = entry.last_n().min(15);
        assert_eq!(output(&entry.arguments(n)), entry.expected(n), "{}", entry.id);
    }
}

#[test]
#[ignore = "slow"]
fn all_forty_published_terms_for_one_12345() {
    let entry = entries().into_iter().find(|entry| entry.id.contains("oF12345a")).unwrap();
    assert_eq!(output(&entry.arguments(40)), entry.expected(40));
}

#[test]
fn counts_past_128_bits_match_their_formulas() {
    let choose = |n: usize, k: usize| (0..k).fold(BigUint::from(1u8), |c, i| c * (n - i) / (i + 1));
    let catalan = |n: usize| choose(2 * n, n) / (n + 1);
    let one_123 = |n: usize| choose(2 * n, n - 3) * 3u8 / n;
    let one_132 = |n: usize| choose(2 * n - 3, n - 3);
    let formulas: [(&str, &dyn Fn(usize) -> BigUint); 3] =
        [("132 -r 0", &catalan), ("123 -r 1", &one_123), ("132 -r 1", &one_132)];
    for ((job, formula), (method, n)) in
        itertools::iproduct!(formulas, [("equations", 75), ("slots", 75), ("runs", 500)])
    {
        assert!(formula(n).bits() > 128);
        let expected = (3..=n).map(formula).join(", ") + "\n";
        assert!(
            output(&format!("seq -p {job} --from 3 -n {n} --method {method}")) == expected,
            "{job} by {method}"
        );
    }
}

#[test]
fn every_method_gets_the_edges_right() {
    let edges = "
        seq -p 132 -r 0 --from 0 -n 0 => 1
        seq -p 132 -r 0..1 --from 0 -n 3 => r=0: 1, 1, 2, 5|r=1: 0, 0, 0, 1
        seq -p 1243 -r 0 -n 3 => 1, 2, 6
        full -p 1243 -n 0 => 1
        seq -p 1 -r 3 --from 0 -n 4 => 0, 0, 0, 6, 0
        full -p 1 --from 0 -n 3 => 0: 1|1: t|2: 2*t^2|3: 6*t^3
        seq -p 132 -r 1000000000 -n 3 => 0, 0, 0
        seq -p 132 -p 132 -r 1,1..2 -n 5 => r=1,1: 0, 0, 1, 5, 21|r=1,2: 0, 0, 0, 0, 0
        full -p 132 -p 132 -n 3 => t1*t2 + 5
        seq -p 1234 -r 1 --at-least --from 4 -n 7 => 1, 17, 207, 2279
        seq -p 123,132 -r 1,1 --at-least -n 5 => 0, 0, 0, 4, 52
        seq -p 132 -r 0 --at-least -n 4 => 1, 2, 6, 24
        seq -p 132 -r 1 --at-most -n 5 => 1, 2, 6, 19, 63";
    for method in METHODS {
        prints(&edges.replace(" =>", &format!(" --method {method} =>")));
    }
    let not_for_runs = "
        full -p 12 -n 3 => t^3 + 2*t^2 + 2*t + 1
        seq -p 21 -r 2 -n 5 => 0, 0, 2, 5, 9
        seq -p 12,21 -r 0 -n 3 => 1, 0, 0";
    for method in METHODS.iter().filter(|&&method| method != "runs") {
        prints(&not_for_runs.replace(" =>", &format!(" --method {method} =>")));
    }
    let nor_for_passages = "
        full -p 312 -n 3 --inversions => t*q^2 + q^3 + q^2 + 2*q + 1
        seq -p 123 -r 120 --from 9 -n 10 => 0, 1";
    for method in METHODS.iter().filter(|method| !["runs", "passages"].contains(method)) {
        prints(&nor_for_passages.replace(" =>", &format!(" --method {method} =>")));
    }
}

#[test]
fn more_occurrences_than_can_be_take_no_counting() {
    assert_eq!(output("seq -p 1324 -r 1000000000 -n 300"), vec!["0"; 300].join(", ") + "\n");
    // Fewer than C(30,3), but more than any permutation holds.
    assert_eq!(output("seq -p 132 -r 3000 --from 30 -n 30"), "0\n");
}

#[test]
fn r_in_the_hundreds() {
    let by = |method: &str, job: &str| output(&format!("seq {job} --method {method}"));
    for job in ["-p 21 -r 300 --from 30 -n 32", "-p 1234 -r 260 --from 11 -n 11 --at-most"] {
        assert_eq!(by("equations", job), by("auto", job));
    }
    assert_eq!(
        by("equations", "-p 123 -r 255..257 --from 13 -n 13"),
        by("halves", "-p 123 -r 255..257 --from 13 -n 13")
    );
    // The permutations of length 25 with 299 inversions are those with one pair in order.
    assert_eq!(by("auto", "-p 21 -r 299 --from 25 -n 25"), "24\n");
}

#[test]
fn avoiders_by_inversions_as_a_table() {
    // With r < n − 1 inversions, 1324-avoiders are pairs of partitions.
    prints(
        "seq -p 1324 -p 21 -r 0,0..5 --from 20 -n 20 => r=0,0: 1|r=0,1: 2|r=0,2: 5|r=0,3: 10|r=0,4: 20|r=0,5: 36",
    );
}

#[test]
fn threads_change_nothing() {
    for job in ["seq -p 1342 -r 1 -n 18", "seq -p 1243 -r 2 -n 26", "full -p 2413,21 -n 10"] {
        assert_eq!(output(&format!("{job} --threads 1")), output(&format!("{job} --threads 7")));
    }
}

#[test]
fn verify_says_what_it_compared() {
    let outcome = Shell::new().run("permcount seq -p 1243 -r 1 -n 12 --method runs --verify");
    assert_eq!((outcome.status, outcome.stdout), (0, output("seq -p 1243 -r 1 -n 12")));
    assert!(
        outcome.stderr.contains("verified: runs on 1243 and ")
            && outcome.stderr.contains("n = 4 to 12")
    );
    assert_eq!(outcome.stderr.matches("runs").count(), 1);
}

#[test]
fn count_and_list() {
    prints(
        "
        count -p 312 -p 231 3124 => 1,0
        count -p 123 5 2 1 3 4 => 2
        count -p 21 '[10, 9, 8, 7, 6, 5, 4, 3, 2, 1]' 1 => 45|0
        list -p 123 -r 2 --at-least -n 4 => 1234|1243|1324|2134
        list -p 12 -r 0 -n 10 => 10,9,8,7,6,5,4,3,2,1
        list -p 1243 -r 2 -n 7 | permcount count -p 1243 | uniq -c | tr -d ' ' => 5432",
    );
    let shell = Shell::new();
    shell.write("in", "\u{feff}My permutations\r\n# two\r\n\r\n52134,\r\n5 3 4 1 2 # none\r\n");
    assert_eq!(shell.output("permcount count -p 123 < in"), "2\n0\n");
    assert_eq!(shell.output("seq -s , 1200 | permcount count -p 1234"), "85968659700\n");
    shell.refuses("printf '\\n1223\\n' | permcount count -p 12", 2, "line 2");
    shell.refuses("seq -s , 30001 | permcount count -p 2413", 3, "the limit for 2413 is 30000");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn count_takes_memory_in_proportion_to_its_input() {
    let line = "seq -s ' ' 1000000 -1 1 | (ulimit -d 150000; permcount count -p 21,321,32-1)";
    assert_eq!(Shell::new().output(line), "499999500000,166666166667000000,499998500001\n");
    // The table for a pattern that needs n² steps would take 16 MB.
    let line = "seq -s ' ' 8000 | (ulimit -d 15000; permcount count -p 132)";
    assert_eq!(Shell::new().output(line), "0\n");
}

#[test]
fn a_list_has_no_dead_ends() {
    for (job, lines) in [
        ("--avoid 123,132,231 -n 30", 30),
        ("-p inv -r 66 -n 12", 1),
        ("-p maj -r 104 --at-least -n 15", 15),
        ("--avoid 123,231 -n 40", 781),
    ] {
        let listed = Shell::new().output(&format!("timeout 60 permcount list {job}"));
        assert_eq!(listed.lines().count(), lines, "{job}");
    }
}

#[test]
fn a_small_class_goes_by_any_statistic() {
    let job = "seq --avoid 123,231 -p fix -r 2";
    let terms = Shell::new().output(&format!("permcount {job} -n 67 --max-time 60s"));
    assert!(terms.starts_with(output(&format!("{job} -n 30 --method slots")).trim_end()));
    let listed = output("list --avoid 123,231 -p fix -r 2 -n 67").lines().count();
    assert!(terms.ends_with(&format!(", {listed}\n")), "{terms}");
}

/// The plan that is the best at first is not the best in the end.
#[test]
fn auto_changes_its_plan_on_the_way() {
    let report = Shell::new().run("permcount seq -p 2134 -r 1 -n 100 --stats").stderr;
    assert!(report.contains("method: slots (alike runs) on 2134"), "{report}");
}

/// The probes of a slow starter get past the runs of the leader here.
#[test]
fn terms_from_probes_are_those_of_a_run() {
    let job = "seq --avoid 'mesh(3421; 1,3)' --avoid 2341 --format bfile";
    let raced = Shell::new().run(&format!("permcount {job} --max-time 1s")).stdout;
    let n = raced.lines().count();
    assert_eq!(raced, output(&format!("{job} -n {n} --method slots:alike-weights")));
}

#[test]
fn a_run_that_outgrows_its_slots_is_tried_again_shorter() {
    let outcome = Shell::new().run("permcount seq --avoid 321 --among involutions --method boxes");
    assert!(outcome.status == 3 && outcome.stdout.split(", ").count() > 200, "{}", outcome.stderr);
}
