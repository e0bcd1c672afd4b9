//! Bad arguments, and the streams.

use crate::{Shell, output, prints};

#[test]
fn refusals_show_what_to_type() {
    let table = "
        seq -p 1223 -r 0 -n 5 => 2 is repeated
        seq -p 1[23]4 -r 0 -n 5 => 1-23-4
        seq -p '' -r 0 -n 5 => empty
        seq -p 132 -r -1 -n 5 => --r 2
        seq -p 132 -r 99999999999999999999 -n 5 => --r 2
        seq -p 132 -r 0-3 -n 5 => --r 0..3
        seq -p 132 -r 3..1 -n 5 => --r 1..3
        seq -p 132 -r '' -n 5 => --r 0
        seq -p 132 -r 0..1000000000 -n 5 => narrower ranges
        seq -p 132,123 -r 1 -n 5 => --r 1,0
        seq -p 132,123 -r 0..2 -n 5 => --r 0..2,0
        seq -p 132 -r 1,2 -n 5 => 2 values for 1 pattern
        seq -p 132 -r 0 -n -5 => --n 10
        seq -p 132 -r 0 -n 99999999999999999999 => --n 10
        seq -p 132 -r 0 -n 5 --from 6 => --from 5
        seq -p 132 -r 0 -n 5 --at-most --at-least => cannot be used with
        seq -p 132 -r 0 -n 5 --threads 0 => --threads 4
        seq -p 132 -r 0 -n 5 --max-memory lots => 8G
        seq -p 132 -r 0 -n 5 --max-time -1s => 90s
        seq -p 1324 -r 0 -n 5 --method equations => cannot do this job
        seq -p 1432 -r 0 -n 5 --method runs => cannot do this job
        seq -p 132 -r 8 -n 9 --method passages => r up to 7
        full -p 132 -n 4 --method passages --shard 0/2 => --shard
        seq -p 132 -r 0 -n 5 --method runs --inversions => cannot do this job
        seq -p 132 -r 0..1 -n 5 --format bfile => one sequence
        seq -p 132 -r 0 -n 5 --plot picture.pdf => picture.svg
        full -p 132,123 -n 5 --format oeis => --format poly
        full -p 132 -n 5 --shard 4/4 => --shard 0/8
        full -p 132 => --n
        count -p 12 1224 => 2 is repeated";
    for (arguments, cause) in table.trim().lines().map(|line| line.split_once(" => ").unwrap()) {
        Shell::new().refuses(&format!("permcount {arguments}"), 2, cause);
    }
}

#[test]
fn r_as_people_type_it() {
    for r in ["-r 2,2", "-r 2 -r 2", "-r '2, 2'", "-r '(2,2)'", "--r=2,2"] {
        prints(&format!("seq -p 'Av(123,132)' {r} -n 7 => 0, 0, 0, 1, 6, 26, 94"));
    }
    prints("seq -p 123 -p 132 -r '0 .. 1, 0' -n 4 => r=0,0: 1, 2, 4, 8|r=1,0: 0, 0, 1, 4");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in ["seq -p 132 -r 0", "list -p 1324 -r 0 -n 30", "full -p 123,132,213,231 -n 9"]
    {
        let outcome = Shell::new().run(&format!("permcount {arguments} | head -c 5"));
        assert_eq!(
            (outcome.status, outcome.stdout.len(), outcome.stderr.as_str()),
            (0, 5, ""),
            "{arguments}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    for arguments in [
        "seq -p 132 -r 0 -n 5",
        "list -p 132 -r 0 -n 3",
        "full -p 132 -n 5 --shard 0/2",
        "count -p 1 1",
    ] {
        Shell::new().refuses(&format!("permcount {arguments} > /dev/full"), 1, "cannot write");
    }
}

#[test]
fn stats_go_to_stderr() {
    let outcome = Shell::new().run("permcount seq -p 2134 -r 1 -n 6 --method equations --stats");
    assert_eq!(outcome.stdout, "0, 0, 0, 1, 11, 88\n");
    for line in [
        "method: equations on 1243",
        "states: ",
        "rules: the functional equations\n",
        "time: ",
        "peak memory: ",
    ] {
        assert!(outcome.stderr.contains(line), "{}", outcome.stderr);
    }
}

#[test]
fn an_equivalent_pattern_is_named_and_can_be_ruled_out() {
    let run = |more| Shell::new().run(&format!("permcount seq -p 1432 -r 0 -n 18 --stats {more}"));
    let (auto, itself, verified) = (run(""), run("--symmetry identity"), run("--verify"));
    assert!(auto.stderr.contains(", Wilf-equivalent to 1432"), "{auto:?}");
    assert!(itself.stderr.contains(" on 1432\n"), "{itself:?}");
    let methods: Vec<_> =
        verified.stderr.lines().filter(|line| line.starts_with("method")).collect();
    assert!(methods[0].contains("Wilf") && !methods[1].contains("Wilf"), "{verified:?}");
    assert!(auto.stdout == itself.stdout && auto.stdout == verified.stdout);
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    for command in
        ["", "seq", "full", "count", "list", "guess", "estimate", "lookup", "merge", "completions"]
    {
        assert!(output(&format!("{command} --help")).contains("Example"), "{command}");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(output(&format!("completions {shell}")).contains("max-memory"));
    }
}
