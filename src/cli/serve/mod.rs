//! `udm serve`: the station as a daemon, with its page.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use clap::{Args, Subcommand};
use serde_json::json;
use tokio::net::TcpListener;

use super::Context;
use crate::message::{ErrorKind, Result};
use crate::web;

const USUAL_PORT: u16 = 8600;
const SHORTEST_KEY: usize = 8;

#[derive(Subcommand)]
pub enum Command {
    /// Run the station and serve its page
    Serve {
        #[command(flatten)]
        server: ServerArgs,
    },
}

#[derive(Args, Default)]
pub struct ServerArgs {
    /// Where to listen: a port, an address, or both; port 0 takes a free one [default: 127.0.0.1:8600]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    pub listen: Option<SocketAddr>,
    /// The key that every browser and program must give; needed to listen on a network
    #[arg(long, env = "UDM_KEY", hide_env_values = true)]
    pub key: Option<String>,
    /// Open the page in the browser
    #[arg(long)]
    pub open: bool,
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Serve { server } = self;
        serve(context, server)
    }
}

fn parse_address(typed: &str) -> Result<SocketAddr, String> {
    let spelled = typed.replace("localhost", "127.0.0.1");
    let port = spelled.trim_start_matches(':').parse::<u16>();
    port.map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port)))
        .or_else(|_| spelled.parse::<IpAddr>().map(|ip| (ip, USUAL_PORT).into()))
        .or_else(|_| spelled.parse())
        .map_err(|_| "expected something like 8600, 0.0.0.0 or 192.168.1.5:8600".to_owned())
}

fn serve(context: &Context, arguments: ServerArgs) -> Result<()> {
    let is_public = arguments
        .listen
        .is_some_and(|address| !address.ip().is_loopback());
    match &arguments.key {
        None if is_public => Err(fault!("serve.key_needed")),
        Some(key) if key.chars().count() < SHORTEST_KEY => {
            Err(fault!("serve.short_key", least = SHORTEST_KEY))
        }
        _ => Ok(()),
    }
    .map_err(|error| error.of_kind(ErrorKind::Usage))?;
    let options = web::Options {
        folder: context.data_folder()?,
        key: arguments.key,
        chosen_lang: context.lang_is_chosen.then_some(context.lang),
        system_lang: context.lang,
    };
    let runtime = tokio::runtime::Runtime::new()
        .map_err(|cause| fault!("web.error.internal", cause = cause))?;
    runtime.block_on(async {
        let (listener, url) = listen(arguments.listen).await?;
        let announcement = text!("serve.ready", url = &url).render(context.lang);
        context.print(&announcement, &json!({"url": url}))?;
        web::serve(listener, options, async {
            drop(tokio::signal::ctrl_c().await)
        })
        .await
    })
}

/// The listener, and its address as this computer reaches it.
async fn listen(chosen: Option<SocketAddr>) -> Result<(TcpListener, String)> {
    let wanted = chosen.unwrap_or((Ipv4Addr::LOCALHOST, USUAL_PORT).into());
    let failed = |cause| {
        fault!(
            "serve.cannot_listen",
            address = wanted.to_string(),
            cause = cause
        )
    };
    let listener = match TcpListener::bind(wanted).await {
        Err(_) if chosen.is_none() => TcpListener::bind((wanted.ip(), 0)).await,
        bound => bound,
    }
    .map_err(failed)?;
    let mut address = listener.local_addr().map_err(failed)?;
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    Ok((listener, format!("http://{address}")))
}
