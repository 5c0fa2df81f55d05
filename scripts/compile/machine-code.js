// Has V8 optimise the whole module, and writes its machine code. With --try it loads that again, and fails if it cannot.
import { readFileSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { MACHINE_CODE, machineCodeOf, moduleFromMachineCode } from '../../dist/src/runtime/compiled/machine-code.js';

const bytes = readFileSync('dist/wasm/compiled.wasm');
if (process.argv.includes('--try')) {
  process.exitCode = moduleFromMachineCode(bytes) instanceof WebAssembly.Module ? 0 : 1;
} else {
  const TIERS = ['liftoff', 'wasm-lazy-compilation', 'wasm-dynamic-tiering', 'wasm-tier-up'];
  for (const flag of TIERS) setFlagsFromString(`--no-${flag}`);
  const module = new WebAssembly.Module(bytes);
  // The code records V8's flags, so they must be as the command will have them.
  for (const flag of TIERS) setFlagsFromString(`--${flag}`);
  writeFileSync(MACHINE_CODE, machineCodeOf(module));
}
