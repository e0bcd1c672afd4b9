//! Limits, checkpoints and shards.

use crate::kills::resumes_after_kills;
use crate::measure::{binary, measure, median, run};

pub fn memory() {
    // Each job outgrows the limit quickly. `--from` sends it straight to its last length.
    let six = "full -p 123,132,213,231,312,321";
    let jobs = [
        "seq -p 132 -r 3 -n 200 --inversions --from 200 --method equations".into(),
        "seq -p 52341 -r 3 -n 20 --from 20 --method slots".into(),
        "seq -p 12345678 -r 9 -n 40 --from 40 --method runs".into(),
        "seq -p 25314 -r 1 -n 24 --from 24 --method passages".into(),
        format!("{six} -p 1324 -n 12 --method halves"),
        "full -p 132 -n 26 --method halves".into(),
        format!("{six} -p 1324,2413,1342 -n 12 --method brute"),
    ];
    for (limit, mib) in [("200M", 200.0), ("4G", 4096.0)] {
        for job in &jobs {
            let measured = measure(&format!("{job} --max-memory {limit} --max-time 10m"));
            let cause = if measured.stderr.contains("memory limit") {
                "at the limit"
            } else {
                measured.stderr.trim()
            };
            println!(
                "{job:<72} {limit:>4}: peak {:.1}% after {:.1} s, {cause}",
                100.0 * measured.peak_mib / mib,
                measured.seconds
            );
        }
    }
    println!("target: 110%");
}

pub fn time() {
    for job in [
        "seq -p 2341 -r 2 --method equations",
        "seq -p 1324 -r 1 --method slots",
        "seq -p 1243 -r 2 --method runs",
        "seq -p 2413 -r 2 --method passages",
        "full -p 1342 -n 19 --method halves",
        "full -p 132 -n 26 --method halves",
        "full -p 1342 -n 14 --method brute",
    ] {
        let measured = measure(&format!("{job} --max-time 2s"));
        assert_eq!(measured.status, 3, "{job}");
        println!("{job:<40} stops {:.2} s after the limit; target 2 s", measured.seconds - 2.0);
    }
    for job in [
        "seq -p 1324 -r 1 -n 100",
        "seq -p 52341 -r 2 -n 50",
        "full -p 1324 -n 30",
        "full -p 123456 -n 25",
        "seq -p 123 -r 1 -n 99999",
    ] {
        let measured = measure(job);
        assert_eq!(measured.status, 3, "{job}");
        println!("{job:<40} is refused in {:.2} s; target 1 s", measured.seconds);
    }
}

pub fn kills() {
    let jobs = [
        "seq -p 1243 -r 1 -n 40 --method equations",
        "seq -p 1324 -r 1 -n 23 --method slots",
        "seq -p 1243 -r 1 -n 90 --method runs",
        "full -p 1342 -n 14 --method halves",
        "full -p 132 -n 20 --method halves",
        "full -p 132 -n 10 --inversions --method brute",
    ];
    let (mut rng, mut hits) = (fastrand::Rng::with_seed(1), 0);
    for job in jobs.iter().cycle() {
        hits += resumes_after_kills(binary().as_ref(), job, 5, &mut rng);
        if hits >= 50 {
            break;
        }
    }
    println!("{hits} kills, and every run resumed to the bytes of an unbroken one");
}

pub fn checkpoints() {
    for job in ["seq -p 1324 -r 1 -n 25", "seq -p 1243 -r 1 -n 120", "full -p 1324 -n 15"] {
        let ratio = |_| {
            let folder = tempfile::tempdir().unwrap();
            run(&format!("{job} --checkpoint {}", folder.path().join("state").display())).seconds
                / run(job).seconds
        };
        let ratios: Vec<f64> = (0..3).map(ratio).collect();
        println!(
            "{job:<30} with a checkpoint: {:.3} times, the median of {ratios:.3?}; target 1.05",
            median(ratios.clone())
        );
    }
}

pub fn shards() {
    const JOB: &str = "full -p 2413 -n 14";
    let (folder, mut totals, mut times) =
        (tempfile::tempdir().unwrap(), Vec::new(), vec![Vec::new(); 64]);
    let file = folder.path().join("shards");
    for _ in 0..5 {
        let whole = run(JOB);
        let pieces: Vec<_> =
            (0..64).map(|index| run(&format!("{JOB} --shard {index}/64"))).collect();
        std::fs::write(&file, pieces.iter().map(|piece| piece.stdout.as_str()).collect::<String>())
            .unwrap();
        assert_eq!(run(&format!("merge {}", file.display())).stdout, whole.stdout);
        totals.push(pieces.iter().map(|piece| piece.cpu_seconds).sum::<f64>() / whole.cpu_seconds);
        times.iter_mut().zip(&pieces).for_each(|(times, piece)| times.push(piece.cpu_seconds));
    }
    let times: Vec<f64> = times.into_iter().map(median).collect();
    let slowest = times.iter().copied().fold(0.0, f64::max) * 64.0 / times.iter().sum::<f64>();
    println!(
        "64 shards of {JOB}: {:.3} times the CPU, the median of {totals:.3?}; target 1.1",
        median(totals.clone())
    );
    println!("the slowest takes {slowest:.2} times the mean; target 2");
}
