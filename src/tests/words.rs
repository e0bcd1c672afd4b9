//! Words: every plan against the definitions.

use super::families::plans;
use super::methods::{RUNTIME, agree, agree_while_quick, plan, rows};
use crate::eval::Shard;
use crate::num::Poly;
use crate::perm::Object::{self, *};
use crate::perm::{Named, Pattern, Statistic, Symmetry, Word, WordStatistic};
use crate::plan::Plan;
use crate::query::{Job, Query, Relation, Selection, Total};
use crate::testing::{
    cases, in_word_by_definition, job_of, random_of, random_word_pattern, word_job,
};
use fastrand::Rng;
use itertools::Itertools;

/// Each with a size at which it has some hundreds.
pub const OBJECTS: [(Object, usize); 16] = [
    (InversionSequences, 6),
    (AscentSequences, 7),
    (WeakAscentSequences, 6),
    (CatalanWords, 7),
    (CayleyPermutations, 5),
    (ModifiedAscentSequences, 6),
    (SetPartitions, 7),
    (MultisetPermutations(1), 5),
    (MultisetPermutations(2), 3),
    (MultisetPermutations(3), 2),
    (StirlingPermutations, 4),
    (Words(Some(1)), 7),
    (Words(Some(3)), 6),
    (Words(None), 4),
    (Compositions, 9),
    (ParkingFunctions, 5),
];

/// In lexicographic order.
pub fn all_words(object: Object, n: usize) -> Vec<Word> {
    let (mut words, mut open) = (Vec::new(), vec![Word::new()]);
    while let Some(word) = open.pop() {
        words.extend(object.has(&word, n).then(|| word.clone()));
        let size = if object == Compositions { word.iter().sum() } else { word.len() };
        // Only where the letters are many need they be bounded by the position.
        let grows = matches!(
            object,
            InversionSequences
                | AscentSequences
                | WeakAscentSequences
                | CatalanWords
                | SetPartitions
        );
        let letters = object.letters(n).take(if grows { size + 1 } else { usize::MAX });
        if size < object.length(n) {
            open.extend(letters.rev().map(|letter| [&word[..], &[letter]].concat()));
        }
    }
    words
}

pub fn value(statistic: &Statistic, w: &[usize]) -> u32 {
    use WordStatistic::*;
    let term = |name: &Named, i: usize| {
        let (before, after, next) = (&w[..i], &w[i + 1..], w.get(i + 1).copied());
        match name {
            Named::Asc => next.is_some_and(|next| w[i] < next).into(),
            Named::Des => next.is_some_and(|next| w[i] > next).into(),
            Named::Inv => after.iter().filter(|&&letter| letter < w[i]).count(),
            Named::OfWords(Levels) => (next == Some(w[i])).into(),
            Named::OfWords(Maj) => (i + 1) * usize::from(next.is_some_and(|next| w[i] > next)),
            Named::OfWords(Distinct) => (!before.contains(&w[i])).into(),
            Named::OfWords(Max) => w[i].saturating_sub(before.iter().copied().max().unwrap_or(0)),
            Named::OfWords(Zeros) => (w[i] == 0).into(),
            Named::OfWords(Last) => w[i] * usize::from(after.is_empty()),
            Named::OfWords(Length) => 1,
            Named::OfWords(Lrmax) => before.iter().all(|&letter| letter < w[i]).into(),
            Named::OfWords(Lrmin) => before.iter().all(|&letter| letter > w[i]).into(),
            Named::OfWords(Rlmax) => after.iter().all(|&letter| letter < w[i]).into(),
            Named::OfWords(Rlmin) => after.iter().all(|&letter| letter > w[i]).into(),
            _ => unreachable!("it is a statistic of permutations"),
        }
    };
    match statistic {
        Statistic::Occurrences(pattern) => in_word_by_definition(pattern, w),
        Statistic::Named(name) => (0..w.len()).map(|i| term(name, i)).sum::<usize>() as u32,
    }
}

pub fn random_statistic(rng: &mut Rng) -> Statistic {
    match rng.usize(..5) {
        0 => random_word_pattern(rng, 1..=3).into(),
        1 => Statistic::Named([Named::Asc, Named::Des, Named::Inv][rng.usize(..3)]),
        _ => Statistic::Named(Named::OfWords(random_of(rng))),
    }
}

