//! Statistics in place of patterns, means, several bars, and the spellings that other programs print.

use crate::{Shell, output, prints};

#[test]
fn known_distributions() {
    prints(
        "full --by stack-sorts -n 5 --format oeis => 1, 41, 49, 23, 6
        full -p pop-stack-sorts -n 5 --format oeis => 1, 15, 26, 46, 32
        full --avoid 123 --by depth -n 4 => 4*q^4 + 7*q^3 + 3*q^2
        full --avoid 1324 --by lis -n 6 --format oeis => 0, 1, 131, 264, 100, 16, 1
        full --avoid 231 --by first -n 4 --format oeis => 0, 5, 2, 2, 5
        full --avoid 231 --by last -n 4 --format oeis => 0, 1, 3, 5, 5",
    );
    let matrix = "permcount list --avoid 231 -n 4 | cut -c $i | sort | uniq -c | awk '{printf $1}'";
    let rows = Shell::new().output(&format!("for i in 1 2 3 4; do {matrix}; echo; done"));
    assert_eq!(rows, "5225\n5432\n3542\n1355\n");
}

#[test]
fn a_name_stands_for_a_pattern() {
    prints(
        "count -p maj,132,lis,stack-sorts 41532 => 8,3,2,2
        list -p fix -r 2 -n 4 => 1243|1324|1432|2134|3214|4231
        list -p lis -r 3 -n 3 --format json => {\"n\":3,\"permutations\":[[1,2,3]]}
        list -p lis -r 4 -n 3 --format json => {\"n\":3,\"permutations\":[]}
        seq --avoid fix -n 6 => 0, 1, 2, 9, 44, 265
        seq -p stack-sorts -r 3 --at-most -n 7 => 1, 2, 6, 24, 114, 606, 3494
        sample -p fix,des -r 0,1 -n 2 --seed 1 => 21",
    );
    // West's formula, which Zeilberger proved, is 2(3n)!/((n + 1)!(2n + 1)!).
    let sortable = output("seq -p stack-sorts -r 2 --at-most --from 16 -n 16");
    assert_eq!(sortable, "8038677054\n");
}

#[test]
fn means_are_exact() {
    prints(
        "seq --mean des --from 2 -n 3 => 2: mean 1/2 (0.5), variance 1/4 (0.25)|3: mean 1 (1), variance 1/3 (0.3333333333333333)
        seq -p 132 -r 1 --mean lis --from 2 -n 3 => 2: no permutations|3: mean 2 (2), variance 0 (0)
        seq --mean inv --from 30 -n 30 --format csv => n,count,mean,mean_decimal,variance,variance_decimal|30,265252859812191058636308480000000,435 / 2,217.5,9425 / 12,785.4166666666666
        seq -p 21 -r 1 --at-least --mean fix --from 3 -n 3 => 3: mean 3/5 (0.6), variance 6/25 (0.24)",
    );
    Shell::new().refuses("permcount seq --mean des -n 4 --format bfile", 2, "csv or json");
}

#[test]
fn spellings_from_elsewhere() {
    prints(
        "count -p 21 1023456789 => 1
        seq --avoid '132, and 321' -n 7 => 1, 2, 4, 7, 11, 16, 22
        seq --avoid 'pop(4; {1>2, 1>3})' -n 6 => 1, 2, 6, 16, 40, 96
        seq --avoid 321 --avoid '(12, 106)' -n 5 => 1, 1, 2, 5, 13
        count -p '|321' 4231 4321 1432 => 2|3|0
        seq --avoid '[1-23)' -n 5 => 1, 2, 5, 17, 75
        seq --avoid 120 -n 6 => 1, 2, 5, 14, 42, 132
        seq --avoid '{bar 4}{bar 5}123' -n 7 => 1, 2, 5, 14, 43, 147, 578
        seq --avoid '{bar 1}43{bar 5}2' -n 7 => 1, 2, 5, 14, 43, 145, 538",
    );
    let shell = Shell::new();
    assert!(shell.run("permcount seq --avoid '[1-23]' -n 5").stderr.contains("brackets"));
    shell.refuses("permcount seq -p '{bar 1}43{bar 5}2' -r 1 -n 5", 2, "only --avoid");
    for (lines, counts) in [
        ("Perm(())\nPerm((0,))\nPerm((1, 2, 0))", "0\n0\n1\n"),
        ("[]\n[1]\n[2,3,1]", "0\n0\n1\n"),
        ("ε\n0\n120", "0\n0\n1\n"),
        ("(3)(10)(0)(7)(1)(9)(2)(8)(4)(6)(5)", "13\n"),
        ("[2,3,1] => 1\n[3,1,2] => 0\n[3,4,1,2] => 2", "1\n0\n2\n"),
    ] {
        shell.write("lines", lines);
        assert_eq!(shell.output("permcount count -p 231 < lines"), counts, "{lines}");
    }
    for first in ["Perm((0, 0))", "e", "pi=231"] {
        shell.refuses(&format!("printf '{first}\\n12\\n' | permcount count -p 231"), 2, "line 1");
    }
}

#[test]
fn terms_from_elsewhere() {
    let shell = Shell::new();
    let check = |text: &str, options: &str| {
        shell.write("terms", text);
        shell.run(&format!("permcount seq --avoid 132 --check terms {options}"))
    };
    for (text, from) in [
        ("n,count\n1,1\n2,2\n3,5\n,\n,\n", 1),
        ("%S 1,1,2,\n%T 5\n%O 0,3", 0),
        ("1 + 1*x + 2*x^2 + 5*x^3 + Order(x^4)", 0),
        ("1+(2/2)*x+(4/2)*x^2+5*x^3+O(x^4)", 0),
        ("1 + (3 x)/3 + (4 x^2)/2 + 5 x^3 + O[x]^4", 0),
        ("(12:34) gp > Vec(f)\ntime = 3 ms.\n%1 = [1, 2, 5]", 1),
    ] {
        let outcome = check(text, &format!("--from {from}"));
        assert!(outcome.stdout.ends_with("2, 5\n") && outcome.status == 0, "{text}: {outcome:?}");
    }
    let signed =
        "permcount guess <<< '1 + (-1)*x + 1*x^2 + (-1)*x^3 + x^4 + (-1)*x^5 + x^6 + Order(x^7)'";
    assert!(shell.output(signed).ends_with("a(n) = (-1)^n\n"));
    for text in [
        "%S A000108 1,2,5,\n14,42,132",
        "1,2,5,\n%T 14,42,132",
        "# 1, 2, 5\n14, 42, 132",
        "1, 2, 5,\n// 14, 42",
        "terms: 1, 2,\n5, 14, 42\n# 132, 429, 1430",
    ] {
        assert_eq!(check(text, "").status, 2, "{text}");
    }
}

#[test]
fn list_leaves_dead_ends_and_keeps_to_its_time() {
    let first = output("list -p 1324 -r 1 -n 100 --max-time 30s | head -n 1");
    assert!(first.starts_with("1,3,5,6,7,") && first.ends_with(",100,2,4\n"), "{first}");
    let outcome =
        Shell::new().run("permcount list --avoid 1324 -n 30 --max-time 0.1s --format json");
    let listed: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    let count = listed["permutations"].as_array().unwrap().len();
    assert!(
        outcome.status == 3 && outcome.stderr.contains(&format!("the first {count} ")),
        "{}",
        outcome.stderr
    );
}
