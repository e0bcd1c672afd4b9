//! `classify`.

use crate::{Shell, output, samples};
use serde_json::Value;

const SETS: &str = "1234,1243\n2413,3142\n1-23\nmesh(12; 1,1),321\n1324\n";

#[test]
fn the_published_numbers_of_classes() {
    for (options, classes) in [
        ("--all 5 -n 10", 16),
        ("--all 6 -n 11", 91),
        ("--all 4 --size 2 -n 12", 38),
        ("--all 4 --size 3 -n 12", 242),
        ("--all 4 --size 4 -n 12", 1100),
    ] {
        assert_eq!(output(&format!("classify {options}")).lines().count(), classes, "{options}");
    }
}

/// These lengths are past a set's first turn.
#[test]
fn terms_are_those_of_seq() {
    for (options, of_seq) in
        [("", "--avoid"), ("--r 1", "--r 1 -p"), ("--r 1 --at-least", "--r 1 --at-least -p")]
    {
        for line in output(&format!("classify --all 4 -n 18 --all-terms {options}")).lines() {
            let (members, terms) = line.split_once('\t').unwrap();
            let last = members.rsplit("; ").next().unwrap();
            assert_eq!(output(&format!("seq {of_seq} {last} -n 18")).trim_end(), terms);
        }
    }
}

#[test]
fn a_saved_file_reads_like_a_clean_one() {
    let shell = Shell::new();
    shell.write("clean", SETS);
    let saved = "\u{feff}Sets of length 4,,\r\n\r\n# pairs\r\n\"1234,1243\",,\r\n\"2413\",\"3142\" # separable\r\n,,\r\n\
                 1-23;\r\n\"mesh(12; 1,1)\"\t321\r\nAv(1324)";
    shell.write("saved", saved);
    let clean = shell.output("permcount classify clean -n 7");
    assert_eq!(shell.output("permcount classify -n 7 < saved"), clean);
    let again =
        "permcount classify clean -n 7 | cut -f 1 | sed 's/; /\\n/g' | permcount classify -n 7";
    assert_eq!(shell.output(again), clean);
}

#[test]
fn an_index_or_a_column_of_remarks_is_left_out() {
    let shell = Shell::new();
    let clean = shell.output(r"printf '123,132\n1234,2143\n' | permcount classify -n 5");
    for table in [
        "Name,Basis\nfirst pair,\"123,132\"\nA 2,\"1234,2143\"\n",
        ",basis\n0,\"123,132\"\n1,\"1234,2143\"\n",
        "ID\tp1\tp2\n12\t123\t132\n21\t1234\t2143\n",
        "basis,\n\"123,132\",0\n\"1234,2143\",1\n",
        "p1,p2\n123,132\n1234,2143\n",
        "p;q;Notes\n123;132;checked, twice\n1234;2143;\n",
    ] {
        shell.write("table", table);
        assert_eq!(shell.output("permcount classify table -n 5"), clean, "{table}");
    }
}

