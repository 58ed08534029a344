// Prints an instance of the thesis's random classes, for the advisor:
//   node examples/random-instance.js rndAt64x100 [SEED] > instance.json && npx pleat advise instance.json --sites 4
import { randomInstance } from '../bench/advisor/random-instances.js';

const [name = 'rndAt8x15', seed = '1'] = process.argv.slice(2);
try {
  console.log(JSON.stringify(randomInstance(name, { seed: Number(seed) })));
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
}
