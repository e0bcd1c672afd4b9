//! How many occurrences a permutation can hold.

use super::MAX_N;
use crate::perm::{Matcher, Object, Pattern, Statistic};

/// No object of a lesser size holds `r` occurrences.
///
/// An occurrence of a classical pattern survives n − k of the n ways to delete an entry, so the greatest number of
/// occurrences obeys M(n) ≤ M(n−1)·n/(n−k). The first few M(n) are found by search.
pub fn least_length(object: Object, statistic: &Statistic, r: u64) -> usize {
    const SEARCHED: usize = 8;
    let is_searched = |pattern: &Pattern| object.is_permutations() && pattern.classical().is_some();
    let Some(pattern) = &statistic.pattern().filter(is_searched) else {
        return (0..=MAX_N).find(|&n| object.most(statistic, n) >= r).unwrap_or(MAX_N + 1);
    };
    let k = pattern.longest();
    if r <= 1 {
        return k * r as usize;
    }
    let mut most = 1;
    for n in k + 1..=MAX_N {
        most = most * n as u64 / (n - k) as u64;
        // The search takes milliseconds, which only a large r repays.
        if n == SEARCHED && r > 20 {
            most = most_occurrences(&mut Matcher::new(pattern), &mut Vec::new(), n);
        }
        if most >= r {
            return n;
        }
    }
    MAX_N + 1
}

/// The most occurrences that end after `word`, in a permutation of length `n` that opens with it.
fn most_occurrences(matcher: &mut Matcher, word: &mut Vec<usize>, n: usize) -> u64 {
    let mut most = 0;
    for value in 0..n {
        if !word.contains(&value) {
            word.push(value);
            most = most.max(matcher.ended(word, n) + most_occurrences(matcher, word, n));
            word.pop();
        }
    }
    most
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, by_definition, pattern};

    #[test]
    fn no_shorter_permutation_holds_the_occurrences() {
        for (pattern, n) in
            itertools::iproduct!(["1", "21", "132", "2413", "1-32", "12+21"].map(pattern), 4..=7)
        {
            let most = all_perms(n).map(|text| by_definition(&pattern, &text)).max().unwrap();
            assert!(least_length(Object::Permutations, &pattern.into(), most.into()) <= n);
        }
        // The greatest numbers of 132 at lengths 9 and 10 are 46 and 64.
        assert_eq!(
            [46, 47, 64, 67].map(|r| least_length(Object::Permutations, &pattern("132").into(), r)),
            [9, 10, 10, 11]
        );
    }
}
