/** Collects faces, and keeps those that come only once: the outside of a set of cells or blocks. */
export class UnsharedFaces<Face> {
  private readonly faces = new Map<string, Face>();

  /** Each corner is an id or a position. */
  toggle(corners: readonly (number | string)[], face: Face): void {
    const key = [...new Set(corners.map(String))].toSorted().join(' ');
    if (!this.faces.delete(key)) this.faces.set(key, face);
  }

  values(): Iterable<Face> {
    return this.faces.values();
  }
}

/** These are the faces of cells by their corners' places, facing out where the first face's normal by the right hand points in. */
export const CELL_FACES = {
  tetrahedron: [
    [0, 2, 1],
    [0, 1, 3],
    [1, 2, 3],
    [2, 0, 3],
  ],
  wedge: [
    [0, 2, 1],
    [3, 4, 5],
    [0, 1, 4, 3],
    [1, 2, 5, 4],
    [2, 0, 3, 5],
  ],
  hexahedron: [
    [0, 3, 2, 1],
    [4, 5, 6, 7],
    [0, 1, 5, 4],
    [1, 2, 6, 5],
    [2, 3, 7, 6],
    [3, 0, 4, 7],
  ],
};
