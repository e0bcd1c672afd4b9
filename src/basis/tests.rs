//! Sets with a known description, and random ones.

use super::{Members, Outcome, Scope, find};
use crate::eval::{Limits, Runtime};
use crate::perm::{Object, Pattern, Perm};
use crate::testing::{all_perms, by_definition, cases, random_mesh};
use itertools::Itertools;

fn basis_of(perms: &[Perm], n: usize, is_member: impl Fn(&Perm) -> bool) -> Vec<Pattern> {
    let mut members = Members::new(Object::Permutations, n);
    perms.iter().filter(|perm| is_member(perm)).for_each(|perm| members.add(perm.to_vec()));
    match find(
        &members,
        Scope { longest: n, is_classical: false },
        &Runtime::new(Limits::default()),
    )
    .unwrap()
    {
        Outcome::Basis(basis) => basis,
        Outcome::Obstacle(word) => panic!("{word:?} is in the way"),
    }
}

fn through_a_stack(word: &[usize]) -> Vec<usize> {
    let Some(top) = word.iter().position_max() else { return Vec::new() };
    [through_a_stack(&word[..top]), through_a_stack(&word[top + 1..]), vec![word[top]]].concat()
}

fn after_a_bubble_pass(word: &[usize]) -> Vec<usize> {
    let mut word = word.to_vec();
    (1..word.len()).for_each(|at| word[at - 1..=at].sort_unstable());
    word
}

/// No three neighbours fall, however many of the greatest values are taken out.
fn is_simsun(word: &[usize]) -> bool {
    let falls = |(a, b, c): (&usize, &usize, &usize)| a > b && b > c;
    (1..=word.len())
        .all(|end| !word.iter().filter(|&&value| value < end).tuple_windows().any(falls))
}

fn is_baxter(w: &[usize]) -> bool {
    !(0..w.len()).array_combinations().any(|[i, j, k]| {
        j + 1 < k
            && ([w[j + 1], w[i], w[k], w[j]].is_sorted()
                || [w[j], w[k], w[i], w[j + 1]].is_sorted())
    })
}

/// Bousquet-Mélou and Butler's graph, which joins two entries if they rise with no entry between them, has no cycle.
fn is_forest_like(w: &[usize]) -> bool {
    let mut trees = (0..w.len()).collect_vec();
    let is_edge =
        |&[i, j]: &[usize; 2]| w[i] < w[j] && !w[i..j].iter().any(|&v| w[i] < v && v < w[j]);
    (0..w.len()).array_combinations().filter(is_edge).all(|[i, j]| {
        let (old, new) = (trees[i], trees[j]);
        trees.iter_mut().filter(|tree| **tree == old).for_each(|tree| *tree = new);
        old != new
    })
}

/// Carrell and Peterson's test: as many transpositions lie under it in the Bruhat order as it has inversions.
fn is_smooth(w: &[usize]) -> bool {
    let n = w.len();
    let corner =
        |word: &[usize], i: usize, j: usize| word[..=i].iter().filter(|&&value| value >= j).count();
    let is_under = |&[a, b]: &[usize; 2]| {
        let mut swap = (0..n).collect_vec();
        swap.swap(a, b);
        itertools::iproduct!(0..n, 0..n).all(|(i, j)| corner(&swap, i, j) <= corner(w, i, j))
    };
    (0..n).array_combinations().filter(is_under).count()
        == w.iter().array_combinations().filter(|[a, b]| a > b).count()
}

#[test]
fn known_sets_get_their_known_descriptions() {
    type Test = fn(&[usize]) -> bool;
    let known: [(Test, &str); 7] = [
        (|word| through_a_stack(word).is_sorted(), "231"),
        (|word| through_a_stack(&through_a_stack(word)).is_sorted(), "2341 mesh(3241; 1,4)"),
        (|word| after_a_bubble_pass(word).is_sorted(), "231 321"),
        (is_baxter, "mesh(2413; 2,2) mesh(3142; 2,2)"),
        (is_simsun, "mesh(321; 1,0 1,1 2,2)"),
        (is_smooth, "3412 4231"),
        (is_forest_like, "1324 mesh(2143; 2,2)"),
    ];
    let perms = (1..=7).flat_map(all_perms).collect_vec();
    for (is_member, description) in known {
        assert_eq!(basis_of(&perms, 7, |perm| is_member(perm)).iter().join(" "), description);
    }
}

#[test]
fn random_sets_of_meshes_are_recovered_with_no_needless_pattern() {
    let perms = (1..=6).flat_map(all_perms).collect_vec();
    cases(200, |rng| {
        let set =
            (0..rng.usize(1..=3)).map(|_| Pattern::total([random_mesh(rng, 2..=4)])).collect_vec();
        let holds = |pattern: &Pattern, perm: &Perm| by_definition(pattern, perm) > 0;
        let basis = basis_of(&perms, 6, |perm| !set.iter().any(|own| holds(own, perm)));
        let mut is_needed = vec![false; basis.len()];
        for perm in &perms {
            let held = basis.iter().positions(|own| holds(own, perm)).collect_vec();
            assert_eq!(held.is_empty(), !set.iter().any(|own| holds(own, perm)), "{set:?}: {perm}");
            if let [only] = held[..] {
                is_needed[only] = true;
            }
        }
        assert!(is_needed.iter().all(|&own| own), "{set:?}");
        assert!(
            basis.iter().map(Pattern::longest).max() <= set.iter().map(Pattern::longest).max(),
            "{set:?}"
        );
    });
}
