//! `full --shard` and `merge`.

use crate::{Shell, output, samples};

fn split(job: &str, count: usize) -> Shell {
    let shell = Shell::new();
    for index in 0..count {
        shell.output(&format!("permcount full {job} --shard {index}/{count} > s{index}"));
    }
    shell
}

#[test]
fn shards_merge_to_the_whole() {
    for (job, count) in [
        ("-p 2413 -n 10", 7),
        ("-p 132 --from 0 -n 12", 3),
        ("-p 123,1342 -n 7 --inversions", 2),
        ("-p 21 -n 25", 3),
        ("-p 1243 --from 5 -n 7 --method equations", 4),
        ("-p 1324 -n 7 --method slots", 4),
        ("-p '12-3,mesh(12; 1,1)' -n 9", 3),
        ("-p 2-13 --avoid 1234 --from 0 -n 9", 3),
        ("--avoid 1234 -n 9", 2),
        ("-p 1324 --among involutions --by cycles --from 0 -n 11", 3),
        ("--avoid 132 --among cyclic --by des -n 11", 4),
        ("--among derangements --by exc -n 10", 2),
        ("-p 1324 -n 2", 5),
        ("-p 1324 -n 6", 1),
    ] {
        let shell = split(job, count);
        assert_eq!(shell.output("permcount merge s*"), output(&format!("full {job}")), "{job}");
        assert_eq!(
            shell.output("cat s* | permcount merge - --format csv"),
            output(&format!("full {job} --format csv"))
        );
    }
}

#[test]
fn a_wrong_set_of_pieces_is_named() {
    let shell = split("-p 2413 -n 8", 4);
    shell.output("permcount full -p 2413 -n 9 --shard 3/4 > other; permcount full -p 2413 -n 8 --shard 3/5 > fifth");
    shell.output("permcount full -p 2413 -n 8 --shard 3/4 --method brute > brute; cp s1 copy; touch empty; echo 1 > text");
    for (files, cause) in [
        ("s0 s2", "missing: 1/4, 3/4"),
        ("s0 s1 s2 s3 copy", "1/4 is repeated: it is in s1 and in copy"),
        ("s0 s1 s2 other", "other does not match s0"),
        ("s0 s1 s2 fifth", "fifth does not match s0"),
        ("s0 s1 s2 brute", "brute does not match s0"),
        ("s0 s1 s2 empty", "empty is empty"),
        ("s0 s1 s2 text", "text is not a shard"),
        ("s0 s1 s2 absent", "cannot read absent"),
    ] {
        shell.refuses(&format!("permcount merge {files}"), 1, cause);
    }
}

#[test]
fn every_cut_and_flip_is_refused() {
    let shell = split("-p 132 -n 5", 2);
    let good = shell.read("s1");
    for at in (0..good.len() - 1).step_by(3) {
        let mut flipped = good.clone();
        flipped[at] ^= 1 << (at % 8);
        for bytes in [&good[..at], &flipped] {
            shell.write("s1", bytes);
            shell.refuses("permcount merge s0 s1", 1, "s1");
        }
    }
}

#[test]
fn a_shard_survives_windows() {
    let shell = split("-p 132 -n 6", 2);
    let text =
        format!("\u{feff}{}", String::from_utf8(shell.read("s1")).unwrap().replace('\n', "\r\n"));
    shell.write("s1", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(shell.output("permcount merge s0 s1"), output("full -p 132 -n 6"));
}

/// Each stored shard 0/2 meets a new shard 1/2, so the way a job is split cannot drift either.
#[test]
fn shards_of_every_format_still_merge() {
    for (shell, job) in
        ["v1/shards.txt", "v2/shards.txt", "v3/shards.txt"].into_iter().flat_map(samples)
    {
        assert_eq!(
            shell.output(&format!("permcount {job} --shard 1/2 | permcount merge sample -")),
            output(&job),
            "{job}"
        );
    }
}
