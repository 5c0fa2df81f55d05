import { DoubleSide, ShaderMaterial, Vector4 } from 'three';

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
