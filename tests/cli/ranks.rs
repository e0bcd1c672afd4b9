//! The MPI build under `mpirun`, on this machine alone.

use crate::faults::with_fault;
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
        (3, "seq -p 1324 -r 0..1 --among involutions --by fix -n 12 --method boxes"),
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

#[test]
fn ranks_with_different_shards_each_count_their_own() {
    let (shell, job) = (Shell::new(), "full -p 1324 -n 8");
    let own = "$OMPI_COMM_WORLD_RANK";
    let line = format!("bash -c 'permcount {job} --shard {own}/3 > shard-{own}'");
    shell.output(&format!("mpirun {} -n 3 {line}", crate::mpirun::OPTIONS));
    assert_eq!(shell.output("permcount merge shard-*"), output(job));
}

/// A variable stands in for the launcher.
#[test]
fn processes_that_mpi_does_not_join_say_so() {
    let line = "PMI_ID=1 OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self permcount seq --avoid 12 -n 2";
    let outcome = Shell::new().run(line);
    assert!(outcome.stderr.contains("(PMI_ID=1) but MPI did not join them"), "{outcome:?}");
}

#[test]
fn a_fault_of_mpi_or_a_panic_ends_the_job() {
    for (fault, causes) in [
        ("threads", &["MPI_THREAD_FUNNELED"][..]),
        ("garble", &["has a fault", "MPI_Abort was called"]),
    ] {
        let line = mpirun(2, "seq --avoid 132 -n 5").replace("permcount", &with_fault(fault, ""));
        let outcome = Shell::new().run(&line);
        let names_all = causes.iter().all(|cause| outcome.stderr.contains(cause));
        assert!(outcome.status == 1 && names_all, "{outcome:?}");
    }
}
