//! `koebe notebook`. What a browser makes of a page is checked by tests/clients/check_page.py.

mod jupyter;
mod page;
mod stored;

use rayon::prelude::*;

use crate::program::{Folder, PATIENCE, Run};

/// A notebook in a folder of its own.
struct Notebook {
    folder: Folder,
    name: &'static str,
}

impl Notebook {
    fn named(name: &'static str, text: &str) -> Self {
        let folder = Folder::new();
        folder.write(name, text);
        Self { folder, name }
    }

    fn new(text: &str) -> Self {
        Self::named("a.md", text)
    }

    fn run(&self, flags: &[&str]) -> Run {
        self.folder.run(&[&["notebook", self.name], flags].concat())
    }

    #[track_caller]
    fn succeeds(&self, flags: &[&str]) -> Run {
        let run = self.run(flags);
        assert_eq!(run.status, Some(0), "{}\n{}", run.reports, self.text());
        run
    }

    /// With these words in the report, and the notebook as it was.
    #[track_caller]
    fn fails(&self, flags: &[&str], status: i32, words: &[&str]) {
        let (before, run) = (self.text(), self.run(flags));
        assert_eq!((run.status, self.text()), (Some(status), before), "{}", run.reports);
        assert_has(&run.reports, words);
    }

    fn text(&self) -> String {
        self.folder.read(self.name)
    }

    /// The text after an update, which must pass the check and need no second one.
    #[track_caller]
    fn updated(&self) -> String {
        self.succeeds(&["--update"]);
        let text = self.text();
        self.succeeds(&["--check"]);
        assert_has(&self.succeeds(&["--update"]).output, &["nothing to update"]);
        assert_eq!(self.text(), text);
        text
    }

    /// The page from its `<body>` on.
    #[track_caller]
    fn body(&self, flags: &[&str]) -> String {
        self.succeeds(flags);
        self.folder.read("a.html").split_once("<body>").unwrap().1.to_owned()
    }
}

#[track_caller]
fn assert_has(text: &str, pieces: &[&str]) {
    pieces.iter().for_each(|piece| assert!(text.contains(piece), "no {piece:?} in:\n{text}"));
}

#[track_caller]
fn assert_lacks(text: &str, pieces: &[&str]) {
    pieces.iter().for_each(|piece| assert!(!text.contains(piece), "{piece:?} in:\n{text}"));
}

#[test]
fn the_examples_store_true_outputs_and_make_pages_with_no_other_warnings() {
    let examples = crate::gallery::notebooks();
    assert!(examples.len() >= 3);
    examples.par_iter().with_max_len(1).for_each(|example| {
        let (folder, arguments) = (Folder::new(), ["notebook", example.to_str().unwrap(), "--check", "-o", "a.html"]);
        let run = folder.start(&arguments, "").finish(5 * PATIENCE).expect("the notebook hangs");
        let warnings = |text: &str| text.lines().filter(|line| line.starts_with("warning:")).count();
        let stored = warnings(&std::fs::read_to_string(example).unwrap());
        assert_eq!((run.status, warnings(&run.reports)), (Some(0), stored), "{}", run.reports);
        assert!(["<math", "<svg"].iter().all(|tag| folder.read("a.html").contains(tag)), "{}", example.display());
    });
}

#[test]
fn an_error_names_its_lines_in_the_notebook() {
    let text = "---\ntitle: T\n---\n> - ```koebe\n>   θ = 1\n>   f(v) = θ + v[3]\n>   ```\n\ntext\n\n```koebe\n\nf([1])\n```\n";
    for text in [text.to_owned(), format!("\u{feff}{}", text.replace('\n', "\r\n"))] {
        let notebook = Notebook::new(&text);
        notebook.fails(
            &["--update", "-o", "a.html"],
            1,
            &["a.md:6:", "6 │ >   f(v) = θ + v[3]", "called at a.md:13:1"],
        );
        assert!(!notebook.folder.path("a.html").exists());
    }
    Notebook::new("text\n\n  ```koebe\n  1\n  y = 2x\n  ```").fails(&[], 1, &["a.md:5:7"]);
}

#[test]
fn files_are_found_next_to_the_notebook() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("work")).unwrap();
    folder.write("work/tools.kb", "double(x) = 2*x");
    folder.write("work/a.md", "```koebe\nuse \"tools.kb\"\ndouble(21)\nwrite(here(\"p.svg\"), plot([1, 2]))\n```");
    assert_eq!(folder.run(&["notebook", "work/a.md", "--quiet"]).output, "");
    assert!(folder.read("work/a.html").contains("<samp>42</samp>") && folder.path("work/p.svg").exists());
}

#[test]
fn the_flags_of_scripts_apply() {
    let notebook = Notebook::new("```koebe\nwarn(\"careful\")\n```\n```koebe\nn = 2\nn^2\n```");
    assert_has(&notebook.body(&["--set", "n=12", "--threads", "1"]), &["<samp>144</samp>", "careful"]);
    notebook.fails(&["--strict"], 1, &["error: careful", "a.md:2:1"]);
    notebook.fails(&["--set", "m=1"], 2, &["`m`"]);
    notebook.fails(&["--set", "n=1", "--update"], 2, &["--set"]);
}

#[test]
fn a_page_never_replaces_a_notebook() {
    let notebook = Notebook::new("text");
    for page in ["a.md", "./a.md", "other.ipynb"] {
        notebook.fails(&["-o", page], 2, &["must not replace"]);
    }
    Notebook::named("a.html", "text").fails(&[], 2, &["must not replace"]);
    notebook.fails(&["-o", "absent/a.html"], 1, &["no such folder"]);
}

#[test]
fn a_faulty_option_is_an_error() {
    Notebook::new("```koebe\n#| echo: false\n#| evl: false\n```").fails(&[], 1, &["a.md:3:1", "`eval`"]);
    Notebook::new("```koebe\n#| echo: perhaps\n```").fails(&[], 1, &["a.md:2:1", "true or false"]);
    Notebook::new("```{koebe, eval=false}\n1\n```").fails(&[], 1, &["a.md:1:1", "#| echo: false"]);
    Notebook::new("```koebe\n#| error: true\n1\n```").fails(&[], 1, &["a.md:2:1", "expected to fail"]);
}
