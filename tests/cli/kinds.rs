//! Patterns of other kinds, and `--avoid`.

use crate::published::kinds;
use crate::{Shell, output, prints};

#[test]
fn the_start_of_every_published_entry() {
    for entry in kinds() {
        let n = entry.last_n().min(13);
        assert!(entry.check(&output(&entry.arguments(n))) + 1 >= n);
    }
}

#[test]
fn avoided_patterns_take_no_r_and_no_variable() {
    prints(
        r#"seq --avoid 1-23-4 -n 6 => 1, 2, 6, 23, 105, 549
        seq --avoid 123 --avoid 132,213 --from 0 -n 6 => 1, 1, 2, 3, 5, 8, 13
        seq --avoid 132 -p 21 -r 1 --at-least -n 4 => 0, 1, 4, 13
        seq --avoid 132 -n 2 --format csv => n,count|1,1|2,2
        seq --avoid 132 --from 3 -n 3 --inversions => q^3 + 2*q^2 + q + 1
        seq --avoid '1\underline{23}' -n 1 --format json => {"patterns":[],"avoid":["1-23"],"counts":[{"n":1,"r":[],"count":"1"}]}
        full --avoid 132 -p 'consecutive(21)' -n 4 => t^3 + 6*t^2 + 6*t + 1
        full --avoid 132 -n 4 --plot count.svg => 14
        full --avoid 1 -p 12 -n 4 --plot none.svg => 0
        list --avoid 1-23,321 -n 3 => 132|213|231|312
        count -p '1-32,mesh(1; 0,1),12+21' 1432 => 2,2,6"#,
    );
    let shell = Shell::new();
    shell.refuses("permcount seq --avoid 132 -r 0 -n 5", 2, "about --pattern");
    shell.refuses("permcount seq -p 132 -n 5", 2, "--avoid in place of --pattern");
    shell.refuses("permcount list -n 5", 2, "--avoid 1243");
    shell.refuses("permcount seq --avoid 'mesh(12; 3,3)' -n 5", 2, "from 0 to 2");
}

#[test]
fn a_method_that_cannot_take_a_kind_says_so() {
    for method in ["equations", "runs", "passages", "halves"] {
        let line = format!("permcount seq --avoid 1-23 -n 5 --method {method}");
        Shell::new().refuses(&line, 2, "classical patterns");
    }
    prints("seq --avoid 'pop(3; 1>2 1>3)' -n 5 --method passages => 1, 2, 4, 8, 16");
}

#[test]
fn every_option_gives_the_same_counts() {
    let job = "seq -p '3{bar 1}42,12-3+1' -r 0..1,9..10 --avoid 'consecutive(4321)' -n 8";
    for job in [job.to_string(), format!("{job} --inversions")] {
        let expected = output(&format!("{job} --method brute"));
        for how in ["--method slots --symmetry inverse-reverse", "--verify", "--max-memory 1G"] {
            assert_eq!(output(&format!("{job} {how}")), expected, "{how}");
        }
        let twice =
            format!("permcount {job} --checkpoint c >/dev/null; permcount {job} --checkpoint c");
        assert_eq!(Shell::new().output(&twice), expected);
    }
}
