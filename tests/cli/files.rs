//! The files that options name: replaced whole or not at all, and never by one of another kind.

use crate::Shell;

const WRITERS: [(&str, &str); 6] = [
    ("solve -p 132 -r 2 --certificate", "out.json"),
    ("seq --avoid 132 -n 9 --plot", "out.svg"),
    ("full -p 132 -n 5 --plot", "out.svg"),
    ("estimate 1,2,5,14,42,132,429,1430,4862,16796,58786,208012 --plot", "out.svg"),
    ("sample --avoid 132 -n 9 --count 9 --seed 1 --plot", "out.svg"),
    ("sample --avoid 132 -n 9 --count 9 --seed 1 --plot", "out.png"),
];

#[test]
fn a_failed_write_is_an_error_and_keeps_the_old_file() {
    for (command, name) in WRITERS {
        let (shell, line) = (Shell::new(), format!("permcount {command} {name} > /dev/null"));
        shell.output(&format!("touch {name}; chmod 640 {name}; {line}; {line}"));
        let old = shell.read(name);
        assert!(old.len() > 1024);
        for trap in ["", "trap '' XFSZ;"] {
            shell.refuses(
                &format!("{trap} ulimit -f 1; {line}"),
                1,
                &format!("cannot write {name}"),
            );
            assert_eq!(shell.read(name), old, "{line}");
        }
        assert_eq!(
            shell.output("ls -A; ls -l out* | cut -c 1-10"),
            format!("{name}\n-rw-r-----\n")
        );
    }
}

#[test]
fn a_file_of_another_kind_is_left_alone() {
    let shell = Shell::new();
    shell.output("permcount seq --avoid 132 -n 5 --checkpoint state --format bfile > b");
    shell.output("permcount seq -p 132 -r 1 -n 5 --format json > json");
    for ((command, name), other) in
        WRITERS.iter().flat_map(|one| ["state", "b", "json"].map(|other| (one, other)))
    {
        shell.output(&format!("cp {other} {name}"));
        shell.refuses(&format!("permcount {command} {name}"), 1, "it is left as it is");
        assert_eq!(shell.read(name), shell.read(other));
    }
}

#[test]
fn links_devices_and_empty_files_are_written_through() {
    let (shell, solve) = (Shell::new(), "permcount solve --avoid 132 --certificate");
    let theorem = shell.output(&format!("ln -s proof link; {solve} link && test -L link"));
    let both = String::from_utf8(shell.read("proof")).unwrap() + &theorem;
    assert_eq!(shell.output(&format!("{solve} /dev/null")), theorem);
    assert_eq!(shell.output(&format!("{solve} /dev/stdout")), both);
    assert_eq!(shell.output(&format!("{solve} /dev/stdout > all; cat all")), both);
    assert_eq!(
        shell.output(&format!("mkfifo pipe; {solve} pipe > text & cat pipe; wait; cat text")),
        both
    );
    shell.output("touch state; permcount seq --avoid 132 -n 5 --checkpoint state; test -s state");
}
