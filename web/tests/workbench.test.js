// The workbench in headless Chromium. With SHOTS set to a folder, every view is photographed there.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const program = process.env.BARYWAVE, top = fs.mkdtempSync(`${os.tmpdir()}/workbench-`), folder = `${top}/served`, errors = [];
let server, address, browser, page;

before(async () => {
  fs.mkdirSync(folder);
  server = spawn(program, ["serve", folder], { stdio: ["ignore", "pipe", "inherit"], env: { ...process.env, OMP_NUM_THREADS: "1" } });
  address = /http:\S+/.exec(await once(server.stdout, "data"))[0];
  browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--enable-unsafe-swiftshader"] });
  page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  page.setDefaultTimeout(60000);
  page.on("pageerror", error => errors.push(error.message));
  page.on("console", entry => /Content Security/.test(entry.text()) && errors.push(entry.text()));
  page.on("request", request => /^http/.test(request.url()) && !request.url().startsWith(address) && errors.push(request.url()));
  page.on("dialog", dialog => dialog.accept());
  await page.goto(address);
});

after(async () => {
  await browser?.close();
  server.kill();
  await once(server, "exit");
  fs.rmSync(top, { recursive: true });
});

const field = key => page.locator(`:is(input, select)[data-key="${key}"]`);
const until = (selector, text) => page.locator(selector, { hasText: text }).waitFor();

async function shot(name) {
  if (!process.env.SHOTS) return;
  await page.waitForTimeout(1200);
  await page.screenshot({ path: `${process.env.SHOTS}/${name}.png` });
}

async function type(key, value) {
  await field(key).fill(value);
  await field(key).blur();
}

async function add(title, kind, prefix, values) {
  const adder = page.getByLabel(`Add to ${title}`);
  if (!await adder.isVisible()) await page.locator("summary", { hasText: title }).click();
  await (kind ? adder.selectOption(kind) : adder.click());
  for (const [key, value] of Object.entries(values)) await type(`${prefix}.${key}`, value);
}

async function finish(command, out) {
  await page.click(`#${command}`);
  await until("#figures th", out);
}

async function showViews(...views) {
  for (const view of views) {
    await page.selectOption("#view", view);
    await page.locator(view === "Fields" ? "#field" : "#plot .js-line").first().waitFor({ state: "attached" });
    if (view === "Line impedance") assert.ok(Math.abs(await page.evaluate(() => document.getElementById("plot").data[0].y[200]) - 50) < 2);
    await shot(view);
  }
  await page.selectOption("#view", "Figures");
}

