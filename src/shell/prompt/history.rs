//! The file of past entries, in rustyline's format: a header, and then each entry on one line.
//!
//! Several prompts may share it, since each appends whole lines under a lock. A damaged line costs only itself. The
//! prompt works without the file too, so failures to read or write it are passed over.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::runtime::replace::replace_file;

pub const REMEMBERED_ENTRIES: usize = 10_000;
const HEADER: &str = "#V2";
/// Only this much of the end of the file is read.
const MOST_BYTES: u64 = 16 << 20;

pub struct HistoryFile(Option<PathBuf>);

impl HistoryFile {
    pub fn in_data_folder() -> Self {
        let folder = dirs::data_dir().map(|data| data.join("koebe"));
        Self(folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|folder| folder.join("history")))
    }

    /// Oldest first. A file that has grown to twice what is remembered is cut back.
    pub fn load(&self) -> Vec<String> {
        let (Some(path), Ok(mut file)) = (&self.0, self.open()) else { return Vec::new() };
        let Ok((bytes, is_whole)) = read_end(&mut file) else { return Vec::new() };
        let lines = bytes.split(|&byte| byte == b'\n').skip((!is_whole).into());
        let is_sound =
            |line: &&str| !matches!(*line, "" | HEADER) && !line.contains(|c: char| c.is_control() && c != '\t');
        let lines: Vec<&str> = lines.filter_map(|line| str::from_utf8(line).ok()).filter(is_sound).collect();
        let kept = &lines[lines.len().saturating_sub(REMEMBERED_ENTRIES)..];
        if lines.len() > 2 * REMEMBERED_ENTRIES {
            let _ = replace_file(path, format!("{HEADER}\n{}\n", kept.join("\n")).as_bytes());
        }
        kept.iter().map(|line| decoded(line)).collect()
    }

    pub fn append(&self, entry: &str) {
        let _ = self.open().and_then(|mut file| {
            let mut last = [b'\n'];
            let lead = match file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last)) {
                Err(_) => format!("{HEADER}\n"),
                Ok(()) if last != [b'\n'] => "\n".to_owned(),
                Ok(()) => String::new(),
            };
            file.write_all(format!("{lead}{}\n", entry.replace('\\', "\\\\").replace('\n', "\\n")).as_bytes())
        });
    }

    /// The file, locked unless another program holds it for long. Only its owner may read it.
    fn open(&self) -> io::Result<File> {
        let path = self.0.as_ref().filter(|path| path.is_file() || !path.exists()).ok_or(io::ErrorKind::NotFound)?;
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.read(true).append(true).create(true).open(path)?;
        for _ in 0..20 {
            match file.try_lock() {
                Err(std::fs::TryLockError::WouldBlock) => std::thread::sleep(std::time::Duration::from_millis(10)),
                _ => break,
            }
        }
        Ok(file)
    }
}

/// The end of the file, and whether that is all of it.
fn read_end(file: &mut File) -> io::Result<(Vec<u8>, bool)> {
    let start = file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(MOST_BYTES)))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok((bytes, start == 0))
}

fn decoded(line: &str) -> String {
    line.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_come_back_as_they_were_and_the_file_stays_bounded() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history");
        std::fs::write(&path, "1\n".repeat(3 * REMEMBERED_ENTRIES) + "cut sho").unwrap();
        let (history, entry) = (HistoryFile(Some(path.clone())), "A \\\nn + \"\\n\\\\n\"");
        history.append(entry);
        let entries = history.load();
        assert_eq!(entries[REMEMBERED_ENTRIES - 2..], ["cut sho", entry]);
        assert_eq!(std::fs::read_to_string(&path).unwrap().lines().count(), REMEMBERED_ENTRIES + 1);
        assert_eq!(history.load(), entries);
    }
}
