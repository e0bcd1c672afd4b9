//! `draw`, LaTeX and drafts for the OEIS. scripts/compile_latex.py gives the same to TeX.

use crate::{Shell, output};

/// The places of a picture's dots, or of its rings, in cells.
fn circles(arguments: &str, command: &str) -> Vec<[usize; 2]> {
    let place = |line: &str| {
        let (x, y) = line.split_once("] (")?.1.split_once(')')?.0.split_once(',')?;
        Some([x, y].map(|own| (own.parse::<f32>().unwrap() / 40.0) as usize))
    };
    let picture = output(&format!("draw {arguments}"));
    picture
        .lines()
        .filter(|line| line.starts_with(command) && line.contains("circle"))
        .filter_map(place)
        .collect()
}

#[test]
fn a_picture_has_the_points_the_shading_and_the_first_occurrence() {
    assert_eq!(circles("2413", r"\fill"), [[1, 2], [2, 4], [3, 1], [4, 3]]);
    assert_eq!(circles("0,0,2,0", r"\fill"), [[1, 1], [2, 1], [3, 3], [4, 1]]);
    assert_eq!(circles("25314 -p 231", r"\draw"), [[1, 2], [2, 5], [4, 1]]);
    assert_eq!(circles("25314 -p 2-31", r"\draw"), [[1, 2], [3, 3], [4, 1]]);
    assert_eq!(circles("25314 -p 'mesh(12; 1,1 1,2)'", r"\draw"), [[1, 2], [2, 5]]);
    assert_eq!(circles("01020 -p 100", r"\draw"), [[2, 2], [3, 1], [5, 1]]);
    assert!(circles("123 -p 21", r"\draw").is_empty());
    for (pattern, cells) in
        [("mesh(3241; 1,4)", 1), ("1-23", 4), ("1-01", 3), ("(231,{1},{1})", 7), ("12+21", 0)]
    {
        assert_eq!(
            output(&format!("draw '{pattern}'")).matches("-- cycle").count(),
            cells,
            "{pattern}"
        );
    }
    let shell = Shell::new();
    shell.refuses("permcount draw maj", 2, "no pattern");
    shell.refuses("permcount draw 'mesh(12; 3,3)'", 2, "mesh");
    shell.refuses("permcount draw 0102 -p 'mesh(12; 1,1)'", 2, "repeated");
}

#[test]
fn a_title_stays_text() {
    let (shell, title) = (Shell::new(), r"--title '50% of <b> & \x_1'");
    assert!(
        output(&format!("draw 21 {title}")).contains(r"{50\% of $<$b$>$ \& \textbackslash{}x\_1}")
    );
    for command in [
        "draw 21",
        "seq --avoid 123 -n 6",
        "full -p 12 -n 4",
        "sample --avoid 123 -n 9 --seed 1",
        "seq --avoid 123 -n 30 | permcount estimate",
    ] {
        shell.output(&format!("permcount {command} --plot out.svg {title}"));
        assert!(
            String::from_utf8(shell.read("out.svg"))
                .unwrap()
                .contains(r">50% of &lt;b&gt; &amp; \x_1<"),
            "{command}"
        );
    }
}

#[test]
fn latex_names_its_set_and_says_what_is_proved() {
    let theorem = output("solve --avoid 1-23,010 --among ascent-sequences --by des --syntax latex");
    assert!(
        theorem
            .contains(r"ascent sequences of length $n$ that avoid $1\,\underline{23}$ and $010$"),
        "{theorem}"
    );
    assert!(theorem.contains("$q$ marks the number of descents"), "{theorem}");
    let catalan = r"\[ A(x) = \frac{1 - \sqrt{1 - 4 x}}{2 x}. \]";
    assert!(output("solve --avoid 123 --syntax latex").contains(catalan));
    let guessed = Shell::new().output(
        "permcount seq --avoid 123 --from 0 -n 20 | permcount guess --from 0 --syntax latex",
    );
    assert!(
        guessed.contains(catalan) && guessed.contains("not proved") && !guessed.contains("Theorem"),
        "{guessed}"
    );
    let table = output("seq --avoid 132 --by des -n 3 --format latex");
    assert!(
        table.contains("{$k$, the number of descents}") && table.contains("\n3 & 1 & 3 & 1 \\\\\n"),
        "{table}"
    );
    let classes = Shell::new()
        .run("echo 'mesh(12; 1,1)' | permcount classify -n 3 --all-terms --format latex")
        .stdout;
    assert!(classes.contains("tikzpicture") && classes.contains("$1$, $1$, $1$"), "{classes}");
}

#[test]
fn a_draft_has_an_example_and_a_function_from_its_offset() {
    let draft = output("seq --avoid 123 -n 9 --format entry");
    assert!(draft.contains("\nFORMULA: G.f.: (1 - sqrt(1 - 4*x))/(2*x) - 1.\nEXAMPLE: a(4) = 14 counts 1432, 2143, "), "{draft}");
    let triangle = output("seq --avoid 1324 --by des -n 3 --format entry");
    assert!(
        triangle.contains("Triangle begins:\n  1;\n  1, 1;\n  1, 4, 1;\n")
            && !triangle.contains("FORMULA"),
        "{triangle}"
    );
}
