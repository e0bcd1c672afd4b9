//! `sample`. Every test has a seed, so none fails by chance.

use crate::{Shell, output};
use itertools::Itertools;
use std::io::Read;
use std::process::Stdio;

fn entries(line: &str) -> Vec<usize> {
    line.split(',').map(|entry| entry.parse().unwrap()).collect()
}

/// Pearson's statistic must lie within four of its standard deviations.
#[track_caller]
fn assert_uniform(query: &str, how: &str) {
    let members = output(&format!("list {query}"));
    let (size, each) = (members.lines().count(), 60);
    let samples = output(&format!("sample {query} --count {} --seed 7 {how}", size * each));
    let counts = samples.lines().counts();
    assert!(counts.keys().copied().sorted().eq(members.lines()), "{query} {how}");
    let pearson: f64 =
        counts.values().map(|count| count.abs_diff(each).pow(2) as f64 / each as f64).sum();
    let freedom = size as f64 - 1.0;
    assert!(
        (pearson - freedom).abs() < 4.0 * (2.0 * freedom).sqrt(),
        "{query} {how}: {pearson} for {size}"
    );
}

#[test]
fn every_member_comes_equally_often() {
    for query in [
        "--avoid 231 -n 6",
        "-p 1342 -r 1 -n 6",
        "-p 123,132 -r 1..2,0..1 -n 6",
        "-p 321 -r 2 --at-most -n 5",
        "-p 132 -r 3 --at-least --avoid 4321 -n 5",
        "-p 1-32 -r 2 -n 5",
        "--avoid '3{bar 1}42' -n 5",
        "--avoid 1324 --among involutions -n 7",
        "--avoid 2413 --among derangements -n 5",
        "--avoid 1234 --among up-down -n 7",
        "--among simple,involutions -n 8",
        "-p 1234567 -r 0 -n 4",
    ] {
        assert_uniform(query, "");
    }
}

#[test]
fn each_symmetry_is_undone() {
    let symmetries = "identity reverse inverse inverse-reverse complement reverse-complement \
        inverse-complement inverse-reverse-complement";
    for (symmetry, method) in
        symmetries.split_whitespace().zip(["slots", "passages", "boxes"].iter().cycle())
    {
        assert_uniform(
            "-p 1342 -r 1 --avoid 4312 -n 6",
            &format!("--method {method} --symmetry {symmetry}"),
        );
    }
}

#[test]
fn a_seed_gives_the_same_samples_whatever_the_means() {
    for query in [
        "--avoid 1243 -n 40",
        "--avoid 1342 -n 40",
        "--avoid 231 -n 100",
        "--avoid 1324 --among involutions -n 16",
    ] {
        let line = format!("sample {query} --seed 3");
        let samples = output(&format!("{line} --count 300 --threads 1"));
        assert!(samples.lines().unique().count() > 290, "{query}");
        assert_eq!(
            samples,
            output(&format!("{line} --count 300 --threads 3 --max-time 1h --max-memory 1G"))
        );
        assert!(samples.starts_with(&output(&format!("{line} --count 2"))), "{query}");
    }
    assert_ne!(
        output("sample --avoid 231 -n 30 --seed 1"),
        output("sample --avoid 231 -n 30 --seed 2")
    );
}

