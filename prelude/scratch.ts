// This is each thread's allocator. It only moves a pointer up, and back down when a scratch is closed.
// The three words before an object are the depth of its scratch, its class, and its size.

const HEADER: usize = 16;
/** The build that checks bounds fills freed memory with this, which is a huge index and is not a number. */
const FREED: u8 = 0xff;

let top: usize = 0;
let end: usize = 0;
let depth: i32 = 0;

function enterBlock(bytes: usize): usize {
  const block = nextBlock(end, bytes + HEADER);
  end = load<usize>(block);
  return block + HEADER;
}

export function newObject(size: usize, id: u32): usize {
  const bytes = HEADER + ((size + 15) & ~15);
  const start = bytes > end - top ? enterBlock(bytes) : top;
  top = start + bytes;
  store<i32>(start, depth, 4);
  store<u32>(start, id, 8);
  store<usize>(start, size, 12);
  return start + HEADER;
}

/** Returns memory that lasts at least as long as `owner`. */
export function bytesFor(owner: usize, size: usize): usize {
  if (load<i32>(owner - 12) === depth) return newObject(size, 0);
  const address = lastingBytes(size);
  store<i32>(address - 12, -1);
  return address;
}

export function openScratch(): i32 {
  const mark = newObject(4, 0);
  store<usize>(mark, end);
  store<i32>(mark - 12, depth++);
  return mark as i32;
}

export function closeScratch(scratch: i32): void {
  const mark = scratch as usize;
  const last = load<usize>(mark);
  depth = load<i32>(mark - 12);
  if (CHECKS_BOUNDS) memory.fill(mark, FREED, (end === last ? top : last) - mark);
  end = last;
  top = mark - HEADER;
}

/** Copies whole words, which is quicker than `memory.copy` for the few that a list has. */
export function copyWords(to: usize, from: usize, bytes: usize): void {
  if (bytes > 256) memory.copy(to, from, bytes);
  else for (let at: usize = 0; at < bytes; at += 8) store<u64>(to + at, load<u64>(from + at));
}

export function newBuffer(size: usize, id: u32, data: usize = 0): usize {
  const buffer = newObject(size, id);
  if (data) copyWords(buffer, data, size);
  return buffer;
}

export function checkIndex(index: i32, length: i32): void {
  if (CHECKS_BOUNDS && (index as u32) >= (length as u32)) indexOutOfRange(index, length);
}
