//! What an installed program needs around it: a first start, completions, the service.

use serde_json::Value;

use crate::support::Sandbox;

#[test]
fn completions_know_commands_and_options_in_every_shell() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = sandbox.run(&["completions", shell]);
        for word in ["record", "analyze", "dialect"] {
            assert!(script.contains(word), "{shell} lacks {word}");
        }
        let document = sandbox.json(&["completions", shell]);
        assert_eq!(document["shell"], Value::from(shell));
        assert_eq!(document["script"].as_str().unwrap().trim(), script.trim());
    }
    sandbox.refuses(2, "completions cmd", "bash");
    assert!(!sandbox.path("data").exists());
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::unix::fs::PermissionsExt;
    use std::process::{Command, Stdio};

    use crate::support::{Running, Sandbox, eventually};
    use crate::web::daemon::Daemon;

    /// `udm` alone on a desktop whose browser only notes each address in the file `opened`.
    fn double_click(sandbox: &Sandbox) -> Command {
        sandbox.write("xdg-open", "#!/bin/sh\necho \"$1\" >>opened\n");
        std::fs::set_permissions(sandbox.path("xdg-open"), PermissionsExt::from_mode(0o755))
            .unwrap();
        let mut command = sandbox.command(&[]);
        command.env("PATH", sandbox.path("")).env("DISPLAY", ":0");
        command.stdin(Stdio::null()).stdout(Stdio::null());
        command.stderr(Stdio::null());
        command
    }

    fn opened(sandbox: &Sandbox, count: usize) -> Vec<String> {
        eventually("the browser was started", || {
            let noted = std::fs::read_to_string(sandbox.path("opened")).ok()?;
            let addresses: Vec<_> = noted.lines().map(str::to_owned).collect();
            (addresses.len() == count).then_some(addresses)
        })
    }

    #[test]
    fn a_double_click_starts_the_station_and_a_second_one_only_opens_its_page() {
        let sandbox = Sandbox::new();
        // A remembered port keeps the station from searching this computer's own.
        let port = sandbox.path("port").display().to_string();
        drop(Daemon::start(&sandbox, &["--port", &port]));
        let mut click = double_click(&sandbox);
        let process = Running(click.spawn().unwrap());
        let url = opened(&sandbox, 1)[0].trim_end_matches('/').to_owned();
        let daemon = Daemon { url, process };
        assert_eq!(daemon.get("/bench")["settings"]["port"], port);

        assert!(click.status().unwrap().success());
        assert_eq!(opened(&sandbox, 2)[1], format!("{}/", daemon.url));
    }

    #[test]
    fn without_a_desktop_no_arguments_give_help_and_start_nothing() {
        let sandbox = Sandbox::new();
        // Were a station to start after all, it would fail here at once.
        sandbox.write("data", "");
        let mut command = sandbox.command(&[]);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        let output = command.env("UDM_LANG", "ru").output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{said}");
        assert!(said.contains("Commands:") && said.contains("без прибора: udm demo"));
    }

    #[test]
    fn bash_completes_a_command_and_an_options_value() {
        let sandbox = Sandbox::new();
        sandbox.write("udm.bash", sandbox.run("completions bash"));
        let complete = |line: &str| {
            let script = format!(
                "source ./udm.bash; COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
                 _udm udm ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[*]}}"
            );
            let mut bash = Command::new("bash");
            bash.args(["-c", &script]).current_dir(sandbox.path(""));
            String::from_utf8(bash.output().unwrap().stdout).unwrap()
        };
        assert_eq!(complete("udm rec"), "record\n");
        assert_eq!(complete("udm record --driver ten"), "tenzodin\n");
    }
}
