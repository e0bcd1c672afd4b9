//! Words with repeated letters.

use crate::published::words;
use crate::{Shell, output, prints};
use itertools::Itertools;

#[test]
fn every_published_entry_as_far_as_it_was_recomputed() {
    for entry in words() {
        let n = entry.recomputed_to.unwrap().min(entry.last_n());
        assert_eq!(entry.check(&output(&entry.arguments(n))), n, "{}", entry.id);
        if let Some(also) = &entry.also {
            let among = &entry.among[0];
            entry.check(&output(&format!(
                "seq --avoid '{also}' --among {among} --from 0 -n 9 --format csv"
            )));
        }
    }
}

/// Each line would be wrong by an argument that holds only for permutations.
#[test]
fn nothing_leaks_from_permutations() {
    prints(
        "seq --avoid 1234 --among cayley-permutations -n 3 => 1, 3, 13
        full -p 12 --among words:2 -n 2 => t + 3
        seq --avoid 12,21 --among words:3 -n 5 => 3, 3, 3, 3, 3
        seq --avoid 012 --among inversion-sequences -n 6 => 1, 2, 5, 13, 34, 89
        seq --avoid 210 --among inversion-sequences -n 6 => 1, 2, 6, 24, 118, 674
        seq --avoid 021 --among inversion-sequences -n 6 => 1, 2, 6, 22, 90, 394
        seq --avoid 12,21,111 -p 11 -r 1 --among compositions -n 6 => 0, 1, 0, 1, 0, 1
        seq --avoid 'consecutive(11)',12,21 --among multiset-permutations:2 -n 3 => 0, 0, 0
        seq -p 1 -r 4 --among stirling-permutations -n 3 => 0, 3, 0
        seq -p 1 -r 2 --among compositions -n 5 => 0, 1, 2, 3, 4
        seq -p 1122 -r 1 --among multiset-permutations:2 -n 2 => 0, 1
        seq -p 12 -r 4 --among multiset-permutations:2 -n 2 => 0, 1
        seq -p max -r 5 --at-most --among words:9 -n 2 => 5, 25
        seq --inversions --among words:2 --from 2 -n 2 => q + 3",
    );
    let shell = Shell::new();
    shell.refuses(
        "permcount seq --avoid 12 --among set-partitions -n 5 --symmetry reverse",
        2,
        "does not keep",
    );
    shell.refuses(
        "permcount seq --avoid 12 --among words:3 -n 5 --symmetry inverse",
        2,
        "does not keep",
    );
    shell.refuses(
        "permcount seq --avoid 123 --among words:3 -n 5 --method slots",
        2,
        "takes no words:3",
    );
}

#[test]
fn every_spelling_of_a_pattern() {
    let terms = |pattern: &str| {
        output(&format!("seq --avoid '{pattern}' --among inversion-sequences -n 7"))
    };
    for same in [
        &[
            "010",
            "121",
            "0,1,0",
            "[0, 1, 0]",
            "(1 2 1)",
            "0-1-0",
            "Av(010)",
            "{010}",
            "relations(<,>,=)",
        ][..],
        &["1-01", r"1\underline{01}", "2-12", r"$1\underline{01}$"],
        &["consecutive(001)", r"\underline{001}", "relations(=,<)", "consecutive(1,1,2)"],
        &["010+000", "010,000", "{000, 010}", "[[0,0,0],[0,1,0]]", "010 000", "relations(<=,-,=)"],
        &[
            "relations(>,-,>=)",
            "relations(>, -, ≥)",
            "relations(>,−,≥)",
            r"relations(>,-,\geq)",
            "100,101,201,210",
        ],
        &["relations(>,!=)", "relations(>,≠)"],
    ] {
        assert!(same.iter().all(|pattern| terms(pattern) == terms(same[0])), "{same:?}");
    }
    assert_eq!(terms("relations(<,<,>)"), "1, 2, 6, 24, 120, 720, 5040\n");
}

