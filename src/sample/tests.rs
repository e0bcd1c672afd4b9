//! A sample's only random choice is its rank. So these tests try every rank.

use super::Sampler;
use super::conditions::Conditions;
use super::members::Members;
use crate::eval::ranking::Rank;
use crate::eval::{Limits, Runtime, Threads};
use crate::methods::{self, MethodRef, Named};
use crate::perm::{Family, Object, Pattern, Perm, Symmetry, Word};
use crate::plan::PlanOptions;
use crate::query::{Query, Relation, Selection};
use crate::testing::{
    all_perms, by_definition, cases, is_member, pattern, random_of, random_pattern, random_perm,
    value,
};
use crate::tests::words;
use fastrand::Rng;
use itertools::Itertools;
use std::ops::RangeInclusive;

fn runtime(threads: usize) -> Runtime {
    let mut runtime = Runtime::new(Limits::default());
    runtime.threads = Threads::new(Some(threads));
    runtime
}

fn query(
    patterns: Vec<Pattern>,
    ranges: Vec<RangeInclusive<u32>>,
    relation: Relation,
    n: usize,
) -> Query {
    let selection = Some(Selection { ranges, relation });
    let patterns = patterns.into_iter().map(Into::into).collect();
    Query { patterns, selection, from: n, n: Some(n), ..Query::default() }
}

fn random_query(rng: &mut Rng, is_classical: bool, families: usize) -> Query {
    let pattern = |rng: &mut Rng| match is_classical {
        true => random_perm(rng, 3..=4).into(),
        false => random_pattern(rng, 1..=4),
    };
    let patterns = (0..rng.usize(1..=2)).map(|_| pattern(rng)).collect_vec();
    let ranges = patterns.iter().map(|_| rng.u32(..3)).collect_vec();
    let ranges = ranges.into_iter().map(|r| r..=r + rng.u32(..2)).collect();
    let relation = [Relation::Exactly, Relation::AtMost][rng.usize(..2)];
    let among = (0..families).map(|_| random_of(rng)).collect();
    Query { among, ..query(patterns, ranges, relation, [0, 1, 5, 6, 6, 7][rng.usize(..6)]) }
}

fn by_the_definition(query: &Query) -> Vec<Word> {
    let wanted = query.wanted();
    let is_chosen = |perm: &Perm| {
        query.among.iter().all(|&family| is_member(family, perm))
            && wanted.iter().all(|(pattern, range)| range.contains(&value(pattern, perm).into()))
    };
    all_perms(query.last()).filter(is_chosen).map(Word::from).collect()
}

fn wish(method: MethodRef, symmetry: Option<Symmetry>) -> PlanOptions {
    PlanOptions { method: Named::parse(&method.to_string()), symmetry }
}

/// The permutation of each rank, unless the options cannot be met.
fn of_every_rank(query: &Query, options: PlanOptions, runtime: &Runtime) -> Option<Vec<Word>> {
    let members = match Members::count(Conditions::of(query), query.last(), options, runtime) {
        Err(error) if crate::error::status(&error) == 2 => return None,
        members => members.unwrap(),
    };
    Some(members.map_or(Vec::new(), |mut members| {
        let ranks = (0..usize::try_from(&members.count).unwrap()).map(Rank::from).collect_vec();
        members.unrank(&ranks, runtime).unwrap()
    }))
}

#[test]
fn each_member_has_exactly_one_rank_in_every_sampler() {
    let takes = |method: &MethodRef| {
        method.about().can_sample && (method.about().takes)(Object::Permutations)
    };
    let samplers = methods::ALL.iter().copied().filter(takes).collect_vec();
    let (mut compared, runtime) = (vec![0; samplers.len()], runtime(2));
    cases(80, |rng| {
        let (is_classical, families) = (rng.usize(..3) > 0, [0, 0, 1][rng.usize(..3)]);
        let mut query = random_query(rng, is_classical, families);
        // Some samplers take only a few families.
        let refined = [Family::UpDown, Family::Indecomposable, Family::SkewIndecomposable];
        match rng.usize(..6) {
            0 => query.among = vec![Family::Involutions],
            1 => query.among = vec![refined[rng.usize(..3)]],
            _ => {}
        }
        let expected = by_the_definition(&query);
        for (&method, compared) in samplers.iter().zip(&mut compared) {
            let is_kept =
                |&symmetry: &Symmetry| query.parts()[0].job.changed_by(symmetry).is_none();
            let options = wish(method, Some(random_of(rng)).filter(is_kept));
            let Some(found) = of_every_rank(&query, options, &runtime) else { continue };
            assert_eq!(found.into_iter().sorted().collect_vec(), expected, "{options:?} {query:?}");
            *compared += usize::from(expected.len() > 5);
        }
    });
    assert!(compared.iter().all(|&count| count > 0), "{samplers:?} {compared:?}");
}

