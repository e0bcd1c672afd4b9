//! What people paste, and what they paste our output into.

use crate::{Shell, output, prints};

fn in_samples() -> Shell {
    let shell = Shell::new();
    shell.output(&format!("cp '{}'/tests/data/pasted/* .", env!("CARGO_MANIFEST_DIR")));
    shell
}

const A165538: &str = "x*(1 - x)^2*A^4 - (1 - x)^2*(1 - 4*x)*A^3 - (1 - x)*(1 - 6*x + 6*x^2)*A^2 \
                       + x*(1 - x)*(1 - 4*x)*A + x^3 = 0";
const CATALAN: &str = "a(n) = (4*n - 2)*a(n-1)/(n + 1)\n";

#[test]
fn sixteen_catalan_numbers_from_every_system() {
    let shell = in_samples();
    for file in [
        "gp-wrapped.txt",
        "oeis-page.txt",
        "oeis-line.txt",
        "maple.txt",
        "numpy.txt",
        "n-equals.txt",
        "latex-row.tex",
    ] {
        let outcome = shell.run(&format!("permcount guess {file}"));
        let note = "read 16 terms, from a(1) = 1 to a(16) = 35357670";
        assert!(
            outcome.stdout.ends_with(CATALAN) && outcome.stderr.contains(note),
            "{file}: {outcome:?}"
        );
    }
    for (file, note) in [
        ("oeis-internal.txt", "read 17 terms, from a(0) = 1 to a(16) = 35357670"),
        ("oeis.json", "read 17 terms, from a(0) = 1 to a(16) = 35357670"),
    ] {
        let outcome = shell.run(&format!("permcount guess {file}"));
        assert!(
            outcome.stdout.ends_with(CATALAN) && outcome.stderr.contains(note),
            "{file}: {outcome:?}"
        );
    }
    shell.refuses("permcount guess row-label.tex", 2, "line 1: '132' could be a label");
}

#[test]
fn every_format_of_seq_is_read() {
    for format in ["oeis", "poly", "nested", "bfile", "csv", "json", "latex"] {
        for job in ["-p 132 -r 0", "--avoid 132", "-p 132 -r 0..0"] {
            let line = format!("permcount seq {job} -n 20 --format {format} | permcount guess");
            assert!(Shell::new().output(&line).ends_with(CATALAN), "{line}");
        }
    }
    let address =
        Shell::new().output("permcount seq --avoid 132 -n 9 --format url | permcount lookup");
    assert_eq!(address, "https://oeis.org/search?q=1,2,5,14,42,132\n");
    let plain =
        Shell::new().run("permcount seq --avoid 132 -n 20 --format bfile | permcount guess");
    assert_eq!(plain.stderr, "");
}

#[test]
fn formulas_that_were_wrong_or_missing() {
    let shell = in_samples();
    for (arguments, formula) in [
        ("two-rows.csv", "a(n) = 2^n/2"),
        ("rationals.txt", "a(n) = (1/3)^n"),
        ("1,2,4,8,16,32,64,128", "a(n) = 2^n/2"),
        ("1 4 9 16 25 36 49", "a(n) = n^2"),
        ("0,1,1,2,3,5,8,13", "a(n) = a(n-1) + a(n-2)"),
        ("1,2,4,8 --holdout 1", "a(n) = 2^n/2"),
    ] {
        let text = shell.output(&format!("permcount guess {arguments}"));
        assert!(text.lines().any(|line| line == formula), "{arguments}: {text}");
    }
    shell.refuses("permcount guess --from 0 sparse-ones.txt", 1, "no formula");
    let zeros = shell.run("permcount seq -p 132 -r 60 -n 8 | permcount guess");
    assert!(zeros.stderr.contains("zeros alone are weak evidence"), "{zeros:?}");
    shell.refuses(
        "permcount guess <(seq 1000 | rev | sed 's/^/1/') --max-time 1ms",
        3,
        "--max-time",
    );
}

#[test]
fn a_triangle_has_a_function_of_x_and_q() {
    let rows = "permcount seq --avoid 132,231 --by des --from 1 -n 12";
    for spell in [
        "| cut -d ' ' -f 2-",
        "| cut -d ' ' -f 2- | paste -sd , | sed 's/.*/[&]/'",
        "--format csv | tail -n +2 | awk -F , '{printf \"%s%s\", $1 == n ? \", \" : \"\\n\", $NF; n = $1}'",
    ] {
        let text = Shell::new().output(&format!("{rows} {spell} | permcount guess --from 0"));
        assert!(text.ends_with("A(x, q) = 1/(1 - x - q*x)\n"), "{spell}: {text}");
    }
    let powers = "[1, q, q^2, q^3, q^4, q^5, q^6, q^7]";
    assert!(output(&format!("guess --from 0 '{powers}'")).ends_with("= 1/(1 - q*x)\n"));
    assert!(output("guess '(* {1, 3, 9, 27, 81, 243, 729, 2187} *)'").ends_with("a(n) = 3^n/3\n"));
}

#[test]
fn algebraic_equations_from_sixty_terms() {
    let guess = |class: &str| {
        Shell::new().output(&format!("permcount seq --avoid {class} -n 60 | permcount guess"))
    };
    let quartic = guess("4312,3142");
    assert!(quartic.contains(A165538), "{quartic}");
    let bona = guess("1342");
    assert!(bona.contains("(1 - 8*x)*sqrt(1 - 8*x))/(2*(1 + x)^3)"), "{bona}");
}

