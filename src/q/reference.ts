// The table of operations as text: for the help, and for the manual.
import { type Operation, usageOf } from './operation.js';
import { findOperation, TOPICS } from './operation-table.js';

const HELP_WIDTH = 100;

function variantsOf({ parameters }: Operation): { usage: string; summary: string }[] {
  return Object.entries(parameters.find(({ variants }) => variants)?.variants ?? {}).map(
    ([op, { summary, keys = [] }]) => ({
      usage: keys.length > 0 ? [`op=[${op}]`, ...keys.map((key) => `${key}=`)].join(':') : op,
      summary,
    }),
  );
}

function wrapped(markdown: string, indent: string): string[] {
  const text = markdown
    .replace(
      /\[([^\]]+)\]\(([^)]*)\)/g,
      (_, words: string, target: string) => `${words} (docs/${target.startsWith('#') ? 'q.md' : ''}${target})`,
    )
    .replaceAll('`', '');
  return (text.match(new RegExp(String.raw`\S.{0,${HELP_WIDTH - indent.length - 1}}(?=\s|$)|\S+`, 'g')) ?? []).map(
    (line) => indent + line,
  );
}

/** Of one operation, or without a name the list of all. */
export function helpLines(name?: string): string[] {
  if (name === undefined)
    return Object.entries(TOPICS).flatMap(([topic, operations]) => [
      `${topic}:`,
      ...Object.entries(operations).map((entry) => `  ${usageOf(...entry)}`),
    ]);
  const operation = findOperation(name);
  const variants = variantsOf(operation).flatMap(({ usage, summary }) => [`  ${usage}`, ...wrapped(summary, '      ')]);
  return [
    `Usage: pleat q ${usageOf(name, operation)}`,
    '',
    ...wrapped(operation.summary, ''),
    ...(variants.length > 0 ? ['', 'OP:', ...variants] : []),
  ];
}

export function referenceSections(): string[] {
  const entry = ([name, operation]: [string, Operation]): string[] => [
    `- \`${usageOf(name, operation)}\`: ${operation.summary}`,
    ...variantsOf(operation).map(({ usage, summary }) => `  - \`${usage}\`: ${summary}`),
  ];
  return Object.entries(TOPICS).map(
    ([topic, operations]) => `### ${topic}\n\n${Object.entries(operations).flatMap(entry).join('\n')}`,
  );
}
