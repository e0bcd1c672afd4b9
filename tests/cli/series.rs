//! `guess` and `lookup`.

use crate::published::entries;
use crate::{Shell, output};

#[test]
fn the_recurrence_for_1234_avoiders_from_every_format() {
    // The known recurrence: (n+2)² a(n) = (10n² + 2n − 3) a(n−1) − 9(n−1)² a(n−2).
    let known = "a(n) = ((10*n^2 + 2*n - 3)*a(n-1) - (9*n^2 - 18*n + 9)*a(n-2))/(n^2 + 4*n + 4)\n";
    for (printing, reading) in [
        ("", ""),
        ("--from 0", "--from 0"),
        ("--from 5 --format bfile", ""),
        ("--format csv", ""),
        ("--format json", "-"),
    ] {
        let text = Shell::new().output(&format!(
            "permcount seq -p 1234 -r 0 -n 40 {printing} | permcount guess {reading}"
        ));
        assert!(
            text.contains("Conjecture")
                && text.contains("the last 4 were held back")
                && text.ends_with(known),
            "{text}"
        );
    }
}

#[test]
fn no_formula_for_1324_avoiders() {
    let shell = Shell::new();
    shell
        .write("terms", entries().iter().find(|entry| entry.id == "A061552").unwrap().expected(19));
    shell.refuses("permcount guess terms --from 0", 1, "order 1: degree up to 7");
    shell.refuses("echo 1 2 5 | permcount guess", 1, "too few");
}

#[test]
fn bad_input_is_refused() {
    let shell = Shell::new();
    shell.refuses("printf '1, 2\\n5, x' | permcount guess", 2, "line 2");
    shell.refuses("permcount guess < /dev/null", 2, "no terms");
    shell.refuses("permcount guess absent", 1, "cannot read absent");
    shell.refuses("printf '0 1\\n1 1\\n' | permcount guess --from 1", 2, "starts at n = 0");
    shell.refuses("permcount guess < <(yes 1)", 3, "limit");
    shell.refuses("permcount lookup < /dev/zero", 3, "limit");
}

fn with_download() -> Shell {
    let shell = Shell::new();
    shell.write(
        "stripped",
        "# A made-up download\nA900001 ,1,1,2,5,14,42,132,429,\nA900002 ,,\nA900003 ,0,0,5,14,42,132,429,1430,4862,16796,58786,\n\
         A900004 ,1,2,5,14,42,132,428,\nA900005 ,1,2,5,\nA900006 ,-1,3,-123456789012345678901234567890,7,8,\n",
    );
    shell.write("names", "# Names\nA900001 Catalan, from n = 0.\nA900003 Erdős's made-up tail.\n");
    shell
}

#[test]
fn lookup_matches_despite_offsets_zeros_and_more_terms() {
    let shell = with_download();
    let expected = "A900003 Erdős's made-up tail.\n  8 terms agree, your n = 3 to 10; 0 of your terms go beyond the entry's data line\n\
                    A900001 Catalan, from n = 0.\n  7 terms agree, your n = 1 to 7; 3 of your terms go beyond the entry's data line\n";
    let terms = "permcount seq -p 132 -r 0 -n 10";
    assert_eq!(shell.output(&format!("{terms} | permcount lookup --db stripped")), expected);
    shell.output("gzip stripped names");
    assert_eq!(
        shell.output(&format!("{terms} | PERMCOUNT_OEIS=stripped.gz permcount lookup")),
        expected
    );
    let signed =
        shell.output("echo 0 0 -1 3 -123456789012345678901234567890 | permcount lookup --db .");
    assert!(signed.starts_with("A900006\n  3 terms agree, your n = 3 to 5;"), "{signed}");
}

#[test]
fn lookup_without_a_match_or_a_download() {
    let shell = with_download();
    shell.refuses("echo 1 2 5 14 43 | permcount lookup --db stripped", 1, "no entry");
    shell.refuses("echo 1 2 5 14 | permcount lookup --db absent", 1, "cannot read absent");
    shell.refuses("echo 1 2 5 14 | permcount lookup --db names", 1, "not the OEIS download");
    shell.refuses(
        "gzip -c stripped | head -c 90 > cut; echo 1 2 5 14 | permcount lookup --db cut",
        1,
        "cannot read cut",
    );
    let outcome = shell.run("echo 0 0 1 11 88 638 4478 | permcount lookup");
    assert_eq!(
        (outcome.status, outcome.stdout.as_str()),
        (0, "https://oeis.org/search?q=1,11,88,638,4478\n")
    );
    assert!(outcome.stderr.contains("stripped.gz"));
}

