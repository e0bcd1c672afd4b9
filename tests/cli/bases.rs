//! `basis`.

use crate::{Shell, output};

/// Writes the members up to `n` to the file `members`.
fn shell_with(options: &str, n: usize) -> Shell {
    let shell = Shell::new();
    shell
        .output(&format!("for n in $(seq {n}); do permcount list {options} -n $n; done > members"));
    shell
}

#[test]
fn a_list_gives_patterns_that_avoid_takes() {
    let shell = shell_with("-p stack-sorts -r 2 --at-most", 6);
    let found = shell.run("permcount basis members");
    assert_eq!(found.stdout, "2341\nmesh(3241; 1,4)\n");
    assert!(
        found.stderr.contains("n = 6") && found.stderr.contains("conjecture"),
        "{}",
        found.stderr
    );
    assert_eq!(
        shell.output("sort -R members | cat - members | permcount basis --format json"),
        "{\"patterns\":[\"2341\",\"mesh(3241; 1,4)\"],\"n\":6}\n"
    );
    let counted = shell.output("permcount basis members | sed 's/^/--avoid=/' | tr '\\n' '\\0' | xargs -0 permcount seq -n 8");
    assert_eq!(counted, "1, 2, 6, 22, 91, 408, 1938, 9614\n");
}

#[test]
fn options_choose_a_set_of_permutations_or_of_words() {
    assert_eq!(output("basis -p lis -r 2 --at-most -n 5"), "123\n");
    assert_eq!(output("basis --avoid 123,1234,321 -n 8"), "123\n321\n");
    assert_eq!(
        output("basis --avoid 'relations(>,-,>=)' --among inversion-sequences -n 7"),
        "100\n101\n201\n210\n"
    );
    for (among, patterns) in
        [("inversion-sequences", "021"), ("set-partitions", "212"), ("compositions", "112")]
    {
        let shell = shell_with(&format!("--avoid {patterns} --among {among}"), 7);
        assert_eq!(
            shell.output(&format!("permcount basis members --among {among}")).trim(),
            patterns
        );
    }
}

#[test]
fn it_shows_what_stands_in_the_way() {
    let shell = shell_with("-p stack-sorts -r 2 --at-most", 6);
    shell.refuses("permcount basis members --classical", 1, "3241 is not in the set");
    shell.refuses("permcount basis members --length 3", 1, "2341 is not in the set");
}

#[test]
fn a_bad_list_gets_its_cause() {
    let shell = shell_with("--avoid 231", 6);
    for (line, cause) in [
        ("head -n -9 members | permcount basis", "stop partway"),
        ("head -n -1 members | permcount basis", "stop partway"),
        ("permcount basis < /dev/null", "no members"),
        ("tail -n 132 members | permcount basis", "lacks the short members"),
        ("sed '5s/.*/1224/' members | permcount basis", "line 5"),
        ("permcount basis members -n 7", "no member of length 7"),
        ("permcount basis members --avoid 12", "not both"),
        ("permcount basis --avoid 12", "--n 7"),
    ] {
        shell.refuses(line, 2, cause);
    }
    assert_eq!(shell.output("head -n -9 members | permcount basis -n 5"), "231\n");
    assert_eq!(shell.output("head -n 8 members | permcount basis --complete -n 3"), "231\n");
}
