import { Raycaster, Scene, Vector2, Vector3, WebGLRenderer, type Group, type Intersection } from 'three';
import { leakLines, Marker } from './marks.js';
import { OrbitCamera } from './orbit-camera.js';
import { compassOf, made } from './overlay.js';
import { Slices } from './slices.js';
import type { Stored } from './stored.js';
import { Wall } from './wall.js';

export interface Hit {
  readonly point: Vector3;
  readonly isWall: boolean;
  readonly polygon: number;
}

/** This is the 3D view. It is drawn only when something changes. */
export class Stage {
  readonly wall: Wall;
  readonly slices: Slices;
  readonly leaks: Group;
  readonly marker: Marker;
  readonly orbit: OrbitCamera;
  hasEdges = true;
  private readonly scene = new Scene();
  private readonly renderer: WebGLRenderer;
  private readonly compass = made('div', 'compass');
  private isDue = false;

  constructor(
    private readonly holder: HTMLElement,
    readonly canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
    private readonly stored: Stored,
  ) {
    const ring = made('div', 'ring');
    this.renderer = new WebGLRenderer({ canvas, context });
    this.renderer.setClearAlpha(0);
    [this.wall, this.slices] = [new Wall(stored), new Slices(stored)];
    [this.leaks, this.marker] = [leakLines(stored.data.leakPaths), new Marker(ring)];
    this.scene.add(this.wall.polygons, this.slices, this.leaks, this.marker);
    holder.prepend(canvas, ring, this.compass);
    this.orbit = new OrbitCamera(canvas, stored.data.bounds, () => this.redraw());
    this.resize();
    new ResizeObserver(() => this.resize()).observe(holder);
    canvas.addEventListener('webglcontextrestored', () => this.redraw());
  }

  redraw(): void {
    if (this.isDue) return;
    this.isDue = true;
    this.holder.ariaBusy = 'true';
    requestAnimationFrame(() => this.draw());
  }

  /** Returns what is seen at a point of the window. */
  hitAt({ clientX, clientY }: MouseEvent): Hit | undefined {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const caster = new Raycaster();
    caster.setFromCamera(
      new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height),
      this.orbit.camera,
    );
    const targets = [this.wall.polygons, this.slices.polygons].flatMap((each) => (each?.visible ? each.faces : []));
    for (const hit of caster.intersectObjects(targets)) {
      const isWall = hit.object === this.wall.polygons.faces;
      const polygon = (isWall ? this.wall.polygons : this.slices.polygons!).shownAt(hit.face!.a);
      if (polygon !== undefined && !(isWall && this.isLeftOut(hit))) return { point: hit.point, isWall, polygon };
    }
    return undefined;
  }

  private isLeftOut({ point, face }: Intersection): boolean {
    const { x, y, z, w } = this.wall.look.uniforms.cut.value;
    return (
      point.dot(new Vector3(x, y, z)) > w || (this.wall.style === 'far' && face!.normal.dot(this.orbit.toCamera) > 0)
    );
  }

  private resize(): void {
    const width = this.holder.clientWidth || 300;
    const height = this.holder.clientHeight || 300;
    this.renderer.setPixelRatio(Math.min(2, devicePixelRatio));
    this.renderer.setSize(width, height, false);
    this.orbit.resize(width, height);
    this.redraw();
  }

  private draw(): void {
    const { wall, slices, orbit: rig } = this;
    for (const { look, polygons } of [wall, slices]) {
      look.uniforms.pixelsPerStep.value = rig.camera.zoom;
      if (polygons) polygons.edges.visible = this.hasEdges;
    }
    wall.cutAt(slices.current, rig.toCamera);
    this.renderer.render(this.scene, rig.camera);
    this.marker.placeRing(rig.camera);
    this.compass.replaceChildren(...compassOf(rig.camera, this.stored.data.step));
    this.isDue = false;
    this.holder.ariaBusy = 'false';
  }
}
