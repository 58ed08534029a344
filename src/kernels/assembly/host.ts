/** Throws the error for a `Failure`. It does not return. */
export declare function fail(failure: i32): void;

/** Tells this thread that the memory has grown, perhaps on another thread. */
export declare function memoryGrew(): void;

/** Asks for room within a budget. Only the thread that owns it can make any. */
export declare function reclaim(budget: usize, bytes: usize): void;
