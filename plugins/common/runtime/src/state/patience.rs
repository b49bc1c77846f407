//! Asking the file system what it may take a minute to answer, as it does when a share's server is away. An editor runs on
//! the host's own thread, so the whole host would stand still for that long.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// A server that is there answers well within this. A disk that has to spin up answers the next time.
const PATIENCE: Duration = Duration::from_secs(2);

/// The threads that may still be asking.
fn askers() -> MutexGuard<'static, Vec<JoinHandle<()>>> {
    static ASKERS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());
    ASKERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `question` gives, or a complaint about the `place` that it asks about if that takes too long.
pub fn ask<T: Send + 'static>(
    place: &Path,
    question: impl FnOnce() -> T + Send + 'static,
) -> Result<T, String> {
    let (sender, answer) = mpsc::channel();
    let asker =
        thread::Builder::new().name("quartet-asker".into()).spawn(move || drop(sender.send(question())));
    let asker = asker.map_err(|error| format!("{} cannot be opened: {error}", place.display()))?;
    let answer = answer.recv_timeout(PATIENCE);
    if answer.is_ok() {
        asker.join().ok();
    } else {
        askers().push(asker);
    }
    answer.map_err(|_| format!("No answer from {}", place.display()))
}

/// As [`Path::is_dir`].
pub fn is_folder(path: &Path) -> Result<bool, String> {
    let asked = path.to_owned();
    ask(path, move || asked.is_dir())
}

/// Wait for the questions that were given up on. Their threads must not outlast the plugin's code.
pub fn wait_for_the_rest() {
    askers().drain(..).for_each(|asker| drop(asker.join()));
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn a_place_that_does_not_answer_is_named_and_its_thread_is_waited_for() {
        assert_eq!(is_folder(&std::env::temp_dir()), Ok(true));
        let ((comes_back, server), in_use) = (mpsc::channel::<()>(), Arc::new(()));
        let theirs = in_use.clone();
        let question = move || {
            server.recv_timeout(10 * PATIENCE).ok();
            thread::sleep(PATIENCE / 10);
            drop(theirs);
        };
        assert_eq!(ask("share".as_ref(), question), Err("No answer from share".into()));
        drop(comes_back);
        wait_for_the_rest();
        assert_eq!(Arc::strong_count(&in_use), 1);
    }
}
