import { expect, test } from 'vitest';
import { Change, Flow } from '../../../dist/components/flow.js';
import { extrapolate, makeRoomForChanges } from '../../../dist/systems/fv/lu-sgs/extrapolate.js';
import { ballInBox } from '../../support/flows.js';
import { withOpenMesh } from '../../support/manufactured.js';

/** The error has two modes, which fall by these factors in each span. */
const errorAt = (at, span) => 1e-3 * (Math.sin(at) * 0.9 ** span + Math.cos(3 * at) * 0.5 ** span);

test('extrapolation removes slow modes of the error, and leaves a state that has not changed', () =>
  withOpenMesh(ballInBox(0), {}, async (world) => {
    makeRoomForChanges(world);
    const changes = world.write(Change.value);
    const states = world.write(Flow.state);
    const steady = states.slice();
    await extrapolate(world);
    expect(states).toEqual(steady);

    const spans = changes.length / states.length;
    changes.forEach((_, at) => {
      const [span, own] = [Math.floor(at / states.length), at % states.length];
      changes[at] = errorAt(own, span + 1) - errorAt(own, span);
    });
    states.forEach((_, at) => (states[at] += errorAt(at, spans)));
    const worst = () => states.reduce((most, value, at) => Math.max(most, Math.abs(value - steady[at])), 0);
    const before = worst();
    await extrapolate(world);
    expect(worst()).toBeLessThan(before / 50);
  }));
