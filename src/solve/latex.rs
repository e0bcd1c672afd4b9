//! A theorem as a fragment of a paper.

use super::formulas;
use super::theorem::{Proof, Theorem};
use crate::algebra::latex::{displayed, first_terms, inline};
use crate::algebra::spell::variables;
use itertools::Itertools;

impl Theorem {
    /// `set` names those of size n, and `powers` says what each q counts. Both are LaTeX.
    pub fn latex(&self, set: &str, powers: &[String]) -> String {
        let names = variables(self.statistics());
        let (name, in_q) = (format!("A({})", names.join(", ")), &names[1..]);
        let meanings = in_q
            .iter()
            .zip(powers)
            .map(|(name, power)| format!("${}$ marks {power}", inline(name)));
        let terms = match in_q {
            [] => format!("the number of {set}"),
            _ => {
                format!("the polynomial that counts the {set}, where {}", meanings.format(" and "))
            }
        };
        let mut lines = vec![
            format!(r"\noindent\textbf{{Theorem.}} Let $a(n)$ be {terms},"),
            format!(r"and let ${} = \sum_{{n \ge 0}} a(n) x^n$. Then", inline(&name)),
        ];
        let start = first_terms(&self.spelled_terms()[..self.shown_terms()]);
        match (self.formula(), self.spelled_equation("A"), &self.proof) {
            (Some(formula), ..) => lines.push(displayed(&format!("{name} = {formula}"), ".")),
            (_, Some(left), _) => {
                lines.extend([
                    format!("$A = {}$ satisfies", inline(&name)),
                    displayed(&format!("{left} = 0"), "."),
                ]);
                lines.push("No other root has the first terms below.".into());
            }
            (.., Proof::Algebraic(_, proof)) => {
                lines.push(
                    "$A$ is algebraic, and is given by the one solution with each $Y_i(0) = 0$ of"
                        .into(),
                );
                let equations = formulas::system(&proof.system)
                    .iter()
                    .map(|own| format!("${}$", inline(own)))
                    .join(",\n");
                lines.push(format!("\\begin{{flushleft}}\n{equations}.\n\\end{{flushleft}}"));
            }
            (.., Proof::Automaton(_)) => unreachable!("an automaton has an equation"),
        }
        if let Some((n, form)) = self.closed_form() {
            lines.extend([format!(r"For $n \ge {n}$,"), displayed(&format!("a(n) = {form}"), ".")]);
        }
        lines.push(format!("The terms from $n = 0$ are {start}"));
        lines.push(format!("\n\\noindent This was p{}", &self.argument()[1..]));
        lines.join("\n")
    }
}
