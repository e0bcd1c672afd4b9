//! Helpers of the unit tests: seeded cases, and the definition at its plainest.

use crate::eval::{Engine, Limits, Pieces, Piecewise, Runtime, Shard};
use crate::num::Poly;
use crate::perm::{Family, Mesh, Named, Object, Pattern, Perm, Statistic, parse};
use crate::query::{Job, Variable};
use fastrand::Rng;
use itertools::Itertools;
use std::cell::Cell;
use std::ops::RangeInclusive;

thread_local! {
    /// How many of the lengths that the cases chose were too short to tell anything, and how many were not.
    static LENGTHS: Cell<[usize; 2]> = const { Cell::new([0; 2]) };
}

/// For a case that chooses its length by its cost.
pub fn note_length(is_telling: bool) {
    let mut counts = LENGTHS.get();
    counts[usize::from(is_telling)] += 1;
    LENGTHS.set(counts);
}

/// Runs `count` seeded cases, times the variable `PERMCOUNT_CASES` if it is set. Three in four of the
/// lengths that they note must be telling.
pub fn cases(count: u64, mut case: impl FnMut(&mut Rng)) {
    let factor = std::env::var("PERMCOUNT_CASES").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).for_each(|seed| case(&mut Rng::with_seed(seed)));
    let [short, telling] = LENGTHS.take();
    assert!(
        3 * short <= telling,
        "{short} lengths were too short to compare, and {telling} were not"
    );
}

pub fn perm(text: &str) -> Perm {
    parse::permutations(text).unwrap().remove(0)
}

pub fn pattern(text: &str) -> Pattern {
    parse::patterns(text).unwrap().remove(0)
}

pub fn random_perm(rng: &mut Rng, lengths: RangeInclusive<usize>) -> Perm {
    let mut values: Vec<usize> = (0..rng.usize(lengths)).collect();
    rng.shuffle(&mut values);
    Perm::reduce(&values)
}

/// Classical, vincular, bivincular, or with a few or many cells shaded.
pub fn random_mesh(rng: &mut Rng, lengths: RangeInclusive<usize>) -> Mesh {
    let perm = random_perm(rng, lengths);
    let k = perm.len();
    let some =
        |rng: &mut Rng, of: RangeInclusive<usize>| of.filter(|_| rng.usize(..3) == 0).collect_vec();
    let cells = match rng.usize(..7) {
        0 => 0,
        1 | 2 => return Mesh::bivincular(perm, &some(rng, 1..=k - 1), &[]),
        3 => return Mesh::bivincular(perm, &some(rng, 0..=k), &some(rng, 0..=k)),
        4 | 5 => rng.usize(1..=3),
        _ => rng.usize(..=k * (k + 1)),
    };
    Mesh::new(perm, (0..cells).map(|_| (rng.usize(..=k), rng.usize(..=k))))
}

/// One mesh, or now and then a total.
pub fn random_pattern(rng: &mut Rng, lengths: RangeInclusive<usize>) -> Pattern {
    let members = [1, 1, 1, 2, 3][rng.usize(..5)];
    Pattern::total((0..members).map(|_| random_mesh(rng, lengths.clone())))
}

/// Classical, vincular or consecutive, with ties or without; now and then a total.
pub fn random_word_pattern(rng: &mut Rng, lengths: RangeInclusive<usize>) -> Pattern {
    let member = |rng: &mut Rng| {
        let k = rng.usize(lengths.clone());
        let (letters, odds) =
            ((0..k).map(|_| rng.usize(..k)).collect_vec(), [0, 0, 0, 1, 3][rng.usize(..5)]);
        Mesh::of_word(&letters, &(1..k).filter(|_| rng.usize(..3) < odds).collect_vec())
    };
    Pattern::total((0..[1, 1, 1, 2, 3][rng.usize(..5)]).map(|_| member(rng)))
}

