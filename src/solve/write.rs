//! A theorem for people and algebra systems, or as JSON.

use super::formulas;
use super::search::Structure;
use super::theorem::{Argument, Proof, Theorem};
use crate::algebra::multivariate::{A, Multivariate, X};
use crate::algebra::spell::{expanded, factor, variables};
use crate::methods::trees;
use crate::perm::Symmetry;
use crate::series::guess::Syntax;
use itertools::Itertools;
use serde_json::{Value, json};

/// Those that the text shows, unless it takes more to fix a root.
const SHOWN_TERMS: usize = 11;
const SHOWN_TERMS_IN_Q: usize = 6;

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Theorem {
    pub fn summary(&self) -> Value {
        json!({
            "method": self.method(),
            "equation": self.spelled_equation("A"),
            "function": self.formula(),
            "terms": self.spelled_terms(),
        })
    }

    fn method(&self) -> &'static str {
        let Proof::Algebraic(argument, _) = &self.proof else { return "automaton" };
        match argument {
            Argument::Trees(_) => "trees",
            Argument::Search(Structure::Automaton { .. }, _) => "automaton",
            Argument::Search(Structure::Counter { .. }, _) => "counter",
            Argument::Search(Structure::Passages, _) => "passages",
        }
    }

    fn claim(&self) -> String {
        let kind = match self.equation.as_ref().map(|own| own.degree(A)) {
            Some(1) => "rational".into(),
            Some(degree) => format!("algebraic, with an equation of degree {degree}"),
            None => "algebraic".into(),
        };
        format!("Theorem: the generating function A, the sum of a(n)*x^n from n = 0, is {kind}.")
    }

    pub(super) fn argument(&self) -> String {
        let (argument, equations) = match &self.proof {
            Proof::Automaton(proof) => {
                let states = counted(proof.automaton.0.len(), "state");
                return format!(
                    "Proved by a finite automaton for the insertion encoding, with {states}."
                );
            }
            Proof::Algebraic(argument, proof) => {
                (argument, counted(proof.system.equations.len(), "equation"))
            }
        };
        match *argument {
            Argument::Trees(ref trees) => {
                let simples = counted(trees.simples.len(), "simple permutation");
                format!(
                    "Proved by decomposition trees, with {simples} of length 4 or more and {equations}."
                )
            }
            Argument::Search(Structure::Automaton { states }, _) => {
                format!("Proved by a finite automaton, with {}.", counted(states, "state"))
            }
            Argument::Search(Structure::Counter { states }, _) => {
                format!(
                    "Proved by an automaton with one counter, with {} and {equations}.",
                    counted(states, "state")
                )
            }
            Argument::Search(Structure::Passages, _) => {
                format!("Proved by a first-passage decomposition, with {equations}.")
            }
        }
    }

    pub(super) fn shown_terms(&self) -> usize {
        let zeros = self.terms.iter().take_while(|term| term.is_zero()).count();
        let usual = if self.statistics() > 0 { zeros + SHOWN_TERMS_IN_Q } else { SHOWN_TERMS };
        let telling = match &self.proof {
            Proof::Algebraic(_, proof) => {
                proof.solved.as_ref().map_or(0, |solved| solved.start.len())
            }
            Proof::Automaton(_) => 0,
        };
        usual.max(telling).min(self.terms.len())
    }

    pub fn write(&self, syntax: Syntax) -> String {
        let (mut comments, names) =
            (vec![self.claim(), self.argument()], variables(self.statistics()));
        let powers = names[1..].iter().zip(&self.problem.statistics);
        comments.extend(powers.map(|(name, by)| format!("The power of {name} is {by}.")));
        comments
            .push(format!("It starts {}.", self.spelled_terms()[..self.shown_terms()].join(", ")));
        comments.extend(self.closed_form().map(|(n, form)| format!("For n >= {n}: a(n) = {form}")));

        let is_algebraic = self.equation.as_ref().is_some_and(|own| own.degree(A) > 1);
        let (name, is_plain) = (format!("A({})", names.join(", ")), syntax == Syntax::Plain);
        let statements = if let Some(formula) = self.formula() {
            comments.extend(
                self.spelled_equation("A").filter(|_| is_algebraic).map(|left| left + " = 0"),
            );
            vec![syntax.function(self.statistics(), &formula)]
        } else if let Some(left) = self.spelled_equation(if is_plain { &name } else { "f" }) {
            comments.push("No other root starts so.".into());
            comments.extend((!is_plain).then(|| format!("P(f) is zero for f = {name}.")));
            vec![syntax.equation(&left, self.statistics())]
        } else {
            comments.push(
                "No single equation was found. This system has one solution with each Y(0) = 0:"
                    .into(),
            );
            let Proof::Algebraic(_, proof) = &self.proof else {
                unreachable!("an automaton has an equation")
            };
            let spell = |line: String| if is_plain { line } else { syntax.comment(&line) };
            formulas::system(&proof.system).into_iter().map(spell).collect()
        };
        comments.iter().map(|line| syntax.comment(line)).chain(statements).join("\n")
    }

    /// The generating function of the terms from this length on, as the OEIS writes one.
    pub fn in_an_entry(&self, from: usize) -> Option<String> {
        let head = Multivariate::series(X, self.terms.get(..from)?);
        let less = if head.is_zero() {
            String::new()
        } else {
            format!(" - {}", factor(expanded(&head, self.statistics())))
        };
        let marks = if self.statistics() > 0 { ", where x marks n and q marks k" } else { "" };
        Some(match self.formula() {
            Some(formula) => format!("G.f.: {formula}{less}{marks}."),
            None => format!(
                "G.f.: A{less}{marks}, and A satisfies {} = 0.",
                self.spelled_equation("A")?
            ),
        })
    }

    /// The lines of `--stats` that are the proof's own.
    pub fn stats(&self) -> Vec<String> {
        let method = format!("method: {}", self.method());
        let on = |symmetry: Symmetry| match &self.problem.job.image(symmetry).patterns[..] {
            [] => method.clone(),
            image => format!("{method} on {}", image.iter().format(" ")),
        };
        let (argument, system) = match &self.proof {
            Proof::Automaton(proof) => {
                let states = &proof.automaton.0;
                let moves: usize = states.iter().map(|state| state.moves.len()).sum();
                return vec![
                    on(proof.symmetry),
                    format!("states: {} in all, with {moves} moves", states.len()),
                ];
            }
            Proof::Algebraic(argument, proof) => (argument, &proof.system),
        };
        let size =
            format!("{} equations with {} products", system.equations.len(), system.products());
        match argument {
            Argument::Trees(own) => vec![
                method,
                format!("states: {} types, in {size}", own.types),
                trees::list_simples(own.simples.iter(), true),
            ],
            Argument::Search(_, symmetry) => vec![on(*symmetry), format!("states: {size}")],
        }
    }
}
