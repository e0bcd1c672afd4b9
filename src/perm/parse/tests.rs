use super::*;
use crate::testing::{cases, random_pattern};

fn read(text: &str) -> String {
    patterns(text).map_or_else(|error| error.to_string(), |found| found.iter().join(" "))
}

#[test]
fn spellings_of_one_pattern() {
    let spellings = "1243|1,2,4,3|1 2 4 3|[1, 2, 4, 3]|{1,2,4,3}|(1243)|1-2-4-3|0132|0,1,3,2| 1243\r\n\
                     |1\u{2013}2\u{2013}4\u{2013}3|1 - 2 - 4 - 3|1\u{a0}2\u{2009}4 3|Av(1243)|\"1243\"|1,2,4,3,";
    for text in spellings.split('|') {
        assert_eq!(read(text), "1243", "{text}");
    }
    assert_eq!(read("1 2 3 4 5 6 7 8 10 9"), "1,2,3,4,5,6,7,8,10,9");
    assert_eq!(read("10-2-3-4-5-6-7-8-1-9"), "10,2,3,4,5,6,7,8,1,9");
}

#[test]
fn spellings_of_several() {
    let spellings = "123,132|123 132|123_132|123:132|Av(123,132)|{123, 132}|{[1,2,3],[1,3,2]}|012_021\
                     |1-2-3, 1-3-2|[1 2 3] [1 3 2]|['123', '132']";
    for text in spellings.split('|') {
        assert_eq!(read(text), "123 132", "{text}");
    }
    assert_eq!(read("12,21"), "12 21");
    assert_eq!(read("1,21"), "1 21");
    assert_eq!(read("{[1,2],[2,1]}"), "12 21");
}

#[test]
fn refusals_name_their_cause() {
    for (text, cause) in [
        ("1223", "2 is repeated"),
        ("1,2,2,3", "2 is repeated"),
        ("1,1", "1 is repeated"),
        ("1245", "3 is missing"),
        ("1 2 4 5", "3 is missing"),
        ("234", "1 is missing"),
        ("123,133", "3 is repeated"),
        ("", "empty"),
        ("Av()", "empty"),
        ("12-21", "1 is repeated"),
        ("12-4", "3 is missing"),
        ("12--3", "between two entries"),
        ("1[23]4", "1-23-4"),
        ("1-[23]-4", "1-23-4"),
        ("(12)(34)", "cycles"),
        ("<123>", "consecutive(1324)"),
        ("consecutive(12,21)", "not one permutation"),
        ("1\\underline{2}3", "two letters or more"),
        ("1-\\underline{23}", "both dashes and underlines"),
        ("3{bar 5}2{bar 4}1", "more than one bar"),
        ("3\\bar{52}41", "more than one bar"),
        ("1-2{bar 3}", "mesh(123; 1,1 1,2)"),
        ("{bar}12", "352{bar 4}1"),
        ("35241'", "352{bar 4}1"),
        ("12, (0,1)", "mesh(123; 1,1 1,2)"),
        ("mesh(12; 1,3)", "from 0 to 2"),
        ("mesh(12; 11 12)", "column,row"),
        ("mesh(12; 1,1 1)", "column,row"),
        ("mesh(12; -1,1)", "column,row"),
        ("mesh(12 1,1)", "a semicolon"),
        ("VincularPatt(Perm((0, 1)), [3])", "from 0 to 2"),
        ("BivincularPatt(Perm((0, 1)), [1])", "missing"),
        ("pop(3; 1>2 2>3 3>1)", "cycle"),
        ("(231,{1})", "bivincular(231; 1; 1)"),
        ("(1234,{1,2,3})", "bivincular(231; 1; 1)"),
        ("321,231,{1},{1}", "bivincular(231; 1; 1)"),
        ("(231,{4},{1})", "from 0 to 3"),
        ("bivincular(231; 1)", "semicolons"),
        ("Permutation((1, 3, 2))", "cycles"),
        ("Permutation([[0, 2, 1]])", "cycles"),
        ("pop(3; 1>1)", "cycle"),
        ("pop(3; 1>4)", "from 1 to 3"),
        ("pop(3; 1>=2)", "pop(4; 1>2 1>3)"),
        ("pop(1>2)", "the length"),
        ("pop(9; 1>2)", "more than 5040"),
        ("123+", "123+132"),
        ("(12,21)+123", "single patterns"),
        ("vincular(12)", "no kind is named"),
        ("-123", "negative"),
        ("12345678910", "separators"),
        ("[1,2", "brackets"),
        ("010", "type --among"),
        ("{ε}", "the empty pattern"),
        ("12x", "unexpected 'x'"),
    ] {
        assert!(read(text).contains(cause), "{text}: {}", read(text));
    }
}