#[test]
fn count_reads_other_programs_and_other_lists() {
    let shell = in_samples();
    assert_eq!(shell.output("permcount count -p 132 < permuta-perms.txt"), "1\n3\n");
    for printed in
        ["[Perm((0, 2, 1, 3)), Perm((0, 3, 2, 1))]", "[[1, 3, 2, 4],\n Permutation([1, 4, 3, 2])]"]
    {
        shell.write("list", printed);
        assert_eq!(shell.output("permcount count -p 132 < list"), "1\n3\n");
    }
    for (arguments, count) in [("-p 132 '10 30 20'", "1\n"), ("-p 123 '1 2 3 4 1 2'", "4\n")] {
        let outcome = shell.run(&format!("permcount count {arguments}"));
        assert!(
            outcome.stdout == count && outcome.stderr.contains("is no permutation"),
            "{outcome:?}"
        );
    }
    shell.refuses("echo 'Word(1324)' | permcount count -p 12", 2, "line 1");
    shell.refuses("printf 'Cycle(1, 3, 2)\n123' | permcount count -p 12", 2, "line 1");
    shell.refuses("permcount count -p 12 '123 133'", 2, "repeated");
    shell.refuses("permcount count -p 'mesh(12; 1,1)' '1 1 2'", 2, "a value is repeated");
}

#[test]
fn count_takes_no_entry_or_index_for_a_permutation() {
    prints("count -p 12 0 1 0 => 1\ncount -p 12 0, 1, 10 => 3\ncount -p 12 1 12 21 => 0|1|0");
    let shell = Shell::new();
    for table in [r",perm\n0,132\n1,123\n", r"id,p\n0,1 3 2\n1,1 2 3\n", r"a,b,c\n1,3,2\n1,2,3\n"] {
        assert_eq!(shell.output(&format!("printf '{table}' | permcount count -p 12")), "2\n3\n");
    }
    for (lines, cause) in [
        ("1,132", "may be an index"),
        (r#"0,"1,3,2""#, "may be an index"),
        ("2,132", "bad permutation"),
        (r"perm,n\n132,3", "the column 'n'"),
        (r"I32\n123", "line 1"),
        ("Permutation((1, 3, 2))", "cycles"),
    ] {
        shell.refuses(&format!("printf '{lines}' | permcount count -p 12"), 2, cause);
    }
}

#[test]
fn the_papers_bivincular_patterns_and_a_list_that_may_be_one_pattern() {
    prints(
        "seq --avoid '(231,{1},{1})' -n 6 => 1, 2, 5, 15, 53, 217
         seq --avoid '(123,{1,2},{})' -n 6 => 1, 2, 5, 17, 70, 349",
    );
    for (avoided, note) in
        [("312:312", "312 is given twice"), ("231,1", "one of the patterns is 1")]
    {
        let outcome = Shell::new().run(&format!("permcount seq --avoid {avoided} -n 6"));
        assert!(outcome.status == 0 && outcome.stderr.contains(note), "{outcome:?}");
    }
}

#[test]
fn a_search_tells_neighbours_apart() {
    for (command, a, b) in [
        ("seq -r 0 -n 15", "1234567", "1324567"),
        ("seq -r 0 -n 15", "1234", "1324"),
        ("full --from 1 -n 8", "1234", "1243"),
    ] {
        let [a, b] = [a, b].map(|pattern| output(&format!("{command} -p {pattern} --format url")));
        assert_ne!(a, b);
    }
    let class = "'2431 2143 3142 4132 1432 1342 1324 1423 1243'";
    let found = in_samples()
        .output(&format!("permcount seq -p {class} -r 0 -n 14 | permcount lookup --db stripped"));
    assert!(found.starts_with("A071742\n  11 terms agree, your n = 4 to 14"), "{found}");
}

#[test]
fn b_files_and_long_polynomials() {
    prints("full -p 21 --from 1 -n 2 --format bfile --offset 1 => 1 1|2 1|3 1");
    let shell = Shell::new();
    shell.refuses("permcount seq --avoid 132 -n 5 --offset 0", 2, "--format bfile");
    let long = shell.run("permcount seq --total fix --moment 1000 --from 9 -n 10 --format bfile");
    assert!(long.stderr.contains("term 10 has more than the OEIS's 1000 digits"), "{long:?}");
    let flat = shell.run("permcount full -p 123,132 -n 10");
    let nested = output("full -p 123,132 -n 10 --format nested");
    assert!(flat.stderr.contains("--format nested") && nested.starts_with("(("));
    assert_eq!(nested.replace(['(', ')'], ""), flat.stdout);
}

#[test]
fn a_picture_hides_nothing() {
    let shell = Shell::new();
    shell.output(
        "permcount seq -p 132 -r 0..7 --avoid 12345,23451,34512,45123,51234 -n 9 --plot p.svg",
    );
    let svg = String::from_utf8(shell.read("p.svg")).unwrap();
    let number = |tag: &str, name: &str| -> Option<f64> {
        tag.split(name).nth(1)?.split('"').next()?.parse().ok()
    };
    let texts = || svg.split("<text").skip(1);
    let height_of =
        |label: &str| number(texts().find(|text| text.contains(label)).unwrap(), " y=\"").unwrap();
    assert!(height_of("r=0") > height_of("1/n"), "the legend is under the chart");
    assert!(height_of("51234") > height_of("Ratios of"), "the title wraps");
    let corners = |tag: &str| tag.split("/>").next().unwrap().matches(',').count();
    assert!(
        [12, 3]
            .iter()
            .all(|&wanted| svg.split("<polygon").skip(1).any(|tag| corners(tag) == wanted))
    );
    shell.output("permcount full -p 21 -n 5 --plot h.svg");
    let svg = String::from_utf8(shell.read("h.svg")).unwrap();
    assert!(svg.contains("mean 5.0000, variance 4.1667") && svg.contains("log scale"));
}
