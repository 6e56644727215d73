// Calculations, the Fit page, settings and the language switch.

import assert from "node:assert/strict";
import { browserTest, download } from "./harness.mjs";

const NO_DEVICE = { command: ["serve"] };
const button = (page, name) => page.getByRole("button", { name, exact: true });
const sheet = (page) => page.locator("#result:not(.stale) .sheet");

browserTest("every calculation's example computes from its form as it does through the API", NO_DEVICE, async ({ page, station, shot }) => {
  for (const { name } of await station.api("GET", "/calculations")) {
    await page.goto(`/calculations/${name}?example=true`);
    await sheet(page).waitFor();
    const fields = await page.locator("#calculation").evaluate((form) => String(new URLSearchParams(new FormData(form))));
    const typed = await fetch(`${station.url}/api/v1/calculations/${name}`, { method: "POST", body: new URLSearchParams(fields) });
    assert.deepEqual(await typed.json(), await station.api("POST", `/calculations/${name}`, { example: true }), name);
    await shot(`calculation-${name}`);
  }
});

browserTest("an error stands beside its field, and a sweep reaches the report", { ...NO_DEVICE, refused: ["422 /calculations/tap"] }, async ({ page, shot }) => {
  await page.goto("/calculations");
  await shot("calculations");
  await page.goto("/calculations/tap?example=true");
  await sheet(page).waitFor();
  const field = page.locator("[name=ball_circle_mm]");
  await field.fill("6o");
  assert.equal(await sheet(page).count(), 0);
  await field.press("Enter");
  await page.locator(".field", { has: field }).getByText("«6o» — не число").waitFor();
  assert.equal(await field.inputValue(), "6o");
  await shot("calculation-error");

  await field.fill("60,5");
  await page.getByText("График зависимости от одного параметра").click();
  await page.locator("[name='sweep.input']").selectOption("cone_angle_deg");
  await page.locator("[name='sweep.from']").fill("30");
  await page.locator("[name='sweep.to']").fill("42.5");
  await page.getByText("Сравнить с измерением").click();
  await page.getByLabel("Измеренное значение").fill("7,5");
  await button(page, "Рассчитать").click();
  await sheet(page).locator("svg").first().waitFor();
  await page.reload();
  await sheet(page).locator("svg").first().waitFor();
  assert.equal(await field.inputValue(), "60,5");
  const report = await download(button(page, "Отчёт"));
  assert.match(report.name, /^[А-Яа-яё].*\.html$/);
  assert.match(report.text, /60,5[^]*<svg/);
});

browserTest("rows are added and removed without losing what was typed", { ...NO_DEVICE, refused: ["422 /calculations/holder-compliance"] }, async ({ page }) => {
  await page.goto("/calculations/holder-compliance?example=true");
  const list = page.locator("[data-path=segments]");
  const count = await list.locator("li").count();
  await list.getByRole("button", { name: "Добавить строку" }).click();
  await page.locator(`[name='segments.${count + 1}.length_mm']`).fill("−3");
  await list.getByRole("button", { name: "Удалить строку" }).first().click();
  await button(page, "Рассчитать").click();
  const wrong = page.locator(`[name='segments.${count}.length_mm'][aria-invalid]`);
  assert.equal(await wrong.inputValue(), "−3");
});

browserTest("a table pasted from a spreadsheet gives its law and a prediction", NO_DEVICE, async ({ page, shot }) => {
  const points = [[10, 400], [20, 400], [30, 400], [40, 400], [20, 800], [20, 1200], [20, 1600]];
  const rows = points.map(([h, f], index) => [index + 1, h, f, (1.5 * h ** 0.25 * f ** 0.75).toFixed(3).replace(".", ",")].join("\t"));
  await page.getByRole("link", { name: "Аппроксимация", exact: true }).click();
  await page.locator("[name=text]").fill(["№\tH, мм\tF, мм²\tP, Н", ...rows].join("\n"));
  await page.getByLabel("Прогноз при H").fill("16");
  await page.getByLabel("Прогноз при F").fill("625");
  await button(page, "Найти зависимость").click();
  await sheet(page).locator("svg").first().waitFor();
  assert.match(await sheet(page).innerText(), /1,5[^]*0,25[^]*0,75[^]*375/);
  await shot("fit");
  assert.match((await download(button(page, "CSV"))).text, /^\ufeff[^]*\n16;625;374,99/);
});

browserTest("the instructor sets constants and a password, and signs in again", { ...NO_DEVICE, refused: ["403 /session"] }, async ({ page, station, shot }) => {
  await page.goto("/settings");
  await page.locator("[name='magnet.pole_width_mm']").fill("12,5");
  await page.locator("[name='magnet.gap_width_mm']").fill("3");
  await button(page, "Сохранить").click();
  await page.getByText("Сохранено.").waitFor();
  assert.equal((await station.api("GET", "/settings/bench")).magnet.pole_width_mm, 12.5);
  await shot("settings");

  await page.getByLabel("Новый пароль").fill("пароль 1");
  await page.getByLabel("Ещё раз").fill("пароль 1");
  await button(page, "Задать пароль").click();
  await button(page, "Выйти").click();
  await page.waitForURL(`${station.url}/`);
  await page.goto("/sign-in?next=/settings");
  await page.getByLabel("Пароль").fill("пароль 2");
  await button(page, "Войти").click();
  await page.getByText("неверный пароль").waitFor();
  await page.getByLabel("Пароль").fill("пароль 1");
  await button(page, "Войти").click();
  await page.getByRole("heading", { name: "Постоянные стенда" }).waitFor();
  await button(page, "English").click();
  await page.getByRole("heading", { name: "The bench's constants" }).waitFor();
});
