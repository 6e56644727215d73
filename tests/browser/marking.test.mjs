// A pair of students work the calculation themselves, with two mistakes; then their instructor looks.

import assert from "node:assert/strict";
import { browserTest, download } from "./harness.mjs";

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const follow = (page, name) => page.getByRole("link", { name }).first().click();
const see = (page, text) => page.getByText(text).first().waitFor();

browserTest("a pair is marked step by step, and sees the working only after answering", { command: ["serve", "--simulator", "5"] }, async ({ page, station, shot }) => {
  await page.goto("/instructor");
  await page.locator("#hiding tr", { hasText: "метчиков" }).getByRole("button", { name: "Скрыть" }).click();
  await see(page, "после своих ответов");

  await page.goto("/labs?lab=tap");
  await page.getByLabel("Фамилия и имя").fill("Студент 1");
  await page.locator("#team summary").click();
  await page.locator("#team input").first().fill("Студент 2");
  await page.getByLabel("Группа").fill("МТ-31");
  await page.getByLabel("Вариант").selectOption("1");
  await shot("marking-begin");
  await page.getByRole("button", { name: "Начать работу" }).dblclick();
  await page.waitForURL(/inputs/);
  await shot("marking-hidden");

  const answer = async (tries, given) => {
    for (const [key, value] of Object.entries(given)) await page.locator(`#answers [name=${key}]`).fill(value);
    await press(page, "Проверить");
    await see(page, `Попыток: ${tries}.`);
  };
  await answer(1, { cutting_torque_nm: "1,156", set_torque_nm: "1,27" });
  await see(page, "перепутаны килограмм-силы и ньютоны");
  await see(page, "следует из прежней ошибки");
  assert.doesNotMatch(await page.content(), /11[.,]3|12[.,]47|15[.,]67/);
  await shot("marking-first-try");
  await answer(2, { cutting_torque_nm: "11,3", set_torque_nm: "12,5", spring_force_n: "388", gap_mm: "1,3" });
  await see(page, "подставлен радиус");
  await see(page, /15,67\sмм/);
  await shot("marking-second-try");

  await follow(page, /К подготовке/);
  await follow(page, /К измерениям/);
  await press(page, "Начать запись");
  await press(page, "Выполнить на имитаторе");
  await see(page, "Теперь остановите запись");
  await press(page, "Остановить запись");
  await page.getByRole("button", { name: "Принять", exact: true }).dblclick();
  await page.locator("#points tr").nth(2).waitFor();
  assert.equal((await station.api("GET", "/works/1")).points.length, 3);
  await follow(page, /К сравнению/);
  await shot("marking-compare");

  await page.goto("/instructor");
  assert.equal(await page.getByRole("row", { name: /Студент [12].*3 из 4.*попыток: 2/ }).count(), 2);
  assert.equal(await page.getByText("общая запись").count(), 0);
  assert.equal((await station.api("GET", "/results")).statistics[0].works, 1);
  await shot("marking-instructor");
  assert.match((await download(page.getByRole("link", { name: "CSV для Excel" }))).text, /Студент 2;.*;4;3;2;2\r?\n/);
});
