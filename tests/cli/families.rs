//! `--among`, `--by` and `--total`.

use crate::published::kinds;
use crate::{Shell, output, prints};
use itertools::Itertools;
use num_bigint::BigUint;

/// Row 50 of the triangle that starts with `[1]` for n = 0, from the rule for one entry.
fn row_50(entry: impl Fn(usize, usize, &dyn Fn(usize) -> BigUint) -> BigUint) -> Vec<BigUint> {
    let mut row = vec![BigUint::from(1u8)];
    for n in 1..=50 {
        let before = |k: usize| row.get(k).cloned().unwrap_or_default();
        row = (0..row.len() + n).map(|k| entry(n, k, &before)).collect();
        row.truncate(row.iter().rposition(|count| *count != BigUint::ZERO).unwrap() + 1);
    }
    row
}

#[test]
fn the_classical_numbers_to_length_50() {
    let eulerian = row_50(|n, k, t| t(k) * (k + 1) + t(k.wrapping_sub(1)) * n.saturating_sub(k));
    let mahonian = row_50(|n, k, t| (0..n).map(|i| t(k.wrapping_sub(i))).sum());
    let stirling = row_50(|n, k, t| t(k) * (n - 1) + t(k.wrapping_sub(1)));
    // Entringer's numbers: each row is the running sums of the one before, from its end.
    let entringer = row_50(|n, k, t| (0..k).filter(|_| k <= n).map(|i| t(n - 1 - i)).sum());
    for (options, row) in [
        ("--by des", &eulerian[..]),
        ("--by inv", &mahonian),
        ("--by maj", &mahonian),
        ("--by lrmax", &stirling),
        ("--by rlmin", &stirling),
        ("--among up-down", &entringer[50..]),
    ] {
        let printed = output(&format!("full {options} -n 50 --format oeis"));
        assert_eq!(printed.trim_end(), row.iter().join(", "), "{options}");
    }
}

#[test]
fn formats_name_the_statistics() {
    prints(
        r#"seq --avoid 132 --by des --from 4 -n 4 => q^3 + 6*q^2 + 6*q + 1
        full -p 123 --by Des,fix -n 3 => t*q2^3 + q1^2*q2 + 2*q1*q2 + 2*q1
        full --by exc --inversions -n 3 --format latex => q_{1}^{3} q_{2} + q_{1}^{2} q_{2}^{2} + q_{1}^{2} q_{2} + 2 q_{1} q_{2} + 1
        seq --by inv --by 'mesh(1; 0,0)' -n 1 --format csv => n,inv,"mesh(1; 0,0)",count|1,0,1,1
        seq --among odd --by maj --total fix --from 2 -n 3 --format json => {"patterns":[],"among":["odd"],"total":"fix","moment":1,"counts":[{"n":3,"r":[],"maj":1,"count":"1"},{"n":3,"r":[],"maj":2,"count":"1"},{"n":3,"r":[],"maj":3,"count":"1"}]}
        seq --total cycles --moment 2 -n 4 --format bfile => 1 1|2 5|3 23|4 120
        seq -p 123 -r 1 --at-least --total des -n 4 => 0, 0, 0, 9
        list --among Up_Down,involutions -n 5 => 13254|15342|35142
        full --among cyclic --by des,exc -n 3 --plot both.svg => q1*q2^2 + q1*q2"#,
    );
}

#[test]
fn refusals_list_the_names() {
    for (arguments, cause) in [
        ("seq --among zigzag -n 5", "up-down, down-up, derangements"),
        ("seq --by descents -n 5", "inv, des, asc"),
        ("seq --total 1223 -n 5", "2 is repeated"),
        ("seq --total des,inv -n 5", "one statistic"),
        ("seq --by inv --inversions -n 5", "twice"),
        ("seq --by des --moment 2 -n 5", "--total"),
        ("seq --by exc -p 132 -r 0 -n 5 --symmetry inverse", "does not keep exc"),
        ("seq --among cyclic -n 5 --method slots", "no count among cyclic"),
        ("seq --avoid 1-32 --among cyclic -n 5 --method boxes", "classical patterns"),
        ("seq --avoid 132 --among simple,involutions -n 5 --method boxes", "leave out --method"),
        ("full -p 132 --among even -n 5 --method halves", "no count among even"),
    ] {
        Shell::new().refuses(&format!("permcount {arguments}"), 2, cause);
    }
}

#[test]
#[ignore = "slow"]
fn long_runs_work_with_them() {
    for job in [
        "seq --avoid 1324 --among involutions --by fix -n 12",
        "seq --avoid 1342 --among derangements --total 21 -n 12",
        "full -p 132 --among simple --by maj -n 9",
    ] {
        let (shell, expected) = (Shell::new(), output(job));
        assert_eq!(output(&format!("{job} --verify")), expected);
        shell.run(&format!("permcount {job} --checkpoint c --max-time 10ms"));
        assert_eq!(shell.output(&format!("permcount {job} --checkpoint c")), expected);
    }
    let stopped = Shell::new().run("permcount seq --avoid 1324 --among cyclic --max-time 300ms");
    assert!(stopped.status == 3 && stopped.stdout.starts_with("1, 1, 2, 6, "), "{stopped:?}");
}

#[test]
fn boxes_reach_past_the_walk_and_agree_with_the_published_entries() {
    let is_for_boxes =
        |family: &str| ["involutions", "cyclic", "simple", "derangements"].contains(&family);
    let entries =
        kinds().into_iter().filter(|entry| matches!(&entry.among[..], [one] if is_for_boxes(one)));
    let mut checked = 0;
    for entry in entries {
        let n = if entry.among == ["involutions"] { 20 } else { 14 };
        assert_eq!(entry.check(&output(&format!("{} --method boxes", entry.arguments(n)))), n);
        checked += 1;
    }
    assert!(checked >= 10, "{checked}");
    // Involutions with no 1234 are counted by the Motzkin numbers.
    prints("seq --avoid 1234 --among involutions --from 40 -n 40 => 66368199913921497");
}

#[test]
fn boxes_are_a_second_opinion_that_shares_no_rule() {
    let line = "permcount seq -p 1324 -r 1 -n 12 --method boxes --verify";
    let outcome = Shell::new().run(line);
    assert_eq!(outcome.stdout, output("seq -p 1324 -r 1 -n 12 --method slots"));
    assert!(
        outcome.stderr.contains("boxes on") && outcome.stderr.contains("share no rule"),
        "{outcome:?}"
    );
}

#[test]
fn a_class_whose_slots_stay_few_goes_past_the_limit_of_slots() {
    // Simion and Schmidt: C(n, 2) + 1.
    prints("seq --avoid 123,312 --from 5000 -n 5000 => 12497501");
}

#[test]
fn a_class_with_no_more_simple_permutations_is_not_searched() {
    let printed = output("seq --avoid 2413,3142 --among simple -n 500");
    assert_eq!(printed, format!("1, 2{}\n", ", 0".repeat(498)));
}
