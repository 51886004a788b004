// Writes the files of this folder with DuckDB, which shares no code with the reader:
//
//   npm install @duckdb/node-api@1.5.6-r.1 && node write.mjs
//
// Each has 6 rows with the edges of every type, or 5,000 rows by the formulas in parquet_test.go.
import { DuckDBInstance } from "@duckdb/node-api";

const db = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
const save = (query, name, options = "") => db.run(`COPY (${query}) TO '${name}.parquet' (FORMAT parquet${options})`);

const columns = {
  i8: ["TINYINT", -128, 127, 0, 1, -1, 2],
  i16: ["SMALLINT", -32768, 32767, 0, 1, -1, 2],
  i32: ["INTEGER", -2147483648, 2147483647, 0, 1, -1, 2],
  i64: ["BIGINT", "-9223372036854775808", "9007199254740992", 0, 1, -1, "9007199254740994"],
  u8: ["UTINYINT", 0, 255, 128, 1, 3, 2],
  u16: ["USMALLINT", 0, 65535, 32768, 1, 3, 2],
  u32: ["UINTEGER", 0, 4294967295, 2147483648, 1, 3, 2],
  u64: ["UBIGINT", 0, "18446744073709549568", "9223372036854775808", 1, 3, 2],
  f32: ["FLOAT", 0.1, -99.9, "inf", 1, -1, 2],
  f64: ["DOUBLE", 0.1, 5e-324, "-inf", 1, -1, 2],
  d4: ["DECIMAL(4,2)", "0.07", "-99.99", 0, 1, -1, 2],
  d18: ["DECIMAL(18,6)", "0.000001", "-123456789012.345678", 0, 1, -1, 2],
  d38: ["DECIMAL(38,25)", "0.1", "-1234567890123.4567890123456789012345678", 0, 1, -1, 2],
  flag: ["BOOLEAN", true, false, false, true, true, false],
  city: ["VARCHAR", "Zürich", "Bern", " Bern ", "Chur", "Zürich", "Bern"],
  size: ["ENUM('small', 'large')", "small", "large", "small", "small", "large", "large"],
  day: ["DATE", "2024-06-28", "1969-12-31", "2024-06-28", "2024-06-28", "2024-06-28", "2024-06-28"],
  huge: ["BIGINT", 1, null, 2, "9007199254740993", 3, 4],
  hugeu: ["UBIGINT", 1, "18446744073709551615", 2, 3, 4, 5],
  huged: ["DECIMAL(38,2)", 1, 2, "-9007199254740993", 3, 4, 5],
  gaps: ["DOUBLE", 1, 2, null, "nan", -999, 6],
  words: ["VARCHAR", "a", null, "NA", "", "b", "a"],
  time: ["TIMESTAMP", ...Array(6).fill("2024-06-28 12:00:00")],
  tags: ["INTEGER[]", ...Array(6).fill("[1, 2]")],
  site: ["STRUCT(height INTEGER)", "{height: 1}", null, "{height: NULL}", "{height: 4}", "{height: 5}", "{height: 6}"],
};
const cell = (type, value) => `${value === null ? "NULL" : `'${value}'`}::${type}`;
const row = (i) => "SELECT " + Object.entries(columns).map(([name, [type, ...values]]) => `${cell(type, values[i])} AS "${name}"`).join(", ");
await save([0, 1, 2, 3, 4, 5].map(row).join(" UNION ALL "), "duckdb-types");

const long = `SELECT i % 100 AS n, (i % 37)::DOUBLE / 4 AS x, CASE WHEN i % 1000 = 999 THEN NULL ELSE i % 3 = 0 END AS b,
  'g' || (9 - i // 500) AS g FROM range(5000) t(i)`;
for (const codec of ["snappy", "gzip", "zstd", "brotli", "lz4_raw"]) {
  await save(long, `duckdb-${codec}`, `, COMPRESSION ${codec}, ROW_GROUP_SIZE 2048`);
}
await save(long, "duckdb-v2", ", PARQUET_VERSION v2, COMPRESSION zstd, DICTIONARY_SIZE_LIMIT 0, ROW_GROUP_SIZE 2048");
await save(long + " LIMIT 0", "duckdb-empty");
