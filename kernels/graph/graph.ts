// This file makes the graph of a mesh's cells, and coarser graphs of it.
import { groupByKey, prefixSum } from '../basic/lists.js';
import type { int } from '../basic/subset.js';

/** The edges of vertex v lead to `links[starts[v]]` to `links[starts[v + 1] - 1]`. */
export interface Graph {
  readonly starts: Int32Array;
  readonly links: Int32Array;
  /** This is the number of faces that each edge stands for. */
  readonly edgeWeights: Int32Array;
  /** This is the number of cells that each vertex stands for. */
  readonly weights: Int32Array;
}

/** Each vertex is in one of `count` groups, or has -1. */
export interface Grouping {
  readonly groupOf: Int32Array;
  readonly count: int;
}

export function graphOfCells(cells: int, owner: Int32Array, neighbour: Int32Array): Graph {
  const cursors = new Int32Array(cells + 2);
  for (let face = 0; face < neighbour.length; face++) {
    cursors[owner[face] + 1]++;
    cursors[neighbour[face] + 1]++;
  }
  const links = new Int32Array(prefixSum(cursors));
  for (let face = 0; face < neighbour.length; face++) {
    links[cursors[owner[face] + 1]++] = neighbour[face];
    links[cursors[neighbour[face] + 1]++] = owner[face];
  }
  return {
    starts: cursors.slice(0, cells + 1),
    links,
    edgeWeights: new Int32Array(links.length).fill(1),
    weights: new Int32Array(cells).fill(1),
  };
}

/** Returns the graph that has a vertex for each group. Vertices that are in no group are left out. */
export function contracted(graph: Graph, { groupOf, count }: Grouping): Graph {
  const members = groupByKey(groupOf, count);
  const starts = new Int32Array(count + 1);
  const weights = new Int32Array(count);
  // The lists keep their spare room, since its pages cost nothing until they are touched.
  const links = new Int32Array(graph.starts[groupOf.length]);
  const edgeWeights = new Int32Array(links.length);
  const placeOf = new Int32Array(count).fill(-1);
  let end = 0;
  for (let group = 0; group < count; group++) {
    for (let member = members.starts[group]; member < members.starts[group + 1]; member++) {
      const vertex = members.order[member];
      weights[group] += graph.weights[vertex];
      for (let edge = graph.starts[vertex]; edge < graph.starts[vertex + 1]; edge++) {
        const other = groupOf[graph.links[edge]];
        if (other === group || other < 0) continue;
        if (placeOf[other] < starts[group]) {
          placeOf[other] = end;
          links[end++] = other;
        }
        edgeWeights[placeOf[other]] += graph.edgeWeights[edge];
      }
    }
    starts[group + 1] = end;
  }
  return { starts, links, edgeWeights, weights };
}

/**
 * Pairs each vertex with the free neighbour that shares the most faces for its weight. The vertices are taken in order, so
 * a Cartesian grid coarsens to boxes, which have the least surface.
 */
export function heavyEdgeMatching({ starts, links, edgeWeights, weights }: Graph, maxWeight: number): Grouping {
  const groupOf = new Int32Array(weights.length).fill(-1);
  let count = 0;
  for (let vertex = 0; vertex < weights.length; vertex++) {
    if (groupOf[vertex] >= 0) continue;
    let partner = vertex;
    let best = 0.0;
    for (let edge = starts[vertex]; edge < starts[vertex + 1]; edge++) {
      const other = links[edge];
      if (groupOf[other] >= 0 || weights[vertex] + weights[other] > maxWeight) continue;
      const rating = (1.0 * edgeWeights[edge] * edgeWeights[edge]) / weights[other];
      if (rating <= best) continue;
      best = rating;
      partner = other;
    }
    groupOf[vertex] = count;
    groupOf[partner] = count++;
  }
  return { groupOf, count };
}

export function totalWeight({ weights }: Graph): int {
  let total = 0;
  for (let vertex = 0; vertex < weights.length; vertex++) total += weights[vertex];
  return total;
}
