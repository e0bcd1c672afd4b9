//! The MPI build under `mpirun`, on this machine alone.

use crate::limits::check_terms;
use crate::{Outcome, Shell, output};
use std::io::Read;
use std::process::Stdio;

const JOB: &str = "seq -p 1324 -r 1";

fn mpirun(ranks: usize, arguments: &str) -> String {
    format!("mpirun {} -n {ranks} permcount {arguments}", crate::mpirun::OPTIONS)
}

#[test]
fn any_number_of_ranks_prints_the_same_bytes() {
    for (ranks, job) in [
        (1, "seq -p 1324 -r 1 -n 14"),
        (2, "seq -p 1324 -r 1 -n 11 --verify"),
        (3, "seq -p 2143 -r 1 -n 13 --method slots --format json"),
        (4, "seq -p 1243 -r 0..2 -n 14 --method runs --threads 2"),
        (2, "full -p 231 -n 10 --inversions --method equations"),
        (3, "seq --avoid 1-32-4 --among up-down --by lrmax -n 9 --method slots"),
        (2, "full -p 2413 -n 8 --method slots --shard 1/3"),
        (2, "full -p 1324 -n 9"),
        (2, "--version"),
    ] {
        assert_eq!(Shell::new().output(&mpirun(ranks, job)), output(job), "{job}");
    }
}

#[test]
fn an_error_comes_once_with_its_status() {
    for (arguments, status, cause) in [
        ("seq --no-such-option", 2, "unexpected argument"),
        ("seq -p 1324 -r 1 -n 9 --scratch /dev/null", 1, "not a directory"),
        ("seq -p 1324 -r 1 --max-time 300ms", 3, "the time limit"),
    ] {
        let outcome = Shell::new().run(&mpirun(3, arguments));
        assert_eq!(
            (outcome.status, outcome.stderr.matches(cause).count()),
            (status, 1),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_killed_rank_ends_the_job_and_it_resumes() {
    let (shell, job) = (Shell::new(), format!("{JOB} --checkpoint state"));
    let mut command =
        shell.command(&format!("exec {}", mpirun(3, &format!("{job} --max-time 2m"))));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 80]).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(700));
    shell.output(&format!("pkill -KILL --newest --parent {}", child.id()));
    let killed: Outcome = child.wait_with_output().unwrap().into();
    assert!(killed.status != 0 && killed.status != 3, "{killed:?}");

    check_terms(
        JOB,
        &shell.run(&mpirun(2, &format!("{job} --max-time 1s"))),
        3,
        "resume from state",
    );
    check_terms(JOB, &shell.run(&format!("permcount {job} --max-time 1s")), 3, "resume from state");
}