#[test]
fn guess_gives_and_factors_the_generating_function() {
    let factored =
        output("guess --from 0 1,2,4,8,15,27,48,84,145,248,421,710,1191,1989,3309,5487,9073,14966");
    assert!(factored.contains("/((1 - x - x^2)*(1 - x - x^3))"), "{factored}");
    let both = output("seq --avoid 1234,1243,3421 -n 40 | permcount guess");
    assert!(
        both.contains("#   A(x) = ") && both.lines().last().unwrap().starts_with("a(n) = "),
        "{both}"
    );
    let root = output("seq --avoid 1243,2143,14325 -n 80 | permcount guess --syntax gp");
    assert!(
        root.contains("\na(m) = ") && root.lines().last().unwrap().starts_with("P(f) = "),
        "{root}"
    );
}

#[test]
fn guess_reads_every_format_of_counts_by_a_statistic() {
    for format in ["poly", "nested", "csv", "json"] {
        let found =
            output(&format!("seq --avoid 132 --by des -n 14 --format {format} | permcount guess"));
        assert_eq!(found.lines().last(), Some("q*x*A(x, q)^2 - (1 - x - q*x)*A(x, q) + x = 0"));
    }
    let shell = Shell::new();
    for (job, status, cause) in [
        ("--avoid 1324 --by des -n 13", 1, "no rational or algebraic function"),
        ("--avoid 132 --by maj -n 12", 1, "no rational or algebraic function"),
        ("-p 132 -r 0..1 --by des -n 9", 2, "give one sequence"),
    ] {
        shell.refuses(&format!("permcount seq {job} | permcount guess"), status, cause);
    }
}

#[test]
fn a_list_that_may_start_at_zero_gets_a_warning() {
    let run = |option| {
        Shell::new().run(&format!(
            "permcount seq --avoid 132,213 --from 0 -n 20 | permcount guess {option}"
        ))
    };
    let bare = run("");
    assert!(
        bare.stdout.ends_with("a(n) = 2^n/4\n") && bare.stderr.contains("may start at n = 0"),
        "{bare:?}"
    );
    assert_eq!(run("--from 0").stderr, "");
}

#[test]
fn a_draft_of_an_entry_reads_back() {
    let draft = output("seq -p 132 -r 1 --from 2 -n 60 --format entry");
    let data = draft.lines().nth(1).unwrap().strip_prefix("DATA: ").unwrap();
    assert!((240..=260).contains(&data.len()) && draft.contains("OFFSET: 2,3\n"), "{draft}");
    let command = draft.lines().find_map(|line| line.strip_prefix("PROG: (Shell) ")).unwrap();
    assert!(Shell::new().output(command).starts_with(data));
    let shell = Shell::new();
    shell.write("draft", &draft);
    shell.output("permcount seq -p 132 -r 1 --check draft");
    shell.refuses("permcount seq -p 132 -r 0..1 -n 5 --format entry", 2, "one sequence");
}

#[test]
fn a_draft_says_what_it_counts_and_how_it_is_indexed() {
    for (job, name, offset, keywords) in [
        (
            "seq --avoid 132 --by des -n 6",
            "Triangle read by rows: T(n,k), for k >= 0, is the number of permutations of [n] that avoid 132 and have exactly k descents.",
            "1",
            "nonn,tabl",
        ),
        (
            "seq --by maj --among simple,involutions -n 6",
            "Irregular triangle read by rows: T(n,k), for k >= 0, is the number of simple involutions of [n] that have major index k.",
            "1",
            "nonn,tabf",
        ),
        (
            "full -p 132 -n 4",
            "Number of permutations of [4] that have exactly n occurrences of 132.",
            "0",
            "nonn,fini",
        ),
        (
            "seq --avoid 132,fix,1234 -p lrmax -r 1 --at-most --total cycles -n 2",
            "Sum of the number of cycles over the permutations of [n] that avoid 132 and 1234, have exactly 0 fixed points and have at most 1 left-to-right maximum.",
            "1",
            "nonn",
        ),
    ] {
        let draft = output(&format!("{job} --format entry"));
        let field = |name: &str| draft.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        assert_eq!(["NAME: ", "KEYWORD: "].map(field), [name, keywords]);
        assert_eq!(field("OFFSET: ").split(',').next(), Some(offset));
    }
}
