//! A theorem for people and algebra systems, or as JSON.

use super::algebraic::Proof as Trees;
use super::formulas;
use super::theorem::{Function, Proof, Theorem};
use crate::methods::trees;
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
            "equation": self.equation("A"),
            "function": self.formula(),
            "terms": self.spelled_terms(),
        })
    }

    fn method(&self) -> &'static str {
        match self.proof {
            Proof::Automaton(_) => "automaton",
            Proof::Trees(_) => "trees",
        }
    }

    fn claim(&self) -> String {
        let kind = match &self.function {
            Function::Rational { .. } => "rational".into(),
            Function::Algebraic(equation) => {
                format!("algebraic, with an equation of degree {}", equation.len() - 1)
            }
            Function::System => "algebraic".into(),
        };
        format!("Theorem: the generating function A, the sum of a(n)*x^n from n = 0, is {kind}.")
    }

    fn argument(&self) -> String {
        match &self.proof {
            Proof::Automaton(proof) => format!(
                "Proved by a finite automaton for the insertion encoding, with {}.",
                counted(proof.automaton.0.len(), "state")
            ),
            Proof::Trees(proof) => format!(
                "Proved by decomposition trees, with {} of length 4 or more and {}.",
                counted(proof.simples.len(), "simple permutation"),
                counted(proof.system.equations.len(), "equation")
            ),
        }
    }

    pub fn write(&self, syntax: Syntax) -> String {
        let mut comments = vec![self.claim(), self.argument()];
        comments.extend(self.problem.statistic.iter().map(|by| format!("The power of q is {by}.")));
        let shown = match &self.proof {
            _ if self.has_q() => {
                let zeros = self.terms.iter().take_while(|term| term.is_empty()).count();
                (zeros + SHOWN_TERMS_IN_Q).min(self.terms.len())
            }
            Proof::Trees(Trees { solved: Some(solved), .. }) => {
                solved.telling_terms.max(SHOWN_TERMS)
            }
            _ => SHOWN_TERMS,
        };
        comments.push(format!("It starts {}.", self.spelled_terms()[..shown].join(", ")));
        comments.extend(self.closed_form().map(|(n, form)| format!("For n >= {n}: a(n) = {form}")));

        let is_algebraic = matches!(self.function, Function::Algebraic(_));
        let statements = if let Some(formula) = self.formula() {
            comments.extend(self.equation("A").filter(|_| is_algebraic).map(|left| left + " = 0"));
            vec![syntax.function(if self.has_q() { &["x", "q"] } else { &["x"] }, &formula)]
        } else if let Some(left) = self.equation(&syntax.derivative("A", 0)) {
            comments.push("No other root starts so.".into());
            comments.extend((syntax != Syntax::Plain).then(|| "P(f) is zero for f = A(x).".into()));
            vec![syntax.equation(&left, false)]
        } else {
            comments.push(
                "No single equation was found. This system has one solution with each Y(0) = 0:"
                    .into(),
            );
            let is_plain = syntax == Syntax::Plain;
            let spell = |line: String| if is_plain { line } else { syntax.comment(&line) };
            self.system_lines().into_iter().map(spell).collect()
        };
        comments.iter().map(|line| syntax.comment(line)).chain(statements).join("\n")
    }

    fn system_lines(&self) -> Vec<String> {
        let Proof::Trees(proof) = &self.proof else { return Vec::new() };
        let total = proof.total.iter().map(|&at| formulas::unknown(at));
        let total = ("A".into(), [proof.constant.to_string()].into_iter().chain(total).join(" + "));
        let all = formulas::system(&proof.system).chain([total]);
        all.map(|(name, right)| format!("{name} = {right}")).collect()
    }

    /// The lines of `--stats` that are the proof's own.
    pub fn stats(&self) -> Vec<String> {
        let method = format!("method: {}", self.method());
        match &self.proof {
            Proof::Automaton(proof) => {
                let image = self.problem.job.image(proof.symmetry).patterns;
                let states = &proof.automaton.0;
                let moves: usize = states.iter().map(|state| state.moves.len()).sum();
                vec![
                    format!("{method} on {}", image.iter().format(" ")),
                    format!("states: {} in all, with {moves} moves", states.len()),
                ]
            }
            Proof::Trees(proof) => {
                let (system, types) = (&proof.system, proof.system.occurrences.len());
                let (equations, products) = (system.equations.len(), system.products());
                vec![
                    method,
                    format!(
                        "states: {types} types, in {equations} equations with {products} products"
                    ),
                    trees::list_simples(proof.simples.iter(), true),
                ]
            }
        }
    }
}
