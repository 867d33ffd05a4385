//! The index of the examples, and its pictures. `docs/gallery/NAME-3.png` is the third figure of `examples/NAME.md`.
//! `KOEBE_UPDATE=1 cargo test --release --test suite gallery` draws those that are missing.

use std::fs::{File, read_to_string};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::program::{Folder, entries, files, root};

/// A picture in the index is this many times smaller than the figure.
const SHRINKING: usize = 3;

/// The files of `examples/` that are notebooks.
pub fn notebooks() -> Vec<PathBuf> {
    files("examples", "md").chain(files("examples", "ipynb")).filter(|path| !path.ends_with("README.md")).collect()
}

/// The code of a notebook, as far as it takes to show this many figures.
fn code_for(notebook: &str, figures: usize) -> String {
    let end = notebook.match_indices("\n[figure]").nth(figures - 1).expect("the notebook has too few figures").0;
    let blocks = notebook[..end].split("```koebe\n").skip(1).filter_map(|rest| Some(rest.split_once("```")?.0));
    blocks.filter(|code| !code.contains("#| error: true") && !code.contains("#| eval: false")).collect()
}

fn shrink(from: &Path, to: &Path) {
    let mut reader = png::Decoder::new(BufReader::new(File::open(from).unwrap())).read_info().unwrap();
    let mut large = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut large).unwrap();
    let ([width, height], colours) =
        ([frame.width, frame.height].map(|n| n as usize / SHRINKING), frame.color_type.samples());
    let mean = |k: usize| {
        let corner = (k / colours / width * frame.line_size + k / colours % width * colours) * SHRINKING + k % colours;
        let block = (0..SHRINKING.pow(2)).map(|j| corner + j / SHRINKING * frame.line_size + j % SHRINKING * colours);
        (block.map(|at| usize::from(large[at])).sum::<usize>() / SHRINKING.pow(2)) as u8
    };
    let mut encoder = png::Encoder::new(File::create(to).unwrap(), width as u32, height as u32);
    encoder.set_color(frame.color_type);
    encoder.set_compression(png::Compression::High);
    encoder.write_header().unwrap().write_image_data(&Vec::from_iter((0..width * height * colours).map(mean))).unwrap();
}

fn draw(picture: &str) {
    let (name, figure) = picture.trim_end_matches(".png").rsplit_once('-').unwrap();
    let (folder, script) = (Folder::with_data(), format!("examples/{name}.kb"));
    let code = match folder.path(&script).exists() {
        true => folder.read(&script).replace("picture = false", "picture = true"),
        false => code_for(&folder.read(&format!("examples/{name}.md")), figure.parse().unwrap()),
    };
    folder.write(&script, code);
    let run = folder.start(&[&script], "").finish(Duration::from_secs(600)).expect("the example hangs");
    assert_eq!(run.status, Some(0), "{name}: {}", run.reports);
    shrink(&folder.path(picture), &root().join("docs/gallery").join(picture));
}

#[test]
fn the_index_shows_a_picture_of_every_example() {
    let index = read_to_string(root().join("examples/README.md")).unwrap();
    let mut shown = Vec::new();
    for example in notebooks().into_iter().chain(files("examples", "kb")) {
        let [file, name] = [example.file_name(), example.file_stem()].map(|part| part.unwrap().to_str().unwrap());
        let (before, _) = index.split_once(&format!(")]({file})")).unwrap_or_else(|| panic!("the index lacks {file}"));
        let picture = before.rsplit_once("(../docs/gallery/").unwrap().1;
        assert_eq!(picture.rsplit_once('-').map(|(of, _)| of), Some(name), "{file} has another's picture");
        shown.push(root().join("docs/gallery").join(picture));
        if std::env::var_os("KOEBE_UPDATE").is_some() && !shown[shown.len() - 1].exists() {
            draw(picture);
        }
    }
    shown.sort();
    assert_eq!(entries("docs/gallery"), shown);
}
