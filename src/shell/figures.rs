//! A figure that is shown becomes a file in the working folder: NAME-1.png, NAME-2.png and so on.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::runtime::Picture;
use crate::runtime::replace::replace_file;

pub struct Figures {
    stem: String,
    count: usize,
    replace: bool,
}

impl Figures {
    /// A script that is run again replaces its own figures.
    pub fn of_script(path: &Path) -> Self {
        Self { stem: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), count: 0, replace: true }
    }

    /// Code with no file has no names of its own, so it passes over those that are taken.
    pub fn unnamed() -> Self {
        Self { stem: "figure".to_owned(), count: 0, replace: false }
    }

    /// The name of the file, or what went wrong.
    pub fn save(&mut self, picture: &Picture) -> Result<String, String> {
        let png = picture.to_png()?;
        loop {
            self.count += 1;
            let name = format!("{}-{}.png", self.stem, self.count);
            let written = match self.replace {
                true => replace_file(Path::new(&name), &png),
                false => File::create_new(&name).and_then(|mut file| file.write_all(&png)),
            };
            match written {
                Ok(()) => return Ok(name),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(format!("cannot write the figure {name}: {cause}")),
            }
        }
    }
}
