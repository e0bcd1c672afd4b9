//! `estimate`, on sequences whose growth is known exactly.

use crate::{Shell, output};
use serde_json::Value;
use std::f64::consts::PI;

fn estimate(terms: &str, options: &str) -> Value {
    let line = format!("{terms} | permcount estimate --format json {options}");
    serde_json::from_str(&Shell::new().output(&line)).unwrap()
}

/// How far an estimate is from the truth, and its stated error.
fn miss(found: &Value, parameter: &str, truth: f64) -> (f64, f64) {
    let number = |field: &str| found[parameter][field].as_f64().unwrap();
    ((number("value") - truth).abs(), number("error"))
}

/// The options of `seq`, the model, and the true parameters.
type Case = (String, &'static str, Vec<(&'static str, f64)>);

fn cases() -> Vec<Case> {
    let (root_pi, root_2, root_3, root_5) = (PI.sqrt(), 2f64.sqrt(), 3f64.sqrt(), 5f64.sqrt());
    let golden = (1.0 + root_5) / 2.0;
    let case = |job: &str, model, mu: f64, g: f64, c: Option<f64>| {
        let truths = [("mu", mu), ("g", g)].into_iter().chain(c.map(|c| ("c", c)));
        (format!("permcount seq {job} -n 30"), model, truths.collect())
    };
    let power = |job, mu, g, c| case(job, "power", mu, g, c);
    let factorial = |job, mu, g, c| case(job, "factorial", mu, g, c);
    // With n large, the avoiders with k inversions are the partitions of k, of some kind.
    let partitions = |avoided: &str, ln_mu1: f64, g: f64, c: f64| {
        let job = format!("--avoid {avoided} --inversions --from 81 -n 81 --format oeis");
        let truths = vec![("mu", 1.0), ("mu1", ln_mu1.exp()), ("g", g), ("c", c)];
        (format!("permcount seq {job} | cut -d, -f2-81"), "stretched", truths)
    };
    vec![
        power("--avoid 132", 4.0, -1.5, Some(1.0 / root_pi)),
        power("-p 132 -r 1", 4.0, -0.5, Some(1.0 / (8.0 * root_pi))),
        power("-p 123 -r 1", 4.0, -1.5, Some(3.0 / root_pi)),
        power("-p 132 -r 2", 4.0, 0.5, None),
        power("--avoid 1234", 9.0, -4.0, Some(81.0 * root_3 / (16.0 * PI))),
        power("--avoid 12345", 16.0, -7.5, None),
        power("--avoid 1342", 8.0, -2.5, Some(64.0 / (243.0 * root_pi))),
        power("--avoid 1234,1243", 3.0 + 2.0 * root_2, -1.5, None),
        power("--avoid 123,132", 2.0, 0.0, Some(0.5)),
        power("--avoid 123,231", 1.0, 2.0, Some(0.5)),
        power("--avoid 123,132,213", golden, 0.0, Some(golden / root_5)),
        power("--avoid 123,3241", 2.0, 0.0, Some(1.5)),
        power("--avoid 123,1432", golden * golden, 0.0, None),
        power("--avoid 132,1-23", 3.0, -1.5, Some(1.5 * root_3 / root_pi)),
        power("-p 123,132 -r 1,1", 2.0, 2.0, None),
        power("--avoid 132 --total des", 4.0, -0.5, Some(0.5 / root_pi)),
        power("--avoid 321 --total 21", 4.0, 0.0, Some(0.25)),
        power("--avoid 321 --among indecomposable", 4.0, -1.5, Some(0.25 / root_pi)),
        power("--avoid 132 --among up-down", 2.0, -1.5, None),
        factorial("--among up-down", 2.0 / PI, 0.0, Some(4.0 / PI)),
        factorial("--among indecomposable", 1.0, 0.0, Some(1.0)),
        factorial("--total inv", 1.0, 2.0, Some(0.25)),
        factorial(
            "--avoid 'consecutive(123)'",
            3.0 * root_3 / (2.0 * PI),
            0.0,
            Some(3.0 * root_3 / (2.0 * PI) * (PI / (3.0 * root_3)).exp()),
        ),
        factorial("--avoid 'BivincularPatt(12, [1], [1])'", 1.0, 0.0, Some((-1f64).exp())),
        factorial("-p 'mesh(1; 0,1)' -r 1", 1.0, -1.0, Some(1.0)),
        factorial("--among even", 1.0, 0.0, Some(0.5)),
        partitions("132", PI * (2.0f64 / 3.0).sqrt(), -1.0, 1.0 / (4.0 * root_3)),
        partitions("132,231", PI / root_3, -0.75, 1.0 / (4.0 * root_3.sqrt())),
    ]
}

#[test]
#[ignore = "slow"]
fn true_values_lie_within_the_stated_errors() {
    let (cases, mut misses) = (cases(), Vec::new());
    assert!(cases.len() >= 25);
    for (terms, model, truths) in &cases {
        let sigma = if *model == "stretched" { "--sigma 0.5" } else { "" };
        let found = estimate(terms, &format!("--model {model} {sigma}"));
        for &(parameter, truth) in truths {
            let (miss, error) = miss(&found, parameter, truth);
            assert!(miss <= 3.0 * error, "{terms}: {parameter} is {truth}: {found}");
            assert!(parameter != "mu" || error < 0.01, "{terms}: {found}");
            misses.push(miss > error);
        }
    }
    assert!(20 * misses.iter().filter(|&&missed| missed).count() <= misses.len());
}

