// Prints the size of the smallest Parquet file that DuckDB's encodings allow for the rows of a file.
// usage: node best_parquet.js FILE KEY-COLUMN...
const { DuckDBInstance } = require("@duckdb/node-api");
const { statSync } = require("node:fs");
const [file, ...keys] = process.argv.slice(2);
const quoted = name => `"${name.replaceAll('"', '""')}"`;

async function main() {
  const connection = await (await DuckDBInstance.create()).connect();
  const query = async sql => (await connection.runAndReadAll(sql)).getRowsJS();
  const holds = async test => (await query(`SELECT coalesce(bool_and(${test}), true) FROM t`))[0][0];
  await query(`CREATE TABLE t AS SELECT COLUMNS(name -> name != 'geometry') FROM '${file}'`);

  const rows = Number((await query("SELECT count(*) FROM t"))[0][0]);

  // For each column, the ways to store it from which the same numbers come back.
  const ways = new Map();
  for (const [name, type] of await query("DESCRIBE t")) {
    const c = quoted(name), own = [c];
    ways.set(name, own);
    if (type !== "DOUBLE") continue;
    const same = expression => holds(`${expression} IS NOT DISTINCT FROM ${c}`);
    if (await same(`try_cast(${c} AS FLOAT)::TEXT::DOUBLE`) || await same(`try_cast(${c} AS FLOAT)::DOUBLE`)) {
      own.push(`${c}::FLOAT`);
    }
    for (const digits of [9, 18]) {
      for (let scale = 0; scale <= digits; scale++) {
        const decimal = `try_cast(${c}::TEXT AS DECIMAL(${digits}, ${scale}))`;
        if (await same(`${decimal}::TEXT::DOUBLE`)) {
          own.push(decimal);
          break;
        }
      }
    }
  }

  const write = async (columns, order, options) => {
    await query(`COPY (SELECT ${columns} FROM t ORDER BY ${order}) TO 'trial.parquet' (COMPRESSION zstd, ` +
      `COMPRESSION_LEVEL 19, ROW_GROUP_SIZE ${rows + 2048}, WRITE_BLOOM_FILTER false, ${options})`);
    const sizes = await query("SELECT total_compressed_size FROM parquet_metadata('trial.parquet') ORDER BY column_id");
    return sizes.map(([size]) => Number(size));
  };
  const sum = sizes => sizes.reduce((a, b) => a + b, 0);
  const all = [...ways.values()].flat();
  const owners = [...ways.values()].flatMap((own, column) => own.map(() => column));
  const orders = new Set(["rowid"]);
  for (const last of keys) {
    const others = keys.filter(key => key !== last);
    orders.add([...others, last].map(quoted).join()).add([...others.reverse(), last].map(quoted).join());
  }
  // The footer and the frame, of a file that has each column once.
  const plain = await write([...ways.keys()].map(quoted), "rowid", "PARQUET_VERSION V1");
  const frame = statSync("trial.parquet").size - sum(plain);
  let best = Infinity;
  for (const order of orders) {
    const least = plain.map(() => Infinity);
    for (const [version, dictionary] of [["V1", 0], ["V2", 0], ["V2", rows]]) {
      const sizes = await write(all.map((way, i) => `${way} AS c${i}`), order,
        `PARQUET_VERSION ${version}, DICTIONARY_SIZE_LIMIT ${dictionary}`);
      sizes.forEach((size, i) => least[owners[i]] = Math.min(least[owners[i]], size));
    }
    best = Math.min(best, frame + sum(least));
  }
  console.log(best);
}

main();
