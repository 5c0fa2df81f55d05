import { readdirSync, readFileSync } from 'node:fs';

/** A bundle is a copy of the packages that these files are from, so it must have their licences. Returns them as comments. */
export function licencesOf(paths) {
  const folders = new Set(paths.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return Array.from(folders, (folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `/* ${folder.split('/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8').replaceAll('\r', '')}*/\n`;
  }).join('');
}
