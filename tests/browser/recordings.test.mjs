// The recordings pages: upload, the viewer, analysis, export, overlay and the bin.

import assert from "node:assert/strict";
import { browserTest, download } from "./harness.mjs";

/** A force that rises to 300 N at 6 s and falls to 220 N, beside a torque with one spike. */
function pull(scale = 1) {
  const rows = Array.from({ length: 10_000 }, (_, index) => {
    const time = index / 1000;
    const force = time < 2 || time > 8 ? 0 : time <= 6 ? 75 * (time - 2) : 220;
    return [time, (scale * force + Math.sin(index * 1.7)).toFixed(2), index === 3000 ? 9 : 0].join(";").replaceAll(".", ",");
  });
  return { name: "сдвиг.csv", mimeType: "text/csv", buffer: Buffer.from(["Время, с;Py, Н;M, Н·м", ...rows].join("\r\n")) };
}

async function upload(page, file) {
  await page.goto("/recordings");
  await page.getByText("Загрузить файл").click();
  await page.locator("[name=file]").setInputFiles(file);
  await page.getByRole("button", { name: "Загрузить", exact: true }).click();
  await page.locator("#viewer[data-span]").waitFor();
}

browserTest("a recording is read, analysed and exported", { command: ["serve"], refused: ["422 /recordings/1/envelope", "422 /recordings/1/analysis/spectrum"] }, async ({ page, shot }) => {
  await upload(page, pull());
  assert.match(await page.locator("#remarks").innerText(), /UTF-8/);

  const canvas = page.locator("#viewer canvas");
  const box = await canvas.boundingBox();
  const spike = await page.evaluate(() => {
    const drawn = document.querySelector("#viewer canvas");
    const row = drawn.getContext("2d").getImageData(0, Math.round(drawn.height * 0.6), drawn.width, 1).data;
    return row.findIndex((red, index) => index % 4 === 0 && red - row[index + 2] > 60) / 4;
  });
  await canvas.click({ position: { x: spike + 3, y: box.height * 0.53 } });
  await page.getByRole("row", { name: /^A 3,00000 .* 9,0000$/ }).waitFor();

  await canvas.press("Enter");
  await page.locator("#viewer[data-span^='2.7']").waitFor();
  await canvas.press("Shift+ArrowRight");
  await page.getByRole("row", { name: /^B − A 0,01000/ }).waitFor();
  await canvas.press("Home");

  await page.getByLabel("A, с").fill("6,5");
  await page.getByLabel("B, с").fill("7,5");
  await page.getByRole("button", { name: "Статистика" }).click();
  await page.locator("#result").getByText(/^220[,\s]/).first().waitFor();
  const file = await download(page.getByRole("button", { name: "Скачать интервал" }));
  assert.match(file.name, /^1 сдвиг.*\.csv$/);
  assert.equal(file.text.trim().split("\n").length, 1 + 1001);

  await canvas.press("Escape");
  await page.getByText("Фильтр", { exact: true }).click();
  await page.getByLabel("ФНЧ, Гц").fill("ноль");
  await page.getByRole("button", { name: "Спектр" }).click();
  await page.locator(".field .error", { hasText: "«ноль» — не число" }).waitFor();
  await page.getByLabel("ФНЧ, Гц").fill("20");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Сила сдвига" }).click();
  await page.locator("#result:not(.stale) svg").first().waitFor();
  await shot("recording");
});

browserTest("a file is shown, and corrected, before it is kept", { command: ["serve"] }, async ({ page, shot }) => {
  await page.goto("/recordings");
  await page.getByText("Загрузить файл").click();
  const text = "Опыт 3\nВремя, такты;<b>Py, Н\n0;1,5\n500;2,5\n1000;3,5\nИтого;7,5\n";
  await page.locator("[name=file]").setInputFiles({ name: "опыт.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  const preview = page.locator("#preview");
  await preview.getByText(/Единица времени .* непонятна/).waitFor();
  assert.match(await preview.innerText(), /<b>Py/);
  await page.locator("#upload summary").click();
  await shot("upload-preview");
  await page.locator("[name=time_unit]").selectOption("s");
  await preview.getByText(/От 0 до 1\s?000 с/).waitFor();
  assert.doesNotMatch(await preview.innerText(), /непонятна/);
  await page.getByRole("button", { name: "Загрузить", exact: true }).click();
  await page.waitForURL("**/recordings/1");
  await page.locator("#viewer[data-span='0 1000']").waitFor();
});

browserTest("a cut is read in every channel at once", { command: ["serve"] }, async ({ page }) => {
  const load = (index) => Number(index >= 300 && index < 700) + 0.003 * Math.sin(index * 1.7);
  const rows = Array.from({ length: 1000 }, (_, index) => [index / 100, 120 * load(index), 400 * load(index)].join());
  await upload(page, { name: "cut.csv", mimeType: "text/csv", buffer: Buffer.from(["t,Py,Pz", ...rows].join("\n")) });
  await page.locator("#analysis [name=channel]").selectOption({ label: "все (для резания)" });
  await page.locator("[formaction$='/cut']").click();
  await page.locator("#result svg").nth(1).waitFor();
  assert.match(await page.locator("#result").innerText(), /Py\s+\(?1(20|19,9)[^]*Pz\s+\(?(400|399,9)/);
});

browserTest("an embedded viewer picks a time from the keyboard", { command: ["serve"] }, async ({ page }) => {
  await upload(page, pull());
  await page.goto("/");
  await page.evaluate(async () => {
    const { mountViewer } = await import("/assets/scripts/viewer.js");
    mountViewer(document.querySelector("main"), { recording: 1, channels: ["Py"], pick: "time", onPick: (span) => (window.picked = span) });
  });
  for (const key of ["ArrowRight", "Shift+ArrowRight"]) await page.locator("[data-span] canvas").press(key);
  const { start_s, end_s } = await page.evaluate(() => window.picked);
  assert.ok(start_s === end_s && Math.abs(start_s - 5.2) < 0.01, `${start_s} to ${end_s}`);
  await page.getByRole("row", { name: /^A 5,19900 2[34]\d,\d+$/ }).waitFor();
});

browserTest("recordings are named, found, overlaid, binned and restored", { command: ["serve"] }, async ({ page, shot }) => {
  await upload(page, pull());
  await upload(page, pull(0.7));
  await page.getByLabel("Название").fill("<script>Образец 2");
  await page.getByRole("button", { name: "Сохранить" }).click();
  await page.getByRole("heading", { name: "<script>Образец 2" }).waitFor();
  await page.getByRole("button", { name: "Убрать в корзину" }).click();
  await page.getByText("Запись 2 убрана в корзину.").waitFor();
  assert.equal(await page.locator("tbody tr").count(), 1);
  await page.getByRole("button", { name: "Восстановить" }).click();
  await page.getByRole("link", { name: "Все записи" }).click();

  await page.getByRole("checkbox", { name: "1" }).check();
  await page.getByRole("checkbox", { name: "2" }).check();
  await shot("recordings");
  await page.getByRole("button", { name: "Наложить отмеченные записи" }).click();
  await page.locator("#viewer[data-span='0 9.999']").waitFor();
  await page.getByLabel("Сдвиг, с").last().fill("1");
  await page.locator("#viewer[data-span='0 10.999']").waitFor();
  await shot("overlay");

  await page.goto("/recordings");
  await page.getByRole("searchbox").fill("образец");
  await page.getByRole("searchbox").press("Enter");
  await page.waitForURL(/search=/);
  assert.deepEqual(await page.locator("tbody a").allInnerTexts(), ["<script>Образец 2"]);
});
