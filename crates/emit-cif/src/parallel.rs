//! Spreads the entries of a very large scope over the cores.

/// With fewer entries per thread, starting it costs more than it saves.
const FEWEST_PER_THREAD: usize = 500;
const STACK_BYTES: usize = 8 << 20;

/// What `work` makes of each share of `entries`, in their order. `None` if there are too few to share.
pub fn in_shares<T: Sync, R: Send>(entries: &[T], work: impl Fn(&[T]) -> R + Sync) -> Option<Vec<R>> {
    let most_threads = Some(entries.len() / FEWEST_PER_THREAD).filter(|&count| count > 1)?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(most_threads);
    let (first, others) = entries.split_at(entries.len().div_ceil(threads));
    let work = &work;
    Some(std::thread::scope(|scope| {
        let spawn = |share| {
            let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, move || work(share)).map_err(|_| share)
        };
        let others: Vec<_> = others.chunks(first.len()).map(spawn).collect();
        let first = work(first);
        let others = others.into_iter().map(|other| match other {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(share) => work(share),
        });
        std::iter::once(first).chain(others).collect()
    }))
}
