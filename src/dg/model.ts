import type { FlowFindings } from '../solve/report.js';
import type { SolveCase } from '../solve/schema.js';

export const modelOf = ({ flow }: SolveCase): FlowFindings['model'] =>
  flow.peclet !== undefined
    ? 'convection-diffusion'
    : (flow.model ?? (flow.reynolds === undefined ? 'euler' : 'laminar'));