pub fn in_word_by_definition(pattern: &Pattern, word: &[usize]) -> u32 {
    let of = |mesh: &Mesh| {
        let (k, letters, adjacent) = (mesh.k(), mesh.letters(), mesh.full_columns());
        let is_occurrence = |at: &Vec<usize>| {
            let are_alike =
                |i: usize, j: usize| letters[i].cmp(&letters[j]) == word[at[i]].cmp(&word[at[j]]);
            (0..k).all(|i| (0..i).all(|j| are_alike(i, j)))
                && adjacent.iter().all(|&i| at[i] == at[i - 1] + 1)
        };
        (0..word.len()).combinations(k).filter(is_occurrence).count() as u32
    };
    pattern.members().iter().map(of).sum()
}

pub fn random_of<T: clap::ValueEnum>(rng: &mut Rng) -> T {
    rng.choice(T::value_variants()).unwrap().clone()
}

pub fn all_perms(n: usize) -> impl Iterator<Item = Perm> {
    (0..n).permutations(n).map(|values| Perm::reduce(&values))
}

pub fn by_definition(pattern: &Pattern, text: &Perm) -> u32 {
    let is_occurrence = |mesh: &Mesh, positions: &[usize]| {
        let values = positions.iter().map(|&at| text[at]).collect_vec();
        let is_shaded = |at: usize| {
            let column = positions.iter().filter(|&&other| other < at).count();
            mesh.is_shaded(column, values.iter().filter(|&&value| value < text[at]).count())
        };
        mesh.perm.matches(&values)
            && !(0..text.len()).any(|at| !positions.contains(&at) && is_shaded(at))
    };
    let of = |mesh: &Mesh| {
        (0..text.len()).combinations(mesh.k()).filter(|at| is_occurrence(mesh, at)).count() as u32
    };
    pattern.members().iter().map(of).sum()
}

/// As the books define them, with no code in common with the program.
pub fn is_member(family: Family, a: &Perm) -> bool {
    let n = a.len();
    let rises_at = |parity: usize| (1..n).all(|i| (a[i - 1] < a[i]) == (i % 2 == parity));
    let spread = |entries: &[usize]| entries.iter().max().unwrap() - entries.iter().min().unwrap();
    match family {
        Family::UpDown => rises_at(1),
        Family::DownUp => rises_at(0),
        Family::Derangements => (0..n).all(|i| a[i] != i),
        Family::Indecomposable => (1..n).all(|cut| a[..cut].iter().any(|&v| v >= cut)),
        Family::SkewIndecomposable => (1..n).all(|cut| a[..cut].iter().any(|&v| v < n - cut)),
        Family::Simple => (2..n).all(|len| a.windows(len).all(|entries| spread(entries) >= len)),
        Family::Involutions => a.inverse() == *a,
        Family::Cyclic => value(&Statistic::Named(Named::Cycles), a) <= 1,
        Family::Even => by_definition(&Pattern::inversion(), a).is_multiple_of(2),
        Family::Odd => !is_member(Family::Even, a),
        Family::ParityAlternating => (0..n).all(|i| a[i] % 2 == i % 2),
        Family::Centrosymmetric => a.reverse().complement() == *a,
    }
}

/// L n R goes to s(L) s(R) n.
fn stack_sorted(word: &[usize]) -> Vec<usize> {
    let Some(at) = word.iter().position_max() else { return Vec::new() };
    [stack_sorted(&word[..at]), stack_sorted(&word[at + 1..]), vec![word[at]]].concat()
}

fn pop_stack_sorted(word: &[usize]) -> Vec<usize> {
    let (mut out, mut stack) = (Vec::new(), Vec::new());
    for &value in word {
        if stack.last().is_some_and(|&top| top < value) {
            out.extend(stack.drain(..).rev());
        }
        stack.push(value);
    }
    out.extend(stack.iter().rev());
    out
}

