//! Writes the manual pages and shell completions of a release below the given `share` folder.

use std::path::PathBuf;

use clap_complete::Shell;

fn main() -> std::io::Result<()> {
    let share = PathBuf::from(std::env::args_os().nth(1).ok_or(std::io::Error::other("usage: manual FOLDER"))?);
    std::fs::create_dir_all(share.join("man/man1"))?;
    clap_mangen::generate_to(hybridge::cli::command(), share.join("man/man1"))?;

    for (shell, folder, file) in [
        (Shell::Bash, "bash-completion/completions", "hybridge"),
        (Shell::Fish, "fish/vendor_completions.d", "hybridge.fish"),
        (Shell::Zsh, "zsh/site-functions", "_hybridge"),
    ] {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut hybridge::cli::command(), "hybridge", &mut script);
        std::fs::create_dir_all(share.join(folder))?;
        std::fs::write(share.join(folder).join(file), script)?;
    }
    Ok(())
}
