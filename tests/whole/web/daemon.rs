//! A running `udm serve`, and requests to it.

use std::io::{BufReader, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::support::{Running, Sandbox, eventually};

pub const FORM: (&str, &str) = ("Content-Type", "application/x-www-form-urlencoded");

pub struct Daemon {
    pub url: String,
    pub process: Running,
}

pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Answer {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {}", self.text))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    /// The cookie that was set, as a browser would send it back.
    pub fn cookie(&self) -> &str {
        self.header("set-cookie").split(';').next().unwrap()
    }
}

impl Daemon {
    /// Unless the options name a source there is none, so that no real device is searched for.
    pub fn start(sandbox: &Sandbox, options: &[&str]) -> Self {
        match options.contains(&"--simulator") || options.contains(&"--port") {
            true => Self::launch(sandbox, options),
            false => Self::launch(sandbox, &[options, &["--no-device"]].concat()),
        }
    }

    pub fn launch(sandbox: &Sandbox, options: &[&str]) -> Self {
        Self::spawn(sandbox.command(&[&["serve"], options].concat()))
    }

    pub fn spawn(mut command: Command) -> Self {
        command
            .args(["--listen", "0", "--json"])
            .env_remove("UDM_LANG")
            .env("LC_ALL", "en_GB.UTF-8");
        let mut process = Running(command.stdout(Stdio::piped()).spawn().unwrap());
        let printed = BufReader::new(process.0.stdout.take().unwrap());
        let mut documents = serde_json::Deserializer::from_reader(printed).into_iter::<Value>();
        let announcement = documents.next().unwrap().unwrap();
        let url = announcement["url"]
            .as_str()
            .unwrap_or_else(|| panic!("{announcement}"));
        Self {
            url: url.to_owned(),
            process,
        }
    }

    pub fn connect(&self) -> TcpStream {
        TcpStream::connect(self.url.trim_start_matches("http://")).unwrap()
    }

    /// Asks for the live feed, and leaves it unread.
    pub fn ask_for_feed(&self) -> TcpStream {
        let mut connection = self.connect();
        let request = b"GET /api/v1/bench/events HTTP/1.1\r\nHost: localhost\r\n\r\n";
        connection.write_all(request).unwrap();
        connection
    }

    pub fn await_samples(&self, samples: u64) {
        eventually("samples are recorded", || {
            let recorded = self.get("/bench")["recording"]["samples"].as_u64();
            recorded.filter(|recorded| *recorded >= samples)
        });
    }

    /// `line` is a method and a path: `GET /bench`.
    pub fn open(
        &self,
        line: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> ureq::http::Response<ureq::Body> {
        let (method, path) = line.split_once(' ').unwrap();
        let mut request = Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.url));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let settings = ureq::Agent::config_builder()
            .proxy(None)
            .http_status_as_error(false)
            .max_redirects(0);
        let agent = settings.build().new_agent();
        match body {
            [] => agent.run(request.body(()).unwrap()),
            _ => agent.run(request.body(body).unwrap()),
        }
        .unwrap()
    }

    #[track_caller]
    pub fn send(&self, line: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Answer {
        let (head, mut body) = self.open(line, headers, body.as_ref()).into_parts();
        let text = String::from_utf8_lossy(&body.read_to_vec().unwrap()).into_owned();
        // Scripts name the mark of a missing message themselves.
        assert!(
            line.contains(".js") || !text.contains('⟦'),
            "a message is missing: {text}"
        );
        Answer {
            status: head.status.as_u16(),
            headers: head.headers,
            text,
        }
    }

    /// A call under `/api/v1` that must end with this status.
    #[track_caller]
    pub fn expect(&self, status: u16, line: &str, body: Value) -> Value {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        let answer = self.send(&line.replacen(' ', " /api/v1", 1), &[], body);
        assert_eq!(answer.status, status, "{line}: {}", answer.text);
        answer.json()
    }

    #[track_caller]
    pub fn call(&self, line: &str, body: Value) -> Value {
        self.expect(200, line, body)
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.call(&format!("GET {path}"), Value::Null)
    }

    #[track_caller]
    pub fn page(&self, path: &str) -> String {
        let answer = self.send(&format!("GET {path}"), &[], "");
        assert_eq!(answer.status, 200, "{path}: {}", answer.text);
        answer.text
    }

    pub fn upload(&self, name: &str, contents: &[u8], fields: &[(&str, &str)]) -> Answer {
        let part = |name: &str| format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"");
        let fields: String = fields
            .iter()
            .map(|(name, value)| format!("{}\r\n\r\n{value}\r\n", part(name)))
            .collect();
        let head = format!("{fields}{}; filename=\"{name}\"\r\n\r\n", part("file"));
        let body = [head.as_bytes(), contents, b"\r\n--cut--\r\n"].concat();
        let media_type = ("Content-Type", "multipart/form-data; boundary=cut");
        self.send("POST /api/v1/recordings", &[media_type], body)
    }
}
