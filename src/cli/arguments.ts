import { InvalidArgumentError } from 'commander';

export function wholeNumber(least: number, greatest: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= greatest) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${greatest}.`);
  };
}
