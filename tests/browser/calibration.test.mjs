// The calibration wizard, as an instructor goes through it.

import assert from "node:assert/strict";
import { browserTest } from "./harness.mjs";

const command = ["serve", "--simulator", "4"];

browserTest("an axis is calibrated, through a reload, and then checked", { command, refused: ["422 /calibrating/start"] }, async ({ page, shot }) => {
  const press = (/** @type {string} */ name) => page.getByRole("button", { name, exact: true }).click();
  await page.goto("/calibration");
  assert.equal(await page.getByLabel("Плечо").isVisible(), false);
  await page.locator("[name=axis]").selectOption("M");
  await page.locator("[name=weights]").fill("1; 2; 3,5");
  await press("Начать запись");
  await page.getByRole("alert").getByText("нужно плечо").waitFor();
  await page.getByLabel("Плечо").fill("250");
  await shot("calibration-start");
  await press("Начать запись");
  await page.locator("#simulate").waitFor();
  await page.reload();
  await page.locator("#live canvas").first().waitFor();
  await shot("calibration-loading");
  await press("Повесить грузы на имитаторе");
  await page.locator("#loadings").getByText("1; 2; 3,5").waitFor();
  await press("Показать протокол");
  await page.locator("#certificate").getByText("Гистерезис").waitFor();
  await shot("calibration-result");
  await press("Сохранить и применить");
  await page.locator("#files").getByText("Действует").waitFor();

  await page.getByRole("link", { name: "Проверка контрольным грузом" }).click();
  await page.locator("[name=axis]").selectOption("M");
  await page.locator("[name=weights]").fill("50");
  await page.locator("[name=unit]").selectOption("kgf·cm");
  await press("Начать запись");
  await press("Повесить грузы на имитаторе");
  await page.getByText("Тарировка верна").waitFor();
  await shot("calibration-check");
});

browserTest("TenzoDin's settings are uploaded", { command, refused: ["422 /calibrations"] }, async ({ page, shot }) => {
  const settings = "[machine_tenso_calib_tenso_channel_%00]\nnum_points=2\nadc_values_0=8e6\nnormal_values_0=0\nadc_values_1=9e6\nnormal_values_1=50\n";
  await page.goto("/calibration");
  await page.getByText("Загрузить готовую тарировку").click();
  await page.locator("[name=file]").setInputFiles({ name: "settings.ini", mimeType: "text/plain", buffer: Buffer.from(settings) });
  await page.locator("#import button").click();
  await page.getByText("не записана единица Pz").waitFor();
  await page.locator("[name=force_unit]").selectOption("kgf");
  await page.locator("#import button").click();
  await page.getByRole("link", { name: "Открыть протокол" }).click();
  await page.getByText("490,332").waitFor();
  await shot("calibration-tenzodin");
});
