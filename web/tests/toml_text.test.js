import assert from "node:assert/strict";
import { test } from "node:test";
import { buildSync } from "esbuild";

const [bundle] = buildSync({ entryPoints: ["src/toml_text.ts"], bundle: true, format: "esm", write: false }).outputFiles;
const { TomlText } = await import(`data:text/javascript;base64,${btoa(unescape(encodeURIComponent(bundle.text)))}`);

const text = `# one
frequency.max = "6 GHz"   # two
output = { snapshot_interval = 1 }
shapes = [
  { name = "a", from = [0, 0, 0] },  # three
  { name = "b" },
]
[[Ports]]  # four
name = "in"  # five
[[Ports]]
name = "out"
[mesh]
`;

for (const [verb, path, argument, where, expected] of [
  ["set", ["frequency", "max"], "1", ["frequency"], { max: 1 }],
  ["set", ["frequency", "min"], "1", ["frequency"], { max: "6 GHz", min: 1 }],
  ["set", ["grid", "size"], "1", ["grid"], { size: 1 }],
  ["set", ["mesh", "size"], "1", ["mesh"], { size: 1 }],
  ["set", ["shapes", 1, "count"], "2", ["shapes", 1], { name: "b", count: 2 }],
  ["set", ["ports", 0, "mode"], "2", ["ports"], [{ name: "in", mode: 2 }, { name: "out" }]],
  ["set", ["mesh"], "1", ["mesh"], 1],
  ["set", ["frequency"], "{ min = 1 }", ["frequency"], { min: 1 }],
  ["append", ["shapes"], ['name = "c"'], ["shapes", 2], { name: "c" }],
  ["append", ["output", "cuts"], ["at = 1"], ["output", "cuts"], [{ at: 1 }]],
  ["append", ["probes"], ["a = 1", "b = 2"], ["probes"], [{ a: 1, b: 2 }]],
  ["remove", ["shapes", 0], null, ["shapes"], [{ name: "b" }]],
  ["remove", ["shapes", 0, "from"], null, ["shapes", 0], { name: "a" }],
  ["remove", ["ports", 0], null, ["ports"], [{ name: "out" }]],
]) {
  test(`${verb} ${path.join(".")} keeps the comments`, () => {
    const changed = new TomlText(text)[verb](path, argument);
    assert.deepEqual(JSON.parse(JSON.stringify(new TomlText(changed).value(where))), expected);
    assert.deepEqual(changed.match(/#.*/g), text.match(/#.*/g));
  });
}
