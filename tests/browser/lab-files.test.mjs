// An instructor makes a lab as the Russian guide says, and a student does it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { browserTest, download } from "./harness.mjs";

const guide = readFileSync("docs/ru/own-lab.md", "utf8");
const typed = /```toml\n(.*?)```/s.exec(guide)?.[1] ?? "";

/** A button's or a link's name, which the guide must give in just these words. */
const named = (name) => {
  assert.ok(guide.includes(`«${name}»`), name);
  return { name, exact: true };
};

const options = { command: ["serve", "--simulator", "10"], refused: ["422 /lab-files/preview"] };

browserTest("the guide's lab is uploaded from Notepad, edited, done and removed", options, async ({ page, shot }) => {
  const press = (name) => page.getByRole("button", named(name)).click();
  const follow = (name) => page.getByRole("link", named(name)).first().click();
  const see = (text) => page.getByText(text).first().waitFor();

  await follow("Преподавателю");
  await follow("Свои работы");
  const buffer = Buffer.from(`\ufeff${typed.replaceAll("\n", "\r\n")}`, "utf16le");
  await page.getByLabel("Файл работы").setInputFiles({ name: "тиски.toml.txt", mimeType: "text/plain", buffer });
  await press("Загрузить");
  await see("tiski.toml");
  await page.getByLabel("Файл работы").evaluate(async (input) => {
    const canvas = new OffscreenCanvas(3000, 2000);
    const noise = new ImageData(3000, 2000);
    noise.data.forEach((_, at) => (noise.data[at] = at % 4 === 3 ? 255 : Math.imul(at, at ^ 0x9e3779b9) >>> 24));
    canvas.getContext("2d").putImageData(noise, 0, 0);
    const files = new DataTransfer();
    files.items.add(new File([await canvas.convertToBlob({ type: "image/jpeg" })], "стенд.jpg", { type: "image/jpeg" }));
    if (files.files[0].size < 2e6) throw new Error("the photograph is not large");
    input.files = files.files;
    input.dispatchEvent(new Event("change"));
  });
  await press("Загрузить");
  await page.locator("b", { hasText: "стенд.jpg" }).waitFor();
  await shot("lab-files");

  await follow("Изменить");
  await see("ошибок нет");
  await page.locator("#preview").getByText("1890").first().waitFor();
  await shot("lab-editor");
  const editor = page.getByLabel("Файл работы");
  await editor.fill(typed.replace("2 * M", "2 * М"));
  await see("там стоит латинская M");
  await press("Показать строку");
  assert.match(await editor.evaluate((it) => it.value.slice(it.selectionStart, it.selectionEnd)), /^formula = "2 \* М/);
  await shot("lab-editor-fault");
  await editor.fill(`picture = "стенд.jpg"\n${typed.replace("repeats = 3", "repeats = 2")}`);
  await page.locator("#preview img").waitFor();
  await press("Сохранить");
  await page.waitForURL(/instructor\/labs$/);

  await follow("Лабораторные");
  await page.getByRole("link", { name: /в тисках/ }).click();
  await page.getByLabel("Фамилия и имя").fill("Студент 1");
  await page.getByLabel("Вариант").selectOption("1");
  await press("Начать работу");
  await page.waitForURL(/inputs/);
  await shot("own-inputs");
  await page.getByRole("link", { name: /К подготовке/ }).click();
  await page.getByRole("link", { name: /К измерениям/ }).click();
  for (const point of [0, 1]) {
    await press("Начать запись");
    await press("Выполнить на имитаторе");
    await see("Теперь остановите запись");
    await press("Остановить запись");
    await press("Принять");
    await page.locator("#points tr").nth(point).waitFor();
  }
  await page.getByRole("link", { name: /К сравнению/ }).first().click();
  await see("согласуется с расчётом");
  await shot("own-compare");

  await page.goto("/instructor/labs");
  assert.match((await download(page.getByRole("link", named("Скачать")).first())).text, /repeats = 2/);
  await page.getByText("Удалить", { exact: true }).first().click();
  await page.getByRole("button", { name: "Да, удалить tiski" }).click();
  await see("Своих работ пока нет");
  await page.goto("/labs/1/compare");
  await see("согласуется с расчётом");
});
