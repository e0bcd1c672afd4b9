//! A system of polynomial equations for generating functions, and the terms of its solution.

use crate::algebra::modular::Field;
use crate::algebra::multivariate::{Multivariate, Powers, Sum, X};
use crate::eval::{Halt, Position, Runtime};
use indexmap::IndexMap;
use itertools::Itertools;
use num_bigint::BigInt;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

/// So many terms are worth a thread's turn.
const TERMS_IN_TURN: usize = 256;

#[derive(Clone)]
pub struct Term {
    pub factor: u64,
    /// It has x once at most.
    pub powers: Powers,
    /// Two at most, by their numbers.
    pub unknowns: Vec<usize>,
}

impl Term {
    /// Its one unknown, if a coefficient of the term needs the same one of that.
    fn at_once(&self) -> Option<usize> {
        self.unknowns
            .first()
            .copied()
            .filter(|_| self.unknowns.len() == 1 && self.powers.power(X) == 0)
    }
}

/// Each term has x, or two unknowns, or one that comes earlier. So it has one solution in power series with no
/// constant term.
pub struct System {
    /// The right side for each unknown.
    pub equations: Vec<Vec<Term>>,
    /// The generating function, at x to the power `stride`, is the constant plus these unknowns.
    pub constant: u8,
    pub total: Vec<usize>,
    pub stride: usize,
    pub statistics: usize,
}

/// The nodes that some lead to and that are not yet met, each after all that it leads to first.
fn postorder(
    edges: &[Vec<usize>],
    starts: impl IntoIterator<Item = usize>,
    is_met: &mut [bool],
) -> Vec<usize> {
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for start in starts {
        path.extend((!std::mem::replace(&mut is_met[start], true)).then_some((start, 0)));
        while let Some((node, followed)) = path.pop() {
            let Some(&next) = edges[node].get(followed) else {
                order.push(node);
                continue;
            };
            path.push((node, followed + 1));
            path.extend((!std::mem::replace(&mut is_met[next], true)).then_some((next, 0)));
        }
    }
    order
}

/// Applies a rule to each unknown's value until none changes.
fn fixed_point<T: Copy + Default + PartialEq>(
    count: usize,
    rule: impl Fn(usize, &[T]) -> T,
) -> Vec<T> {
    let (mut values, mut has_changed) = (vec![T::default(); count], true);
    while std::mem::take(&mut has_changed) {
        for unknown in 0..count {
            let value = rule(unknown, &values);
            has_changed |= std::mem::replace(&mut values[unknown], value) != value;
        }
    }
    values
}

impl System {
    /// For equations that may be in any order and have constant terms, but whose total has none. Each unknown
    /// becomes itself less its constant term. Those that are then zero, or that the total does not need, are left out.
    pub fn made_proper(mut self) -> Self {
        self.take_out_constants();
        let is_nonzero = |term: &Term, known: &[bool]| term.unknowns.iter().all(|&own| known[own]);
        let nonzero = fixed_point(self.equations.len(), |unknown, known| {
            known[unknown] || self.equations[unknown].iter().any(|term| is_nonzero(term, known))
        });
        self.equations.iter_mut().for_each(|terms| terms.retain(|term| is_nonzero(term, &nonzero)));
        self.total.retain(|&unknown| nonzero[unknown]);

        let at_once =
            self.equations.iter().map(|terms| terms.iter().filter_map(Term::at_once).collect());
        let needed = self.needed_by(&self.total).into_iter().positions(|is_needed| is_needed);
        let order = postorder(&at_once.collect_vec(), needed, &mut vec![false; nonzero.len()]);
        let mut numbers = vec![0; nonzero.len()];
        order.iter().enumerate().for_each(|(new, &old)| numbers[old] = new);
        self.equations =
            order.iter().map(|&old| std::mem::take(&mut self.equations[old])).collect();
        let used = self.equations.iter_mut().flatten().flat_map(|term| &mut term.unknowns);
        used.chain(&mut self.total).for_each(|unknown| *unknown = numbers[*unknown]);
        for (unknown, terms) in self.equations.iter().enumerate() {
            assert!(
                terms.iter().filter_map(Term::at_once).all(|own| own < unknown),
                "a cycle has no x"
            );
        }
        self
    }

    fn take_out_constants(&mut self) {
        let constants = fixed_point(self.equations.len(), |unknown, known: &[u64]| {
            let terms = self.equations[unknown].iter().filter(|term| term.powers == Powers::ONE);
            terms
                .map(|term| {
                    term.unknowns.iter().fold(term.factor, |product, &own| product * known[own])
                })
                .sum()
        });
        assert!(
            self.total.iter().all(|&unknown| constants[unknown] == 0),
            "the start is not finished"
        );
        for terms in &mut self.equations {
            let mut expanded = IndexMap::<_, u64, FxBuildHasher>::default();
            for Term { factor, powers, unknowns } in terms.drain(..) {
                // The bits say which of its unknowns give their constants.
                for taken in 0..1 << unknowns.len() {
                    let is_taken = |at: &usize| taken >> at & 1 == 1;
                    let (taken, kept): (Vec<_>, Vec<_>) = (0..unknowns.len()).partition(is_taken);
                    let factor =
                        taken.iter().fold(factor, |product, &at| product * constants[unknowns[at]]);
                    if factor > 0 && (powers.power(X) > 0 || !kept.is_empty()) {
                        let kept = kept.iter().map(|&at| unknowns[at]).collect_vec();
                        *expanded.entry((powers, kept)).or_default() += factor;
                    }
                }
            }
            terms.extend(expanded.into_iter().map(|((powers, unknowns), factor)| Term {
                factor,
                powers,
                unknowns,
            }));
        }
    }

