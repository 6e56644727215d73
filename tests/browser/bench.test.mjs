// The Bench page on the simulator.

import assert from "node:assert/strict";
import { browserTest, download } from "./harness.mjs";

const button = (page, name) => page.getByRole("button", { name, exact: true });

/** Waits until a readout's text holds a number that passes `test`. */
function reads(page, selector, low, high) {
  const check = ([selector, low, high]) => {
    const text = document.querySelector(selector)?.textContent ?? "";
    const value = parseFloat(text.replace(/^пик /, "").replace("−", "-").replace(",", "."));
    return value >= low && value <= high;
  };
  return page.waitForFunction(check, [selector, low, high]);
}

browserTest("the bench zeroes, records through an unplug and holds the peak", {}, async ({ page, station, shot }) => {
  await page.getByRole("link", { name: "Открыть стенд" }).click();
  await page.locator("#simulation").getByText("ИМИТАЦИЯ").waitFor();
  await button(page, "Установить ноль").click();
  await page.getByText("Ноль установлен.").waitFor();
  await reads(page, "[data-channel=Py] .readout-value", -3, 3);

  await page.getByLabel("Название записи").fill("Образец 1");
  await page.keyboard.press("Enter");
  await page.getByText(/^Идёт запись/).waitFor();
  const { truth } = await station.api("POST", "/simulator/scene", { scene: "shift" });
  await reads(page, "[data-channel=Py] .readout-notes span", truth.peaks[0] * 0.97, Infinity);
  await reads(page, "[data-channel=Py] .readout-value", -10, 10);
  await reads(page, "[data-channel=Py] .readout-notes span", truth.peaks[0] * 0.97, truth.peaks[0] * 2);
  await shot("bench");

  await button(page, "Вынуть кабель").click();
  await page.locator(".live[data-link=away]").waitFor();
  await page.locator("[data-channel=Py] .readout-value", { hasText: "—" }).waitFor();
  await page.reload();
  await button(page, "Вставить кабель").click();
  await page.locator(".live[data-link=streaming]").waitFor();
  await button(page, "Остановить запись").click();
  await page.getByRole("link", { name: /Запись 1 сохранена/ }).click();
  await page.getByRole("heading", { name: /Образец 1.*ИМИТАЦИЯ.*есть пропуски/ }).waitFor();
  await page.locator("#viewer[data-span]").waitFor();
  assert.equal(await page.locator("[name=channel] :checked").innerText(), "Py");
  await shot("recorded");
});

browserTest("a level starts a recording, and the bar warns before an overload", { refused: ["422 /bench/trigger"] }, async ({ page, station, shot }) => {
  await page.goto("/bench");
  await button(page, "Установить ноль").click();
  await page.getByText("Ноль установлен.").waitFor();
  await page.getByText("Запуск по уровню").click();
  await button(page, "Ждать порога").click();
  await page.locator(".field .error", { hasText: "нужно указать значение" }).waitFor();
  await page.locator("[name=level]").fill("100,5");
  await page.getByLabel("Секунд после").fill("0,5");
  await button(page, "Ждать порога").click();
  await page.getByText("Ожидание порога").waitFor();

  const { range } = (await station.api("GET", "/bench")).readings[1];
  await station.api("POST", "/simulator/scene", { scene: "weights", loads: [0.9, 0.9, 1.5].map((share) => [0, share * range, 0, 0]) });
  await page.locator("[data-channel=Py]").getByText("у предела").waitFor();
  await shot("bench-near-limit");
  await page.locator("[data-channel=Py]").getByText(/перегрузка/i).waitFor();
  await page.getByRole("link", { name: /Запись 1 сохранена/ }).waitFor();
});

browserTest("readings go blank while the station is down, and resume by themselves", {}, async ({ page, station, errors }) => {
  await page.goto("/bench");
  await button(page, "Начать запись").click();
  await page.getByText(/^Идёт запись: [1-9]/).waitFor();
  await station.stop("SIGKILL");
  await page.getByText("Станция не отвечает").waitFor();
  await page.locator("[data-channel=Py] .readout-value", { hasText: "—" }).waitFor();
  await station.start();
  await reads(page, "[data-channel=Py] .readout-value", -1000, 1000);
  assert.equal((await station.api("GET", "/recordings/1")).outcome, "interrupted");
  assert.ok(errors.splice(0).every((error) => error.includes("/bench/events")));
});

browserTest("a live feed that was refused is asked for again", {}, async ({ page, errors }) => {
  await page.route("**/bench/events*", (route) => route.fulfill({ status: 503 }), { times: 1 });
  await page.goto("/bench");
  await reads(page, "[data-channel=Py] .readout-value", -1000, 1000);
  assert.match(errors.splice(0).join(), /503/);
});

browserTest("a student without a device picks the simulator on a phone", { command: ["serve"], phone: true }, async ({ page, shot }) => {
  await page.goto("/bench");
  await page.getByText("Прибор не подключён.").waitFor();
  assert.ok(await page.locator("#simulation").isHidden());
  await page.getByLabel("Порт", { exact: true }).selectOption("simulator");
  await button(page, "Подключить").click();
  await page.locator("#simulation").waitFor();
  await button(page, "Поворот патрона").click();
  await reads(page, "[data-channel=M] .readout-notes span", 2, 1000);
  await shot("bench-phone");
  for (const path of ["/bench", "/", "/recordings", "/calculations/mandrel", "/fit", "/settings"]) {
    await page.goto(path);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390, path);
  }
});

browserTest("the bench saves a support file", {}, async ({ page, shot }) => {
  await page.getByRole("link", { name: "Открыть стенд" }).click();
  await page.locator("#link > summary").click();
  const link = page.getByRole("link", { name: "Сохранить файл для поддержки" });
  await link.scrollIntoViewIfNeeded();
  await shot("bench-support");
  assert.match((await download(link)).name, /^udm-support-.*\.zip$/);
});
