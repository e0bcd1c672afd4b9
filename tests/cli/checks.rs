//! `--check`, `--verify`, and plans by name.

use crate::{Shell, output};

#[test]
fn a_file_is_checked_as_far_as_it_goes() {
    let shell = Shell::new();
    shell.write("entry", "%I A000108\n%S A000108 1,1,2,5,14,42\n%O A000108 0,3\n");
    shell.write("list", "5, 14, 42\r\n");
    shell.write("triangle", "1, 1, 2, 5, 1, 14, 5\n");
    shell.write("padded", "1, 1, 0, 1, 1, 0, 1, 4, 1, 0\n");
    shell.write("fixed", "1, 0, 1, 2, 3, 0, 1\n");
    shell.write("rows", "1, 0\n1, 1, 0\n1, 4, 1, 0\n");
    shell.write("polynomials", "[1, q + 1, q^2 + 4*q + 1]\n");
    shell.write("shifted", "0 1\n1 2\n2 5\n");
    for (arguments, printed, verdict) in [
        ("seq --avoid 132 --check entry", "1, 2, 5, 14, 42", "entry agrees for n = 0 to 5\n"),
        ("seq --avoid 132 --check entry --from 4", "14, 42", "4 to 5; its first 4 terms were not"),
        (
            "seq --by des --from 0 --check padded -n 3 --format oeis",
            "1, 1, 1, 1, 1, 4, 1",
            "0 to 3, but for zeros",
        ),
        ("seq --by fix --from 2 --check fixed --format oeis", "1, 0, 1, 2, 3, 0, 1", "2 to 3\n"),
        ("seq --by des --check rows --format oeis", "1, 1, 1, 1, 4, 1", "1 to 3\n"),
        ("seq --by des --check polynomials --format oeis", "1, 1, 1, 1, 4, 1", "1 to 3\n"),
        ("seq --avoid 132 --check entry -n 3", "1, 2, 5", "0 to 3; its last 2 terms were not"),
        ("seq --avoid 132 --check list --from 3 -n 6", "5, 14, 42, 132", "for n = 3 to 5\n"),
        ("seq --avoid 132 --check shifted --offset 0", "1, 2, 5", "for n = 1 to 3\n"),
        (
            "full -p 132 --from 0 --check triangle --format oeis",
            "1, 1, 2, 5, 1, 14, 5, 4, 1",
            "0 to 4",
        ),
    ] {
        let outcome = shell.run(&format!("permcount {arguments}"));
        assert_eq!((outcome.status, outcome.stdout.trim_end()), (0, printed), "{outcome:?}");
        assert!(outcome.stderr.contains(verdict), "{outcome:?}");
    }
}

#[test]
fn the_first_difference_is_named() {
    let shell = Shell::new();
    shell.output("permcount seq --avoid 1342 -n 9 --format bfile > b");
    let outcome = shell.run("permcount seq --avoid 1324 --check b --method slots:promises");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (1, "1, 2, 6, 23, 103\n"));
    assert!(outcome.stderr.contains("at n = 6: the count is 513, but term 6 of b is 512"));
    assert!(!outcome.stderr.contains("agrees"));
    shell.write("first", "0 7\n1 1\n2 2\n");
    shell.write("rows", "1: 1\n2: 1 1\n3: 1 4 1 1\n");
    for (arguments, status, cause) in [
        ("seq --avoid 1342 --from 10 --check b", 2, "none of those is asked for"),
        ("seq -p 1342 -r 0..1 --check b", 2, "one list of terms"),
        ("full -p 132 --check b", 2, "--from 0"),
        ("full -p 132 -n 3 --check b", 1, "at n = 3, power 0"),
        ("seq --avoid 1324 --check first", 1, "at n = 0: the count is 1, but term 0 of first is 7"),
        ("seq --by des --from 3 --check rows", 1, "at n = 3, power 3: the count is 0, but row 3"),
        ("seq --avoid 132 --check rows", 2, "has a row for each n"),
        ("seq --avoid 132 --check absent", 1, "cannot read absent"),
    ] {
        shell.refuses(&format!("permcount {arguments}"), status, cause);
    }
}

