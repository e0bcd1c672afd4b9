//! The output formats, which scripts depend on.

use crate::{Shell, output, prints};

#[test]
fn sequences() {
    prints(
        r#"
        seq -p 1243 -r 2 --from 4 -n 6 --format bfile => 4 0|5 4|6 56
        seq -p 1243 -r 2 --from 4 -n 5 --format poly => 4: 0|5: 4
        seq -p 1243 -r 2 --from 4 -n 5 --format csv => n,r,count|4,2,0|5,2,4
        seq -p 123,132 -r 0,0..1 --from 3 -n 3 --format csv => n,r1,r2,count|3,0,0,4|3,0,1,1
        seq -p 1243 -r 2 --from 4 -n 5 --format json => {"patterns":["1243"],"counts":[{"n":4,"r":[2],"count":"0"},{"n":5,"r":[2],"count":"4"}]}
        seq -p 1243 -r 1 -n 15 --format url => https://oeis.org/search?q=1,11,88,638,4478,31199"#,
    );
    let table = "\\begin{tabular}{r|rr}\n$n$ & $r = 0$ & $r = 1$ \\\\ \\hline\n3 & 5 & 1 \\\\\n4 & 14 & 5 \\\\\n\\end{tabular}\n";
    assert_eq!(output("seq -p 132 -r 0..1 --from 3 -n 4 --format latex"), table);
}

#[test]
fn sequences_by_inversions() {
    prints(
        r#"
        seq -p 321 -r 0 -n 3 --inversions --format oeis => 1, 1, 1, 1, 2, 2
        seq -p 321 -r 0..1 --from 2 -n 3 --inversions => r=0: 2: q + 1|r=0: 3: 2*q^2 + 2*q + 1|r=1: 2: 0|r=1: 3: q^3
        seq -p 321 -r 1 --from 3 -n 3 --inversions --format csv => n,r,inversions,count|3,1,3,1
        seq -p 321 -r 1 --from 3 -n 3 --inversions --format json => {"patterns":["321"],"counts":[{"n":3,"r":[1],"inversions":3,"count":"1"}]}"#,
    );
}

#[test]
fn distributions() {
    prints(
        r#"
        full -p 123 --from 3 -n 4 --format oeis => 5, 1, 14, 6, 3, 0, 1
        full -p 123 --from 3 -n 4 --format bfile => 0 5|1 1|2 14|3 6|4 3|5 0|6 1
        full -p 123 -n 4 --format csv => n,r,count|4,0,14|4,1,6|4,2,3|4,4,1
        full -p 12,21 -n 2 --format json => {"patterns":["12","21"],"counts":[{"n":2,"r":[0,1],"count":"1"},{"n":2,"r":[1,0],"count":"1"}]}
        full -p 123 -n 4 --format latex => t^{4} + 3 t^{2} + 6 t + 14
        full -p 12,21 --from 1 -n 2 --format latex => f_{1} = 1 \\|f_{2} = t_{1} + t_{2}
        full -p 1243 -n 5 --format url => https://oeis.org/search?q=103,11,4,2"#,
    );
}

#[test]
fn plots_have_labelled_axes() {
    let shell = Shell::new();
    for (arguments, labels) in [
        (
            "full -p 132 -n 7 --inversions",
            ["occurrences of 132", "inversions", "share of the permutations"],
        ),
        ("seq -p 132 -r 0..1 -n 600", ["1/n", "a(n) / a(n-1)", "r=1"]),
        ("seq -p 132 -r 9 -n 1", ["1/n", "a(n) / a(n-1)", "--r 9"]),
    ] {
        assert_eq!(shell.output(&format!("permcount {arguments} --plot p.svg")), output(arguments));
        let svg = String::from_utf8(shell.read("p.svg")).unwrap();
        assert!(
            svg.starts_with("<svg") && labels.iter().all(|label| svg.contains(label)),
            "{arguments}"
        );
    }
    shell.refuses("permcount full -p 132 -n 7 --plot missing/p.svg", 1, "cannot write");
}
