use super::*;
use crate::eval::Limits;
use crate::query::{Relation, Selection};
use crate::testing::{job, pattern};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// The second side is made to count 1342, whose avoiders first differ from those of 1324 at n = 6.
#[test]
fn verify_fails_when_one_side_is_wrong() {
    let selection = Some(Selection { ranges: vec![0..=0], relation: Relation::Exactly });
    let query = Query {
        patterns: vec![pattern("1324").into()],
        selection,
        inversions: false,
        from: 1,
        n: Some(9),
        ..Query::default()
    };
    let options = PlanOptions::default();
    let request = Request { query, options, shard: Shard::WHOLE, verify: true };
    let (runtime, settings) = (Runtime::new(Limits::default()), Settings::default());
    let mut session = Session::new(&request, &settings, &runtime);
    session.prepare().unwrap();
    let checked = Some(&session.state.tasks[0].plan);
    session.state.tasks[1] = session.new_task(&job("1342", &[0], false), checked).unwrap();

    let mut printed = Vec::new();
    let outcome = session.work(&mut |n, _, _, _| {
        printed.push(n);
        Ok(())
    });
    let error = outcome.unwrap_err();
    assert!(error.to_string().contains("disagree at n = 6") && crate::error::status(&error) == 1);
    assert_eq!(printed, [1, 2, 3, 4, 5]);
    assert!(session.report()[0].ends_with("agree for n = 1 to 5"));
}

fn with_one(pattern_text: &str, n: Option<usize>) -> Query {
    let selection = Some(Selection { ranges: vec![1..=1], relation: Relation::Exactly });
    Query {
        patterns: vec![pattern(pattern_text).into()],
        selection,
        from: 1,
        n,
        ..Query::default()
    }
}

/// The one that is to finish takes more memory than the tightest limit.
#[test]
fn queries_run_side_by_side_each_with_its_own_limit() {
    let whole = Runtime::new(Limits::default());
    let limited = |memory, time| whole.part(Limits { memory, time, ..Limits::default() }, 2);
    let runs = [
        (with_one("1324", None), limited(Some(3 << 20), None)),
        (with_one("1324", None), limited(None, Some(Duration::from_millis(100)))),
        (with_one("1324", None), limited(None, None)),
        (with_one("1324", Some(21)), limited(Some(200 << 20), None)),
    ];
    let outcomes = std::thread::scope(|scope| {
        let started = runs.each_ref().map(|(query, part)| scope.spawn(|| answers(query, part)));
        while !started[0].is_finished() {
            std::thread::sleep(Duration::from_millis(5));
        }
        runs[2].1.interrupt.store(true, Relaxed);
        started.map(|thread| thread.join().unwrap())
    });
    let (finished, outcome) = &outcomes[3];
    assert!(outcome.is_ok() && runs[3].1.peak_bytes() > 3 << 20);
    assert_eq!(finished[20].weighted_sum(|_| 1), 808831503730114u64.into());
    for ((terms, outcome), cause) in outcomes.iter().zip(["memory", "time", "interrupted"]) {
        assert!(outcome.as_ref().is_err_and(|error| error.to_string().contains(cause)), "{cause}");
        assert!(terms.len() >= 3 && terms.iter().zip(finished).all(|(a, b)| a == b), "{cause}");
    }
}

#[test]
fn a_row_for_another_length_is_refused() {
    let (query, options) = (with_one("132", Some(9)), PlanOptions::default());
    let request = Request { query, options, shard: Shard::WHOLE, verify: false };
    let (runtime, settings) = (Runtime::new(Limits::default()), Settings::default());
    let mut session = Session::new(&request, &settings, &runtime);
    session.prepare().unwrap();
    let error = session.state.tasks[0].push_row(3, 4, Poly::new(1)).unwrap_err();
    assert!(error.to_string().contains("a row for n = 4 in place of n = 3"));
}
