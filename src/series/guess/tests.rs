use super::*;
use crate::algebra::polynomial::{Polynomial, evaluate};
use crate::num::{binomial, factorial};
use crate::testing::cases;

fn series<T: Into<BigInt>>(first: i64, terms: impl IntoIterator<Item = T>) -> Series {
    Series::whole(first, terms.into_iter().map(Into::into).collect())
}

fn guess(series: &Series) -> Result<Conjecture<'_>, String> {
    super::guess(series, None, None).map_err(|failure| match failure {
        Failure::Nothing(why) => why,
        Failure::Time => unreachable!(),
    })
}

fn text(series: &Series) -> String {
    guess(series).map_or_else(|why| why, |found| found.write(Syntax::Plain).text())
}

fn check(series: Series, from: &str, formula: &str) {
    let text = text(&series);
    assert!(text.contains(from) && text.lines().any(|line| line == formula), "{text}");
}

#[test]
fn closed_forms_say_from_where_they_hold() {
    let spoiled = (0..20i64).map(|n| if n < 3 { 7 } else { (n * n - 3 * n) << n >> 3 });
    check(series(0, spoiled), "n >= 3", "a(n) = (n^2 - 3*n)*2^n/8");
    check(series(1, (1..12i64).map(|n| n * (n + 1) / 2)), "n >= 1", "a(n) = (n^2 + n)/2");
    check(
        series(0, (0..12).map(|n| BigInt::from(-1000).pow(n) * n)),
        "n >= 0",
        "a(n) = n*(-1000)^n",
    );
    check(series(1, [1, 2, 6, 0, 0, 0, 0, 0, 0, 0]), "n >= 4", "a(n) = 0");
    check(series(1, [0; 8]), "n >= 1", "a(n) = 0");
}

#[test]
fn rational_generating_functions_take_in_the_first_terms() {
    let fibonacci =
        std::iter::successors(Some((0i64, 1i64)), |&(a, b)| Some((b, a + b))).map(|pair| pair.0);
    check(series(0, fibonacci.clone().take(20)), "n >= 2", "A(x) = x/(-x^2 - x + 1)");
    check(
        series(0, [5].into_iter().chain(fibonacci.skip(1).take(20))),
        "n >= 3",
        "A(x) = (-5*x^2 - 4*x + 5)/(-x^2 - x + 1)",
    );
}

#[test]
fn recurrences_survive_leading_zeros_and_irregular_terms() {
    let catalan = |n: usize| binomial(2 * n, n) / (n + 1);
    check(series(0, (0..15).map(catalan)), "n >= 1", "a(n) = (4*n - 2)*a(n-1)/(n + 1)");
    let spoiled = (0..20).map(|n| if n < 6 { (n / 3 * 99).into() } else { catalan(n) });
    check(series(0, spoiled), "n >= 7", "a(n) = (4*n - 2)*a(n-1)/(n + 1)");
    check(series(0, (0..12).map(factorial)), "n >= 1", "a(n) = n*a(n-1)");
}

#[test]
fn planted_recurrences_with_large_coefficients_are_found() {
    cases(12, |rng| {
        let (order, degree) = (rng.usize(1..=4), rng.usize(0..=3));
        let rule: Vec<Polynomial> =
            (0..order).map(|_| (0..=degree).map(|_| rng.i128(..).into()).collect()).collect();
        let mut terms: Vec<BigInt> = (0..order).map(|_| rng.i32(1..100).into()).collect();
        for n in order..45 {
            terms.push(
                rule.iter()
                    .enumerate()
                    .map(|(i, p)| evaluate(p, n as i64) * &terms[n - 1 - i])
                    .sum(),
            );
        }
        match guess(&series(0, terms)).unwrap().formula {
            Formula::Closed(_) => assert_eq!((order, degree), (1, 0)),
            Formula::Equation(_) => panic!("no recurrence was found"),
            Formula::Recurrence(found) => {
                let negated =
                    found.coefficients[1..].iter().map(|p| p.iter().map(|c| -c).collect_vec());
                assert_eq!(negated.collect_vec(), rule);
            }
        }
    });
}

#[test]
fn noise_gives_nothing() {
    let primes = (2u64..).filter(|&n| primal_check::miller_rabin(n));
    (1..60).for_each(|len| {
        assert!(guess(&series(1, primes.clone().take(len))).is_err(), "{len} primes")
    });
    cases(60, |rng| {
        let (len, most) = (rng.usize(10..50), [100, 1 << 40][rng.usize(..2)]);
        assert!(guess(&series(1, (0..len).map(|_| rng.i64(0..most)))).is_err());
    });
    assert!(text(&series(1, primes.take(20))).contains("order 2: degree up to 4"));
}

