fn main() -> std::process::ExitCode {
    udm_station::run(std::env::args_os())
}
