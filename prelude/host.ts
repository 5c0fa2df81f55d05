// The module imports these functions from src/runtime/compiled/instance.ts.

/** Returns a block of scratch memory to follow the one that ends at `end`. The block's first word is its own end. */
export declare function nextBlock(end: usize, bytes: usize): usize;
/** Returns memory that lasts until the pass ends. */
export declare function lastingBytes(bytes: usize): usize;
export declare function columnAddress(column: i32, isWritten: bool): usize;
export declare function appenderAddress(column: i32): usize;
export declare function tableRows(table: i32): i32;
export declare function tryWork(work: usize, state: usize): bool;
export declare function stopWork(): void;
export declare function indexOutOfRange(index: i32, length: i32): void;
export declare function sortInPlace(address: usize, length: i32, isReal: bool): void;

// Libraries round these differently, so both compilers use JavaScript's.
export declare function hostPow(base: f64, exponent: f64): f64;
export declare function hostCbrt(x: f64): f64;
export declare function hostExp(x: f64): f64;
export declare function hostLog(x: f64): f64;
export declare function hostLog2(x: f64): f64;
export declare function hostSin(x: f64): f64;
export declare function hostCos(x: f64): f64;
export declare function hostTan(x: f64): f64;
export declare function hostTanh(x: f64): f64;
export declare function hostAsin(x: f64): f64;
export declare function hostAcos(x: f64): f64;
export declare function hostAtan2(y: f64, x: f64): f64;
