/** The codes of `java.sql.Types` that Pleat's types have. */
export const Types = {
  ...{ NULL: 0, BOOLEAN: 16, TINYINT: -6, SMALLINT: 5, INTEGER: 4, BIGINT: -5, REAL: 7, DOUBLE: 8, DECIMAL: 3 },
  ...{ VARCHAR: 12, VARBINARY: -3, DATE: 91, TIME: 92, TIMESTAMP: 93, OTHER: 1111 },
} as const;

/** @internal */
export interface TypeFacts {
  /** Without its sizes. */
  readonly name: string;
  readonly code: number;
  /** Digits or characters; 0 where there is no limit. */
  readonly precision: number;
  readonly scale: number;
}

const FACTS: Partial<Record<string, readonly [code: number, precision: number, scale?: number]>> = {
  ...{ NULL: [Types.NULL, 0], BOOLEAN: [Types.BOOLEAN, 1], DECIMAL: [Types.DECIMAL, 38] },
  ...{ TINYINT: [Types.TINYINT, 3], SMALLINT: [Types.SMALLINT, 5], INTEGER: [Types.INTEGER, 10] },
  ...{ BIGINT: [Types.BIGINT, 19], REAL: [Types.REAL, 9], DOUBLE: [Types.DOUBLE, 17] },
  ...{ TEXT: [Types.VARCHAR, 0], VARCHAR: [Types.VARCHAR, 0], BLOB: [Types.VARBINARY, 0] },
  ...{ DATE: [Types.DATE, 10], TIME: [Types.TIME, 15, 6], TIMESTAMP: [Types.TIMESTAMP, 26, 6] },
};

/** @internal Of a type as SQL writes it. */
export function factsOf(type: string): TypeFacts {
  const [name = '', ...sizes] = type.match(/\w+/g) ?? [];
  const [code, usual, usualScale = 0] = FACTS[name] ?? [Types.OTHER, 0];
  const [precision = usual, scale = usualScale] = sizes.map(Number);
  return { name, code, precision, scale };
}
