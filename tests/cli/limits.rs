//! Limits and interrupts keep what is finished.

use crate::{Outcome, Shell, output};
use std::io::Read;
use std::process::Stdio;

/// Checks that a stopped `seq` printed a whole line of right terms, and named its last n.
#[track_caller]
pub fn check_terms(job: &str, outcome: &Outcome, status: i32, cause: &str) {
    let n = outcome.stdout.split(", ").count();
    assert!(outcome.status == status && outcome.stderr.contains(cause), "{outcome:?}");
    assert!(outcome.stderr.contains(&format!("finished up to n = {n}")), "{outcome:?}");
    assert_eq!(outcome.stdout, output(&format!("{job} -n {n}")));
}

#[test]
fn a_time_limit_keeps_the_finished_terms() {
    for (job, n) in [
        ("seq -p 1324 -r 1", "-n 90"),
        ("seq -p 1342 -r 1", "-n 90"),
        ("seq -p 1243 -r 2", ""),
        ("seq -p 132 -r 1 --method brute", "-n 19"),
    ] {
        let outcome = Shell::new().run(&format!("permcount {job} {n} --max-time 500ms"));
        check_terms(job, &outcome, 3, "--max-time");
        assert!(outcome.stderr.contains("the greatest n that would fit is about"));
    }
}

#[test]
fn a_memory_limit_keeps_the_finished_terms() {
    let job = "seq -p 52341 -r 2";
    check_terms(
        job,
        &Shell::new().run(&format!("permcount {job} -n 30 --max-memory 50M")),
        3,
        "--max-memory",
    );
    Shell::new().refuses(
        "permcount full -p 123,132,213,231,312,321 -n 12 --max-memory 50M",
        3,
        "--max-memory",
    );
}

#[test]
fn json_is_whole_at_a_limit() {
    let outcome = Shell::new().run("permcount seq -p 1324 -r 1 --max-time 1s --format json");
    let json: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((outcome.status, json["counts"][4]["count"].as_str()), (3, Some("10")));
}

#[test]
fn what_can_never_finish_is_refused() {
    for (arguments, cause) in [
        ("seq -p 1324 -r 1 -n 100", "can never finish"),
        ("full -p 1324 -n 20 --method brute", "can never finish"),
        ("full -p 1324 -n 21 --method halves", "up to n = 20"),
        ("full -p 1324 -n 100", "halves on 1324 goes up to n = 20"),
        ("full -p 123456 -n 25", "up to n = 20"),
        ("seq -p 1243 -r 3 -n 3000", "can never finish"),
        ("seq -p 123 -r 0 -n 100000", "size limit"),
        ("list -p 132 -r 0 -n 100000", "size limit"),
    ] {
        Shell::new().refuses(&format!("permcount {arguments}"), 3, cause);
    }
}