pub fn value(statistic: &Statistic, a: &Perm) -> u32 {
    let name = match statistic {
        Statistic::Occurrences(pattern) => return by_definition(pattern, a),
        Statistic::Named(name) => name,
    };
    let n = a.len();
    let term = |i: usize| {
        let (falls, is_inner) = (i + 1 < n && a[i] > a[i + 1], i > 0 && i + 1 < n);
        let orbit = std::iter::successors(Some(i), |&j| Some(a[j])).take(n);
        match name {
            Named::Inv => a[i..].iter().filter(|&&v| v < a[i]).count(),
            Named::Des => falls.into(),
            Named::Asc => (i + 1 < n && !falls).into(),
            Named::Maj => (i + 1) * usize::from(falls),
            Named::Peaks => (is_inner && a[i - 1] < a[i] && falls).into(),
            Named::Valleys => (is_inner && a[i - 1] > a[i] && !falls).into(),
            Named::Lrmax => a[..i].iter().all(|&v| v < a[i]).into(),
            Named::Lrmin => a[..i].iter().all(|&v| v > a[i]).into(),
            Named::Rlmax => a[i..].iter().all(|&v| v <= a[i]).into(),
            Named::Rlmin => a[i..].iter().all(|&v| v >= a[i]).into(),
            Named::Fix => (a[i] == i).into(),
            Named::Exc => (a[i] > i).into(),
            Named::Cycles => (orbit.min() == Some(i)).into(),
            Named::Ides => (a[..i].contains(&(a[i] + 1))).into(),
            Named::Imaj => (a[i] + 1) * usize::from(a[..i].contains(&(a[i] + 1))),
            // Foata and Zeilberger's three sets of pairs, with j for i.
            Named::Den => {
                let counts = |&&v: &&usize| {
                    [a[i] < v && v <= i, v <= i && i < a[i], i < a[i] && a[i] < v].contains(&true)
                };
                a[..i].iter().filter(counts).count()
            }
            Named::Depth => a[i].saturating_sub(i),
            Named::Lis => (by_definition(&Perm::increasing(i + 1).into(), a) > 0).into(),
            Named::Lds => (by_definition(&Perm::increasing(i + 1).reverse().into(), a) > 0).into(),
            Named::First => (i <= a[0]).into(),
            Named::Last => (i <= a[n - 1]).into(),
            Named::Components => a[..=i].iter().all(|&v| v <= i).into(),
            Named::SkewComponents => a[..=i].iter().all(|&v| v >= n - 1 - i).into(),
            Named::StackSorts => {
                (!(0..i).fold(a.to_vec(), |w, _| stack_sorted(&w)).is_sorted()).into()
            }
            Named::PopStackSorts => {
                (!(0..i).fold(a.to_vec(), |w, _| pop_stack_sorted(&w)).is_sorted()).into()
            }
            Named::Barred(_) | Named::OfWords(_) => unreachable!("it has no name to draw"),
        }
    };
    (0..n).map(term).sum::<usize>() as u32
}

pub fn job(patterns: &str, budgets: &[u32], inversions: bool) -> Job {
    by_inversions(job_of(parse::patterns(patterns).unwrap(), budgets), inversions)
}

pub fn word_job(object: Object, patterns: &str, budgets: &[u32]) -> Job {
    let patterns = parse::statistics(patterns, object)
        .unwrap()
        .iter()
        .filter_map(Statistic::pattern)
        .collect();
    Job { object, patterns, budgets: budgets.into(), ..Job::default() }
}

pub fn by_inversions(job: Job, inversions: bool) -> Job {
    Job { statistics: Vec::from_iter(inversions.then_some(Named::Inv)), ..job }
}

pub fn job_of(patterns: impl IntoIterator<Item = impl Into<Pattern>>, budgets: &[u32]) -> Job {
    let patterns = patterns.into_iter().map(Into::into).collect();
    Job { patterns, budgets: budgets.to_vec(), ..Job::default() }
}

/// The row of a job with no family or total, from every subsequence of every permutation.
pub fn row_by_definition(job: &Job, n: usize) -> Poly {
    let mut row = Poly::new(job.vars());
    for text in all_perms(n) {
        let power = |variable| match variable {
            Variable::Pattern(pattern, _) => by_definition(pattern, &text),
            Variable::Statistic(name) => value(&Statistic::Named(name), &text),
        };
        let powers: Vec<u32> = job.variables().map(power).collect();
        if job.allows(&powers) {
            row.push(&powers, &[1]);
        }
    }
    row.sorted()
}

pub fn sum_of_pieces(method: impl Piecewise, n: usize) -> Poly {
    Pieces::new(method, Object::Permutations, n, Shard::WHOLE)
        .advance(&Runtime::new(Limits::default()))
        .unwrap()
        .remove(0)
        .1
}
