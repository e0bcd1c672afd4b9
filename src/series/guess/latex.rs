//! A conjecture as a fragment of a paper.

use super::write::{Page, Summary};
use crate::algebra::latex::{displayed, first_terms, inline};
use crate::algebra::spell::variables;

impl Summary {
    /// Defines the generating function, and says what it is.
    fn claim_of_function(&self) -> Option<String> {
        let letter = if self.is_exponential { "E" } else { "A" };
        let name = format!("{letter}({})", variables(self.statistics).join(", "));
        let term =
            if self.shift == 0 { "a(n)".into() } else { inline(&format!("a(n{:+})", self.shift)) };
        let (from, over) = (
            if self.shift == 0 && self.equation.is_none() {
                self.first
            } else {
                (self.first - self.shift).max(0)
            },
            if self.is_exponential { "/n!" } else { "" },
        );
        let sum = format!(
            r"The generating function ${} = \sum_{{n \ge {from}}} {term} x^n{over}$",
            inline(&name)
        );
        Some(match (&self.function, &self.equation) {
            (Some(function), _) => {
                format!("{sum} is\n{}", displayed(&format!("{name} = {function}"), "."))
            }
            (_, equation) => format!(
                "{sum} satisfies\n{}",
                displayed(&format!("{} = 0", equation.as_ref()?), ".")
            ),
        })
    }
}

impl Page {
    /// For a plain page, with some first terms of its sequence.
    pub fn latex(&self, start: &[String]) -> String {
        let (summary, first) = (&self.summary, self.summary.first);
        let mut lines = vec![format!(
            r"\noindent\textbf{{Conjecture.}} Let $a(n)$, from $n = {first}$, be the sequence {}",
            first_terms(start)
        )];
        if let Some((formula, from)) = summary.formula.as_ref().zip(summary.holds_from) {
            // Where a recurrence divides by zero, the terms are given.
            let from = from.max(first + summary.first_terms.len() as i64);
            let range = summary
                .end
                .as_ref()
                .map_or(format!(r"n \ge {from}"), |end| format!(r"{from} \le n < {end}"));
            lines.extend([format!("For ${range}$,"), displayed(&format!("a(n) = {formula}"), ".")]);
        }
        if let Some((form, from)) = summary.closed_form.as_ref().zip(summary.closed_form_from)
            && summary.closed_form != summary.formula
        {
            lines.extend([
                format!(r"So for $n \ge {from}$,"),
                displayed(&format!("a(n) = {form}"), "."),
            ]);
        }
        lines.extend(summary.claim_of_function());
        let (terms, held_back) = (summary.terms, summary.held_back);
        lines.push(format!(
            "\n\\noindent This is not proved. It was fitted to {} terms, and predicts the next {held_back}.",
            terms - held_back
        ));
        lines.join("\n")
    }
}