#[test]
fn auto_finds_the_model_and_many_digits() {
    for (avoided, model, mu, digits) in [
        ("132", "power", 4.0, 8),
        ("1234", "power", 9.0, 5),
        ("1342", "power", 8.0, 5),
        ("'consecutive(1324)'", "factorial", 0.95585031347, 8),
    ] {
        let found = estimate(&format!("permcount seq --avoid {avoided} -n 40"), "");
        let (miss, error) = miss(&found, "mu", mu);
        assert!(
            found["model"] == model && miss.max(error) < 0.1f64.powi(digits),
            "{avoided}: {found}"
        );
    }
    let partitions = cases().into_iter().find(|case| case.1 == "stretched").unwrap();
    let found = estimate(&partitions.0, "");
    let (miss, error) = miss(&found, "sigma", 0.5);
    assert!(found["model"] == "stretched" && miss <= error, "{found}");
}

/// A second singularity is near the first in each.
#[test]
#[ignore = "slow"]
fn auto_is_not_confidently_wrong() {
    for (job, mu, must_answer) in [
        ("4231,4123 -n 60", 4.976892, true),
        ("1243,1324,1432 -n 66", 4.468409, true),
        ("1324,3412 -n 20", 3.0, false),
        ("1342,2413,3412 -n 20", 4.0, false),
        ("1324 --among involutions -n 21", 3.41, false),
    ] {
        let outcome = Shell::new()
            .run(&format!("permcount seq --avoid {job} | permcount estimate --format json"));
        if outcome.status == 1 && !must_answer {
            assert!(outcome.stderr.contains("\n  power: mu = "), "{outcome:?}");
            continue;
        }
        let (miss, error) = miss(&serde_json::from_str(&outcome.stdout).unwrap(), "mu", mu);
        assert!(miss <= error + 1e-6, "{job}: {outcome:?}");
    }
}

/// Their first terms follow a formula that fails later.
#[test]
fn early_terms_give_no_sharp_answer() {
    let without_runs = |k: usize, n: usize| {
        let run = (1..=k).map(|letter| letter.to_string()).collect::<Vec<_>>().join(",");
        format!("permcount seq --avoid 'consecutive({run})' -n {n}")
    };
    for (k, n, mu) in [(6, 12, 0.99880260814), (8, 16, 0.99997795), (11, 22, 0.999999977)] {
        let found = estimate(&without_runs(k, n), "");
        for (parameter, truth) in [("mu", mu), ("g", 0.0)] {
            let (miss, error) = miss(&found, parameter, truth);
            assert!(miss <= error, "{k}: {found}");
        }
    }
    for terms in
        [without_runs(9, 8), without_runs(9, 14), "permcount seq --avoid 1234567 -n 10".into()]
    {
        Shell::new().refuses(
            &format!("{terms} | permcount estimate"),
            1,
            "cannot show their growth",
        );
    }
}

#[test]
fn a_rough_exponent_may_be_off_by_one() {
    let (miss, error) = miss(&estimate("permcount seq -p 1234 -r 1 -n 16", ""), "g", -4.0);
    assert!(miss <= error);
}

#[test]
fn a_first_n_that_is_assumed_is_named() {
    let notes = |options: &str| {
        let line =
            format!("permcount seq --avoid 132 --from 5 -n 30 | permcount estimate {options}");
        Shell::new().run(&line).stderr
    };
    assert!(notes("").contains("taken for a(1)") && notes("").contains("--from"));
    assert!(!notes("--from 5").contains("--from"));
}

#[test]
fn the_growth_rate_of_1324_avoiders() {
    let terms = concat!(env!("CARGO_MANIFEST_DIR"), "/results/1324-r0.txt");
    let found = estimate(&format!("cat '{terms}'"), "--model stretched --sigma 0.5");
    assert!(miss(&found, "mu", 11.60).0 < 0.1, "{found}");
    let as_power = output(&format!("estimate '{terms}' --model power"));
    assert!(as_power.contains("does not settle") || as_power.contains("disagree"), "{as_power}");
}

#[test]
fn quotients_pictures_and_refusals() {
    let shell = Shell::new();
    shell.output("permcount seq -p 132 -r 1 -n 30 > one; permcount seq --avoid 132 --from 4 -n 25 --format bfile > none");
    let text = shell.output("permcount estimate one --over none --mu 1 --g 1 --plot p.svg");
    assert!(text.contains("mu = 1, as given") && text.contains("c = 0.12500"), "{text}");
    assert!(String::from_utf8(shell.read("p.svg")).unwrap().contains("extrapolation"));
    shell.refuses(
        "permcount estimate 2,3,5,7,11,13,17,19,23,29,31,37,41,43,47,53",
        1,
        "no model fits",
    );
    shell.refuses("permcount estimate 1,2,5,14", 2, "too few");
    shell.refuses("permcount estimate one --sigma 2", 2, "--sigma 0.5");
    shell.refuses("permcount estimate one --sigma 1/2 --model power", 2, "no sigma");
    shell.refuses("permcount estimate one --over absent", 1, "cannot read absent");
}
