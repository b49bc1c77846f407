//! The job queue, on which all reading and writing of files for the editor and for program changes is done.
//!
//! A call to a network share that has gone away can block for minutes, and cannot be interrupted. So nothing ever waits for a job
//! without a limit: cancelling only sets a flag, a job that does not answer stops holding up the others, and a job that is still
//! running when its plugin is removed is left to end by itself.

mod job;
mod parallel;
mod pin;
mod queue;
mod streaming;

pub use job::{Job, Progress};
pub use parallel::run_in_parallel;
pub use queue::{JobQueue, Lane};
pub use streaming::Streamer;
