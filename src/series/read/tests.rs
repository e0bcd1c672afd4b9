use super::*;

fn read(text: &str) -> String {
    let input = Lines::new(std::io::Cursor::new(text.to_string()), "input", MAX_BYTES).unwrap();
    series(input, None).map_or_else(
        |e| format!("{e:#}"),
        |s| format!("{}: {}", s.first, (0..s.terms.len()).map(|at| s.term(at)).join(" ")),
    )
}

#[test]
fn lists_as_people_paste_them() {
    for text in [
        "1, -2, 132, 1430",
        "1 -2 132 1430\n",
        "1\n-2\n\n132\n1430",
        "1,-2,\r\n132,1430,",
        "1, -2\n132, 1430, ...",
        "[1, \u{2212}2,\u{a0}132, 1430, …]",
        "{1; \u{2013}2; 132; 1430}.",
        "(1, -2, 132, 1430, . . .)",
        "\u{feff}# terms\n1, -2, 132, 1430 # so far",
        "Permutations with 2 copies of 1324\n1, -2, 132, 1430",
        "1324-avoiders\n1\n-2\n132\n1430",
        "r=0,3: 1, -2, 132, 1430",
        "a(n) = 1, -2, 132, 1430",
        "A000108 ,1,-2,132,1430,",
        "[\"1\", \"-2\", \"132\", \"1430\"]",
        "1, -2, 132, 14\\\n30",
        "$1, -2, 132, 1430, \\ldots$",
    ] {
        assert_eq!(read(text), "1: 1 -2 132 1430", "{text}");
    }
}

#[test]
fn tables_give_their_own_first_n() {
    for text in [
        "# b-file\n0 1\n1 5\n2 1430\n",
        "n a(n)\n0\t1\n1\t5\n2\t1430",
        "0: 1\n1: 5\n2: 1430",
        "```csv\nn,r,count\n0,2,1\n1,2,5\n2,2,1430\n```",
        "0,1\n1,5\n2,1430",
        "a(0) = 1\na(1) = 5\na(2) = 1430",
        "n,r,count\n0,2,1\n1,2,5\n2,2,1430\n,,\n",
        "Results, 2026\n,\n\"N\";\"r1\";\"r2\";\"Count\"\n0;1;1;1\n1;1;1;5.00\n2;1;1;1430",
        "count,n\n1,0\n5,1\n\"1,430\",2",
        r#"{"patterns":["12"],"counts":[{"n":0,"r":[2],"count":"1"},{"n":1,"r":[2],"count":5},
           {"n":2,"r":[2],"count":"1430"}]}"#,
    ] {
        assert_eq!(read(text), "0: 1 5 1430", "{text}");
    }
}

#[test]
fn what_is_ambiguous_names_its_line() {
    for (text, cause) in [
        ("1, 2, 429,\n1,430, 4,862", "line 2: '1,430' could be one term or two"),
        ("132\n429\n1 430", "line 3: '1 430' could be one term or two"),
        ("1,2,58,078", "line 1: '078' opens with 0"),
        ("1 1\n2 2\n4 14", "line 3: n = 4 stands where n = 3"),
        ("1 1\n2 2\n3 5\n4\n5 42", "line 4: the other lines are `n a(n)`"),
        ("1,0,1\n2,0,2\n3,0,5", "line 1: this looks like a table"),
        ("1, 2\n5, 1.4E+15", "line 2: '1.4E+15' has been rounded"),
        ("1, 2, 5, ..., 42", "line 1: terms are left out"),
        ("1, 2, , 14", "line 1: a term is missing"),
        ("1, 2, 5\nand so on", "line 2: 'and' is not a whole number"),
        ("l, 2, 5, 14\n42", "line 1: 'l' is not a whole number"),
        ("r=0: 1, 2, 5\nr=1: 0, 0, 1", "line 2: a second sequence"),
        ("[1, 2, 5]\n[0, 0, 1]", "line 2: a second sequence"),
        ("n,r,count\n1,0,1\n1,1,0", "line 3: a second sequence"),
        ("n,r,inversions,count\n1,0,0,1", "a row or a polynomial for each n"),
        ("1.234, 5", "line 1: '1.234' is not a whole number"),
        ("1-2-5", "line 1: '1-2-5' is not a whole number"),
        ("{\"counts\":[\n{\"n\":1", "line 2"),
        ("132 & 1 & 2 & 5 & 14 \\\\", "line 1: '132' could be a label"),
        ("1324,1,2,6,23", "line 1: '1324' could be a label"),
        ("14\n1, 2, 5, 14", "line 1: '14' stands alone"),
        ("1, 2, 5, 14    (1)", "line 1: a second sequence"),
        ("n & 1 & 2\n132 & 1 & 2\n123 & 1 & 2", "line 3: a second sequence"),
        ("n & 1 & 2 & 3 & 4\na & 1 & 2", "line 2: it has 3 cells"),
        ("$n$ & $r = 0$ & $r = 1$ \\\\\n1 & 1 & 0", "line 1: it has several sequences"),
        ("1,2,3,4,5,6\n1,2,4,8,16,32\n1,1,1,1,1,1", "line 3: a second sequence"),
        ("{1: 1, 2: 2, 4: 14}", "n = 4 stands where n = 3"),
        ("%S A000001 1,2\n%S A000002 1,3", "line 2: a second entry"),
        ("[{\"data\":\"1,2\"},{\"data\":\"1,3\"}]", "2 entries"),
        ("1 + x + 2*x + O(x^3)", "twice"),
        ("1E+00,2,3,4,5,6\n1,2,4,8,16,32", "line 1: '1E+00' stands where an n should"),
        ("1,2,3,4,5,6\n1,2,4,8,16,", "line 2: it has 5 cells"),
        ("1/2, 1/0", "divides by zero"),
        ("# nothing", "no terms"),
        ("n,r,count\n#REF!,0,1\n2,0,2", "line 2: '#REF!' is not a whole number"),
        ("1\n2\n#N/A\n14", "line 3: '#N/A' is not a whole number"),
        ("n,r\n1,0\n2,0", "line 1: there is no column 'count'"),
    ] {
        assert!(read(text).contains(cause), "{text}: {}", read(text));
    }
}

