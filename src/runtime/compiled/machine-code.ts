// This file keeps V8's machine code for the module, so that the command need not compile it again at every start. That
// takes a quarter of a short job. Node has no API for it, so V8's own intrinsics are called. They are not documented, so
// the build tries them in a process of its own, and the code is used only by the same version of Node.
import { existsSync, readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInThisContext } from 'node:vm';
import { inPackage } from '../../base/install.js';

export const MACHINE_CODE = inPackage(
  `dist/wasm/compiled.${process.version}-${process.platform}-${process.arch}.cache`,
);

/** The flag is the whole process's, so it is set only for the call, and never in a program that uses the library. */
function callIntrinsic(call: string, ...inputs: unknown[]): unknown {
  setFlagsFromString('--allow-natives-syntax');
  try {
    return (runInThisContext(`((a, b) => %${call})`) as (...given: unknown[]) => unknown)(...inputs);
  } finally {
    setFlagsFromString('--no-allow-natives-syntax');
  }
}

export const machineCodeOf = (module: object): Uint8Array =>
  new Uint8Array(callIntrinsic('SerializeWasmModule(a)', module) as ArrayBuffer);

/** Returns the module, or undefined if there is no code for this Node, or V8 finds it made for another processor or other flags. */
export function moduleFromMachineCode(bytes: Uint8Array): object | undefined {
  if (!existsSync(MACHINE_CODE)) return undefined;
  const code = new Uint8Array(readFileSync(MACHINE_CODE)).buffer;
  return callIntrinsic('DeserializeWasmModule(a, b)', code, bytes) as object | undefined;
}
