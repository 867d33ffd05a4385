//! A figure that is shown is drawn in the terminal, or becomes a file in the working folder: NAME-1.png, NAME-2.png and
//! so on.

mod graphics;
mod sixel;

use std::io::ErrorKind;
use std::path::Path;

use super::terminal::{self, Stream};
use crate::numeric::Monitor;
use crate::runtime::Picture;
use crate::runtime::replace::{create_file, replace_file};
use crate::syntax::Diagnostic;
use graphics::Graphics;

const CHOICE: &str = "KOEBE_GRAPHICS";

pub struct Figures {
    /// Without it they are saved.
    graphics: Option<Graphics>,
    stem: String,
    count: usize,
    replace: bool,
}

pub enum Shown {
    /// What to send to the terminal.
    Drawing(String),
    /// The name of the file that was written.
    File(String),
}

impl Figures {
    /// A script that is run again replaces its own figures.
    pub fn of_script(path: &Path) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { stem, replace: true, ..Self::unnamed() }
    }

    /// Code with no file has no names of its own, so it passes over those that are taken.
    pub fn unnamed() -> Self {
        Self { graphics: None, stem: "figure".to_owned(), count: 0, replace: false }
    }

    /// The best that the terminal can do, unless the user has chosen. The error is a message and a hint.
    pub fn at_prompt() -> Result<Self, (String, &'static str)> {
        let graphics = match terminal::variable(CHOICE).to_lowercase().as_str() {
            "" if Stream::Output.is_capable() => Some(Graphics::detect(terminal::variable)),
            "" | "braille" => Some(Graphics::Braille),
            "kitty" => Some(Graphics::Kitty),
            "iterm" => Some(Graphics::Iterm),
            "sixel" => Some(Graphics::Sixel),
            "file" => None,
            other => {
                return Err((format!("{CHOICE} cannot be `{other}`"), "choose kitty, iterm, sixel, braille or file"));
            }
        };
        Ok(Self { graphics, ..Self::unnamed() })
    }

    pub fn show(&mut self, picture: Picture, monitor: &Monitor) -> Result<Shown, Diagnostic> {
        monitor.check()?;
        let _task = monitor.begin("drawing a figure");
        let shown = match self.graphics {
            Some(graphics) => monitor.wait_for(move || graphics.draw(&picture))?.map(Shown::Drawing),
            None => monitor.wait_for(move || picture.to_png())?.and_then(|png| self.save(&png)).map(Shown::File),
        };
        shown.map_err(|message| Diagnostic::new(message).hint("`write(path, figure)` saves a figure where you choose"))
    }

    /// The name of the file, or what went wrong.
    fn save(&mut self, png: &[u8]) -> Result<String, String> {
        loop {
            self.count += 1;
            let name = format!("{}-{}.png", self.stem, self.count);
            let written = match self.replace {
                true => replace_file(Path::new(&name), png),
                false => create_file(Path::new(&name), png),
            };
            match written {
                Ok(()) => return Ok(name),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(format!("cannot write the figure {name}: {cause}")),
            }
        }
    }
}