#[test]
fn bad_input_is_named() {
    let table = "seq --avoid 010 -n 5 => --among
        seq --avoid 1-01 -n 5 => --among
        seq --avoid 'relations(>,-,>=)' -n 5 => --among
        seq --avoid 'consecutive(001)' --among involutions -n 5 => --among
        seq --avoid 'mesh(12; 1,1)' --among words:3 -n 5 => no mesh
        seq --avoid '3{bar 1}42' --among words:3 -n 5 => bar
        seq --avoid '(231,{1},{1})' --among words:3 -n 5 => no mesh
        seq --avoid '(12, [(0,1)])' --among words:3 -n 5 => no mesh
        seq --avoid '|12' --among words:3 -n 5 => tied end
        seq --avoid 12 --among words:3 --among compositions -n 5 => one kind of word
        seq --avoid 12 --among compositions,involutions -n 5 => family of permutations
        seq --avoid 020 --among compositions -n 5 => 1 is missing
        seq --avoid 232 --among compositions -n 5 => 1 is missing
        seq --avoid 12 --among words:0 -n 5 => number of letters
        seq --avoid 12 --among words:-3 -n 5 => number of letters
        seq --avoid 12 --among words -n 5 => number of letters
        seq --avoid 12 --among multiset-permutations:0 -n 5 => number of copies
        seq --avoid 'relations(<)' --among words:3 -n 5 => two or three
        seq --by fix --among words:3 -n 5 => no statistic of words
        seq --avoid 12 --among parking-functions --method words -n 5 => takes no parking-functions
        classify --all-relations -n 5 => --among
        classify --all-shadings 12 --among words:3 -n 5 => no mesh
        count -p 010 --among ascent-sequences 002 => not among the ascent-sequences
        count -p last 0,1,0 => --among";
    for (arguments, cause) in table.lines().filter_map(|line| line.trim().split_once(" => ")) {
        Shell::new().refuses(&format!("permcount {arguments}"), 2, cause);
    }
}

#[test]
fn alternating_permutations_start_upwards() {
    let outcome = Shell::new().run("permcount list --among alternating -n 3");
    assert!(outcome.stdout == "132\n231\n" && outcome.stderr.contains("up-down"), "{outcome:?}");
}

#[test]
fn counts_lists_and_formats() {
    prints(
        r#"count -p 010 0,1,0,2,0 => 4
        count -p 010,distinct,max,zeros,last,levels 01020 => 4,3,2,3,0,0
        count -p maj,lrmax 0,1,1,0 => 3,2
        count -p length --among compositions 10 12 1,11 12 => 1|2|2|1
        count -p length --among words:12 11 13 1,1 => 1|2|2
        list --among ascent-sequences --avoid 000 -n 3 => 001|010|011|012
        list --among stirling-permutations -n 2 => 1122|1221|2211
        list --among compositions -p length -r 2 --at-most --avoid 12,21 -n 12 => 6,6|12
        list --among inversion-sequences --avoid 01 -n 10 => 0000000000
        list --among set-partitions -n 2 --format json => {"n":2,"permutations":[[1,1],[1,2]]}
        sample --among words:3 --avoid 11,21 -n 3 --count 2 --seed 1 --format matrix => 2,0,0|0,2,0|0,0,2
        seq --among rgfs --from 0 -n 0 --format json => {"patterns":[],"among":["set-partitions"],"counts":[{"n":0,"r":[],"count":"1"}]}"#,
    );
    let entry = output("seq --avoid 201 --among inversion-sequences -n 5 --format entry");
    assert!(
        entry.starts_with("NAME: Number of inversion sequences of length n that avoid 201."),
        "{entry}"
    );
    let shell = Shell::new();
    let listed = "permcount list -p 010 -r 2 --among inversion-sequences -n 7";
    assert_eq!(shell.output(&format!("{listed} | permcount count -p 010 | uniq")), "2\n");
    let counted = output("seq -p 010 -r 2 --among inversion-sequences --from 7 -n 7");
    assert_eq!(
        shell.output(&format!("{listed} | sort -c && {listed} | wc -l")).trim(),
        counted.trim()
    );
}