#[test]
fn a_file_has_one_reading() {
    let classes = |lines: &str| {
        Shell::new().output(&format!("printf '{lines}' | permcount classify -n 7 --all-terms"))
    };
    let meshes = classes(r"mesh(12; 200)\nmesh(12; 201)\nmesh(12; 202)\n");
    assert_eq!(classes(r"(12, 200)\n(12, 201)\n(12, 202)\n"), meshes);
    assert_eq!(classes(r#""(12, 200)"\n"(12,201)"\n(12, 202),\n"#), meshes);
    assert_eq!(classes(r"(123, 132)\n(132, 213)\n"), classes(r"123,132\n132,213\n"));
}

#[test]
fn bad_input_is_named() {
    let shell = Shell::new();
    for (lines, options, status, cause) in [
        (r"123\n\n1224\n", "", 2, "stdin, line 3"),
        (r"mesh(12; 9,9)\n123\n", "", 2, "line 1"),
        (r"x1324\n123\n", "", 2, "line 1"),
        (r"I234\n123\n", "", 2, "line 1"),
        (r"avoid 123 and 132\n123\n", "", 2, "line 1"),
        (r"des,majj\ndes,maj\n", "--distribution", 2, "line 1"),
        (r"patterns,r\n1234,1\n1324,1\n", "", 2, "the column 'r'"),
        (r"basis,a(6)\n123,132\n", "", 2, "line 1"),
        (r"basis,found\n123,132\n", "", 2, "the column 'found'"),
        (r"one,two\n123,42\n", "", 2, "the column 'two'"),
        (r"id,basis\n1,123,132\n", "", 2, "more cells than the header"),
        (r#"name,basis\n"first\npair",123\n"#, "", 2, "runs on to the next line"),
        (r"1234,1\n1324,1\n", "", 2, "the 1 may be an index"),
        (r"4,1 3 2\n", "", 2, "the 4 may be an index"),
        (r"(123, 132)\n(123, 133)\n", "", 2, "line 2 cannot be"),
        (r"Patterns, notes\n123,132\n", "", 2, "'132' may be a pattern"),
        (r"Pairs\nabout 123,132\n123\n", "", 2, "line 2"),
        (r"123\nthe end\n", "", 2, "line 2"),
        (r"# nothing\n", "", 2, "no set of patterns"),
        (r"123\n", "--r 1,2", 2, "each set needs 2 patterns"),
        ("", "--all 3 --size 7", 2, "only 6"),
        ("", "--all 3 --size 3..2", 2, "type 2..3"),
        ("", "--all 3 --at-most", 2, "--r is missing"),
        ("", "--all 3 --r 0..1 --prove", 2, "no range"),
        ("", "--all-shadings 1-23", 2, "one classical pattern"),
        ("", "--all-shadings 1234", 3, "more than 400000 patterns"),
        ("", "--all 5 --size 60", 3, "sets; type another --size"),
    ] {
        shell.refuses(
            &format!("printf '{lines}' | permcount classify -n 5 {options} || exit"),
            status,
            cause,
        );
    }
}

#[test]
fn a_hard_set_is_undecided_and_the_others_are_finished() {
    for limit in ["--max-time 1s", "--max-memory 24M"] {
        let line = format!(
            r"printf '52341\n14325\n123,132\n132,213\n1234\n' | permcount classify -n 60 --format json {limit}"
        );
        let outcome = Shell::new().run(&line);
        assert_eq!(outcome.status, 3, "{outcome:?}");
        assert!(outcome.stderr.contains(limit.split(' ').next().unwrap()), "{outcome:?}");
        let found: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(found["undecided"][0]["members"].to_string(), r#"[["52341"],["14325"]]"#);
        assert_eq!(found["classes"][0]["terms"][59], (1u64 << 59).to_string());
        assert_eq!(found["classes"][1]["terms"].as_array().unwrap().len(), 4);
    }
}

#[test]
fn a_stopped_run_resumes() {
    let (shell, job) = (Shell::new(), "classify --all 4 --size 7 --from 5 -n 12");
    let mut runs = (0..).map(|run| {
        shell.run(&format!("permcount {job} --checkpoint state --max-time {}ms", 200 << run))
    });
    let finished = runs.find(|outcome| outcome.status != 3).unwrap();
    assert_eq!((finished.status, finished.stdout), (0, output(job)));
    shell.refuses("permcount classify --all 4 -n 5 --checkpoint state", 1, "belongs to other sets");
    shell.refuses("permcount seq --avoid 12 -n 5 --checkpoint state", 1, "of this command");
}

#[test]
fn shards_merge_to_the_whole() {
    let shell = Shell::new();
    shell.write("sets", format!("{SETS}4231\n"));
    for job in
        ["sets -n 8", "--all 4 --size 2 -n 9 --all-terms", "--all-shadings 1 --distribution -n 5"]
    {
        shell.output(&format!(
            "for i in 0 1 2; do permcount classify {job} --shard $i/3 > piece$i; done"
        ));
        for format in ["", "--format csv"] {
            assert_eq!(
                shell.output(&format!("permcount merge piece* {format}")),
                shell.output(&format!("permcount classify {job} {format}"))
            );
        }
    }
    shell.output("permcount classify sets -n 8 --shard 2/3 > other; permcount full -p 12 -n 3 --shard 2/3 > full");
    shell.output("sed '3s/: 1/: 2/;3s/: t/: 2*t/' piece2 > spoilt");
    for (file, cause) in [
        ("", "missing: 2/3"),
        ("piece1", "is repeated"),
        ("other", "for other sets"),
        ("full", "from another command"),
        ("spoilt", "checksum is wrong"),
    ] {
        shell.refuses(&format!("permcount merge piece0 piece1 {file}"), 1, cause);
    }
}

#[test]
fn stored_files_still_open() {
    for (shell, job) in ["v1/classes.txt", "v2/classes.txt"].into_iter().flat_map(samples) {
        let line = match shell.read("sample").starts_with(b"permcount classify-shard") {
            true => format!("permcount {job} --shard 1/2 | permcount merge sample -"),
            false => format!("permcount {job} --checkpoint sample"),
        };
        assert_eq!(shell.output(&line), output(&job), "{job}");
    }
}

#[test]
fn only_one_generating_function_is_called_proved() {
    let mark = |sets: &str, options: &str| {
        let line = format!("printf '{sets}' | permcount classify --prove {options} | cut -f 3");
        Shell::new().output(&line)
    };
    assert_eq!(mark(r"132\n231\n", "-n 6"), "proved\n");
    assert_eq!(mark(r"132\n123\n", "-n 6"), "proved\n");
    assert_eq!(mark(r"1342,1432\n1243,1342\n", "-n 6"), "\n");
    assert_eq!(mark(r"123,132\n123,231\n", "-n 3"), "refuted\n");
    assert_eq!(mark(r"132\n132,213\n", "-n 2"), "refuted\n");
    // Both are empty in the end.
    assert_eq!(mark(r"123,321\n12,321\n", "--from 5 -n 8"), "proved\n");
    assert_eq!(
        mark(r"132,213,231,312\n132,213,231,312\n12\n", "-n 8 --by des"),
        "proved\nproved\n"
    );
    let long = (1..=8).map(|value| value.to_string()).collect::<String>();
    assert_eq!(mark(&format!(r"132\n132,{long}\n"), "-n 7"), "refuted\n");
}
