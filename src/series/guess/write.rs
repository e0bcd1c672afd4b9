//! A conjecture as text: a formula with comments, or a program for a computer algebra system. Or as JSON.

use super::closed::ClosedForm;
use super::equation::{Equation, EquationInQ};
use super::exponentials::raised;
use super::functions::{Rational, differential_equation};
use super::programs::{Program, Syntax};
use super::recurrence::Recurrence;
use super::root::Root;
use super::singular::Singularities;
use super::{Conjecture, Formula, remarks};
use crate::algebra::multivariate::{A, Multivariate, X};
use crate::algebra::spell::{
    factor, in_powers_of, linear_root, polynomial, product, quotient, sum, variables,
};
use crate::order::Ordered;
use crate::series::{Polynomials, Series};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use serde::Serialize;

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

/// A generating function in words.
fn define(equation: &Equation, series: &Series) -> String {
    let shift = equation.function.shift;
    let term = if shift == 0 { "a(n)".into() } else { format!("a(n{shift:+})") };
    let over = if equation.function.is_exponential { "/n!" } else { "" };
    format!("the sum of {term}*x^n{over} from n = {}", (series.first - shift).max(0))
}

/// What `--format json` has. docs/manual/terms.md says what each field means.
#[derive(Default, Serialize)]
pub struct Summary {
    pub status: &'static str,
    pub kind: &'static str,
    pub first: i64,
    pub terms: usize,
    pub held_back: usize,
    pub formula: Option<String>,
    pub holds_from: Option<i64>,
    pub first_terms: Vec<String>,
    pub closed_form: Option<String>,
    pub closed_form_from: Option<i64>,
    pub function: Option<String>,
    pub equation: Option<String>,
    pub is_exponential: bool,
    pub shift: i64,
    /// Those of the terms' variables.
    #[serde(skip)]
    pub statistics: usize,
    /// The first n at which a recurrence divides by zero for good.
    #[serde(skip)]
    pub end: Option<BigInt>,
}

/// The lines so far. Remarks stand after the heading and before the formula.
pub struct Page {
    syntax: Syntax,
    lines: Vec<String>,
    pub summary: Summary,
}

impl Page {
    fn new(syntax: Syntax, first: i64) -> Self {
        Self {
            syntax,
            lines: Vec::new(),
            summary: Summary { status: "conjecture", first, ..Summary::default() },
        }
    }

    pub fn text(&self) -> String {
        self.lines.join("\n")
    }

    fn comment(&mut self, text: impl AsRef<str>) {
        self.lines.push(self.syntax.comment(text.as_ref()));
    }

    fn heading(&mut self, kind: &'static str, claim: String, len: usize, held_back: usize) {
        (self.summary.kind, self.summary.terms, self.summary.held_back) = (kind, len, held_back);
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
            |text: &str| text.chars().filter(|c| c.is_alphanumeric()).ordered().collect_vec();
        if self.syntax == Syntax::Plain && marks(factored) != marks(plain) {
            self.comment(format!("Factored: {name} = {factored}"));
        }
    }

    /// Says which root is meant, and how its terms follow.
    fn root(&mut self, root: &Root) {
        let Some(program) = root.program(self.syntax) else { return };
        if self.syntax == Syntax::Plain {
            let starts =
                (root.first..).zip(&program.given).map(|(n, term)| format!("a({n}) = {term}"));
            self.comment(format!("No other root starts {}.", starts.format(", ")));
            self.comment(format!(
                "With f for the series of the terms before it, a(n) is {}.",
                program.formula
            ));
        } else {
            self.lines.push(self.syntax.program(&program));
        }
        self.summary.first_terms = program.given;
    }
}

