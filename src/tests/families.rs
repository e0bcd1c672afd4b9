//! Families, statistics and totals: every plan against the definitions.

use super::methods::{RUNTIME, agree_while_quick, plan, rows};
use crate::methods::{self, Role};
use crate::num::Poly;
use crate::perm::{Family, Named, Pattern, Perm, Statistic, Sum, Symmetry};
use crate::plan::{Plan, PlanOptions, Race};
use crate::query::{Query, Relation, Selection, Total};
use crate::testing::{all_perms, cases, is_member, random_of, random_pattern, random_perm, value};
use clap::ValueEnum;
use fastrand::Rng;
use itertools::{Itertools, iproduct};
use num_bigint::BigUint;

fn answer_by_definition(query: &Query, n: usize) -> Poly {
    let (mut answer, ranges) = (Poly::new(query.vars()), &query.selection.as_ref().unwrap().ranges);
    let is_counted = |text: &Perm| {
        query.among.iter().all(|&family| is_member(family, text))
            && query.avoid.iter().all(|pattern| value(pattern, text) == 0)
    };
    for text in all_perms(n).filter(is_counted) {
        let mut powers = query.patterns.iter().map(|p| value(p, &text)).collect_vec();
        if ranges.iter().zip(&powers).all(|(range, r)| range.contains(r)) {
            powers.extend(query.refinements().map(|statistic| value(&statistic, &text)));
            let weight =
                |total: &Total| BigUint::from(value(&total.statistic, &text)).pow(total.moment);
            answer.push_big(&powers, &query.total.as_ref().map_or(1u8.into(), weight));
        }
    }
    answer.sorted()
}

/// Every encoding that takes the job, on every image that the race allows.
pub fn plans(query: &Query) -> Vec<Plan> {
    let (job, mut plans) = (&query.parts()[0].job, Vec::new());
    for method in methods::ALL {
        let options =
            PlanOptions { method: methods::Named::parse(&method.to_string()), symmetry: None };
        let race = Race::new(job, query.last(), options, Role::First, &RUNTIME).unwrap();
        plans
            .extend(race.iter().flat_map(Race::candidates).map(|candidate| candidate.plan.clone()));
    }
    plans
}

/// Returns the encodings that took the query.
fn check(query: &Query) -> Vec<String> {
    let (parts, n) = (query.parts(), query.last());
    let expected = (query.from..=n).map(|len| answer_by_definition(query, len)).collect_vec();
    let plans = plans(query);
    for plan in &plans {
        for (row, expected) in
            rows(plan.clone(), &parts[0].job, query.from, n).iter().zip(&expected)
        {
            assert_eq!(*query.answer(&parts, &[row]).unwrap(), *expected, "{query}: {plan:?}");
        }
    }
    plans.iter().map(|plan| plan.method.to_string()).dedup().collect()
}

/// Each of these encodings must have taken so many of the queries.
fn assert_taken(taken: Vec<String>, least: usize, encodings: &[&str]) {
    let counts = taken.into_iter().counts();
    for &encoding in encodings {
        assert!(counts.get(encoding) >= Some(&least), "{encoding} is missing in {counts:?}");
    }
}

/// With one pattern, which is seldom its own image.
fn random_query(rng: &mut Rng, n: usize) -> Query {
    let pattern: Pattern = if rng.usize(..3) == 0 {
        random_pattern(rng, 2..=4)
    } else {
        random_perm(rng, 3..=4).into()
    };
    let ranges = vec![0..=[0, 0, 1, 2, 9][rng.usize(..5)]];
    let selection = Some(Selection { ranges, relation: Relation::Exactly });
    Query { patterns: vec![pattern.into()], selection, n: Some(n), ..Query::default() }
}

fn random_statistic(rng: &mut Rng) -> Statistic {
    match rng.usize(..3) {
        0 => Statistic::Occurrences(random_pattern(rng, 1..=4)),
        _ => Statistic::Named(random_of(rng)),
    }
}

#[test]
fn every_family_with_every_statistic() {
    let mut taken = Vec::new();
    cases(1, |rng| {
        let families = Family::value_variants().iter().copied().map(Some).chain([None]);
        let statistics = Named::value_variants().iter().copied().map(Some).chain([None]);
        // What only a walk takes needs no trial with each family.
        let is_walked = |name: Named| {
            matches!(name.sum(), Sum::Prefix(_) | Sum::Whole(_)) && name != Named::Cycles
        };
        for (family, name) in iproduct!(families, statistics) {
            if family.is_some() && name.is_some_and(is_walked) && rng.usize(..4) > 0 {
                continue;
            }
            let n = if family.is_none() { 7 } else { 6 };
            let (among, by) = (Vec::from_iter(family), Vec::from_iter(name.map(Statistic::Named)));
            taken.extend(check(&Query { among, by, ..random_query(rng, n) }));
        }
    });
    let slots = ["slots:weights", "slots:values", "slots:alike-weights", "slots:tallied"];
    let others = ["passages:refined", "boxes", "walk:prefixes", "walk:cycles", "brute:pruned"];
    assert_taken(taken, 8, &[&slots[..], &others].concat());
}

