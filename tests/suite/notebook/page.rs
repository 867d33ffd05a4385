//! The HTML page.

use super::{Notebook, assert_has, assert_lacks};

#[test]
fn a_page_has_prose_formulas_code_results_and_figures() {
    let notebook = Notebook::new(
        "# Ups & downs\n\n[^b]: Second.\n\n[^a]: First.\n\n## One\n\n$x^2$[^a][^b]\n\n## Two\n\n| a |\n|---|\n| b |\n\n\
         ## Two\n\n```koebe\n#| fig-cap: Of *sine*\nsqrt(16)\nplot(sin, domain(0, 1))\n```\n\n```koebe-output\nstale\n```\n",
    );
    let body = notebook.body(&["--strict"]);
    assert_has(&body, &["<msup><mi>x</mi><mn>2</mn></msup>", "<td>b</td>", "href=\"#two-1\"", "<h2 id=\"two-1\">"]);
    assert_has(&body, &["<span class=\"builtin\">sqrt</span>", "<samp>4</samp>", "<svg", "<figcaption>Of <em>sine"]);
    assert_lacks(&body, &["stale", "fig-cap"]);
    assert!(["</figure>", "First.", "Second."].map(|piece| body.find(piece)).is_sorted());
    assert!(notebook.folder.read("a.html").contains("<title>Ups &amp; downs</title>"));
}

#[test]
fn front_matter_is_only_at_the_start() {
    let body = Notebook::new("---\ntitle: \"A: b\"\nauthor:\n  - Me\n  - name: You\n    email: x\nsubtitle: >\n  On\n  $x$\n---\n\n---\nkey: kept\n---\n").body(&[]);
    assert_has(&body, &["<h1>A: b</h1>", ">Me, You</p>", "On <math>", "key: kept"]);
    assert_lacks(&body, &["email", "<nav"]);
}

#[test]
fn options_hide_what_they_name() {
    let block = |option: &str, n: u8| {
        format!("```koebe\n#| {option}: false\ncode{n} = {n}; warn(\"w{{{n}}}\"); \"out{{{n}}}\"\n```\n")
    };
    let blocks = [block("echo", 1), block("output", 2), block("include", 3), block("warning", 4), block("eval", 5)];
    let body = Notebook::new(&(blocks.concat() + "```koebe\ncode3*100\n```")).body(&[]);
    assert_has(&body, &["out1", "w1", "code2", "code4", "out4", "code5", "<samp>300"]);
    assert_lacks(&body, &["code1", "out2", "w2", "out3", "w3", "w4", "out5"]);
}

#[test]
fn values_stay_text() {
    let code = "t = \"<script>&\"\nprint(t)\n[t]\nwarn(t)\nplot([1, 2], title = t, xlabel = t, label = t)\nerror(t) # <script>";
    let body = Notebook::new(&format!("---\ntitle: <script>\n---\n```koebe\n#| error: true\n{code}\n```")).body(&[]);
    assert_lacks(&body, &["<script"]);
    assert_eq!(body.matches("&lt;script&gt;&amp;").count(), 8);
}

#[test]
fn formulas_are_found_in_the_forms_that_people_write() {
    for formula in [
        "$$\n\\sqrt{a}\n- b % minus\n=\nc\n$$",
        "$$ \\sqrt{a} \\tag{7} $$",
        "```math\n\\sqrt{a}\n```",
        "\\begin{align}\n\\sqrt{a} &= b_1 \\\\\n c_1 &= d\n\\end{align}",
        "> $$\n> \\sqrt{a}\n> $$",
        "$\\newcommand{\\r}[1]{\\sqrt{#1}}$ and $\\r{a}$",
        "$\\eqref{e}$ is $$\\begin{equation} \\sqrt{a} \\label{e} \\end{equation}$$",
    ] {
        let body = Notebook::new(formula).body(&["--strict"]);
        assert_has(&body, &["<msqrt><mi>a</mi></msqrt>"]);
        assert_lacks(&body, &["$", "minus", "&gt;"]);
    }
    assert_lacks(&Notebook::new("From $5 to $6.\n\n`$$` and \\$x\\$.").body(&["--strict"]), &["<math"]);
}

#[test]
fn a_formula_that_cannot_be_typeset_is_reported_and_shown_as_written() {
    let notebook = Notebook::new("text\n\n$$\na +\nb < \\nonsense\n$$\n\n$$ \\frac{a $$");
    assert_has(&notebook.succeeds(&[]).reports, &["warning: cannot typeset", "a.md:5:5", "a.md:8:1"]);
    assert_has(&notebook.body(&[]), &["b &lt; \\nonsense"]);
    notebook.fails(&["--strict"], 1, &["a.md:"]);
}

#[test]
fn a_formula_may_be_nested_to_any_depth() {
    let nested = |depth| Notebook::new(&format!("```math\n{}x{}\n```", "{".repeat(depth), "}".repeat(depth)));
    nested(9_000).succeeds(&["--strict"]);
    nested(1_000_000).fails(&["--strict"], 1, &["longer than"]);
}

#[test]
fn local_images_are_copied_in_and_others_are_reported() {
    let notebook = Notebook::new(
        "![a](my%20dot.png) <img width=3 src='my dot.png'>\n\n![b](absent.png)\n![c](https://a.invalid/c.png)",
    );
    notebook.folder.write("my dot.png", "Man");
    assert_has(&notebook.succeeds(&[]).reports, &["a.md:3:1", "no such file", "a.md:4:1", "network"]);
    let body = notebook.body(&[]);
    assert_eq!((body.matches("src=\"data:image/png;base64,TWFu\"").count(), body.matches("src=").count()), (2, 2));
}