impl Conjecture<'_> {
    pub fn write(&self, syntax: Syntax) -> Page {
        let mut page = Page::new(syntax, self.sample.series.first);
        match &self.formula {
            Formula::Closed(form) => self.write_closed(form, &mut page),
            Formula::Recurrence(recurrence) => self.write_recurrence(recurrence, &mut page),
            Formula::Equation(equation) => self.write_equation(equation, &mut page),
        }
        page
    }

    fn heading(&self, kind: &'static str, words: &str, page: &mut Page) {
        let n = self.sample.series.n(self.holds_from);
        page.summary.holds_from = Some(n);
        page.heading(
            kind,
            format!("Conjecture, for n >= {n}: {words}."),
            self.sample.len(),
            self.sample.held_back(),
        );
    }

    fn program(&self, formula: String, page: &mut Page) -> Program {
        let series = self.sample.series;
        let given = (0..self.holds_from).map(|at| series.term(at).to_string()).collect_vec();
        (page.summary.formula, page.summary.first_terms) = (Some(formula.clone()), given.clone());
        Program { first: series.first, given, formula, end: None, statistics: 0 }
    }

    fn write_closed(&self, form: &ClosedForm, page: &mut Page) {
        let (formula, series) = (closed_form(form), self.sample.series);
        if self.is_zero() {
            self.heading("closed-form", "zero", page);
            page.comment("Zeros alone are weak evidence: the terms may start, or start again, at a greater n.");
        } else {
            let words = format!("p(n)*c^n with p of degree {}", form.numerator.len() - 1);
            self.heading("closed-form", &words, page);
            page.factored("a(n)", &remarks::factored_closed_form(form), &formula);
        }
        let rational = Rational::of_closed_form(form, series, self.holds_from);
        let function = rational.factored().unwrap_or_else(|| rational.expanded());
        page.comment(format!(
            "The generating function, the sum of a(n)*x^n from n = {}, is rational:",
            series.first
        ));
        page.comment(format!("  A(x) = {function}"));
        let summary = &mut page.summary;
        (summary.closed_form, summary.closed_form_from) =
            (Some(formula.clone()), summary.holds_from);
        summary.function = Some(function);
        let program = self.program(formula, page);
        page.lines.push(page.syntax.program(&program));
    }

    fn write_recurrence(&self, recurrence: &Recurrence, page: &mut Page) {
        let (series, syntax, from) = (self.sample.series, page.syntax, self.holds_from);
        let (order, degree) = (recurrence.order(), recurrence.degree());
        self.heading(
            "recurrence",
            &format!("a linear recurrence of order {order} and degree {degree}"),
            page,
        );
        let mut program = self.program(solved(recurrence, |i| syntax.earlier(i)), page);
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
            if let Some((n, formula)) = closed {
                page.comment(format!("For n >= {n}: a(n) = {formula}"));
                (page.summary.closed_form, page.summary.closed_form_from) =
                    (Some(formula), Some(n));
            }
            self.write_least_order(page);
        }
        if degree > 0 {
            self.write_function(recurrence, page);
        }
        program.given.extend(terms.iter().map(ToString::to_string));
        (page.summary.first_terms, page.summary.end) = (program.given.clone(), end.clone());
        page.lines.push(syntax.program(&Program { end, ..program }));

        if degree == 0 {
            let rational = Rational::of_recurrence(recurrence, series, from);
            let (function, factored) = (rational.expanded(), rational.factored());
            page.comment(format!(
                "So the generating function, the sum of a(n)*x^n from n = {}, is rational.",
                series.first
            ));
            factored.iter().for_each(|factored| page.factored("A(x)", factored, &function));
            page.lines.push(syntax.function(0, &function));
            page.summary.function = factored.or(Some(function));
        }
    }

    fn write_least_order(&self, page: &mut Page) {
        if let Some((shortest, from)) = &self.least_order {
            let (order, degree, n) =
                (shortest.order(), shortest.degree(), self.sample.series.n(*from));
            page.comment(format!("The recurrence of least order that fits has order {order} and degree {degree}. For n >= {n}:"));
            page.comment(format!("  a(n) = {}", remarks::factored_recurrence(shortest)));
        }
    }

    /// For a recurrence whose coefficients are not constant.
    fn write_function(&self, recurrence: &Recurrence, page: &mut Page) {
        let series = self.sample.series;
        if let Some(equation) = &self.algebraic {
            let (function, degree) = (define(equation, series), equation.degree());
            page.comment(format!(
                "The generating function A, {function}, is algebraic, of degree {degree}:"
            ));
            page.comment(format!("  {} = 0", remarks::left_side(equation, |_| "A".into())));
            summarise(equation, series, &mut page.summary);
            page.summary
                .function
                .clone()
                .iter()
                .for_each(|root| page.comment(format!("  A(x) = {root}")));
        } else if let Some(left) = differential_equation(recurrence, series, self.holds_from) {
            page.comment(format!(
                "The generating function A, the sum of a(n)*x^n from n = {}, satisfies a differential equation:",
                series.first
            ));
            page.comment(format!("  {left} = 0"));
            page.summary.equation = Some(left);
        }
    }

    fn write_equation(&self, equation: &Equation, page: &mut Page) {
        let (series, syntax) = (self.sample.series, page.syntax);
        let (function, order, degree) =
            (define(equation, series), equation.order(), equation.degree());
        let (name, words) = match equation.function.is_exponential {
            true => ("E", "exponential generating function"),
            false => ("A", "generating function"),
        };
        let (kind, claim) = match order {
            0 => ("algebraic", format!("is algebraic, of degree {degree}")),
            _ => (
                "differential",
                format!("satisfies a differential equation of order {order} and degree {degree}"),
            ),
        };
        let claim = format!("Conjecture: the {words} {name}(x), {function}, {claim}.");
        page.heading(kind, claim, equation.len, equation.held_back);
        summarise(equation, series, &mut page.summary);
        page.summary
            .function
            .clone()
            .iter()
            .for_each(|root| page.comment(format!("A(x) = {root}")));
        let left_side = |syntax: Syntax, name| {
            remarks::left_side(equation, |order| syntax.derivative(name, order))
        };
        if !equation.function.is_exponential {
            write_root(equation, series, page);
        } else if syntax == Syntax::Plain {
            // Both keep the name E for something else.
            page.comment(format!("For SymPy, with F for E: {} = 0", left_side(syntax, "F")));
            page.comment(format!(
                "For PARI/GP, with f for the series E(x): {} = 0",
                left_side(Syntax::Gp, "f")
            ));
        }
        if syntax != Syntax::Plain {
            page.comment(format!("P(f) is zero for f = {name}(x)."));
        }
        page.lines.push(syntax.equation(&left_side(syntax, name), 0));
    }
}

