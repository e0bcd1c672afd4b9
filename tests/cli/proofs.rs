//! `solve`, and counting by trees.

use crate::{Shell, output};

fn last_line(arguments: &str) -> String {
    output(&format!("solve {arguments}")).lines().last().unwrap().into()
}

/// By Simion and Schmidt, West, Bóna, and Mansour and Vainshtein.
#[test]
fn published_functions_are_proved() {
    for (arguments, function) in [
        ("--avoid 123,132", "A(x) = (1 - x)/(1 - 2*x)"),
        ("--avoid 123,3241", "A(x) = (1 - 4*x + 6*x^2 - 3*x^3 + x^4)/((1 - x)^3*(1 - 2*x))"),
        ("--avoid 132", "A(x) = (1 - sqrt(1 - 4*x))/(2*x)"),
        ("--avoid 2413,3142", "A(x) = (3 - x - sqrt(1 - 6*x + x^2))/2"),
        ("-p 1 -r 3", "A(x) = 6*x^3"),
        ("-p 1 -r 2 --at-most", "A(x) = 1 + x + 2*x^2"),
        ("-p 12,21 -r 1,1", "A(x) = 0"),
        ("--avoid 132,213 --by des", "A(x, q) = (1 - q*x)/(1 - x - q*x)"),
    ] {
        assert_eq!(last_line(arguments), function, "{arguments}");
    }
    assert!(last_line("-p 132 -r 2").contains("(2 - 15*x + 29*x^2 - 4*x^3 + 2*x^4)*sqrt(1 - 4*x)"));
}

/// Catalan's and Narayana's functions, and Noonan's for one 123.
#[test]
fn the_classics_are_proved() {
    let catalan = "A(x) = (1 - sqrt(1 - 4*x))/(2*x)";
    for (arguments, function) in [
        ("--avoid 123", catalan),
        ("--avoid 1212 --among set-partitions", catalan),
        (
            "-p 123 -r 1",
            "A(x) = (1 - 6*x + 9*x^2 - 2*x^3 - (1 - x)*(1 - 3*x)*sqrt(1 - 4*x))/(2*x^3)",
        ),
        (
            "--avoid 132 --by des",
            "A(x, q) = (1 - x + q*x - sqrt(1 - 2*x - 2*q*x + x^2 - 2*q*x^2 + q^2*x^2))/(2*q*x)",
        ),
        ("--avoid 1342,1432", "A(x) = (3 - x - sqrt(1 - 6*x + x^2))/2"),
    ] {
        assert_eq!(last_line(arguments), function, "{arguments}");
    }
    for (query, method, n) in [
        ("-p 123 -r 4", "counter", 40),
        ("--avoid 1243,2413", "passages", 16),
        ("--avoid '(231,{1},{1})' --avoid 321,1423", "automaton", 40),
        ("--avoid 132 --among up-down", "counter", 30),
        ("--avoid 231,312,2121 --among cayley-permutations", "automaton", 40),
        ("--avoid 021 --among inversion-sequences", "counter", 30),
        ("--avoid 123 --among multiset-permutations:2", "counter", 12),
        ("-p 121 -r 1 --among words:4", "automaton", 30),
    ] {
        let found: serde_json::Value =
            serde_json::from_str(&output(&format!("solve {query} --format json"))).unwrap();
        let terms =
            found["terms"].as_array().unwrap()[..=n].iter().map(|term| term.as_str().unwrap());
        let counted = output(&format!("seq {query} --from 0 -n {n}"));
        assert_eq!(terms.collect::<Vec<_>>().join(", "), counted.trim(), "{query}");
        assert_eq!(found["method"], method, "{query}");
    }
}

#[test]
fn guess_finds_from_each_format_what_solve_proves_for_two_statistics() {
    let (shell, query) = (Shell::new(), "--avoid 132 --by lrmax,des");
    let proved = last_line(query);
    assert!(proved.contains("A(x, q1, q2)^2"), "{proved}");
    for format in ["poly", "csv", "json"] {
        let line =
            format!("permcount seq {query} --from 0 -n 14 --format {format} | permcount guess");
        assert_eq!(shell.run(&line).stdout.lines().last(), Some(&*proved), "{format}");
    }
    shell.refuses(
        &format!("permcount seq {query} -n 9 | permcount estimate"),
        2,
        "several variables",
    );
}

#[test]
fn classify_proves_by_counters_and_in_words() {
    let shell = Shell::new();
    for (sets, options) in [("123\\n132", ""), ("1212\\n1221", "--among set-partitions")] {
        let found = shell
            .run(&format!("printf '{sets}' | permcount classify -n 8 --prove {options}"))
            .stdout;
        assert!(found.ends_with("1430\tproved\n"), "{found}");
    }
}

