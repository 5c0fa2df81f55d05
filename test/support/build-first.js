// The tests import dist/, so it is built before every run, and again at every change in watch mode.
import { execSync } from 'node:child_process';

const build = () => void execSync('npm run --silent build', { stdio: 'inherit' });

export default function setup(project) {
  build();
  project.onTestsRerun(build);
}
