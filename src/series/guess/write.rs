//! A conjecture as text: a formula with comments, or a program for a computer algebra system.

use super::closed::ClosedForm;
use super::equation::Equation;
use super::exponentials::raised;
use super::programs::{Program, Syntax};
use super::recurrence::Recurrence;
use super::singular::Singularities;
use super::{Conjecture, Formula, remarks};
use crate::algebra::factors::Polynomial;
use crate::algebra::spell::{factor, factored_quotient, polynomial, product, quotient, sum};
use crate::series::Series;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

fn closed_form(ClosedForm { numerator, denominator, base }: &ClosedForm) -> String {
    let above = polynomial(numerator, "n", 0);
    let above =
        if base.is_one() { above } else { product(factor(above), raised(base.to_string())) };
    quotient(above, denominator.to_string())
}

/// The recurrence solved for a(n). `earlier(i)` spells a(n − i).
fn solved(recurrence: &Recurrence, earlier: impl Fn(usize) -> String) -> String {
    let term = |(i, coefficients): (usize, &Vec<BigInt>)| {
        let sign = coefficients.iter().rfind(|c| !c.is_zero())?.signum();
        let positive = coefficients.iter().map(|c| c * &sign).collect_vec();
        Some((sign.is_positive(), product(factor(polynomial(&positive, "n", 0)), earlier(i))))
    };
    let above = sum(recurrence.coefficients.iter().enumerate().skip(1).filter_map(term));
    quotient(above, polynomial(&recurrence.coefficients[0], "n", 0))
}

/// The numerator and denominator of Σ a(n)·x^(n − first), for a recurrence with constant coefficients that holds from `terms[from]`.
fn generating_function(recurrence: &Recurrence, series: &Series, from: usize) -> [Polynomial; 2] {
    let below = recurrence.coefficients.iter().map(|constant| constant[0].clone()).collect_vec();
    let above = (0..from)
        .map(|at| {
            below.iter().zip(series.terms[..=at].iter().rev()).map(|(c, term)| c * term).sum()
        })
        .collect_vec();
    let below = below.iter().map(|c| c * &series.denominator).collect_vec();
    [above, below]
}

/// A generating function in words.
fn define(equation: &Equation, series: &Series) -> String {
    let shift = equation.function.shift;
    let term = if shift == 0 { "a(n)".into() } else { format!("a(n{shift:+})") };
    let over = if equation.function.is_exponential { "/n!" } else { "" };
    format!("the sum of {term}*x^n{over} from n = {}", (series.first - shift).max(0))
}

/// The lines so far. Remarks stand after the heading and before the formula.
struct Page {
    syntax: Syntax,
    lines: Vec<String>,
}

impl Page {
    fn comment(&mut self, text: impl AsRef<str>) {
        self.lines.push(self.syntax.comment(text.as_ref()));
    }

    fn heading(&mut self, claim: String, len: usize, held_back: usize) {
        self.comment(claim);
        self.comment(match held_back {
            1 => format!("Of {len} terms, the last was held back, and it predicts that one."),
            _ => format!(
                "Of {len} terms, the last {held_back} were held back, and it predicts them all."
            ),
        });
    }

    /// Only where it differs in more than its order.
    fn factored(&mut self, name: &str, factored: &str, plain: &str) {
        let marks =
            |text: &str| text.chars().filter(|c| c.is_alphanumeric()).sorted().collect_vec();
        if self.syntax == Syntax::Plain && marks(factored) != marks(plain) {
            self.comment(format!("Factored: {name} = {factored}"));
        }
    }
}