/// With one or two patterns, and r up to 3.
pub fn random_query(rng: &mut Rng, (object, n): (Object, usize)) -> Query {
    let shortest = [1, 2, 3, 3][rng.usize(..4)];
    let patterns =
        (0..rng.usize(1..=2)).map(|_| random_word_pattern(rng, shortest..=4).into()).collect_vec();
    let ranges = patterns.iter().map(|_| 0..=[0, 0, 1, 2, 3][rng.usize(..5)]).collect();
    let selection = Some(Selection { ranges, relation: Relation::Exactly });
    Query { object, patterns, selection, n: Some(n), ..Query::default() }
}

/// Those that a query counts.
pub fn by_the_definition(query: &Query, n: usize) -> Vec<Word> {
    let wanted = query.wanted();
    let is_wanted =
        |word: &Word| wanted.iter().all(|(own, range)| range.contains(&value(own, word).into()));
    all_words(query.object, n).into_iter().filter(is_wanted).collect()
}

/// Returns the encodings that took the query.
fn check(query: &Query) -> Vec<String> {
    let answer = |n: usize| {
        let mut answer = Poly::new(query.vars());
        for word in by_the_definition(query, n) {
            let variables = query.patterns.iter().cloned().chain(query.refinements());
            let weight = query.total.as_ref().map_or(1, |total| value(&total.statistic, &word));
            answer.push(&variables.map(|own| value(&own, &word)).collect_vec(), &[weight.into()]);
        }
        answer.sorted()
    };
    let (parts, n) = (query.parts(), query.last());
    let (expected, job) = ((0..=n).map(answer).collect_vec(), &parts[0].job);
    let plans = plans(query).into_iter().filter(|plan| plan.max_n(job, n) >= Some(n)).collect_vec();
    for plan in &plans {
        let found = rows(plan.clone(), job, 0, n);
        let found = found.iter().map(|row| query.answer(&parts, &[row]).unwrap().into_owned());
        assert_eq!(found.collect_vec(), expected, "{query}: {plan:?}");
    }
    plans.iter().map(|plan| format!("{} {}", query.object, plan.method)).dedup().collect()
}

#[test]
fn each_object_has_its_known_numbers() {
    let counts = OBJECTS.map(|(object, n)| all_words(object, n).len());
    assert_eq!(
        counts,
        [720, 1014, 567, 429, 541, 217, 877, 120, 90, 20, 105, 1, 729, 256, 256, 1296]
    );
}

#[test]
fn every_plan_counts_the_occurrences_of_the_definition() {
    let mut taken = Vec::new();
    cases(14, |rng| OBJECTS.iter().for_each(|&own| taken.extend(check(&random_query(rng, own)))));
    // Each object has brute force and the walk; all but one go by position, and nine by value.
    // Ten of the first and six of the second go in alike runs, and those ten have passages.
    assert_eq!(
        taken.into_iter().counts().values().filter(|&&count| count >= 3).count(),
        16 + 16 + 15 + 9 + 10 + 6 + 10
    );
}

#[test]
fn every_plan_counts_and_sums_the_statistics_of_the_definition() {
    cases(8, |rng| {
        for own in OBJECTS {
            let (query, statistic) = (random_query(rng, own), random_statistic(rng));
            let taken = match rng.usize(..4) {
                0 => check(&Query { total: Some(Total { statistic, moment: 1 }), ..query }),
                _ => check(&Query { by: vec![statistic], ..query }),
            };
            assert!(taken.len() >= 2);
        }
    });
}

#[test]
fn states_tally_what_a_closing_level_gains() {
    use WordStatistic::*;
    let mut tallied = 0;
    cases(1, |rng| {
        for (own, name) in itertools::iproduct!(OBJECTS, [Distinct, Max, Rlmin, Rlmax]) {
            let taken = check(&Query {
                by: vec![Statistic::Named(Named::OfWords(name))],
                ..random_query(rng, own)
            });
            tallied += taken.iter().filter(|name| name.ends_with("words:positions")).count();
        }
    });
    assert!(tallied >= 13 + 3 + 13 + 9, "{tallied}");
}

/// Only longer words have many slots and conditions at once.
#[test]
fn states_agree_with_the_walk_and_each_other_on_longer_words() {
    cases(6, |rng| {
        for (object, n) in OBJECTS.into_iter().filter(|own| own.0 != ParkingFunctions) {
            let job = random_query(rng, (object, n)).parts().remove(0).job;
            let turned = |method, rng: &mut Rng| Plan {
                symmetry: *rng.choice(object.symmetries()).unwrap(),
                ..plan(method)
            };
            let [positions, values] =
                ["words:positions", "words:values"].map(|method| turned(method, rng));
            if positions.max_n(&job, 2 * n) < Some(2 * n) {
                continue;
            }
            match values.max_n(&job, 2 * n) {
                Some(_) => drop(agree_while_quick(positions, values, &job, 2 * n)),
                None => agree(
                    positions,
                    plan("walk:prefixes"),
                    &job,
                    0,
                    n + usize::from(object.copies().is_none() && object != Words(None)),
                ),
            }
        }
    });
}