test("a microstrip from forms alone has the command line's impedance", async () => {
  await page.fill("#new-name", "strip");
  await page.click("#new");
  await type("frequency.max", "8 GHz");
  await add("Shapes", "box", "shapes.0", { name: "air", from: "0, -5, 0", to: "10, 5, 5" });
  await add("Shapes", "box", "shapes.1", { name: "board", from: "0, -5, 0", to: "10, 5, 0.762" });
  await add("Shapes", "trace", "shapes.2", { name: "strip", points: "0, 0, 0.762; 10, 0, 0.762", width: "1.72" });
  await add("Materials", "", "materials.0", { regions: "board", eps_r: "3.48" });
  await add("Ports", "tem", "ports.0", { name: "<img src=x onerror=a()>", surface: "air.xmin" });
  await add("Ports", "tem", "ports.1", { name: "out", surface: "air.xmax" });
  await add("Probes", "line", "probes.0", { name: "mid", port: "out", distance: "5" });
  await add("Field cuts", "", "output.cuts.0", { at: "0.4", frequencies: "8 GHz" });
  await field("output.cuts.0.axis").selectOption("z");
  await finish("run", "run-1");
  await shot("figures");
  execFileSync(program, ["run", `${folder}/strip.toml`, "--out", `${top}/direct`, "--quiet"]);
  const ohms = JSON.parse(fs.readFileSync(`${top}/direct/summary.json`)).probes.mid.z_vi;
  const shown = await page.locator("#figures tr", { hasText: "probes.mid.z_vi" }).locator("td").last().textContent();
  assert.ok(Math.abs(parseFloat(shown) - ohms) < 1e-3 && Math.abs(ohms - 50) < 2, `${shown}, ${ohms}`);
  await showViews("S in dB", "Smith chart", "Line impedance", "Input impedance", "TDR", "Signals", "Fields");
  assert.equal(await page.locator("img").count(), 0);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#downloads >> text=sparameters.s2p")]);
  assert.match(fs.readFileSync(await download.path(), "utf8"), /^# /m);
});

test("the model is drawn in every mode, and a click names a surface", async () => {
  await page.click("[data-tab=model]");
  await until("#facts", "cells");
  await page.click("#stage canvas", { position: { x: 380, y: 220 } });
  assert.equal(await page.textContent("#picked b"), "air.zmax");
  await shot("geometry");
  for (const mode of ["mesh", "dual", "grid"]) {
    await page.selectOption("#mode", mode);
    await shot(mode);
  }
  await until("#place", "cells");
  await page.click("#limit");
  await until("#inspection", "The cross marks");
  await shot("limit");
});

test("a bad value is marked at its field", async () => {
  await type("materials.0.eps_r", "3,48");
  await page.locator('input.invalid[data-key="materials.0.eps_r"]').waitFor();
  assert.match(await page.textContent("#forms .error"), /decimal/);
  await shot("error");
  await page.click("#undo");
  await page.locator("#problem").waitFor({ state: "hidden" });
});

test("two runs are overlaid after a crosscheck", async () => {
  await finish("crosscheck", "crosscheck-1");
  await until("#figures", "crosscheck.agree");
  await page.selectOption("#second", "strip.out/run-1");
  await page.selectOption("#view", "S in dB");
  await until("#plot .legend", "S2,1, strip.out/run-1");
  await shot("overlay");
  await page.selectOption("#view", "Figures");
  await page.selectOption("#second", "");
});

test("a run outlives its tab, and can be cancelled", async () => {
  await page.fill("#text", `${await page.inputValue("#text")}\n[solver]\nsteps = 50000000 # long\n`);
  await page.click("#run");
  await until("#state", /step [1-9]/);
  await page.reload();
  await until("#state", /step [1-9]/);
  await shot("progress");
  await page.click("#cancel");
  await until("#state", "cancelled");
  assert.ok(await page.isVisible("#resume") && fs.existsSync(`${folder}/strip.out/run-1/results.h5`));
  assert.match(await page.inputValue("#text"), /# long/);
});

test("a template converges", async () => {
  await page.selectOption("#templates", "coax");
  await until("#saved", "coax.toml");
  await page.locator("summary", { hasText: "Parameters" }).click();
  await type("parameters.size", "8");
  await type("parameters.layers", "8");
  await finish("converge", "converge-1");
  await showViews("Convergence");
});

test("a stored pattern is drawn", async () => {
  fs.writeFileSync(`${folder}/open.toml`, `version = 1
    units = "mm"
    frequency = { min = 4e9, max = 8e9 }
    far_field.frequencies = [6e9]
    shapes = [{ name = "air", type = "box", from = [-15, -15, -15], to = [15, 15, 15] }]
    boundaries = [{ surfaces = ["air.xmin", "air.xmax", "air.ymin", "air.ymax", "air.zmin", "air.zmax"], type = "pml", layers = 6 }]
    sources = [{ type = "dipole", position = [0, 0, 0], direction = [0, 0, 1] }]`);
  execFileSync(program, ["run", `${folder}/open.toml`, "--engine", "yee", "--quiet"]);
  await page.reload();
  await page.click("[data-tab=results]");
  await page.selectOption("#first", "open.out");
  await showViews("Pattern");
  assert.deepEqual(errors, []);
});

async function status(url, headers = {}, body = {}) {
  const request = http.request(url, { method: url.includes("api/") ? "POST" : "GET", headers: { "Content-Type": "application/json", ...headers } });
  request.end(url.includes("api/") ? JSON.stringify(body) : undefined);
  const [response] = await once(request, "response");
  response.resume();
  return response.statusCode;
}

test("the guards hold", async () => {
  const { origin, hostname, port } = new URL(address), list = `${address}api/list`;
  assert.equal(hostname, "127.0.0.1");
  assert.match(fs.readFileSync("/proc/net/tcp", "utf8"), new RegExp(`0100007F:0*${Number(port).toString(16)} 0+:0+ 0A`, "i"));
  assert.equal(await status(list), 200);
  for (const refused of [status(`${origin}/`), status(`${origin}/wrong/api/list`), status(list, { Host: "other.example" }),
    status(list, { Origin: "http://other.example" })]) assert.equal(await refused, 403);
  fs.writeFileSync(`${top}/outside.toml`, "kept");
  fs.symlinkSync(top, `${folder}/link`);
  for (const file of ["../outside.toml", `${top}/outside.toml`, "link/outside.toml"]) {
    assert.equal(await status(`${address}file?path=${file}`), 400);
    assert.equal(await status(`${address}api/open`, {}, { file }), 400);
    assert.equal(await status(`${address}api/save`, {}, { file, text: "lost", before: "kept" }), 400);
  }
  fs.copyFileSync(`${folder}/coax.geo`, `${top}/coax.geo`);
  const text = fs.readFileSync(`${folder}/coax.toml`, "utf8");
  assert.equal(await status(`${address}api/scene`, {}, { file: "coax.toml", text }), 200);
  assert.equal(await status(`${address}api/scene`, {}, { file: "coax.toml", text: text.replace("coax.geo", "../coax.geo") }), 400);
  assert.equal(fs.readFileSync(`${top}/outside.toml`, "utf8"), "kept");
});
