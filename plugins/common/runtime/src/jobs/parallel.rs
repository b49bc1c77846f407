//! Lets one job, such as decoding a library's samples, use several cores.

const MAX_THREADS: usize = 4;

/// Run `helper` on a few further threads while this one runs `own`, and wait for all. If the system has no thread to give, only
/// `own` runs, so it must be able to do all of the work.
pub fn run_in_parallel(helper: impl Fn() + Sync, own: impl FnOnce()) {
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS) {
            std::thread::Builder::new().name("quartet-job".into()).spawn_scoped(scope, &helper).ok();
        }
        own();
    });
}