/// Compares each encoding that takes a job with the plain states by position. Returns how many did.
fn agree_with_positions(job: &Job, encodings: &[&str], n: usize) -> usize {
    let takes = |plan: &Plan| plan.max_n(job, n) >= Some(n);
    let (plain, others) = (plan("words:positions"), encodings.iter().map(|name| plan(name)));
    let others = others.filter(|other| takes(&plain) && takes(other)).collect_vec();
    for other in &others {
        agree_while_quick(plain.clone(), other.clone(), job, n);
    }
    others.len()
}

/// Only longer words have runs that hide slots, and parts with a context.
#[test]
fn alike_runs_and_passages_agree_with_plain_states_on_longer_words() {
    const ENCODINGS: [&str; 3] = ["words:alike-positions", "words:alike-values", "words:passages"];
    let mut compared = 0;
    cases(8, |rng| {
        for (object, n) in OBJECTS {
            let mut patterns =
                (0..rng.usize(1..=3)).map(|_| random_word_pattern(rng, 3..=4)).collect_vec();
            if rng.usize(..3) > 0 {
                let classical =
                    |own: &Pattern| Pattern::of_word(&own.members()[0].letters(), &[], 0);
                patterns = patterns.iter().map(classical).collect();
            }
            let mut budgets = vec![0; patterns.len()];
            budgets[0] = [0, 0, 0, 1, 2][rng.usize(..5)];
            let job = Job { object, ..job_of(patterns, &budgets) };
            compared += agree_with_positions(&job, &ENCODINGS, 3 * n);
        }
    });
    assert!(compared >= 100, "{compared}");
}

#[test]
fn sorted_levels_count_as_those_in_their_order() {
    let jobs =
        [("000", &[0][..]), ("0000", &[0]), ("000", &[2]), ("0-00", &[1]), ("00-0,0000", &[1, 0])];
    let mut compared = 0;
    for ((object, n), (patterns, budgets)) in itertools::iproduct!(OBJECTS, jobs) {
        let job = word_job(object, patterns, budgets);
        compared += agree_with_positions(&job, &["words:alike-positions"], 2 * n + 2);
    }
    assert_eq!(compared, 10 * jobs.len());
}

/// The states of the widest layer, or the parts of passages.
fn size(method: &str, job: &Job, n: usize) -> u64 {
    let mut engine = plan(method).start(job, n, n, Shard::WHOLE).engine;
    while !engine.is_done() {
        engine.advance(&RUNTIME).unwrap();
    }
    engine.effort().widest.max(engine.effort().parts)
}

#[test]
fn twice_the_length_has_only_a_power_of_two_times_the_states() {
    for (method, object, patterns, r, power) in [
        ("words:alike-positions", InversionSequences, "201", 0, 2),
        ("words:alike-positions", InversionSequences, "000", 0, 2),
        ("words:alike-positions", AscentSequences, "000", 0, 4),
        ("words:alike-positions", SetPartitions, "0101", 0, 1),
        ("words:alike-values", InversionSequences, "110", 0, 2),
        ("words:passages", InversionSequences, "010", 0, 1),
        ("words:passages", AscentSequences, "120", 0, 1),
    ] {
        let [short, long] = [20, 40].map(|n| size(method, &word_job(object, patterns, &[r]), n));
        assert!(long <= (5 * short / 4) << power, "{method} {object} {patterns}: {short}, {long}");
    }
}

#[test]
fn a_symmetry_keeps_an_object_exactly_if_it_is_one_of_its_own() {
    for (object, n) in OBJECTS.into_iter().filter(|own| own.0 != Words(Some(1))) {
        let words = all_words(object, n);
        for symmetry in [Symmetry::Reverse, Symmetry::Complement, Symmetry::ReverseComplement] {
            let is_kept =
                words.iter().all(|word| object.has(&object.undo(symmetry, word.clone(), n), n));
            assert_eq!(is_kept, object.symmetries().contains(&symmetry), "{object} {symmetry:?}");
        }
    }
}
