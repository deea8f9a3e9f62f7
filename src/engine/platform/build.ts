/** Filled in by the bundler. Code that differs never shares cache entries; the CLI and the extension of one build do. */
declare const SOURCE_DIGEST: string | undefined;

export const BUILD = typeof SOURCE_DIGEST === 'string' ? SOURCE_DIGEST : 'unbundled';
