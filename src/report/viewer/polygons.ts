import { BufferAttribute, BufferGeometry, DoubleSide, Group, LineSegments, Mesh, ShaderMaterial, Vector4 } from 'three';
import { prefixSum } from '../../../kernels/basic/lists.js';
import { distance, length, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { polygonArea, triangulateFace } from '../../../kernels/geometry/polygon.js';

const VERTEX = `
  attribute vec4 colour;
  attribute float width;
  uniform vec4 cut;
  uniform float pixelsPerStep, lighting, farOnly;
  varying vec4 shade;
  varying float height, pixels;
  void main() {
    vec3 seen = normalize(mat3(viewMatrix) * normal + 1e-6);
    float light = 0.42 + 0.34 * abs(seen.z) + 0.32 * abs(dot(seen, vec3(-0.4, 0.62, 0.67)));
    shade = vec4(colour.rgb * mix(1.0, light, lighting), farOnly * seen.z > 0.0 ? 0.0 : colour.a);
    height = dot(cut.xyz, position) - cut.w;
    pixels = width * pixelsPerStep * (0.3 + 0.7 * abs(seen.z));
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

const fragment = (colour: string): string => `
  uniform float opacity;
  varying vec4 shade;
  varying float height, pixels;
  void main() {
    if (shade.a < 0.5 || height > 0.0) discard;
    gl_FragColor = ${colour};
  }`;

/** Edges are light on a dark face, and fade where they would be so close as to hide it. */
const EDGE_COLOUR = `vec4(
  dot(shade.rgb, vec3(0.3, 0.6, 0.1)) < 0.27 ? shade.rgb + 0.3 : 0.25 * shade.rgb,
  opacity * (0.02 + 0.5 * smoothstep(0.5, 9.0, pixels)))`;

/** This is how a set of polygons is drawn: their faces, their edges, and the settings that both share. */
export class Look {
  readonly uniforms = {
    /** What is over this plane is not drawn. */
    cut: { value: new Vector4(0, 0, 0, 0) },
    pixelsPerStep: { value: 1 },
    lighting: { value: 1 },
    /** It is 1 to leave out faces that turn their solid side to the camera. */
    farOnly: { value: 0 },
    opacity: { value: 1 },
  };
  readonly faces = new ShaderMaterial({
    uniforms: this.uniforms,
    vertexShader: VERTEX,
    fragmentShader: fragment('vec4(shade.rgb, opacity)'),
    side: DoubleSide,
    forceSinglePass: true,
    polygonOffset: true,
    polygonOffsetFactor: 1,
    polygonOffsetUnits: 2,
  });
  readonly edges = new ShaderMaterial({
    uniforms: this.uniforms,
    vertexShader: VERTEX,
    fragmentShader: fragment(EDGE_COLOUR),
    transparent: true,
    depthWrite: false,
  });

  setOpacity(opacity: number): void {
    this.uniforms.opacity.value = opacity;
    this.faces.transparent = opacity < 1;
    this.faces.depthWrite = opacity === 1;
    this.faces.needsUpdate = true;
  }
}

/** These polygons are drawn with their own edges, and not those of the triangles that fill them. Each has corners of its own, to carry its colour. */
export class Polygons extends Group {
  readonly faces: Mesh;
  readonly edges: LineSegments;
  private readonly starts: Int32Array;
  private readonly colours: BufferAttribute;

  constructor(
    private readonly sizes: Int32Array,
    corners: Float32Array,
    look: Look,
    /** Each polygon has a bit here for each of its first edges that is not to be drawn. */
    inner?: Uint8Array,
  ) {
    super();
    this.starts = new Int32Array(sizes.length);
    const count = prefixSum(sizes, this.starts);
    const normals = new Int8Array(3 * count);
    const widths = new Float32Array(count);
    const triangles = new Uint32Array(3 * count);
    const lines = new Uint32Array(2 * count);
    const cornerAt = (corner: number): Vector => vectorAt(corners, corner);
    let filled = 0;
    this.starts.forEach((start, polygon) => {
      const loop: number[] = [];
      let perimeter = 0;
      for (let corner = start, end = start + sizes[polygon]; corner < end; corner++) {
        const next = corner + 1 === end ? start : corner + 1;
        loop.push((lines[2 * corner] = corner));
        lines[2 * corner + 1] = inner && (inner[polygon] >> (corner - start)) & 1 ? corner : next;
        perimeter += distance(cornerAt(corner), cornerAt(next));
      }
      if (loop.length < 3) return;
      const { vector } = polygonArea(loop.map(cornerAt));
      const area = length(vector);
      for (const corner of loop) {
        widths[corner] = (4 * area) / perimeter || 0;
        for (let axis = 0; axis < 3; axis++) normals[3 * corner + axis] = (127 * vector[axis]) / area;
      }
      if (area > 0) for (const corner of triangulateFace(loop, cornerAt)) triangles[filled++] = corner;
    });
    this.colours = new BufferAttribute(new Uint8Array(4 * count), 4, true);
    const attributes = {
      position: new BufferAttribute(corners, 3),
      normal: new BufferAttribute(normals, 3, true),
      width: new BufferAttribute(widths, 1),
      colour: this.colours,
    };
    const geometryOf = (index: Uint32Array): BufferGeometry =>
      Object.assign(new BufferGeometry(), { attributes }).setIndex(new BufferAttribute(index, 1));
    this.faces = new Mesh(geometryOf(triangles.subarray(0, filled)), look.faces);
    this.edges = new LineSegments(geometryOf(lines), look.edges);
    this.add(this.faces, this.edges);
  }

  /** A colour of 0 hides the polygon. */
  paint(colourOf: (polygon: number) => number): void {
    const words = new Int32Array(this.colours.array.buffer);
    this.starts.forEach((start, polygon) => words.fill(colourOf(polygon), start, start + this.sizes[polygon]));
    this.colours.needsUpdate = true;
  }

  /** Returns the polygon that has this corner, unless it is hidden. */
  shownAt(corner: number): number | undefined {
    return this.colours.getW(corner) > 0 ? this.starts.findLastIndex((start) => start <= corner) : undefined;
  }

  discard(): void {
    this.removeFromParent();
    for (const { geometry } of [this.faces, this.edges]) geometry.dispose();
  }
}