#[test]
fn what_other_systems_print() {
    for text in [
        "? v\n%1 = [1, -2,\n132, 1430]",
        "%12 = [1, -2, 132, 1430]~",
        "> L := [seq(a(n), n=1..4)];\n   L := [1, -2, 132, 1430]:",
        "In[1]:= Table[a[n], {n, 4}]\nOut[1]= {1, -2, 132, 1430}",
        "(* {1, -2, 132,\n1430} *)",
        "sage: [a(n) for n in (1..4)]\n[1, -2, 132, 1430]",
        ">>> np.array(v)\narray([   1,   -2,\n  132, 1430], dtype=int64)",
        "[np.int64(1), Integer(-2), mpz(132), Fraction(1430, 1)]",
        "[   1.   -2.  132. 1430.]",
        "$a_n$ & 1 & $-2$ & 132 & 1\\,430 \\\\ \\hline",
        "| **Av(132)** | 1 | -2 | 132 | 1430 |",
        "1, -2, 132, 1430 (list; graph; refs; listen; history; text; internal format)",
        "A000108\nCatalan numbers.\n14\n1, -2, 132, 1430",
        "https://oeis.org/search?q=1,-2,132,1430",
        "\\left[1, -2, 132, \\frac{2860}{2}\\right]",
    ] {
        assert_eq!(read(text), "1: 1 -2 132 1430", "{text}");
    }
    assert_eq!(read("1/3, -2/4, 5"), "1: 1/3 -1/2 5");
}

#[test]
fn an_index_is_no_term() {
    for text in [
        "[(0, 1), (1, 5), (2, 1430)]",
        "Out[2]= {{0, 1}, {1, 5},\n {2, 1430}}",
        "Counter({2: 1430, 1: 5, 0: 1})",
        "{\"0\": 1, \"1\": \"5\", \"2\": 1430}",
        "<|0 -> 1, 1 -> 5, 2 -> 1430|>",
        "T := table([(0) = 1, (1) = 5, (2) = 1430])",
        "%1 = [0, 1; 1, 5; 2, 1430]",
        "Results\nn=0: 1\nn=1: 5\nn = 2: 1430",
        "n = 0, a(n) = 1\nn = 1, a(n) = 5\nn = 2, a(n) = 1430",
        "a(0) = 1, a(1) = 5, a(2) = 1430.",
        "$a_0 = 1$, $a_1 = 5$, $a_{2} = 1430$",
        "r=0: 0: 1\nr=0: 1: 5\nr=0: 2: 1430",
        "\\begin{tabular}{r|r}\n$n$ & $r = 0,0,0$ \\\\ \\hline\n0 & 1 \\\\\n1 & 5 \\\\\n2 & 1430 \\\\\n\\end{tabular}",
        "$n$ & 0 & 1 & 2 \\\\ \\hline 132 & 1 & 5 & 1{,}430 \\\\",
        "| n | a(n) |\n|---|--:|\n| 0 | 1 |\n| 1 | 5 |\n| 2 | 1,430 |",
        "n;0;1;2\nterms;1;5;1430",
        "%I A000108 M1459\n%S A000108 1,5,\n%T A000108 1430\n%N A000108 See 1,2,3 # 4.\n%O A000108 0,3",
        "{\"count\":1,\"results\":[{\"data\":\"1,5,1430\",\"link\":[\"https://a#1\"],\"offset\":\"0,3\"}]}",
        "A000108 C(2n,n)/(n+1).\n3900\n1, 5,\n1430\n(list; graph; refs)\nOFFSET\n0,3\nCOMMENTS\n1, 2, 3",
        "1 + 5*x + 1430*x^2 + O(x^3)",
        "1 + 5 x + 1430 x^2 + O[x]^3",
        "1430*t**2 + 5*t + 1",
    ] {
        assert_eq!(read(text), "0: 1 5 1430", "{text}");
    }
    assert_eq!(read("2,3,4,5,6,7\n1,2,4,8,16,32"), "2: 1 2 4 8 16 32");
    assert_eq!(read("2.0,3.0,4.0,5.0,6.0,7.0,\n1,2,4,8,16,32,"), "2: 1 2 4 8 16 32");
    assert_eq!(read("1,2,3,4,5,6\n7,8,9,10,11,12"), "1: 1 2 3 4 5 6 7 8 9 10 11 12");
    assert_eq!(read("x^2 - 1/2*x^3 + O(x^6)"), "2: 1 -1/2 0 0");
}

