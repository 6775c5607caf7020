fn main() -> std::process::ExitCode {
    hybridge::cli::main()
}