#[test]
fn samples_pass_a_chi_square_test() {
    for query in [
        "--among inversion-sequences -p 010 -r 1 -n 6",
        "--among ascent-sequences --avoid 1-01 -n 6",
        "--among cayley-permutations -p 121 -r 1 -n 5",
        "--among words:4 --avoid 123 -n 4",
        "--among compositions --avoid 13-2 -n 8",
        "--among parking-functions --avoid 1212 -n 4",
        "--among multiset-permutations:2 -p maj -r 5 -n 3",
    ] {
        let (all, drawn) = (
            output(&format!("list {query}")),
            output(&format!("sample {query} --count 20000 --seed 1")),
        );
        let (counts, cells) = (drawn.lines().counts(), all.lines().count() as f64);
        assert!(counts.keys().copied().sorted().eq(all.lines().sorted()), "{query}");
        let mean = 20000.0 / cells;
        let chi_square: f64 =
            counts.values().map(|&count| (count as f64 - mean).powi(2) / mean).sum();
        assert!(
            chi_square < cells + 4.0 * (2.0 * cells).sqrt(),
            "{query}: {chi_square} for {cells}"
        );
    }
    let shell = Shell::new();
    for among in ["words:3", "compositions", "stirling-permutations", "words:2000"] {
        shell.output(&format!("permcount sample --among {among} -n 5 --count 50 --plot map.png"));
        shell.output(&format!("permcount sample --among {among} -n 5 --plot one.svg"));
        assert!(
            shell.read("map.png").starts_with(b"\x89PNG")
                && shell.read("one.svg").starts_with(b"<svg")
        );
    }
}

#[test]
fn the_published_numbers_of_wilf_classes() {
    for (arguments, classes) in [
        ("--all 3 --among inversion-sequences", 11),
        ("--all 3 --size 2 --among inversion-sequences", 48),
        ("--all 3 --size 3 --among ascent-sequences", 62),
        ("--all-relations --among inversion-sequences", 63),
    ] {
        assert_eq!(
            output(&format!("classify {arguments} -n 11")).lines().count(),
            classes,
            "{arguments}"
        );
    }
}

#[test]
fn classify_uses_only_the_symmetries_that_keep_its_words_and_its_avoided_set() {
    let sets = |arguments: &str| {
        output(&format!("classify {arguments} -n 6 --format csv")).lines().count() - 1
    };
    assert_eq!(sets("--all 3 --among cayley-permutations"), 5);
    assert_eq!(sets("--all 3 --among compositions"), 8);
    assert_eq!(sets("--all 3 --among set-partitions"), 13);
    assert_eq!(sets("--all 3 --avoid 132"), 5);
    let shell = Shell::new();
    let classes =
        shell.output("printf '123\\n321\\n' | permcount classify --avoid 132 -n 5 --all-terms");
    assert_eq!(classes, "123\t1, 2, 4, 8, 16\n321\t1, 2, 4, 7, 11\n");
}

#[test]
fn every_way_to_run_gives_the_same_counts() {
    let (job, shell) =
        ("permcount seq -p 110 -r 1 --among inversion-sequences -n 15", Shell::new());
    let expected = shell.output(job);
    for how in [
        "--method words:values",
        "--method words:positions --threads 3",
        "--verify",
        "--checkpoint c",
        "--checkpoint c",
    ] {
        assert_eq!(shell.output(&format!("{job} {how}")), expected, "{how}");
    }
    let report = shell.run(&format!("{job} --verify")).stderr;
    assert!(report.contains("by position") && report.contains("by value"), "{report}");
    let job = "permcount full -p 1-01 --among ascent-sequences -n 8";
    let merged =
        shell.output(&format!("for i in 0 1 2; do {job} --shard $i/3; done | permcount merge -"));
    assert_eq!(merged, shell.output(job));
}
