//! Plain formulas and text as LaTeX that needs no package.

use itertools::Itertools;

/// A formula with more characters is set in the text, where it can break into lines.
const LONGEST_DISPLAYED: usize = 100;

pub fn text(plain: &str) -> String {
    let escaped = |c: char| match c {
        '{' | '}' | '$' | '&' | '#' | '_' | '%' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '≤' => r"$\le$".into(),
        '≥' => r"$\ge$".into(),
        '≠' => r"$\ne$".into(),
        'π' => r"$\pi$".into(),
        'σ' => r"$\sigma$".into(),
        'τ' => r"$\tau$".into(),
        _ => c.into(),
    };
    plain.chars().map(escaped).collect()
}

/// For math mode within a line.
pub fn inline(formula: &str) -> String {
    Parser { rest: formula, has_fractions: false }.sum()
}

/// On lines of its own, with the `ending` of its sentence.
pub fn displayed(formula: &str, ending: &str) -> String {
    if formula.len() > LONGEST_DISPLAYED {
        return format!("\\begin{{center}}\n${}{ending}$\n\\end{{center}}", inline(formula));
    }
    format!("\\[ {}{ending} \\]", Parser { rest: formula, has_fractions: true }.sum())
}

/// Each in its own math mode, and then dots.
pub fn first_terms(terms: &[String]) -> String {
    terms.iter().map(|term| format!("${}$, ", inline(term))).join("") + r"\dots"
}

/// It reads only what we print.
struct Parser<'a> {
    rest: &'a str,
    has_fractions: bool,
}

/// A factor, and whether it stood in brackets.
type Factor = (String, bool);

impl Parser<'_> {
    fn takes(&mut self, sign: char) -> bool {
        let rest = self.rest.trim_start().strip_prefix(sign);
        rest.inspect(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> String {
        let mut spelled = if self.takes('-') { "-".into() } else { String::new() };
        loop {
            spelled += &self.product();
            match ['+', '-', '='].into_iter().find(|&sign| self.takes(sign)) {
                Some('=') => return format!("{spelled} = {}", self.sum()),
                Some(sign) => spelled += &format!(" {sign} "),
                None => return spelled,
            }
        }
    }

    fn product(&mut self) -> String {
        let mut factors = vec![self.power()];
        loop {
            if self.takes('*') {
                factors.push(self.power());
            } else if self.takes('/') {
                let below = [self.power()];
                let quotient = match self.has_fractions {
                    true => format!(r"\frac{{{}}}{{{}}}", self.bare(&factors), self.bare(&below)),
                    false => format!("{}/{}", self.joined(&factors), self.joined(&below)),
                };
                // A factor after a slash would seem to be part of the divisor.
                factors = vec![(quotient, !self.has_fractions && self.rest.starts_with('*'))];
            } else {
                return self.joined(&factors);
            }
        }
    }

    fn bracketed(&self, (spelled, has_brackets): &Factor) -> String {
        match has_brackets {
            true if spelled.contains(r"\frac") => format!(r"\left({spelled}\right)"),
            true => format!("({spelled})"),
            false => spelled.clone(),
        }
    }

    fn joined(&self, factors: &[Factor]) -> String {
        let each = factors.iter().map(|own| self.bracketed(own));
        let sign = |next: &str| {
            if next.starts_with(|c: char| c.is_ascii_digit()) { r" \cdot " } else { " " }
        };
        each.reduce(|left, next| format!("{left}{}{next}", sign(&next))).unwrap_or_default()
    }

    /// Where one factor needs no brackets.
    fn bare(&self, factors: &[Factor]) -> String {
        if let [only] = factors { only.0.clone() } else { self.joined(factors) }
    }

    fn power(&mut self) -> Factor {
        let mut base = self.atom();
        if self.takes('!') {
            base = (self.bracketed(&base) + "!", false);
        }
        if self.takes('^') {
            (format!("{}^{{{}}}", self.bracketed(&base), self.atom().0), false)
        } else {
            base
        }
    }

    /// What follows an opening bracket.
    fn arguments(&mut self) -> Vec<String> {
        let mut arguments = vec![self.sum()];
        while self.takes(',') {
            arguments.push(self.sum());
        }
        self.takes(')');
        arguments
    }

    fn atom(&mut self) -> Factor {
        if self.takes('(') {
            return (self.arguments().join(", "), true);
        }
        let all = self.rest.trim_start();
        let (name, rest) =
            all.split_at(all.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(all.len()));
        self.rest = rest;
        let arguments = if self.takes('(') { self.arguments() } else { Vec::new() };
        let spelled = match (name, &arguments[..]) {
            ("sqrt", [inside]) if inside.len() <= 2 * LONGEST_DISPLAYED => {
                format!(r"\sqrt{{{inside}}}")
            }
            ("sqrt", [inside]) => format!("({inside})^{{1/2}}"),
            ("diff", [function, _, order @ ..]) => {
                let order = order.first().map_or(1, |order| order.parse().unwrap_or(1));
                let mark = if order <= 3 { "'".repeat(order) } else { format!("^{{({order})}}") };
                function.replacen('(', &format!("{mark}("), 1)
            }
            ("product", [factor, range]) => {
                match range.trim_matches(['(', ')']).split(", ").collect_vec()[..] {
                    [index, from, to] => format!(
                        r"\prod_{{{index} = {from}}}^{{{to}}} {}",
                        self.bracketed(&(
                            factor.clone(),
                            factor.contains([' ', '+']) && !factor.starts_with(r"\frac")
                        ))
                    ),
                    _ => unreachable!("a product has its range"),
                }
            }
            (_, []) if name.len() > 1 && name.starts_with(char::is_alphabetic) => {
                format!("{}_{{{}}}", &name[..1], &name[1..])
            }
            (_, []) => name.into(),
            _ => format!("{name}({})", arguments.join(", ")),
        };
        (spelled, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_keep_their_meaning() {
        for (plain, latex) in [
            ("A(x) = (1 - sqrt(1 - 4*x))/(2*x)", r"A(x) = \frac{1 - \sqrt{1 - 4 x}}{2 x}"),
            ("-(n - 1)*2^n/4 + 3*2^(n - 1)", r"-\frac{(n - 1) \cdot 2^{n}}{4} + 3 \cdot 2^{n - 1}"),
            ("(1/2)^n*a(n-1)", r"\left(\frac{1}{2}\right)^{n} a(n - 1)"),
            ("diff(E(x), x, 2) - q1*diff(E(x), x)^2 = 0", "E''(x) - q_{1} E'(x)^{2} = 0"),
            ("2*product((k + 1)/k, (k, 1, n))", r"2 \prod_{k = 1}^{n} \frac{k + 1}{k}"),
        ] {
            assert_eq!(displayed(plain, ""), format!(r"\[ {latex} \]"));
        }
        assert_eq!(inline("x/(1 - x) + 1/3*x^12"), "x/(1 - x) + (1/3) x^{12}");
    }
}
