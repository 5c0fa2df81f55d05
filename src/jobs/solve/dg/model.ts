import type { SolveCase } from '../../../case/solve-schema.js';
import type { FlowFindings } from '../../../report/solve-report.js';

export const modelOf = ({ flow }: SolveCase): FlowFindings['model'] =>
  flow.peclet !== undefined
    ? 'convection-diffusion'
    : (flow.model ?? (flow.reynolds === undefined ? 'euler' : 'laminar'));
