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
