/** Throws the error for a `Failure`. It does not return. */
export declare function fail(failure: i32): void;

/** Tells this thread that the memory has grown, perhaps on another thread. */
export declare function memoryGrew(): void;
