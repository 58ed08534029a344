// Works out each choice's lookahead when a statement first comes to it. Doing all at the start takes longer than a first query.
import { type ILookaheadStrategy, LLkLookaheadStrategy } from 'chevrotain';

type Decide<Args extends unknown[], Choice> = (this: unknown, ...args: Args) => Choice;

function onFirstUse<Args extends unknown[], Choice>(build: () => Decide<Args, Choice>): Decide<Args, Choice> {
  let decide: Decide<Args, Choice> | undefined;
  return function (...args) {
    return (decide ??= build()).apply(this, args);
  };
}

const eager = new LLkLookaheadStrategy({ maxLookahead: 1 });

export const LAZY_LOOKAHEAD: ILookaheadStrategy = {
  validate: (options) => eager.validate(options),
  buildLookaheadForAlternation: (options) => onFirstUse(() => eager.buildLookaheadForAlternation(options)),
  buildLookaheadForOptional: (options) => onFirstUse(() => eager.buildLookaheadForOptional(options)),
};
