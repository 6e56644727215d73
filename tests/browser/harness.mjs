// Runs a test against a station of its own in headless Chromium. Any console error fails it.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";

const BINARY = resolve(process.env.UDM_BINARY ?? "target/debug/udm");
/** Only ends a hung test. */
const PATIENCE_MS = Number(process.env.UDM_PATIENCE_S ?? 90) * 1000;

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = folders.flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const found = process.env.UDM_CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, "put chromium on PATH, or name it in UDM_CHROMIUM");
  return found;
}

export class Station {
  folder = mkdtempSync(join(tmpdir(), "udm-"));
  url = "";
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #process;

  /** @param {string[]} command */
  constructor(command) {
    this.command = command;
  }

  /** Starts the program; after `stop`, at the same address and on the same data. */
  async start() {
    const port = this.url ? new URL(this.url).port : "0";
    const options = ["--listen", port, "--data", this.folder, "--json"];
    // A test must not go looking for this computer's real devices.
    if (this.command.join(" ") === "serve") options.push("--no-device");
    const child = spawn(BINARY, [...this.command, ...options], { stdio: ["ignore", "pipe", "inherit"] });
    this.#process = child;
    this.url = await new Promise((ready, failed) => {
      let printed = "";
      child.stdout.on("data", (chunk) => {
        printed += chunk;
        const url = /"url": "(.*?)"/.exec(printed)?.[1];
        if (url) ready(url);
      });
      child.on("error", failed).on("exit", () => failed(new Error(`the station ended: ${printed}`)));
    });
  }

  /** @param {NodeJS.Signals} [signal] */
  async stop(signal = "SIGTERM") {
    if (this.#process?.kill(signal)) await once(this.#process, "exit");
    this.#process = undefined;
  }

  /**
   * @param {string} method
   * @param {string} path What follows `/api/v1`.
   * @param {unknown} [body]
   */
  async api(method, path, body) {
    const response = await fetch(`${this.url}/api/v1${path}`, { method, body: JSON.stringify(body) });
    const answer = await response.json();
    assert.ok(response.ok, `${method} ${path}: ${answer.error}`);
    return answer;
  }
}

/**
 * `errors` holds the console's errors so far; a test removes those that it caused on purpose.
 * `refused` lists the calls to the API that must fail, such as "422 /works/1/points"; no other may.
 * With UDM_SCREENSHOTS set, `shot(name)` saves a picture in that folder.
 *
 * @typedef {object} Scene
 * @property {import("playwright-core").Page} page Already on the front page.
 * @property {Station} station
 * @property {string[]} errors
 * @property {(name: string) => Promise<void>} shot
 *
 * @param {string} name
 * @param {{command?: string[], locale?: string, phone?: boolean, refused?: string[]}} options
 * @param {(scene: Scene) => Promise<void>} body
 */
export function browserTest(name, { command = ["serve", "--simulator"], locale = "ru-RU", phone = false, refused = [] }, body) {
  test(name, async (context) => {
    const station = new Station(command);
    context.after(async () => {
      await station.stop();
      rmSync(station.folder, { recursive: true });
    });
    await station.start();
    const browser = await chromium.launch({
      executablePath: findChromium(),
      env: { ...process.env, LC_ALL: "C.UTF-8" },
      args: [
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    try {
      const viewport = phone ? { width: 390, height: 780 } : { width: 1366, height: 768 };
      const session = await browser.newContext({ baseURL: station.url, locale, viewport, hasTouch: phone });
      session.setDefaultTimeout(PATIENCE_MS);
      const errors = [];
      const refusals = new Set();
      session.on("console", (line) => {
        if (line.type() !== "error") return;
        const error = `${line.text()} at ${line.location().url}`;
        const call = /status of (\d+) .* at .*\/api\/v1([^?]*)/.exec(error)?.slice(1).join(" ");
        if (refused.includes(call)) refusals.add(call);
        else errors.push(error);
      });
      session.on("weberror", (failure) => errors.push(String(failure.error().stack)));
      const page = await session.newPage();
      const shot = async (/** @type {string} */ name) => {
        const folder = process.env.UDM_SCREENSHOTS;
        if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true, caret: "initial" });
      };
      await page.goto("/");
      await body({ page, station, errors, shot }).catch(async (failure) => {
        await shot("failure");
        throw errors.length ? new Error(`${failure.stack}\nconsole: ${errors.join("\n")}`) : failure;
      });
      assert.deepEqual(errors, []);
      assert.deepEqual(refusals, new Set(refused));
      assert.doesNotMatch(await page.locator("body").innerText(), /⟦/);
    } finally {
      await browser.close();
    }
  });
}

/**
 * Clicks something that downloads a file.
 * @param {import("playwright-core").Locator} link
 */
export async function download(link) {
  const [file] = await Promise.all([link.page().waitForEvent("download"), link.click()]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), "utf8") };
}
