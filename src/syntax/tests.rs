use super::ast::*;
use super::*;

fn tree(text: &str) -> Block {
    parse(text, SourceId(0)).unwrap_or_else(|fault| panic!("{text}: {fault:?}"))
}

/// The tree without its spans.
fn shape(text: &str) -> String {
    let full = format!("{:?}", tree(text));
    full.split("Span {")
        .map(|piece| piece.split_once("end: ").map_or(piece, |(_, rest)| rest))
        .fold(String::new(), |shape, piece| shape + piece.trim_start_matches(|c: char| c.is_ascii_digit()))
}

fn at(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn operators_bind_as_documented() {
    let cases = [
        ("-x^2", "-(x^2)"),
        ("2^-1*3", "(2^(-1))*3"),
        ("2^3^2", "2^(3^2)"),
        ("a - b - c", "(a - b) - c"),
        ("a/b*c % d", "((a/b)*c) % d"),
        ("-a*b", "(-a)*b"),
        ("1:n + 1", "1:(n + 1)"),
        ("k in 1:2:n", "k in (1:2:n)"),
        ("not a == b and c or d", "((not (a == b)) and c) or d"),
        ("x -> x or y |> f |> g", "x -> (((x or y) |> f) |> g)"),
        ("f ∘ g'(x)^2", "f ∘ (((g')(x))^2)"),
        ("1./x.^2", "1 ./ (x .^ 2)"),
        ("v[end - 1].end", "(v[(end) - 1]).end"),
        ("1_000 + .5 + 1.5e3i", "1000 + 0.5 + 1500i"),
    ];
    for (plain, grouped) in cases {
        assert_eq!(shape(plain), shape(grouped), "{plain}");
    }
    assert_ne!(shape("a < b < c"), shape("(a < b) < c"));
    assert_ne!(shape("a - b - c"), shape("a - (b - c)"));
}

#[test]
fn the_innermost_construct_decides_about_line_breaks() {
    let cases = [
        ("x =\n 1 +\n\n 2", "x = 1 + 2"),
        ("f(1\n + 2, # why\n tol\n = 3,\n)", "f(1 + 2, tol = 3)"),
        ("f = x ->\n x", "f = x -> x"),
        ("[if a\n b\n else\n c\n end\n for k in v\n if k\n]", "[if a then b else c end for k in v if k]"),
        ("for k in 1:3\n total += k\nend", "for k in 1:3 total += k end"),
        ("for p in v\n [a, b] = p\nend", "for p in v [a, b] = p end"),
        ("try\n f()\ncatch e\n print(e.message)\nend", "try f() catch e print(e.message) end"),
        ("try\n f()\ncatch\n print(1)\nend", "try f() catch print(1) end"),
        ("if a\n x = 1\nelseif b\n return\nend", "if a then x = 1 elseif b then return end"),
        ("v[if a then (end) else 1 end]", "v[if a then end else 1 end]"),
        ("\u{feff}#!/usr/bin/env koebe\r\nθ₁ = 1\r\n-θ₁\r\n", "θ₁ = 1; -θ₁"),
    ];
    for (long, short) in cases {
        assert_eq!(shape(long), shape(short), "{long}");
    }
    assert_eq!(tree("f(if a\n b\n -c\n end)").len(), 1);
    assert_ne!(shape("f(if a\n b\n -c\n end)"), shape("f(if a then b - c end)"));
}

#[test]
fn values_in_text_keep_their_places() {
    let text = r#""é{{\n{f("}", v[1:2]):.3e}}}""#;
    let StatementKind::Expression { value: Expr { kind: ExprKind::Text(parts), .. }, .. } = &tree(text)[0].kind else {
        panic!("not a text")
    };
    let [TextPart::Literal(head), TextPart::Value(value, Some(format)), TextPart::Literal(tail)] = &parts[..] else {
        panic!("{parts:?}")
    };
    assert_eq!((head.as_str(), tail.as_str()), ("é{\n", "}"));
    assert_eq!((at(text, value.span), at(text, format.span)), (r#"f("}", v[1:2])"#, ".3e"));
}

#[test]
fn help_belongs_to_the_definition_straight_below() {
    let help: Vec<_> = tree("## stray\n\na = 1\n## Doubles.\r\n##   Twice.\r\nf(x) = 2*x ## no\nb = 2")
        .into_iter()
        .map(|statement| match statement.kind {
            StatementKind::Bind { help, .. } | StatementKind::Define { help, .. } => help,
            other => panic!("{other:?}"),
        })
        .collect();
    assert_eq!(help, [None, Some("Doubles.\n  Twice.".to_owned()), None]);
}

#[test]
fn errors_point_at_the_cause_and_say_what_to_write() {
    let cases = [
        ("2x", "2x", "2*x"),
        ("2(x + 1)", "2(x + 1)", "*"),
        ("x**2", "**", "^"),
        ("a && b", "&&", "and"),
        ("a || b", "||", "or"),
        ("!x", "!", "not"),
        ("a ~= b", "~=", "!="),
        ("1j", "1j", "1i"),
        ("f = @(x) x", "@", "->"),
        ("[1 2 3]", "2", "comma"),
        ("[1 -2]", "-2", "comma"),
        ("[[1, 2] [3, 4]]", "[", "comma"),
        ("[1, 2; 3, 4]", ";", "matrix"),
        ("x = 'text'", "'", "double quotes"),
        ("if a\n 1\nelif b\n 2\nend", "elif", "elseif"),
        ("if a\n 1\nelse if b\n 2\nend", "if", "elseif"),
        ("if a\n 1\nelif (b)\n 2\nend", "elif", "elseif"),
        ("if x > 1: print(x)", "if", "colon"),
        ("if a\n 1\nendif", "endif", "`end`"),
        ("def f(x):", "def", "function"),
        ("map(lambda x: x, v)", "lambda", "->"),
        ("if x = 1 then 2 end", "=", "=="),
        ("while x = 1\nend", "=", "=="),
        ("if x:\n 1\nend", ":", "colon"),
        ("for k in 1:3:\n k\nend", ":", "colon"),
        ("while x < 2 pi\nend", "pi", "*"),
        ("for k = 1:3\nend", "=", "for k in"),
        ("function y = f(x)\nend", "=", "function f(x)"),
        ("x = 1.", "1.", "1.0"),
        ("x = 1 // why", "//", "#"),
        ("% it costs $1", "%", "#"),
        ("x = 1 % the first", "%", "#"),
        ("x++\ny", "++", "+= 1"),
        ("x = f(1, [2]\ny = 3", "(", "never closed"),
        ("f([1, 2)", "[", "never closed"),
        ("while a\n if b\n end", "while", "never closed"),
        ("x = \"abc\ny", "\"abc", "never closed"),
        ("\"a {\"", "{", "{{"),
        ("\"{1 +}\"", "}", "value"),
        ("1 +\n", "+", "value"),
        ("1\nend", "end", "closes nothing"),
        ("v(2) = 1", "2", "v[k]"),
        ("a, b = v", ",", "[a, b]"),
        ("f(tol = 1, tol = 2)", "tol", "twice"),
        ("f(a = 1, b) = 1", "b", "last"),
        ("v[2:]", "]", "v[2:end]"),
        ("1e999", "1e999", "too large"),
    ];
    for (text, cause, advice) in cases {
        let fault = parse(text, SourceId(0)).expect_err(text);
        let said = format!("{} {}", fault.message, fault.hint.clone().unwrap_or_default());
        assert_eq!(at(text, fault.span.unwrap()), cause, "{text}: {said}");
        assert!(said.contains(advice), "{text}: {said}");
    }
}

#[test]
fn unfinished_input_is_told_from_wrong_input() {
    for text in ["f(1,", "1 +", "x =", "x ->", "for k in 1:3", "if a then", "try\n 1", "{a = [1,\n 2]", "## Help."] {
        assert!(is_unfinished(text), "{text}");
    }
    for text in ["", "1", "f(1))", "\"abc", "[1 2", "use", "r.", "if x = 1", "# note", "end"] {
        assert!(!is_unfinished(text), "{text}");
    }
}

#[test]
fn much_is_fine_and_too_much_is_an_error() {
    on_large_stack(|| {
        let nested = |open: &str, close: &str, n: usize| format!("{}1{}", open.repeat(n), close.repeat(n));
        tree(&format!("[{}]", "-1.5, ".repeat(100_000)));
        tree(&nested("3*f(x)^2 + ", "", 2000));
        tree(&nested("x + ", "", 19_000));
        let forms = [
            ("(", ")"),
            ("[", "]"),
            ("f(", ")"),
            ("\"{", "}\""),
            ("x -> ", ""),
            ("if a then ", " end"),
            ("while a\n", "\nend"),
            ("-", ""),
            ("not ", ""),
            ("2^", ""),
            ("1 + ", ""),
            ("", "'"),
        ];
        for (open, close) in forms {
            tree(&nested(open, close, 400));
            let fault = parse(&nested(open, close, 100_000), SourceId(0)).unwrap_err();
            assert!(fault.message.contains("limit"), "{open}: {}", fault.message);
        }
        let chains_within_chains = nested("(", &format!("{})", " + 1".repeat(1000)), 100);
        assert!(parse(&chains_within_chains, SourceId(0)).unwrap_err().message.contains("limit"));
    });
}

#[test]
fn any_text_gives_a_tree_or_an_error_with_a_place() {
    let pieces: Vec<&str> = keywords()
        .chain(token::SIGNS.iter().map(|&(sign, _)| sign))
        .chain(["x", "é", "1", "2i", "\"", "\n", "\r", " ", " ", "##", "as", "def", "\u{0}"])
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let gap = if random.bool() { " " } else { "" };
        let text = (0..random.usize(1..9)).map(|_| pieces[random.usize(..pieces.len())]).collect::<Vec<_>>().join(gap);
        if let Err(fault) = parse(&text, SourceId(0)) {
            let span = fault.span.unwrap_or_else(|| panic!("{text:?}: {}", fault.message));
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text:?}");
        }
    }
}
