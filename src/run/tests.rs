use super::*;
use crate::eval::Limits;
use crate::query::{Relation, Selection};
use crate::testing::{job, pattern};

/// The second side is made to count 1342, whose avoiders first differ from those of 1324 at n = 6.
#[test]
fn verify_fails_when_one_side_is_wrong() {
    let selection = Some(Selection { ranges: vec![0..=0], relation: Relation::Exactly });
    let query = Query {
        patterns: vec![pattern("1324")],
        selection,
        inversions: false,
        from: 1,
        n: Some(9),
        ..Query::default()
    };
    let wishes = Wishes::default();
    let request = Request { query, wishes, shard: Shard::WHOLE, verify: true };
    let (control, console) = (Control::new(Limits::default()), Console::new(true));
    let settings = Settings {
        control: &control,
        console: &console,
        checkpoint: None,
        bounded: false,
        stats: false,
    };
    let mut session = Session::new(&request, &settings);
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
