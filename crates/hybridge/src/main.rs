/// Large models make millions of small allocations; this one also asks the system for huge pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    hybridge::cli::main()
}
