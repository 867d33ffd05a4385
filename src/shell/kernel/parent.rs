//! Notices that the Jupyter which started the kernel has died, so that the kernel is not left running for ever.

use std::time::Duration;

const POLL: Duration = Duration::from_millis(250);

/// Completes when the process `JPY_PARENT_PID` is gone, and never if there is none to watch.
pub fn departure() -> impl Future<Output = ()> {
    let is_gone = std::env::var("JPY_PARENT_PID").ok().and_then(|id| watch(id.parse().ok()?));
    async move {
        let Some(is_gone) = is_gone else { return std::future::pending().await };
        while !is_gone() {
            tokio::time::sleep(POLL).await;
        }
    }
}

#[cfg(unix)]
fn watch(jupyter: u32) -> Option<Box<dyn Fn() -> bool>> {
    use std::os::unix::process::parent_id;
    if parent_id() == jupyter {
        return Some(Box::new(move || parent_id() != jupyter));
    }
    // A wrapper, such as `conda run`, stands between the two.
    let entry = std::path::Path::new("/proc").join(jupyter.to_string());
    entry.exists().then(|| Box::new(move || !entry.exists()) as _)
}

/// On Windows the variable holds a handle, which safe Rust cannot wait on.
#[cfg(not(unix))]
fn watch(_: u32) -> Option<Box<dyn Fn() -> bool>> {
    None
}
