//! File systems that fail, as tests/support/faults.rs simulates them.

use crate::{Shell, output};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

const JOB: &str = "seq -p 1324 -r 1 --from 21 -n 21 --method slots --symmetry identity";
const SPILLING: &str = "--max-memory 20M --scratch dir --checkpoint state";

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    // Each process has its own, since a runner may start one for each test.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
    let (library, mut rustc) = (folder.join("faults.so"), Command::new("rustc"));
    rustc.args(["--edition=2024", "--crate-type=cdylib", "-Cstrip=symbols", "-o"]).arg(&library);
    rustc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/faults.rs"));
    assert!(rustc.status().unwrap().success());
    library
});

static TERM: LazyLock<String> = LazyLock::new(|| output(JOB));

/// The start of a command line that has this fault, at the paths with this ending.
pub fn with_fault(fault: &str, ending: &str) -> String {
    format!("env LD_PRELOAD='{}' FAULT={fault} FAULT_AT={ending} permcount", LIBRARY.display())
}

#[test]
#[ignore = "slow"]
fn whatever_fails_the_checkpoint_resumes() {
    for (fault, ending, cause) in [
        ("quota", ".states", "the disk is full at dir"),
        ("sync", ".states", "cannot sync the scratch file"),
        ("sync", "label", "cannot label the scratch file"),
        ("rename", "", "cannot write the checkpoint"),
    ] {
        let (shell, faulty) = (Shell::new(), with_fault(fault, ending));
        let outcome = shell.run(&format!("{faulty} {JOB} {SPILLING} --max-disk 3M"));
        // If a save comes before the limit, the run goes on until it needs the data that was lost.
        let status = if outcome.stderr.contains("when a sync failed") { 1 } else { 3 };
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{outcome:?}");
        assert!(outcome.stderr.contains(cause), "{outcome:?}");
        let resumed = format!("permcount {JOB} --scratch dir --checkpoint state");
        assert_eq!(shell.output(&resumed), *TERM, "{fault}");
        assert_eq!(shell.output("ls -A dir"), "", "{fault}");
    }
}

#[test]
fn a_write_that_is_lost_at_the_close_is_an_error() {
    for (ending, arguments, cause) in [
        ("out", "> out", "cannot write the output"),
        ("draft", "--plot ratios.svg > /dev/null", "cannot write ratios.svg"),
        ("draft", "--checkpoint state", "cannot write the checkpoint"),
    ] {
        let line = format!("{} seq --avoid 132 -n 5 {arguments}", with_fault("close", ending));
        Shell::new().refuses(&line, 1, cause);
    }
}

#[test]
fn a_checkpoint_that_cannot_be_locked_gets_a_warning() {
    let line = format!("{} seq --avoid 132 -n 4 --checkpoint state", with_fault("lock", ""));
    let outcome = Shell::new().run(&line);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (0, "1, 2, 5, 14\n"));
    assert!(outcome.stderr.contains("cannot lock the checkpoint state"), "{outcome:?}");
}

#[test]
fn the_label_is_closed_before_it_is_removed() {
    let shell = Shell::new();
    shell.output(&format!("{} seq --avoid 132 -n 4 --scratch dir", with_fault("open", "label")));
    assert_eq!(shell.output("ls -A dir"), "");
}

#[test]
fn files_that_cannot_be_removed_are_named_and_left_to_the_next_run() {
    let (shell, faulty) = (Shell::new(), with_fault("remove", ".states"));
    let line = format!("{faulty} {JOB} --max-memory 20M --scratch dir --max-disk 1M");
    shell.refuses(&line, 3, "cannot remove the scratch files in dir/permcount-");
    assert_eq!(shell.output("permcount seq --avoid 12 -n 1 --scratch dir; ls -A dir"), "1\n");
}