fn summarise(equation: &Equation, series: &Series, summary: &mut Summary) {
    summary.function = remarks::radical(equation, series);
    summary.equation =
        Some(remarks::left_side(equation, |order| Syntax::Plain.derivative("A", order)));
    (summary.is_exponential, summary.shift) =
        (equation.function.is_exponential, equation.function.shift);
}

fn write_root(equation: &Equation, series: &Series, page: &mut Page) {
    let coefficients =
        equation.by_degree().iter().map(|in_x| Multivariate::in_one(X, in_x)).collect_vec();
    let start =
        equation.start(series, equation.len).into_iter().map(Multivariate::constant).collect();
    let (denominator, first, shift) = (&series.denominator, series.first, equation.function.shift);
    page.root(&Root {
        equation: &Multivariate::series(A, &coefficients),
        start,
        denominator,
        first,
        shift,
        statistics: 0,
    });
}

impl EquationInQ {
    pub fn write(&self, series: &Polynomials, syntax: Syntax) -> Page {
        let (first, degree, statistics) =
            (series.first as i64, self.polynomial.degree(A), series.statistics());
        let (mut page, name) =
            (Page::new(syntax, first), format!("A({})", variables(statistics).join(", ")));
        let (kind, claim) = match degree {
            1 => ("rational", "is rational".into()),
            _ => ("algebraic", format!("is algebraic, of degree {degree}")),
        };
        let claim = format!(
            "Conjecture: the generating function {name}, the sum of a(n)*x^n from n = {first}, {claim}."
        );
        page.heading(kind, claim, self.len, self.held_back);
        page.summary.statistics = statistics;
        page.summary.equation = Some(in_powers_of(&name, &self.polynomial, statistics));
        if degree == 1 {
            let function = linear_root(&self.polynomial, statistics);
            page.lines.push(syntax.function(statistics, &function));
            page.summary.function = Some(function);
            return page;
        }
        let terms = series.terms[..self.len].iter().map(|term| series.sparse(term));
        let start =
            std::iter::repeat_n(Multivariate::default(), series.first).chain(terms).collect();
        let (equation, denominator) = (&self.polynomial, &BigInt::one());
        page.root(&Root { equation, start, denominator, first, shift: 0, statistics });
        if syntax != Syntax::Plain {
            page.comment(format!("P(f) is zero for f = {name}."));
        }
        let name = if syntax == Syntax::Plain { &name } else { "f" };
        page.lines.push(syntax.equation(&in_powers_of(name, equation, statistics), statistics));
        page
    }
}
