/**
 * Loads a module on first use, so that a program loads only the backends that it needs. A bundler may drop a call whose
 * result is not used, and the module with it.
 */
/* @__NO_SIDE_EFFECTS__ */
export function lazy<T>(load: () => Promise<T>): () => Promise<T> {
  let loaded: Promise<T> | undefined;
  return () => loaded ??= load();
}
