// One page with no script and no outside resource.
import { groupBy } from '../../types/arrays.js';
import { visible } from '../../types/display.js';
import type { Advice } from '../advise.js';
import type { Attribute } from '../instance.js';
import type { Workload } from '../sql/workload.js';
import { type SiteSummary, sitesOf, summarize } from './summary.js';

const STYLE = `
:root { color-scheme: light dark; --rule: #8884; --only: #2f7fd055; --copy: #e08a1e66; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; } h2 { font-size: 1.1rem; margin-top: 2rem; }
table { border-collapse: collapse; } th, td { padding: 0.15rem 0.8rem; border-bottom: 1px solid var(--rule); }
th { text-align: left; vertical-align: top; } tbody th[scope="row"] { font-weight: normal; }
td, thead th + th { text-align: right; font-variant-numeric: tabular-nums; }
.sites td, .sites thead th { text-align: left; vertical-align: top; } .sites th { white-space: nowrap; }
.map thead th { position: sticky; top: 0; background: Canvas; } .map td + td, .map thead th + th + th { text-align: center; }
.map th[scope="rowgroup"] { padding-top: 0.8rem; } .only { background: var(--only); } .copy { background: var(--copy); }
`;

function escaped(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(tag: string, text: string, attributes = ''): string {
  return `<${tag}${attributes}>${escaped(text)}</${tag}>`;
}

function head(cells: readonly string[]): string {
  return `<thead><tr>${cells.map((cell) => element('th', cell, ' scope="col"')).join('')}</tr></thead>`;
}

function row([label = '', ...cells]: readonly string[], more = ''): string {
  return `<tr>${element('th', label, ' scope="row"')}${cells.map((cell) => element('td', cell)).join('')}${more}</tr>`;
}

function list(heading: string, items: readonly string[]): string[] {
  return items.length > 0 ? [element('h2', heading), '<ul>', ...items.map((item) => element('li', item)), '</ul>'] : [];
}

function map(attributes: readonly Attribute[], sites: readonly SiteSummary[], advice: Advice): string[] {
  const rowOf = (attribute: Attribute): string => {
    const own = sitesOf(advice, attribute);
    const mark = own.length > 1 ? '<td class="copy">copy</td>' : '<td class="only">only</td>';
    const label = attribute.name + (attribute.key ? ' (key)' : '');
    return row(
      [label, String(Number(attribute.width.toFixed(1)))],
      sites.map(({ site }) => (own.includes(site) ? mark : '<td></td>')).join(''),
    );
  };
  return [
    `<table class="map">${head(['Attribute', 'Bytes', ...sites.map(({ site }) => `Site ${site}`)])}`,
    ...[...groupBy(attributes, ({ table }) => table)].flatMap(([table, own]) => [
      `<tbody><tr>${element('th', table, ` scope="rowgroup" colspan="${sites.length + 2}"`)}</tr>`,
      ...own.map(rowOf),
      '</tbody>',
    ]),
    '</table>',
  ];
}

export function htmlReport(workload: Workload, advice: Advice): string {
  const { verdict, method, costs, sites, copies, skipped, caveat } = summarize(workload, advice);
  const siteRows = sites.map(({ site, load, transactions }) => row([`Site ${site}`, load, transactions.join(', ')]));
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `<title>Partitioning advice</title><style>${STYLE}</style></head><body>`,
    element('h1', verdict),
    element('p', method),
    `<table>${head(costs[0] ?? [])}<tbody>${costs
      .slice(1)
      .map((cells) => row(cells))
      .join('')}</tbody></table>`,
    element('p', caveat),
    ...list('Skipped', skipped),
    element('h2', 'Sites'),
    `<table class="sites">${head(['Site', 'Load', 'Transactions'])}<tbody>${siteRows.join('')}</tbody></table>`,
    element('h2', 'Attributes by site'),
    ...map(workload.instance.attributes, sites, advice),
    ...list('Replicated', copies),
    '</body></html>',
  ].join('\n');
}
