// This is the report page's viewer, which runs in the browser. The build bundles it with three.js, and each page
// carries a copy.
import { Controls } from './controls.js';
import { Stage } from './stage.js';
import { element, readStored } from './stored.js';

async function start(): Promise<void> {
  const notice = element('notice')!;
  const canvas = document.createElement('canvas');
  const context = canvas.getContext('webgl2', { antialias: true, preserveDrawingBuffer: true });
  if (!context)
    return void (notice.textContent =
      'The 3D view needs WebGL, which this browser does not offer. The figures do not.');
  Object.assign(canvas, {
    tabIndex: 0,
    role: 'img',
    ariaLabel: 'The mesh. Drag to turn, scroll or pinch to zoom, click to read a value.',
  });
  document.body.classList.add('live');
  notice.textContent = 'Loading the mesh...';
  try {
    const stored = await readStored();
    element('controls')!.hidden = false;
    new Controls(new Stage(element('stage')!, canvas, context, stored), stored.data).start();
    notice.remove();
  } catch (error) {
    notice.textContent = 'The 3D view could not be made. The file may be damaged, or too large for this browser.';
    throw error;
  }
}

void start();
