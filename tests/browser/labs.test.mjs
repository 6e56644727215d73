// A student's way through the labs, from the first page to the downloaded report.

import assert from "node:assert/strict";
import { browserTest, download } from "./harness.mjs";

const FAST = { command: ["serve", "--simulator", "5"] };

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const follow = (page, name) => page.getByRole("link", { name }).first().click();
const see = (page, text) => page.getByText(text).first().waitFor();

async function begin(page, lab, student, variant) {
  await follow(page, /Начать/);
  await follow(page, lab);
  await page.getByLabel("Фамилия и имя").fill(student);
  await page.getByLabel("Группа").fill("МТ-31");
  if (variant) await page.getByLabel("Вариант").selectOption(variant);
  await press(page, "Начать работу");
  await page.waitForURL(/inputs/);
}

async function perform(page) {
  await press(page, "Выполнить на имитаторе");
  await see(page, "Теперь остановите запись");
}

async function record(page) {
  await press(page, "Начать запись");
  await perform(page);
  await press(page, "Остановить запись");
  await see(page, "По записи:");
}

async function accept(page, points) {
  await press(page, "Принять");
  await page.locator("#points tr").nth(points - 1).waitFor();
}

browserTest("the tap lab, by a student named <script>, through an unplug and a restart", FAST, async ({ page, station, errors, shot }) => {
  const student = "<script>alert(1)</script>";
  await begin(page, /патрона для метчиков/, student, "3");
  await see(page, "22,11 мм");
  await shot("lab-inputs");
  await follow(page, /К подготовке/);
  await see(page, /H\s=\s22,11\sмм/);
  assert.ok(((await page.getByText("регулировочная гайка;").boundingBox())?.width ?? 0) > 500);
  await shot("lab-setup");
  await follow(page, /К измерениям/);
  await see(page, "Начать запись");
  await shot("lab-task");

  await press(page, "Начать запись");
  await see(page, "Идёт запись.");
  await station.api("POST", "/simulator/fault", { fault: "unplug", duration_s: 3600 });
  while ((await station.api("GET", "/bench")).link !== "away") await page.waitForTimeout(50);
  await page.reload();
  await see(page, (await station.api("GET", "/bench?lang=ru")).message.slice(0, 12));
  await station.api("POST", "/simulator/fault", { fault: "replug" });
  while ((await station.api("GET", "/bench")).link !== "streaming") await page.waitForTimeout(50);
  await perform(page);
  await shot("lab-running");
  await press(page, "Остановить запись");
  await see(page, "В записи есть пропуск");

  const address = page.url();
  await page.goto("about:blank");
  await station.stop("SIGKILL");
  await station.start();
  await page.goto(address);
  await see(page, "По записи:");
  await shot("lab-review");
  await accept(page, 3);
  await follow(page, /К сравнению/);
  await see(page, "В допуске: момент срабатывания");
  await see(page, "отпустите гайку");
  await shot("lab-compare");

  await follow(page, /К выводу/);
  await page.getByLabel("Ваш вывод").fill("Трение выше <b>расчётного</b>.");
  await page.getByLabel("2. Назовите разновидности").fill("Кулачковые, шариковые, фрикционные.");
  const report = await download(page.getByRole("link", { name: "HTML" }));
  const word = await download(page.getByRole("link", { name: "Скачать отчёт (Word)" }));
  assert.match(word.name, /^Патрон для метчиков 1 ИМИТАЦИЯ .*\.docx$/);
  assert.match(word.text, /^PK[^]*word\/document\.xml/);
  await page.reload();
  assert.equal(await page.getByLabel("2. Назовите разновидности").inputValue(), "Кулачковые, шариковые, фрикционные.");
  assert.equal(await page.getByText(/ИМИТАЦИЯ|взяты из примера/).count(), 1);
  await shot("lab-report");
  assert.match(report.name, /ИМИТАЦИЯ.*\.html$/);
  assert.doesNotMatch(report.text, /<script|<b>расчётного/);
  for (const words of ["&lt;script&gt;alert(1)", "Трение выше &lt;b&gt;", "шариковые, фрикционные", "<svg", "Бюджет неопределённости"]) {
    assert.ok(report.text.includes(words), words);
  }
  const work = await station.api("GET", "/works/1");
  assert.equal(work.student, student);
  assert.ok(work.deviation_percent > 1 && work.deviation_percent < 10, `${work.deviation_percent}`);
  await follow(page, "Лабораторные");
  await see(page, student);
  await shot("lab-list");
  assert.deepEqual(errors, []);
});