#[test]
fn totals_of_every_statistic() {
    let mut taken = Vec::new();
    cases(1, |rng| {
        let named = Named::value_variants().iter().map(|&name| Statistic::Named(name));
        let patterns =
            (0..25).map(|_| Statistic::Occurrences(random_pattern(rng, 1..=4))).collect_vec();
        for (statistic, moment) in iproduct!(named.chain(patterns), 1..=2) {
            let total = Some(Total { statistic, moment });
            taken.extend(check(&Query { total, ..random_query(rng, 6) }));
        }
    });
    assert_taken(taken, 5, &["slots:picks", "slots:value-picks", "walk:prefixes"]);
}

#[test]
fn several_at_once() {
    cases(120, |rng| {
        let n = rng.usize(..=6);
        check(&Query {
            among: (0..rng.usize(..=2)).map(|_| random_of(rng)).collect(),
            by: (0..rng.usize(..=2)).map(|_| random_statistic(rng)).collect(),
            avoid: (0..rng.usize(..=1)).map(|_| random_pattern(rng, 3..=5).into()).collect(),
            total: rng
                .bool()
                .then(|| Total { statistic: random_statistic(rng), moment: rng.u32(..4) }),
            inversions: rng.usize(..5) == 0,
            from: rng.usize(..=n),
            ..random_query(rng, n)
        });
    });
}

#[test]
fn plans_agree_on_longer_permutations() {
    let mut past_nine = 0;
    cases(60, |rng| {
        let family = if rng.usize(..3) == 0 { Family::Involutions } else { random_of(rng) };
        let query = Query {
            among: vec![family],
            by: Vec::from_iter((rng.usize(..3) == 0).then(|| random_statistic(rng))),
            total: (rng.usize(..3) == 0)
                .then(|| Total { statistic: random_statistic(rng), moment: 1 }),
            ..random_query(rng, 12)
        };
        let mut raced = plans(&query);
        raced.retain(|plan| plan.method.cost(&query.parts()[0].job, 0).is_none());
        let other = rng.choice(raced).unwrap();
        past_nine += usize::from(
            agree_while_quick(plan("walk:prefixes"), other, &query.parts()[0].job, 12) > 9,
        );
    });
    assert!(past_nine >= 8, "{past_nine}");
}

/// Each family and statistic that passages take, alone or with another.
fn refined_queries(rng: &mut Rng, n: usize) -> Vec<Query> {
    use Family::{DownUp, Indecomposable, SkewIndecomposable, UpDown};
    use Named::{Asc, Des, Ides, Lrmax, Lrmin, Rlmax, Rlmin};
    let families = [UpDown, DownUp, Indecomposable, SkewIndecomposable].map(Some);
    let statistics = [Des, Asc, Ides, Lrmax, Lrmin, Rlmax, Rlmin].map(Some);
    let alone = families.map(|family| (family, None)).into_iter();
    let mut refinements = alone.chain(statistics.map(|name| (None, name))).collect_vec();
    refinements.extend(statistics.map(|name| (families[rng.usize(..4)], name)));
    let query = |(family, name): (Option<Family>, Option<Named>)| {
        let ranges = vec![0..=[0, 0, 1, 2][rng.usize(..4)]];
        Query {
            patterns: vec![Pattern::from(random_perm(rng, 3..=5)).into()],
            selection: Some(Selection { ranges, relation: Relation::Exactly }),
            among: Vec::from_iter(family),
            by: Vec::from_iter(name.map(Statistic::Named)),
            n: Some(n),
            ..Query::default()
        }
    };
    refinements.into_iter().map(query).collect()
}

fn refined_passages() -> impl Iterator<Item = Plan> {
    Symmetry::all().iter().map(|&symmetry| Plan { symmetry, ..plan("passages:refined") })
}

#[test]
fn refined_passages_agree_with_the_definitions_in_every_image() {
    cases(2, |rng| {
        for query in refined_queries(rng, 7) {
            let parts = query.parts();
            let expected = (query.from..=7).map(|n| answer_by_definition(&query, n)).collect_vec();
            for plan in refined_passages() {
                let answer = |row| query.answer(&parts, &[row]).unwrap().into_owned();
                let rows = rows(plan.clone(), &parts[0].job, query.from, 7);
                assert_eq!(rows.iter().map(answer).collect_vec(), expected, "{query}: {plan:?}");
            }
        }
    });
}

#[test]
fn refined_passages_agree_with_slots() {
    let mut past_nine = 0;
    cases(2, |rng| {
        for query in refined_queries(rng, 14) {
            let passages = refined_passages().nth(rng.usize(..8)).unwrap();
            let reached = agree_while_quick(passages, plan("slots"), &query.parts()[0].job, 14);
            past_nine += usize::from(reached > 9);
        }
    });
    assert!(past_nine >= 12, "{past_nine}");
}