#[test]
fn spellings_of_other_kinds() {
    for (name, spellings) in [
        ("1-23-4", r"0-12-3|1 - 23 - 4|1\underline{23}4|$1\underline{23}4$|Av(1-23-4)|{1-23-4}"),
        ("1-23-4", "12\u{332}3\u{332}4|1\u{2013}23\u{2013}4|VincularPatt(Perm((0, 1, 2, 3)), [2])"),
        ("12-34", "\\underline{12}\\underline{34}|1\u{332}2\u{332} 3\u{332}4\u{332}"),
        ("consecutive(1324)", r"Consecutive (1,3,2,4)|\underline{1324}|\underline{1 3 2 4}"),
        (
            "mesh(132; 0,2 1,1)",
            "mesh(1,3,2;1,1 0,2 1,1)|mesh(132; (0, 2), (1, 1))|(021, [(0, 2), (1, 1)])",
        ),
        ("mesh(132; 0,2 1,1)", "MeshPatt(Perm((0, 2, 1)), [(0, 2), (1, 1)])|(132, {(0,2),(1,1)})"),
        ("mesh(1; 1,1)", "MeshPatt(Perm((0,)), [(1, 1)])|(0, [(1, 1)])"),
        ("mesh(12; 0,1 1,1 2,1)", "CovincularPatt(Perm((0, 1)), [1])"),
        ("mesh(1; 0,0 0,1 1,1)", "BivincularPatt(Perm((0,)), [0], [1])"),
        (
            "bivincular(231; 1; 1)",
            r"(231,{1},{1})|(231, [1], [1])|Av(231,{1},{1})|$(231,\{1\},\{1\})$",
        ),
        ("bivincular(231; 1; 1)", "([2,3,1],{1},{1})|(2 3 1; {1}; {1})|bivincular(231, {1}, {1})"),
        ("bivincular(123; 1,2;)", r"(123,{1,2},{})|(123, {2, 1}, ∅)|(123,\{1,2\},\emptyset)"),
        (
            "bivincular(1234; 1,2,3; 0,1,2)",
            "(1234,{1,2,3},{0,1,2})|bivincular(1234; 1 2 3; {0,1,2})",
        ),
        (
            "bivincular(231; 1; 1) 321",
            "(231,{1},{1}),321|Av((231,{1},{1}), 321)|{(231,{1},{1}),[3,2,1]}",
        ),
        ("4321 132 213", "4321,{1,3,2},{2,1,3}|4321, [1, 3, 2], [2, 1, 3]|4321,[132],[213]"),
        ("123 12 1", "{{1,2,3},{1,2},{1}}|[1,2,3],[1,2],[1]"),
        ("321 2143", "3 2 1 % 2 1 4 3|[Permutation([3,2,1]), Permutation([2,1,4,3])]"),
        ("mesh(12;)", "(01, [])|mesh(12)"),
        ("352{bar 4}1", r"352\bar{4}1|352\bar41|352\overline{4}1|3 5 2 {bar 4} 1|3-5-2-{bar 4}-1"),
        ("352{bar 4}1", "3524\u{304}1|3524\u{305}1|241{bar 3}0|352\\bar 4 1"),
        ("pop(4; 1>2 1>3)", "pop(4;1>2,3<1)|POP(4; 2 < 1 > 3)"),
        ("123+1-32", "123 + 1-32|(1,2,3)+1-32"),
        ("pop(4; 1>2 1>3)", "pop(4; {1>2, 1>3})"),
        ("mesh(12; 0,1 1,0 1,2 2,0)", "(12, 106)|mesh(12; 106)"),
        ("132 321", "132, and 321|132 and 321|Av(Basis((Perm((0, 2, 1)), Perm((2, 1, 0)))))"),
        ("1-23", "[1-23]"),
        ("321 mesh(12; 1,1) 2-13", "321,mesh(12; 1,1),2-13|['321', '(01, [(1, 1)])', '2-13']"),
        ("132 mesh(12; 1,1)", "[Perm((0, 2, 1)), MeshPatt(Perm((0, 1)), [(1, 1)])]"),
    ] {
        for text in spellings.split('|').chain([name]) {
            assert_eq!(read(text), name, "{text}");
        }
    }
}

#[test]
fn kinds_come_down_to_meshes() {
    for (kind, meshes) in [
        ("1-32", "mesh(132; 2,0 2,1 2,2 2,3)"),
        ("consecutive(21)", "mesh(21; 1,0 1,1 1,2)"),
        ("352{bar 4}1", "mesh(3421; 3,3)"),
        ("bivincular(231; 0 1; 2)", "BivincularPatt(231, [0, 1], [2])"),
        ("|21", "VincularPatt(21, [0])"),
        ("[1-23)", "VincularPatt(123, [0, 2])"),
        ("(123]", "VincularPatt(123, [1, 2, 3])"),
        ("|1-23|", "VincularPatt(123, [0, 2, 3])"),
        ("pop(3; 1>2 1>3)", "312+321"),
        ("pop(3; 2>1>3)", "231"),
    ] {
        assert_eq!(patterns(kind).unwrap(), patterns(meshes).unwrap());
    }
}

#[test]
fn a_name_reads_back() {
    cases(300, |rng| {
        let pattern = random_pattern(rng, 1..=12);
        assert_eq!(patterns(&pattern.to_string()).unwrap(), [pattern]);
    });
}

#[test]
fn no_text_is_a_panic() {
    let pieces = r"1|2|3|0|12|-|+|,| |;|(|)|[|]|{|}|>|<|mesh(|pop(|Perm(|VincularPatt(|{bar |\bar|\underline|é|'";
    let pieces = pieces.split('|').chain(["\u{304}", "\u{332}"]).collect_vec();
    let mut accepted = 0;
    cases(30_000, |rng| {
        let text = (0..rng.usize(1..9)).map(|_| pieces[rng.usize(..pieces.len())]).join("");
        if let Ok(found) = patterns(&text) {
            assert!(!found.is_empty() && found.iter().all(|p| p.shortest() > 0), "{text}");
            accepted += 1;
        }
    });
    assert!(accepted > 100);
}
