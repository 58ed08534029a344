import { connect } from 'pleatdb';
import { registerFile } from 'pleatdb/browser';
import { drawChart } from './chart.js';
import { html } from './elements.js';
import { READY_QUERIES, SAMPLE_TABLES } from './ready-queries.js';
import { drawTable } from './table.js';

const [MOST_ROWS, BATCH_ROWS] = [1000, 16_384];

const page = Object.fromEntries(Array.from(document.querySelectorAll('[id]'), (node) => [node.id, node]));
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const opening = connect(undefined, { timestamps: 'string' }).then(async (db) => {
  await db.exec(SAMPLE_TABLES);
  return db;
});
let running;

async function planOf(db, sql) {
  const result = await db.query(`EXPLAIN ${sql}`).catch(() => undefined);
  return result?.arrays().join('\n') ?? 'This statement has no plan.';
}

async function answer(sql, signal) {
  const db = await opening;
  const isSingle = await db.prepare(sql).then(Boolean, () => false);
  const started = performance.now();
  // A single statement is streamed, so that its result may be of any size.
  const batches = isSingle ? db.stream(sql, [], { signal, batchSize: BATCH_ROWS }) : [db.query(sql, [], { signal })];
  let [first, count] = [undefined, 0];
  for await (const batch of batches) [first, count] = [first ?? batch, count + batch.rowCount];
  const time = `${Math.round(performance.now() - started).toLocaleString('en')} ms`;
  if (first.columns.length === 0) return { status: `Done in ${time}; ${counted(count, 'row')} changed` };
  const rows = first.arrays().slice(0, MOST_ROWS);
  const cut = rows.length < count ? `; the first ${counted(rows.length, 'row')} are shown` : '';
  // EXPLAIN before a script would run the rest of it again.
  const plan = isSingle ? await planOf(db, sql) : 'A plan is shown for a single query.';
  return { status: `${counted(count, 'row')} in ${time}${cut}`, columns: first.columns, rows, plan };
}

function show({ status, error, columns, rows, plan }) {
  page.status.textContent = status;
  page.error.textContent = error ?? '';
  [page.error.hidden, page.output.hidden] = [!error, !columns];
  if (!columns) return;
  page.table.replaceChildren(drawTable(columns, rows));
  page.table.scrollTo(0, 0);
  page.chart.replaceChildren(drawChart(columns, rows));
  page.plan.textContent = plan;
}

/** It takes the place of a query that is still running. */
async function run() {
  running?.abort();
  const own = (running = new AbortController());
  [page.run.disabled, page.cancel.disabled, page.status.textContent] = [true, false, 'Running…'];
  const outcome = await answer(page.sql.value, own.signal).catch(({ code, message }) =>
    own.signal.aborted ? { status: 'Cancelled' } : { status: `Error ${code}`, error: message },
  );
  if (running !== own) return;
  [page.run.disabled, page.cancel.disabled] = [false, true];
  show(outcome);
}

function addQuery(list, { title, summary, sql }) {
  const button = html('button', {}, html('strong', {}, title), html('span', { class: 'note' }, summary));
  button.addEventListener('click', () => {
    for (const other of document.querySelectorAll('nav button')) other.ariaCurrent = other === button;
    page.sql.value = sql;
    void run();
  });
  list.append(button);
  return button;
}

function addFiles(files) {
  const buttons = Array.from(files, (file) => {
    registerFile(file.name, file);
    for (const old of [...page.files.children]) if (old.firstChild.textContent === file.name) old.remove();
    const path = `'${file.name.replaceAll("'", "''")}'`;
    const source = /\.dat(\.gz)?$/i.test(file.name) ? `read_transactions(${path})` : path;
    const sql = `SELECT * FROM ${source} LIMIT ${MOST_ROWS}`;
    return addQuery(page.files, { title: file.name, summary: counted(file.size, 'byte'), sql });
  });
  buttons[0]?.click();
}

page.run.addEventListener('click', run);
page.cancel.addEventListener('click', () => running.abort());
page.sql.addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) void run();
});
page.picker.addEventListener('change', () => {
  addFiles(page.picker.files);
  page.picker.value = '';
});
for (const type of ['dragover', 'dragleave', 'drop'])
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop') addFiles(event.dataTransfer.files);
  });

page.engine.textContent = crossOriginIsolated
  ? `Running in this tab, on ${counted(navigator.hardwareConcurrency, 'thread')}.`
  : 'Running in this tab, on one thread: the page is not cross-origin isolated.';
READY_QUERIES.map((query) => addQuery(page.queries, query))[0].click();
