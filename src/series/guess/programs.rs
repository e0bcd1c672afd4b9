//! A formula as a program that defines a(n), for each algebra system.

use crate::algebra::spell::variables;
use itertools::Itertools;
use num_bigint::BigInt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Plain,
    Maple,
    Sage,
    Gp,
    Mathematica,
}

/// The terms from n = `first` are those `given`, and then each is the `formula`.
pub struct Program {
    pub first: i64,
    pub given: Vec<String>,
    pub formula: String,
    /// The first n for which the formula divides by zero.
    pub end: Option<BigInt>,
    /// The terms are polynomials in so many variables.
    pub statistics: usize,
}

impl Syntax {
    pub fn comment(self, text: &str) -> String {
        match self {
            Self::Gp => format!(r"\\ {text}"),
            Self::Mathematica => format!("(* {text} *)"),
            _ => format!("# {text}"),
        }
    }

    /// How a formula names a(n − i).
    pub fn earlier(self, i: usize) -> String {
        match self {
            Self::Plain => format!("a(n-{i})"),
            Self::Maple => format!("v[n-{i}]"),
            Self::Sage => format!("v[-{i}]"),
            Self::Gp => format!("v[#v-{}]", i - 1),
            Self::Mathematica => format!("v[[-{i}]]"),
        }
    }

    /// Each is a loop, since recursion would overflow the stack, and refuses an n that has no term.
    pub fn program(self, Program { first, given, formula, end, statistics }: &Program) -> String {
        let (from, list) = (first + given.len() as i64, given.join(", "));
        let range =
            end.as_ref().map_or(format!("{first} <= n"), |end| format!("{first} <= n < {end}"));
        let refusal = format!("\"a(n) needs {range}\"");
        let is_outside = [format!("m < {first}")]
            .into_iter()
            .chain(end.iter().map(|end| format!("m >= {end}")))
            .join(" or ");
        match self {
            Self::Plain => format!("a(n) = {formula}"),
            Self::Maple => format!(
                "a := proc(m::integer) local n, s, v; if {is_outside} then error {refusal} end if; s := [{list}]; v := table(); \
                 for n from {first} to m do if n < {from} then v[n] := s[n{:+}] else v[n] := {formula} end if end do; v[m] end proc:",
                1 - first
            ),
            Self::Sage if *statistics > 0 => [
                "def a(m):".into(),
                format!("    if {is_outside}:\n        raise ValueError({refusal})"),
                format!(
                    "    ring = QQ['{}'].fraction_field()",
                    variables(*statistics)[1..].join(", ")
                ),
                format!("    {}", generators("ring", *statistics)),
                format!("    v = [ring(term) for term in [{list}]]"),
                format!("    for n in range({from}, m + 1):\n        v.append({formula})"),
                format!("    return v[m{:+}].numerator()\n", -first),
            ]
            .join("\n"),
            Self::Sage => [
                "def a(m):".into(),
                format!("    if {is_outside}:\n        raise ValueError({refusal})"),
                format!("    v = [QQ(term) for term in [{list}]]"),
                format!(
                    "    for n in map(ZZ, range({from}, m + 1)):\n        v.append(QQ({formula}))"
                ),
                format!("    term = v[m{:+}]", -first),
                "    return ZZ(term) if term in ZZ else term\n".into(),
            ]
            .join("\n"),
            Self::Gp => {
                let guard = end
                    .as_ref()
                    .map_or(String::new(), |end| format!("if(m >= {end}, error({refusal})); "));
                format!(
                    "a(m) = {guard}my(v = [{list}]); for(n = {from}, m, v = concat(v, {formula})); v[m{:+}];",
                    1 - first
                )
            }
            Self::Mathematica => format!(
                "a[m_Integer] /; {} := Module[{{v = {{{list}}}}}, Do[AppendTo[v, {formula}], {{n, {from}, m}}]; v[[m{:+}]]]",
                range.replace('n', "m"),
                1 - first
            ),
        }
    }

