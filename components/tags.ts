/** A tag marks a chunk. A system sets or clears one, and later systems run only where it is set. */
export interface Tag {
  readonly tag: string;
}

/** The surface meets some of its leaves. */
export const HasCutCells: Tag = { tag: 'has cut cells' };

/** Some of its cells are not the plain boxes of their leaves. */
export const HasShapedCells: Tag = { tag: 'has shaped cells' };
