// Run by `make test-interop`, which sets REPLAY to the binary.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { tableFromIPC } from 'apache-arrow'
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet'

const scratch = mkdtempSync(join(tmpdir(), 'replay-interop-'))
after(() => rmSync(scratch, { recursive: true }))

const replay = (...args) => execFileSync(process.env.REPLAY, args, { cwd: scratch, encoding: 'utf8', stdio: 'pipe' })
const write = (name, lines) => writeFileSync(join(scratch, name), lines.join('\n') + '\n')

const readArrow = name => tableFromIPC(readFileSync(join(scratch, name))).toArray().map(row => row.toJSON())

// Timestamps stay in microseconds, which a Date would round.
const readParquet = async name => parquetReadObjects({
  file: await asyncBufferFromFile(join(scratch, name)),
  parsers: { timestampFromMicroseconds: microseconds => microseconds },
})

const asJSON = rows => JSON.parse(JSON.stringify(rows, (_, value) => typeof value === 'bigint' ? Number(value) : value))

async function runAndRead(out, ...args) {
  const printed = JSON.parse(replay('run', ...args, '--out', out, '--format', 'json'))
  const rows = readArrow(join(out, 'results.arrow'))
  assert.deepEqual(await readParquet(join(out, 'results.parquet')), rows)
  assert.deepEqual(asJSON(rows), printed)
  return rows
}

test('results have the values worked out on paper', async () => {
  // In room for two, LRU hits on the second and third a; FIFO only on the second.
  const size = 2n ** 53n + 1n
  write('=é 1+1.csv', ['object,size', ...[...'abaca'].map(object => `${object},${size}`)])
  const seed = 2n ** 64n - 1n
  const rows = await runAndRead('small', '=é 1+1.csv', '--policy', 'lru,fifo', '--cache-size', `${2n * size}`, '--seed', `${seed}`)
  assert.deepEqual(rows.map(r => [r.trace, r.policy, r.seed, r.offline, r.hits, r.hit_ratio, r.bytes_hit, r.spectrum, r.bandwidth]), [
    ['=é 1+1.csv', 'lru', seed, false, 2n, 0.4, 2n * size, null, null],
    ['=é 1+1.csv', 'fifo', seed, false, 1n, 0.2, size, null, null],
  ])
})

test('results of every policy agree in Arrow, Parquet and JSON', async () => {
  replay('generate', 'vod', '--titles', '10', '--viewings', '100', '-o', 'films.parquet')
  const rows = await runAndRead('all', 'films.parquet', '--policy', 'all', '--cache-size', '5%,20%', '--layers', '4', '--repeat', '2')
  assert.equal(rows.length, 2 * JSON.parse(replay('policies', '--format', 'json')).length)
  assert.ok(rows.every(row => row.mean_layers > 0))
})

async function importAndCompare(name, count, rowAt) {
  const columns = Object.keys(rowAt(0)), want = Array.from({ length: count }, (_, i) => rowAt(i))
  const seconds = microseconds => `${microseconds / 1000000n}.${String(microseconds % 1000000n).padStart(6, '0')}`
  write(`${name}.csv`, [columns, ...want.map(row => columns.map(c => c === 'time' ? seconds(row.time) : row[c] ?? ''))])
  replay('import', `${name}.csv`, '-o', `${name}.parquet`)
  const got = await readParquet(`${name}.parquet`)
  assert.equal(got.length, count)
  want.forEach((row, i) => columns.forEach(c => got[i][c] === row[c] || assert.fail(`row ${i}: ${c} is ${got[i][c]}, not ${row[c]}`)))
}

test('an imported trace keeps every column', () => importAndCompare('video', 3000, i => {
  const object = i * 7 % 50, piece = object >= 4
  return {
    time: 1700000000000000n + 1001n * BigInt(i * i),
    object: ['a|b', '<script>', '=1+1', '映画'][object] ?? `/film/${object}.ts`,
    size: 5000000000n + BigInt(object), offset: BigInt(i % 9 * 1000), length: BigInt(1 + i * 31 % 977),
    bitrate: piece ? 4000000n : null, client_bitrate: i % 3 ? BigInt(1000000 * (i % 3)) : null,
    title: piece ? `film ${object % 2}` : null, position: piece ? BigInt(object >> 1) : null,
  }
}))

test('a reader that filters by the page index finds every row', async () => {
  const names = ['/a.bin', '/films/a-name-that-is-longer-than-a-bound/1.ts', '/films/a-name-that-is-longer-than-a-bound/2.ts', '映画']
  const want = Array.from({ length: 200000 }, (_, i) => ({
    object: i % 50000 ? `/many/${i >> 4}` : names[i / 50000], title: i % 50000 ? '' : `film ${i}`, size: BigInt(1 + (i >> 4)),
  }))
  write('pages.csv', ['object,title,size', ...want.map(row => `${row.object},${row.title},${row.size}`)])
  replay('import', 'pages.csv', '-o', 'pages.parquet')
  const file = await asyncBufferFromFile(join(scratch, 'pages.parquet'))
  for (const [column, value] of [...names.map(name => ['object', name]), ['object', '/many/9999'], ['title', 'film 150000'], ['size', 12000n]]) {
    const got = await parquetReadObjects({ file, filter: { [column]: { $eq: value } }, usePageIndex: true })
    assert.equal(got.length, want.filter(row => row[column] === value).length, `${column} = ${value}`)
  }
})

test("a log's server columns are plain values, and its 304s are no rows", async () => {
  write('edge.log', ['1.5 /a 200 5 MISS 0.25 oslo "max-age=60"', '2 /a 304 0 HIT - oslo "max-age=60"', '3 /b 200 7 - - - "no-store"'])
  replay('import', 'edge.log', '-o', 'edge.parquet', '--log-format',
    '$msec $uri $status $body_bytes_sent $upstream_cache_status $upstream_response_time $edge "$sent_http_cache_control"')
  assert.deepEqual((await readParquet('edge.parquet')).map(r => [r.object, r.max_age, r.cacheable, r.fetch_time, r.edge, r.logged_hit]), [
    ['/a', 60n, true, 0.25, 'oslo', false],
    ['/b', null, false, null, null, null],
  ])
})

test('an imported trace keeps 64-bit keys', () => importAndCompare('keys', 1000, i => (
  { time: BigInt(i), object: BigInt(i % 97) * 0x9e3779b97f4a7c15n % 2n ** 64n, size: 1n }
)))

test('an imported trace of several row groups keeps its order', () => importAndCompare('long', 600000, i => {
  const object = BigInt(i * 7919 % 10007)
  return { time: 250n * BigInt(i), object: object * 900000000000000n, size: 1n + object }
}))