fn rows(text: &str) -> String {
    let input = Lines::new(std::io::Cursor::new(text.to_string()), "input", MAX_BYTES).unwrap();
    match numbers_or_polynomials(input, Some(0)) {
        Ok(Input::Polynomials(found)) => {
            found.trimmed().terms.iter().map(|row| row.iter().join(" ")).join("; ")
        }
        Ok(Input::Numbers(_)) => "numbers".into(),
        Err(error) => format!("{error:#}"),
    }
}

#[test]
fn a_triangle_keeps_its_rows() {
    for text in [
        "1\n1, 1\n1, 2, 1\n1, 3, 3, 1",
        "Triangle begins:\n1;\n1, 1;\n1, 2, 1;\n1, 3, 3, 1;\n...",
        "1; 1, 1; 1, 2, 1; 1, 3, 3, 1",
        "1,,,\n1,1,,\n1,2,1,\n1,3,3,1",
        "1\t0\t0\t0\n1\t1\t0\t0\n1\t2\t1\t0\n1\t3\t3\t1",
        "1 \\\\\n1 & 1 \\\\\n1 & 2 & 1 \\\\\n1 & 3 & 3 & 1 \\\\",
        "0: 1\n1: 1 1\n2: 1 2 1\n3: 1 3 3 1",
        "[[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]]",
        "Out[3]= {{1}, {1, 1}, {1, 2,\n 1}, {1, 3, 3, 1}}",
        "[1]\n[1, 1]\n[1, 2, 1]\n[1, 3, 3, 1]",
        "%1 = [1, 0, 0, 0; 1, 1, 0, 0; 1, 2, 1, 0; 1, 3, 3, 1]",
        "[1, q + 1, q^2 + 2*q + 1, q^3 + 3*q^2 + 3*q + 1]",
        "Out[1]= {1, 1 + y, 1 + 2 y + y^2,\n 1 + 3 y +\n 3 y^2 + y^3}",
        "Rows\n1\nt + 1\nt**2 + 2*t + 1\nt**3 + 3*t**2 + 3*t + 1",
        "0: 1\n1: q + 1\n2: q^2 + 2*q + 1\n3: q^3 + 3*q^2 + 3*q + 1",
    ] {
        assert_eq!(rows(text), "1; 1 1; 1 2 1; 1 3 3 1", "{text}");
    }
    for (text, outcome) in [
        ("1, 2, 5, 14, 42,\n132, 429,\n1430", "numbers"),
        ("1,\n2, 5, 14, 42, 132,\n429, 1430", "numbers"),
        ("1 + x +\n2*x^2 +\n5*x^3", "numbers"),
        ("1\n2\n1 430\n1 234 567", "could be one term or two"),
        ("0 1\n1 1 1\n2 1 2 1", "the other lines are `n a(n)`"),
        ("1\n1, 1\n1, 2x, 1", "line 3: '2x' is not a whole number"),
        ("0: 1\n1: 1 1\n3: 1 2 1", "line 3: give every row its n"),
        ("1, 2, 5x, 14", "'5x' is not a whole number"),
        ("[1, q + t, q^2 + t]", "several variables"),
        ("[1, q + 1, (q + 1)^2]", "a sum of powers"),
    ] {
        assert!(rows(text).contains(outcome), "{text}: {}", rows(text));
    }
    assert!(read("1\n1, 1\n1, 2, 1").contains("a row or a polynomial for each n"));
}
