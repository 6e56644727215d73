// The instructor adds a class, deals variants and takes the table away.

import assert from "node:assert/strict";
import { browserTest, download } from "./harness.mjs";

browserTest("a pasted class list gets variants and appears in the exported table", {}, async ({ page, shot }) => {
  await page.goto("/instructor");
  await page.getByRole("link", { name: "Список студентов" }).click();
  await page.getByLabel("Фамилии, по одной в строке").fill("Группа МТ-21\n1. Студент 1\n2. Студент 2\n3. Студент 3");
  await page.getByRole("button", { name: "Добавить", exact: true }).click();
  await page.getByRole("button", { name: "Раздать варианты" }).click();
  const third = page.getByRole("row", { name: "Студент 3 3" });
  await third.waitFor();
  await shot("class");
  await third.getByRole("button", { name: "Убрать" }).click();
  await third.waitFor({ state: "detached" });

  await page.getByRole("link", { name: "Ведомость" }).click();
  await page.getByLabel("Группа").selectOption("МТ-21");
  await page.getByRole("button", { name: "Показать" }).click();
  await page.waitForURL(/group=/);
  const file = await download(page.getByRole("link", { name: "CSV для Excel" }));
  assert.equal(file.name, "Ведомость МТ-21.csv");
  assert.match(file.text, /МТ-21;Студент 2;Магнитная плита;2;.*не начата/);
  assert.doesNotMatch(file.text, /Студент 3/);
});

browserTest("the title page from Settings stands on a report", {}, async ({ page, station, shot }) => {
  await page.goto("/settings");
  const form = page.locator("#title-page");
  await form.getByLabel("Учебное заведение").fill("Министерство\nУниверситет <1>");
  await form.getByLabel("Преподаватель").fill("Преподаватель 1");
  await form.getByRole("button").click();
  await page.getByText("Сохранено").waitFor();
  await shot("settings-title-page");
  await station.api("POST", "/works", { lab: "tap", student: "Студент 1", variant: 3 });
  await page.goto("/labs/1/print");
  assert.match(await page.locator(".cover").innerText(), /^Министерство\s+Университет <1>[^]*Студент 1[^]*Преподаватель 1/);
});