#[test]
fn with_no_seed_it_names_one() {
    let drawn = Shell::new().run("permcount sample --avoid 231 -n 30");
    let seed = drawn.stderr.split("--seed ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(drawn.stdout, output(&format!("sample --avoid 231 -n 30 --seed {seed}")));
}

/// Each sample mean must lie within four standard errors of the exact one.
#[test]
fn means_agree_with_totals_where_nothing_can_be_listed() {
    let (count, shell) = (4000, Shell::new());
    for (query, n, method) in [
        ("--avoid 231", 30, "trees"),
        ("--avoid 1243", 22, "slots:alike"),
        ("-p 1342 -r 1", 15, "passages"),
        ("--avoid 1324", 17, "slots:weights"),
        ("--avoid 1324", 15, "boxes"),
    ] {
        let line = format!("sample {query} -n {n} --count {count} --seed 5 --method {method}");
        shell.write("samples", output(&line));
        let exact = |total: &str| -> f64 {
            output(&format!("seq {query} --from {n} -n {n} {total}")).trim().parse().unwrap()
        };
        let members = exact("");
        for statistic in ["21", "consecutive(21)", "mesh(1; 0,1)"] {
            let found = shell.output(&format!("permcount count -p '{statistic}' < samples"));
            let values = found.lines().map(|value| value.parse::<f64>().unwrap()).collect_vec();
            let mean = values.iter().sum::<f64>() / f64::from(count);
            let variance =
                values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / f64::from(count);
            let truth = exact(&format!("--total '{statistic}'")) / members;
            let error = (variance / f64::from(count)).sqrt();
            assert!((mean - truth).abs() < 4.0 * error, "{line}, {statistic}: {mean} for {truth}");
        }
    }
}

#[test]
fn the_formats_show_the_same_samples() {
    let line = "sample --avoid 231 -n 12 --count 50 --seed 1";
    let samples = output(line).lines().map(entries).collect_vec();
    let json: serde_json::Value =
        serde_json::from_str(&output(&format!("{line} --format json"))).unwrap();
    assert_eq!(json, serde_json::json!({"n": 12, "seed": "1", "permutations": samples}));
    let row =
        |i: usize| (1..=12).map(|j| samples.iter().filter(|a| a[i] == j).count()).collect_vec();
    assert!(output(&format!("{line} --format matrix")).lines().map(entries).eq((0..12).map(row)));
    assert_eq!(output("sample --avoid 12 -n 0 --count 2 --seed 1"), "\n\n");
}

#[test]
fn pictures_have_a_title_and_stay_small() {
    let shell = Shell::new();
    shell.output("permcount sample --avoid 'pop(3; 1<2 3<2)' -n 7 --seed 1 --plot one.svg");
    let one = String::from_utf8(shell.read("one.svg")).unwrap();
    assert!(
        one.matches("<circle").count() == 7 && one.contains("n = 7, 1 uniform sample<"),
        "{one}"
    );
    assert!(one.contains("avoiding pop(3; ") && !one.contains("1<2"), "{one}");
    for name in ["heat.svg", "heat.PNG"] {
        shell.output(&format!(
            "permcount sample -p 132 -r 1 -n 300 --count 1000 --seed 1 --plot {name}"
        ));
        assert!(shell.read(name).len() < 200_000);
    }
    let heat = String::from_utf8(shell.read("heat.svg")).unwrap();
    assert!(
        heat.contains("with exactly 1 of 132") && heat.contains("n = 300, 1,000 uniform samples")
    );
    assert!(shell.read("heat.PNG").starts_with(b"\x89PNG"));
}

/// Every sample is 21, so the upper left and the lower right are bright.
#[test]
fn a_heat_map_has_its_origin_at_the_lower_left() {
    let shell = Shell::new();
    shell.output("permcount sample --avoid 12 -n 2 --count 5 --seed 1 --plot heat.png");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(shell.read("heat.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let is_bright = |(x, y): (usize, usize)| pixels[3 * (y * width + x) + 1] > 128;
    assert_eq!(
        [(200, 250), (550, 250), (200, 550), (550, 550)].map(is_bright),
        [true, false, false, true]
    );
}

#[test]
fn bad_requests_are_refused() {
    let shell = Shell::new();
    for (arguments, status, cause) in [
        ("--avoid 123,321 -n 5", 1, "no such permutation of length 5"),
        ("-p 132 -r 50 -n 5", 1, "no such permutation"),
        ("--avoid 2413,3142 --among simple -n 500", 1, "no such permutation"),
        ("--avoid 132 -n 5 --count 0", 2, "--count 1000"),
        ("--avoid 132 -n 5 --seed -1", 2, "--seed 1"),
        ("--avoid 132", 2, "--n"),
        ("-p 132 -n 5", 2, "--r is missing"),
        ("--avoid 132 -n 5 --plot heat.jpg", 2, "SVG or PNG"),
        ("--avoid 132 -n 5 --plot missing/heat.png", 1, "cannot write"),
        ("--avoid 132 -n 5 --method runs", 2, "cannot sample"),
        ("--avoid 1-32 -n 5 --method trees", 2, "cannot do this job"),
        ("-p 1324 -r 1 -n 100", 3, "can never finish"),
        ("--avoid 123 -n 50000", 3, "size limit"),
        ("--avoid 1324 -n 30 --max-time 0.1s", 3, "--max-time"),
        ("--avoid 1324 -n 30 --max-memory 20M", 3, "--max-memory"),
        ("--avoid 12 -n 4000 --format matrix --max-memory 100M", 3, "the matrix"),
    ] {
        shell.refuses(&format!("permcount sample {arguments}"), status, cause);
    }
}

#[test]
fn a_stop_keeps_whole_samples() {
    let (shell, line) =
        (Shell::new(), "sample --avoid 231 -n 20 --seed 1 --count 1000000000 --max-memory 40M");
    let mut command = shell.command(&format!("exec permcount {line}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut start = vec![0; 10];
    child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
    shell.output(&format!("kill -TERM {}", child.id()));
    let rest = child.wait_with_output().unwrap();
    let [samples, stderr] =
        [[start, rest.stdout].concat(), rest.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(rest.status.code(), Some(130));
    assert!(samples.lines().all(|sample| entries(sample).len() == 20));
    assert!(
        stderr.contains(&format!("{} of 1000000000 samples", samples.lines().count())),
        "{stderr}"
    );
    assert_eq!(
        shell.output(&format!("permcount {line} | head -n 1")).lines().next(),
        samples.lines().next()
    );
}

#[test]
fn stats_say_when_a_faster_plan_cannot_sample() {
    let stats =
        Shell::new().run("permcount sample --avoid 1324,4231 -n 12 --seed 1 --stats").stderr;
    assert!(stats.contains("cannot sample") && stats.contains("samples: 1; 1 checked"), "{stats}");
}

#[test]
fn a_length_that_would_take_days_is_refused_at_once() {
    let line = "timeout 60 permcount sample --avoid 132 -n 100000 --threads 2";
    Shell::new().refuses(line, 3, "would take");
}
