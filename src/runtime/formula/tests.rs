use super::*;
use crate::benchmarks::with_formula;

fn grid() -> Vec<f64> {
    (0..3001).map(|k| (f64::from(k) - 1500.0) / 750.0).collect()
}

/// The number of compiled ways through f, after checking every value against the evaluator's, bit for bit.
fn paths_after_agreeing(code: &str) -> usize {
    with_formula(code, |formula| {
        let points = grid();
        for (&x, got) in points.iter().zip(formula.sample(&points).unwrap()) {
            let want = formula.evaluate(x.into(), Vec::new(), false).unwrap()[0].settle();
            assert!(
                got == want || got.is_nan() && want.is_nan(),
                "{code} at {x}: {got}, but the evaluator gives {want}"
            );
        }
        formula.paths.len()
    })
}

#[test]
fn straight_formulas_compile_to_one_program() {
    for code in [
        "f(x) = 1/(1 + 100*(x - 0.3)^2)",
        "f(x) = -sqrt(abs(2 - x)/(3 + x*x)) - min(x, 1/(x - 3))/max(0.1, x^5) + (x - x*x)/7",
        "function f(x)\n a = x + 1\n b = a*a - x\n c = (b/3 - a)*b\n (c + a)*(2 - c)*x\nend",
        "f(x) = 3",
        "f(x) = x",
        "f(x) = exp(i*x)/(x + 2i)^3",
        "f(x) = abs(x) + floor(3*x) + max(x, 0.2) + x % 0.3 + sign(x)",
        "f(x) = cumsum([cos(k*x)/k for k in 1:20])[end]",
        "g(r) = r.a*r.b[2]\nf(x) = g({a = x, b = [1, x^2]})",
        "f(x) = norm(matrix([[1, 2], [3, 4]])*[x, 1], inf)",
        "function f(x)\n v = []\n for k in 1:5\n v = push(v, x^k)\n end\n v[2] = 7\n prod(v)\nend",
        "g(x) = exp(sin(x))\nf(x) = g''(x)",
        "f(x) = (sin ∘ cos)(x)",
    ] {
        assert_eq!(paths_after_agreeing(code), 1, "{code}");
    }
}

#[test]
fn each_way_through_a_formula_gets_its_own_program() {
    assert_eq!(paths_after_agreeing("f(x) = if x < -1 then 0 elseif x < 1 then x else 1/x end"), 3);
    assert_eq!(paths_after_agreeing("f(x) = if x == 0 then 1 else sin(x)/x end"), 2);
    assert_eq!(paths_after_agreeing("function f(x)\n while x < 1\n x += 1\n end\n x^2\nend"), 4);
}

#[test]
fn real_programs_give_way_where_a_value_turns_complex() {
    for code in [
        "f(x) = sqrt(1 - x)",
        "f(x) = imag(sqrt(1 - x))",
        "f(x) = abs(log(1 - x)) + (1 - x)^0.3",
        "f(x) = max(0, real(asin(x + 1.5)))",
        "f(x) = if isreal(sqrt(1 - x)) then 1 else 2 end",
    ] {
        assert_eq!(paths_after_agreeing(code), 2, "{code}");
    }
}

#[test]
fn infinities_and_nan_match_the_evaluator() {
    for code in
        ["f(x) = sin(x)/x", "f(x) = (1 + i)/x*2", "f(x) = if isnan(0/x) then 7 else 1/x end", "f(x) = min(0/x, 1)"]
    {
        assert!(paths_after_agreeing(code) >= 1, "{code}");
    }
}

#[test]
fn what_cannot_be_traced_is_left_to_the_evaluator() {
    for code in [
        "f(x) = [10, 20, 30, 40, 50][floor(x) + 3]",
        "f(x) = sort([x, 0, -x])[3]",
        "f(x) = length(\"{x}\")",
        "function f(x)\n print(1)\n x\nend",
        "f(x) = try error(\"no\") catch e x end",
    ] {
        assert_eq!(paths_after_agreeing(code), 0, "{code}");
    }
}

#[test]
fn an_error_in_one_branch_is_reported_with_its_point() {
    let error = with_formula("f(x) = if x > 1.5 then error(\"too far\") else x end", |formula| {
        let failure = formula.sample(&[0.0, 1.0, 2.0]).unwrap_err();
        formula.explain(failure)
    });
    assert_eq!(error.message, "too far");
    assert!(error.related[0].1.ends_with("at 2"));
}

