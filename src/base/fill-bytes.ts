/** Repeats the bytes of `source` through `target`. V8's own `set` and `fill` may go through shared memory a byte at a time. */
export function fillBytes(target: ArrayBufferView, source: ArrayBufferView): void {
  if (target.byteLength > 0)
    Buffer.from(target.buffer, target.byteOffset, target.byteLength).fill(
      new Uint8Array(source.buffer, source.byteOffset, source.byteLength),
    );
}
