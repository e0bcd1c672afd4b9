//! `--scratch` and `--max-disk`.

use crate::kills::resumes_after_kills;
use crate::limits::check_terms;
use crate::{Shell, binary, output};
use std::process::{Child, Stdio};
use std::time::Duration;

/// Its states take about 60 MB.
const JOB: &str = "seq -p 1324 -r 1 -n 22 --method slots --symmetry identity";
const OPEN_JOB: &str = "seq -p 1324 -r 1 --method slots --symmetry identity";
const SMALL: &str = "--max-memory 24M --scratch dir";

fn states_files(shell: &Shell) -> Vec<String> {
    let listed = shell.run("find dir -name '*.states' -size +0").stdout;
    listed.lines().map(String::from).collect()
}

/// Starts a run that does not end by itself, and waits until it has files.
fn spilling(shell: &Shell, more: &str) -> Child {
    let mut command =
        shell.command(&format!("exec permcount {OPEN_JOB} {SMALL} --max-time 2m {more}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while states_files(shell).is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    child
}

/// Leaves a checkpoint, `state`, that needs files.
fn stop_with_files(shell: &Shell) {
    let outcome = shell.run(&format!("permcount {JOB} {SMALL} --max-disk 2M --checkpoint state"));
    assert!(outcome.status == 3 && !states_files(shell).is_empty(), "{outcome:?}");
}

#[test]
#[ignore = "slow"]
fn the_disk_takes_a_run_past_its_memory() {
    let shell = Shell::new();
    let stopped = shell.run(&format!("permcount {JOB} --max-memory 24M --checkpoint state"));
    assert!(stopped.status == 3 && stopped.stderr.contains("with --scratch DIR"), "{stopped:?}");
    // So many threads would fill the memory by themselves.
    let outcome =
        shell.run(&format!("permcount {JOB} {SMALL} --checkpoint state --stats --threads 16"));
    assert_eq!((outcome.status, &outcome.stdout), (0, &output(JOB)));
    assert!(outcome.stderr.contains("room for only 3 threads"), "{}", outcome.stderr);
    assert!(
        outcome.figure("scratch") > 10.0 && outcome.figure("peak memory") < 1.2 * 24.0,
        "{}",
        outcome.stderr
    );
    assert_eq!(shell.output("ls -A dir"), "");
}

#[test]
fn the_disk_limit_and_a_full_disk_keep_the_finished_terms() {
    let (shell, line) = (Shell::new(), format!("permcount {OPEN_JOB} -n 40 {SMALL}"));
    check_terms(OPEN_JOB, &shell.run(&format!("{line} --max-disk 3M")), 3, "3 MiB (--max-disk)");
    // A limit on the size of files stands in for a full disk.
    check_terms(
        OPEN_JOB,
        &shell.run(&format!("ulimit -f 8; {line}")),
        3,
        "the disk is full at dir",
    );
    assert_eq!(shell.output("ls -A dir"), "");
}

#[test]
fn a_file_that_is_damaged_in_a_run_ends_it() {
    let shell = Shell::new();
    let mut child = spilling(&shell, "");
    while child.try_wait().unwrap().is_none() {
        shell.run("for file in dir/*/*0.states; do printf 'a cat' | dd of=$file bs=1 seek=20 conv=notrunc,nocreat; done");
    }
    let outcome = child.wait_with_output().unwrap().into();
    check_terms(OPEN_JOB, &outcome, 1, "is damaged");
    assert_eq!(shell.output("ls -A dir"), "");
}

#[test]
#[ignore = "slow"]
fn a_checkpoint_needs_its_files_whole() {
    let (shell, line) = (Shell::new(), format!("permcount {JOB} --checkpoint state"));
    stop_with_files(&shell);
    shell.output("cp -r dir good; cp state good.state");
    let file = states_files(&shell).remove(0);
    for (harm, scratch, cause) in [
        (String::new(), "", "give the same --scratch"),
        (String::new(), "--scratch other", "needs the scratch files in other/permcount-"),
        (format!("rm {file};"), "--scratch dir", "cannot open the scratch file"),
        (format!("truncate -s 9 {file};"), "--scratch dir", "cut short"),
        ("for file in dir/*/*.states; do dd if=/dev/zero of=$file bs=1 seek=30 count=9 conv=notrunc status=none; done;".into(), "--scratch dir", "checksum is wrong"),
    ] {
        let outcome = shell.run(&format!("{harm} {line} {scratch}"));
        check_terms(OPEN_JOB, &outcome, 1, cause);
        shell.output("rm -r dir; cp -r good dir; cp good.state state");
    }
    // Both may be moved.
    let moved =
        shell.output(&format!("mv state moved; permcount {JOB} --checkpoint moved --scratch good"));
    assert_eq!(moved, output(JOB));
    assert_eq!(shell.output("ls -A good"), "");
}

/// The sample is a checkpoint, `state`, and the folder `dir` that it needs, from another host.
#[test]
fn stored_scratch_files_still_open() {
    const STORED_JOB: &str = "seq -p 1324 -r 1 --from 19 -n 19 --method slots --symmetry identity";
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/formats/v2/scratch.tar.gz");
    let (shell, line) = (Shell::new(), format!("permcount {STORED_JOB} --checkpoint state"));
    shell.output(&format!("tar -xzf '{sample}'"));
    assert!(shell.run(&line).stderr.contains("give the same --scratch"));
    assert_eq!(shell.output(&format!("{line} --scratch dir")), output(STORED_JOB));
    assert_eq!(shell.output("ls -A dir"), "");
}

#[test]
fn the_next_run_clears_what_a_killed_one_left_and_nothing_else() {
    let (shell, next) = (Shell::new(), "permcount seq --avoid 12 -n 1 --scratch dir");
    let mut child = spilling(&shell, "");
    shell.output(&format!("kill -STOP {}", child.id()));
    let listing = "find dir | sort";
    let while_it_lives = shell.output(listing);
    shell.output(next);
    assert_eq!(shell.output(listing), while_it_lives);
    child.kill().unwrap();
    child.wait().unwrap();

    shell.output("cp -r dir/permcount-* elsewhere; mv elsewhere dir/copy; cd dir; touch $(echo permcount-*)/notes 1.states
        ln -s copy permcount-00000000000000aa
        mkdir permcount-00000000000000bb; echo mine > permcount-00000000000000bb/label; touch permcount-00000000000000bb/1.states");
    let others = "find dir/copy dir/1.states dir/permcount-00000000000000* dir/*/notes | sort";
    let before = shell.output(others);
    shell.output(next);
    assert_eq!(shell.output(others), before);
    assert_eq!(shell.output("ls $(dirname dir/*/notes)"), "notes\n");
}

#[test]
fn files_are_kept_for_a_checkpoint_until_it_is_replaced() {
    let (shell, next) = (Shell::new(), "permcount seq --avoid 12 -n 1 --scratch dir");
    stop_with_files(&shell);
    assert_eq!(shell.run(next).stderr, "");
    assert!(shell.run(&format!("rm state; {next}")).stderr.contains("which is gone"));
    assert!(!states_files(&shell).is_empty());
    shell.output(&format!("{next} --checkpoint ./state"));
    assert_eq!(shell.output("ls -A dir"), "");
}

#[test]
fn the_folder_of_another_host_is_never_cleared() {
    let (shell, other) = (Shell::new(), "dir/permcount-00000000000000aa");
    stop_with_files(&shell);
    shell.output(&format!(
        "cp -r dir/permcount-* {other}; sed '2s/$/-other/' {other}/label > new; mv new {other}/label"
    ));
    let before = shell.output(&format!("ls {other}"));
    let resumed = shell.run(&format!("permcount {JOB} {SMALL} --max-disk 2M --checkpoint state"));
    assert!(resumed.stderr.contains(&format!("{other} is from another host")), "{resumed:?}");
    assert_eq!(shell.output(&format!("ls {other}")), before);
}

#[test]
#[ignore = "slow"]
fn killed_runs_with_files_resume_to_the_same_bytes() {
    let job = format!("{OPEN_JOB} --from 21 -n 21 {SMALL}");
    assert!(resumes_after_kills(&binary(), &job, 3, &mut fastrand::Rng::with_seed(3)) > 0);
}

#[test]
fn a_bad_directory_fails_before_the_work() {
    let (shell, line) = (Shell::new(), "touch file; permcount seq -p 1324 -r 1 -n 28");
    shell.refuses(&format!("{line} --scratch file"), 1, "file is not a directory");
    shell.refuses(
        &format!("{line} --scratch file/dir"),
        1,
        "cannot write in the scratch directory",
    );
    shell.refuses(&format!("{line} --max-disk 1G"), 2, "--scratch");
}
