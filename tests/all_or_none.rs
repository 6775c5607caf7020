//! A call writes all of its files or none. Root may write anywhere, so these calls are made by another user.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::support::sandbox::{BINARY, Run, Sandbox};

const NOBODY: u32 = 65534;

/// A folder `work`, in which the calls are made.
struct Desk(Sandbox);

impl Desk {
    fn with(files: &[(&str, &str)]) -> Desk {
        let desk = Desk(Sandbox::new());
        files.iter().for_each(|(name, text)| desk.0.write(&format!("work/{name}"), text));
        // The other user may not get to where the binary was built.
        desk.0.shell(&format!("cp '{BINARY}' hybridge && chmod 755 . hybridge")).exits(0);
        if desk.is_root() {
            desk.0.shell(&format!("chown -R {NOBODY}:{NOBODY} work")).exits(0);
        }
        desk
    }

    fn is_root(&self) -> bool {
        self.0.path(".").metadata().unwrap().uid() == 0
    }

    fn shell(&self, line: &str) -> Run {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("PATH=\"$PWD:$PATH\" && cd work && {line}")]);
        if self.is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        self.0.run_command(&mut command, "")
    }

    /// Every name, with the permissions and the content.
    fn state(&self) -> String {
        self.shell("find . | sort | xargs ls -ld | awk '{print $1, $9}'; find . -type f | sort | xargs cksum").output()
    }

    #[track_caller]
    fn assert_changes_nothing(&self, line: &str, message: &str) {
        let before = self.state();
        self.shell(line).exits(2).says(message);
        assert_eq!(self.state(), before, "{line}");
    }

    #[track_caller]
    fn assert_fails_without(&self, folder: &str, line: &str) {
        self.shell(&format!("chmod a-w {folder}")).exits(0);
        self.assert_changes_nothing(line, "existing files are unchanged");
        self.shell(&format!("chmod u+w {folder}")).exits(0);
    }
}

const MODEL: [(&str, &str); 3] = [
    ("base/base.cif", "const int top = 3;\n"),
    ("mid/mid.cif", "import \"../base/base.cif\";\ninput int[0..top] level;\n"),
    ("app/app.cif", "import \"../mid/mid.cif\";\ninvariant level < top;\n"),
];

const TRANSFORM: &str = "hybridge transform base/base.cif mid/mid.cif app/app.cif -t elim-consts";

/// Such a file can be staged, but not be put in its place.
fn too_long_name() -> String {
    "n".repeat(300)
}

#[test]
fn a_read_only_folder_holds_back_all_files_of_a_model() {
    let desk = Desk::with(&MODEL);
    for folder in ["base", "mid", "app"] {
        desk.assert_fails_without(folder, &format!("{TRANSFORM} --in-place"));
    }
    desk.shell(&format!("{TRANSFORM} --in-place")).exits(0);
    assert_eq!(desk.shell("ls -A app base mid | grep -c cif; find . -name '.h*'; cat base/*").output(), "3\n");
}

/// A limit on the size of files fails a write as a full disk does.
#[test]
fn a_full_disk_holds_back_all_files_and_the_new_folder() {
    for (large, _) in MODEL {
        let desk = Desk::with(&MODEL);
        desk.shell(&format!("echo '// {}' >> {large}", "long ".repeat(1000))).exits(0);
        for destination in ["--in-place", "-o new/deep/"] {
            desk.assert_changes_nothing(
                &format!("trap '' XFSZ; ulimit -f 1; {TRANSFORM} {destination}"),
                "cannot write",
            );
        }
    }
}

#[test]
fn a_rename_that_fails_takes_back_those_before_it() {
    let desk = Desk::with(&MODEL);
    for old_files in ["true", "echo old | tee out/base.cif out/mid.cif out/app.cif"] {
        for name in ["base", "mid", "app"] {
            let link = format!("ln -sf {} out/{name}.cif", too_long_name());
            desk.shell(&format!("rm -rf out && mkdir out && {old_files} && {link}")).exits(0);
            desk.assert_changes_nothing(&format!("{TRANSFORM} -o out/"), &format!("cannot write `out/{name}.cif`"));
        }
    }
}

#[test]
fn a_report_that_cannot_be_written_holds_back_the_files() {
    let desk = Desk::with(&MODEL);
    desk.shell("head -c 2000 /dev/zero > report").exits(0);
    let line = format!("trap '' XFSZ; ulimit -f 1; {TRANSFORM} --in-place --explain >> report");
    desk.assert_changes_nothing(&line, "cannot write standard output");
}

#[test]
fn a_file_that_cannot_be_read_holds_back_those_that_it_may_import() {
    let desk = Desk::with(&MODEL);
    let line = "hybridge transform base/base.cif mid/misspelt.cif -t elim-consts --in-place";
    desk.assert_changes_nothing(line, "may import the others");
}

#[test]
fn a_run_writes_its_trace_log_and_plot_or_none() {
    let desk = Desk::with(&[("a.cif", "cont t der 1.0;"), ("trace/old", "1"), ("log/old", "2"), ("plot/old", "3")]);
    let call = "hybridge simulate a.cif --until 1 -o trace/old --log log/old --plot plot/old";
    for folder in ["trace", "log", "plot"] {
        desk.assert_fails_without(folder, call);
        let call = call.replace(&format!("{folder}/old"), &format!("{folder}/{}", too_long_name()));
        desk.assert_changes_nothing(&call, "cannot write");
    }
}

#[test]
fn a_package_tree_is_replaced_whole_or_not_at_all() {
    let [crossing, heater] = [include_str!("../fixtures/crossing.muml"), include_str!("../fixtures/heater.muml")];
    let desk = Desk::with(&[("crossing.muml", crossing), ("heater.muml", heater)]);
    desk.shell("hybridge convert crossing.muml --to stategraph2 --library bundled -o Plant/").exits(0);
    let folders = desk.shell("find Plant -type d").output();
    assert!(folders.lines().count() > 2, "{folders}");
    for folder in folders.lines() {
        desk.assert_fails_without(folder, "hybridge convert heater.muml --to modelica -o Plant/");
    }
    for output in ["Plant/", "new/Plant/"] {
        let call = format!("trap '' XFSZ; ulimit -f 1; hybridge convert heater.muml --to stategraph2 -o {output}");
        desk.assert_changes_nothing(&call, "cannot write");
    }
}