#[test]
fn offsets_survive_in_programs_and_in_the_evaluator() {
    let (d, pi) = (1e-30_f64, std::f64::consts::PI);
    let cases = [
        ("1 - x", 1.0, -d, d),
        ("1/sqrt(1 - x^2)", 1.0, -d, (2.0 * d).powf(-0.5)),
        ("(2 - x^2)^-0.9", 2f64.sqrt(), -d, (8f64.sqrt() * d).powf(-0.9)),
        ("(1 - cos(x))/x^2", 0.0, d, 0.5),
        ("x/(exp(x) - 1)", 0.0, d, 1.0),
        ("log(x)", 1.0, d, d),
        ("sin(x)", pi, -d, d),
        ("1 - sin(x)", pi / 2.0, -d, d * d / 2.0),
        ("tan(x)", pi / 2.0, -d, 1.0 / d),
        ("acos(x)", 1.0, -d, (2.0 * d).sqrt()),
        ("atanh(x)", 1.0, -d, 0.5 * (2.0 / d).ln()),
        ("atan(x) - pi/4", 1.0, d, d / 2.0),
        ("1 - x^2.5", 1.0, -d, 2.5 * d),
        ("abs(exp(i*x) + 1)", pi, d, d),
        ("floor(x) + x % 1", 3.0, -d, 3.0),
        ("prod([1, 2] - x)", 1.0, -d, d),
        ("if x < 1 then 5 else 6 end", 1.0, -d, 5.0),
        ("(t -> sqrt(1 - t^2))'(x)", 1.0, -d, -(2.0 * d).powf(-0.5)),
        ("log(exp(-1000*x))", 0.0, 0.5, -500.0),
    ];
    for (body, anchor, offset, want) in cases {
        for code in [format!("f(x) = {body}"), format!("function f(x)\n print(1)\n {body}\nend")] {
            let values = with_formula(&code, |formula| formula.sample_near(anchor, &[offset; 20]).unwrap());
            assert!(
                values.iter().all(|got| (got - want).norm() <= 1e-14 * want.abs()),
                "{code}: {values:?}, not {want}"
            );
        }
    }
}

#[test]
fn switches_name_the_choices_on_the_way_taken() {
    let body = "if x < 0.5 then abs(x - 0.25) else floor(4*x) end";
    for code in [format!("f(x) = {body}"), format!("function f(x)\n print(1)\n {body}\nend")] {
        let switch = |level, at_integers| Switch { level, at_integers };
        let want = [vec![switch(-0.5, false), switch(-0.25, false)], vec![switch(0.25, false), switch(3.0, true)]];
        assert_eq!(with_formula(&code, |formula| formula.switches(&[0.0, 0.75]).unwrap()), want);
    }
    assert_eq!(with_formula("f(x) = sin(x)", |formula| formula.switches(&[0.0]).unwrap()), [vec![]]);
}

/// Later lines reuse earlier ones at random, which exercises the grouping into runs and the reuse of registers.
#[test]
fn random_programs_agree_with_the_evaluator() {
    let forms = [
        "A + B", "A - B", "A*B", "A/B", "2 - A", "0.7/A", "A^3", "-A", "abs(A)", "sqrt(A)", "sin(A)", "A*i", "real(A)",
    ];
    let choices = ["max(real(A), real(B))", "min(0.5, real(A))", "if real(A) < real(B) then A else 1 + B end"];
    let forms = [&forms[..], &choices].concat();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..300 {
        let mut code = "function f(v0)\n".to_owned();
        for line in 1..=12_usize {
            let [a, b] = [2, line].map(|reach| format!("v{}", random.usize(line.saturating_sub(reach)..line)));
            code += &format!("v{line} = {}\n", forms[random.usize(..forms.len())].replace('A', &a).replace('B', &b));
        }
        paths_after_agreeing(&(code + "v12 + v9\nend"));
    }
}

#[test]
fn programs_on_offsets_give_the_evaluators_bits() {
    for code in [
        "f(x) = (1 - x)^-0.3*x^0.7/(2 - x*x)",
        "f(x) = log(abs(1 - x^2)) - sqrt(abs(x))/(x - 1)",
        "f(x) = -(3*x - 1)^2/(1e-30 + (x - 1/3)^2) + min(x, 1)",
        "f(x) = sin(pi*x)*exp(3*x) + (1 - cos(x))/x - cos(pi*x/2)",
    ] {
        with_formula(code, |formula| {
            let offsets: Vec<f64> = (1..200).map(|k| (-0.3f64).powi(k)).collect();
            for anchor in [0.0, 1.0 / 3.0, 1.0] {
                for (&offset, got) in offsets.iter().zip(formula.sample_near(anchor, &offsets).unwrap()) {
                    let point = Near::new(anchor.into(), offset.into());
                    let want = formula.evaluate(point.into(), Vec::new(), false).unwrap()[0].settle();
                    assert_eq!(got, want, "{code} at {anchor} + {offset}");
                }
            }
        });
    }
}
