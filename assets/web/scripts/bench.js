// The Bench page: its controls follow the station's status, whoever changed it.

import { api } from "./api.js";
import { mountLive } from "./live.js";
import { element, find, formatNumber, setText, t, toast } from "./page.js";

const record = find("#record", HTMLFormElement);
const trigger = find("#trigger", HTMLFormElement);
const link = find("#link", HTMLDetailsElement);
const port = find("#port", HTMLSelectElement);
const otherPort = find("#other-port", HTMLInputElement);
const windowLength = find("#window", HTMLSelectElement);
let isFirstStatus = true;

/**
 * Makes a form's one button start or stop something, so that it keeps the keyboard's focus.
 * @param {HTMLFormElement} form
 * @param {boolean} isOn
 * @param {boolean} canStart
 */
function showSwitch(form, isOn, canStart) {
  const button = find("button", HTMLButtonElement, form);
  form.dataset.api = isOn ? "DELETE" : form.dataset.start;
  button.disabled = !isOn && !canStart;
  button.classList.toggle("danger", isOn);
  setText(button, (isOn ? button.dataset.on : button.dataset.off) ?? "");
}

/** @param {import("./live.js").Status} status */
function showChannels({ readings }) {
  const channel = find("[name=channel]", HTMLSelectElement, trigger);
  if (readings.map(({ name }) => name).join("") !== channel.textContent) {
    channel.replaceChildren(...readings.map(({ name }) => new Option(name, name, name === "Py", name === "Py")));
  }
  setText(find(".unit", HTMLElement, trigger), readings[channel.selectedIndex]?.unit_text ?? "");
}

/** @param {import("./live.js").Status} status */
function showFacts({ origin, settings, rate_hz, calibration, counters }) {
  const facts = {
    device: origin?.device,
    driver: settings?.driver,
    rate: rate_hz && formatNumber(rate_hz, Number.isInteger(rate_hz) ? 0 : 1),
    calibration: calibration && `${calibration.name} ${new Date(`${calibration.date}T12:00`).toLocaleDateString(document.documentElement.lang)}`,
    lost: counters.lost,
    rejected: counters.rejected,
  };
  for (const [name, value] of Object.entries(facts)) setText(find(`[data-fact=${name}]`, HTMLElement), String(value ?? "—"));
}

/** @param {import("./live.js").Status} status */
function onStatus(status) {
  const { recording, finished } = status;
  const canStart = status.link === "streaming" && !recording;
  showSwitch(record, recording !== null, canStart);
  showSwitch(trigger, status.trigger !== null, canStart);
  showChannels(status);
  showFacts(status);
  const saved = find("#saved", HTMLAnchorElement);
  saved.hidden = !finished;
  if (finished) {
    saved.href = `/recordings/${finished.id}`;
    setText(saved, t("script.bench.saved", { id: finished.id }));
  }
  find("#simulator", HTMLElement).hidden = !status.has_simulator;
  if (isFirstStatus) {
    link.open = status.link !== "streaming" && status.link !== "connecting";
    find("#trigger-fold", HTMLDetailsElement).open = status.trigger !== null;
  }
  isFirstStatus = false;
}

async function listPorts() {
  /** @type {{port: string, description: string}[]} */
  const ports = await api("GET", "/ports");
  for (const { port: name, description } of ports) {
    const option = [...port.options].find(({ value }) => value === name) ?? find("optgroup", HTMLElement, port).appendChild(element("option"));
    option.value = name;
    setText(option, description ? `${name} (${description})` : name);
  }
}

function showPortChoice() {
  otherPort.hidden = otherPort.disabled = port.selectedOptions[0]?.id !== "port-other";
  find("#line-settings", HTMLElement).hidden = port.value === "simulator";
}

/**
 * @param {HTMLButtonElement} button
 */
async function operateSimulator(button) {
  const { scene, fault } = button.dataset;
  if (fault) return api("POST", "/simulator/fault", fault === "unplug" ? { fault, duration_s: 1e6 } : { fault });
  const { duration_s } = await api("POST", "/simulator/scene", { scene });
  button.setAttribute("aria-pressed", "true");
  setTimeout(() => button.removeAttribute("aria-pressed"), duration_s * 1000);
}

const live = mountLive(find("#live", HTMLElement), { onStatus, window_s: Number(windowLength.value) });
windowLength.addEventListener("change", () => live.update({ window_s: Number(windowLength.value) }));
find("[name=name]", HTMLInputElement, record).addEventListener("input", ({ target }) => {
  if (target instanceof HTMLInputElement) find("[name=name]", HTMLInputElement, trigger).value = target.value;
});
find("#disconnect", HTMLElement).addEventListener("click", () => api("DELETE", "/bench/link").catch(toast));
find("#simulator", HTMLElement).addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement) operateSimulator(target).catch(toast);
});
port.addEventListener("change", showPortChoice);
port.addEventListener("focus", () => listPorts().catch(toast));
showPortChoice();
listPorts().catch(toast);