    /// How a program gets a(n) as the next term of a root of P: the coefficient of x^(n + `delay`) in P at the
    /// terms so far, over minus the `slope`. Those open with x^`lowest`, and a(`shift`) is that of x^0.
    pub fn next_of_root(
        self,
        lowest: i64,
        delay: i64,
        shift: i64,
        (is_negative, slope): (bool, &str),
    ) -> String {
        let offset = |by: i64| if by == 0 { "n".into() } else { format!("n{by:+}") };
        let (power, order) = (offset(delay), offset(delay + 1));
        let sign = if is_negative { "" } else { "-" };
        let over = |text: String| {
            if slope == "1" { format!("{sign}{text}") } else { format!("{sign}{text}/{slope}") }
        };
        match self {
            Self::Plain => format!(
                "{}, where c is the coefficient of x^({power}) in the left side at f",
                over("c".into())
            ),
            Self::Gp => {
                over(format!("polcoef(P(x^({lowest})*Polrev(v) + O(x^({order}))), {power})"))
            }
            Self::Sage => over(format!(
                "P(PowerSeriesRing(v[0].parent(), 'x')(v).shift({lowest}).add_bigoh({order}))[{power}]"
            )),
            Self::Maple => {
                let series = format!("add(v[k]*x^(k{:+}), k = {}..n-1)", -shift, lowest + shift);
                format!("normal({})", over(format!("coeff(expand(P({series})), x, {power})")))
            }
            Self::Mathematica => {
                let series = format!("v . x^(Range[Length[v]]{:+}) + O[x]^({order})", lowest - 1);
                format!(
                    "Expand[Cancel[{}]]",
                    over(format!("SeriesCoefficient[P[{series}], {power}]"))
                )
            }
        }
    }

    /// Defines A.
    pub fn function(self, statistics: usize, formula: &str) -> String {
        let variables = variables(statistics);
        let list = variables.join(", ");
        match self {
            Self::Maple if variables.len() == 1 => format!("A := {list} -> {formula};"),
            Self::Maple => format!("A := ({list}) -> {formula};"),
            Self::Gp => format!("A({list}) = {formula};"),
            Self::Mathematica => {
                format!("A[{}_] := {}", variables.join("_, "), with_square_brackets(formula))
            }
            Self::Plain | Self::Sage => format!("A({list}) = {formula}"),
        }
    }

    /// How an equation names a derivative of the function `name`.
    pub fn derivative(self, name: &str, order: usize) -> String {
        match (self, order) {
            (Self::Plain, 0) => format!("{name}(x)"),
            (Self::Plain, 1) => format!("diff({name}(x), x)"),
            (Self::Plain, _) => format!("diff({name}(x), x, {order})"),
            (_, 0) => "f".into(),
            (Self::Maple, _) => format!("diff(f, x${order})"),
            (Self::Sage, _) => format!("f.derivative({order})"),
            (Self::Gp, _) => format!("derivn(f, {order})"),
            (Self::Mathematica, _) => format!("D[f, {{x, {order}}}]"),
        }
    }

    /// An equation; or a function P that is zero for the series f in x that solves it.
    pub fn equation(self, left: &str, statistics: usize) -> String {
        match self {
            Self::Sage if statistics > 0 => {
                let in_q = generators("f.base_ring()", statistics);
                format!("def P(f):\n    x = f.parent().gen()\n    {in_q}\n    return {left}\n")
            }
            Self::Plain => format!("{left} = 0"),
            Self::Maple => format!("P := f -> {left};"),
            Self::Sage => format!("def P(f):\n    x = f.parent().gen()\n    return {left}\n"),
            Self::Gp => format!("P(f) = {left};"),
            Self::Mathematica => format!("P[f_] := {left}"),
        }
    }
}

/// Sage's line that names the variables of a ring.
fn generators(ring: &str, statistics: usize) -> String {
    let each = if statistics == 1 { "gen" } else { "gens" };
    format!("{} = {ring}.{each}()", variables(statistics)[1..].join(", "))
}

/// Mathematica's spelling of a square root, whose polynomial has no brackets of its own.
fn with_square_brackets(formula: &str) -> String {
    match formula.split_once("sqrt(") {
        Some((before, after)) => format!("{before}Sqrt[{}", after.replacen(')', "]", 1)),
        None => formula.into(),
    }
}