browserTest("the magnet lab, with a repeat, a pick by hand and an exclusion", { ...FAST, refused: ["422 /works/1/inputs"] }, async ({ page, station, shot }) => {
  await begin(page, /магнитной плите/, "Студент 1", "2");
  await page.getByLabel(/Глубина шлифования/).fill("abc");
  await press(page, "Рассчитать");
  await see(page, "«abc» — не число");
  await page.getByLabel(/Глубина шлифования/).fill("0,015");
  await page.getByLabel(/Обрабатываемый материал/).selectOption("cast-iron");
  await press(page, "Рассчитать");
  await follow(page, /К подготовке/);
  await follow(page, /К измерениям/);

  await press(page, "Начать запись");
  await page.waitForTimeout(600);
  await press(page, "Остановить запись");
  await page.locator("#now .notice.bad").waitFor();
  await press(page, "Повторить");

  await record(page);
  const [found] = (await station.api("GET", "/works/1/attempt")).points;
  await press(page, "Указать вручную");
  await page.locator("#viewer input").first().fill(found.span.start_s.toFixed(2).replace(".", ","));
  await page.locator("#accept-pick:enabled").waitFor();
  await shot("lab-pick");
  await press(page, "Принять это место");
  await see(page, "указано вручную");
  for (let specimen = 2; specimen <= 8; specimen += 1) {
    await record(page);
    await accept(page, specimen);
  }
  await page.getByLabel(/Диаметр детали/).fill("48");
  await page.getByLabel(/Высота детали/).fill("20,5");
  await record(page);
  await accept(page, 9);

  await follow(page, /Ø25 × 9/);
  await follow(page, "Ввести значения");
  await page.getByLabel(/Показания/).fill("999");
  await press(page, "Добавить");
  const mistake = page.locator("#points tr").nth(9);
  await mistake.getByText("Исключить", { exact: true }).click();
  await mistake.getByLabel("Причина").fill("опечатка");
  await press(page, "Исключить точку 10");
  await see(page, "ИСКЛЮЧЕНА: опечатка");
  await shot("lab-points");

  await follow(page, /К сравнению/);
  await follow(page, /К выводу/);
  const table = await download(page.getByRole("link", { name: "CSV" }));
  assert.match(table.text, /^\uFEFF[^]*;999;[^]*опечатка/);
  assert.match((await download(page.getByRole("link", { name: "HTML" }))).text, /Контрольная деталь Ø48 × 20,5/);
  const { law, points, flags } = await station.api("GET", "/works/1/report?format=json");
  assert.ok(Math.abs(points[0].value / found.value - 1) < 0.01);
  assert.ok(Math.abs(law.exponents.H.value - 0.18) < 0.03 && Math.abs(law.exponents.F.value - 0.72) < 0.04);
  assert.deepEqual(flags, ["simulated", "picked", "excluded", "example_bench"]);
});

browserTest("dial readings typed without a pause all arrive, in order", { phone: true, refused: ["422 /works/1/points"] }, async ({ page, station, shot }) => {
  await begin(page, /цанговом патроне/, "Студент 2");
  await follow(page, "Измерения");
  await page.locator("#dial input:focus").waitFor();
  const readings = Array.from({ length: 20 }, (_, index) => (index < 15 ? 0.05 + index / 100 : 0.02).toFixed(2));
  const typed = readings.map((reading, index) => (index === 4 ? "oops" : index % 2 ? reading.replace(".", ",") : reading));
  await page.keyboard.type(`${typed.join("\n")}\n`);
  await see(page, "«oops» — не число");
  await page.locator("#points tr").nth(18).waitFor();
  await shot("lab-dial");
  await page.locator("#dial [aria-invalid]").fill(readings[4]);
  await page.keyboard.press("Enter");
  await page.locator("#points tr").nth(19).waitFor();
  const { points, plan, verdict } = await station.api("GET", "/works/1");
  assert.deepEqual(points.map((point) => point.value), [...readings.toSpliced(4, 1), readings[4]].map(Number));
  assert.deepEqual(points.at(-1).conditions, { diameter_mm: 16 });
  assert.ok(plan.every((task) => task.measured === task.wanted));
  assert.equal(verdict, "within");
});