#[test]
fn json_has_the_method_the_equation_and_the_terms() {
    for (basis, method) in [("123,132", "automaton"), ("132", "trees")] {
        let text = output(&format!("solve --avoid {basis} --format json"));
        let found: serde_json::Value = serde_json::from_str(&text).unwrap();
        let terms = found["terms"].as_array().unwrap().iter().map(|term| term.as_str().unwrap());
        let counted = output(&format!("seq --avoid {basis} --from 0 -n 40 --method runs"));
        assert_eq!(terms.collect::<Vec<_>>().join(", "), counted.trim());
        assert_eq!(found["method"], method);
        assert!(found["equation"].as_str().unwrap().contains("*A"));
    }
}

#[test]
fn each_system_gets_its_own_syntax() {
    let catalan = |syntax| last_line(&format!("--avoid 132 --syntax {syntax}"));
    assert_eq!(catalan("mathematica"), "A[x_] := (1 - Sqrt[1 - 4*x])/(2*x)");
    assert_eq!(catalan("maple"), "A := x -> (1 - sqrt(1 - 4*x))/(2*x);");
    assert!(last_line("--avoid 132,213 --by des --syntax maple").starts_with("A := (x, q) -> "));
    assert!(
        last_line("--avoid 132,213 --by des --syntax mathematica").starts_with("A[x_, q_] := ")
    );
}

#[test]
fn where_no_argument_applies_it_says_why() {
    let shell = Shell::new();
    for (arguments, status, cause) in [
        ("--avoid 1324", 1, "infinitely many simple permutations"),
        ("--avoid 1324", 1, "permcount guess"),
        ("--avoid 1234", 1, "neither one counter nor finitely many passages"),
        ("--avoid 1324,1432", 1, "neither one counter nor finitely many passages"),
        ("-p 1324 -r 3", 1, "neither one counter nor finitely many passages"),
        ("--avoid 1-32", 1, "neither one counter nor finitely many passages"),
        ("--avoid 010 --among inversion-sequences", 1, "neither one counter"),
        ("--avoid 12 --among parking-functions", 1, "in parking-functions"),
        ("--avoid 132 --among involutions", 1, "no argument takes --among involutions"),
        ("--avoid 132 --by maj", 1, "they cannot carry maj"),
        ("--avoid 123,132 --by inv", 1, "cannot carry inv"),
        ("--avoid 123,132 --by maj", 1, "cannot carry maj"),
        ("-p 132 -r 31", 1, "r up to 30"),
        ("-p 132 -r 0..2", 2, "no range"),
        ("-p 132 -r 2 --at-least", 2, "no --at-least"),
        ("--avoid 132 --by des,asc,ides,lrmax,lrmin,rlmax,rlmin", 2, "6 statistics at most"),
        ("", 2, "no pattern"),
        ("--avoid 132 --certificate missing/proof.json", 1, "cannot write"),
    ] {
        shell.refuses(&format!("permcount solve {arguments}"), status, cause);
    }
}

#[test]
fn limits_end_a_huge_proof_and_spare_an_old_certificate() {
    let shell = Shell::new();
    shell.output("permcount solve --avoid 132 --certificate proof.json");
    let old = shell.read("proof.json");
    for huge in ["-p 123,132 -r 90,90", "-p 132 -r 25"] {
        let line = format!("permcount solve {huge} --certificate proof.json");
        shell.refuses(&format!("{line} --max-time 0.1s"), 3, "--max-time");
        shell.refuses(&format!("{line} --max-memory 18M"), 3, "--max-memory");
    }
    assert_eq!(shell.read("proof.json"), old);
}

#[test]
fn trees_list_their_simple_permutations() {
    let shell = Shell::new();
    for command in ["solve", "seq -n 30 --method trees"] {
        let stats = shell.run(&format!("permcount {command} -p 132 -r 1 --stats")).stderr;
        assert!(stats.contains("of length 4 or more: 2413 3142 42513\n"), "{stats}");
    }
    shell.refuses("permcount seq --avoid 1324 -n 30 --method trees", 3, "infinitely many simple");
}

#[test]
fn auto_counts_the_separable_permutations_by_trees() {
    let counted = Shell::new().run("permcount seq --avoid 2413,3142 -n 300 --stats");
    assert!(counted.stderr.contains("method: trees"), "{}", counted.stderr);
    assert!(counted.stdout.starts_with("1, 2, 6, 22, 90, 394, 1806, 8558, 41586, 206098, "));
}

#[test]
fn a_long_proof_shows_its_progress() {
    let line = "PERMCOUNT_PROGRESS=lines permcount solve -p 132 -r 12 --max-time 2s";
    Shell::new().refuses(line, 3, "progress: finding the system");
}
