// What is typed in a field that takes a number or a table.
import assert from "node:assert/strict";
import { test } from "node:test";
import { buildSync } from "esbuild";

const [bundle] = buildSync({ entryPoints: ["src/field_text.ts"], bundle: true, format: "esm", write: false }).outputFiles;
const { inlineTableOf, literalOf } = await import(`data:text/javascript,${encodeURIComponent(bundle.text)}`);

test("a number stays a number, and a quantity is quoted", () => {
  assert.equal(literalOf("value_or_table", "4e-4"), "4e-4");
  assert.equal(literalOf("value_or_table", "0.4 um"), '"0.4 um"');
});

test("a table is shown, and written back, as inline TOML", () => {
  const shown = inlineTableOf({ radius: "0.5 um", surface_ratio: 2 });
  assert.equal(shown, '{ radius = "0.5 um", surface_ratio = 2 }');
  assert.equal(literalOf("value_or_table", shown), shown);
});
