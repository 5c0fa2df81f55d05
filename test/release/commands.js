const matches = (text, pattern) => Array.from(text.matchAll(pattern), ([, found]) => found);

/** Each command's flags as its help lists them. A flag that takes a value ends in `=`. */
export function flagsByCommand({ run }) {
  const { stdout: overview } = run('--help');
  const flagsIn = (help) =>
    matches(help, /^ {2}(-\S+(?: --\S+)?(?: <)?)/gm).flatMap((forms) =>
      forms.match(/-[\w-]+/g).map((flag) => (forms.endsWith('<') ? `${flag}=` : flag)),
    );
  const commands = matches(overview.split('Commands:')[1], /^ {2}(\w+)/gm).filter((name) => name !== 'help');
  return Object.fromEntries([
    ['hexcut', flagsIn(overview)],
    ...commands.map((name) => [`hexcut ${name}`, flagsIn(run(name, '--help').stdout)]),
  ]);
}