#[test]
fn one_wrong_held_back_term_spoils_a_guess() {
    assert!(guess(&series(0, (0..30).map(|n| (1i64 << n) + i64::from(n == 29)))).is_err());
}

/// The terms from n = 0 of the sequence in which each follows from those before.
fn built(len: usize, next: impl Fn(&[BigInt]) -> BigInt) -> Series {
    let mut terms = vec![BigInt::from(1)];
    (1..len).for_each(|_| terms.push(next(&terms)));
    series(0, terms)
}

fn choose(n: usize, k: usize) -> BigInt {
    binomial(n, k).into()
}

#[test]
fn a_guess_must_be_earned() {
    for len in 20..130u32 {
        assert!(
            guess(&series(0, (1..=len).map(|n| u8::from(n.is_power_of_two())))).is_err(),
            "{len}"
        );
    }
    assert!(guess(&series(0, (0..14).map(|n| choose(9, n)))).is_err());
    check(series(0, (0..30).map(|n| u8::from(n % 5 == 0))), "n >= 5", "a(n) = a(n-5)");
    assert!(text(&series(1, [0; 8])).contains("weak evidence"));
}

#[test]
fn short_lists_hold_back_three() {
    check(series(1, [1, 4, 9, 16, 25, 36, 49]), "the last 3", "a(n) = n^2");
    check(series(0, [0, 1, 1, 2, 3, 5, 8, 13]), "the last 3", "a(n) = a(n-1) + a(n-2)");
    assert!(guess(&series(1, [7, 1, 4, 9, 16, 25, 36, 50])).is_err());
}

#[test]
fn remarks_give_other_forms() {
    let recurrence = "a(n) = (4*n - 2)*a(n-1)/(n + 1)";
    for remark in [
        "a(n) = 2*(2*n - 1)*a(n-1)/(n + 1)",
        "a(n) = product(2*(2*k - 1)/(k + 1), (k, 1, n))",
        "x*A^2 - A + 1 = 0",
        "A(x) = (1 - sqrt(1 - 4*x))/(2*x)",
    ] {
        check(series(0, (0..20).map(|n| choose(2 * n, n) / (n + 1))), remark, recurrence);
    }
    let sums = text(&series(0, (0..30).map(|n| BigInt::from(3).pow(n) * n - (1i64 << n) + 1)));
    assert!(sums.contains("a(n) = n*3^n - 2^n + 1\n") && sums.contains("of least order"), "{sums}");
    let fibonacci = text(&series(0, [0, 1, 1, 2, 3, 5, 8, 13, 21, 34]));
    assert!(
        fibonacci.contains("sqrt(5)/5*((1 + sqrt(5))/2)^n - sqrt(5)/5*((1 - sqrt(5))/2)^n"),
        "{fibonacci}"
    );
}

#[test]
fn exponential_generating_functions() {
    let bell =
        built(25, |a| a.iter().enumerate().map(|(k, term)| choose(a.len() - 1, k) * term).sum());
    let fubini =
        built(25, |a| a.iter().enumerate().map(|(k, term)| choose(a.len(), k) * term).sum());
    let euler = built(25, |a| {
        let n = a.len() - 1;
        ((0..=n).map(|k| choose(n, k) * &a[k] * &a[n - k]).sum::<BigInt>() + u8::from(n == 0)) / 2
    });
    let late = Series { first: 1, ..series(0, bell.terms.clone()) };
    check(
        late,
        "a(n+1)*x^n/n!",
        "E(x)*diff(E(x), x, 2) - diff(E(x), x)^2 - E(x)*diff(E(x), x) = 0",
    );
    check(bell, "a(n)*x^n/n!", "E(x)*diff(E(x), x, 2) - diff(E(x), x)^2 - E(x)*diff(E(x), x) = 0");
    check(fubini, "order 1", "2*E(x)^2 - diff(E(x), x) - E(x) = 0");
    check(euler, "order 1", "E(x)^2 - 2*diff(E(x), x) + 1 = 0");
}

/// The recurrence for (n − 30) times the Catalan numbers has the factor n − 31 before a(n).
#[test]
fn a_later_division_by_zero_is_bridged() {
    let term = |n: usize| choose(2 * n, n) / (n + 1) * (n as i64 - 30);
    let terms = series(0, (0..20).map(term));
    assert!(text(&terms).contains(&format!("a(31) = {}", term(31))), "{}", text(&terms));
    assert!(
        guess(&terms)
            .unwrap()
            .write(Syntax::Gp)
            .text()
            .contains(&format!("0, {}]); for(n = 32", term(31)))
    );
    let poles = Series { denominator: (20..=40).map(BigInt::from).product(), ..series(0, [0]) };
    let poles = Series { terms: (0..20).map(|n| &poles.denominator / (40 - n)).collect(), ..poles };
    assert!(text(&poles).contains("gives no a(40)"), "{}", text(&poles));
}