#[test]
fn each_word_has_exactly_one_rank() {
    let (mut compared, runtime) = (0, runtime(2));
    cases(6, |rng| {
        for (object, n) in words::OBJECTS {
            let mut query = words::random_query(rng, (object, n));
            if rng.usize(..4) == 0 {
                query.patterns[0] = words::random_statistic(rng);
            }
            let expected = words::by_the_definition(&query, n);
            for method in ["words", "walk"] {
                let symmetry = rng.choice(object.symmetries()).copied();
                let symmetry =
                    symmetry.filter(|&own| Conditions::of(&query).job().changed_by(own).is_none());
                let options = PlanOptions { method: Named::parse(method), symmetry };
                let Some(found) = of_every_rank(&query, options, &runtime) else { continue };
                assert_eq!(
                    found.into_iter().sorted().collect_vec(),
                    expected,
                    "{options:?} {query}"
                );
                compared += usize::from(method == "words" && expected.len() > 5);
            }
        }
    });
    assert!(compared > 30, "{compared}");
}

#[test]
fn a_statistic_may_be_fixed() {
    cases(40, |rng| {
        let mut query = random_query(rng, true, 0);
        query.patterns[0] = crate::perm::Statistic::Named(random_of(rng));
        let found = of_every_rank(&query, PlanOptions::default(), &runtime(1)).unwrap();
        assert_eq!(found.into_iter().sorted().collect_vec(), by_the_definition(&query), "{query}");
    });
}

#[test]
fn boxes_draw_every_family_that_they_count() {
    use Family::{Centrosymmetric, Cyclic, Derangements, Involutions, Simple};
    let (boxes, runtime) =
        (PlanOptions { method: Named::parse("boxes"), symmetry: None }, runtime(1));
    for among in [
        &[Involutions][..],
        &[Centrosymmetric],
        &[Simple],
        &[Cyclic],
        &[Derangements],
        &[Involutions, Derangements],
    ] {
        for (text, n) in [("1324", 6), ("2413", 7)] {
            let at_most_one = query(vec![pattern(text)], vec![1..=1], Relation::AtMost, n);
            let query = Query { among: among.into(), ..at_most_one };
            let found = of_every_rank(&query, boxes, &runtime).unwrap();
            assert_eq!(
                found.into_iter().sorted().collect_vec(),
                by_the_definition(&query),
                "{query:?}"
            );
        }
    }
}

/// Only at such lengths do runs hide slots, and are moves deferred.
#[test]
#[ignore = "slow"]
fn long_runs_of_slots_are_ranked_alike_on_any_threads() {
    for (text, r, n) in [("231", 0, 11), ("132", 1, 10), ("321", 0, 11), ("1-32", 0, 10)] {
        let query = query(vec![pattern(text)], vec![r..=r], Relation::Exactly, n);
        let conditions = Conditions::of(&query);
        for method in ["slots:alike", "slots:alike-weights", "passages", "trees"] {
            let options =
                PlanOptions { method: Named::parse(method), symmetry: Some(Symmetry::Identity) };
            let Some(found) = (method != "trees" || text == "132")
                .then(|| of_every_rank(&query, options, &runtime(3)))
                .flatten()
            else {
                continue;
            };
            assert!(found.len() > 10_000 && found.iter().all_unique(), "{method} {text}");
            assert!(
                !conditions.test(&found, &runtime(2)).unwrap().contains(&false),
                "{method} {text}"
            );
            assert!(Some(found) == of_every_rank(&query, options, &runtime(1)), "{method} {text}");
        }
    }
}

#[test]
fn common_occurrences_are_found_by_rejection_and_rare_ones_by_counting() {
    for (r, n, rejects) in [(8, 5, true), (35, 9, false)] {
        let (query, runtime) =
            (query(vec![pattern("21")], vec![r..=r], Relation::AtLeast, n), runtime(1));
        let mut sampler =
            Sampler::new(&query, PlanOptions::default(), 1, &runtime).unwrap().unwrap();
        let mut found = Vec::new();
        while sampler.given < 2800 {
            found.extend(sampler.next_batch(2800).unwrap());
        }
        assert_eq!((sampler.filter.is_some(), found.len()), (rejects, 2800));
        assert!(found.iter().all(|word| by_definition(&pattern("21"), &Perm::reduce(word)) >= r));
        // 9 + 4 + 1 permutations of length 5, and 8 + 1 of length 9.
        let counts = found.into_iter().counts();
        let mean = 2800 / if rejects { 14 } else { 9 };
        assert!(counts.values().all(|count| count.abs_diff(mean) < mean / 4), "{counts:?}");
    }
}