browserTest("a lab's page outlasts a station that goes down while it records", FAST, async ({ page, station, errors, shot }) => {
  await begin(page, /патрона для метчиков/, "Студент", "3");
  await follow(page, /К подготовке/);
  await follow(page, /К измерениям/);
  await press(page, "Начать запись");
  await see(page, /^Идёт запись: [1-9]/);
  await station.stop("SIGKILL");
  await see(page, "Станция не отвечает");
  await shot("lab-offline");
  await station.start();
  await page.locator("#by-hand").waitFor();
  assert.ok(errors.splice(0).every((error) => error.includes("/bench/events")));
});

browserTest("clicks are marked and counted while they are recorded", FAST, async ({ page, station, shot }) => {
  await begin(page, /патрона для метчиков/, "Студент", "3");
  await follow(page, "Измерения");
  await press(page, "Начать запись");
  await see(page, "Щелчков: 0 из 3.");
  const { gap_mm } = (await station.api("GET", "/works/1")).attempt.conditions;
  await station.api("POST", "/simulator/scene", { scene: "trip", gap_mm, clicks: 2 });
  await see(page, "Щелчков: 2 из 3.");
  assert.equal(await page.locator("#tally.complete").count(), 0);
  await station.api("POST", "/simulator/scene", { scene: "trip", gap_mm, clicks: 1 });
  await see(page, "Щелчков: 3 из 3. Снимите нагрузку");
  await page.waitForFunction(() => {
    const canvas = document.querySelector("#live canvas");
    const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    return pixels.includes(0xff005485); // The brown of a mark's number.
  });
  await shot("lab-tally");
  const { events } = await station.api("GET", "/works/1/attempt/events");
  await press(page, "Остановить запись");
  await see(page, "По записи:");
  const { points } = await station.api("GET", "/works/1/attempt");
  assert.equal(points.length, 3);
  points.forEach(({ span }, index) => assert.ok(Math.abs(span.start_s - events[index].start_s) < 0.5));
});

/** Two pushes in one file, which slip at 300 N at 4 s and at 340 N at 11 s. */
function twoPushes() {
  const push = (time, peak) => (time < 1 || time >= 5 ? 0 : time <= 4 ? (peak * (time - 1)) / 3 : 0.7 * peak);
  const rows = Array.from({ length: 1500 }, (_, row) => `${row / 100},${push(row / 100, 300) + push(row / 100 - 7, 340) + Math.sin(row * row) / 2}`);
  return `Время [s],Сила [N]\n${rows.join("\n")}`;
}

browserTest("a doubtful point shows its alternative, which a click or the keyboard takes", { command: ["serve"] }, async ({ page, station, shot }) => {
  await station.api("POST", "/recordings", { text: twoPushes() });
  await begin(page, /магнитной плите/, "Студент", "2");
  await station.api("PUT", "/works/1/inputs", { material: "steel" });
  const review = async () => {
    await page.goto("/labs/1/measure?by=stored");
    await press(page, "Обработать запись");
    await page.locator("#found .sheet-notice.warning").first().waitFor();
  };
  const point = async (index, value, origin) => {
    const found = (await station.api("GET", "/works/1")).points[index];
    assert.ok(Math.abs(found.value / value - 1) < 0.02 && found.origin === origin, JSON.stringify(found));
  };

  await review();
  await shot("lab-doubt-review");
  const ring = await page.locator("#found .ring").first().boundingBox();
  const drawn = await page.locator("#found svg text", { hasText: "(1)" }).boundingBox();
  assert.ok(Math.abs(ring.x + ring.width / 2 - drawn.x - drawn.width / 2) < 4 && Math.abs(ring.y - drawn.y) < 25);
  await page.locator("#found .ring").first().click();
  await see(page, /указано вручную на записи/);
  await point(0, 340, "picked");
  await station.api("PUT", "/works/1/points/1/exclusion", { reason: "проба" });

  await review();
  await accept(page, 2);
  await see(page, "под сомнением");
  await point(1, 300, "found");
  await shot("lab-doubt-accepted");
  await page.goto("/instructor");
  await page.locator(".doubts summary").click();
  await see(page, "Точка 2.");
  await shot("instructor-doubt");
  await page.goto("/labs/1/measure");
  await page.getByRole("button", { name: /^\(1\) .* вместо/ }).focus();
  await page.keyboard.press("Enter");
  await see(page, "Ваш выбор на этой записи");
  await point(1, 340, "picked");
  assert.deepEqual((await station.api("GET", "/works/1")).flags, ["picked", "excluded", "example_bench"]);
  await shot("lab-doubt-chosen");
});