    pub fn products(&self) -> usize {
        self.equations.iter().flatten().filter(|term| term.unknowns.len() == 2).count()
    }

    fn edges(&self) -> Vec<Vec<usize>> {
        let used =
            |terms: &Vec<Term>| terms.iter().flat_map(|term| &term.unknowns).copied().collect();
        self.equations.iter().map(used).collect()
    }

    /// For each unknown, whether one of these is it or depends on it.
    pub fn needed_by(&self, unknowns: &[usize]) -> Vec<bool> {
        let mut is_needed = vec![false; self.equations.len()];
        postorder(&self.edges(), unknowns.iter().copied(), &mut is_needed);
        is_needed
    }

    /// Each strongly connected set whose equations are not linear in it. A set comes after those
    /// that it depends on. This is Kosaraju's algorithm.
    pub fn nonlinear_cycles(&self) -> Vec<Vec<usize>> {
        let (edges, count) = (self.edges(), self.equations.len());
        let mut users = vec![Vec::new(); count];
        for (user, used) in edges.iter().enumerate() {
            used.iter().for_each(|&own| users[own].push(user));
        }
        let (mut is_met, mut set_of, mut found) =
            (vec![false; count], vec![usize::MAX; count], Vec::new());
        for start in postorder(&users, 0..count, &mut vec![false; count]).into_iter().rev() {
            let set = postorder(&edges, [start], &mut is_met);
            set.iter().for_each(|&member| set_of[member] = start);
            let mut terms = set.iter().flat_map(|&member| &self.equations[member]);
            if terms.any(|term| matches!(term.unknowns[..], [a, b] if set_of[a] == start && set_of[b] == start)) {
                found.push(set);
            }
        }
        found
    }

    fn position(&self, power: usize, terms: usize) -> Position {
        Position {
            noun: "length",
            step: power as f64,
            steps: terms as u64,
            states: self.equations.len() as u64,
        }
    }

    /// So many terms of each unknown, modulo a prime and at a value for each statistic.
    pub fn images(
        &self,
        field: Field,
        point: &[u64],
        terms: usize,
        runtime: &Runtime,
    ) -> Result<Vec<Vec<u64>>, Halt> {
        let weight = |term: &Term| field.mul(term.factor, term.powers.evaluate(field, point));
        let weights =
            self.equations.iter().map(|own| own.iter().map(weight).collect_vec()).collect_vec();
        let turn =
            TERMS_IN_TURN * weights.len() / weights.iter().map(Vec::len).sum::<usize>().max(1);
        let weighed = |value: u64, weight: u64| {
            u128::from(if weight == 1 { value } else { field.mul(value, weight) })
        };
        let mut series = vec![vec![0]; self.equations.len()];
        for power in 1..terms {
            runtime.poll_at(self.position(power, terms))?;
            let from_lower_terms = |(own, weights): (&Vec<Term>, &Vec<u64>)| {
                let value = |term: &Term| match (power - term.powers.power(X), &term.unknowns[..]) {
                    (0, unknowns) => unknowns.is_empty().into(),
                    (rest, &[only]) if rest < power => series[only][rest],
                    (rest, &[left, right]) => {
                        field.convolve(&series[left][1..rest], &series[right][1..rest])
                    }
                    _ => 0,
                };
                own.iter().zip(weights).map(|(term, &weight)| weighed(value(term), weight)).sum()
            };
            let sums: Vec<u128> = if turn < weights.len() {
                let all = self.equations.par_iter().zip(&weights).with_min_len(turn.max(1));
                runtime.threads.install(|| all.map(from_lower_terms).collect())
            } else {
                self.equations.iter().zip(&weights).map(from_lower_terms).collect()
            };
            for (unknown, mut sum) in sums.into_iter().enumerate() {
                for (term, &weight) in self.equations[unknown].iter().zip(&weights[unknown]) {
                    sum +=
                        term.at_once().map_or(0, |earlier| weighed(series[earlier][power], weight));
                }
                series[unknown].push((sum % u128::from(field.0)) as u64);
            }
        }
        Ok(series)
    }

    /// So many terms of a sum of unknowns with their factors, exactly.
    pub fn first_terms(
        &self,
        sum: &[(u64, usize)],
        terms: usize,
        runtime: &Runtime,
    ) -> Result<Vec<Multivariate>, Halt> {
        let is_needed = self.needed_by(&sum.iter().map(|own| own.1).collect_vec());
        let mut series = vec![vec![Multivariate::default()]; self.equations.len()];
        for (power, unknown) in
            itertools::iproduct!(1..terms, is_needed.iter().positions(|&own| own))
        {
            runtime.poll_at(self.position(power, terms))?;
            let mut next = Sum::default();
            for term in &self.equations[unknown] {
                let (rest, powers, factor) =
                    (power - term.powers.power(X), term.powers.with(X, 0), term.factor.into());
                match term.unknowns[..] {
                    [only] => next.add_multiple(powers, &factor, &series[only][rest]),
                    [left, right] => {
                        for at in 1..rest {
                            for (own, c) in series[left][at].terms() {
                                next.add_multiple(
                                    own.times(powers),
                                    &(c * &factor),
                                    &series[right][rest - at],
                                );
                            }
                        }
                    }
                    _ if rest == 0 => next.add_term(powers, factor),
                    _ => {}
                }
            }
            series[unknown].push(next.finish());
        }
        let term = |power: usize| {
            let mut total = Sum::default();
            for &(factor, unknown) in sum {
                total.add_multiple(Powers::ONE, &BigInt::from(factor), &series[unknown][power]);
            }
            total.finish()
        };
        Ok((0..terms).map(term).collect())
    }
}
