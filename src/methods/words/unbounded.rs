//! Words with no last length, for `solve`.

use super::in_runs::InRuns;
use super::passages::Parts;
use super::positions::{ByPosition, Gain};
use super::rules::is_consecutive;
use super::state::{OPTIONAL, Slot};
use super::values::ByValue;
use super::{MAX_N, WordsMethod};
use crate::eval::{Halt, Runtime};
use crate::methods::Method;
use crate::methods::alike::GAIN_BITS;
use crate::methods::alike::counter::{self, Machine};
use crate::perm::{Object, Statistic};
use crate::query::Job;

/// Each is a slot of every state.
const MOST_LETTERS: usize = 60;
/// A method that gets so far has room for its budgets at any length.
const LONG: usize = 256;

fn takes(method: WordsMethod, job: &Job) -> bool {
    let has_room = |max_n: usize| job.object.length(max_n + 1) > LONG;
    (method.about().takes)(job.object) && method.offer(job).is_ok_and(|offer| has_room(offer.max_n))
}

/// The one-counter machine of a job by some statistics, as `counter::find` gives it. `None` if the reading does not take them.
pub fn machine_by_position(
    job: &Job,
    statistics: &[Statistic],
    most_work: u64,
    runtime: &Runtime,
) -> Option<Result<Machine, Halt>> {
    let letters = match job.object {
        Object::Words(Some(letters)) if letters <= MOST_LETTERS => Some(letters),
        _ => None,
    };
    let (mut own, mut tallies, mut gain_tally) = (job.clone(), Vec::new(), 0);
    for (number, statistic) in statistics.iter().enumerate() {
        let tally = 1 << (GAIN_BITS * number);
        match statistic.resolved() {
            Statistic::Occurrences(pattern) if is_consecutive(&pattern) => {
                tallies.push(tally);
                own.patterns.push(pattern);
                own.budgets.push(u8::MAX.into());
            }
            Statistic::Named(name) if gain_tally == 0 && letters.is_none() => {
                own.statistics.push(Gain::of(name, job.object).and(Some(name))?);
                gain_tally = tally;
            }
            _ => return None,
        }
    }
    let (method, level) = match letters {
        Some(_) => (WordsMethod::ByPosition, OPTIONAL),
        None => (WordsMethod::AlikeByPosition, job.object.copies().unwrap_or(1) as Slot),
    };
    takes(method, &own).then(|| {
        let mut reading = ByPosition::with_tallies(&own, MAX_N, tallies, level);
        reading.gain_tally = gain_tally;
        counter::find(InRuns::new(reading, false).showing(letters.unwrap_or(0)), most_work, runtime)
    })
}

/// The same by value.
pub fn machine_by_value(
    job: &Job,
    statistics: &[Statistic],
    most_work: u64,
    runtime: &Runtime,
) -> Option<Result<Machine, Halt>> {
    (statistics.is_empty() && takes(WordsMethod::AlikeByValue, job))
        .then(|| counter::find(InRuns::new(ByValue::new(job, MAX_N), false), most_work, runtime))
}

/// Words whose values are allowed one by one have a root for each, so their parts are never finitely many.
pub fn parts(job: &Job, statistics: &[Statistic]) -> Option<Parts> {
    let has_one_root = !super::positions::has_top(job.object);
    (statistics.is_empty() && has_one_root && takes(WordsMethod::Passages, job))
        .then(|| Parts::new(job, MAX_N))
}
