use super::*;
use crate::eval::Limits;
use crate::num::Poly;
use crate::perm::{Family, Named, Pattern};
use crate::query::{Query, Relation, Selection};
use crate::testing::{
    all_perms, cases, is_member, perm, random_of, random_pattern, random_perm, value,
};
use clap::ValueEnum;
use itertools::Itertools;

fn comparison(ranges: Option<Vec<RangeInclusive<u32>>>, n: usize) -> Comparison {
    let selection = ranges.map(|ranges| Selection { ranges, relation: Relation::Exactly });
    Comparison { query: Query { selection, from: 1, n: Some(n), ..Query::default() } }
}

fn classified(source: Source, comparison: &Comparison, all_terms: bool) -> Classification {
    let request =
        Request { source, comparison: comparison.clone(), all_terms, shard: Shard::WHOLE };
    let runtime = Runtime::new(Limits::default());
    let mut classification = Classification::new(request, &runtime).unwrap();
    classification.count(None, &runtime).unwrap();
    classification
}

fn terms_by_definition(comparison: &Comparison, set: Vec<Statistic>) -> Vec<String> {
    let query = comparison.query_for(set);
    let term = |n| {
        let mut answer = Poly::new(query.vars());
        for text in all_perms(n) {
            let found = |pattern| u64::from(value(pattern, &text));
            if query.wanted().iter().all(|(pattern, range)| range.contains(&found(pattern)))
                && query.among.iter().all(|&family| is_member(family, &text))
            {
                let own = query.patterns.iter().map(|pattern| value(pattern, &text));
                let refined = query.refinements().map(|statistic| value(&statistic, &text));
                answer.push(&own.chain(refined).collect_vec(), &[1]);
            }
        }
        comparison.term(&query, &answer.sorted())
    };
    comparison.lengths().map(term).collect()
}

/// Each class has the true terms of each member, as far as it must, and no two classes agree.
fn check(classification: &Classification) {
    let Classification { request, sets, tree } = classification;
    let true_terms = (0..sets.len())
        .map(|set| terms_by_definition(&request.comparison, sets.patterns(set).cloned().collect()))
        .collect_vec();
    let classes = classification.classes().all;
    assert_eq!(classes.len(), true_terms.iter().unique().count());
    for class in classes {
        for own in class.members.iter().map(|&set| &true_terms[set as usize]) {
            let is_alone = |&len: &usize| {
                true_terms.iter().filter(|other| other[..len] == own[..len]).count() == 1
            };
            let shown = (1..own.len()).find(is_alone).filter(|_| !request.all_terms);
            assert_eq!(tree.terms(class.terms), own[..shown.unwrap_or(own.len())]);
        }
    }
}

#[test]
fn listed_sets_agree_with_the_definition() {
    cases(60, |rng| {
        let ranges = [Some(vec![]), Some(vec![]), Some(vec![1..=1]), Some(vec![0..=1]), None];
        let mut comparison = comparison(rng.choice(ranges).unwrap(), 5);
        comparison.query.from = rng.usize(..=3);
        comparison.query.among.extend((rng.usize(..3) == 0).then(|| random_of::<Family>(rng)));
        comparison.query.by.extend(rng.bool().then(|| Statistic::Named(random_of::<Named>(rng))));
        let mut sets = Vec::new();
        for _ in 0..3 {
            let pattern = |rng: &mut fastrand::Rng| match rng.bool() {
                true => random_perm(rng, 2..=4).into(),
                false => random_pattern(rng, 1..=3),
            };
            let set = (0..rng.usize(1..=2)).map(|_| pattern(rng)).collect_vec();
            for symmetry in [random_of::<crate::perm::Symmetry>(rng), random_of(rng)] {
                sets.push(
                    set.iter().rev().map(|pattern| symmetry.of_pattern(pattern).into()).collect(),
                );
            }
            sets.push(set.into_iter().map(Statistic::from).collect());
        }
        check(&classified(Source::Listed(sets), &comparison, rng.bool()));
    });
}

#[test]
fn all_shadings_and_vincular_patterns_agree_with_the_definition() {
    for (catalogue, ranges, n, sets) in [
        (Catalogue::Shadings(perm("12")), None, 5, 168),
        (Catalogue::Vincular(4), Some(vec![]), 6, 55),
    ] {
        let classification =
            classified(Source::All { catalogue, sizes: 1..=1 }, &comparison(ranges, n), false);
        assert_eq!(classification.sets.len(), sets);
        check(&classification);
    }
}

/// A symmetry that is used must keep the terms, so leaving the images out loses no class.
#[test]
fn symmetry_loses_no_class() {
    let refinements = Family::value_variants().iter().map(|&family| (vec![family], vec![]));
    let statistics =
        Named::value_variants().iter().map(|&name| (vec![], vec![Statistic::Named(name)]));
    for (among, by) in refinements.chain(statistics) {
        let mut comparison = comparison(Some(vec![]), 5);
        (comparison.query.among, comparison.query.by) = (among, by);
        let source = Source::All { catalogue: Catalogue::Classical(3), sizes: 1..=2 };
        let every = (1..=2).flat_map(|size| {
            all_perms(3).map(|perm| Pattern::from(perm).into()).combinations(size)
        });
        let expected = every.map(|set| terms_by_definition(&comparison, set)).unique().count();
        assert_eq!(classified(source, &comparison, false).classes().all.len(), expected);
    }
}
