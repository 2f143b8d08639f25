// Checks that DuckDB and hyparquet read every table of an archive exactly as fermisea-inspect does, with units.
// Usage: node tables.mjs INSPECT ARCHIVE
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from "hyparquet";

const [inspect, archive] = process.argv.slice(2);
const duckdb = await (await DuckDBInstance.create()).connect();
const files = readdirSync(`${archive}/tables`, { recursive: true }).filter((name) => name.endsWith(".parquet"));
assert.ok(files.length > 0, "the archive has no tables");

let rows = 0;
for (const name of files) {
  const path = `${archive}/tables/${name}`;
  const [table, part] = name.slice(0, -".parquet".length).split("/");
  const where = part ? ["--where", `case=${part}`] : [];
  const want = JSON.parse(execFileSync(inspect, ["table", archive, table, "--format", "json", ...where], { maxBuffer: 1 << 29 }));
  assert.ok(want.length > 0, `${name} has no rows`);
  rows += want.length;

  const file = await asyncBufferFromFile(path);
  const result = await duckdb.runAndReadAll("SELECT * FROM read_parquet($1)", [path]);
  for (const got of [await parquetReadObjects({ file }), result.getRowObjectsJS()]) {
    assert.equal(got.length, want.length, name);
    got.forEach((row, i) => assert.deepEqual({ ...row }, want[i]));
  }

  const keys = (await parquetMetadataAsync(file)).key_value_metadata.map((entry) => entry.key);
  for (const [column, value] of Object.entries(want[0])) {
    assert.ok(keys.includes(`description.${column}`), `${name}: ${column} has no description`);
    assert.equal(keys.includes(`unit.${column}`), typeof value !== "string", `${name}: the unit of ${column}`);
  }
}
console.log(`DuckDB and hyparquet agree on ${rows} rows of ${files.length} files`);
