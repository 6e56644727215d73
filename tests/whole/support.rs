//! Runs `udm` in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::Value;

/// A command's arguments: a line as it is typed, or a list where some of them hold spaces.
pub trait Words {
    fn words(&self) -> Vec<&str>;
}

impl Words for &str {
    fn words(&self) -> Vec<&str> {
        self.split(' ').collect()
    }
}

impl Words for String {
    fn words(&self) -> Vec<&str> {
        self.split(' ').collect()
    }
}

impl Words for &[&str] {
    fn words(&self) -> Vec<&str> {
        self.to_vec()
    }
}

impl<const N: usize> Words for &[&str; N] {
    fn words(&self) -> Vec<&str> {
        self.to_vec()
    }
}

impl Words for &Vec<&str> {
    fn words(&self) -> Vec<&str> {
        self.to_vec()
    }
}

/// A temporary working folder, with the store in `data` inside it.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: impl Words) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_udm"));
        command.args(arguments.words()).current_dir(self.0.path());
        command
            .env("UDM_DATA", self.path("data"))
            .env("UDM_LANG", "en");
        command
    }

    /// Stdout of a command that must succeed and lack no message.
    #[track_caller]
    pub fn run(&self, arguments: impl Words) -> String {
        self.finished(arguments, 0).0
    }

    #[track_caller]
    pub fn json(&self, arguments: impl Words) -> Value {
        serde_json::from_str(&self.run(&[arguments.words(), vec!["--json"]].concat())).unwrap()
    }

    /// Stderr of a command that must exit with this code.
    #[track_caller]
    pub fn fails(&self, code: i32, arguments: impl Words) -> String {
        self.finished(arguments, code).1
    }

    /// The same, where it must say `words`.
    #[track_caller]
    pub fn refuses(&self, code: i32, arguments: impl Words, words: &str) {
        assert_has(self.fails(code, arguments), words);
    }

    pub fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("data/udm.sqlite")).unwrap()
    }

    #[track_caller]
    fn finished(&self, arguments: impl Words, code: i32) -> (String, String) {
        let arguments = &arguments.words();
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(
            output.status.code(),
            Some(code),
            "{arguments:?}\n{stdout}\n{stderr}"
        );
        assert!(
            !stdout.contains('⟦') && !stderr.contains('⟦'),
            "a message is missing:\n{stdout}\n{stderr}"
        );
        (stdout, stderr)
    }
}

/// A process that is killed when its test ends, however it ends.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A file of the outside reference set, for `#[ignore]`d tests.
pub fn reference(name: &str) -> String {
    let folder =
        std::env::var_os("UDM_REFERENCE").expect("UDM_REFERENCE names the reference folder");
    Path::new(&folder)
        .join(name)
        .canonicalize()
        .unwrap()
        .display()
        .to_string()
}

/// Polls until `ready` gives something. The limit only ends a hung test.
#[track_caller]
pub fn eventually<T>(what: &str, mut ready: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(90);
    loop {
        if let Some(found) = ready() {
            return found;
        }
        assert!(Instant::now() < deadline, "never happened: {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

#[track_caller]
pub fn assert_close(found: &Value, expected: f64, relative: f64) {
    let close = found
        .as_f64()
        .is_some_and(|found| (found - expected).abs() <= relative * expected.abs());
    assert!(close, "{found} is not within {relative} of {expected}");
}

#[track_caller]
pub fn assert_has(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "“{words}” is not in:\n{text}");
}

/// The items of a JSON array.
#[track_caller]
pub fn items(list: &Value) -> &[Value] {
    list.as_array().expect("an array")
}

pub fn names(listed: &Value) -> Vec<String> {
    let name = |item: &Value| item["name"].as_str().unwrap().to_owned();
    items(listed).iter().map(name).collect()
}
