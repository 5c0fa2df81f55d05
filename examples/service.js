// A meshing service on loopback. POST a surface, and get the report, or one of the mesh's tables as Arrow.
// usage: node examples/service.js [PORT]
//        curl --data-binary @examples/rocket.obj 'localhost:8080/report?surfaceSize=0.05'
import { createServer } from 'node:http';
import { tableToIPC } from 'apache-arrow';
import { createEngine, HexcutError } from 'hexcut';
import { toArrow } from 'hexcut/arrow';

/** Other keys name files, which a client must not choose. */
const KEYS = [
  'method',
  'domain',
  'inside',
  'keep',
  'maxSize',
  'surfaceSize',
  'minSize',
  'layers',
  'firstLayer',
  'scale',
];
const ANSWERS = ['report', 'points', 'faces', 'patches'];
const MOST_BYTES = 2 ** 26;
const STATUS = { 'queue-full': 503, closed: 503, timeout: 504, crashed: 500, 'out-of-memory': 500 };

const engine = createEngine({ maxQueue: 16, maxMemory: '4GB', isolation: 'process' });

const json = (status, value) => ({ status, type: 'application/json', body: JSON.stringify(value) });

async function answer(request, signal) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  const wanted = pathname.slice(1);
  if (request.method !== 'POST' || !ANSWERS.includes(wanted))
    return json(404, { error: `POST a surface to /${ANSWERS.join(', /')}` });
  if (![...searchParams.keys()].every((key) => KEYS.includes(key)))
    return json(400, { error: `the keys are ${KEYS.join(', ')}` });
  if (!(Number(request.headers['content-length']) <= MOST_BYTES))
    return json(413, { error: `give a Content-Length of at most ${MOST_BYTES}` });
  const geometry = Buffer.concat(await request.toArray());
  const { report, mesh } = await engine.mesh(
    { ...Object.fromEntries(searchParams), geometry },
    { signal, timeout: 300 },
  );
  if (wanted === 'report') return json(200, report);
  return { status: 200, type: 'application/vnd.apache.arrow.stream', body: tableToIPC(toArrow(mesh)[wanted]) };
}

function answerFailure(error) {
  if (!(error instanceof HexcutError)) return json(500, { error: 'the job failed' });
  return json(STATUS[error.code] ?? (error.exitCode === 2 ? 400 : 422), { code: error.code, error: error.message });
}

const server = createServer(async (request, response) => {
  // A client that hangs up stops its job.
  const controller = new AbortController();
  response.on('close', () => controller.abort());
  const { status, type, body } = await answer(request, controller.signal).catch(answerFailure);
  response.writeHead(status, { 'content-type': type }).end(body);
});

server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => void engine.close()));
