//! Writes the kernelspec, by which Jupyter finds and starts the kernel.

use std::env;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Fault;
use crate::runtime::replace::replace_file;

const NAME_A_FOLDER: &str = "choose another folder with --prefix or JUPYTER_DATA_DIR";

/// Gives an account of what was done.
pub fn install(prefix: Option<&Path>) -> Result<String, Fault> {
    let data = prefix.map(|prefix| prefix.join("share").join("jupyter")).or_else(user_data_folder);
    let folder = data.ok_or(("cannot find your home folder".to_owned(), NAME_A_FOLDER))?.join("kernels").join("koebe");
    let folder = std::path::absolute(&folder).unwrap_or(folder);
    let program = own_path()?;
    let specification = json!({
        "argv": [program, "kernel", "{connection_file}"],
        "display_name": "Koebe",
        "language": "koebe",
        // Windows has no signal that would do.
        "interrupt_mode": "message",
    });
    std::fs::create_dir_all(&folder)
        .and_then(|()| replace_file(&folder.join("kernel.json"), format!("{specification:#}\n").as_bytes()))
        .map_err(|cause| (format!("cannot install the kernel in {}: {cause}", folder.display()), NAME_A_FOLDER))?;
    Ok(format!(
        "Installed the Jupyter kernel `koebe` in {}\nIt runs {program}, so install it again if you move that file.",
        folder.display()
    ))
}

fn own_path() -> Result<String, Fault> {
    let path = env::current_exe().map_err(|cause| cause.to_string()).and_then(|path| {
        path.into_os_string().into_string().map_err(|path| format!("{} is not UTF-8 text", path.display()))
    });
    path.map_err(|cause| (format!("cannot name this program's file: {cause}"), "copy it to another folder"))
}

/// What `jupyter --data-dir` shows.
fn user_data_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    variable("JUPYTER_DATA_DIR").or_else(|| match env::consts::OS {
        "macos" => Some(dirs::home_dir()?.join("Library/Jupyter")),
        "windows" => Some(variable("APPDATA").or_else(dirs::data_dir)?.join("jupyter")),
        _ => Some(variable("XDG_DATA_HOME").or_else(dirs::data_dir)?.join("jupyter")),
    })
}