#[test]
fn a_signal_keeps_the_finished_terms_and_saves_them() {
    for signal in ["INT", "TERM", "HUP", "XCPU"] {
        let (shell, job) = (Shell::new(), "seq -p 1324 -r 1");
        let mut command = shell.command(&format!("exec permcount {job} --checkpoint state"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut start = [0; 60];
        child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
        shell.output(&format!("kill -{signal} {}", child.id()));
        let rest = child.wait_with_output().unwrap();
        let [stdout, stderr] = [[&start[..], &rest.stdout].concat(), rest.stderr]
            .map(|bytes| String::from_utf8(bytes).unwrap());
        let stopped = Outcome { status: rest.status.code().unwrap(), stdout, stderr };
        check_terms(job, &stopped, 130, "resume from state");
        let resumed = shell.run(&format!("permcount {job} --checkpoint state --max-time 300ms"));
        assert!(resumed.stdout.starts_with(stopped.stdout.trim_end()), "{resumed:?}");
    }
}

#[test]
fn a_state_that_outgrows_its_method_keeps_the_finished_terms() {
    let job = "seq -p 1324,1342,1423,2413,3124,21436587 -r 0 --symmetry identity";
    let outcome =
        Shell::new().run(&format!("permcount {job} -n 60 --method passages --max-time 1h"));
    assert!(outcome.status == 3 && outcome.stderr.contains("past the size limit"), "{outcome:?}");
    assert!(outcome.stdout.starts_with(output(&format!("{job} -n 14 --method slots")).trim_end()));
}

#[test]
fn a_limit_that_may_be_misread_says_how_it_was_read() {
    for (limit, warning) in [
        ("--max-time 1h30", "1h30 is read as 1h 30s"),
        ("--max-memory 4096", "4096 is read as bytes"),
    ] {
        let outcome = Shell::new().run(&format!("permcount seq --avoid 132 -n 3 {limit}"));
        assert!(outcome.stderr.contains(warning), "{outcome:?}");
    }
    assert_eq!(Shell::new().run("permcount seq --avoid 132 -n 3 --max-time 90").stderr, "");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let line = "exec nohup permcount seq -p 1324 -r 1 --max-time 1s";
    let shell = Shell::new();
    let mut child =
        shell.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    shell.output(&format!("kill -HUP {}", child.id()));
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(3));
}

/// `script` gives the loop a terminal, at which Ctrl-C is typed once the first run has output.
#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_stops_a_shells_loop() {
    for (job, saves) in [
        ("seq -p 1324 -r 1 --max-time 20s --checkpoint state", true),
        ("list --avoid 1324 -n 12", false),
    ] {
        let shell = Shell::new();
        shell.write("loop", format!("for i in 1 2; do permcount {job} > out$i; done"));
        let typing = r"until test -s out1; do sleep 0.02; done; printf '\003'; sleep 1";
        shell.run(&format!("({typing}) | script -qec 'exec bash loop' /dev/null"));
        assert!(!shell.path("out2").exists() && shell.path("state").exists() == saves, "{job}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_of_the_shell_keeps_the_finished_terms() {
    for limit in ["-v 60000", "-d 40000"] {
        let job = "seq -p 1324 -r 2";
        let outcome =
            Shell::new().run(&format!("ulimit {limit}; permcount {job} -n 24 --threads 2"));
        check_terms(job, &outcome, 3, "memory limit");
    }
}

/// The unread pipe holds the run in the middle of its row.
#[test]
fn a_signal_stops_the_printing_of_a_long_row() {
    let (shell, job) = (Shell::new(), "full -p 123,132,213,231,312,321 -n 9 --format json");
    let mut command = shell.command(&format!("exec permcount {job} --checkpoint state"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    shell.output(&format!("kill {}", child.id()));
    let stopped = child.wait_with_output().unwrap();
    assert!(stopped.status.code() == Some(130) && stopped.stdout.ends_with(b" ... cut short\n"));
    assert!(shell.output(&format!("permcount {job} --checkpoint state")) == output(job));
}

/// Variables stand in for the launchers.
#[test]
#[cfg(not(feature = "mpi"))]
fn a_process_that_counts_alone_beside_others_says_so() {
    for (setting, warns) in [
        ("SLURM_STEP_NUM_TASKS=4", true),
        ("PMI_PORT=localhost:1 PMI_ID=1", true),
        ("PMIX_RANK=2", true),
        ("SLURM_STEP_NUM_TASKS=4 OMPI_COMM_WORLD_SIZE=1", false),
    ] {
        let outcome = Shell::new().run(&format!("{setting} permcount seq --avoid 12 -n 2"));
        assert_eq!(outcome.stderr.contains("each process counts alone"), warns, "{setting}");
    }
}

#[test]
fn only_a_run_with_states_is_advised_to_use_the_disk() {
    let job = "full -p 1324,2413,1342,2143 -n 14 --method walk --by maj --by inv";
    let outcome = Shell::new().run(&format!("permcount {job} --max-memory 20M"));
    assert!(outcome.status == 3 && !outcome.stderr.contains("with --scratch"), "{outcome:?}");
}

/// Each would take hours to print its first line, and so to find the pipe closed.
#[test]
fn a_run_ends_when_its_reader_has_gone() {
    let shell = Shell::new();
    shell.output("timeout 60 permcount seq -p 1324 -r 1 --from 33 --checkpoint state | true");
    assert!(shell.path("state").exists());
    shell.output("timeout 60 permcount list -p 1324 -r 500 --among cyclic -n 100 | true");
}

#[test]
#[cfg(target_os = "linux")]
fn every_command_meets_a_limit_of_memory_with_status_3() {
    let shell = Shell::new();
    shell.output("seq -s ' ' 3000000 > long; seq -f '%.0f' 1000000001 1000099999 > terms");
    shell.output("permcount full -p 123,132,213,231,312,321 -n 9 --shard 0/1 > shard");
    for line in
        ["count -p 21 < long", "guess terms", "estimate terms", "lookup terms", "merge shard"]
    {
        shell.refuses(&format!("ulimit -d 5000; permcount {line}"), 3, "memory");
    }
    for command in ["guess", "estimate"] {
        shell.refuses(&format!("permcount {command} terms --max-memory 6M"), 3, "--max-memory");
    }
}

#[test]
fn lengths_that_need_no_counting_come_at_once() {
    let last_line = |job: &str| {
        let line = format!("timeout 60 permcount seq {job} --format bfile | tail -n 1");
        Shell::new().output(&line)
    };
    assert_eq!(last_line("--avoid 1234,1243,4321 -n 70"), "70 0\n");
    assert_eq!(last_line("--avoid 1234,1243,4321 -n 5000 --verify"), "5000 0\n");
    assert_eq!(last_line("-p 1 -r 5 -n 100000"), "100000 0\n");
    assert_eq!(output("seq -p 1 -r 5 -n 7"), "0, 0, 0, 0, 120, 0, 0\n");
    let long = "2,1,4,6,8,10,12,14,16,18,20,3,5,7,9,11,13,15,17,19";
    let outcome = Shell::new().run(&format!("permcount seq --avoid {long} -n 20 --max-time 50ms"));
    assert!(
        outcome.status == 3 && outcome.stdout.ends_with(" 121645100408832000\n"),
        "{outcome:?}"
    );
}

#[test]
fn limits_hold_with_thousands_of_patterns() {
    let posets = ["1>2 3>4 5>6", "1>3 2>4 5>7", "1>8 2>7 3>6", "8>1 7>3 5>6"];
    let avoided = posets.map(|order| format!("--avoid 'pop(8; {order})'")).join(" ");
    let line = format!("permcount seq {avoided} -n 40 --max-time 1s --max-memory 25M --stats");
    let outcome = Shell::new().run(&line);
    assert!(outcome.status == 3 && outcome.stdout.starts_with("1, 2, 6, 24, 120, 720, 5040"));
    assert!(outcome.figure("peak memory") < 1.2 * 25.0, "{outcome:?}");
}

#[test]
fn a_refusal_advises_a_length_that_fits() {
    for (job, fitting) in [
        ("sample --avoid 1324 -n 100", 28..=30),
        ("seq --avoid 1324 --among involutions -n 100", 39..=41),
        ("sample --avoid 1342 -n 3000", 80..=400),
        ("seq -p 1342 -r 1 -n 20000", 80..=160),
    ] {
        let outcome =
            Shell::new().run(&format!("ulimit -v 3000000; timeout 60 permcount {job} --threads 2"));
        let advice = outcome.stderr.split("would fit is about ").nth(1).unwrap();
        let n: usize = advice.trim_end().split(';').next().unwrap().parse().unwrap();
        assert!(outcome.status == 3 && fitting.contains(&n), "{outcome:?}");
    }
}