#[test]
fn a_plan_is_chosen_by_its_name() {
    let job = "seq -p 2413 -r 1 -n 10";
    for (name, stated) in [
        ("slots:weights", "slots on"),
        ("slots:values", "slots (from single values) on"),
        ("SLOTS:Promises", "slots (promises) on"),
        ("slots:alike", "slots (alike runs) on"),
        ("slots:alike-weights", "slots (weights in alike runs) on"),
        ("slots:tallied", "slots (tallied) on"),
        ("walk:prefixes", "walk on"),
    ] {
        let outcome = Shell::new().run(&format!("permcount {job} --method {name} --stats"));
        assert_eq!(outcome.stdout, output(job));
        assert!(outcome.stderr.starts_with(&format!("method: {stated}")), "{outcome:?}");
        assert!(include_str!("../../docs/methods/README.md").contains(&name.to_lowercase()));
    }
    let help = output("seq --help");
    assert!(help.contains("- slots: ") && !help.contains("slots:promises"), "{help}");
}

#[test]
fn the_image_that_is_named_is_the_one_that_is_counted() {
    let stats = |options: &str| {
        let outcome =
            Shell::new().run(&format!("permcount seq --avoid 132,231 -n 10 --stats {options}"));
        assert!(outcome.stdout.ends_with("256, 512\n"), "{outcome:?}");
        (outcome.stderr.lines().next().unwrap().to_string(), outcome.figure("states"))
    };
    let [usual, inverse, identity] = ["", "--symmetry inverse", "--symmetry identity"].map(stats);
    assert_eq!(usual, inverse);
    assert_eq!(
        (&*usual.0, &*identity.0),
        ("method: automaton on 132 312", "method: automaton on 132 231")
    );
    assert!(identity.1 > usual.1);
    let long = output("seq --avoid 132,231 --from 61 -n 61 --symmetry identity");
    assert_eq!(long, format!("{}\n", 1u64 << 60));
}

#[test]
fn a_refusal_names_the_option_that_it_is_due_to() {
    for (arguments, status, cause) in [
        ("--avoid 132 --total des -n 6 --method runs", 2, "with this --total"),
        ("--avoid 132 --by maj -n 6 --method passages", 2, "with this --by"),
        ("--avoid 132 -n 6 --inversions --method slots:weights", 2, "with this --inversions"),
        ("--avoid 132 -n 6 --method walk:cycles", 2, "it takes only involutions"),
        ("--avoid 132 --by den -n 6 --method slots", 2, "it takes no count by den"),
        ("--avoid 1-32 -n 6 --method boxes", 2, "it takes classical patterns only"),
        ("-p 132 -r 31 -n 12 --method trees", 2, "it takes r up to 30"),
        ("--avoid 132 -n 6 --method slots:nine", 2, "slots"),
        (
            "--avoid 132 --among simple --by cycles --from 22 -n 22 --by den --verify",
            3,
            "--verify needs",
        ),
    ] {
        Shell::new().refuses(&format!("permcount seq {arguments}"), status, cause);
    }
}

#[test]
fn verify_gives_each_computation_its_own_lines() {
    let outcome = Shell::new().run("permcount seq --avoid 1342 -n 40 --verify");
    let lines: Vec<&str> = outcome.stderr.lines().collect();
    assert_eq!(lines[0], "verified: two computations agree for n = 1 to 40");
    assert!(lines[1].starts_with("the first ended with ") && lines.len() <= 6, "{lines:?}");
}

#[test]
fn verify_says_what_the_two_plans_share() {
    for (job, shared) in [
        ("-p 1324 -r 1 -n 12", "no rule"),
        ("--avoid 1-42-3 --from 30 -n 30", "the weights and their kernel"),
        ("--avoid 21 --by cycles --by den --from 18 -n 18", "the definitions"),
    ] {
        let outcome = Shell::new().run(&format!("permcount seq {job} --verify"));
        assert!(
            outcome.status == 0 && outcome.stderr.contains(&format!("they share {shared}")),
            "{outcome:?}"
        );
    }
}
