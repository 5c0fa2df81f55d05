import { OrthographicCamera, Vector3 } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { length, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize, type Box } from '../../../kernels/geometry/box.js';

const MARGIN = 1.2;

/** The camera has no perspective, so one scale holds across the view, and it can zoom in to any cell. */
export class OrbitCamera {
  readonly camera: OrthographicCamera;
  private readonly orbit: OrbitControls;
  private readonly reach: number;

  constructor(canvas: HTMLElement, bounds: Box, onMove: () => void) {
    this.reach = 1.5 * length(boxSize(bounds)) || 1;
    this.camera = new OrthographicCamera(-1, 1, 1, -1, 0, 2 * this.reach);
    this.camera.up.set(0, 0, 1);
    this.orbit = new OrbitControls(this.camera, canvas);
    this.orbit.zoomToCursor = true;
    this.orbit.zoomSpeed = 2;
    this.orbit.listenToKeyEvents(canvas);
    this.orbit.addEventListener('change', onMove);
  }

  get toCamera(): Vector3 {
    return this.camera.position.clone().sub(this.orbit.target).normalize();
  }

  get target(): Vector3 {
    return this.orbit.target;
  }

  /** At a zoom of 1, a step is a pixel. */
  resize(width: number, height: number): void {
    if (this.camera.right > 1)
      this.camera.zoom *= Math.min(width, height) / (2 * Math.min(this.camera.right, this.camera.top));
    Object.assign(this.camera, { left: -width / 2, right: width / 2, top: height / 2, bottom: -height / 2 });
    this.camera.updateProjectionMatrix();
  }

  lookAt(target: Vector, toCamera = this.toCamera): void {
    this.orbit.target.set(...target);
    this.camera.position.copy(toCamera).setLength(this.reach).add(this.orbit.target);
    this.orbit.update();
  }

  fit(box: Box, toCamera = this.toCamera): void {
    this.lookAt(boxCentre(box), toCamera);
    this.camera.updateMatrixWorld();
    const [across, up] = [0, 1].map((column) => {
      const direction = new Vector3().setFromMatrixColumn(this.camera.matrixWorld, column);
      return boxSize(box).reduce((span, side, axis) => span + side * Math.abs(direction.getComponent(axis)), 0);
    });
    this.camera.zoom = (2 / MARGIN) * Math.min(this.camera.right / (across || 1), this.camera.top / (up || 1));
    this.camera.updateProjectionMatrix();
  }

  /** Looks along the axis, from its high side if `side` is 1, and turned off it by `slant`. */
  static facing(axis: number, side: number, slant: number): Vector3 {
    const turned = [
      [0, -1, 0.7],
      [-1, 0, 0.7],
      [-0.3, -1, 0],
    ][axis];
    // Straight down the camera's own up, its turn about that would be left to chance.
    return new Vector3(...turned)
      .multiplyScalar(slant)
      .setComponent(axis, side)
      .add(new Vector3(0, axis === 2 ? -1e-4 : 0, 0));
  }
}