impl Conjecture<'_> {
    pub fn write(&self, syntax: Syntax) -> String {
        let mut page = Page { syntax, lines: Vec::new() };
        match &self.formula {
            Formula::Closed(form) => self.write_closed(form, &mut page),
            Formula::Recurrence(recurrence) => self.write_recurrence(recurrence, &mut page),
            Formula::Equation(equation) => self.write_equation(equation, &mut page),
        }
        page.lines.join("\n")
    }

    fn heading(&self, kind: &str, page: &mut Page) {
        let claim =
            format!("Conjecture, for n >= {}: {kind}.", self.sample.series.n(self.holds_from));
        page.heading(claim, self.sample.len(), self.sample.held_back());
    }

    fn program(&self, formula: String) -> Program {
        let series = self.sample.series;
        let given = (0..self.holds_from).map(|at| series.term(at).to_string()).collect();
        Program { first: series.first, given, formula, end: None }
    }

    fn write_closed(&self, form: &ClosedForm, page: &mut Page) {
        let formula = closed_form(form);
        if self.is_zero() {
            self.heading("zero", page);
            page.comment("Zeros alone are weak evidence: the terms may start, or start again, at a greater n.");
        } else {
            self.heading(&format!("p(n)*c^n with p of degree {}", form.numerator.len() - 1), page);
            page.factored("a(n)", &remarks::factored_closed_form(form), &formula);
        }
        page.lines.push(page.syntax.program(&self.program(formula)));
    }

    fn write_recurrence(&self, recurrence: &Recurrence, page: &mut Page) {
        let (series, syntax, from) = (self.sample.series, page.syntax, self.holds_from);
        let (order, degree) = (recurrence.order(), recurrence.degree());
        self.heading(&format!("a linear recurrence of order {order} and degree {degree}"), page);
        let mut program = self.program(solved(recurrence, |i| syntax.earlier(i)));
        if syntax == Syntax::Plain {
            let starts =
                (from - order..from).map(|at| format!("a({}) = {}", series.n(at), series.term(at)));
            page.comment(format!("It starts from {}.", starts.format(", ")));
        }
        let Singularities { bridged, terms, end } = Singularities::new(recurrence, series, from);
        for n in bridged {
            let term = &terms[(n - series.n(from)) as usize];
            page.comment(format!(
                "At n = {n} it divides by zero; its limit there is a({n}) = {term}."
            ));
        }
        if let Some(end) = &end {
            page.comment(format!(
                "At n = {end} it divides by zero, so it gives no a({end}) and no later term."
            ));
        }
        if syntax == Syntax::Plain {
            page.factored("a(n)", &remarks::factored_recurrence(recurrence), &program.formula);
            let closed =
                remarks::closed_form(recurrence, series, from).filter(|_| terms.is_empty());
            closed
                .iter()
                .for_each(|(n, formula)| page.comment(format!("For n >= {n}: a(n) = {formula}")));
            self.write_other_finds(page);
        }
        program.given.extend(terms.iter().map(ToString::to_string));
        page.lines.push(syntax.program(&Program { end, ..program }));

        if degree == 0 {
            let (first, [above, below]) =
                (series.first, generating_function(recurrence, series, from));
            let function = quotient(polynomial(&above, "x", first), polynomial(&below, "x", 0));
            page.comment(format!(
                "So the generating function, the sum of a(n)*x^n from n = {first}, is rational."
            ));
            if let Some(zeros) = usize::try_from(first).ok().filter(|&zeros| zeros <= 100) {
                let above = [vec![BigInt::zero(); zeros], above].concat();
                page.factored("A(x)", &factored_quotient(&above, &below, "x"), &function);
            }
            page.lines.push(syntax.function(&["x"], &function));
        }
    }

    fn write_other_finds(&self, page: &mut Page) {
        let series = self.sample.series;
        if let Some((shortest, from)) = &self.least_order {
            let (order, degree, n) = (shortest.order(), shortest.degree(), series.n(*from));
            page.comment(format!("The recurrence of least order that fits has order {order} and degree {degree}. For n >= {n}:"));
            page.comment(format!("  a(n) = {}", remarks::factored_recurrence(shortest)));
        }
        if let Some(equation) = &self.algebraic {
            let (function, degree) = (define(equation, series), equation.degree());
            page.comment(format!(
                "The generating function A, {function}, is algebraic, of degree {degree}:"
            ));
            page.comment(format!("  {} = 0", remarks::left_side(equation, |_| "A".into())));
            remarks::radical(equation, series)
                .iter()
                .for_each(|root| page.comment(format!("  A(x) = {root}")));
        }
    }

    fn write_equation(&self, equation: &Equation, page: &mut Page) {
        let (series, syntax) = (self.sample.series, page.syntax);
        let (function, order, degree) =
            (define(equation, series), equation.order(), equation.degree());
        let (name, kind) = match equation.function.is_exponential {
            true => ("E", "exponential generating function"),
            false => ("A", "generating function"),
        };
        let claim = match order {
            0 => format!("is algebraic, of degree {degree}"),
            _ => format!("satisfies a differential equation of order {order} and degree {degree}"),
        };
        page.heading(
            format!("Conjecture: the {kind} {name}(x), {function}, {claim}."),
            equation.len,
            equation.held_back,
        );
        remarks::radical(equation, series)
            .iter()
            .for_each(|root| page.comment(format!("A(x) = {root}")));
        if syntax != Syntax::Plain {
            page.comment(format!("P(f) is zero for f = {name}(x)."));
        }
        page.lines.push(
            syntax.equation(&remarks::left_side(equation, |order| syntax.derivative(name, order))),
        );
    }
}
