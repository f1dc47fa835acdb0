use super::*;
use crate::runtime::Real;

const FAMILIES: [Family; 2] = [Family::Adams, Family::Bdf];

fn assert_close(value: Real, truth: Real) {
    assert!((value - truth).abs() <= 1e-9 * truth.abs().max(1.0), "{value} should be {truth}");
}

/// Times that fall back from zero by uneven, repeatable steps.
fn uneven_times(seed: usize) -> Vec<Real> {
    let step = |i: usize| 1.0 + 0.4 * ((7 * i + 13 * seed) as Real).sin();
    (0..=MAX_ORDER + 1).map(|count| -(0..count).map(step).sum::<Real>()).collect()
}

fn past(times: &[Real]) -> PastSteps {
    let past = PastSteps::default();
    past.set_from_times(times);
    past
}

fn formula(family: Family, order: usize, step: Real, past: &PastSteps) -> Formula {
    let mut formula = Formula::new(family);
    formula.fit(order, step, past);
    formula
}

fn even_formula(family: Family, order: usize) -> Formula {
    let times: Vec<Real> = (0..=MAX_ORDER + 1).map(|i| -(i as Real)).collect();
    formula(family, order, 1.0, &past(&times))
}

fn slope(p: &[Real], x: Real) -> Real {
    p.iter().enumerate().skip(1).map(|(i, c)| i as Real * c * x.powi(i as i32 - 1)).sum()
}

#[test]
fn equal_steps_give_the_textbook_formulas() {
    let bdf = even_formula(Family::Bdf, 4);
    for (&l, truth) in bdf.corrector.coefficients().iter().zip([24.0, 50.0, 35.0, 10.0, 1.0]) {
        assert_close(l, truth / 24.0);
    }
    for (order, beta) in [(1, 1.0), (2, 0.5), (3, 5.0 / 12.0), (4, 0.375), (5, 251.0 / 720.0)] {
        assert_close(even_formula(Family::Adams, order).beta, beta);
    }
}

#[test]
fn error_constants_of_neighbouring_orders_agree() {
    // The local error of order k is C_k·h^{k+1}·y^{(k+1)}, whichever formula estimates it.
    let adams = [0.5, 1.0 / 12.0, 1.0 / 24.0, 19.0 / 720.0, 3.0 / 160.0];
    let bdf = [0.5, 2.0 / 9.0, 3.0 / 22.0, 12.0 / 125.0, 10.0 / 137.0];
    for (family, constants) in FAMILIES.into_iter().zip([adams, bdf]) {
        for q in 2..5 {
            let formula = even_formula(family, q);
            let factorial = (1..=q).product::<usize>() as Real;
            let correction = formula.correction_scale() / (factorial * (q + 1) as Real);
            assert_close(formula.error_constant * correction, constants[q - 1]);
            if family == Family::Adams {
                assert_close(formula.lower_error_constant() / factorial, constants[q - 2]);
                assert_close(formula.higher_error_constant() * correction, constants[q]);
            }
        }
    }
}

#[test]
fn corrections_leave_the_past_alone() {
    for seed in 0..20 {
        let times = uneven_times(seed);
        let step = -times[1];
        for family in FAMILIES {
            for q in 2..=family.max_order().min(8) {
                let formula = formula(family, q, step, &past(&times[1..]));
                let l = formula.corrector.coefficients();
                assert_close(l[0], 1.0);
                assert_close(l[1] * formula.beta, 1.0);
                assert_close(formula.corrector.at(-1.0), 0.0);
                for x in times[1..q].iter().map(|t| t / step) {
                    let moved =
                        if family == Family::Adams { slope(l, x) } else { formula.corrector.at(x) };
                    assert_close(moved, 0.0);
                }
            }
        }
    }
}

#[test]
fn lowering_the_order_keeps_the_newer_data() {
    let times = uneven_times(3);
    for family in FAMILIES {
        for q in 3..=5 {
            let d = past(&times).lowering(family, q, 0.7);
            assert_close(d.leading(), 1.0);
            assert_eq!(d.coefficients()[..2], [0.0, 0.0]);
            for x in times[1..q - 1].iter().map(|t| t / 0.7) {
                assert_close(
                    if family == Family::Adams { slope(d.coefficients(), x) } else { d.at(x) },
                    0.0,
                );
            }
        }
    }
}

#[test]
fn a_rebuilt_array_reproduces_polynomials() {
    let (times, step) = (uneven_times(5), 0.8);
    for family in FAMILIES {
        for q in 1..=5 {
            let mut y = Polynomial::power(0);
            (0..q).for_each(|i| y.multiply(0.5 + i as Real, 0.3));
            let (value, rate) = (|&t: &Real| y.at(t), |&t: &Real| slope(y.coefficients(), t));
            let data: Vec<Real> = match family {
                Family::Adams => {
                    times[..1].iter().map(value).chain(times.iter().map(rate)).collect()
                }
                Family::Bdf => times[..1].iter().map(rate).chain(times.iter().map(value)).collect(),
            };
            let fit = HistoryFit::new(family, q, &times, step);
            for (j, c) in y.coefficients().iter().enumerate() {
                let column: Real = fit.column(j).zip(&data).map(|(w, d)| w * d).sum();
                assert_close(column, c * step.powi(j as i32));
            }
            assert_close(fit.prediction().zip(&data).map(|(w, d)| w * d).sum(), y.at(step));
        }
    }
}

#[test]
fn the_shortcut_past_the_root_changes_no_choice() {
    let factors = StepFactors::default();
    for order in 1..=MAX_ORDER {
        for exponent in 0..200 {
            let candidate = Candidate::new(order, Real::powf(0.9, exponent as Real));
            let chosen = factors.best(candidate, [None; 2]);
            assert_eq!(chosen.is_some(), candidate.ratio() >= 1.5);
        }
    }
}
