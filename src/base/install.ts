// This file finds the package's own files.

/** The bundle in `dist/src/program` lies as deep as this module, so the same relative URL serves both. */
const PACKAGE = new URL('../../../', import.meta.url);

export const inPackage = (path: string): URL => new URL(path, PACKAGE);
